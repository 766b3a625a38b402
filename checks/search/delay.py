"""A bad first leg, put off until a later leg.

Every leg starts from rest, so leg 5 is as bad as a worst first leg if leg 4 ends just where that
one starts. The function stays as it is. Only the start is moved back, one leg at a time.
"""

import math
from dataclasses import replace
from functools import partial
from itertools import pairwise

import numpy as np
from scipy.optimize import brentq

from checks.examples.case import Case, decimal, decimals
from checks.families.switching import SwitchingFunction
from numerics.arrays import Array
from numerics.objectives.quadratic import Quadratic
from numerics.simulator.engines import run_scheme
from numerics.simulator.scheme import Scheme, Stop
from numerics.simulator.trajectory import Status
from theory.arithmetic import to_float

_DIGITS = 14
"""Of the new start. The legs before the bad one may magnify its rounding a million times."""
_FURTHEST = 1e60
"""By this factor the start may move out. Its square then stays well within the doubles."""
_BRACKETS = 12
"""The times at which the sign of a criterion is read, before its root is sought."""
_NEWTON_STEPS = 40
"""The most for one leg. A few are usual, since far out each term is almost a parabola. But a term
that starts on a step of its curvature moves out only a little at a time, and takes many more."""
_DIFFERENCE = 1e-5
"""The share by which a start is moved, to see how the motion depends on it."""


def delayed(case: Case, leg: int) -> Case | None:
    """The same function, from a start whose leg number ``leg`` is the first leg of ``case``.

    ``case`` is a switching function, a quadratic or a separable function. The result is ``None`` if
    no such start is found. It is not simulated to be sure.
    """
    if case.ends_at_minimiser:
        return None
    try:
        if isinstance(case.function, SwitchingFunction):
            x0 = (decimal(_further_out(case, case.function, leg - 1), _DIGITS),)
        else:
            start = case.start
            for _ in range(leg - 1):
                start = _one_leg_before(case, start)
            x0 = decimals(start, _DIGITS)
    except _NoStart:
        return None
    return Case.from_lists(case.parameters, case.family, replace(case.lists, x0=x0).rescaled())


class _NoStart(Exception):
    """No leg was found that ends at the place that is wanted."""


def _further_out(case: Case, function: SwitchingFunction, legs: int) -> float:
    """Past its last knot the function is a parabola, where each leg lowers the gradient alike.

    If each leg halves it, then the start three legs earlier has 8 times the gradient.
    """
    curvature = to_float(function.curvatures[-1])
    log_ratio = _leg_on_a_parabola(case, curvature)[1]
    log_growth = -legs * log_ratio / 2  # The gap is proportional to the square of the gradient.
    if function.x0[0] < function.knots[-1] or not log_growth < math.log(_FURTHEST):
        raise _NoStart
    gradient = case.objective.gradient(case.start)[0]
    return float(case.start[0] + math.expm1(log_growth) * gradient / curvature)


def _leg_on_a_parabola(case: Case, curvature: float) -> tuple[float, float]:
    """Its time, and the logarithm of its ratio."""
    run = run_scheme(Quadratic([curvature]), np.ones(1), Scheme(case.doubles), Stop(restarts=1))
    if not len(run.durations):
        raise _NoStart
    return float(run.durations[0]), float(run.log_ratios[0])


def _one_leg_before(case: Case, end: Array) -> Array:
    """The start whose first leg ends at ``end``, on a sum of functions of one variable.

    On a quadratic the motion is linear in its start, so one step of Newton's method is exact.
    """
    phi = case.objective
    fastest = _leg_on_a_parabola(case, phi.L or case.doubles.L)[0]
    slowest = _leg_on_a_parabola(case, phi.mu or case.doubles.mu)[0]
    start, T = end, 2 * fastest
    for _ in range(_NEWTON_STEPS):
        # A long motion is costly, so it is followed only a little past the last T if that will do.
        until = 1.5 * T
        while (found := _newton_step(case, end, start, fastest / 2, until)) is None:
            if until > 2 * slowest:
                raise _NoStart
            until *= 2
        previous, (start, T) = start, found
        if not (np.abs(start) < _FURTHEST).all():
            break
        if case.function.is_quadratic or np.allclose(start, previous, rtol=1e-6, atol=0):
            return start
    raise _NoStart


