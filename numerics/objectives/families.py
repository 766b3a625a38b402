"""Smooth functions that are not quadratic, with curvature known to lie in [μ, L].

Each has the minimum 0, and its value keeps its relative accuracy close to that. Their programs all
have a matrix, so that a ``Transformed`` one shares their compiled code.
"""

import math
from functools import cached_property, reduce
from typing import Any

import numpy as np

from numerics.arrays import Array
from numerics.objectives.bounded import Bounded, Vectorised
from numerics.objectives.objective import Program


class Hyperbolic(Vectorised):
    """Σ far·x²/2 + (near − far)(√(1 + x²) − 1): curvature ``near`` at 0, and ``far`` far away."""

    def __init__(self, near: Array, far: Array) -> None:
        both = np.concatenate([near, far])
        super().__init__(0 * near, float(both.min()), float(both.max()))
        self._near, self._far = near, far

    def values(self, X: Array) -> Array:
        return np.asarray((X**2 * self._blend(2 / (1 + np.hypot(1, X)))).sum(axis=-1) / 2)

    def gradient(self, x: Array) -> Array:
        return x * self._blend(1 / np.hypot(1, x))

    def hvp(self, x: Array, v: Array) -> Array:
        return v * self._blend(np.hypot(1, x) ** -3)

    @cached_property
    def program(self) -> Program:
        constants = np.concatenate([self._far, self._near - self._far])[None]
        return Program(self._forces, constants, matrix=np.eye(len(self._far)))

    @staticmethod
    def _forces(op: Any, x: Any, v: Any, c: Any) -> tuple[Any, Any]:
        (far, excess), square = c.reshape(2, -1), x**2 + 1.0
        return x * (far + excess * square**-0.5), v * (far + excess * square**-1.5)

    def _blend(self, share: Array) -> Array:
        return share * self._near + (1 - share) * self._far


class Coupled(Vectorised):
    """μ|x|²/2 + 2 ln mean exp(y − mean y), where y = (0, √(a − μ)·x).

    The Hessian of a log-sum-exp is at most 1/2, so the curvature is at most max a.
    """

    def __init__(self, a: Array, mu: float) -> None:
        super().__init__(0 * a, mu, float(a.max()))
        scaled = np.vstack([np.zeros(len(a)), np.diag(np.sqrt(a - mu))])
        self._mu, self._D = mu, scaled - scaled.mean(axis=0)

    def values(self, X: Array) -> Array:
        y = X @ self._D.T
        top = y.max(axis=-1, keepdims=True)
        far = top[..., 0] + np.log(np.exp(y - top).sum(axis=-1) / y.shape[-1])
        # exp(y) − 1 − y will do for exp(y) − 1, as y has mean zero.
        tails = np.clip(y, -1, 1)[..., None] ** _POWERS @ _EXP_TAIL
        spread = np.where(abs(y).max(axis=-1) > 1, far, np.log1p(tails.sum(axis=-1) / y.shape[-1]))
        return np.asarray(self._mu * (X * X).sum(axis=-1) / 2 + 2 * spread)

    def gradient(self, x: Array) -> Array:
        y = x @ self._D.T
        less_one = np.expm1(y - y.max(axis=-1, keepdims=True))
        total = (less_one + 1).sum(axis=-1, keepdims=True)
        return np.asarray(self._mu * x + 2 * (less_one @ self._D) / total)

    def hvp(self, x: Array, v: Array) -> Array:
        y, dy = x @ self._D.T, v @ self._D.T
        share = np.exp(y - y.max(axis=-1, keepdims=True))
        share /= share.sum(axis=-1, keepdims=True)
        mean = (share * dy).sum(axis=-1, keepdims=True)
        return np.asarray(self._mu * v + 2 * (share * (dy - mean)) @ self._D)

    @cached_property
    def program(self) -> Program:
        scales = self._D[1:].diagonal() - self._D[0]
        return Program(self._forces, np.append(scales, self._mu)[None], matrix=np.eye(len(scales)))

    @staticmethod
    def _forces(op: Any, x: Any, v: Any, c: Any) -> tuple[Any, Any]:
        scales, mu = c[:-1], c[-1]
        y, dy = scales * x, scales * v
        # The shift keeps exp in range. It cancels, so it does not matter that it has kinks.
        top = reduce(lambda top, entry: top + op.relu(entry - top), y, op.expression(0.0))
        less_one = np.array([op.expm1(entry - top) for entry in (0.0, *y)])
        excess = op.sum(list(less_one))
        surplus = (less_one[1:] - excess / len(less_one)) / (excess + float(len(less_one)))
        share = surplus + 1 / len(less_one)
        bend = share * (dy - op.sum(list(share * dy)))
        return x * mu + 2.0 * scales * surplus, v * mu + 2.0 * scales * bend


_POWERS = np.arange(2, 21)
_EXP_TAIL = np.array([1 / math.factorial(k) for k in _POWERS])


class Spike(Bounded):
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

    @cached_property
    def program(self) -> Program:
        """A step sees the spike from 1,000 widths away, but from a million it may jump over it."""
        reaches = self._w * 1e3 ** np.arange(1, 6)
        knots = self._centre + np.concatenate([-reaches[::-1], reaches])
        level = self._rise * self._w * self._c / self._R0
        row = [self._mu, self._rise, self._centre, self._w, level]
        return Program(self._forces, np.array([row]), knots, np.eye(1))

    @staticmethod
    def _forces(op: Any, x: Any, v: Any, c: Any) -> tuple[Any, Any]:
        mu, rise, centre, width, level = c
        u = (x - centre) / width
        square = u**2 + 1.0
        gradient = (x + 1.0) * mu + u * square**-0.5 * (rise * width) + level
        return gradient, v * (square**-1.5 * rise + mu)

    def _place(self, x: Array) -> tuple[float, float, float]:
        """The distances from the minimiser and from the centre, and R."""
        d = float(x[0]) - self._centre
        return float(x[0]) + 1, d, math.hypot(self._w, d)


class Transformed(Bounded):
    """factor·φ(Bx), for B a multiple of a rotation."""

    def __init__(self, inner: Bounded, B: Array, factor: float = 1.0) -> None:
        gain = factor * float(B[0] @ B[0])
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

    def values(self, X: Array) -> Array:
        return self._factor * self._inner.values(X @ self._B.T)

    def gradients(self, X: Array) -> Array:
        return self._factor * self._inner.gradients(X @ self._B.T) @ self._B

    def hvps(self, X: Array, V: Array) -> Array:
        return self._factor * self._inner.hvps(X @ self._B.T, V @ self._B.T) @ self._B

    @cached_property
    def program(self) -> Program | None:
        if (inner := self._inner.program) is None:
            return None
        matrix = self._B if inner.matrix is None else inner.matrix @ self._B
        return inner._replace(matrix=matrix, factor=inner.factor * self._factor)
