"""The terms from which ``sums`` builds a separable function, and their criteria.

A *term* is a function of one variable that starts at 1, with its minimiser at 0. Its curvature has
three constant values, one after another, and passes smoothly from each to the next at a *knot*. It
may be μ up to −0.1, say, then L up to 0.02, and μ again from there on.

A term is given by a point of the cube [0, 1]⁶, so that terms are easy to draw and to vary. Two
coordinates place the knots, three give the curvatures, and the last says how wide the passages are.
An array of ``points`` has the shape (terms, 6).
"""

import math

import numpy as np

from numerics.arrays import Array
from numerics.objectives.separable import Separable
from numerics.parameters import Doubles

_STEPS = 340
"""The steps of time up to the end of the search."""
_ANGLE = 0.125
"""The most radians that a term may move in a step. The Runge–Kutta method then errs by 1e-4."""


class Terms:
    """Hundreds of terms at once, on one grid of times up to ``end``.

    ``mode`` is the eigenvalue of the single mode with the longest leg, which the terms are to
    carry further. With a ``refinement`` there are that many times as many steps.
    """

    def __init__(self, p: Doubles, mode: float, end: float, refinement: int = 1) -> None:
        self._p, self._mode = p, mode
        step = end / _STEPS
        accurate = (_ANGLE / step) ** 2
        stable = 1.5 / (p.beta * step) if p.beta else math.inf
        self.greatest_curvature = min(p.L, accurate, stable)
        """A term has no more than this, so that the fixed steps can follow it."""

        # Geometric steps at first, where the friction α/t would make longer ones unstable.
        step /= refinement
        growth = min(1.5 / p.alpha, 1)
        early = np.geomspace(step / 10, step / growth, 2 + int(math.log(10 / growth) / growth))
        self.t = np.append(early[:-1], np.arange(early[-1], end, step))

    def shapes(self, points: Array) -> tuple[Array, Array]:
        """The two arrays that ``Separable`` takes, each of the shape (terms, 3).

        One has each term's two knots and the width of its passages, and the other its curvatures.
        """
        # The knots lie in [−1, 1], and crowd near 0, where a term spends the end of the leg.
        places = np.sort(np.sinh(6 * (2 * points[:, :2] - 1)) / math.sinh(6))
        widths = 0.005 * 30 ** points[:, 5]  # From 0.005 to 0.15.
        # Extreme curvatures help most. So a coordinate below 0.115 gives just μ, and one above
        # 0.885 gives the greatest curvature.
        exponents = np.clip(1.3 * points[:, 2:5] - 0.15, 0, 1)
        return np.column_stack([places, widths]), self.greatest_curvature**exponents

    def with_mode(self, points: Array) -> tuple[Array, Array]:
        """The same as `shapes`, with the mode as a first term."""
        knots, curvatures = self.shapes(points)
        return np.vstack([[0, 0, 1], knots]), np.vstack([[self._mode] * 3, curvatures])

    def criteria(self, points: Array) -> tuple[Array, Array]:
        """The mode's criterion, of the shape (steps,), and the terms', of the shape (steps, terms).

        Each step has the lesser of the values at its two ends, so that a sum which is positive in
        every row is seldom negative in between. All are relative to the greatest that the mode's
        criterion has been so far.
        """
        criteria = self._integrate(Separable(*self.with_mode(points)), len(points) + 1)
        lesser = np.minimum(criteria[:-1], criteria[1:])
        relative = lesser / np.maximum.accumulate(np.abs(criteria[:-1, :1]))
        return relative[:, 0], relative[:, 1:]

    def _integrate(self, phi: Separable, n: int) -> Array:
        """The criterion of each variable at each time, by the classical Runge–Kutta method.

        It runs on x and y = x' + β∇φ, whose equations need no Hessian.
        """
        alpha, beta, lam, _, _ = self._p

        def slope(t: float, state: Array) -> Array:
            x, y = state
            gradient = phi.gradient(x)
            velocity = y - beta * gradient
            return np.array([velocity, -alpha / t * velocity - gradient])

        # Up to the first time, the first term of the series at t = 0 will do.
        first, gradient = self.t[0], phi.gradient(np.ones(n))
        x = 1 - gradient * first**2 / (2 * alpha + 2)
        state = np.array([x, beta * phi.gradient(x) - gradient * first / (alpha + 1)])

        criteria = np.empty((len(self.t), n))
        steps = np.diff(self.t, append=self.t[-1])
        for i, (t, dt) in enumerate(zip(self.t, steps, strict=True)):
            k1 = slope(t, state)
            velocity, acceleration = k1
            if beta:
                acceleration = acceleration - beta * phi.hvp(state[0], velocity)
            criteria[i] = velocity * (acceleration + lam * alpha / t * velocity)
            k2 = slope(t + dt / 2, state + dt / 2 * k1)
            k3 = slope(t + dt / 2, state + dt / 2 * k2)
            k4 = slope(t + dt, state + dt * k3)
            state = state + dt / 6 * (k1 + 2 * (k2 + k3) + k4)
        return criteria
