"""Which worst functions to try for a claim, and at which parameters to begin.

A `Goal` is a way in which a leg can be bad. Only a longer leg can refute T ≤ 6, so that claim gets
the functions with the longest leg, and no others. They are first made for the parameters of an
earlier example: of a few candidates, the one whose leg needs to grow least, and so has the least
`slack`. In this file a *start* is such a beginning of a `Descent`, and not a point x0.
"""

import math
from itertools import islice
from typing import NamedTuple

import numpy as np

from checks.drawing.parameters import ByName
from checks.drawing.space import Space
from checks.examples.case import Case
from checks.judging.claim import Claim
from checks.judging.conjecture import LEGS
from checks.judging.rough import trial_of
from checks.search.descent import Descent
from checks.search.extremes import every_kind, kinds_for, slow_for_long, slow_without_spikes
from checks.search.slack import Leg, is_refutable, slack
from checks.worst.goals import Goal

_CANDIDATES = 12
"""The most examples among which a start is sought. Their ranks by margin grow geometrically: of 300
examples, they are the closest, and numbers 2, 3, 5, 8, 13 and so on up to 300."""
_FURTHEST_EXAMPLES = 100
"""If none of those could refute the claim, then so many of the furthest examples are looked at."""
_SUPPOSED_GOALS = (Goal.LEAST_T, Goal.GREATEST_T, Goal.LEAST_LOSS)
"""The ways in which a leg is supposed worse. A low rate is a long leg or a small loss."""
_MANY_LEGS = 4
"""Over fewer legs, a repeated leg has a lower rate than the function that stays slow at β = 0."""
_USUAL_LEG = Leg(T=1.0, ratio=0.5)
"""It stands in for the true leg where we only ask whether a worse one could refute the claim."""
_MOST_SLACK_IF_ROUTINE = math.log(10)
"""A routine claim gets a worst function only if a leg under 10 times worse would refute it."""


def descents(claim: Claim, space: Space, ranked: list[Case], *, doubtful: bool) -> list[Descent]:
    """One for each worst function that could refute the claim, from the start with least slack.

    ``ranked`` are the examples so far, the closest first.
    """
    within = space.parameters
    inside = (case for case in ranked if within.complete(case.parameters) == case.parameters)
    cases = list(islice(inside, None if doubtful else 1))
    allows_worst_functions = bool(kinds_for(space, Goal.LEAST_T, 1))
    if not cases or not allows_worst_functions:
        return []
    if doubtful:
        return _for_a_doubtful_claim(claim, space, cases)
    # A routine claim gets each worst function once, at the parameters of its closest example.
    starts = _starts(claim, cases)
    near = {goal: start for goal, start in starts.items() if start.slack < _MOST_SLACK_IF_ROUTINE}
    return _by_slack(claim, space, near, last_leg=1, moving=False)


def _for_a_doubtful_claim(claim: Claim, space: Space, cases: list[Case]) -> list[Descent]:
    ranks = np.geomspace(1, len(cases), _CANDIDATES).round().astype(int).tolist()
    candidates = [cases[rank - 1] for rank in dict.fromkeys(ranks)]
    last_leg = _last_leg(claim, candidates)
    starts = _starts(claim, candidates)
    if not starts and space.parameters.free:
        # "T <= 6 or alpha > 3" holds whatever the leg, if all the candidates have α > 3.
        starts = _starts(claim, _refutable_among(claim, cases))
    found = _by_slack(claim, space, starts, last_leg, moving=True)

    # The descents below have no slack to follow, and so follow the claim's own margin.
    closest = cases[0].parameters
    if not starts:
        # No supposed leg refutes the claim. It compares two legs, say, or is about all times.
        found.append(Descent(claim, every_kind(space, last_leg), space, closest, None))
    if claim.over_time and (slow := slow_for_long(space)):
        found.insert(0, Descent(claim, slow, space, closest, None))
    about_a_long_run = claim.over_time or (last_leg >= _MANY_LEGS and Goal.LEAST_LOSS in starts)
    legs = LEGS if claim.over_time else last_leg
    if about_a_long_run and (slow := slow_without_spikes(space, legs)):
        found.append(Descent(claim, slow, space, closest, None, moving=False))
    return found


def _by_slack(
    claim: Claim, space: Space, starts: dict[Goal, "_Start"], last_leg: int, *, moving: bool
) -> list[Descent]:
    """The descents that lower the slack: for each goal, in one variable and among quadratics."""
    # The leg with the least rate may also lose least over several legs, if it is repeated.
    if Goal.LEAST_LOSS in starts and (Goal.GREATEST_T in starts or last_leg > 1):
        starts = starts | {Goal.LEAST_RATE: starts[Goal.LEAST_LOSS]}
    return [
        Descent(claim, kinds, space, start.parameters, start.leg, moving=moving)
        for goal, start in starts.items()
        for kinds in kinds_for(space, goal, last_leg)
    ]


def _last_leg(claim: Claim, cases: list[Case]) -> int:
    """The last leg that the claim reads. A predicate names none, so we see how far it goes."""
    if claim.last_leg > 1 or claim.over_time:
        return claim.last_leg
    trial = next((each for each in map(trial_of, cases) if not each.legs_are_alike), None)
    if trial is None:
        return 1
    claim.screen(trial)
    return max(1, trial.restarts.followed)


class _Start(NamedTuple):
    slack: float
    parameters: ByName
    leg: Leg


def _starts(claim: Claim, cases: list[Case]) -> dict[Goal, _Start]:
    """For each goal by which a leg could refute the claim, the case that has the least slack."""
    best: dict[Goal, _Start] = {}
    for trial in map(trial_of, cases):
        leg = Leg.of(trial)
        if leg is None:
            continue
        for goal in _SUPPOSED_GOALS:
            to_beat = best[goal].slack if goal in best else math.inf
            found = slack(claim, trial, leg, goal, below=to_beat)
            if found < to_beat:
                best[goal] = _Start(found, trial.case.parameters, leg)
    return best


def _refutable_among(claim: Claim, cases: list[Case]) -> list[Case]:
    """A few cases at whose parameters the claim could fail.

    They are sought among the furthest, which were drawn and not steered, and so vary the most.
    """
    refutable = (
        case
        for case in reversed(cases[-_FURTHEST_EXAMPLES:])
        if any(is_refutable(claim, case.parameters, _USUAL_LEG, goal) for goal in _SUPPOSED_GOALS)
    )
    return list(islice(refutable, 4))
