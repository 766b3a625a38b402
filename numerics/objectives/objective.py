"""What the simulator and the algorithm need to know of a function φ."""

import re
from abc import ABC, abstractmethod
from collections.abc import Callable
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from numerics.arrays import Array, real_vector, returned_array, returned_number
from numerics.objectives.differences import differenced_hvp
from numerics.scalars import finite, require_function

SMALL = 100
"""Up to this many variables, a dense Hessian costs next to nothing."""
MAX_DENSE_HESSIAN = 2000
"""Variables at which the equation's dense Jacobian takes 128 MB."""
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
    """A smooth function φ of a vector: the base of ``Function`` and ``Quadratic``.

    A subclass defines ``value`` and ``gradient``, and may define ``hvp``. For a stiff problem in
    many variables, a sparse ``hessian`` and its ``solve_cost`` help too.

    Attributes
    ----------
    n : int or None
        The number of variables. Like the others, it is ``None`` where it is not known.
    L, mu : float or None
        A Lipschitz constant of ∇φ, and a constant of strong convexity.
    minimiser : ndarray of shape (n,), or None
    minimum : float or None
        Without both, ``simulate`` seeks them by Newton's method.

    Examples
    --------
    >>> import numpy as np
    >>> import restartlab as rl
    >>> class Cosh(rl.Objective):
    ...     def value(self, x):
    ...         return np.cosh(x).sum()
    ...
    ...     def gradient(self, x):
    ...         return np.sinh(x)
    >>> Cosh().hvp(np.zeros(2), np.array([1.0, 2.0])).round(9).tolist()
    [1.0, 2.0]
    """

    n: int | None = None
    L: float | None = None
    mu: float | None = None
    minimiser: Array | None = None
    minimum: float | None = None
    exact_gradient = False
    """The project wrote ∇φ, so the simulator need not check it, nor guard its arrays."""
    value_is_gap = False
    """The minimum is 0, and ``value`` keeps its relative accuracy near it."""

    @cached_property
    def program(self) -> Program | None:
        """For the project's own families and formulas."""
        return None

    @property
    def is_differenced(self) -> bool:
        """``hvp`` comes from differences of the gradient."""
        return type(self).hvp is Objective.hvp

    @abstractmethod
    def value(self, x: Array) -> float:
        """φ(x)."""

    @abstractmethod
    def gradient(self, x: Array) -> Array:
        """∇φ(x)."""

    def hvp(self, x: Array, v: Array) -> Array:
        """∇²φ(x) v. Unless a subclass knows better, by differences of the gradient."""
        return differenced_hvp(self.gradient, x, v)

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
    """An objective given by callables.

    Each callable gets its own copy of x and v, and its result is copied, so it may work in place
    or reuse a buffer. Outside the domain of φ it may return NaN, or raise as ``math`` does.

    Parameters
    ----------
    value : callable
        ``value(x)`` is φ(x), for an array x of shape (n,).
    gradient : callable
        ``gradient(x)`` is ∇φ(x), of shape (n,). ``simulate`` checks it against ``value``.
    hvp : callable, optional
        ``hvp(x, v)`` is ∇²φ(x) v. Without it, each product takes four to six gradients.
    L, mu : float, optional
        Bounds on the curvature, for parameters such as ``beta="1/sqrt(L)"``.
    minimiser : array_like, optional
    minimum : float, optional
        Without both, ``simulate`` seeks them by Newton's method.

    Examples
    --------
    >>> import numpy as np
    >>> import restartlab as rl
    >>> D = np.array([1.0, 10.0])
    >>> phi = rl.Function(lambda x: D @ x**2 / 2, lambda x: D * x, lambda x, v: D * v)
    >>> rl.simulate(phi, [1, 1], alpha=3, beta=1, restarts=1).durations.round(6).tolist()
    [0.665371]
    """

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
        return returned_array("gradient", _or_nan(self._gradient, x, shape=np.shape(x))).copy()

    def hvp(self, x: Array, v: Array) -> Array:
        if self._hvp is None:
            return super().hvp(x, v)
        return returned_array("hvp", _or_nan(self._hvp, x, v, shape=np.shape(x))).copy()

    @property
    def is_differenced(self) -> bool:
        return self._hvp is None and type(self).hvp is Function.hvp


class _Guarded(Function):
    """A user's subclass of ``Objective``, with the care that ``Function`` takes of arrays."""

    def __init__(self, inner: Objective) -> None:
        super().__init__(inner.value, inner.gradient, None if inner.is_differenced else inner.hvp)
        self._inner, self.n, self.L, self.mu = inner, inner.n, inner.L, inner.mu
        self.minimum = inner.minimum
        if inner.minimiser is not None:
            self.minimiser = real_vector("minimiser", inner.minimiser)

    def hessian(self, x: Array) -> Any:
        if type(self._inner).hessian is Objective.hessian:
            return super().hessian(x)
        return self._inner.hessian(x.copy())

    def solve_cost(self, n: int) -> float:
        return self._inner.solve_cost(n)


def guarded(objective: Objective) -> Objective:
    """The same function, safe to use although its methods may change or reuse an array."""
    safe = objective.exact_gradient or type(objective) in (Function, _Guarded)
    return objective if safe else _Guarded(objective)


def _or_nan(function: Callable[..., Any], *arguments: Array, shape: tuple[int, ...]) -> Any:
    """A trial point may leave the domain, where ``math`` raises and NumPy would give NaN."""
    try:
        return function(*map(np.array, arguments))
    except (ValueError, OverflowError, ZeroDivisionError) as error:
        if isinstance(error, ValueError) and not _DOMAIN_ERROR.match(str(error)):
            raise
        return np.full(shape, np.nan)
