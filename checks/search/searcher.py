"""One independent search: it draws examples, steers them, and tries the worst functions known."""

import math
import time
from collections import deque
from collections.abc import Iterator, Sequence
from typing import NamedTuple, Self

import numpy as np

from checks.drawing.draws import draw
from checks.drawing.space import Space
from checks.examples.case import Case
from checks.judging.claim import Claim
from checks.judging.rough import RoughTrial, trial_of
from checks.search.descent import Descent
from checks.search.extremes import WorstKind
from checks.search.narrowing import narrowed
from checks.search.starts import descents
from checks.search.steering import Move, Steering
from checks.search.tally import Tally

_SHARE_DRAWN = 0.24
"""Of 500 examples that is 120, so that an edge with a tenth of the draws is met a dozen times."""
_SHARE_BEFORE_DESCENTS = 0.6
"""The descents start from the closest examples by then. Steering gets what they leave."""
_FEWEST_FOR_DESCENTS = 40
"""A linear programme takes as long as some 40 examples, so a shorter run does without."""
_FEW_CLAIMS = 3
"""A user who names so few is taken to doubt them."""
_ROUND = 6
"""Moves between two looks at the results. Fewer would leave the batch engine idle."""
_PRICE_OF_A_TRY = 0.1
"""In slack. The descent that is nearest to a refutation goes first, but cannot starve the rest."""
_SECONDS_AT_A_TIME = 2.0
"""As long as a user should wait to see progress. It has no effect on the result."""
_MOST_BARREN_ROUNDS = 40
"""With no new example for so long, the pins are taken to leave no more."""


class _Try(NamedTuple):
    owner: int | None
    """The claim whose steering asked for it; ``None`` if it was drawn."""
    space: Space
    move: Move
    case: Case | None


class Searcher:
    """The seed and the number of examples fix the result, wherever it runs or pauses.

    Every example is judged for all the claims that still stand, whichever it was made for.
    """

    def __init__(self, claims: Sequence[Claim], space: Space, examples: int, seed: int) -> None:
        self.claims, self.space, self.examples, self.seed = claims, space, examples, seed
        self.tallies = [Tally() for _ in claims]
        self.origins: dict[Case, WorstKind] = {}
        """For each worst function that was tried, what it is the worst for."""
        self.done = self._barren = self._rounds = 0
        self._spaces: list[Space] = []
        """For each claim, the part of the space where it can fail."""
        self._steering: list[Steering] = []
        self._descents: list[tuple[int, Descent]] | None = None
        self._margins: dict[Case, list[float]] = {}
        self._round: list[_Try] = []
        self._fresh: list[Case] = []
        self._waiting: list[Case] = []

    @property
    def finished(self) -> bool:
        barren = self._barren == _MOST_BARREN_ROUNDS and not self._descending
        return self.done == self.examples or barren or not self._open()

    def run(self) -> Self:
        """Search for a while. A worker then hands the searcher back, to show what it has found."""
        pause = time.monotonic() + _SECONDS_AT_A_TIME
        while not self.finished and time.monotonic() < pause:
            deque(self.step(), maxlen=0)
        return self

    def step(self) -> Iterator[int]:
        """Judge one batch, and yield the number of examples done after each of them."""
        if not self._waiting and self._descending:
            self._descend()
            yield self.done
            return
        if not self._waiting:
            self._begin_round(self._steer() if self._steering else self._draw())
        # Only quadratics gain from a batch. The others go one by one, to pause in time.
        size = self.examples - self.done if self.space.quadratic else 1
        batch, self._waiting = self._waiting[:size], self._waiting[size:]
        for trial in map(trial_of, batch):
            self._judge(trial)
            yield self.done
            if self.finished:
                return

    def _draw(self) -> list[_Try]:
        rng = np.random.default_rng(self.seed)
        self._steering = [Steering(rng) for _ in self.claims]
        self._spaces = [narrowed(self.space, c.counterexamples_meet()) for c in self.claims]
        distinct = [space for i, space in enumerate(self._spaces) if space not in self._spaces[:i]]
        points = draw(math.ceil(_SHARE_DRAWN * self.examples), self.seed)
        return [_try(None, distinct[k % len(distinct)], Move(u)) for k, u in enumerate(points)]

    def _steer(self) -> list[_Try]:
        fresh = set(self._fresh)
        for owner, space, move, case in self._round:
            for i in self._open():
                margin = self._margins[case][i] if case else math.inf
                if i == owner:
                    self._steering[i].learn(move, margin, fresh=case in fresh)
                elif case in fresh and space == self._spaces[i]:
                    self._steering[i].offer(move.point, margin)
        # The doubtful claims get about half of the moves, however many others there are.
        doubtful = [i for i in self._open() if self._is_doubtful(i)]
        others = [i for i in self._open() if i not in doubtful]
        self._rounds += 1
        if doubtful and self._rounds % math.ceil(1 + len(others) / max(3, len(doubtful))):
            others = []
        return [
            _try(i, self._spaces[i], move)
            for group in (doubtful, others)
            for i in group
            for move in self._steering[i].propose(max(2, _ROUND // len(group)))
        ]

    def _begin_round(self, tries: list[_Try]) -> None:
        self._round = tries
        unseen = (each.case for each in tries if each.case and each.case not in self._margins)
        self._waiting = self._fresh = list(dict.fromkeys(unseen))
        self._barren = 0 if self._fresh else self._barren + 1

    @property
    def _descending(self) -> bool:
        if self._descents is not None:
            return bool(self._descents)
        late = self.done >= _SHARE_BEFORE_DESCENTS * self.examples
        return self.examples >= _FEWEST_FOR_DESCENTS and (
            late or self._barren == _MOST_BARREN_ROUNDS
        )

    def _descend(self) -> None:
        """Try one worst function, for the descent that promises most."""
        if self._descents is None:
            self._descents = [(i, each) for i in self._open() for each in self._plan(i)]
        self._descents = [(i, each) for i, each in self._descents if not self.tallies[i].refuted]
        if not self._descents:
            return
        i, descent = min(self._descents, key=lambda pair: _priority(pair[1]))
        if (values := descent.propose()) is None:
            self._descents.remove((i, descent))
        elif (case := descent.extreme.at(values)) is None:
            descent.learn(None, math.inf)
        else:
            trial = trial_of(case)
            self.origins.setdefault(case, descent.extreme)
            if case not in self._margins:
                self._judge(trial)
            descent.learn(trial, self._margins[case][i])

    def _plan(self, i: int) -> list[Descent]:
        ranked = sorted(self._margins, key=lambda case: self._margins[case][i])
        return descents(self.claims[i], self._spaces[i], ranked, full=self._is_doubtful(i))

    def _judge(self, trial: RoughTrial) -> None:
        margins = [math.inf] * len(self.claims)
        for i in self._open():
            reading = self.claims[i].judge(trial)
            self.tallies[i].add(trial.case, reading)
            margins[i] = reading.margin
        self._margins[trial.case] = margins
        self.done += 1

    def _open(self) -> list[int]:
        return [i for i, tally in enumerate(self.tallies) if not tally.refuted]

    def _is_doubtful(self, i: int) -> bool:
        """It is the user's own, or strengthened, or one of a few that the user has picked."""
        claim = self.claims[i]
        return claim.source == "user" or claim.strength != 1 or len(self.claims) <= _FEW_CLAIMS


def _try(owner: int | None, space: Space, move: Move) -> _Try:
    return _Try(owner, space, move, space.case(move.point))


def _priority(descent: Descent) -> float:
    return descent.slack + _PRICE_OF_A_TRY * descent.tried if descent.tried else -math.inf
