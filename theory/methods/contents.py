"""What a certificate for an algorithm holds. None of it is trusted until ``checker`` accepts it."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from flint import fmpq

Interval = tuple[fmpq, fmpq]
"""A real number lies between these ends. They are equal if it is rational."""

Coefficients = Mapping[str, fmpq]
"""A Lyapunov function, as the factor of each of its terms: "e.d" stands for ⟨e, d⟩."""

Multipliers = Mapping[str, fmpq]
"""By the name of the premise that each multiplies."""

FISTA = "fista"
"""Stands for the momentum (t_j − 1)/t_{j+1}, with t_1 = 1 and t_{j+1} = (1 + √(1 + 4t_j²))/2."""

RESTARTS = ("discard", "keep", "as_printed")
"""A restart sets j = 1, and goes on: at rest from x; at rest from x⁺; or in motion from x⁺."""

STATEMENTS = ("kappa", "C", "steps")

MOST_STEPS = 750
"""Of a leg that a file follows step by step. It then still fits its 4 MB."""
MOST_DEGREE = 8
"""Of the numerator and the denominator of a ``Quotient`` in a file."""


@dataclass(frozen=True)
class Quotient:
    """A rational function of j. Each polynomial is its coefficients of 1, j, j² and so on."""

    numerator: Sequence[Interval]
    denominator: Sequence[Interval]


@dataclass(frozen=True)
class Description:
    """The method y = x + θ_j (x − p) − βh (∇φ(x) − ∇φ(p)), x⁺ = y − h² ∇φ(y), with its restarts."""

    h_squared: Interval
    beta_h: Interval
    momentum: Quotient | str
    """θ_j, or ``FISTA``."""
    test: Mapping[str, Quotient]
    """The test fires if Σ factor(j)·term > 0, and may if that is 0. With no term, none is made."""
    restart: str
    """One of ``RESTARTS``."""
    k_min: int
    """No test is made while j < k_min, nor after a step from rest."""
    period: int | None = None
    """The step with j = period ends in a restart."""

    @property
    def quotients(self) -> list[Quotient]:
        """The factors of the test, and the momentum unless it is FISTA's."""
        return [f for f in (self.momentum, *self.test.values()) if isinstance(f, Quotient)]

    @property
    def intervals(self) -> list[Interval]:
        """Every real number of the description."""
        coefficients = [x for f in self.quotients for x in (*f.numerator, *f.denominator)]
        return [self.h_squared, self.beta_h, *coefficients]

    @property
    def first_count(self) -> int:
        """The least j of a step that does not start at rest."""
        return 1 if self.restart == "as_printed" else 2


@dataclass(frozen=True)
class Count:
    """The Lyapunov function before one step of a leg, with the multipliers of its conditions."""

    V: Coefficients
    floor: Multipliers
    go_on: Multipliers | None = None
    restart: Multipliers | None = None


@dataclass(frozen=True)
class Rate:
    """The proof that F(x_k) ≤ C ρ^k F(x_0), where F = φ − φ*."""

    rho: fmpq
    C: fmpq
    start: Multipliers
    rest: Count
    """For a step from rest. Its V is called W."""
    counts: Sequence[Count]
    """For the steps in motion, from j = ``first_count`` on."""
    tail: bool
    """The last of ``counts`` serves every later j too."""


@dataclass(frozen=True)
class Link:
    """A function U that is at most 0 after one more step, unless that step ends in a restart."""

    U: Coefficients
    go_on: Multipliers


@dataclass(frozen=True)
class Length:
    """The proof that a leg has a greatest number of steps."""

    begins: int
    """The j of the step of the first link. It is 1 for the step from rest."""
    links: Sequence[Link]
    last: Multipliers


@dataclass(frozen=True)
class MethodContents:
    """Statements about a method on all μ-strongly convex φ with an L-Lipschitz gradient."""

    L: fmpq
    mu: fmpq
    method: Description
    certified: Mapping[str, fmpq]
    q: fmpq
    """The proofs cover the functions that are qL-strongly convex. It is μ/L, or a little less."""
    length: Length | None = None
    rate: Rate | None = None
