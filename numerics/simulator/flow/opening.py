"""How a compiled leg begins: the scales of its motion, and the first terms of its series.

No integrator can start at t = 0, where α/t is singular. The series takes the motion to a time so
early that the terms left out are below rounding, and their error then decays like t^−α.

τ, D, V and F are the scaled time, displacement, velocity and force of ``compiled.Scales``.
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
    """The error in ∇φ that comes from the rounding of x."""

    def states(self, times: Array) -> Array:
        """D, V and F by the series, at k values of τ. The result has the shape (k, 3, n)."""
        return (times[:, None] ** _POWERS @ self.series).swapaxes(0, 1)

    def loaded(self) -> Stepper:
        """The compiled integrator, set to take over from the series at ``reach``."""
        program = self.equation.objective.program
        assert program is not None
        state = (self.reach**_POWERS).dot(self.series)
        return compiled.loaded(program, self.x, self.scales, self.reach, state)


def open_leg(equation: Equation, x: Array, v: Array, g: Array, limit: float) -> Opening | None:
    """The scales of the leg that ``taylor_leg`` is given, and the series with which it begins.

    The time scale is no longer than ``limit``. The result is ``None`` at sizes where the Taylor
    coefficients could leave the range of doubles.
    """
    objective, scheme, clock = equation.objective, equation.scheme, equation.clock
    alpha, beta = scheme.alpha, scheme.beta
    if not 1e-250 < (slope := norm(g)) < 1e250:
        return None
    if scheme.r and not clock:
        v = equation.regular_velocity(g)

    # If L is not known, two products with the Hessian stand in for it: along ∇φ, and along x with
    # mixed signs. The second also says how far ∇φ moves when each entry of x is rounded.
    along_g = objective.hvp(x, g / slope)
    along_x = norm(objective.hvp(x, np.copysign(x, generic(len(x)))))
    curvature = objective.L or max(norm(along_g), along_x / (norm(x) or 1.0))
    time_scale = min(equation.first_time_scale(x, v, curvature), limit)
    if not 1e-50 < time_scale < 1e50:
        return None
    unit = max(norm(v), time_scale * slope)

    series = np.zeros((3, 3, len(x)))
    D, V, F = series  # Row k of each is its coefficient of τᵏ.
    F[0] = g * (time_scale / unit)
    if clock or scheme.r:
        reach = 2.0**-27  # Its square is below rounding.
        V[0] = v / unit
        product = objective.hvp(x, V[0])
        V[1] = equation.first_acceleration(V[0], g / unit, product) * time_scale
        D[1], D[2] = QUIET * V[0], QUIET / 2 * V[1]
        F[1] = time_scale * time_scale * product
    else:  # From rest one more term is cheap, and it saves a third of the steps near 0.
        reach = 2.0**-18  # Its cube is below rounding.
        gain = -scheme.gamma / (alpha + 1)  # x'' is this multiple of ∇φ at the start.
        V[1] = g * (gain / slope)
        V[2] = along_g * (-beta * time_scale * gain / (alpha + 2))
        D[2] = g * (QUIET / 2 * gain / slope)
        F[2] = along_g * (time_scale * time_scale * gain / 2)
    scales = Scales(
        alpha, beta, scheme.gamma, scheme.r / time_scale, clock / time_scale, time_scale, unit
    )
    return Opening(equation, x, scales, series, reach, EPSILON / 2 * along_x)
