"""A method's step and test, in units in which L = 1."""

import math
from collections.abc import Callable
from typing import Any

import numpy as np

from numerics.arrays import Array
from numerics.igahd.method import PRODUCTS, Method, Restart

LONGEST_RUN = 50_000
"""The most steps for which a search follows one leg."""


class Dynamics:
    """A method in doubles with a fixed step, on the functions with curvature in [μ, L].

    Dividing φ by L changes no iterate, if h², βh and the test's factors make up for it.

    Attributes
    ----------
    q, step, damping : float
        μ/L, h²L and βhL.
    horizon : int
        For how many steps a leg is followed. Gradient descent takes 1/(μh²) steps to gain a
        factor e², and 250 times that is about as much as doubles can hold.
    theta, tested : arrays of shape (horizon + 1,)
        At the index j: θ_j, and whether the test is made. ``factors`` has such an array for each
        term of the test.
    """

    def __init__(self, method: Method, mu: float, L: float) -> None:
        if method.step is None:
            raise ValueError("backtracking is not covered: give a fixed step")
        self.method, self.mu, self.L = method, mu, L
        self.q, self.step = mu / L, method.step * L
        h = math.sqrt(method.step)
        self.damping = (h if method.beta is None else method.beta) * h * L
        self.at_rest = method.restart is not Restart.AS_PRINTED
        """Whether every leg starts at rest, as the first one does."""

        wanted = max(500 / (self.q * self.step), 2000, method.period or 0, 2 * method.k_min)
        self.horizon = int(min(wanted, LONGEST_RUN))
        first = 2 if self.at_rest else 1
        first_test = max(method.k_min, first)
        self.theta = self._table(method.momentum, first)
        self.tested = self._table(lambda j: bool(method.factors), first_test) > 0
        self.factors = {
            term: L ** _degree(term) * self._table(factor, first_test)
            for term, factor in method.factors.items()
        }

    def _table(self, function: Callable[[int], float], first: int) -> Array:
        """Its value at each count that uses it, and 0 at the others, where it may have a pole."""
        table = np.zeros(self.horizon + 1)
        counts = range(first, min(self.method.period or self.horizon, self.horizon) + 1)
        table[first : counts.stop] = [function(j) for j in counts]
        return table

    def test(
        self,
        j: Any,
        vectors: tuple[Array, Array, Array],
        rise: Array | float,
        product: Callable[[Array, Array], Array] = np.multiply,
    ) -> Array:
        """Σ factor·term at the count j. The test fires if that is positive.

        ``vectors`` are x⁺ − x, x − p and ∇φ(y), and ``rise`` is φ(x⁺) − φ(x). ``product`` stands
        for the inner product. By default each entry is a problem of its own, in one variable.
        """
        named = dict(zip(("step", "last_step", "g"), vectors, strict=True))
        total = 0 * product(vectors[0], vectors[0])
        for term, factor in self.factors.items():
            value = rise if term == "rise" else product(*(named[name] for name in PRODUCTS[term]))
            total += factor[j] * value
        return total

    def on_modes(self, j: Any, eigenvalues: Array, x: Array, p: Array) -> tuple[Array, Array]:
        """x⁺ and the test's sum on each of the functions λx²/2, for the ``eigenvalues`` λ."""
        y = x + (self.theta[j] - self.damping * eigenvalues) * (x - p)
        gradient = eigenvalues * y
        new = y - self.step * gradient
        rise = eigenvalues * (new - x) * (new + x) / 2
        return new, self.test(j, (new - x, x - p, gradient), rise)


def _degree(term: str) -> int:
    """The power of c by which a term of the test grows, if φ is multiplied by c."""
    return 1 if term == "rise" else PRODUCTS[term].count("g")
