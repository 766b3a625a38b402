"""Bad cases in milliseconds, for the search of ``check`` to start from.

They come from the same searches as the witnesses, with less effort. The caller gets the example
alone, since ``check`` judges each one itself. `switching_case` searches nothing: it is how the
family "switching" is drawn, so that random examples have spikes and rides too.
"""

import math
from collections.abc import Sequence
from contextlib import suppress

from checks.examples.case import Case, in_doubles
from checks.worst.arcs import OutOfReach
from checks.worst.goals import Goal, curvature_can_vary, normalised, within_reach
from checks.worst.mixtures import ROUGH
from checks.worst.quadratics import QuadraticSearch
from checks.worst.schedule import SHORT, TURN, Schedule, follow
from checks.worst.shaping import LATENESS, shape
from checks.worst.sums import longest_sum
from checks.worst.switches import best_schedule
from numerics.parameters import Doubles
from theory.setting import Setting

_SPIKES_BELOW, _RIDES_ABOVE = 0.4, 0.7
"""The first coordinate of `switching_case` picks how a leg ends, by these two limits."""


def quick_quadratic(setting: Setting, goal: Goal) -> Case | None:
    """Nearly the worst quadratic for this goal; ``None`` past the limits of ``worst``."""
    if not within_reach(in_doubles(setting)):
        return None
    return QuadraticSearch(setting, ROUGH).worst(goal).case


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
    if p := _reachable(setting):
        *others, thickness = u
        with suppress(OutOfReach):
            schedule = _drawn_schedule(p, others, thickness)
            return _case(setting, p, schedule, lateness=1e-3 * 50**thickness)
    return None


def _drawn_schedule(p: Doubles, u: Sequence[float], thickness: float) -> Schedule:
    """``u`` has the first five coordinates of `switching_case`, and ``thickness`` is the last."""
    kind, *switch_places, spike_place = u
    least_T = follow(p, SHORT).T
    T_of_mu = follow(p, Schedule((0.0,))).T

    def time(place: float) -> float:
        """Evenly in the logarithm: a tenth of the least T at 0, and the T of μx²/2 at 1."""
        return float(least_T / 10 * (10 * T_of_mu / least_T) ** place)

    if kind > _RIDES_ABOVE:
        # Half of the rides go on until the turn, as the longest leg does. The others stop early.
        place = switch_places[0]
        end = TURN if place < 0.5 else 3 * time(2 * place - 1)
        return Schedule((end,), clearance=3e-3 * 30**thickness)
    # The first sixth of a coordinate gives the time 0, so that fewer switches are drawn often.
    switches = [time(1.5 * place - 0.25) if place > 1 / 6 else 0.0 for place in switch_places]
    spike_from = time(spike_place) if kind < _SPIKES_BELOW else math.inf
    return Schedule(tuple(sorted(switches)), spike_from)


def _reachable(setting: Setting) -> Doubles | None:
    """The setting with μ = 1, if functions other than quadratics can be searched there."""
    p = in_doubles(setting)
    return normalised(p) if within_reach(p) and curvature_can_vary(p) else None


def _case(setting: Setting, p: Doubles, schedule: Schedule, lateness: float) -> Case | None:
    return shape(setting, p, follow(p, schedule), schedule.clearance, lateness)
