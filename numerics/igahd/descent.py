"""The gradient step x = y − h² ∇φ(y), with h fixed or found by backtracking."""

import math

from scipy.linalg.blas import dnrm2

from numerics.igahd.oracle import Iterate, require_finite

_MAX_DOUBLINGS = 100
"""The first guess of h² may be short by a factor of 1e30. Only an unbounded φ takes them all."""


class FixedStep:
    """Steps of a fixed length ``step`` = h²."""

    def __init__(self, step: float) -> None:
        self.step = step

    def __call__(self, y: Iterate) -> Iterate:
        return y.at(y.x - self.step * y.gradient)


class Backtracking(FixedStep):
    """Halve h² until φ falls by h² |∇φ(y)|²/2, as it must once h² ≤ 1/L.

    This is the test of Beck and Teboulle's FISTA (SIAM J. Imaging Sciences, 2009).

    The first step may also lengthen h, so that the scale of φ does not matter. After it h never
    grows: the speed rule compares lengths of steps, and needs them on one clock. No trial asks for
    a gradient.
    """

    def __init__(self) -> None:
        super().__init__(math.nan)
        self._noise = 0.0

    def __call__(self, y: Iterate) -> Iterate:
        # Without this allowance, rounding in φ would shrink h to nothing near the minimum.
        self._noise = max(self._noise, y.oracle.noise(require_finite(y.value)))
        if math.isnan(self.step):
            self._lengthen(y)
        while self.step > 0 and not self._shortfall(y, x := super().__call__(y)) <= self._noise:
            self.step /= 2
        return x if self.step > 0 else y

    def _lengthen(self, y: Iterate) -> None:
        self.step = min(max(dnrm2(y.x), 1.0) / dnrm2(y.gradient), 1e300)
        for _ in range(_MAX_DOUBLINGS):
            if self.step >= 1e300 or not self._shortfall(y, super().__call__(y)) < 0:
                return
            self.step *= 2

    def _shortfall(self, y: Iterate, x: Iterate) -> float:
        size: float = dnrm2(y.gradient)
        return x.value - y.value + self.step * size * size / 2
