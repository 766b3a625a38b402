"""φ − φ*, with an estimate of its error."""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from numerics.arrays import EPSILON, Array
from numerics.objectives.objective import Objective
from numerics.simulator.flow.chebyshev import STATE, Grid
from numerics.simulator.flow.linear import norm
from numerics.simulator.flow.minimum import Minimiser

_GOOD = 1e-11
"""A gap with this relative error is not measured again: ratios are promised to 1e-9."""
_PROBE = 2.0**-24
"""The noise of φ is measured at this share of the distance to the minimiser. That is far enough to
move φ by many units of its last place, and too near to feel its curvature."""
_COARSE = Grid(6)
"""Near the minimiser ∇φ is all but linear, and so few points will do."""


class LogGap(NamedTuple):
    log: float
    """ln(φ − φ*); NaN where φ is clearly below φ*."""
    error: float
    """Relative to the gap."""


_LOST = LogGap(-np.inf, np.inf)


@dataclass(frozen=True)
class GapMeter:
    """Measures the gap of an objective whose least value is ``minimum``."""

    objective: Objective
    minimum: float
    minimiser: Minimiser | None

    def __call__(self, x: Array, g: Array | None = None) -> LogGap:
        """By subtraction while that is accurate; then by integrating ∇φ, which does not cancel.

        ``g`` is ∇φ(x), if that is at hand.
        """
        reading = self._by_value(x, g)
        if reading.error <= _GOOD or self.minimiser is None:
            return reading
        other = self._by_gradient(x, self.minimiser)
        return other if other.error < reading.error else reading

    def _by_value(self, x: Array, g: Array | None) -> LogGap:
        """φ(x) − φ*. Its noise is measured at two points next to x, against the tangent."""
        value = self.objective.value(x)
        gap = value - self.minimum
        if not 1e-290 < abs(gap) < np.inf:
            return _LOST
        if self.objective.value_is_gap:
            return _reading(gap, 8 * EPSILON * gap, 0.0)
        # φ may cancel inside, as ln cosh x does near 0. Then it departs from its tangent.
        g = self.objective.gradient(x) if g is None else g
        reach = x - self.minimiser.x if self.minimiser else x
        noise = EPSILON * (abs(value) + abs(self.minimum))
        for share in (0.7 * _PROBE, -_PROBE):
            near = x + share * reach
            change = float(g.dot(near - x))
            departure = abs(self.objective.value(near) - value - change)
            if not departure <= max(abs(change) / 4, _GOOD * abs(gap)):
                return _LOST
            noise = max(noise, 4 * departure)
        return _reading(gap, noise, 0.0)

    def _by_gradient(self, x: Array, minimiser: Minimiser) -> LogGap:
        """The integral of ⟨∇φ, dx⟩ along the segment from the minimiser to x.

        For φ = 1 + x²/2 at x = 1e-9, the subtraction gives 0, but the slopes along the segment have
        all their digits. An error in the minimiser moves the result by its square only.
        """
        distance = norm(x - minimiser.x)
        if distance == 0:
            return _LOST
        offset = x - minimiser.x
        least_error = min(10 * minimiser.error / distance, 1) ** 2 + EPSILON
        for grid in (_COARSE, STATE):
            path = minimiser.x + grid.nodes[:, None] * offset
            slopes = self.objective.gradients(path).dot(offset / distance)
            if not 0 < (size := float(abs(slopes).max())) < np.inf:
                return _LOST
            slopes /= size
            if (misfit := 2 * grid.tail(slopes)) <= max(_GOOD / 10, least_error):
                break
        area = float(grid.integral[-1].dot(slopes))
        return _reading(area, misfit + least_error, math.log(size) + math.log(distance))


def _reading(gap: float, noise: float, log_unit: float) -> LogGap:
    """For a gap and its noise, both in units of exp(``log_unit``)."""
    if not abs(gap) > noise:
        return _LOST
    return LogGap(math.log(gap) + log_unit if gap > 0 else np.nan, noise / abs(gap))
