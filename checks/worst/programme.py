"""Linear programmes in the weights of the modes.

The unknown x ≥ 0 has an entry for each mode, which is its weight in the unit of its column. With A
for the matrix of ``criteria``, Ax is the criterion at each time. There are two questions:

1. Can a leg last until T? We maximise the least entry of Ax up to T, which we call the *floor*. It
   can if the floor is positive.
2. How much of the gap can a leg keep that ends at T? We ask for Ax ≥ 0 before T and Ax < 0 at T.
   The ratio is the weighted mean of the modes' own ratios, so it is linear in x too.

The criterion must stay positive at infinitely many times, and there are very many modes. So the
solver, HiGHS, sees only a few of each. Those that its answer shows to matter are added, round by
round, until none do:

- A time is added where the answer's criterion dips between the times that HiGHS saw. That is the
  exchange method (Hettich and Kortanek, SIAM Review 35, 1993).
- A mode is added if it would improve the answer. That is column generation. The dual solution has
  a multiplier for each time, which is positive only where the criterion touches the floor. A mode
  helps if its criterion is high enough at those times.

For example, a first round on 12 times and 12 modes may give a mixture of two, whose criterion dips
at one time in between. The second round has that time too, and the best neighbours of the two.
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

_CLEARANCE = 5e-6
"""How far above zero a lasting criterion is kept, so that the simulator agrees that it lasts."""
_DIP = 1e-6
"""How far below zero a criterion must go, so that the simulator agrees that it restarts."""
_CROSSING = 3e-4
"""The last share of T, in which a criterion is free to go from zero down to that dip."""
_TOLERANCE = 1e-7
"""A time or a mode is added if it matters by this much: a hundred times HiGHS's tolerances."""
_LARGEST_ENTRY = 1e5
"""Entries are cut off here to keep the matrix well scaled. That only understates a criterion."""
_PENALTY = 1e5
"""The cost of a criterion that goes below zero too early, for each unit by which it does."""
_ROUNDS = 30
"""Most programmes settle in three to six."""
_METHODS: Final = ("highs-ds", "highs-ipm")
"""The dual simplex method is the faster. The interior point method is for when that fails."""
_ITERATIONS = 20_000
"""Far more than a programme of a few hundred rows needs, unless HiGHS is going in circles."""
_OVERHEAD = 5000
"""A call of HiGHS costs as much as this many entries of its matrix."""


@dataclass
class Budget:
    """The work that one search may still do. Unlike a clock, it gives the same result each time."""

    left: int
    """Entries of matrices that HiGHS may still be given."""
    failures: int = 0
    """Programmes that were left unsolved. Each may hide a worse case."""


class _Answer(NamedTuple):
    """What one call of HiGHS gives."""

    x: Array
    floor: float
    """Every row times x is at least this."""
    row_duals: Array
    """The multiplier of each row."""
    share_dual: float
    """The dual of the constraint share·x = 1."""


class _Round(NamedTuple):
    """The answer of one round: the columns that are ``used``, and the entries ``x`` of those."""

    used: Indices
    x: Array
    least: float
    """The minimum of its criterion over all times, and not only those that HiGHS saw."""
    bound: float
    """No combination of any columns has a greater minimum (when there is no cost)."""


