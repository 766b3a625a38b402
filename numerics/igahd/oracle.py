"""Points that ask for φ and ∇φ only on demand, and at most once."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from enum import IntEnum
from typing import Any

import numpy as np
from scipy.optimize import approx_fprime

from numerics.arrays import Array


class Ending(IntEnum):
    """Why a run ended. Where SciPy's BFGS has the same ending, it has the same number."""

    CONVERGED = 0
    MAXITER = 1
    PRECISION = 2
    NAN = 3
    DIVERGED = 4
    CALLBACK = 99


class Breakdown(Exception):
    """The run cannot go on."""

    def __init__(self, ending: Ending) -> None:
        self.ending = ending


def require_finite(number: float) -> float:
    if not math.isfinite(number):
        raise Breakdown(Ending.NAN if math.isnan(number) else Ending.DIVERGED)
    return number


@dataclass
class Oracle:
    """A user's functions, and the count of their calls.

    As in SciPy, ``jac=True`` says that ``fun`` returns the pair (φ, ∇φ), and ``None`` asks for
    forward differences. Arrays are copied both ways, so the functions may overwrite or reuse them.
    """

    fun: Callable[[Array], Any]
    jac: Callable[[Array], Any] | bool | None
    nfev: int = 0
    njev: int = 0

    @property
    def joint(self) -> bool:
        return self.jac is True

    def value(self, x: Array) -> float:
        self.nfev += 1
        return _scalar(_call(self.fun, x, lambda: math.inf))

    def gradient(self, x: Array) -> Array:
        self.njev += 1
        if callable(self.jac):
            return _like(x, _call(self.jac, x, lambda: x + math.inf))
        return _like(x, approx_fprime(x, self.value))

    def both(self, x: Array) -> tuple[float, Array]:
        self.nfev += 1
        self.njev += 1
        pair = _call(self.fun, x, lambda: (math.inf, x + math.inf))
        if not isinstance(pair, tuple | list) or len(pair) != 2:
            raise ValueError("jac=True, but fun returns no pair: return (value, gradient)")
        return _scalar(pair[0]), _like(x, pair[1])


class Iterate:
    """A point x, with φ(x) and ∇φ(x) once they have been asked for."""

    __slots__ = ("_gradient", "_oracle", "_slope", "_value", "x")

    def __init__(self, oracle: Oracle, x: Array) -> None:
        self._oracle, self.x = oracle, x
        self._value: float | None = None
        self._gradient: Array | None = None
        self._slope: float | None = None

    def at(self, x: Array) -> "Iterate":
        """Another point of the same function."""
        return Iterate(self._oracle, x)

    @property
    def value(self) -> float:
        if self._value is None:
            self._value = self._both()[0] if self._oracle.joint else self._oracle.value(self.x)
        return self._value

    @property
    def gradient(self) -> Array:
        if self._gradient is None:
            self._gradient = (
                self._both()[1] if self._oracle.joint else self._oracle.gradient(self.x)
            )
        return self._gradient

    @property
    def slope(self) -> float:
        """The largest entry of |∇φ(x)|."""
        if self._slope is None:
            self._slope = float(abs(self.gradient).max())
        return self._slope

    def _both(self) -> tuple[float, Array]:
        self._value, self._gradient = pair = self._oracle.both(self.x)
        return pair


def _call(function: Callable[[Array], Any], x: Array, on_overflow: Callable[[], Any]) -> Any:
    """Python's own arithmetic raises where NumPy's gives infinity."""
    try:
        return function(x.copy())
    except OverflowError:
        return on_overflow()


def _scalar(value: Any) -> float:
    if isinstance(value, float):
        return float(value)
    try:
        return float(np.asarray(value).item())
    except (TypeError, ValueError):
        raise ValueError(
            f"fun returned a {type(value).__name__} that is not one real number: return the value "
            "alone, or give jac=True if it returns (value, gradient)"
        ) from None


def _like(x: Array, given: Any) -> Array:
    gradient = np.array(given, dtype=float).ravel()
    if gradient.size != x.size:
        raise ValueError(
            f"the gradient has {gradient.size} entries: return {x.size}, one for each entry of x0"
        )
    return gradient
