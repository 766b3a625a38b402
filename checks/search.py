"""One independent search: examples drawn by Hypothesis, then steered to the smallest margins."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from checks.case import Case
from checks.claim import Claim, Reading, State
from checks.drawing import draw
from checks.space import Space
from checks.steering import Move, Steering
from checks.trial import Trial

_SHARE_DRAWN = 0.24
_ROUND = 6
"""Moves between two looks at the results, when there are few claims."""
_MOST_BARREN_ROUNDS = 40
"""With no new example for so long, the pins are taken to leave no more."""


class Found(NamedTuple):
    case: Case
    reading: Reading


@dataclass
class Tally:
    """What the examples so far say about one claim."""

    run: int = 0
    met: int = 0
    """Examples that met the hypotheses and were decided."""
    unsettled: int = 0
    closest: Found | None = None
    refuted: bool = False
    """``closest`` is a counterexample, confirmed at higher precision."""

    def add(self, case: Case, reading: Reading) -> None:
        if reading.state in (State.CLOSE, State.UNMET):
            self.merge(Tally(run=1, unsettled=int(reading.state is State.CLOSE)))
        else:
            self.merge(Tally(1, 1, 0, Found(case, reading), reading.state is State.FAILS))

    def merge(self, other: "Tally") -> None:
        """Add later examples. The first counterexample ends the count."""
        if self.refuted:
            return
        self.run += other.run
        self.met += other.met
        self.unsettled += other.unsettled
        if other.closest and (
            other.refuted or not self.closest or other.closest.reading[1] < self.closest.reading[1]
        ):
            self.closest, self.refuted = other.closest, other.refuted


@dataclass
class Island:
    """The seed and the number of examples fix the result, wherever it runs."""

    claims: Sequence[Claim]
    space: Space
    examples: int
    seed: int
    tallies: list[Tally] = field(init=False)
    done: int = 0

    def __post_init__(self) -> None:
        self.tallies = [Tally() for _ in self.claims]

    def run(self) -> list[Tally]:
        for _ in self.steps():
            pass
        return self.tallies

    def steps(self) -> Iterator[int]:
        """Search, and yield the number of examples done after each one."""
        rng = np.random.default_rng(self.seed)
        steering = [Steering(rng) for _ in self.claims]
        drawn = draw(math.ceil(_SHARE_DRAWN * self.examples), self.seed)
        moves: list[tuple[int | None, Move]] = [(None, Move(genes)) for genes in drawn]
        margins: dict[Case | None, list[float]] = {None: [math.inf] * len(self.claims)}
        barren = 0
        while barren < _MOST_BARREN_ROUNDS:
            cases = [self.space.case(move.genes) for _, move in moves]
            fresh = dict.fromkeys(case for case in cases if case and case not in margins)
            barren = 0 if fresh else barren + 1
            for trial in Trial.cohort(list(fresh)[: self.examples - self.done]):
                margins[trial.case] = self._judge(trial)
                self.done += 1
                yield self.done
                if self.done == self.examples or not self._open():
                    return
            for (owner, move), case in zip(moves, cases, strict=True):
                new = case in fresh
                for i, margin in enumerate(margins[case]):
                    if i == owner:
                        steering[i].learn(move, margin, fresh=new)
                    elif new:
                        steering[i].offer(move.genes, margin)
            each = max(2, _ROUND // len(self._open()))
            moves = [(i, move) for i in self._open() for move in steering[i].propose(each)]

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
