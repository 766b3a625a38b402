"""A pattern search in the cube of genes, towards the least margin of one claim.

Hypothesis's own ``target`` takes one example at a time, which would leave the batch engine idle.
"""

import bisect
import math
from typing import NamedTuple

import numpy as np

from checks.drawing.cube import DIMENSION, PARAMETER_COORDINATES
from numerics.arrays import Array

_TOUCHING = 1e-7
"""Going on from a margin this small would only make ties."""
_PATIENCE = 45
"""Examples without real progress, after which the search starts again from elsewhere."""
_SHARE_OF_LEAPS = 0.2


class Move(NamedTuple):
    genes: Array
    gene: int | None = None
    """The only one that was changed, if there is such a one."""


class Steering:
    """Moves one gene at a time, by a signed step of its own.

    The step doubles on success, and is reversed and halved on failure. A gene that changes nothing
    is tried less often, and further away.
    """

    def __init__(self, rng: np.random.Generator) -> None:
        self._rng = rng
        self._starts: list[tuple[float, Array]] = []
        self._restarted = False
        self._begin(math.inf, rng.random(DIMENSION))

    def _begin(self, margin: float, genes: Array) -> None:
        self._base = self._best = genes
        self._margin = self._least = self._milestone = margin
        self._gains: dict[int, float] = {}
        self._stalled = 0.0
        self._steps = 0.25 * self._rng.choice([-1.0, 1.0], DIMENSION)
        self._weights = np.where(np.arange(DIMENSION) < PARAMETER_COORDINATES, 1.0, 0.3)

    def offer(self, genes: Array, margin: float) -> None:
        """An example that this search did not ask for, as a possible start."""
        if _TOUCHING < margin < math.inf:
            bisect.insort(self._starts, (margin, genes), key=lambda start: start[0])

    def propose(self, count: int) -> list[Move]:
        rng, moves = self._rng, []
        if self._gains:  # What helped one gene at a time is likely to help together.
            together = self._best.copy()
            together[list(self._gains)] = list(self._gains.values())
            moves.append(Move(together))
        if self._stalled > _PATIENCE or not _TOUCHING < self._least < math.inf:
            # The next best start is often in the same hollow, so later starts come from anywhere.
            self._restarted |= self._least < math.inf
            self._begin(*self._take(rng.random() / 2 if self._restarted else 0))
        elif not self._restarted and self._starts and self._starts[0][0] < self._least:
            self._begin(*self._take(0))
        self._base, self._margin, self._gains = self._best, self._least, {}
        chances = self._weights / self._weights.sum()
        for gene in rng.choice(DIMENSION, min(count, DIMENSION), replace=False, p=chances).tolist():
            genes = self._base.copy()
            if rng.random() < _SHARE_OF_LEAPS or self._margin == math.inf:
                leap = rng.random(DIMENSION) < 4 * chances + (self._margin == math.inf)
                genes[leap] = rng.uniform(-0.15, 1.15, DIMENSION)[leap]
                moves.append(Move(genes.clip(0, 1)))
            else:
                genes[gene] += self._steps[gene]
                moves.append(Move(genes.clip(0, 1), gene))
        return moves

    def learn(self, move: Move, margin: float, *, fresh: bool) -> None:
        """``fresh`` is false for an example that was seen before, and so cost nothing."""
        margin = margin if margin > 0 else math.inf
        self._stalled += 1 if fresh else 0.1
        if margin < self._least:
            self._best, self._least = move.genes, margin
            if margin < self._milestone - min(0.03 * margin, 0.1):
                self._milestone, self._stalled = margin, 0
        if (gene := move.gene) is None:
            return
        if margin < self._margin * (1 - 1e-9):
            self._gains[gene] = move.genes[gene]
            self._steps[gene], self._weights[gene] = np.clip(2 * self._steps[gene], -1, 1), 2
        elif margin <= self._margin * (1 + 1e-9) or abs(self._steps[gene]) < 2e-3:
            self._steps[gene] = self._rng.uniform(-0.2, 1.2) - self._base[gene]
            self._weights[gene] = max(self._weights[gene] * (0.4 if fresh else 0.8), 0.02)
        else:
            self._steps[gene] *= -0.5
            self._weights[gene] = max(self._weights[gene] * 0.8, 0.3)

    def _take(self, rank: float) -> tuple[float, Array]:
        if not self._starts:
            return math.inf, self._rng.random(DIMENSION)
        return self._starts.pop(int(rank * len(self._starts)))
