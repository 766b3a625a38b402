"""How a compiled leg begins: the scales of its motion, and the first terms of its series.

No integrator can start at t = 0, where α/t is singular. The series takes the motion to a time so
early that the terms left out are below rounding, and their error then decays like t^−α.
"""

from typing import NamedTuple

import numpy as np

from numerics.arrays import EPSILON, Array
from numerics.simulator.flow import compiled
from numerics.simulator.flow.compiled import QUIET, Scales, Stepper
from numerics.simulator.flow.equation import Equation
from numerics.simulator.flow.linear import generic, norm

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

    def loaded(self) -> Stepper:
        program = self.equation.objective.program
        assert program is not None
        state = (self.reach**_POWERS).dot(self.series)
        return compiled.loaded(program, self.x, self.scales, self.reach, state)


def open_leg(equation: Equation, x: Array, v: Array, g: Array, limit: float) -> Opening | None:
    """The scales of a leg, and the series with which it leaves its start.

    Parameters
    ----------
    equation : Equation
    x, v, g : ndarray, shape (n,)
        The position, the velocity and ∇φ at the start.
    limit : float
        The longest that the leg may last. The time scale is no longer.

    Returns
    -------
    Opening or None
        ``None`` at sizes where the Taylor coefficients could leave the range of doubles.
    """
    objective, scheme, clock = equation.objective, equation.scheme, equation.clock
    alpha, beta = scheme.alpha, scheme.beta
    if not 1e-250 < (slope := norm(g)) < 1e250:
        return None
    v = equation.regular_velocity(g) if scheme.r and not clock else v
    bend = objective.hvp(x, g / slope)
    probe = norm(objective.hvp(x, np.copysign(x, generic(len(x)))))
    curvature = objective.L or max(norm(bend), probe / (norm(x) or 1.0))
    time_scale = min(equation.first_time_scale(x, v, curvature), limit)
    if not 1e-50 < time_scale < 1e50:
        return None
    unit = max(norm(v), time_scale * slope)
    series = np.zeros((3, 3, len(x)))
    series[2, 0] = g * (time_scale / unit)
    if clock or scheme.r:
        V, reach = v / unit, 2.0**-27
        product = objective.hvp(x, V)
        A = equation.first_acceleration(V, g / unit, product) * time_scale
        series[0, 1:], series[1, :2] = (QUIET * V, QUIET / 2 * A), (V, A)
        series[2, 1] = time_scale * time_scale * product
    else:  # From rest one more term is cheap, and it saves a third of the steps near 0.
        gain, reach = -scheme.gamma / (alpha + 1), 2.0**-18
        series[0, 2], series[1, 1] = g * (QUIET / 2 * gain / slope), g * (gain / slope)
        series[1, 2] = bend * (-beta * time_scale * gain / (alpha + 2))
        series[2, 2] = bend * (time_scale * time_scale * gain / 2)
    scales = Scales(
        alpha, beta, scheme.gamma, scheme.r / time_scale, clock / time_scale, time_scale, unit
    )
    return Opening(equation, x, scales, series, reach, EPSILON / 2 * probe)
