"""Points that ask for φ and ∇φ only on demand, and at most once."""

import math
from collections.abc import Callable
from enum import IntEnum
from typing import Any, Literal

import numpy as np

from numerics.arrays import EPSILON, Array
from numerics.igahd.differences import Differences, Estimate, Stencil

Jacobian = Callable[[Array], Any] | Literal[True, "cs"] | Stencil
_LAST_PLACES = 64
"""The error that is allowed in φ, in units of its last place: that of a sum of many terms."""
_IMAGINARY_STEP = 1e-100
"""Nothing is subtracted, so it can be far below rounding (Squire and Trapp, SIAM Review, 1998)."""


class Ending(IntEnum):
    """Why a run ended. Where SciPy's BFGS has the same ending, it has the same number."""

    CONVERGED = 0
    MAXITER = 1
    PRECISION = 2
    NAN = 3
    DIVERGED = 4
    UNRESOLVED = 5
    CALLBACK = 99


class Breakdown(Exception):
    """The run cannot go on."""

    def __init__(self, ending: Ending) -> None:
        self.ending = ending


def require_finite(number: float) -> float:
    if not math.isfinite(number):
        raise Breakdown(Ending.NAN if math.isnan(number) else Ending.DIVERGED)
    return number


class Oracle:
    """A user's functions, and the count of their calls.

    As in SciPy, ``jac=True`` says that ``fun`` returns the pair (φ, ∇φ), and a text names a formula
    for differences, which take more care once they fall to ``gtol``. Arrays are copied both ways,
    so the functions may overwrite or reuse them.
    """

    def __init__(self, fun: Callable[[Array], Any], jac: Jacobian, gtol: float = 0.0) -> None:
        self._fun, self._jac, self.joint = fun, jac, jac is True
        self._differences = Differences(
            self.value, "3-point" if jac == "3-point" else "2-point", gtol
        )
        self.nfev = self.njev = 0
        self._epsilon = EPSILON
        """The precision of the type in which φ comes."""

    def value(self, x: Array) -> float:
        self.nfev += 1
        return self._scalar(_call(self._fun, x, lambda: math.inf))

    def noise(self, value: float) -> float:
        """How far rounding may move a difference of two values of about this size."""
        return max(_LAST_PLACES * self._epsilon * abs(value), 2 * self._differences.grain)

    def gradient(self, x: Array, value: Callable[[], float]) -> Estimate:
        """Only differences ask for ``value()``, which is φ(x)."""
        self.njev += 1
        if callable(self._jac):
            return Estimate(_like(x, _call(self._jac, x, lambda: x + math.inf)), 0.0)
        if self._jac == "cs":
            return Estimate(np.array([self._complex_step(x, i) for i in range(x.size)]), 0.0)
        return self._differences(x, value(), self._epsilon)

    def both(self, x: Array) -> tuple[float, Estimate]:
        self.nfev += 1
        self.njev += 1
        pair = _call(self._fun, x, lambda: (math.inf, x + math.inf))
        if not isinstance(pair, tuple | list) or len(pair) != 2:
            raise ValueError("jac=True, but fun returns no pair: return (value, gradient)")
        return self._scalar(pair[0]), Estimate(_like(x, pair[1]), 0.0)

    def _complex_step(self, x: Array, i: int) -> float:
        self.nfev += 1
        moved: Any = x.astype(complex)
        moved[i] += _IMAGINARY_STEP * 1j
        value = np.asarray(_call(self._fun, moved, lambda: complex(0, math.inf)))
        if value.dtype != complex:  # It would read as a gradient of 0.
            raise ValueError(
                f"jac='cs', but fun returned {value.dtype} at a complex x: let it compute in "
                "complex128, or give jac='3-point'"
            )
        return float(value.item().imag / _IMAGINARY_STEP)

    def _scalar(self, value: Any) -> float:
        if isinstance(value, float):
            return float(value)
        try:
            array = np.asarray(value)
            if np.iscomplexobj(array) and not array.imag.any():
                array = array.real
            if array.dtype.kind == "f":
                self._epsilon = max(self._epsilon, float(np.finfo(array.dtype).eps))
            return float(array.item())
        except (TypeError, ValueError):
            raise ValueError(
                f"fun returned a {type(value).__name__} that is not one real number: return the "
                "value alone, or give jac=True if it returns (value, gradient)"
            ) from None


class Iterate:
    """A point x, with φ(x) and ∇φ(x) once they have been asked for."""

    __slots__ = ("_estimate", "_slope", "_value", "oracle", "x")

    def __init__(self, oracle: Oracle, x: Array) -> None:
        self.oracle, self.x = oracle, x
        self._value: float | None = None
        self._estimate: Estimate | None = None
        self._slope: float | None = None

    def at(self, x: Array) -> "Iterate":
        """Another point of the same function."""
        return Iterate(self.oracle, x)

    @property
    def value(self) -> float:
        if self._value is None:
            self._value = self._both()[0] if self.oracle.joint else self.oracle.value(self.x)
        return self._value

    @property
    def gradient(self) -> Array:
        return self.estimate.gradient

    @property
    def estimate(self) -> Estimate:
        """∇φ(x) with its error, which is 0 unless it comes from differences."""
        if self._estimate is None:
            oracle = self.oracle
            self._estimate = (
                self._both()[1] if oracle.joint else oracle.gradient(self.x, lambda: self.value)
            )
        return self._estimate

    @property
    def slope(self) -> float:
        """The largest entry of |∇φ(x)|."""
        if self._slope is None:
            self._slope = float(abs(self.gradient).max())
        return self._slope

    def _both(self) -> tuple[float, Estimate]:
        self._value, self._estimate = pair = self.oracle.both(self.x)
        return pair


def _call(function: Callable[[Array], Any], x: Array, on_overflow: Callable[[], Any]) -> Any:
    """Python's own arithmetic raises where NumPy's gives infinity."""
    try:
        return function(x.copy())
    except OverflowError:
        return on_overflow()


def _like(x: Array, given: Any) -> Array:
    array = np.asarray(given)
    if given is None or (np.iscomplexobj(array) and array.imag.any()):
        what = "None" if given is None else "complex"
        raise ValueError(f"the gradient is {what}: return {x.size} real numbers")
    gradient = np.array(array.real, dtype=float).ravel()
    if gradient.size != x.size:
        raise ValueError(
            f"the gradient has {gradient.size} entries: return {x.size}, one for each entry of x0"
        )
    return gradient
