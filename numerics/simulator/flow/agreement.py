"""Whether ∇φ is the gradient of φ: along any path, Δφ = ∫ ⟨∇φ, dx⟩.

Rounding breaks this too, and smoothly so where a term of φ has cancelled to nothing, as ln cosh x
does near 0. But rounding shows as roughness on some longer segment, and a wrong gradient does not.
"""

from contextlib import suppress
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from numerics.arrays import EPSILON, Array
from numerics.objectives.objective import Objective
from numerics.simulator.flow.chebyshev import PRODUCT, STATE
from numerics.simulator.flow.linear import generic, norm
from numerics.simulator.flow.panel import Panel

MISMATCH = "∇φ does not match φ: its integral along a path is not the change of φ. Correct it."
_TOLERANCE = 1e-9
"""The *misfit* is the difference between Δφ and the integral. One that is a smaller share of Δφ
than this cannot reach the digits that we print."""
_SAFETY_FACTOR = 300
"""A misfit counts when it is this many times the noise."""
_UNRESOLVED = 1e-6
"""∇φ counts as smooth on a segment if a polynomial fits it to this share. A rule of thumb."""
_HIDDEN = 1e-12
"""A misfit below this may be the rounding of a constant inside φ, on a segment of any length."""
_FARTHEST = 1e12
"""The longest segment, in units of max(|x|, 1)."""


class _Segment(NamedTuple):
    misfit: float
    clear: bool
    """The misfit is more than noise."""
    resolved: bool
    """∇φ is finite and smooth all along."""
    rough: bool
    """φ is far rougher than its last digit, and that explains the misfit."""


@dataclass
class Agreement:
    """Judges one objective along one run."""

    objective: Objective
    _excused: float = 1e-290
    """Misfits of this size have turned out to be rounding."""

    def fails_near(self, x: Array) -> bool:
        """In a generic direction: the motion never takes one that ∇φ leaves out."""
        step = generic(len(x)) * (norm(x) or 1.0) / 1024
        return not self.objective.exact_gradient and self._fails_along(x, step)

    def fails_on(self, panel: Panel) -> bool:
        if self.objective.exact_gradient:
            return False
        length = panel.end - panel.begin
        motion = panel.at(panel.begin + length * PRODUCT.nodes)
        first, last = panel.anchor + panel.unit * motion.d[[0, -1]]
        rates = (motion.g * motion.v).sum(axis=1) * length * panel.unit * panel.unit
        before, after = self.objective.value(first), self.objective.value(last)
        misfit = abs(after - before - PRODUCT.integral[-1] @ rates)
        allowed = (
            _TOLERANCE * abs(rates).max() + _SAFETY_FACTOR * EPSILON * abs(before) + self._excused
        )
        return bool(misfit > allowed) and self._fails_along(first, last - first)

    def _fails_along(self, x: Array, step: Array) -> bool:
        """Whether a misfit persists as the segment grows, as far as it can be measured."""
        segment = first = self._segment(x, step)
        reach, sizeable = max(norm(x), 1.0), False
        while segment.clear:
            sizeable = norm(step) >= reach and segment.misfit > _HIDDEN
            if sizeable and norm(step) > _FARTHEST * reach:
                return True
            step = 16 * step
            segment = self._segment(x, step)
        if not segment.resolved or (sizeable and not segment.rough):
            return first.clear
        self._excused = max(self._excused, 10 * first.misfit)
        return False

    def _segment(self, x: Array, step: Array) -> _Segment:
        """Compare φ with the integral of ∇φ from x to x + step, both of shape (n,)."""
        values, slopes, rounding = np.full((3, len(STATE.nodes)), np.nan)
        with suppress(ArithmeticError, ValueError):  # The segment may leave the domain.
            for k, u in enumerate(STATE.nodes):
                point = x + u * step
                g = self.objective.gradient(point)
                values[k], slopes[k] = self.objective.value(point), g @ step
                rounding[k] = EPSILON * (abs(values[k]) + abs(g) @ abs(point)) + 1e-300
        residuals = values - values[0] - STATE.integral @ slopes
        misfit, change = float(abs(residuals).max()), abs(slopes).max()
        roughness, noise = STATE.tail(residuals), STATE.tail(slopes) + rounding.max()
        return _Segment(
            misfit,
            clear=misfit > _TOLERANCE * change + _SAFETY_FACTOR * (roughness + noise),
            resolved=STATE.tail(slopes) <= _UNRESOLVED * change and misfit < np.inf,
            rough=misfit <= _SAFETY_FACTOR * roughness and roughness > 10 * noise,
        )
