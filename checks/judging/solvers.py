"""The one interface through which a trial sees any way of solving the equation.

A ``Solver`` is the solution from rest at one start. There are four: for quadratics and for other
functions, each by the simulator and by a second method. Each states a bound on its own error, and
raises ``Unsettled`` rather than give a value that it cannot vouch for.
"""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable
from copy import copy
from typing import Any, NamedTuple, Self

import mpmath
import numpy as np
import sympy as sp

from checks.judging.variants import Variant
from numerics.simulator.scheme import PaperRule, SpeedRule
from theory.arithmetic import Number

Numbers = Any
"""An array of doubles, or of mpmath numbers."""
INPUT_SHIFT = 1e-14
"""Rounding λ or β to doubles can move √ratio by so much."""
_STEEP_CROSSING = 1e-4
"""The share of its stated error by which a solver is taken to miss a steep zero of the criterion.
That is still ten times the tolerance of a step of the general engine."""


class Unsettled(Exception):
    """The solver could not say when, or whether, the restart comes.

    It has followed the motion up to the time ``not_before``, and seen no restart.
    """

    def __init__(self, not_before: float = 0.0) -> None:
        self.not_before = not_before


class Unresolved(Unsettled):
    """The solver gave up because the leg came within rounding of the minimiser."""


class Motion(NamedTuple):
    """The solution at m times. The five vectors have the shape (m, n), and F has (m,)."""

    x: Numbers
    """The position less the minimiser."""
    v: Numbers
    acceleration: Numbers
    gradient: Numbers
    Hv: Numbers
    """∇²φ(x) v."""
    F: Numbers
    """The gap, φ(x) − φ*."""


class LegEnd(NamedTuple):
    """When a leg ends, how far the gap has fallen, and how well that is known."""

    T: Number
    """Infinity if the leg does not end in time. The other fields then say nothing."""
    log_ratio: Number = 0.0
    """ln of the gap at the end over that at the start. Near 1 a logarithm keeps more digits."""
    rounding: float = 0.0
    """Bounds the error of a ``log_ratio`` so near 0 that a relative bound would not."""
    shift: Number = 0.0
    """A bound on the error of √ratio. It matters where the leg ends all but at the minimiser."""
    following: "Solver | None" = None
    """The next leg's solver; ``None`` if that would start within rounding of the minimiser."""

    @classmethod
    def of(cls, T: float, ratio: float, rounding: float = 0.0, shift: float = 0.0) -> "LegEnd":
        return cls(T, math.log(ratio) if ratio > 0 else -math.inf, rounding, shift)

    def ratio_error(self, noise: float, growth: float = 1.0) -> Number:
        """A bound on the absolute error of the ratio, for a solver with this ``noise``.

        The noise is relative to ln(ratio), so a ratio of 1 − 1e-6 is known a million times better
        than T. Next to 0 it is known less well: the end of the leg is off by a small distance, the
        ``shift``, and the gap grows with the square of the distance from the minimiser. ``growth``
        says how much earlier legs have magnified the rounding.

        Take the noise 1e-6, the rounding 1e-13 and the shift 1e-10. At the ratio 0.5 the noise
        decides, and the error is 3.5e-7. At the ratio 1e-20 the shift does: √ratio is then
        1e-10 ± 1e-10, and the error is 3e-20.
        """
        root, shift = mpmath.exp(self.log_ratio / 2), self.shift
        if not root:
            return mpmath.mpf(shift or INPUT_SHIFT) ** 2
        relative = growth * self.rounding + noise * abs(self.log_ratio)
        return relative * root**2 + shift * (shift + 2 * root)

    def ratio_size(self, noise: float) -> Number:
        """The number to which the error of the ratio is relative: noise times it is that error."""
        return self.ratio_error(noise) / noise