class Programme:
    """The two questions that can be put to the modes of ``criteria``, for any T in its window."""

    def __init__(self, criteria: Criteria, budget: Budget) -> None:
        self.criteria, self._budget = criteria, budget
        times = criteria.t[:: max(1, len(criteria.t) // 12)]
        columns = np.linspace(0, len(criteria.a) - 1, 12).astype(int)
        self._first_choice = times, columns
        """A dozen times and columns, with which every programme starts."""
        self._recent: deque[tuple[Array, Indices]] = deque(maxlen=3)
        """Those that mattered in the last three programmes. The next T is close, as a rule."""

    def lasting(self, T: float) -> Mixture | None:
        """A mixture whose criterion stays positive up to T, if there is one."""
        ones = np.ones(len(self.criteria.a))
        for found in self._rounds(T, scale=ones, share=ones, cost=None):
            if found.least > _CLEARANCE / 2:
                return self._mixture(found)
            if found.bound < _CLEARANCE:
                break
        return None

    def worst_ratio(self, T: float, log_expected: float) -> tuple[float, Mixture] | None:
        """Of the mixtures that restart at T, the one that keeps most of its gap, and ln(ratio).

        The result is ``None`` if no mixture restarts at T. The programme is scaled for a ratio of
        about exp(``log_expected``), which may be 1e-30, and allows for e³ times that. If the
        answer is greater than e⁴ times that, it is scaled anew and solved again.
        """
        log_gaps, log_energies = self.criteria.log_gaps(T)
        log_expected = max(log_expected, log_energies.min())  # A single mode may keep nothing.
        log_generous = log_expected + 3
        # The reference is the slowest mode, with the share at which it leaves that much energy.
        log_share = min(0.0, log_generous - log_energies[0])
        self.criteria.rescale(Mixture.single(self.criteria.a[0], log_share), T)

        # No mode needs more than all of the gap, so a column whose unit is larger is scaled down.
        scale = np.exp(np.minimum(-self.criteria.log_column, 0))
        share = np.exp(np.minimum(self.criteria.log_column, 0))
        cost = _cost(log_gaps, min(log_gaps.max(), log_generous))
        rounds = list(self._rounds(T, scale, share, cost * share))
        if not rounds or rounds[-1].least < -10 * _TOLERANCE:
            return None

        mixture = self._mixture(rounds[-1])
        log_ratio = _log_ratio(mixture.log_w, log_gaps[rounds[-1].used])
        if log_ratio > log_expected + 4:
            return self.worst_ratio(T, log_ratio)
        return log_ratio, mixture

    def _mixture(self, found: _Round) -> Mixture:
        log_w = np.log(found.x) + self.criteria.log_column[found.used]
        return Mixture(self.criteria.a[found.used], log_w - logsumexp(log_w))

    def _rounds(self, T: float, scale: Array, share: Array, cost: Array | None) -> Iterator[_Round]:
        """Ever better answers, with share·x = 1 and the columns multiplied by ``scale``.

        Without a cost, the criterion's minimum up to T is maximised. With one, the cost is
        minimised among criteria that are not negative before T, and are negative at T. The three
        arrays have an entry for each mode. ``share`` is the weight that a unit of x stands for, so
        share·x = 1 says that the weights add up to the whole gap. For the first question the size
        of the start does not matter, and any positive ``share`` will do.
        """
        last = T if cost is None else T * (1 - _CROSSING)
        known_times, known_columns = zip(self._first_choice, *self._recent, strict=True)
        times = np.unique(np.concatenate(known_times))
        times = times[times < last]
        columns = np.unique(np.concatenate(known_columns))
        self._recent.append(self._first_choice)  # Each round below overwrites this entry.

        for _ in range(_ROUNDS):
            rows = np.minimum(self.criteria.rows(np.append(times, T)) * scale, _LARGEST_ENTRY)
            if cost is not None:  # The last row then says that the criterion is negative at T.
                rows[-1] = -rows[-1] - _DIP * share
            self._budget.left -= _OVERHEAD + len(rows) * len(columns)
            offered_cost = None if cost is None else cost[columns]
            answer = _highs(rows[:, columns], share[columns], offered_cost)
            if answer is None:
                break

            in_use = answer.x > 1e-12
            used = columns[in_use]
            x = answer.x[in_use] * scale[used]
            self._recent[-1] = times[answer.row_duals[:-1] > 0], used
            dips, depths = self.criteria.minima(used, x, last)
            # The duals weigh the times. No mixture has a minimum above its weighted mean.
            means = answer.row_duals @ rows
            yield _Round(used, x, min(answer.floor, depths.min()), float(means.max()))

            # What each mode would gain, which is minus its reduced cost. Neighbours gain about the
            # same, so only the best of each group is added.
            gain = means + answer.share_dual * share - (0 if cost is None else cost)
            best = peaks(gain)
            new_columns = np.setdiff1d(best[gain[best] > _TOLERANCE], columns)
            new_times = np.setdiff1d(dips[depths < answer.floor - _TOLERANCE], times)
            if not new_times.size and not new_columns.size:
                return
            times, columns = np.union1d(times, new_times), np.union1d(columns, new_columns)
        self._budget.failures += 1


def _cost(log_gaps: Array, log_best: float) -> Array:
    """A cost for each mode, which falls as its ratio rises, and is ±1 at the ratio exp(log_best).

    Whichever of the ratio and the loss is small needs the relative accuracy. So at a ratio of
    0.9999 the cost is the loss over 1e-4, and at a ratio of 1e-30 it is minus the ratio over 1e-30.
    """
    if log_best > -1:
        return np.asarray(np.expm1(log_gaps) / min(np.expm1(log_best), -1e-15))
    return -np.exp(log_gaps - log_best)


def _log_ratio(log_w: Array, log_gaps: Array) -> float:
    """ln of the weighted mean of the modes' ratios, with all its digits near 1 and near 0."""
    loss = float(np.exp(log_w) @ -np.expm1(log_gaps))
    return float(np.log1p(-loss) if loss < 0.5 else logsumexp(log_w + log_gaps))


def _highs(rows: Array, share: Array, cost: Array | None) -> _Answer | None:
    """The best x ≥ 0 and floor with rows·x ≥ floor and share·x = 1.

    Without a cost, the floor is maximised. With one the floor should be 0, but a lower one is
    penalised rather than forbidden, so that a programme which is infeasible for want of columns
    still says which to add. So there always is a solution, and ``None`` means that both methods
    failed numerically.
    """
    if cost is None:
        objective, greatest_floor = np.append(np.zeros_like(share), -1), None
    else:
        objective, greatest_floor = np.append(cost, -_PENALTY), 0
    for method in _METHODS:
        options: Any = {
            "presolve": method == "highs-ipm",
            "maxiter": _ITERATIONS,
            "primal_feasibility_tolerance": 1e-9,
            "dual_feasibility_tolerance": 1e-9,
        }
        result = linprog(
            objective,
            A_ub=np.column_stack([-rows, np.ones(len(rows))]),
            b_ub=np.zeros(len(rows)),
            A_eq=[np.append(share, 0)],
            b_eq=[1],
            bounds=[(0, None)] * len(share) + [(None, greatest_floor)],
            method=method,
            options=options,
        )
        if result.success and result.x is not None:
            x, floor = result.x[:-1], float(result.x[-1])
            return _Answer(x, floor, -result.ineqlin.marginals, result.eqlin.marginals[0])
    return None