def _newton_step(
    case: Case, end: Array, guess: Array, earliest: float, latest: float
) -> tuple[Array, float] | None:
    """The start that we want and its T, if the motion were affine in its start near ``guess``.

    Between restarts each variable moves by itself. So for any time T, each has a start of its own
    from which it reaches ``end`` at T. We want the T at which those starts together also restart.

    For a short T their criterion is still positive. As T grows, the fastest variable comes to
    arrive next to its minimiser from wherever it starts. To arrive at ``end`` it must then start
    further and further out, until it rules the criterion and makes it negative. In between lies a
    root. The result is ``None`` if that is not between the two times.
    """
    motion = _AffineMotion(case, guess, until=latest)
    criterion = partial(motion.criterion, end)
    for early, late in pairwise(np.geomspace(earliest, latest, _BRACKETS).tolist()):
        if criterion(late) <= 0 < criterion(early):
            T = brentq(criterion, early, late, xtol=1e-14 * early, disp=False)
            return guess + motion.correction(end, T), T
    return None


class _AffineMotion:
    """The motion without restarts from one start, and its derivative with respect to that start."""

    def __init__(self, case: Case, start: Array, until: float) -> None:
        self._doubles, self._overshoots = case.doubles, not case.setting.decreases
        self._shift = start if case.function.is_quadratic else _DIFFERENCE * start
        scheme, stop = Scheme(case.doubles, None), Stop(t_end=until)
        self._runs = [
            run_scheme(case.objective, x, scheme, stop) for x in (start, start + self._shift)
        ]
        if any(run.status is not Status.TIME for run in self._runs):
            raise _NoStart

    def correction(self, end: Array, T: float) -> Array:
        """What to add to the start, so that the motion is at ``end`` at the time T."""
        x, slope = self._with_slope("position", np.array([T]))
        return np.asarray((end - x[0]) / slope[0])

    def criterion(self, end: Array, T: float) -> float:
        """At the time T from the corrected start, times T/|x′|².

        It counts as negative once a further start would bring some variable less far, which on a
        quadratic means that a mode has passed its minimiser.

        At β = 0 and λ = 1 the leg lasts while φ falls, so it can end only after a mode has passed
        its minimiser. The criterion then rises from −∞ as T grows, until a second mode passes. We
        turn its sign, so that the root that we want is again one from positive to negative.
        """
        _, slopes = self._with_slope("position", np.linspace(0, T, 33)[1:])
        passed, to_pass = int((slopes <= 0).any(axis=0).sum()), int(self._overshoots)
        if passed != to_pass:
            return 1.0 if passed < to_pass else -1.0
        correction = self.correction(end, T)
        v = self._corrected("velocity", T, correction)
        acceleration = self._corrected("acceleration", T, correction)
        criterion = T * (acceleration @ v) / (v @ v) + self._doubles.lam * self._doubles.alpha
        return float(-criterion if self._overshoots else criterion)

    def _corrected(self, quantity: str, T: float, correction: Array) -> Array:
        """A part of the state at the time T, if ``correction`` is added to the start."""
        value, slope = self._with_slope(quantity, np.array([T]))
        return np.asarray(value[0] + slope[0] * correction)

    def _with_slope(self, quantity: str, t: Array) -> tuple[Array, Array]:
        """A part of the state at m times, and its derivative. Both have the shape (m, n)."""
        value, shifted = (getattr(run.leg(0, t), quantity) for run in self._runs)
        return value, (shifted - value) / self._shift
