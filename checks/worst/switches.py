"""The search over the times at which the curvature switches. Units make μ = 1.

The curvature enters the equation linearly, so by Pontryagin's principle a worst one takes the
values μ and L, unless it rides the criterion or a singular arc. For T the best schedules are known.
For the loss and the rate we search over "L, then μ, then L or a spike". Two more switches gained
nothing in any setting tried; the tests hold that.
"""

import math
from collections.abc import Iterable
from typing import Any

import numpy as np
from scipy.optimize import minimize, minimize_scalar

from checks.worst.arcs import Event
from checks.worst.goals import Goal
from checks.worst.schedule import SHORT, Schedule, follow, long
from numerics.parameters import Doubles

MARGIN = 5e-4
"""Of a riding criterion. It costs up to 1e-3 of T, and half of it needs 25% more knots."""
_BRIEF = 4e-3
"""A first stage shorter than this share of the least T changes the loss by about its square."""


def best_schedule(p: Doubles, goal: Goal) -> Schedule:
    """The worst for this goal, to about 1e-4. Raises ``OutOfReach``."""
    if goal in (Goal.LEAST_T, Goal.GREATEST_T):
        return SHORT if goal is Goal.LEAST_T else long(MARGIN)
    least = follow(p, SHORT).T

    def schedule(first: float, log_second: float) -> Schedule:
        second = least * math.exp(min(log_second, 100))
        return Schedule((min(least * first, second) if first > _BRIEF else 0.0, second), 0.0)

    def cost(u: Iterable[float]) -> float:
        course = follow(p, schedule(*u))
        return -goal.badness(course.T, course.log_ratio)

    # With a spike at the end. The best time to leave L comes before the least T, or near it.
    first = minimize_scalar(
        lambda x: cost((x, math.inf)), bounds=(0, 1.2), options={"xatol": 1e-2}
    ).x
    found: list[tuple[float, ...]] = [(first, math.inf), (0.0, math.inf)]
    # With L at the end, which must begin before the spike would come.
    latest = math.log(follow(p, schedule(0.0, math.inf)).T / least)
    guess = min(((0.05, x) for x in np.linspace(-1.2, latest - 0.02, 12).tolist()), key=cost)
    if follow(p, schedule(*guess)).arcs[-1].event is not Event.SPIKE:
        simplex = np.add(guess, [[0.0, 0.0], [0.1, 0.0], [0.0, -0.1]])
        options: Any = {"initial_simplex": simplex, "xatol": 2e-2, "fatol": 1e-4, "maxfev": 60}
        found.append(tuple(minimize(cost, guess, method="Nelder-Mead", options=options).x.tolist()))
    return schedule(*min(found, key=cost))
