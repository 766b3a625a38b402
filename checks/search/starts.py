"""Which worst functions to try for a claim, and at which parameters to begin."""

import math
from itertools import islice
from typing import NamedTuple

import numpy as np

from checks.drawing.parameters import ByName
from checks.drawing.space import Space
from checks.examples.case import Case
from checks.judging.claim import Claim
from checks.judging.rough import trial_of
from checks.search.descent import Descent
from checks.search.extremes import Observation, extremes_in, is_refutable, slack
from checks.worst.goals import Goal

_STARTS, _VARIED = 12, 100
"""Examples among which a start is sought: at first, and if none of those could refute the claim."""
_WAYS = (Goal.LEAST_T, Goal.GREATEST_T, Goal.LEAST_LOSS)
_USUAL = Observation(T=1.0, ratio=0.5)
_WITHIN_SIGHT = math.log(10)
"""A named claim that is further from failing is called loose, and is not worth a programme."""


def descents(claim: Claim, space: Space, ranked: list[Case], *, full: bool) -> list[Descent]:
    """One for each worst function that could refute the claim, from the start with least slack.

    ``ranked`` are the examples so far, the closest first. Unless ``full``, only the first of them
    is a start, and a descent does not move from it.
    """
    extremes, within = extremes_in(space), space.parameters
    inside = (case for case in ranked if within.complete(case.parameters) == case.parameters)
    if not extremes or not (cases := list(islice(inside, None if full else 1))):
        return []
    ranks = dict.fromkeys(np.geomspace(1, len(cases), _STARTS).round().astype(int).tolist())
    starts = _starts(claim, [cases[rank - 1] for rank in ranks])
    if not full:
        starts = {goal: each for goal, each in starts.items() if each.slack < _WITHIN_SIGHT}
    elif not starts and within.free:  # A clause on the parameters may save all the closest.
        starts = _starts(claim, _refutable_among(claim, cases))
    if full and not starts:  # It may be about later legs, or about all times.
        return [Descent(claim, extremes, space, cases[0].parameters, None)]
    if Goal.GREATEST_T in starts and Goal.LEAST_LOSS in starts:
        starts[Goal.LEAST_RATE] = starts[Goal.LEAST_LOSS]
    return [
        Descent(claim, [each], space, start.parameters, start.leg, moving=full)
        for each in extremes
        if (start := starts.get(each.goal))
    ]


class _Start(NamedTuple):
    slack: float
    parameters: ByName
    leg: Observation


def _starts(claim: Claim, cases: list[Case]) -> dict[Goal, _Start]:
    """For each way in which a leg could refute the claim, the case that has least far to go."""
    best: dict[Goal, _Start] = {}
    for trial in map(trial_of, cases):
        for goal in _WAYS if (leg := Observation.of(trial)) else ():
            bar = best[goal].slack if goal in best else math.inf
            if leg and (found := slack(claim, trial, leg, goal, below=bar)) < bar:
                best[goal] = _Start(found, trial.case.parameters, leg)
    return best


def _refutable_among(claim: Claim, cases: list[Case]) -> list[Case]:
    """A few, from among the furthest: those are the drawn ones, and so the most varied."""
    refutable = (
        case
        for case in cases[: -_VARIED - 1 : -1]
        if any(is_refutable(claim, case.parameters, _USUAL, goal) for goal in _WAYS)
    )
    return list(islice(refutable, 4))
