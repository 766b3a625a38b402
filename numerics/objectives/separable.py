"""A sum of functions of one variable, each with a curvature that takes two smooth steps."""

import numpy as np
from numpy.polynomial.legendre import leggauss

from numerics.arrays import Array
from numerics.objectives.bounded import Vectorised

_NODES, _WEIGHTS = leggauss(8)
_NEAR = 0.25
"""Within this share of the distance to a step's singularities, 8 nodes are exact to rounding."""


class Separable(Vectorised):
    """Σ φ_i(x_i), smooth, with its minimum 0 at the origin.

    Row i of ``knots`` holds c1 ≤ c2 and a width w > 0, and row i of ``curvatures`` h0, h1 and h2.
    Either may be flat. With the step S(d) = (1 + d/√(d² + w²))/2,

        φ_i''(x) = h0 + (h1 − h0) S(x − c1) + (h2 − h1) S(x − c2).

    As 0 < S(x − c2) ≤ S(x − c1) < 1, this is a weighted mean of h0, h1 and h2.
    """

    def __init__(self, knots: Array, curvatures: Array) -> None:
        if np.size(knots) % 3 or np.size(knots) != np.size(curvatures):
            raise ValueError(
                f"{np.size(knots)} numbers for the steps and {np.size(curvatures)} curvatures do "
                "not fit: give three of each for each variable"
            )
        knots, curvatures = np.reshape(knots, (-1, 3)), np.reshape(curvatures, (-1, 3))
        if (bad := (knots[:, 0] > knots[:, 1]) | (knots[:, 2] <= 0)).any():
            raise ValueError(
                f"the steps {knots[bad][0].tolist()} of a variable need two places in rising "
                "order, and then a width > 0"
            )
        if curvatures.min() <= 0:
            raise ValueError(f"curvatures has {curvatures.min():g}, but each must be positive")
        super().__init__(np.zeros(len(knots)), float(curvatures.min()), float(curvatures.max()))
        self._c, self._w2 = knots[:, :2].T.copy(), knots[:, 2] ** 2
        self._mean = (curvatures[:, 0] + curvatures[:, 2]) / 2
        self._rise = np.diff(curvatures).T / 2
        self._R0 = self._R(self._c)

    def gradient(self, x: Array) -> Array:
        return np.asarray(self._mean * x + (self._rise * self._bend(x[..., None, :])).sum(axis=-2))

    def hvp(self, x: Array, v: Array) -> Array:
        d = x[..., None, :] - self._c
        return np.asarray((self._mean + (self._rise * d / self._R(d)).sum(axis=-2)) * v)

    def hessian(self, x: Array) -> Array:
        return np.diag(self.hvp(x, np.ones_like(x)))

    def values(self, X: Array) -> Array:
        x, c, w = X[..., None, :], self._c, np.sqrt(self._w2)
        angle = np.arcsinh((x - c) / w) + np.arcsinh(c / w)
        far = ((x - c) * self._R(x - c) + c * self._R0 + self._w2 * angle) / 2 - x * self._R0
        # Near the minimiser those terms cancel, so the gradient is integrated instead.
        near = x / 2 * np.tensordot(_WEIGHTS, self._bend(np.multiply.outer((_NODES + 1) / 2, x)), 1)
        bends = self._rise * np.where(np.abs(x) < _NEAR * self._R0, near, far)
        return np.asarray((self._mean * X**2 / 2 + bends.sum(axis=-2)).sum(axis=-1))

    def _R(self, d: Array) -> Array:
        return np.sqrt(d * d + self._w2)

    def _bend(self, x: Array) -> Array:
        """R(x − c) − R(c) for each step, in a form without cancellation at the minimiser."""
        return x * (x - 2 * self._c) / (self._R(x - self._c) + self._R0)
