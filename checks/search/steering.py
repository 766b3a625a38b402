"""A pattern search in the unit cube, towards the least margin of one claim.

The cube divides each parameter's values into *zones*, such as β = 0 and an interval of β > 0. The
margin jumps wherever a zone ends, or another zero of the restart criterion becomes the first.
So derivatives are of no use, and we follow Hooke and Jeeves (J. ACM 8, 1961). The search goes in
rounds. In each, a few coordinates of the best point are changed, one at a time. The next round
begins from the best of these moves, and also tries all the moves that helped together.

Say that a round tries a greater α, a greater β and a smaller L. The first two lower the margin, and
the third raises it. The next round tries the greater α and β together. When α or β has its turn
again, its step is twice as long; that of L is half as long, and goes upwards.

The factors and weights below are rules of thumb. benchmarks/bench_search.py measures what they
achieve.
"""

import bisect
import math
from typing import NamedTuple

import numpy as np

from checks.drawing.cube import DIMENSION, PARAMETER_COORDINATES
from checks.search.history import TOUCHING, is_progress
from numerics.arrays import Array

_PATIENCE = 45
"""After so many examples without progress, the search starts again from elsewhere. That is about
two for each coordinate that matters."""
_SHARE_OF_JUMPS = 0.2
"""The share of the moves that draw some coordinates afresh. Within a zone such as β = 0 the margin
is flat, and a small step would never leave it."""
_COORDINATES_OF_A_JUMP = 4
"""How many coordinates such a move draws afresh, on average."""
_FINEST_STEP = 2e-3
"""Parameters have three digits, so a smaller step changes next to nothing."""
_LEAST_CHANGE = 1e-9
"""A margin that changes by less than this share has not changed: the simulator errs by less."""


class Move(NamedTuple):
    """A point to try."""

    point: Array
    axis: int | None = None
    """The only coordinate that was changed, if there is such a one."""


class Steering:
    """`propose` a round of moves, and `learn` the margin of each before the next round.

    Each coordinate has a signed step, and a weight that says how often it gets a turn.
    """

    def __init__(self, rng: np.random.Generator) -> None:
        self._rng = rng
        self._starts: list[tuple[float, Array]] = []
        """Points from which the search could begin, each with its margin, the least first."""
        self._has_been_stuck = False
        self._begin(math.inf, rng.random(DIMENSION))

    def _begin(self, margin: float, point: Array) -> None:
        """Forget all steps and weights, and search from this point."""
        # A round moves away from the base. The best point so far is the base of the next round.
        self._base = self._best = point
        self._base_margin = self._best_margin = self._margin_at_progress = margin
        self._since_progress = 0.0
        self._successes: dict[int, float] = {}
        """The coordinates whose move helped in this round, with their new values."""
        self._steps = 0.25 * self._rng.choice([-1.0, 1.0], DIMENSION)
        # Every parameter counts in every example, but most examples have only a few of the modes.
        self._weights = np.where(np.arange(DIMENSION) < PARAMETER_COORDINATES, 1.0, 0.3)

    def offer(self, point: Array, margin: float) -> None:
        """Take note of an example that this search did not ask for, as a possible start."""
        if TOUCHING < margin < math.inf:
            bisect.insort(self._starts, (margin, point), key=lambda start: start[0])

    def propose(self, count: int) -> list[Move]:
        """``count`` moves from the best point, after one that joins the last round's successes."""
        moves = []
        if self._successes:
            together = self._best.copy()
            together[list(self._successes)] = list(self._successes.values())
            moves.append(Move(together))
        self._begin_anew_if_due()
        self._base, self._base_margin, self._successes = self._best, self._best_margin, {}

        chances = self._weights / self._weights.sum()
        axes = self._rng.choice(DIMENSION, min(count, DIMENSION), replace=False, p=chances)
        for axis in axes.tolist():
            if self._base_margin == math.inf:  # There is nothing to follow yet.
                moves.append(self._jump(np.ones(DIMENSION)))
            elif self._rng.random() < _SHARE_OF_JUMPS:
                moves.append(self._jump(_COORDINATES_OF_A_JUMP * chances))
            else:
                point = self._base.copy()
                point[axis] += self._steps[axis]
                moves.append(Move(point.clip(0, 1), axis))
        return moves

    def learn(self, move: Move, margin: float, *, fresh: bool) -> None:
        """Take note of the margin that a proposed move has led to.

        ``fresh`` is false if the move gave no new example, and so cost next to nothing.
        """
        # A counterexample would have ended the steering. So here the claim's sides are equal, or
        # too close to call, and moving towards such examples would decide nothing.
        if margin <= 0:
            margin = math.inf
        # A repeated example counts a little, or a search among repeats alone would never end.
        self._since_progress += 1 if fresh else 0.1
        if margin < self._best_margin:
            self._best, self._best_margin = move.point, margin
            if is_progress(self._margin_at_progress, margin):
                self._margin_at_progress, self._since_progress = margin, 0
        if move.axis is not None:
            self._adapt(move.axis, move.point[move.axis], margin, fresh=fresh)

    def _begin_anew_if_due(self) -> None:
        """Begin anew if this search is stuck, or has been overtaken by an offered example.

        The first search begins at the best start. The second best is often close to the same local
        minimum, so later searches begin anywhere in the better half.
        """
        worth_lowering = TOUCHING < self._best_margin < math.inf
        stuck = self._since_progress > _PATIENCE or not worth_lowering
        overtaken = bool(self._starts) and self._starts[0][0] < self._best_margin
        if stuck and self._best_margin < math.inf:
            self._has_been_stuck = True
        if self._has_been_stuck:  # The first search is over, and a later one is never overtaken.
            if stuck:
                self._begin(*self._take_start(self._rng.random() / 2))
        elif stuck or overtaken:  # The first search has not begun, or has a better start on offer.
            self._begin(*self._take_start(0))

    def _take_start(self, rank: float) -> tuple[float, Array]:
        """``rank`` runs from 0 for the best start to 1 for the worst."""
        if not self._starts:
            return math.inf, self._rng.random(DIMENSION)
        return self._starts.pop(int(rank * len(self._starts)))

    def _jump(self, chances: Array) -> Move:
        """The base, with each coordinate drawn afresh by its chance.

        The new values come from a little beyond [0, 1], so that some land exactly on an end.
        """
        redrawn = self._rng.random(DIMENSION) < chances
        values = self._rng.uniform(-0.15, 1.15, DIMENSION).clip(0, 1)
        return Move(np.where(redrawn, values, self._base))

    def _adapt(self, axis: int, value: float, margin: float, *, fresh: bool) -> None:
        """Set the step and the weight of a coordinate, by what its move to ``value`` did."""
        steps, weights = self._steps, self._weights
        if margin < self._base_margin * (1 - _LEAST_CHANGE):
            # It helped: go twice as far next time, and soon.
            self._successes[axis] = value
            steps[axis] = np.clip(2 * steps[axis], -1, 1)
            weights[axis] = 2
        elif margin <= self._base_margin * (1 + _LEAST_CHANGE) or abs(steps[axis]) < _FINEST_STEP:
            # It changed nothing, as for a pinned parameter, or it has converged. Try it less
            # often, and then anywhere in its range.
            steps[axis] = self._rng.uniform(-0.2, 1.2) - self._base[axis]
            weights[axis] = max(weights[axis] * (0.4 if fresh else 0.8), 0.02)
        else:
            # It did harm: go half as far the other way.
            steps[axis] *= -0.5
            weights[axis] = max(weights[axis] * 0.8, 0.3)
