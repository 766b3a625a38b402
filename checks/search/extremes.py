"""The kinds of worst function that the search can ask for, and which of them suit a claim.

`checks.worst` makes, for given parameters, the function whose first leg is shortest, longest, loses
least or has the least rate. It has three sorts: quadratics; switching functions; and *separable*
ones, which are sums of functions of one variable. Each has a quick search, which takes less than a
second, or a *thorough* one, which takes several, or both.

A claim on a later leg needs that leg to be the bad one. So the bad leg is either repeated up to
there (`checks.families.repeated`), or put off until then (`delay`).
"""

import math
from collections.abc import Callable
from contextlib import suppress
from functools import lru_cache
from typing import NamedTuple

from checks.drawing.parameters import ByName
from checks.drawing.space import Space
from checks.examples.case import Case, in_doubles
from checks.families.function import Family, groups
from checks.families.quadratic import QuadraticFunction
from checks.families.repeated import RepeatedFunction, repeated
from checks.families.separable import SeparableFunction
from checks.families.switching import SwitchingFunction
from checks.judging.conjecture import LEGS
from checks.judging.restarts import MAX_LEGS
from checks.search.delay import delayed
from checks.worst.arcs import OutOfReach
from checks.worst.goals import Goal, curvature_can_vary, normalised, within_reach
from checks.worst.quadratics import QuadraticSearch
from checks.worst.quick import quick_quadratic, quick_switching, separable_case
from checks.worst.schedule import SHORT, Schedule, follow
from checks.worst.shaping import shape
from checks.worst.walls import slowest_wall_leg, wall_case
from theory.setting import Setting

_THOROUGH_GAIN = {Goal.GREATEST_T: 1.5, Goal.LEAST_LOSS: 0.03, Goal.LEAST_RATE: 0.1}
"""The most slack that the thorough search for a quadratic may close, after the quick one. In 16
drawn settings it closed up to 0.93 for T, at β = 0, and less than 0.001 for the loss."""
_SEPARABLE_GAIN = 0.3
"""The same for separable functions. Their search ends at 1.3 times the longest leg of a
quadratic, and ln 1.3 is 0.26."""
_LONGEST_DELAY = 50
"""In legs. Each takes a simulation to find, and few starts stay within the doubles for longer."""
_MOST_WALLS = 30
"""A wall is a place from which on one variable has the curvature L, and it ends one leg. So each
leg takes a further variable, and all of them are integrated on every leg."""
_LATE_SPIKE = 4e-3
"""The share of T by which the spike of a delayed leg comes late. The legs before it move its start
by their errors, and a spike that came as early as it can would then be missed."""
_SPIKE_TIMES = (0.01, 0.03, 0.1, 0.3)
"""Longer legs that are repeated for a claim on gap(t), as multiples of 1/√μ.

At α = 3, legs of length T have a rate of about μT/4, so the shortest are the slowest. But only
1000 legs are followed. To refute gap(t) ≤ 2 exp(−0.1t) gap(0), they must last until t = 7.
"""


class WorstKind(NamedTuple):
    """One kind of worst function, such as the quadratic whose third leg is the longest."""

    family: Family
    goal: Goal
    leg: int = 1
    """The number of the bad leg. If it is repeated, or has walls, the earlier ones are bad too."""
    thorough: bool = False
    """It is made by the full search of the command ``worst``, which takes seconds."""
    spike_time: float = 0.0
    """If this is not 0, a spike ends the leg only then. It is one of `_SPIKE_TIMES`."""

    @property
    def slow(self) -> bool:
        """Making it takes most of a second, for a linear programme at each of many values of T."""
        return self.family.is_quadratic and self.goal in (Goal.LEAST_LOSS, Goal.LEAST_RATE)

    def at(self, values: ByName) -> Case | None:
        """The function of this kind for these parameters, or ``None`` if we know of none."""
        return _worst(self, Setting(**values))


def kinds_for(space: Space, goal: Goal, last_leg: int) -> list[list[WorstKind]]:
    """The kinds to try for a claim that reads the legs up to ``last_leg``, a list to a descent.

    One list has functions of one variable, and the other quadratics. The kinds in a list differ
    only in which legs are bad. A list is left out if the space allows none of its kinds, as when
    the function or the start is pinned.
    """
    # By default k runs to LEGS = 10, so a claim on T[k + 2] reads leg 12 last. But it reads leg 3
    # too, at k = 1, and that is easier to make bad.
    at_first_k = max(2, last_leg - LEGS + 1)
    wanted = {1, at_first_k, last_leg} if last_leg > 1 else {1}
    legs = sorted(leg for leg in wanted if leg <= _LONGEST_DELAY)
    in_one_variable = [WorstKind(SwitchingFunction, goal, leg) for leg in legs]
    if last_leg > 1 or SwitchingFunction.name not in space.families:
        in_one_variable.insert(0, WorstKind(RepeatedFunction, goal, last_leg))
    quadratics = [WorstKind(QuadraticFunction, goal, leg) for leg in legs]
    allowed = [_within(space, kinds) for kinds in (in_one_variable, quadratics)]
    return [kinds for kinds in allowed if kinds]


