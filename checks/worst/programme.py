"""Linear programmes in the weights of the modes.

The criterion must stay positive at infinitely many times, and there are very many modes. So HiGHS
sees only a few of each, and those that its answer shows to matter are added until none do.
That is the exchange method (Hettich and Kortanek, SIAM Review 35, 1993) with column generation.
"""

from collections import deque
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any, Final, NamedTuple

import numpy as np
from scipy.optimize import linprog
from scipy.special import logsumexp

from checks.worst.criteria import Criteria, Indices, Mixture, peaks
from numerics.arrays import Array

_MARGIN = 5e-6
"""How far above zero a lasting criterion is kept, so that the simulator agrees that it lasts."""
_DIP = 1e-6
"""How far below zero a criterion must go, so that the simulator agrees that it restarts."""
_TOLERANCE = 1e-7
"""A time or a mode is added if it matters by this much: a hundred times HiGHS's tolerances."""
_LARGEST_ENTRY = 1e5
"""Entries are cut off here to keep the matrix well scaled. That only understates a criterion."""
_ROUNDS = 30
"""Most programmes settle in three to six."""
_METHODS: Final = ("highs-ds", "highs-ipm")
_ITERATIONS = 20_000
"""Far more than a programme of a few hundred rows needs, unless HiGHS is going in circles."""
_OVERHEAD = 5000
"""A call of HiGHS costs as much as this many entries of its matrix."""


@dataclass
class Allowance:
    """Entries of matrices that HiGHS may still be given. Unlike a clock, it is repeatable."""

    left: int
    failures: int = 0
    """Programmes that were left unsolved. Each may hide a worse case."""


class _Round(NamedTuple):
    used: Indices
    x: Array
    least: float
    """The minimum of this combination over all times."""
    bound: float
    """No combination of any columns has a greater minimum (when there is no cost)."""


class Programme:
    def __init__(self, criteria: Criteria, budget: Allowance) -> None:
        self.criteria, self._budget = criteria, budget
        times, count = criteria.t, len(criteria.a)
        self._base = times[:: max(1, len(times) // 12)], np.linspace(0, count - 1, 12).astype(int)
        self._active: deque[tuple[Array, Indices]] = deque(maxlen=3)

    def lasting(self, T: float) -> Mixture | None:
        """A mixture whose criterion stays positive up to T, if there is one."""
        ones = np.ones(len(self.criteria.a))
        for found in self._rounds(T, ones, ones, None):
            if found.least > _MARGIN / 2:
                return self._mixture(found)
            if found.bound < _MARGIN:
                break
        return None

    def worst_ratio(self, T: float, log_expected: float) -> tuple[float, Mixture] | None:
        """Of the mixtures that restart at T, the one that keeps most of its gap, and ln(ratio).

        The programme is scaled for a ratio of about the expected size, which may be 1e-30.
        """
        log_gaps, log_energies = self.criteria.log_gaps(T)
        log_expected = max(log_expected, log_energies.min())  # A single mode may keep nothing.
        slowest = min(0.0, log_expected + 3 - log_energies[0])
        self.criteria.rescale(Mixture(self.criteria.a[:1], np.array([slowest])), T)
        log_column, top = self.criteria.log_column, min(log_gaps.max(), log_expected + 3)
        scale = np.exp(np.minimum(-log_column, 0))  # No mode needs more than all of the gap.
        share = np.exp(np.minimum(log_column, 0))
        # Whichever of the ratio and 1 − ratio is small needs the relative accuracy.
        cost = (
            np.expm1(log_gaps) / min(np.expm1(top), -1e-15) if top > -1 else -np.exp(log_gaps - top)
        )
        rounds = list(self._rounds(T, scale, share, cost * share))
        if not rounds or rounds[-1].least < -10 * _TOLERANCE:
            return None
        mixture, gaps = self._mixture(rounds[-1]), log_gaps[rounds[-1].used]
        loss = float(np.exp(mixture.log_w) @ -np.expm1(gaps))
        log_ratio = float(np.log1p(-loss) if loss < 0.5 else logsumexp(mixture.log_w + gaps))
        return (
            self.worst_ratio(T, log_ratio) if log_ratio > log_expected + 4 else (log_ratio, mixture)
        )

    def _mixture(self, found: _Round) -> Mixture:
        log_w = np.log(found.x) + self.criteria.log_column[found.used]
        return Mixture(self.criteria.a[found.used], log_w - logsumexp(log_w))

    def _rounds(self, T: float, scale: Array, share: Array, cost: Array | None) -> Iterator[_Round]:
        """Ever better answers, with share·x = 1 and the columns multiplied by ``scale``.

        Without a cost, the criterion's minimum up to T is maximised. With one, the cost is
        minimised among criteria that are not negative before T, and are at T.
        """
        last = T if cost is None else T * (1 - 3e-4)
        times, columns = (
            np.unique(np.concatenate(part)) for part in zip(self._base, *self._active, strict=True)
        )
        times = times[times < last]
        self._active.append(self._base)
        for _ in range(_ROUNDS):
            rows = np.minimum(self.criteria.rows(np.append(times, T)) * scale, _LARGEST_ENTRY)
            if cost is not None:
                rows[-1] = -rows[-1] - _DIP * share
            self._budget.left -= _OVERHEAD + len(rows) * len(columns)
            answer = _highs(
                rows[:, columns], share[columns], None if cost is None else cost[columns]
            )
            if answer is None:
                break
            x, margin, duals, level = answer
            used, x = columns[x > 1e-12], x[x > 1e-12] * scale[columns[x > 1e-12]]
            self._active[-1] = times[duals[:-1] > 0], used
            dips, depths = self.criteria.minima(used, x, last)
            gain = duals @ rows + level * share - (0 if cost is None else cost)
            yield _Round(used, x, min(margin, depths.min()), float((duals @ rows).max()))

            new_times = np.setdiff1d(dips[depths < margin - _TOLERANCE], times)
            new_columns = np.setdiff1d(peaks(gain)[gain[peaks(gain)] > _TOLERANCE], columns)
            if not new_times.size and not new_columns.size:
                return
            times, columns = np.union1d(times, new_times), np.union1d(columns, new_columns)
        self._budget.failures += 1


def _highs(
    rows: Array, share: Array, cost: Array | None
) -> tuple[Array, float, Array, float] | None:
    """x, the margin with rows·x ≥ margin, and the duals of the rows and of share·x = 1.

    With a cost the margin is at most 0, and is dear rather than fixed, so that a programme which
    is infeasible for want of columns still says which to add. So there always is a solution, and
    ``None`` means that HiGHS failed numerically: first by the dual simplex method, which is the
    faster, and then by its interior point method.
    """
    tight = {"primal_feasibility_tolerance": 1e-9, "dual_feasibility_tolerance": 1e-9}
    for method in _METHODS:
        options: Any = {"presolve": method == "highs-ipm", "maxiter": _ITERATIONS, **tight}
        result = linprog(
            np.append(np.zeros_like(share), -1) if cost is None else np.append(cost, -1e5),
            A_ub=np.column_stack([-rows, np.ones(len(rows))]),
            b_ub=np.zeros(len(rows)),
            A_eq=[np.append(share, 0)],
            b_eq=[1],
            bounds=[(0, None)] * len(share) + [(None, None if cost is None else 0)],
            method=method,
            options=options,
        )
        if result.success and result.x is not None:
            duals, level = -result.ineqlin.marginals, result.eqlin.marginals[0]
            return result.x[:-1], float(result.x[-1]), duals, level
    return None
