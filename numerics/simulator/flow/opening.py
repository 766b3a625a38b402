"""How a compiled leg begins: the scales of its motion, and the first terms of its series.

No integrator can start at t = 0, where α/t is singular. The series takes the motion to a time so
early that the terms left out are below rounding, and their error then decays like t^−α.
"""

from contextlib import AbstractContextManager
from typing import NamedTuple

import numpy as np

from numerics.arrays import EPSILON, Array
from numerics.simulator.flow import compiled
from numerics.simulator.flow.compiled import QUIET, Scales, Stepper
from numerics.simulator.flow.equation import Equation
from numerics.simulator.flow.linear import norm

_POWERS = np.arange(3.0)


class Opening(NamedTuple):
    """A leg's scales, and the first terms of its series."""

    equation: Equation
    x: Array
    scales: Scales
    series: Array
    """The coefficients of 1, τ and τ² in D, V and F: shape (3, 3, n)."""
    reach: float
    """The τ up to which the terms that are left out stay below rounding."""
    noise: float
    """Of ∇φ, from the rounding of x."""

    def states(self, times: Array) -> Array:
        """D, V and F by the series: shape (times, 3, n)."""
        return (times[:, None] ** _POWERS @ self.series).swapaxes(0, 1)

    def loaded(self) -> AbstractContextManager[Stepper]:
        program = self.equation.objective.program
        assert program is not None
        state = self.reach**_POWERS @ self.series
        return compiled.loaded(program, self.x, self.scales, self.reach, state)


def open_leg(equation: Equation, x: Array, v: Array, limit: float) -> Opening | None:
    """``None`` at sizes where the Taylor coefficients could leave the range of doubles."""
    objective, d, clock = equation.objective, equation.dynamics, equation.clock
    g = objective.gradient(x)
    v, slope = v if clock else equation.regular_velocity(g), norm(g)
    if not 1e-250 < slope < 1e250:
        return None
    downhill, noise = g / -slope, norm(equation.gradient_rounding(x))
    bend = objective.hvp(x, downhill)
    curvature = objective.L or max(norm(bend), noise / (EPSILON * norm(x) or 1.0))
    pace = min(equation.first_pace(x, v, curvature), limit)
    if not 1e-50 < pace < 1e50:
        return None
    unit = max(norm(v), pace * slope)
    series = np.zeros((3, 3, len(x)))
    D, V, F = series
    F[0] = g * (pace / unit)
    if clock or d.r:
        V[0], reach = v / unit, 2.0**-27
        product = objective.hvp(x, V[0])
        V[1], F[1] = equation.first_acceleration(V[0], g / unit, product) * pace, product * pace**2
    else:  # From rest one more term is cheap, and it saves a third of the steps near 0.
        gain, reach = d.gamma / (d.alpha + 1), 2.0**-18
        V[1], product = gain * downhill, gain * pace * bend
        V[2], F[2] = -d.beta / (d.alpha + 2) * product, pace / 2 * product
    D[1], D[2] = QUIET * V[0], QUIET / 2 * V[1]
    scales = Scales(d.alpha, d.beta, d.gamma, d.r / pace, clock / pace, pace, unit)
    return Opening(equation, x, scales, series, reach, noise)
