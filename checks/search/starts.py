"""Which worst functions to try for a claim, and at which parameters to begin."""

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
from checks.search.slack import Observation, is_refutable, slack
from checks.worst.goals import Goal

_CANDIDATES = 12
"""The examples among which a start is sought. Most are among the closest, and a few far behind."""
_FURTHEST = 100
"""If none of those could refute the claim, then so many of the furthest examples are looked at."""
_WAYS = (Goal.LEAST_T, Goal.GREATEST_T, Goal.LEAST_LOSS)
"""The ways in which a leg is supposed worse. A low rate is a long leg or a small loss."""
_MANY_LEGS = 4
"""Over fewer legs, a repeated leg has a lower rate than the function that stays slow at β = 0."""
_USUAL_LEG = Observation(T=1.0, ratio=0.5)
_WITHIN_SIGHT = math.log(10)
"""A named claim with more slack than this is called loose, and gets no worst function."""


def descents(claim: Claim, space: Space, ranked: list[Case], *, full: bool) -> list[Descent]:
    """One for each worst function that could refute the claim, from the start with least slack.

    ``ranked`` are the examples so far, the closest first. Unless ``full``, only the first of them
    is a start, and a descent does not move from it.
    """
    within = space.parameters
    inside = (case for case in ranked if within.complete(case.parameters) == case.parameters)
    cases = list(islice(inside, None if full else 1))
    if not cases or not kinds_for(space, Goal.LEAST_T, 1):
        return []
    ranks = dict.fromkeys(np.geomspace(1, len(cases), _CANDIDATES).round().astype(int).tolist())
    candidates = [cases[rank - 1] for rank in ranks]
    last_leg = _last_leg(claim, candidates) if full else 1
    starts = _starts(claim, candidates)
    if not full:
        starts = {goal: each for goal, each in starts.items() if each.slack < _WITHIN_SIGHT}
    elif not starts and within.free:  # A clause on the parameters may save all the closest.
        starts = _starts(claim, _refutable_among(claim, cases))
    # The leg with the least rate may also lose least over several legs, if it is repeated.
    if Goal.LEAST_LOSS in starts and (Goal.GREATEST_T in starts or last_leg > 1):
        starts[Goal.LEAST_RATE] = starts[Goal.LEAST_LOSS]
    found = [
        Descent(claim, kinds, space, start.parameters, start.leg, moving=full)
        for goal, start in starts.items()
        for kinds in kinds_for(space, goal, last_leg)
    ]
    # The rest have no slack to follow, and so follow the claim's own margin.
    closest = cases[0].parameters
    if full and not starts:  # It compares one leg with another, say, or is about all times.
        found.append(Descent(claim, every_kind(space, last_leg), space, closest, None))
    if full and claim.over_time and (slow := slow_for_long(space)):
        found.insert(0, Descent(claim, slow, space, closest, None))
    about_a_long_run = claim.over_time or (last_leg >= _MANY_LEGS and Goal.LEAST_LOSS in starts)
    legs = LEGS if claim.over_time else last_leg
    if full and about_a_long_run and (slow := slow_without_spikes(space, legs)):
        found.append(Descent(claim, slow, space, closest, None, moving=False))
    return found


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
    leg: Observation


def _starts(claim: Claim, cases: list[Case]) -> dict[Goal, _Start]:
    """For each way in which a leg could refute the claim, the case that has the least slack."""
    best: dict[Goal, _Start] = {}
    for trial in map(trial_of, cases):
        leg = Observation.of(trial)
        if leg is None:
            continue
        for goal in _WAYS:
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
        for case in reversed(cases[-_FURTHEST:])
        if any(is_refutable(claim, case.parameters, _USUAL_LEG, goal) for goal in _WAYS)
    )
    return list(islice(refutable, 4))
