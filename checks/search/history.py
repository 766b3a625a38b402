"""The examples that one search has judged. Every stage hands its examples in here.

An example is judged for all the claims that still stand, whichever of them it was made for: its
trajectory is the costly part, and the claims share that. It is judged once only, and counts once.
"""

import math
from collections.abc import Sequence
from typing import Protocol

from checks.drawing.parameters import ByName
from checks.examples.case import Case
from checks.judging.claim import Claim, Reading, State
from checks.judging.rough import RoughTrial
from checks.search.tally import Found, Stage, Tally

TOUCHING = 1e-7
"""A margin below this is not worth lowering. It belongs to a bound that is attained, and examples
that come still closer would only be too close to decide."""

_FEW_CLAIMS = 3
"""A user who names no more claims than this is taken to doubt them."""


def is_progress(before: float, after: float) -> bool:
    """Whether a margin has fallen by enough to go on in that direction.

    That is 3% of a small margin, as from 0.1 to 0.097. Of a large one it is 0.1, which means that
    the observed value has moved a tenth nearer to its bound.
    """
    return after < before - min(0.03 * before, 0.1)


class Recipe(Protocol):
    """How a function was made, so that its like can be made for other parameters.

    It is either a `Drawn` function or a `WorstKind`.
    """

    def at(self, values: ByName) -> Case | None: ...


class History:
    """Claims are known by their index in ``claims``, here and in every stage."""

    def __init__(self, claims: Sequence[Claim], *, any_start: bool) -> None:
        """``any_start`` is false if the user has pinned or bounded the start."""
        self.claims, self._any_start = claims, any_start
        self.tallies = [Tally() for _ in claims]
        self.margins: dict[Case, list[float]] = {}
        """For each example, that of each claim. It is infinite where a claim has none."""
        self.recipes: dict[Case, Recipe] = {}
        self.closest_by_family: list[dict[str, tuple[float, Case]]] = [{} for _ in claims]
        """For each claim and each family, the least margin above `TOUCHING`, and its example.

        A doubtful claim that has no such margin, as an equality has none, gets the first example on
        which it held, with an infinite margin. The last stage needs somewhere to start from.
        """

    def __len__(self) -> int:
        return len(self.margins)

    def standing(self) -> list[int]:
        """The claims that are not refuted yet, with the doubtful ones first."""
        standing = [i for i, tally in enumerate(self.tallies) if not tally.refuted]
        return sorted(standing, key=lambda i: not self.is_doubtful(i))

    def is_doubtful(self, i: int) -> bool:
        """Whether a claim is the user's own, or has a harder bound, or is one of only a few.

        Such a claim gets more of the effort than each theorem does when all are checked together.
        """
        claim = self.claims[i]
        return claim.source == "user" or claim.strength != 1 or len(self.claims) <= _FEW_CLAIMS

    def ranked(self, i: int) -> list[Case]:
        """All examples so far, by the rising margin of one claim."""
        return sorted(self.margins, key=lambda case: self.margins[case][i])

    def judge(self, trial: RoughTrial, recipe: Recipe, stage: Stage) -> list[float]:
        """The margin of each claim on this example, which is recorded if it is new."""
        if trial.case not in self.margins:
            readings = {i: self.claims[i].judge(trial) for i in self.standing()}
            self.record(trial.case, readings, recipe, stage)
            for i in self.standing():
                self._judge_first_leg(i, trial, stage)
        return self.margins[trial.case]

    def _judge_first_leg(self, i: int, trial: RoughTrial, stage: Stage) -> None:
        """Look for the `Tally.failure_on_first_leg`, if the claim is about later legs."""
        tally, case = self.tallies[i], trial.case
        if tally.failure_on_first_leg or not self._any_start or case.ends_at_minimiser:
            return
        claim = self.claims[i].on_first_leg(repeats=case.function.first_leg_can_repeat)
        if claim and claim.screen(trial).state is State.FAILS:
            reading = claim.judge(trial)
            if reading.state is State.FAILS:
                tally.failure_on_first_leg = Found(case, reading, stage)

    def record(
        self, case: Case, readings: dict[int, Reading], recipe: Recipe, stage: Stage
    ) -> None:
        """Count a new example, with the reading of each claim that stands."""
        margins = [math.inf] * len(self.claims)
        for i, reading in readings.items():
            self.tallies[i].add(Found(case, reading, stage))
            margins[i] = reading.margin
            least, _ = self.closest_by_family[i].get(case.family, (math.inf, None))
            if TOUCHING < reading.margin < least and reading.state is not State.CLOSE:
                self.closest_by_family[i][case.family] = reading.margin, case
            elif reading.state is State.HOLDS and self.is_doubtful(i):
                self.closest_by_family[i].setdefault(case.family, (math.inf, case))
        self.margins[case], self.recipes[case] = margins, recipe
