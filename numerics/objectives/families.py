"""Smooth functions that are not quadratic, with curvature known to lie in [μ, L].

Each has the minimum 0, and its value keeps its relative accuracy close to that.
"""

import math

import numpy as np

from numerics.arrays import Array
from numerics.objectives.objective import Objective


class _Bounded(Objective):
    minimum = 0.0
    exact_gradient = True

    def __init__(self, minimiser: Array, mu: float, L: float) -> None:
        self.n, self.mu, self.L, self.minimiser = len(minimiser), mu, L, minimiser


class Hyperbolic(_Bounded):
    """Σ far·x²/2 + (near − far)(√(1 + x²) − 1): curvature ``near`` at 0, and ``far`` far away."""

    def __init__(self, near: Array, far: Array) -> None:
        both = np.concatenate([near, far])
        super().__init__(0 * near, float(both.min()), float(both.max()))
        self._near, self._far = near, far

    def value(self, x: Array) -> float:
        return float(x**2 @ self._blend(2 / (1 + np.hypot(1, x))) / 2)

    def gradient(self, x: Array) -> Array:
        return x * self._blend(1 / np.hypot(1, x))

    def hvp(self, x: Array, v: Array) -> Array:
        return v * self._blend(np.hypot(1, x) ** -3)

    def _blend(self, share: Array) -> Array:
        return share * self._near + (1 - share) * self._far


class Coupled(_Bounded):
    """μ|x|²/2 + 2 ln mean exp(y − mean y), where y = (0, √(a − μ)·x).

    The Hessian of a log-sum-exp is at most 1/2, so the curvature is at most max a.
    """

    def __init__(self, a: Array, mu: float) -> None:
        super().__init__(0 * a, mu, float(a.max()))
        scaled = np.vstack([np.zeros(len(a)), np.diag(np.sqrt(a - mu))])
        self._mu, self._D = mu, scaled - scaled.mean(axis=0)

    def value(self, x: Array) -> float:
        y = self._D @ x
        top = float(np.abs(y).max())
        if top > 1:
            spread = y.max() + math.log(np.exp(y - y.max()).mean())
        else:  # exp(y) − 1 − y, as y has mean zero
            spread = math.log1p((y**2 * np.polyval(_EXP_TAIL, y)).mean())
        return float(self._mu * (x @ x) / 2 + 2 * spread)

    def gradient(self, x: Array) -> Array:
        y = self._D @ x
        less_one = np.expm1(y - y.max())
        return np.asarray(self._mu * x + 2 * (less_one @ self._D) / (less_one + 1).sum())

    def hvp(self, x: Array, v: Array) -> Array:
        y, dy = self._D @ x, self._D @ v
        share = np.exp(y - y.max())
        share /= share.sum()
        return np.asarray(self._mu * v + 2 * (share * (dy - share @ dy)) @ self._D)


_EXP_TAIL = [1 / math.factorial(k) for k in range(20, 1, -1)]


class Spike(_Bounded):
    """One variable, with curvature μ except in a thin spike that peaks at L.

    With R(x) = √(width² + (x − centre)²), φ'' = μ + (L − μ)(width/R)³. The minimiser is −1, so
    that the start can be 0: only there do doubles resolve a spike that is met almost at once.
    """

    def __init__(self, mu: float, L: float, centre: float, width: float) -> None:
        super().__init__(-np.ones(1), mu, L)
        self._mu, self._rise, self._centre, self._w = mu, L - mu, centre, width
        self._c = 1 + centre
        self._R0 = math.hypot(width, self._c)

    def value(self, x: Array) -> float:
        (e, d, R), c, w, R0 = self._place(x), self._c, self._w, self._R0
        # R less its tangent at the minimiser, in a form without cancellation on either side.
        bend = (w * e) ** 2 / (R0 * (R * R0 + w * w - c * d)) if d < 0 else R + (c * d - w * w) / R0
        return self._mu * e * e / 2 + self._rise * w * bend

    def gradient(self, x: Array) -> Array:
        (e, d, R), c, w, R0 = self._place(x), self._c, self._w, self._R0
        bend = w * w * e * (c - d) / (R * R0 * (c * R - d * R0)) if d < 0 else d / R + c / R0
        return np.array([self._mu * e + self._rise * w * bend])

    def hvp(self, x: Array, v: Array) -> Array:
        return (self._mu + self._rise * (self._w / self._place(x)[2]) ** 3) * v

    def _place(self, x: Array) -> tuple[float, float, float]:
        """The distances from the minimiser and from the centre, and R."""
        d = float(x[0]) - self._centre
        return float(x[0]) + 1, d, math.hypot(self._w, d)


class Transformed(_Bounded):
    """factor·φ(Bx), for a φ of this module and B a multiple of a rotation."""

    def __init__(self, inner: Objective, B: Array, factor: float = 1.0) -> None:
        assert inner.mu is not None
        assert inner.L is not None
        gain = factor * float(B[0] @ B[0])
        assert inner.minimiser is not None
        super().__init__(
            np.linalg.solve(B, inner.minimiser).astype(float), gain * inner.mu, gain * inner.L
        )
        self._inner, self._B, self._factor = inner, B, factor

    def value(self, x: Array) -> float:
        return self._factor * self._inner.value(self._B @ x)

    def gradient(self, x: Array) -> Array:
        return self._factor * self._inner.gradient(self._B @ x) @ self._B

    def hvp(self, x: Array, v: Array) -> Array:
        return self._factor * self._inner.hvp(self._B @ x, self._B @ v) @ self._B
