"""One independent search: examples drawn by Hypothesis, then steered to the smallest margins."""

import math
import time
from collections import deque
from collections.abc import Iterator, Sequence
from typing import Self

import numpy as np

from checks.drawing.cube import draw
from checks.drawing.space import Space
from checks.examples.case import Case
from checks.judging.claim import Claim
from checks.judging.trial import Trial
from checks.search.steering import Move, Steering
from checks.search.tally import Tally

_SHARE_DRAWN = 0.24
_ROUND = 6
"""Moves between two looks at the results, when there are few claims."""
_SECONDS_AT_A_TIME = 2.0
_MOST_BARREN_ROUNDS = 40
"""With no new example for so long, the pins are taken to leave no more."""


class Searcher:
    """The seed and the number of examples fix the result, wherever it runs or pauses."""

    def __init__(self, claims: Sequence[Claim], space: Space, examples: int, seed: int) -> None:
        self.claims, self.space, self.examples, self.seed = claims, space, examples, seed
        self.tallies = [Tally() for _ in claims]
        self.done = self._barren = 0
        self._steering: list[Steering] = []
        self._margins: dict[Case | None, list[float]] = {None: [math.inf] * len(claims)}
        self._round: list[tuple[int | None, Move, Case | None]] = []
        """Each move with the claim that it was made for, and its example."""
        self._fresh: list[Case] = []
        self._waiting: list[Case] = []

    @property
    def finished(self) -> bool:
        spent = self.done == self.examples or self._barren == _MOST_BARREN_ROUNDS
        return spent or not self._open()

    def run(self) -> Self:
        """Search for a while. A worker then hands the searcher back, to show what it has found."""
        pause = time.monotonic() + _SECONDS_AT_A_TIME
        while not self.finished and time.monotonic() < pause:
            deque(self.step(), maxlen=0)
        return self

    def step(self) -> Iterator[int]:
        """Judge one batch, and yield the number of examples done after each of them."""
        if not self._waiting:
            self._begin_round(self._steer() if self._steering else self._draw())
        size = self.examples - self.done if self.space.quadratic else 1
        batch, self._waiting = self._waiting[:size], self._waiting[size:]
        for trial in Trial.cohort(batch):
            self._margins[trial.case] = self._judge(trial)
            self.done += 1
            yield self.done
            if self.finished:
                return

    def _draw(self) -> list[tuple[int | None, Move]]:
        rng = np.random.default_rng(self.seed)
        self._steering = [Steering(rng) for _ in self.claims]
        drawn = draw(math.ceil(_SHARE_DRAWN * self.examples), self.seed)
        return [(None, Move(genes)) for genes in drawn]

    def _steer(self) -> list[tuple[int | None, Move]]:
        fresh = set(self._fresh)
        for owner, move, case in self._round:
            for i, margin in enumerate(self._margins[case]):
                if i == owner:
                    self._steering[i].learn(move, margin, fresh=case in fresh)
                elif case in fresh:
                    self._steering[i].offer(move.genes, margin)
        each = max(2, _ROUND // len(self._open()))
        return [(i, move) for i in self._open() for move in self._steering[i].propose(each)]

    def _begin_round(self, moves: list[tuple[int | None, Move]]) -> None:
        self._round = [(owner, move, self.space.case(move.genes)) for owner, move in moves]
        unseen = (case for _, _, case in self._round if case and case not in self._margins)
        self._waiting = self._fresh = list(dict.fromkeys(unseen))
        self._barren = 0 if self._fresh else self._barren + 1

    def _judge(self, trial: Trial) -> list[float]:
        margins = [math.inf] * len(self.claims)
        for i in self._open():
            reading = self.claims[i].judge(trial)
            self.tallies[i].add(trial.case, reading)
            margins[i] = reading.margin
        trial.release()
        return margins

    def _open(self) -> list[int]:
        return [i for i, tally in enumerate(self.tallies) if not tally.refuted]
