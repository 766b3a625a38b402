"""What an experiment takes, and what it gives back."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from enum import StrEnum
from itertools import pairwise

import numpy as np

from numerics.arrays import Array
from numerics.simulator.fit import Fit, fit_rate

MATCH = 0.005
"""On a fixed problem, our number matches the paper's when it is within this fraction of it.

The paper prints four digits, but no window for its fits."""


@dataclass(frozen=True)
class Sampling:
    seed: int = 0
    draws: int = 10
    """Random instances for each table. A figure shows the first."""
    full: bool = False
    """Kernel learning at the paper's size."""
    report: Callable[[float], None] = lambda fraction: None
    """Told what fraction of the experiment is done."""

    def generator(self, draw: int = 0) -> np.random.Generator:
        return np.random.default_rng([self.seed, draw])

    def generators(self) -> Iterator[np.random.Generator]:
        for draw in range(self.draws):
            yield self.generator(draw)
            self.report((draw + 1) / self.draws)


class _WithArrays:
    """A dataclass that compares by its fields, although some are arrays."""

    def __eq__(self, other: object) -> bool:
        if type(other) is not type(self):
            return NotImplemented
        return all(map(np.array_equal, vars(self).values(), vars(other).values()))


@dataclass(frozen=True, eq=False)
class Curve(_WithArrays):
    label: str
    x: Array
    y: Array

    def fit(self) -> Fit:
        return fit_rate(self.x, np.log(self.y))


@dataclass(frozen=True)
class Subfigure:
    """Gaps φ − φ* against ``clock``, which is "t" or "k"."""

    title: str
    clock: str
    gaps: Sequence[Curve]
    criteria: Sequence[Curve] = ()


@dataclass(frozen=True)
class Ordering:
    """What the paper leads one to expect of a panel: that ``values`` fall from first to last."""

    panel: str
    measure: str
    values: dict[str, float]

    @property
    def holds(self) -> bool:
        """Equal values, to the simulator's accuracy, are in order."""
        return all(a >= b * (1 - 1e-8) for a, b in pairwise(self.values.values()))


class Match(StrEnum):
    MATCHES = "matches"
    DIFFERS = "differs"
    INSIDE = "inside spread"
    OUTSIDE = "outside spread"
    INCOMPARABLE = "not comparable"


@dataclass(frozen=True, eq=False)
class Entry(_WithArrays):
    """A number of the paper, and ours: one on a fixed problem, or one for each random draw."""

    problem: str
    quantity: str
    paper: float
    ours: Array
    comparable: bool
    """False if it depends on a start or an instance that the paper does not give."""

    @property
    def median(self) -> float:
        return float(np.median(self.ours))

    @property
    def difference(self) -> float:
        """Our median over the paper's number, less 1."""
        return self.median / self.paper - 1

    @property
    def verdict(self) -> Match:
        if not self.comparable:
            return Match.INCOMPARABLE
        if self.ours.size == 1:
            return Match.MATCHES if abs(self.difference) <= MATCH else Match.DIFFERS
        inside = self.ours.min() <= self.paper <= self.ours.max()
        return Match.INSIDE if inside else Match.OUTSIDE


@dataclass(frozen=True)
class Experiment:
    """A figure has panels and orderings; a table has entries."""

    panels: Sequence[Subfigure] = ()
    orderings: Sequence[Ordering] = ()
    entries: Sequence[Entry] = ()


def by_gap(panel: Subfigure, *labels: str) -> Ordering:
    """The curves ``labels``, where the shortest of them ends."""
    curves = {curve.label: curve for curve in panel.gaps}
    last = min(len(curves[label].x) for label in labels) - 1
    measure = f"gap at {panel.clock} = {curves[labels[0]].x[last]:g}"
    return Ordering(panel.title, measure, {name: float(curves[name].y[last]) for name in labels})


def compare(problem: str, paper: dict[str, Fit], draws: Sequence[dict[str, Fit]]) -> list[Entry]:
    """A row of the paper's table beside ours, with a single draw standing for a fixed problem.

    On a random problem B follows the least eigenvalue, so each is also set against the first.
    """
    fixed = len(draws) == 1
    A, B = ({run: np.array([draw[run][i] for draw in draws]) for run in paper} for i in (0, 1))
    entries = [Entry(problem, f"A({run})", paper[run].A, A[run], False) for run in paper]
    entries += [Entry(problem, f"B({run})", paper[run].B, B[run], fixed) for run in paper]
    base, *others = paper
    for run in () if fixed else others:
        ratio = paper[run].B / paper[base].B
        entries.append(Entry(problem, f"B({run}) / B({base})", ratio, B[run] / B[base], True))
    return entries
