"""What the simulator and the algorithm need to know of a function φ."""

import math
import re
from abc import ABC, abstractmethod
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from numerics.arrays import Array, real_vector, returned_array, returned_number
from numerics.scalars import finite, require_function

SMALL = 100
"""Up to this many variables, a dense Hessian costs next to nothing."""
MAX_DENSE_HESSIAN = 2000
_MAX_REFINEMENTS = 20
_DOMAIN_ERROR = re.compile(r"math domain error|expected a (positive|nonnegative|number)")


Forces = Callable[[Any, Any, Any, Any], tuple[Any, Any]]


class Program(NamedTuple):
    """∇φ and ∇²φ v as arithmetic, which the simulator can compile."""

    forces: Forces
    """``forces(op, x, v, c)`` gives both, from object arrays of expressions. It may use + − * / **
    and functions such as ``op.exp``, but no branch. Equal ones share their compiled code."""
    constants: Array = np.empty((1, 0))
    """Row i is ``c`` on piece i. One row may serve them all."""
    knots: Array = np.empty(0)
    """The rising values of x[0] between the pieces. Integrators stop at each."""
    matrix: Array | None = None
    """The objective is factor·φ(matrix @ x), where φ is what the other fields describe."""
    factor: float = 1.0


class Objective(ABC):
    """A smooth function φ of a vector. An attribute is ``None`` where it is not known."""

    n: int | None = None
    """The number of variables."""
    L: float | None = None
    """A Lipschitz constant of ∇φ."""
    mu: float | None = None
    """A constant of strong convexity."""
    minimiser: Array | None = None
    minimum: float | None = None
    exact_gradient = False
    """∇φ is that of φ by construction, so the simulator need not check it."""
    value_is_gap = False
    """The minimum is 0, and ``value`` keeps its relative accuracy near it."""

    @property
    def program(self) -> Program | None:
        """For the project's own families and formulas."""
        return None

    @abstractmethod
    def value(self, x: Array) -> float:
        """φ(x)."""

    @abstractmethod
    def gradient(self, x: Array) -> Array:
        """∇φ(x)."""

    def hvp(self, x: Array, v: Array) -> Array:
        """∇²φ(x) v. Unless a subclass knows better, by differences of the gradient."""
        size = float(np.abs(v).max())
        if size == 0:
            return np.zeros_like(v)
        # Fourth order. The first step balances truncation against rounding where φ has no fine
        # features; it shrinks while the two differences that it combines disagree.
        shift, reach = math.frexp(size)[1], float(np.abs(x).max())
        direction, h = np.ldexp(v, -shift), 2.0**-11 * max(reach, 1.0)
        least, best = np.inf, np.full_like(direction, np.nan)
        for _ in range(_MAX_REFINEMENTS):
            near, far = (
                (self.gradient(x + k * direction) - self.gradient(x - k * direction)) / (2 * k)
                for k in (h, 2 * h)
            )
            misfit = float(np.abs(near - far).max()) / (float(np.abs(near).max()) or np.inf)
            if misfit < least and (near.any() or least == np.inf):
                least, best = misfit, near + (near - far) / 3
            h /= 4
            if least <= 1e-6 or h < 1e-11 * reach:
                break
        return np.asarray(np.ldexp(best, shift))

    def values(self, X: Array) -> Array:
        """``value`` at each row of X."""
        return np.array([self.value(x) for x in X])

    def gradients(self, X: Array) -> Array:
        """``gradient`` at each row of X."""
        return np.array([self.gradient(x) for x in X])

    def hvps(self, X: Array, V: Array) -> Array:
        """``hvp`` for each row of X and of V."""
        return np.array([self.hvp(x, v) for x, v in zip(X, V, strict=True)])

    def hessian(self, x: Array) -> Any:
        """∇²φ(x), as an array or a SciPy sparse matrix. Only stiff equations ask for it."""
        return np.array([self.hvp(x, v) for v in np.eye(len(x))])

    def solve_cost(self, n: int) -> float:
        """About how many gradients it costs to form and factor ``hessian`` in n variables."""
        return n + n**3 / 1e5 if n <= MAX_DENSE_HESSIAN else np.inf


class Function(Objective):
    """An objective given by callables: φ(x), ∇φ(x) and, if it is at hand, ∇²φ(x) v."""

    def __init__(
        self,
        value: Callable[[Array], float],
        gradient: Callable[[Array], ArrayLike],
        hvp: Callable[[Array, Array], ArrayLike] | None = None,
        *,
        L: float | None = None,
        mu: float | None = None,
        minimiser: ArrayLike | None = None,
        minimum: float | None = None,
    ) -> None:
        require_function("value", value, "x")
        require_function("gradient", gradient, "x")
        if hvp is not None:
            require_function("hvp", hvp, "x", "v")
        self._value, self._gradient, self._hvp = value, gradient, hvp
        self.L, self.mu, self.minimum = (
            None if given is None else finite(name, given)
            for name, given in (("L", L), ("mu", mu), ("minimum", minimum))
        )
        if minimiser is not None:
            self.minimiser = real_vector("minimiser", minimiser)
            self.n = self.minimiser.size
            if minimum is None:
                self.minimum = self.value(self.minimiser)

    def value(self, x: Array) -> float:
        return returned_number("value", _or_nan(self._value, x, shape=()))

    def gradient(self, x: Array) -> Array:
        return returned_array("gradient", _or_nan(self._gradient, x, shape=np.shape(x)))

    def hvp(self, x: Array, v: Array) -> Array:
        if self._hvp is None:
            return super().hvp(x, v)
        return returned_array("hvp", _or_nan(self._hvp, x, v, shape=np.shape(x)))


def _or_nan(function: Callable[..., Any], *arguments: Array, shape: tuple[int, ...]) -> Any:
    """A trial point may leave the domain, where ``math`` raises and NumPy would give NaN."""
    try:
        return function(*arguments)
    except (ValueError, OverflowError, ZeroDivisionError) as error:
        if isinstance(error, ValueError) and not _DOMAIN_ERROR.match(str(error)):
            raise
        return np.full(shape, np.nan)
