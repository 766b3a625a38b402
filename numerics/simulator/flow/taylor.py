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
_OPENING = 2.0**-27
"""The share of the pace that the series covers: the first term left out is its square."""
_MARGIN = 30
"""The error of the force is taken to be this many times its typical rounding."""
_FLOORS = (1e-13, 1e-11)
"""The least error of the force, relative to its first size, in the first and second attempt."""
_MOST_NOISE = 1e-7
"""Of the force. A noisier leg is so near the end of its run that SciPy's path should decide."""
_MOST_ERROR = 1e-6
"""Of the last velocity, by the bound on the force's error. The real error is far smaller."""


class _Opening(NamedTuple):
    """A leg's scales, and the first terms of its series."""

    equation: Equation
    x: Array
    scales: Scales
    series: Array
    """The coefficients of 1, τ and τ² in D, V and F: shape (3, n, 3)."""

    def loaded(self, time: float) -> AbstractContextManager[Stepper]:
        program = self.equation.objective.program
        assert program is not None
        state = self.series @ (1.0, time, time * time)
        return compiled.loaded(program, self.x, self.scales, time, state)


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
        equation, x, scales, series = self.opening
        times, places = np.unique(s / scales.pace, return_inverse=True)
        early = int(times.searchsorted(_OPENING, side="right"))
        states = np.moveaxis(series[:2] @ times[:early] ** np.arange(3)[:, None], 2, 0)
        if early < len(times):
            with self.opening.loaded(_OPENING) as stepper:
                later = stepper.sample(np.concatenate([[_OPENING], times[early:]]))
            states = np.concatenate([states, later[1:]])
        states = states[places] * (scales.unit / self.unit)
        d, v = states[:, 0] * (scales.pace / QUIET), states[:, 1]
        g, Hv = equation.forces_along(x + self.unit * d, v, self.unit)
        a = equation.acceleration(s[:, None], v, g, Hv)
        a[s == 0] = series[1, :, 1] * (scales.unit / self.unit / scales.pace)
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
    pace, unit = opening.scales[-2:]
    noise = norm(equation.gradient_rounding(x))
    for floor in _FLOORS:
        error = floor + _MARGIN * noise * pace / unit
        try:
            return _attempt(opening, rule, limit, error) if error <= _MOST_NOISE else None
        except _Noisier:  # ∇φ may cancel inside, as exp x − 1 does near 0. So measure its noise.
            noise = equation.accuracy(Instant(0.0, x, v, unit, pace)).gradient_noise
    return None


def _open(equation: Equation, x: Array, v: Array, limit: float) -> _Opening | None:
    objective, d, clock = equation.objective, equation.dynamics, equation.clock
    pace = min(equation.first_pace(x, v, objective.L), limit)
    g = objective.gradient(x)
    v = v if clock else equation.regular_velocity(g)
    unit = max(norm(v), pace * norm(g))
    if not (1e-250 < unit < 1e250 and 1e-100 < pace < 1e100):
        return None
    V, F = v / unit, g * (pace / unit)
    HV = objective.hvp(x, V) if d.r or clock else V
    A = equation.first_acceleration(V, g / unit, HV) * pace
    series = np.zeros((3, len(x), 3))
    series[0, :, 1], series[0, :, 2] = QUIET * V, QUIET / 2 * A
    series[1, :, 0], series[1, :, 1] = V, A
    series[2, :, 0], series[2, :, 1] = F, pace * pace * HV
    scales = Scales(d.alpha, d.beta, d.gamma, d.r / pace, clock / pace, pace, unit)
    return _Opening(equation, x, scales, series)


class _Noisier(Exception):
    """∇φ has strayed from the integral of ∇²φ x' by more than its supposed error."""


def _attempt(opening: _Opening, rule: Rule, limit: float, error: float) -> TaylorLeg | None:
    """The leg, if the scaled force F is right to within ``error``."""
    equation, x, (alpha, *_, pace, unit), _ = opening
    with opening.loaded(_OPENING) as stepper:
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
    """θ times the criterion, moved by more than a force that is off by ``error`` can move it.

    That is about 2τ|V|·|error|, which is at most δ|V|² + (τ·error)²/δ for any δ > 0.
    """
    if rule is None:
        return Event()
    delta = math.copysign(1e-9, error) + 5 * error if error else 0.0
    by_time = error * error / delta if error else 0.0
    if isinstance(rule, SpeedRule):
        return Event(1.0, 0.0, rule.lam * alpha + delta, by_time)
    assert isinstance(rule, FunctionRule)
    return Event(0.0, 1.0, delta, by_time)
