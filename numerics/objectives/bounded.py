"""The base of the functions that claims are tried on."""

from abc import abstractmethod

from numerics.arrays import Array
from numerics.objectives.objective import Objective


class Bounded(Objective):
    """Its curvature lies in [μ, L], and its value keeps its digits near its minimum 0."""

    mu: float
    L: float
    minimiser: Array
    minimum = 0.0
    exact_gradient = value_is_gap = True

    def __init__(self, minimiser: Array, mu: float, L: float) -> None:
        self.n, self.mu, self.L, self.minimiser = len(minimiser), mu, L, minimiser


class Vectorised(Bounded):
    """Its ``values``, ``gradient`` and ``hvp`` take one point, or one in each row."""

    @abstractmethod
    def values(self, X: Array) -> Array: ...

    def value(self, x: Array) -> float:
        return float(self.values(x))

    def gradients(self, X: Array) -> Array:
        return self.gradient(X)

    def hvps(self, X: Array, V: Array) -> Array:
        return self.hvp(X, V)
