"""A whole leg in compiled code, for an objective that has a ``Program``.

This path takes the easy legs, about a hundred times as fast as SciPy's, and judges none of the
hard ones. It declines a leg that is stiff, noisy, nearly tangent or not smooth, and SciPy's path
then follows that leg and gives the verdict.

The zero is found three times: with the criterion lowered by a bound on its error, as it is, and
raised by that bound. As on SciPy's path, it counts only if those lie close together.
"""

import math
from dataclasses import dataclass, replace

import numpy as np

from numerics.arrays import EPSILON, Array
from numerics.objectives.objective import Objective
from numerics.simulator.flow import compiled
from numerics.simulator.flow.compiled import QUIET, CriterionTerms
from numerics.simulator.flow.equation import Equation, Instant
from numerics.simulator.flow.first_zero import MAX_DOUBT
from numerics.simulator.flow.linear import norm
from numerics.simulator.flow.opening import Opening, open_leg
from numerics.simulator.flow.panel import Errors, Kinematics, Panel
from numerics.simulator.scheme import CustomRule, Rule, Scheme

MAX_STEPS = 20_000
"""A step of a stiff leg lasts about 9/(βL). So many cost about as much as SciPy's implicit leg."""
_MAX_TRIES = 40
"""So many parts are tried for one leg. One that fades for ever uses them up, and goes to SciPy."""
_SAFETY_FACTOR = 30
"""The error of the force is taken to be this many times its typical rounding."""
_FLOORS = (1e-13, 1e-11)
"""The least error of the force, relative to its first size, in the first and second attempt."""
_MOST_NOISE = 1e-7
"""The greatest relative error of the force. A noisier leg is so near the end of its run that
SciPy's path should decide."""
_MOST_ERROR = 1e-6
"""The greatest relative error of a part's last velocity, as the error of the force bounds it. The
real error is far smaller."""


@dataclass(frozen=True, eq=False)
class TaylorPart:
    """A leg from the time ``begin`` to ``end``: as a rule, all of it.

    A leg is split where its motion has faded too far for the scales that it began with, or before
    a sharp turn of φ. A part keeps no steps, and is integrated again for each request.
    """

    opening: Opening
    begin: float
    end: float
    restarts: bool
    """It ends by the rule, and not at a limit of time."""
    x: Array
    v: Array
    g: Array
    """The state and ∇φ at ``end``."""
    unit: float
    errors: Errors

    @property
    def anchor(self) -> Array:
        return self.opening.x

    def position(self, s: float) -> Array:
        return self.x if s == self.end else self.anchor + self.unit * self.at(np.array([s])).d[0]

    def at(self, s: Array) -> Kinematics:
        """As ``Panel.at``. The series gives the earliest times, and the integrator the others."""
        equation, x, scales, series, reach, _ = self.opening
        s = s - self.begin
        times, places = np.unique(s / scales.time_scale, return_inverse=True)
        early = int(times.searchsorted(reach, side="right"))
        states = self.opening.states(times[:early])[:, :2]
        if early < len(times):
            stepper = self.opening.loaded()
            later = stepper.sample(np.concatenate([[reach], times[early:]]))
            states = np.concatenate([states, later[1:]])
        states = states[places] * (scales.unit / self.unit)
        d, v = states[:, 0] * (scales.time_scale / QUIET), states[:, 1]
        g, Hv = equation.forces_along(x + self.unit * d, v, self.unit)
        a = equation.acceleration(s[:, None], v, g, Hv)
        a[s == 0] = series[1, 1] * (scales.unit / self.unit / scales.time_scale)
        return Kinematics(d, v, a, g)


Part = Panel | TaylorPart
"""A stretch of a leg from either path. It lasts until ``end``, and x = anchor + unit · d."""


class _TooLong(Exception):
    """A part of the length in its argument cannot be trusted, but a shorter one may be."""


class _Mismatch(_TooLong):
    """∇φ differs from the integral of ∇²φ x': by noise, or since a step jumped over a bump."""


def can_compile(objective: Objective, rule: Rule) -> bool:
    compiles = objective.program is not None and not isinstance(rule, CustomRule)
    return compiles and compiled.available()


