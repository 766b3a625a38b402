"""Smooth functions that are not quadratic, with curvature known to lie in [μ, L].

Each has its minimum 0 at the origin, and keeps its relative accuracy close to it.
"""

import math

import numpy as np

from numerics.arrays import Array
from numerics.objective import Objective


class _AtOrigin(Objective):
    minimum = 0.0

    def __init__(self, n: int, mu: float, L: float) -> None:
        self.n, self.mu, self.L, self.minimiser = n, mu, L, np.zeros(n)


class Hyperbolic(_AtOrigin):
    """Σ far·x²/2 + (near − far)(√(1 + x²) − 1): curvature ``near`` at 0, and ``far`` far away."""

    def __init__(self, near: Array, far: Array) -> None:
        both = np.concatenate([near, far])
        super().__init__(len(near), float(both.min()), float(both.max()))
        self._near, self._far = near, far

    def value(self, x: Array) -> float:
        return float(x**2 @ self._blend(2 / (1 + np.hypot(1, x))) / 2)

    def gradient(self, x: Array) -> Array:
        return x * self._blend(1 / np.hypot(1, x))

    def hvp(self, x: Array, v: Array) -> Array:
        return v * self._blend(np.hypot(1, x) ** -3)

    def _blend(self, share: Array) -> Array:
        return share * self._near + (1 - share) * self._far


class Coupled(_AtOrigin):
    """μ|x|²/2 + 2 ln mean exp(y − mean y), where y = (0, √(a − μ)·x).

    The Hessian of a log-sum-exp is at most 1/2, so the curvature is at most max a.
    """

    def __init__(self, a: Array, mu: float) -> None:
        super().__init__(len(a), mu, float(a.max()))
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


class Spike(_AtOrigin):
    """One variable, with curvature μ except in a thin spike that peaks at L.

    φ = μx²/2 + (L − μ) w (R(x) − R(0) + cx/R(0)), where R(x) = √(w² + (x − c)²), w is the width
    and c > 0 the centre. Then φ'' = μ + (L − μ)(w/R)³.
    """

    def __init__(self, mu: float, L: float, centre: float, width: float) -> None:
        super().__init__(1, mu, L)
        self.centre, self.width = centre, width
        self._mu, self._rise, self._R0 = mu, L - mu, math.hypot(width, centre)

    def value(self, x: Array) -> float:
        y, c, w, R0, R = self._terms(x)
        if y < c:
            bend = (w * y) ** 2 / (R0 * (R * R0 + w * w + c * (c - y)))
        else:
            bend = R + (c * (y - c) - w * w) / R0
        return self._mu * y * y / 2 + self._rise * w * bend

    def gradient(self, x: Array) -> Array:
        y, c, w, R0, R = self._terms(x)
        if y < c:
            bend = w * w * y * (2 * c - y) / (R * R0 * (c * R + (c - y) * R0))
        else:
            bend = (y - c) / R + c / R0
        return np.array([self._mu * y + self._rise * w * bend])

    def hvp(self, x: Array, v: Array) -> Array:
        return (self._mu + self._rise * (self.width / self._terms(x)[-1]) ** 3) * v

    def _terms(self, x: Array) -> tuple[float, float, float, float, float]:
        y = float(x[0])
        return y, self.centre, self.width, self._R0, math.hypot(self.width, y - self.centre)


class Transformed(_AtOrigin):
    """factor·φ(Bx), for a φ with its minimum 0 at the origin and B a multiple of a rotation."""

    def __init__(self, inner: Objective, B: Array, factor: float = 1.0) -> None:
        assert inner.mu is not None
        assert inner.L is not None
        gain = factor * float(B[0] @ B[0])
        super().__init__(len(B), gain * inner.mu, gain * inner.L)
        self._inner, self._B, self._factor = inner, B, factor

    def value(self, x: Array) -> float:
        return self._factor * self._inner.value(self._B @ x)

    def gradient(self, x: Array) -> Array:
        return self._factor * self._inner.gradient(self._B @ x) @ self._B

    def hvp(self, x: Array, v: Array) -> Array:
        return self._factor * self._inner.hvp(self._B @ x, self._B @ v) @ self._B
