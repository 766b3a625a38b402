"""One independent search: examples drawn by Hypothesis, then steered to the smallest margins."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from checks.case import Case
from checks.claim import Claim, Reading, State
from checks.drawing import draw
from checks.space import GENES, Space
from checks.trial import Trial
from numerics.arrays import Array

_SHARE_DRAWN = 0.3
_ELITE = 6
_TOUCHING = 1e-7
"""Steering an example that is already this close only makes ties."""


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
        elites: list[list[tuple[float, int, Array]]] = [[] for _ in self.claims]
        seen: set[Case] = set()
        genomes, barren = draw(math.ceil(_SHARE_DRAWN * self.examples), self.seed), 0
        while self.done < self.examples and barren < 8 and (open_ := self._open()):
            cases = {self.space.case(genes): genes for genes in genomes}
            fresh = [case for case in cases if case is not None and case not in seen]
            fresh = fresh[: self.examples - self.done]
            seen.update(fresh)
            barren = 0 if fresh else barren + 1
            trials = Trial.cohort(fresh)
            for trial in trials:
                for i in self._open():
                    reading = self.claims[i].judge(trial)
                    self.tallies[i].add(trial.case, reading)
                    if _TOUCHING < reading.margin < math.inf:
                        elites[i] = sorted(
                            [*elites[i], (reading.margin, -self.done, cases[trial.case])]
                        )
                        del elites[i][_ELITE:]
                trial.release()
                self.done += 1
                yield self.done
            size = min(12 + 3 * len(open_), max(4, self.examples // 8))
            parents = ([genes for *_, genes in elites[rng.choice(open_)]] for _ in range(size))
            genomes = [_offspring(group, rng) for group in parents]

    def _open(self) -> list[int]:
        return [i for i, tally in enumerate(self.tallies) if not tally.refuted]


def _offspring(parents: list[Array], rng: np.random.Generator) -> Array:
    """A new point near the best ones, which come first; now and then, one from anywhere."""
    move = rng.random()
    if not parents or move < 0.08:
        return rng.random(GENES)
    genes = parents[int(len(parents) * rng.random() ** 3)].copy()
    other = parents[rng.integers(len(parents))]
    # The first ten genes are the parameters, which most claims depend on most.
    chosen = rng.random(GENES) < np.where(np.arange(GENES) < 10, 1.5, 1) * rng.choice(
        [0.1, 0.2, 0.4]
    )
    if move < 0.2:  # carry on the way from a worse point to this one
        genes += rng.uniform(0.5, 2) * (genes - parents[-1])
    elif move < 0.3:
        genes = np.where(rng.random(GENES) < 0.5, genes, other)
    elif move < 0.5:
        genes[chosen] = rng.uniform(-0.3, 1.3, GENES)[chosen]
    else:
        genes[chosen] += 10 ** rng.uniform(-2, -0.4) * rng.normal(size=GENES)[chosen]
    return np.clip(genes, 0, 1)
