"""The one interface through which a claim sees any way of solving the equation."""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable
from copy import copy
from typing import Any, NamedTuple, Self

import mpmath
import numpy as np
import sympy as sp

from checks.judging.variants import Variant
from theory.arithmetic import Number

Numbers = Any
"""An array of doubles, or of mpmath numbers."""
INPUT_SHIFT = 1e-14
"""Rounding λ or β to doubles can move √ratio by so much."""


class Unsettled(Exception):
    """The solver could not say when, or whether, the restart comes."""

    def __init__(self, not_before: float = 0.0) -> None:
        self.not_before = not_before


class Unresolved(Unsettled):
    """The reason is that the leg has come within rounding of the minimiser."""


class Motion(NamedTuple):
    """The solution at m times. Vectors have shape (m, n), and x is taken from the minimiser."""

    x: Numbers
    v: Numbers
    acceleration: Numbers
    gradient: Numbers
    Hv: Numbers
    F: Numbers


class LegEnd(NamedTuple):
    T: Number
    """Infinity if the leg does not end in time. The other fields then say nothing."""
    log_ratio: Number = 0.0
    rounding: float = 0.0
    """Bounds the error of a ``log_ratio`` so near 0 that a relative bound would not."""
    shift: Number = 0.0
    """A bound on the error of √ratio. It matters where the leg ends all but at the minimiser."""
    following: "Solver | None" = None
    """For the next leg; ``None`` if that would start within rounding of the minimiser."""

    @classmethod
    def of(cls, T: float, ratio: float, rounding: float = 0.0, shift: float = 0.0) -> "LegEnd":
        return cls(T, math.log(ratio) if ratio > 0 else -math.inf, rounding, shift)

    def ratio_error(self, noise: float, growth: float = 1.0) -> Number:
        """Next to 1 the ratio is far more accurate than T, and next to 0 less."""
        root, shift = mpmath.exp(self.log_ratio / 2), self.shift
        if not root:
            return mpmath.mpf(shift or INPUT_SHIFT) ** 2
        relative = growth * self.rounding + noise * abs(self.log_ratio)
        return relative * root**2 + shift * (shift + 2 * root)


class Solver(ABC):
    """The solution from rest at one start. ``lam=None`` is the function value rule."""

    noise: float
    """Bounds the relative error of what it returns, with a wide margin."""
    rounding = 1e-13
    """Bounds the relative error that rounding alone leaves in the gap."""

    @abstractmethod
    def restart(self, lam: Number | None, t_max: float = math.inf) -> Number:
        """The restart time; infinity if it comes after ``t_max``, or provably never."""

    @abstractmethod
    def leg(self, lam: Number | None, t_max: float = math.inf, nudge: float = 0.0) -> LegEnd:
        """``restart``, and what it leads to. ``nudge`` is a relative error to make on purpose."""

    @abstractmethod
    def motion(self, t: Numbers) -> Motion:
        """With no restart."""

    def varied(self, variant: Variant) -> "Solver":
        """For the scaled or the rotated example. Those of the tables go to the batch engine."""
        raise NotImplementedError

    def log_fall(self, t: Numbers) -> tuple[Numbers, Numbers]:
        """ln F(t)/F(0), and for each the ``rounding`` of a ``LegEnd``."""
        F = self.motion(np.append(0.0, t)).F
        return self.function("log")(F[1:] / F[0]), np.full(len(t), self.rounding)

    def number(self, exact: Any) -> Number:
        return float(exact)

    def function(self, name: str) -> Callable[..., Numbers]:
        """A function that works on its arrays, by SymPy's name."""
        function: Callable[..., Numbers] = getattr(np, name)
        return function

    def _with(self, **attributes: Any) -> Self:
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
    """Row by row."""
    return (a * b).sum(axis=-1)


def length(a: Numbers) -> Numbers:
    """The greatest entry of each row. Unlike the Euclidean norm, it cannot underflow."""
    return abs(a).max(axis=-1)


def criterion(path: Motion, t: Numbers, alpha: Number, lam: Number | None) -> Numbers:
    """What stays positive during a leg, as a share of the terms of the equation times |x'|."""
    v = path.v / length(path.v)[:, None]
    friction = path.v * (alpha / t)[:, None]
    pull = -path.gradient if lam is None else path.acceleration + friction * lam
    return dot(pull, v) / dot(abs(path.gradient) + abs(path.acceleration) + abs(friction), abs(v))


def uneven(n: int) -> Numbers:
    """n numbers in [−1, 1], no two of them alike, by which to nudge n coordinates."""
    return np.cos(2.4 * np.arange(n))