def every_kind(space: Space, last_leg: int) -> list[WorstKind]:
    """For a claim that does not tell which way it can fail, such as T[3] ≤ 100 T[2].

    That one needs a bad leg and then an ordinary one. So some kinds stop repeating one leg early.
    """
    kinds = [kind for goal in Goal for each in kinds_for(space, goal, last_leg) for kind in each]
    ending_early = [WorstKind(RepeatedFunction, goal, last_leg - 1) for goal in Goal]
    return kinds + (_within(space, ending_early) if last_leg > 2 else [])


def slow_for_long(space: Space) -> list[WorstKind]:
    """The kinds for a claim on gap(t): they lose little, for as many legs as are followed."""
    shortest = WorstKind(RepeatedFunction, Goal.LEAST_T, MAX_LEGS)
    longer = [shortest._replace(spike_time=time) for time in _SPIKE_TIMES]
    # The longest legs go first, since they refute a claim in the fewest legs if they do at all.
    return _within(space, [*reversed(longer), shortest, shortest._replace(goal=Goal.LEAST_RATE)])


def slow_without_spikes(space: Space, legs: int) -> list[WorstKind]:
    """The kind that stays slow for so many legs at β = 0, where no spike ends a leg.

    It is the separable function of `checks.worst.walls`. It takes seconds to judge.
    """
    allowed = _allows_separable(space) and legs <= _MOST_WALLS
    return [WorstKind(SeparableFunction, Goal.LEAST_RATE, legs)] if allowed else []


def last_resorts(kind: WorstKind, space: Space, slack: float) -> list[WorstKind]:
    """The thorough kinds that might close the slack which ``kind`` has left."""
    resorts = []
    if kind.family.is_quadratic and slack < _THOROUGH_GAIN.get(kind.goal, -math.inf):
        resorts.append(kind._replace(thorough=True))
    if kind.goal is Goal.GREATEST_T and _allows_separable(space) and slack < _SEPARABLE_GAIN:
        # On a repeated function every leg is bad, so the claim may have its eye on the first.
        legs = {1, kind.leg} if kind.family is RepeatedFunction else {kind.leg}
        resorts += [
            WorstKind(SeparableFunction, kind.goal, leg, thorough=True)
            for leg in sorted(legs)
            if leg <= _LONGEST_DELAY
        ]
    return resorts


def _allows_separable(space: Space) -> bool:
    """They are never drawn, but a user who asks for all families means these too."""
    return space.families == groups()["all"] and not space.pins.eigenvalues


def _within(space: Space, kinds: list[WorstKind]) -> list[WorstKind]:
    if space.pins.eigenvalues or space.pins.x0:
        return []
    return [kind for kind in kinds if kind.family.name in space.families]


@lru_cache(maxsize=256)
def _worst(kind: WorstKind, setting: Setting) -> Case | None:
    """Cached, since at pinned parameters every claim and every searcher asks for the same."""
    return _MAKERS[kind.family](kind, setting) if within_reach(in_doubles(setting)) else None


def _quadratic(kind: WorstKind, setting: Setting) -> Case | None:
    if kind.leg > 1:
        return _delayed(kind, setting)
    if kind.thorough:
        return QuadraticSearch(setting).worst(kind.goal).case
    return quick_quadratic(setting, kind.goal)


def _switching(kind: WorstKind, setting: Setting) -> Case | None:
    if kind.leg > 1:
        once = quick_switching(setting, kind.goal, _LATE_SPIKE)
        return once and delayed(once, kind.leg)
    if kind.spike_time:
        return _spike_at(kind.spike_time, setting)
    return quick_switching(setting, kind.goal)


def _repeated(kind: WorstKind, setting: Setting) -> Case | None:
    once = _worst(kind._replace(family=SwitchingFunction, leg=1), setting)
    return once and repeated(once, kind.leg, or_fewer=True)


def _separable(kind: WorstKind, setting: Setting) -> Case | None:
    if kind.goal is Goal.LEAST_RATE:
        return _with_walls(kind.leg, setting)
    if kind.leg > 1:
        return _delayed(kind, setting)
    return separable_case(setting)


def _delayed(kind: WorstKind, setting: Setting) -> Case | None:
    """The function of this kind for the first leg, with that leg put off until ``kind.leg``."""
    once = _worst(kind._replace(leg=1), setting)
    return once and delayed(once, kind.leg)


_MAKERS: dict[Family, Callable[[WorstKind, Setting], Case | None]] = {
    QuadraticFunction: _quadratic,
    SwitchingFunction: _switching,
    RepeatedFunction: _repeated,
    SeparableFunction: _separable,
}
"""The families for which `checks.worst` knows worst functions. The others are only drawn."""


def _with_walls(legs: int, setting: Setting) -> Case | None:
    """``None`` if a repeated spike is slower, as it is unless the Hessian damping is weak."""
    p = normalised(in_doubles(setting))
    with suppress(OutOfReach):
        if curvature_can_vary(p) and (leg := slowest_wall_leg(p)):
            spike = follow(p, SHORT)
            if p.beta == 0 or leg.steady_rate < -spike.log_ratio / spike.T:
                return wall_case(setting, leg, legs)
    return None


def _spike_at(time: float, setting: Setting) -> Case | None:
    """The curvature μ, until a spike ends the leg. ``None`` if no spike could do so by then."""
    p = normalised(in_doubles(setting))
    with suppress(OutOfReach):
        if p.beta and curvature_can_vary(p) and follow(p, SHORT).T < time:
            return shape(setting, p, follow(p, Schedule((0.0,), time)))
    return None
