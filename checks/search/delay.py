"""A bad first leg, put off until a later leg.

Every leg starts from rest, so leg 5 is as bad as a worst first leg if leg 4 ends just where that
one starts. The function stays as it is. Only the start is moved back, one leg at a time.
"""

import math
from dataclasses import replace
from itertools import pairwise

import numpy as np
from scipy.optimize import brentq

from checks.examples.case import Case, decimal, decimals
from checks.families.switching import SwitchingFunction
from numerics.arrays import Array
from numerics.objectives.quadratic import Quadratic
from numerics.simulator.engines import run_scheme
from numerics.simulator.scheme import Scheme, Stop
from theory.arithmetic import to_float

_DIGITS = 14
"""Of the new start. The legs before the bad one may magnify its rounding a million times."""
_FURTHEST = 1e60
"""By this factor the start may move out. Its square then stays well within the doubles."""
_BRACKETS = 12
"""The times at which the sign of a criterion is read, before its root is sought."""


def delayed(case: Case, leg: int) -> Case | None:
    """The same function, from a start whose leg number ``leg`` is the first leg of ``case``.

    ``case`` is a switching function or a quadratic. The result is ``None`` if no such start is
    found. It is not simulated to be sure.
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
    """The start on a quadratic whose first leg ends at ``end``.

    Mode i moves as uᵢ(t) times its start, so the start endᵢ/uᵢ(T) reaches ``end`` at the time T.
    We want the T at which that start also restarts. For a short T its criterion is still positive.
    As the fastest uᵢ(T) falls towards 0, that mode must start further and further out, until it
    rules the criterion and makes it negative. In between lies a root.
    """
    slowest = _leg_on_a_parabola(case, case.curvatures.min())[0]
    fastest = _leg_on_a_parabola(case, case.curvatures.max())[0]
    scheme = Scheme(case.doubles, None)
    run = run_scheme(case.objective, np.ones(len(end)), scheme, Stop(t_end=2 * slowest))

    def criterion(T: float) -> float:
        """Times T/|x′|². It counts as negative once a mode has passed its minimiser."""
        modes = run.leg(0, np.linspace(0, T, 33)[1:])
        if (modes.position <= 0).any():
            return -1.0
        start = end / modes.position[-1]
        v, acceleration = start * modes.velocity[-1], start * modes.acceleration[-1]
        return float(T * (acceleration @ v) / (v @ v) + case.doubles.lam * case.doubles.alpha)

    for early, late in pairwise(np.geomspace(fastest / 2, 1.9 * slowest, _BRACKETS).tolist()):
        if criterion(late) <= 0 < criterion(early):
            T = brentq(criterion, early, late, xtol=1e-14 * early, disp=False)
            u = run.position(T)
            if (np.abs(end) < _FURTHEST * u).all():
                return np.asarray(end / u)
            break
    raise _NoStart