class Solver(ABC):
    """The solution from rest at one start."""

    noise: float
    """Bounds the relative error of what it returns. The usual error is far smaller."""
    rounding = 1e-13
    """Bounds the relative error that rounding alone leaves in the gap."""

    @abstractmethod
    def restart(self, rule: PaperRule, t_max: float = math.inf) -> Number:
        """The restart time; infinity if it comes after ``t_max``, or provably never."""

    @abstractmethod
    def leg(self, rule: PaperRule, t_max: float = math.inf, nudge: float = 0.0) -> LegEnd:
        """``restart``, and what it leads to. ``nudge`` is a relative error to make on purpose.

        ``restarts`` explains what the nudge is for. A second method is never nudged.
        """

    @abstractmethod
    def motion(self, t: Numbers) -> Motion:
        """The states at the times t, of shape (m,), with no restart on the way."""

    def varied(self, variant: Variant) -> "Solver":
        """A solver for the scaled or the rotated example. ``TableSolver`` is not asked for one."""
        raise NotImplementedError

    def log_fall(self, t: Numbers) -> tuple[Numbers, Numbers]:
        """ln F(t)/F(0), and for each the ``rounding`` of a ``LegEnd``."""
        F = self.motion(np.append(0.0, t)).F
        return self.function("log")(F[1:] / F[0]), np.full(len(t), self.rounding)

    def number(self, exact: Any) -> Number:
        """In the kind of number that this solver computes with."""
        return float(exact)

    def function(self, name: str) -> Callable[..., Numbers]:
        """A function that works on its arrays, by SymPy's name."""
        function: Callable[..., Numbers] = getattr(np, name)
        return function

    def _shift(self, T: Number, path: Motion) -> Number:
        """The part of `LegEnd.shift` that comes from the error of T. ``path`` is at 0 and at T.

        An error δ in T moves the end by δx′. Next to the minimiser that changes √F by up to
        δ√(⟨x′, ∇²φ x′⟩/2). For δ we do not take the stated error, which also covers a criterion
        that crosses zero slowly. Next to the minimiser it crosses steeply.
        """
        delta = _STEEP_CROSSING * self.noise * T
        return delta * (abs(dot(path.v, path.Hv)[1]) / path.F[0]) ** 0.5

    def _with(self, **attributes: Any) -> Self:
        """A copy with these attributes changed. It shares the rest, such as costly tables."""
        other = copy(self)
        vars(other).update(attributes)
        return other


_NUMPY: dict[str, Callable[..., Number]] = {
    "Min": np.minimum, "Max": np.maximum, "atan": np.arctan, "asinh": np.arcsinh,
    "pi": lambda: np.pi,
}  # fmt: skip


class ArrayArithmetic:
    """The arithmetic of a solver's arrays, for ``theory.arithmetic.compute``."""

    def __init__(self, solver: Solver | None = None) -> None:
        self.solver, self.bits = solver, 53

    def rational(self, numerator: int, denominator: int = 1) -> Number:
        if self.solver is None:
            return float(mpmath.mpf(numerator) / denominator)
        return self.solver.number(sp.Rational(numerator, denominator))

    def function(self, name: str) -> Callable[..., Number]:
        if self.solver is not None:
            return self.solver.function(name)
        function: Callable[..., Number] = _NUMPY.get(name) or getattr(np, name)
        return function


def dot(a: Numbers, b: Numbers) -> Numbers:
    """The inner products of the rows of a with those of b."""
    return (a * b).sum(axis=-1)


def length(a: Numbers) -> Numbers:
    """The greatest entry of each row. Unlike the Euclidean norm, it cannot underflow."""
    return abs(a).max(axis=-1)


def criterion(path: Motion, t: Numbers, alpha: Number, rule: PaperRule) -> Numbers:
    """What stays positive during a leg, scaled so that it can be compared with a relative error.

    It is ⟨x'' + λ(α/t)x', x'⟩ for the speed rule and −⟨∇φ, x'⟩ for the function value rule, over
    the size that the terms of the equation would give it if none of them cancelled.
    """
    v = path.v / length(path.v)[:, None]
    friction = path.v * (alpha / t)[:, None]
    size = dot(abs(path.gradient) + abs(path.acceleration) + abs(friction), abs(v))
    if isinstance(rule, SpeedRule):
        return dot(path.acceleration + friction * rule.lam, v) / size
    return -dot(path.gradient, v) / size


def uneven(n: int) -> Numbers:
    """n numbers in [−1, 1], no two of them alike, by which to nudge n coordinates.

    2.4 is the golden angle, whose multiples spread evenly round a circle.
    """
    return np.cos(2.4 * np.arange(n))