def taylor_leg(
    equation: Equation, x: Array, v: Array, g: Array, limit: float
) -> list[TaylorPart] | None:
    """One leg in compiled code. If a part of it cannot be trusted, half of that is tried.

    Parameters
    ----------
    equation : Equation
    x, v, g : ndarray, shape (n,)
        The position, the velocity and ∇φ at the start.
    limit : float
        The leg ends at this time since it began, if it has not restarted.

    Returns
    -------
    list of TaylorPart, or None
        The parts in order of time, or ``None`` if the leg is left to SciPy.
    """
    parts: list[TaylorPart] = []
    begin, span = 0.0, limit
    for _ in range(_MAX_TRIES):
        later = replace(equation, clock=equation.clock + begin) if begin else equation
        end = min(begin + span, limit)
        try:
            opening = open_leg(later, x, v, g, end - begin)
            part = None if opening is None else _part(opening, v, begin, end)
        except _TooLong as trouble:
            span = trouble.args[0] / 2
            continue
        finally:
            equation.evaluations = later.evaluations
        if part is None:
            break
        parts.append(part)
        if part.restarts or part.end == limit:
            return parts
        x, v, g, begin, span = part.x, part.v, part.g, part.end, 2 * span
    return None


def _part(opening: Opening, v: Array, begin: float, end: float) -> TaylorPart | None:
    """``_attempt``, and once more if ∇φ seems noisy. ``v``, of shape (n,), is the first x'."""
    try:
        return _attempt(opening, begin, end, _FLOORS[0], opening.noise)
    except _Mismatch:  # ∇φ may cancel inside, as exp x − 1 does near 0. So measure its noise.
        start = Instant(0.0, opening.x, v, opening.scales.unit, opening.scales.time_scale)
        noise = opening.equation.accuracy(start).gradient_noise
        return _attempt(opening, begin, end, _FLOORS[1], noise)


def _attempt(
    opening: Opening, begin: float, end: float, floor: float, noise: float
) -> TaylorPart | None:
    """The part from ``begin`` to its restart or to ``end``; ``None`` if SciPy must decide.

    The force is taken to be off by a multiple of ``noise``, the rounding of ∇φ, and by the share
    ``floor`` of its first size. The integrator runs until the criterion is down to its error, on to
    its zero, and on to minus its error. The restart is clear if these three come close together.

    Raises ``_TooLong`` if a shorter part may succeed where this one does not.
    """
    equation, x, scales = opening.equation, opening.x, opening.scales
    alpha, time_scale, unit = scales.alpha, scales.time_scale, scales.unit
    noise *= _SAFETY_FACTOR * time_scale / unit
    if not (error := floor + noise) <= _MOST_NOISE:
        return None
    limit = (end - begin) / time_scale
    stepper = opening.loaded()
    restarts = stepper.advance(_event(equation.scheme, -error), limit, MAX_STEPS)
    latest = min(stepper.time * (1 + MAX_DOUBT), limit)
    clear = not restarts or stepper.advance(_event(equation.scheme), latest, MAX_STEPS)
    time, (D, V, G) = stepper.time, stepper.state()
    if restarts and clear:
        clear = stepper.advance(_event(equation.scheme, error), latest, MAX_STEPS)
    mean_square, missed = stepper.monitors()
    equation.evaluations += stepper.steps
    if restarts is None:
        return None
    # Against the drag α/t, a force that is off by `error` moves V by about error·τ/(α + 1).
    force, length = norm(G), time * time_scale
    speed = max(norm(V), force, error)
    error_v = error * time / (alpha + 1) / speed
    # If the restart is not clear, a part that ends before the motion has faded may yet settle it.
    most_error = _MOST_ERROR if clear else max(1e3 * error, 1e-9)
    if missed or error_v > most_error:
        raise _TooLong(length)
    if not clear:
        return None
    last = x + unit * time_scale / QUIET * D
    g = equation.objective.gradient(last)
    mismatch = norm(G - g * (time_scale / unit))
    # On a short part F is far below 1, and a bump must still be measured against F.
    allowed = noise + floor * min(max(norm(opening.series[2, 0]), force), 1.0)
    if not (mismatch <= allowed and mean_square <= allowed * allowed):
        raise _Mismatch(length)
    error_d = error_v * length + EPSILON * norm(last) / (unit * speed)
    errors = Errors(error_d, error_v, error / (time_scale * speed), error / (time_scale * speed))
    end = begin + length if restarts else end
    return TaylorPart(opening, begin, end, restarts, last, unit * V, g, unit * speed, errors)


def _event(scheme: Scheme, error: float = 0.0) -> CriterionTerms:
    """The criterion, moved by more than a force that is off by ``error`` can move it.

    That is about 2|V|·|error|, which is at most (δ|V|² + (τ·error)²/δ)/τ for any δ > 0.
    """
    if scheme.rule is None:
        return CriterionTerms()
    by_a, by_g, by_v = scheme.terms
    delta = math.copysign(1e-9, error) + 5 * error if error else 0.0
    return CriterionTerms(by_a, by_g, by_v + delta, error * error / delta if error else 0.0)
