"""The least T, the greatest T and the worst ratio over quadratics in any dimension."""

import math
from collections.abc import Callable
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from scipy.optimize import minimize_scalar

from checks.worst.criteria import Criteria, Flow, Mixture, peaks
from checks.worst.programme import Allowance, Programme
from checks.worst.witness import Quality, Witness, quadratic
from numerics.arrays import Array
from numerics.simulator.modal.batch import first_legs
from theory.arithmetic import to_float
from theory.setting import Setting

_HORIZON = 25.0
"""The greatest T is sought this many radians of the longest single mode past that mode's T."""
_BANDS = (40.0, 160.0)
"""Modes that turn by this many radians more are left out: at first, and if the fastest are used."""
_SPACING, _PHASE_SPACING = 0.06, 0.25
"""Of the eigenvalues, in their logarithm and in the angle that they turn by."""
_STEP = 1e-4
_ZOOMS = 5
_BUDGET = 2_500_000


class QuadraticWorst(NamedTuple):
    T_min: Witness
    T_max: Witness
    Q: Witness


def worst_quadratics(setting: Setting) -> QuadraticWorst:
    search = _Search(setting)
    T_max = search.greatest_T()
    return QuadraticWorst(search.shortest, T_max, search.worst_ratio(T_max))


class _Search:
    """Witnesses are in the user's units, and everything else in units that make μ = 1."""

    def __init__(self, setting: Setting) -> None:
        alpha, beta, lam, L, mu = map(to_float, setting.values.values())
        self.setting, self.mu, self.L = setting, mu, L / mu
        self.flow = Flow(alpha, beta * math.sqrt(mu), lam)
        # A sum of criteria is positive until one of them is not: the least T is a single mode's.
        self.shortest = self._best_mode(lambda T, ratio: -T)
        self.budget = Allowance(_BUDGET)
        self._promised = -math.inf
        """The greatest ln(ratio) of any programme. A witness must live up to it."""

    def greatest_T(self) -> Witness:
        best = self._best_mode(lambda T, ratio: T)
        if self.L == 1:
            return best
        rate = float(self.flow.rate(self._mixture(best).a[0]))
        horizon, end = self._T(best) + _HORIZON / rate, 1.3 * self._T(best)
        for radians in _BANDS:
            while True:
                end = min(end, horizon)
                a = self._band(end, radians + 1.5 * rate * end)
                best, outlasts = self._lengthen(best, a, end)
                if not outlasts or end == horizon:
                    break
                end *= 2
            if outlasts:
                return best._replace(quality=Quality.HORIZON)
            if len(best.case.x0) < 12:
                best = self._lengthen(best, _around(a, self._mixture(best).a), end, 0.002)[0]
            used, offered = (self.flow.rate(each).max() for each in (self._mixture(best).a, a))
            if self.budget.left > 0 and (used < 0.6 * offered or self._fastest() < 1.03 * offered):
                return best
            if self._fastest() * end > 2 * _BANDS[-1]:
                self.budget.left //= 3  # The next band is unlikely to settle it either.
        return best._replace(quality=Quality.PARTIAL)

    def worst_ratio(self, longest: Witness) -> Witness:
        best, low = self._best_mode(lambda T, ratio: ratio), self._T(self.shortest)
        alpha = self.flow.alpha
        # The larger α is, the narrower the peaks.
        window, count = 1 + 3 / (1 + alpha / 10), 13 + int(4 * min(alpha, 3))
        while self.L > 1 and low < self._T(longest):
            high = min(window * low, self._T(longest))
            # Well past the modes that restart on their own as the window opens.
            limit = 20 + window * (alpha + 5) + 1.5 * high * float(self.flow.rate(1.0))
            programme = self._programme(self._band(high, limit), 1.06 * high, _SLOWEST)
            times = np.geomspace(low, high, count)
            # The energy bounds the ratio, at this time and at every later one.
            hope = sum(programme.criteria.log_gaps(T)[1].max() >= best.log_ratio for T in times)
            if not hope:
                break
            found = self._peak_ratios(programme, times[: hope + 1], best.log_ratio)
            best, low = max([best, *found], key=lambda witness: witness.log_ratio), high
        short = self._promised - best.log_ratio > 1e-3 * min(1, -best.log_ratio)
        return best._replace(quality=Quality.PARTIAL) if short else best

    def _best_mode(self, score: Callable[[Array, Array], Array]) -> Witness:
        """Zoom in on the single eigenvalue with the highest score."""
        a = np.unique(np.geomspace(1, self.L, 20 + int(8 * math.log(self.L))))
        for _ in range(3):
            index = int(np.nanargmax(score(*_single_modes(self.flow, tuple(a)))))
            best = a[index]
            a = np.unique(np.geomspace(a[max(index - 1, 0)], a[min(index + 1, len(a) - 1)], 17))
        return self._witnesses(Mixture(np.array([best]), np.zeros(1)))[0]

    def _lengthen(
        self, best: Witness, a: Array, end: float, step: float = 0.3
    ) -> tuple[Witness, bool]:
        """The longest leg that these eigenvalues give, and whether it lasts to ``end``.

        Each success rescales the programme, which can turn an earlier failure into a success: so
        the step is halved after a failure, but no time is ever ruled out.
        """
        programme, T = self._programme(a, end, self._mixture(best)), self._T(best)
        lasting: list[tuple[float, Mixture]] = []
        while step > _STEP and end > T and self.budget.left > 0:
            goal = min(T * (1 + step), end)
            if mixture := programme.lasting(goal):
                programme.criteria.rescale(mixture)
                lasting.append((T := goal, mixture))
            else:
                step = (goal / T - 1) / 3
        for goal, mixture in reversed(lasting):
            for found in self._witnesses(mixture):
                if self._T(found) > goal * (1 - _STEP):
                    sure = found._replace(quality=Quality.PARTIAL) if goal < T * 0.9995 else found
                    return sure, goal == end
        return best._replace(quality=Quality.PARTIAL) if lasting else best, end <= T and not lasting

    def _peak_ratios(self, programme: Programme, times: Array, to_beat: float) -> list[Witness]:
        values = np.empty(len(times))
        for i, T in enumerate(times):
            values[i] = _log_ratio(programme, T, max(to_beat, self._promised))
            self._promised = max(self._promised, values[i])
        hopeful = [i for i in peaks(values) if values[i] > to_beat - min(0.3, -0.2 * to_beat)]
        found = []
        for i in sorted(hopeful, key=lambda i: -values[i])[:3]:
            found += self._climb(programme, times[i], values[i], max(times[1] / times[0] - 1, 0.01))
        return found

    def _climb(self, programme: Programme, T: float, level: float, reach: float) -> list[Witness]:
        """Each eigenvalue of a grid makes a small peak of its own, so zoom until they merge."""
        coarse, found, before = programme.criteria, [], -math.inf
        for _ in range(_ZOOMS):
            T = _argmax(programme, T, level, reach)
            if not (best := programme.worst_ratio(T, level)):
                break
            found += self._witnesses(best[1])
            self._promised = max(self._promised, best[0])
            if best[0] < before + _STEP * min(1, -best[0]):
                break
            before, reach = best[0], min(reach, 0.03)
            programme = self._programme(_around(coarse.a, best[1].a), coarse.end, _SLOWEST)
        return found

    def _band(self, end: float, radians: float) -> Array:
        """Eigenvalues that turn by at most ``radians`` until ``end``, none far from the next."""
        fine = np.geomspace(1, self.L, 200 + int(2000 * math.log(self.L)))
        phase = end * self.flow.rate(fine)
        turns = np.abs(np.diff(np.minimum(phase, radians)))
        steps = np.diff(np.log(fine)) / _SPACING + turns / _PHASE_SPACING
        marks = np.floor(np.append(0, np.cumsum(steps)) * max(1, 40 / steps.sum()))
        chosen = np.append(np.unique(marks, return_index=True)[1], len(fine) - 1)
        return np.asarray(fine[chosen[phase[chosen] <= radians]])

    def _fastest(self) -> float:
        """The greatest rate in [μ, L], which is that of critical damping if it is there."""
        critical = 4 / self.flow.beta**2 if self.flow.beta else math.inf
        return float(self.flow.rate(min(max(critical, 1), self.L)))

    def _programme(self, a: Array, end: float, reference: Mixture) -> Programme:
        start = 0.9 * self._T(self.shortest)
        return Programme(Criteria(self.flow, a, start, end, reference), self.budget)

    def _witnesses(self, mixture: Mixture) -> list[Witness]:
        """The mixture as the simulator sees it, unless it finds no restart."""
        witness = quadratic(self.setting, *mixture)
        return [] if witness is None else [witness]

    def _T(self, witness: Witness) -> float:
        return witness.T * math.sqrt(self.mu)

    def _mixture(self, witness: Witness) -> Mixture:
        a = witness.case.curvatures / self.mu
        return Mixture(a, np.log(a) + 2 * np.log(witness.case.start))


