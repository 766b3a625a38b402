"""A whole leg in compiled code, for an objective that has a ``Program``.

This path takes the easy legs, some hundred times as fast as SciPy's, and judges none of the hard
ones. It declines a leg that is stiff, noisy, nearly tangent or not smooth, and SciPy's path then
follows that leg and gives the verdict.

The leg opens with its series, since α/t is singular at 0. Its zero is found three times: with the
criterion lowered by a bound on its error, as it is, and raised by that bound. As on SciPy's path,
it counts only if those lie close together.
"""

import math
from contextlib import AbstractContextManager
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from numerics.arrays import EPSILON, Array
from numerics.simulator.flow import compiled
from numerics.simulator.flow.compiled import QUIET, Event, Scales, Stepper
from numerics.simulator.flow.equation import Equation, Instant
from numerics.simulator.flow.first_zero import MAX_DOUBT
from numerics.simulator.flow.linear import norm
from numerics.simulator.flow.panel import Errors, Kinematics
from numerics.simulator.scheme import CustomRule, FunctionRule, Rule, SpeedRule

MAX_STEPS = 20_000
"""A step of a stiff leg lasts about 9/(βL). So many cost about as much as SciPy's implicit leg."""
_MARGIN = 30
"""The error of the force is taken to be this many times its typical rounding."""
_FLOORS = (1e-13, 1e-11)
"""The least error of the force, relative to its first size, in the first and second attempt."""
_MOST_NOISE = 1e-7
"""Of the force. A noisier leg is so near the end of its run that SciPy's path should decide."""
_MOST_ERROR = 1e-6
"""Of the last velocity, by the bound on the force's error. The real error is far smaller."""
_POWERS = np.arange(3.0)


class _Opening(NamedTuple):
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


@dataclass(frozen=True, eq=False)
class TaylorLeg:
    """A leg that serves as its own single panel. It is integrated again for each request."""

    opening: _Opening
    end: float
    restarts: bool
    """The leg ends by its rule, and not at its limit of time."""
    last: Array
    """The position at ``end``."""
    unit: float
    errors: Errors

    @property
    def anchor(self) -> Array:
        return self.opening.x

    def position(self, s: float) -> Array:
        return self.last if s == self.end else self.anchor + self.unit * self.at(np.array([s])).d[0]

    def at(self, s: Array) -> Kinematics:
        equation, x, scales, series, reach, _ = self.opening
        times, places = np.unique(s / scales.pace, return_inverse=True)
        early = int(times.searchsorted(reach, side="right"))
        states = self.opening.states(times[:early])[:, :2]
        if early < len(times):
            with self.opening.loaded() as stepper:
                later = stepper.sample(np.concatenate([[reach], times[early:]]))
            states = np.concatenate([states, later[1:]])
        states = states[places] * (scales.unit / self.unit)
        d, v = states[:, 0] * (scales.pace / QUIET), states[:, 1]
        g, Hv = equation.forces_along(x + self.unit * d, v, self.unit)
        a = equation.acceleration(s[:, None], v, g, Hv)
        a[s == 0] = series[1, 1] * (scales.unit / self.unit / scales.pace)
        return Kinematics(d, v, a, g)


def taylor_leg(
    equation: Equation, x: Array, v: Array, rule: Rule, limit: float
) -> TaylorLeg | None:
    """The leg from x until its restart or the time ``limit``; ``None`` if it is declined."""
    objective = equation.objective
    if objective.program is None or isinstance(rule, CustomRule) or not compiled.available():
        return None
    opening = _open(equation, x, v, limit)
    if opening is None:
        return None
    pace, unit, noise = opening.scales.pace, opening.scales.unit, opening.noise
    for floor in _FLOORS:
        error = floor + _MARGIN * noise * pace / unit
        try:
            return _attempt(opening, rule, limit, error) if error <= _MOST_NOISE else None
        except _Noisier:  # ∇φ may cancel inside, as exp x − 1 does near 0. So measure its noise.
            noise = equation.accuracy(Instant(0.0, x, v, unit, pace)).gradient_noise
    return None


def _open(equation: Equation, x: Array, v: Array, limit: float) -> _Opening | None:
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
    return _Opening(equation, x, scales, series, reach, noise)


class _Noisier(Exception):
    """∇φ has strayed from the integral of ∇²φ x' by more than its supposed error."""


def _attempt(opening: _Opening, rule: Rule, limit: float, error: float) -> TaylorLeg | None:
    """The leg, if the scaled force F is right to within ``error``."""
    equation, x, (alpha, *_, pace, unit) = opening[:3]
    with opening.loaded() as stepper:
        restarts = stepper.advance(_event(rule, alpha, -error), limit / pace, MAX_STEPS)
        latest = min(stepper.time * (1 + MAX_DOUBT), limit / pace)
        clear = restarts is False or (restarts and stepper.advance(_event(rule, alpha), latest, 99))
        time, ((D, V, G), mean_square, _) = stepper.time, stepper.read()
        if clear and restarts:
            clear = stepper.advance(_event(rule, alpha, error), latest, 99)
        missed, steps = stepper.read()[2], stepper.steps
    equation.evaluations += steps
    if not clear or missed:
        return None
    last = x + unit * pace / QUIET * D
    stray = norm(G - equation.objective.gradient(last) * (pace / unit))
    if not (stray <= error and mean_square <= error * error):
        raise _Noisier
    # A force that is off by `error` moves V by at most about error·τ/(α + 1) from rest.
    speed, end = norm(V), time * pace if restarts else limit
    if not error * time <= _MOST_ERROR * (alpha + 1) * speed:
        return None
    error_v = error * time / (alpha + 1) / speed
    error_d = error_v * end + EPSILON * norm(last) / (unit * speed)
    errors = Errors(error_d, error_v, error / (pace * speed), error / (pace * speed))
    return TaylorLeg(opening, end, bool(restarts), last, unit * speed, errors)


def _event(rule: Rule, alpha: float, error: float = 0.0) -> Event:
    """The criterion, moved by more than a force that is off by ``error`` can move it.

    That is about 2|V|·|error|, which is at most (δ|V|² + (τ·error)²/δ)/τ for any δ > 0.
    """
    if rule is None:
        return Event()
    delta = math.copysign(1e-9, error) + 5 * error if error else 0.0
    by_time = error * error / delta if error else 0.0
    if isinstance(rule, SpeedRule):
        return Event(1.0, 0.0, rule.lam * alpha + delta, by_time)
    assert isinstance(rule, FunctionRule)
    return Event(0.0, 1.0, delta, by_time)
