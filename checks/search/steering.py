"""A pattern search in the unit cube, towards the least margin of one claim.

The margin jumps wherever a zone ends or another zero of the criterion becomes the first, so it has
no use for derivatives. After Hooke and Jeeves (J. ACM 8, 1961), single coordinates are tried, and
those that helped are then moved together. It proposes several moves at a time, since quadratics
are simulated in batches. The factors and weights below are rules of thumb, and
benchmarks/bench_search.py measures what they achieve.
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
"""Examples without real progress, about two for each coordinate that matters, after which the
search starts again from elsewhere."""
_SHARE_OF_LEAPS = 0.2
"""A leap draws some four coordinates afresh. It crosses the plateaus that zones make."""
_FINEST_STEP = 2e-3
"""Parameters have three digits, so a smaller step changes next to nothing."""


class Move(NamedTuple):
    point: Array
    axis: int | None = None
    """The only coordinate that was changed, if there is such a one."""


class Steering:
    """Moves one coordinate at a time, by a signed step of its own.

    The step doubles on success, and is reversed and halved on failure. A coordinate that changes
    nothing, as that of a pinned parameter, is tried less often, and further away.
    """

    def __init__(self, rng: np.random.Generator) -> None:
        self._rng = rng
        self._starts: list[tuple[float, Array]] = []
        self._restarted = False
        self._begin(math.inf, rng.random(DIMENSION))

    def _begin(self, margin: float, point: Array) -> None:
        self._base = self._best = point
        self._margin = self._least = self._milestone = margin
        self._gains: dict[int, float] = {}
        self._stalled = 0.0
        self._steps = 0.25 * self._rng.choice([-1.0, 1.0], DIMENSION)
        # Every parameter counts in every example, but most have only a few of the modes.
        self._weights = np.where(np.arange(DIMENSION) < PARAMETER_COORDINATES, 1.0, 0.3)

    def offer(self, point: Array, margin: float) -> None:
        """An example that this search did not ask for, as a possible start."""
        if _TOUCHING < margin < math.inf:
            bisect.insort(self._starts, (margin, point), key=lambda start: start[0])

    def propose(self, count: int) -> list[Move]:
        rng, moves = self._rng, []
        if self._gains:
            together = self._best.copy()
            together[list(self._gains)] = list(self._gains.values())
            moves.append(Move(together))
        if self._stalled > _PATIENCE or not _TOUCHING < self._least < math.inf:
            # The next best start is often in the same hollow, so later starts come from anywhere
            # in the better half.
            self._restarted |= self._least < math.inf
            self._begin(*self._take(rng.random() / 2 if self._restarted else 0))
        elif not self._restarted and self._starts and self._starts[0][0] < self._least:
            self._begin(*self._take(0))
        self._base, self._margin, self._gains = self._best, self._least, {}
        chances = self._weights / self._weights.sum()
        for axis in rng.choice(DIMENSION, min(count, DIMENSION), replace=False, p=chances).tolist():
            point = self._base.copy()
            if rng.random() < _SHARE_OF_LEAPS or self._margin == math.inf:
                leap = rng.random(DIMENSION) < 4 * chances + (self._margin == math.inf)
                point[leap] = rng.uniform(-0.15, 1.15, DIMENSION)[leap]  # Some land on the ends.
                moves.append(Move(point.clip(0, 1)))
            else:
                point[axis] += self._steps[axis]
                moves.append(Move(point.clip(0, 1), axis))
        return moves

    def learn(self, move: Move, margin: float, *, fresh: bool) -> None:
        """``fresh`` is false for an example that was seen before, and so cost next to nothing."""
        margin = margin if margin > 0 else math.inf  # A tie leads nowhere.
        self._stalled += 1 if fresh else 0.1
        if margin < self._least:
            self._best, self._least = move.point, margin
            # Real progress is 3% of the margin, or a tenth of the observed value if that is less.
            if margin < self._milestone - min(0.03 * margin, 0.1):
                self._milestone, self._stalled = margin, 0
        if (axis := move.axis) is None:
            return
        # The simulator's noise is below 1e-9, so within that the margin has not changed.
        if margin < self._margin * (1 - 1e-9):
            self._gains[axis] = move.point[axis]
            self._steps[axis], self._weights[axis] = np.clip(2 * self._steps[axis], -1, 1), 2
        elif margin <= self._margin * (1 + 1e-9) or abs(self._steps[axis]) < _FINEST_STEP:
            self._steps[axis] = self._rng.uniform(-0.2, 1.2) - self._base[axis]
            self._weights[axis] = max(self._weights[axis] * (0.4 if fresh else 0.8), 0.02)
        else:
            self._steps[axis] *= -0.5
            self._weights[axis] = max(self._weights[axis] * 0.8, 0.3)

    def _take(self, rank: float) -> tuple[float, Array]:
        if not self._starts:
            return math.inf, self._rng.random(DIMENSION)
        return self._starts.pop(int(rank * len(self._starts)))