_SLOWEST = Mixture(np.ones(1), np.zeros(1))


@lru_cache(maxsize=8)
def _single_modes(flow: Flow, a: tuple[float, ...]) -> tuple[Array, Array]:
    alpha, beta, lam = (np.full(len(a), value) for value in flow)
    return first_legs(list(np.array(a)[:, None]), [np.ones(1)] * len(a), alpha, beta, lam)


def _around(a: Array, used: Array) -> Array:
    """Twenty times as many eigenvalues as ``a`` has, next to those that are used."""
    index = np.searchsorted(a, used)
    low, high = a[np.clip(index - 2, 0, len(a) - 1)], a[np.clip(index + 2, 0, len(a) - 1)]
    return np.union1d(np.geomspace(low, high, 81), used)


def _log_ratio(programme: Programme, T: float, level: float) -> float:
    found = programme.worst_ratio(T, level)
    return -math.inf if found is None else found[0]


def _argmax(programme: Programme, known: float, level: float, reach: float) -> float:
    """The T with the worst ratio, within a share ``reach`` of one at which a mixture restarts."""
    at_known, criteria = _log_ratio(programme, known, level), programme.criteria
    if at_known == -math.inf:
        return known

    def cost(T: float) -> float:  # Where nothing restarts, it slopes back to the known T.
        return min(_log_ratio(programme, T, level) / at_known, 2 + abs(T / known - 1))

    low, high = max(known / (1 + reach), criteria.start), min(known * (1 + reach), criteria.end)
    times = np.union1d(np.linspace(low, high, 6), [known])
    costs = [cost(T) for T in times]
    i = int(np.argmin(costs))
    window = times[max(i - 1, 0)], times[min(i + 1, len(times) - 1)]
    tolerance = _STEP * known / (1 - 5 * at_known)
    result = minimize_scalar(cost, bounds=window, options={"xatol": tolerance})
    return float(result.x if result.fun < costs[i] else times[i])
