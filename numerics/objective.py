"""What the simulator and the algorithm need to know of a function φ."""

from abc import ABC, abstractmethod
from collections.abc import Callable

import numpy as np
from numpy.typing import ArrayLike

from numerics.arrays import Array, real_vector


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

    @abstractmethod
    def value(self, x: Array) -> float:
        """φ(x)."""

    @abstractmethod
    def gradient(self, x: Array) -> Array:
        """∇φ(x)."""

    def hvp(self, x: Array, v: Array) -> Array:
        """∇²φ(x) v. Unless a subclass knows better, by differences of the gradient."""
        speed = np.linalg.norm(v)
        if speed == 0:
            return np.zeros_like(v)
        # Fourth order, with the step that balances truncation against rounding.
        h = 2.0**-11 * max(float(np.linalg.norm(x)), 1.0) / speed
        near = self.gradient(x + h * v) - self.gradient(x - h * v)
        far = self.gradient(x + 2 * h * v) - self.gradient(x - 2 * h * v)
        return np.asarray((8 * near - far) / (12 * h))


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
        self._value, self._gradient, self._hvp = value, gradient, hvp
        self.L, self.mu, self.minimum = L, mu, minimum
        if minimiser is not None:
            self.minimiser = real_vector("minimiser", minimiser)
            self.n = self.minimiser.size
            if minimum is None:
                self.minimum = self.value(self.minimiser)

    def value(self, x: Array) -> float:
        return float(self._value(x))

    def gradient(self, x: Array) -> Array:
        return np.asarray(self._gradient(x), dtype=float)

    def hvp(self, x: Array, v: Array) -> Array:
        if self._hvp is None:
            return super().hvp(x, v)
        return np.asarray(self._hvp(x, v), dtype=float)
