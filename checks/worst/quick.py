"""Bad cases in milliseconds, for the search of ``check`` to start from."""

import math
from collections.abc import Sequence
from contextlib import suppress

from checks.examples.case import Case, in_doubles
from checks.worst.arcs import OutOfReach
from checks.worst.goals import Goal, normalised, within_reach
from checks.worst.quadratics import ROUGH, QuadraticSearch
from checks.worst.schedule import SHORT, TURN, Schedule, follow
from checks.worst.shaping import LATENESS, shape
from checks.worst.sums import longest_sum
from checks.worst.switches import best_schedule
from numerics.parameters import Doubles
from theory.setting import Setting


def quick_quadratic(setting: Setting, goal: Goal) -> Case | None:
    """Nearly the worst quadratic for this goal; ``None`` past the limits of ``worst``."""
    reachable = within_reach(in_doubles(setting))
    return QuadraticSearch(setting, ROUGH).worst(goal).case if reachable else None


def quick_switching(setting: Setting, goal: Goal, lateness: float = LATENESS) -> Case | None:
    """The worst function of one variable; ``None`` if L = μ, or past the limits of ``worst``."""
    if p := _reachable(setting):
        with suppress(OutOfReach):
            return _case(setting, p, best_schedule(p, goal), lateness)
    return None


def separable_case(setting: Setting) -> Case | None:
    """The separable function with the longest leg, if it beats the rest. This one takes seconds."""
    witness = longest_sum(setting) if _reachable(setting) else None
    return witness.case if witness else None


def switching_case(setting: Setting, u: Sequence[float]) -> Case | None:
    """A switching function for each point of the cube [0, 1]⁶, or ``None`` as above.

    u[0] picks the kind: up to 0.4 it ends in a spike, up to 0.7 it ends by itself, and beyond
    that it rides. u[1] to u[3] are the times of the switches, u[4] is the time from which the
    spike may come, and u[5] is how far the function keeps from its limit, the thinnest at 0.
    """
    if not (p := _reachable(setting)):
        return None
    kind, *places, late, blunt = u
    with suppress(OutOfReach):
        least, slow = follow(p, SHORT).T, follow(p, Schedule((0.0,))).T

        def time(place: float) -> float:
            """Evenly in the logarithm, from well before the least T to that of the mode of μ."""
            return float(least / 10 * (10 * slow / least) ** place)

        if kind > 0.7:
            end = TURN if places[0] < 0.5 else 3 * time(2 * places[0] - 1)
            schedule = Schedule((end,), margin=3e-3 * 30**blunt)
        else:
            switches = sorted(
                time(1.5 * place - 0.25) if place > 1 / 6 else 0.0 for place in places
            )
            schedule = Schedule(tuple(switches), time(late) if kind < 0.4 else math.inf)
        return _case(setting, p, schedule, 1e-3 * 50**blunt)
    return None


def _reachable(setting: Setting) -> Doubles | None:
    p = in_doubles(setting)
    return normalised(p) if within_reach(p) and p.L > p.mu * (1 + 1e-9) else None


def _case(setting: Setting, p: Doubles, schedule: Schedule, lateness: float) -> Case | None:
    return shape(setting, p, follow(p, schedule), schedule.margin, lateness)
