"""The stages that work in the cube: a sample of it, and then rounds of steering for each claim.

Hypothesis favours simple examples, and makes many of its examples by changing one number in an
earlier one. That suits shrinking, but it covers the space thinly. So the first round here is a
uniform sample of the cube, together with the closest examples that Hypothesis has left. Each
claim's `Steering` then begins at the best of those.
"""

import math
from collections import deque
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from checks.drawing.cube import DIMENSION, FunctionCoordinates
from checks.drawing.space import Drawn, Space
from checks.judging.rough import trial_of
from checks.search.history import History
from checks.search.steering import Move, Steering
from checks.search.tally import Stage
from numerics.arrays import Array

_MOVES_IN_A_ROUND = 6
"""For a claim that is steered alone. Several claims share them, but each gets at least two."""
_TAKEN_OVER = 4
"""So many of Hypothesis's closest examples go into the sample, but at least one for each claim."""
_MOST_IDLE_ROUNDS = 40
"""If so many rounds in a row bring no new example, the pins are taken to leave no more."""


class _Turn(NamedTuple):
    """A move that waits to be tried."""

    claim: int | None
    """The claim whose steering asked for it; ``None`` in the sample."""
    space: Space
    move: Move


class Rounds:
    """The queue of points to try: first ``sample`` random ones, and then the moves of each round.

    ``spaces`` has one for each claim: the part of the user's space in which it can fail.
    """

    def __init__(self, history: History, spaces: Sequence[Space], sample: int, seed: int) -> None:
        self._history, self._spaces = history, spaces
        rng = np.random.default_rng(seed)
        self._steering = [Steering(rng) for _ in history.claims]
        self._waiting = deque(self._left_by_hypothesis())
        parts = distinct(spaces)
        for k, point in enumerate(rng.random((sample, DIMENSION))):
            self._waiting.append(_Turn(None, parts[k % len(parts)], Move(point)))
        self._round = self._last_fruitful_round = 0

    @property
    def exhausted(self) -> bool:
        """Whether there seem to be no more examples, as when the user has pinned everything."""
        return self._round - self._last_fruitful_round > _MOST_IDLE_ROUNDS

    def step(self) -> None:
        """Try the next move, and tell each claim's steering what came of it."""
        if not self._waiting:
            self._waiting.extend(self._next_round())
        owner, space, move = self._waiting.popleft()
        history = self._history
        if owner is not None and history.tallies[owner].refuted:
            return

        case = space.case(move.point)
        fresh = case is not None and case not in history.margins
        if fresh:
            self._last_fruitful_round = self._round
        margins = [math.inf] * len(history.claims)
        if case is not None:
            recipe = Drawn(space, FunctionCoordinates.of(move.point))
            stage = Stage.SAMPLING if owner is None else Stage.STEERING
            margins = history.judge(trial_of(case), recipe, stage)

        # To any other claim the point is a possible start, but only if that claim has the same
        # space. In another space, the same point stands for another example.
        for i in history.standing():
            if i == owner:
                self._steering[i].learn(move, margins[i], fresh=fresh)
            elif (fresh or owner is None) and space == self._spaces[i]:
                self._steering[i].offer(move.point, margins[i])

    def _left_by_hypothesis(self) -> list[_Turn]:
        """The closest examples so far, each as a point in the space of the claim that it suits."""
        history, standing = self._history, self._history.standing()
        turns: dict[bytes, _Turn] = {}
        for i in standing:
            for_each_claim = max(1, _TAKEN_OVER // len(standing))
            for case in history.ranked(i)[:for_each_claim]:
                recipe = history.recipes[case]
                assert isinstance(recipe, Drawn)
                point: Array = self._spaces[i].point_near(case.parameters, recipe.coordinates)
                turns.setdefault(point.tobytes(), _Turn(None, self._spaces[i], Move(point)))
        return list(turns.values())

    def _next_round(self) -> list[_Turn]:
        """The doubtful claims get about half of the moves, however many others there are.

        Take one claim of the user's beside 29 named ones. It gets 6 moves in every round, and they
        get 2 each in every eleventh round. That makes 66 moves against 58.
        """
        self._round += 1
        standing = self._history.standing()
        doubtful = [i for i in standing if self._history.is_doubtful(i)]
        others = [i for i in standing if i not in doubtful]
        # The other claims have their turn once in so many rounds.
        period = math.ceil(1 + len(others) / max(3, len(doubtful))) if doubtful else 1
        groups = [doubtful, others] if self._round % period == 0 else [doubtful]
        return [
            _Turn(i, self._spaces[i], move)
            for group in groups
            for i in group
            for move in self._steering[i].propose(max(2, _MOVES_IN_A_ROUND // len(group)))
        ]


def distinct(spaces: Sequence[Space]) -> list[Space]:
    """Each of them once, in order. Spaces cannot be hashed."""
    return [space for i, space in enumerate(spaces) if space not in spaces[:i]]
