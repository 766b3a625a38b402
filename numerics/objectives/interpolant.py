"""A smooth, strongly convex function with given values and gradients at given points."""

import numpy as np

from numerics.arrays import Array
from numerics.objectives.bounded import Bounded

_ROUNDING = 1e-13
"""The share of a sum's terms within which its sign means nothing."""


class Interpolant(Bounded):
    """The greatest function with curvature in [μ, L] through some points, and through 0 at 0.

    At each point x_i, the value and the gradient fix a parabola of curvature L that the function
    must stay under. Less μ|x|²/2, that parabola is ψ_i + ℓ|x − Q_i|²/2, with ℓ = L − μ. The
    function is μ|x|²/2 plus the convex hull of these:

        φ(x) = μ|x|²/2 + min over weights a ≥ 0 with Σa_i = 1 of Σa_iψ_i + ℓ|x − Σa_iQ_i|²/2.

    Whatever the data, its curvature lies in [μ, L]. It has the given values and gradients if they
    meet the interpolation inequalities. Where those are strict, it is the parabola itself near x_i.
    A gradient step of length 1/L then lands on the same point from anywhere nearby, so rounding
    errors do not build up along a run through the points.

    Attributes
    ----------
    points, point_gradients : ndarray of shape (m, n)
    point_values : ndarray of shape (m,)
        The data. The last point is the minimiser, which is the origin.
    """

    def __init__(self, points: Array, gradients: Array, values: Array, mu: float, L: float) -> None:
        super().__init__(np.zeros(points.shape[1]), mu, L)
        self.points = x = np.vstack([points, self.minimiser])
        self.point_gradients = np.vstack([gradients, self.minimiser])
        self.point_values = np.append(values, 0.0)
        shift = (self.point_gradients - mu * x) / (L - mu)
        self._vertices = x - shift
        self._squares = (self._vertices**2).sum(axis=1)
        rest = self.point_values - mu * (x * x).sum(axis=1) / 2
        self._heights = rest / (L - mu) - (shift * shift).sum(axis=1) / 2
        """ψ_i/ℓ."""

    def value(self, x: Array) -> float:
        vertex, height = self._parabola(x)
        return float(
            self.mu * (x @ x) / 2 + (self.L - self.mu) * (height + _square(x - vertex) / 2)
        )

    def gradient(self, x: Array) -> Array:
        return self.mu * x + (self.L - self.mu) * (x - self._parabola(x)[0])

    def _parabola(self, x: Array) -> tuple[Array, float]:
        """Σa_iQ_i and Σa_iψ_i/ℓ for the best weights, by an active set method.

        It starts with the parabola that is lowest at x. While some other one dips below the
        tangent plane at x, that one joins the set, and the weights are found again.
        """
        Q, heights = self._vertices, self._heights
        active, weights = [int(np.argmin(heights + self._squares / 2 - Q @ x))], np.ones(1)
        for _ in range(50 * (len(x) + 1)):
            vertex, height = weights @ Q[active], float(weights @ heights[active])
            above = heights - height - Q @ (x - vertex) + vertex @ (x - vertex)
            lowest = int(np.argmin(above))
            if lowest in active or not above[lowest] < -_ROUNDING * (x @ x):
                break
            active, weights = self._reweighted(x, [*active, lowest], np.append(weights, 0.0))
        return vertex, height

    def _reweighted(self, x: Array, active: list[int], weights: Array) -> tuple[list[int], Array]:
        """Move to the best weights on ``active``. One that falls to 0 on the way leaves the set."""
        while len(active) > 1:
            base = active[int(np.argmax(weights))]
            others = np.array(active) != base
            edges = self._vertices[active][others] - self._vertices[base]
            rises = self._heights[active][others] - self._heights[base]
            # If the vertices are affinely dependent, the tiny diagonal makes the move a very long
            # one along the dependence, which ends where a weight reaches 0.
            gram = edges @ edges.T
            gram += _ROUNDING * np.diag(gram.diagonal() + _ROUNDING * (x @ x))
            move = np.zeros(len(active))
            residual = x - weights @ self._vertices[active]
            move[others] = np.linalg.solve(gram, edges @ residual - rises)
            move[~others] = -move.sum()
            if (weights + move >= 0).all():
                return active, weights + move
            falling = np.flatnonzero(move < 0)
            first = falling[np.argmin(weights[falling] / -move[falling])]
            weights = np.delete(weights - move * weights[first] / move[first], first).clip(0)
            del active[first]
        return active, np.ones(1)


def _square(v: Array) -> float:
    return float(v @ v)
