"""The worst leg over all functions: the worst of each search's, as the simulator sees them."""

import math
from typing import NamedTuple

import sympy as sp

from checks.examples.case import Case, decimal, in_doubles
from checks.worst.arcs import OutOfReach
from checks.worst.goals import Goal, curvature_can_vary, normalised
from checks.worst.quadratics import QuadraticSearch
from checks.worst.schedule import follow
from checks.worst.shaping import LATENESS, shape
from checks.worst.sums import longest_sum
from checks.worst.switches import best_schedule
from checks.worst.witness import ACCURACY, Quality, Witness, replay
from numerics.objectives.spike import SpikeSite
from theory.setting import Setting


class _OneVariable(NamedTuple):
    """What the search over functions of one variable found."""

    witness: Witness | None
    limit: float
    """The badness of the worst schedule, which a witness can only approach. It is +∞ if the search
    has failed, and −∞ if there was nothing to search."""


def worst_function(setting: Setting, goal: Goal, quadratics: QuadraticSearch) -> Witness:
    """The worst for this goal. Of functions within 0.01% of each other, the simplest."""
    switching, limit = _one_variable(setting, goal)
    spike = _spike(setting) if goal is Goal.LEAST_T else None
    separable = longest_sum(setting) if goal is Goal.GREATEST_T else None
    quadratic = quadratics.worst(goal, rival=switching)
    simplest_first = [found for found in (quadratic, spike, switching, separable) if found]

    highest = max(found.badness(goal) for found in simplest_first)
    best = next(found for found in simplest_first if found.badness(goal) >= highest - ACCURACY / 10)
    if any(found.quality is Quality.HORIZON for found in simplest_first):
        return best._replace(quality=Quality.HORIZON)
    if limit > best.badness(goal) + 2 * ACCURACY:  # A worse leg exists, but we could not build it.
        return best.unsure()
    return best


def _one_variable(setting: Setting, goal: Goal) -> _OneVariable:
    """Find the worst schedule, build its function, and see that it restarts when it should."""
    doubles = in_doubles(setting)
    p = normalised(doubles)
    # With λ = 1 and β = 0 its leg ends at the minimiser, and a single mode is as short or long.
    if not curvature_can_vary(p) or not setting.decreases:
        return _OneVariable(None, -math.inf)
    try:
        schedule = best_schedule(p, goal)
        leg = follow(p, schedule)
        T = leg.T / math.sqrt(doubles.mu)
        limit = goal.badness(T, leg.log_ratio)
        # If doubles cannot resolve the spike, a later and wider one may do. That is of no help to
        # a ride, which has no spike.
        attempts = [LATENESS] if schedule.clearance else [LATENESS, 10 * LATENESS, 100 * LATENESS]
        for lateness in attempts:
            case = shape(setting, p, leg, schedule.clearance, lateness)
            if case and (witness := replay(case, t_end=T * (1 + 10 * lateness))):
                return _OneVariable(witness, limit)
    except OutOfReach:
        return _OneVariable(None, math.inf)
    return _OneVariable(None, limit)


def _spike(setting: Setting) -> Witness | None:
    """The curvature μ with one smooth spike. ``None`` if none brings the restart forward.

    Where this is as short as the best schedule, it is the better witness: one short formula.
    """
    p = in_doubles(setting)
    site = SpikeSite(p)
    t = site.earliest * (1 + LATENESS)
    if t >= site.latest:
        return None
    # Coming late brings the criterion below zero by about this share of its terms. The first half
    # of the spike slows the motion, which may take a third of that back.
    depth = LATENESS * (1 + p.alpha * p.lam) / (1 + p.alpha)
    centre, width = site.place(t, thinness=depth / 3)
    from_minimiser = 1 + centre  # This family starts at 0, and has its minimiser near −1.
    if from_minimiser < 1e-6:  # Doubles do not resolve a spike so close to it.
        return None
    centre_digits = 8 - int(math.log10(from_minimiser))
    case = Case(
        **setting.parameters,
        eigenvalues=(setting.L,),
        x0=(sp.S.Zero,),
        family="spike",
        spike=(decimal(centre, centre_digits), decimal(width, 2)),
    )
    return replay(case, t_end=t * (1 + LATENESS))
