"""What a certificate holds. Nothing here is trusted until ``checker.check`` has accepted it."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from flint import fmpq

Polynomial = Sequence[fmpq]
"""Bernstein coefficients b_0 … b_d of Σ b_i C(d, i) s^i (1 − s)^(d − i); s runs from 0 to 1."""

Multipliers = Mapping[str, Polynomial]
"""By the name of the premise that each multiplies."""

Interval = tuple[fmpq, fmpq]


@dataclass(frozen=True)
class Box:
    """The parameters. A rational α, β or λ is an interval with equal ends."""

    alpha: Interval
    beta: Interval
    lam: Interval
    L: fmpq
    mu: fmpq


@dataclass(frozen=True)
class Subsolution:
    """The proof of T_lower: a function ρ that stays below t·r. T_lower is its last knot."""

    knots: Sequence[fmpq]
    rho: Sequence[Polynomial]


@dataclass(frozen=True)
class Piece:
    """A Lyapunov function between two knots, with the multipliers of its inequalities there."""

    V: Mapping[str, Polynomial]
    """The factor of F, and of each inner product: "ev" stands for ⟨e, v⟩."""
    flow: Multipliers
    restart: Multipliers | None = None
    power: fmpq | None = None
    """Only in the proof of T_upper, where it is t^power·V that does not rise."""


@dataclass(frozen=True)
class Tail:
    """The unbounded piece after the last knot, on which V keeps its last value."""

    flow: Multipliers
    restart: Multipliers


@dataclass(frozen=True)
class Lyapunov:
    """The proof of T_upper, of Q or of κ."""

    bound: fmpq
    """The value that it proves."""
    L: fmpq
    """It covers the curvatures from μ to this, which may be more than the parameters ask."""
    knots: Sequence[fmpq]
    start: Multipliers
    pieces: Sequence[Piece]
    last: Multipliers | None = None
    """For the inequality on the legs that are still running at the last knot."""
    tail: Tail | None = None


@dataclass(frozen=True)
class Contents:
    """Statements, and their proofs."""

    parameters: Box
    certified: Mapping[str, fmpq]
    T_lower: Subsolution | None = None
    T_upper: Lyapunov | None = None
    Q: Lyapunov | None = None
    kappa: Lyapunov | None = None


STATEMENTS = ("T_lower", "T_upper", "one_minus_Q", "Q", "kappa", "C")
