"""A short piece of a leg, on which the whole state is a polynomial."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from numerics.arrays import EPSILON, Array
from numerics.simulator.flow.chebyshev import STATE
from numerics.simulator.flow.equation import Accuracy, Equation, Instant
from numerics.simulator.flow.linear import largest, norm

_ROUGHNESS = 30
"""A panel may be this many tolerances away from a polynomial: interpolants are that rough."""
_DRIFT = 100
"""The error that has built up along a leg is taken to be this many tolerances."""
_MARKOV = 2 * 16**2
"""Differentiating on [0, 1] magnifies a polynomial of degree 16 by at most this."""


class Kinematics(NamedTuple):
    """Displacement, velocity, acceleration and ∇φ, a row for each time, in a panel's ``unit``."""

    d: Array
    v: Array
    a: Array
    g: Array


class Errors(NamedTuple):
    """Generous estimates of the errors of a ``Kinematics``."""

    d: float
    v: float
    a: float
    g: float


@dataclass(frozen=True, eq=False)
class Panel:
    """The motion from the time ``begin`` of a leg to ``end``, with x = anchor + unit · d.

    ``unit`` is about the speed, so that no product of two entries leaves the range of doubles.
    """

    begin: float
    end: float
    anchor: Array
    unit: float
    nodes: Kinematics
    errors: Errors

    def at(self, s: Array) -> Kinematics:
        """The motion at the times s, of shape (k,), in arrays of shape (k, n)."""
        weights = STATE.interpolation((s - self.begin) / (self.end - self.begin))
        return Kinematics(*(weights @ values for values in self.nodes))

    def position(self, s: float) -> Array:
        return np.asarray(self.anchor + self.unit * self.at(np.array([s])).d[0])

    def last_point(self) -> Instant:
        """The state at ``end``, from which the next panel starts."""
        d, v, unit = self.nodes.d, self.nodes.v, self.unit
        x = self.anchor + unit * d[-1]
        return Instant(self.end, x, unit * v[-1], unit * final_speed(v), self.end - self.begin)


def final_speed(v: Array) -> float:
    """The top speed on the last third of a panel. At one time, it may just be passing zero."""
    return largest(v[-7:])


def fit_panel(
    equation: Equation,
    origin: Instant,
    accuracy: Accuracy,
    span: tuple[float, float],
    d: Array,
    v: Array,
) -> Panel | None:
    """The panel through the integrator's values, or ``None`` unless it resolves the motion.

    Beyond being smooth, it must account for the change of ∇φ: ∫ ∇²φ x' dt = Δ∇φ. That exposes a
    bump of curvature which lies between all the nodes, and which the integrator has stepped over.

    Parameters
    ----------
    equation : Equation
    origin : Instant
        The point from which d is measured. Its speed is the panel's unit.
    accuracy : Accuracy
        What was asked of the integrator.
    span : (float, float)
        The panel's first and last time, since the leg began.
    d, v : ndarray, shape (17, n)
        The displacement and the velocity over that unit, at the nodes of ``STATE``.
    """
    unit, length = origin.speed, span[1] - span[0]
    speed, roughness = largest(v), STATE.tail(v)
    slack_v = accuracy.tolerance + equation.tolerance * speed
    if not roughness <= _ROUGHNESS * slack_v:
        return None
    x = origin.x + unit * d
    g, Hv = equation.forces_along(x, v, unit)
    curvature = max(accuracy.curvature, largest(Hv) / (speed or 1.0))
    slack_d = slack_v * length + equation.tolerance * largest(d) + EPSILON * norm(x[-1]) / unit
    slack_g = accuracy.gradient_noise / unit + curvature * slack_d + equation.tolerance * largest(g)
    beta = equation.scheme.beta
    if beta:
        unexplained = largest(g - g[0] - length * STATE.integral @ Hv)
        if not unexplained <= _ROUGHNESS * (slack_g + curvature * beta * slack_v):
            return None
    elif not STATE.tail(g) * length <= _ROUGHNESS * (slack_v + slack_g * length):
        return None
    a, error_a = _acceleration(equation, span, v, g, Hv, roughness + EPSILON * speed)
    rate = equation.rate(curvature) + equation.scheme.alpha / (equation.clock + span[1])
    errors = Errors(
        d=_DRIFT * slack_v * length + slack_d,
        v=_DRIFT * slack_v,
        a=_DRIFT * slack_v * min(rate, 4 / length) + error_a,
        g=_DRIFT * equation.tolerance * largest(g) + 10 * STATE.tail(g),
    )
    return Panel(*span, origin.x, unit, Kinematics(d, v, a, g), errors)


def _acceleration(
    equation: Equation,
    span: tuple[float, float],
    v: Array,
    g: Array,
    Hv: Array,
    roughness: float,
) -> tuple[Array, float]:
    """x'' at the nodes, and its error. The arrays have shape (17, n), as in ``fit_panel``.

    There are two ways to get it, and the more accurate is taken. The equation gives it directly,
    but cancels badly when it is stiff. The slope of the polynomial for x' does not cancel, but
    magnifies ``roughness``, the distance of x' from that polynomial.
    """
    scheme, length = equation.scheme, span[1] - span[0]
    a = equation.acceleration(span[0] + length * STATE.nodes[:, None], v, g, Hv)
    if span[0] == 0:
        a[0] = equation.first_acceleration(v[0], g[0], Hv[0])
    error = 10 * (STATE.tail(a) + EPSILON * scheme.gamma * largest(g))
    error_of_slope = _MARKOV * roughness / length
    if error <= error_of_slope:
        return a, error
    return STATE.derivative @ v / length, error_of_slope
