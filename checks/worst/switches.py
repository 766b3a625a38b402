"""The search for the worst schedule: at which times should the curvature switch?

The curvature enters the equation linearly. By Pontryagin's principle, a worst choice of it then
jumps between its bounds μ and L. The exceptions are a ride, and a singular arc, on which a small
change of the curvature has no effect to first order. For T the worst schedules are known, and
``schedule`` has them. For the loss and the rate we search over "L, then μ, then L or a spike":

- L at first takes some of the gradient away while the motion is still slow, so φ falls less.
- μ then keeps the gradient up, and the gap with it, while time passes.
- L at last sets off the restart.

The tests check that two more switches give no worse a leg.
"""

import math
from collections.abc import Callable, Iterable
from typing import Any

import numpy as np
from scipy.optimize import minimize, minimize_scalar

from checks.worst.arcs import Event
from checks.worst.goals import Goal
from checks.worst.schedule import SHORT, Schedule, ScheduledLeg, follow, long
from numerics.parameters import Doubles

CLEARANCE = 5e-4
"""How far above zero the longest leg's ride keeps the criterion: see ``arcs.least_criterion``. This
shortens T by up to 0.1%. With half of it, the spline that follows the ride needs 25% more knots."""
_BRIEF = 4e-3
"""A first stage shorter than this share of the least T is left out.

It would change the loss by about the square of that share, and cost the witness two more knots.
"""


def best_schedule(p: Doubles, goal: Goal) -> Schedule:
    """The worst for this goal, to about 1e-4. Raises ``OutOfReach``."""
    if goal is Goal.LEAST_T:
        return SHORT
    if goal is Goal.GREATEST_T:
        return long(CLEARANCE)
    return worst_two_switches(p, lambda leg: goal.badness(leg.T, leg.log_ratio))


def worst_two_switches(p: Doubles, badness: Callable[[ScheduledLeg], float]) -> Schedule:
    """The schedule "L, then μ, then L or a spike" whose leg has the greatest ``badness``.

    The unknowns are the time of the first switch, and the logarithm of the time of the second, both
    in units of the least T. The second may be infinite, and then a spike ends the leg. Once the
    second switch comes after the spike it has no effect, and a search would stall on that flat
    ground. So the two endings are searched apart.
    """
    least_T = follow(p, SHORT).T

    def schedule(first: float, log_second: float) -> Schedule:
        """L until the first switch, μ until the second, and a spike as soon as one will do."""
        second_switch = least_T * math.exp(min(log_second, 100))
        first_switch = min(least_T * first, second_switch) if first > _BRIEF else 0.0
        return Schedule((first_switch, second_switch), spike_from=0.0)

    def cost(unknowns: Iterable[float]) -> float:
        return -badness(follow(p, schedule(*unknowns)))

    # With a spike at the end. The best time to leave L comes before the least T, or near it.
    best_first = minimize_scalar(
        lambda first: cost((first, math.inf)), bounds=(0, 1.2), options={"xatol": 1e-2}
    ).x
    candidates: list[tuple[float, ...]] = [(best_first, math.inf), (0.0, math.inf)]

    # With L at the end, which must begin before the spike would come. A scan of the second switch
    # from 0.3 times the least T up to there gives a guess. Nelder and Mead's method then moves both
    # switches, unless even the guess is so late that the spike comes first.
    log_latest = math.log(follow(p, schedule(0.0, math.inf)).T / least_T)
    scan = np.linspace(-1.2, log_latest - 0.02, 12).tolist()
    guess = min(((0.05, log_second) for log_second in scan), key=cost)
    if follow(p, schedule(*guess)).arcs[-1].event is not Event.SPIKE:
        simplex = np.add(guess, [[0.0, 0.0], [0.1, 0.0], [0.0, -0.1]])
        options: Any = {"initial_simplex": simplex, "xatol": 2e-2, "fatol": 1e-4, "maxfev": 60}
        refined = minimize(cost, guess, method="Nelder-Mead", options=options)
        candidates.append(tuple(refined.x.tolist()))
    return schedule(*min(candidates, key=cost))
