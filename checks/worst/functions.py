"""The worst cases over all functions: the worst of each family's, as the simulator sees them."""

import math
from contextlib import suppress

import sympy as sp

from checks.examples.case import Case, decimal, in_doubles
from checks.worst.arcs import OutOfReach
from checks.worst.goals import Goal, normalised
from checks.worst.quadratics import QuadraticSearch
from checks.worst.schedule import follow
from checks.worst.shaping import LATENESS, shape
from checks.worst.sums import longest_sum
from checks.worst.switches import best_schedule
from checks.worst.witness import ACCURACY, Quality, Witness, replay
from numerics.objectives.spike import SpikeSite
from theory.setting import Setting


def worst_function(setting: Setting, goal: Goal, quadratics: QuadraticSearch) -> Witness:
    """Of functions that are as bad as each other, the simplest."""
    switching, planned = _switching(setting, goal)
    found = [] if switching is None else [switching]
    if goal is Goal.LEAST_T and (spike := _spike(setting)):
        found.insert(0, spike)
    if goal is Goal.GREATEST_T and (summed := longest_sum(setting)):
        found.append(summed)
    found.insert(0, quadratics.worst(goal, switching))
    highest = max(each.badness(goal) for each in found)
    best = next(each for each in found if each.badness(goal) >= highest - ACCURACY / 10)
    if any(each.quality is Quality.HORIZON for each in found):
        return best._replace(quality=Quality.HORIZON)
    return best.unsure() if planned > best.badness(goal) + 2 * ACCURACY else best


def _switching(setting: Setting, goal: Goal) -> tuple[Witness | None, float]:
    """The worst function of one variable, and the badness of the limit that it approaches."""
    doubles = in_doubles(setting)
    p, unit = normalised(doubles), math.sqrt(doubles.mu)
    # With λ = 1 and β = 0 its leg ends at the minimiser, and a single mode is as short or long.
    if p.L < 1 + 1e-9 or not setting.decreases:
        return None, -math.inf
    with suppress(OutOfReach):
        schedule = best_schedule(p, goal)
        course = follow(p, schedule)
        T = course.T / unit
        planned = goal.badness(T, course.log_ratio)
        for lateness in (LATENESS, 10 * LATENESS, 100 * LATENESS):  # A wider spike is easier.
            case = shape(setting, p, course, schedule.margin, lateness)
            if witness := case and replay(case, T * (1 + 10 * lateness)):
                return witness, planned
            if schedule.margin:
                break
        return None, planned
    return None, math.inf


def _spike(setting: Setting) -> Witness | None:
    """The curvature μ with one smooth spike. ``None`` if none brings the restart forward."""
    p = in_doubles(setting)
    site = SpikeSite(p)
    t = site.earliest * (1 + LATENESS)
    if t >= site.latest:
        return None
    # The first half of the spike slows the motion, and the restart needs that speed.
    centre, width = site.place(t, LATENESS * (1 + p.alpha * p.lam) / (1 + p.alpha) / 3)
    if centre < -1 + 1e-6:  # Doubles do not resolve a spike so close to the minimiser.
        return None
    spike = decimal(centre, 8 - int(math.log10(1 + centre))), decimal(width, 2)
    case = Case(
        **setting.parameters, eigenvalues=(setting.L,), x0=(sp.S.Zero,), family="spike", spike=spike
    )
    return replay(case, t * (1 + LATENESS))
