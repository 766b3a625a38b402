"""The worst cases over quadratics in any dimension.

The criterion and the gap are sums over the modes, linear in each mode's share of the gap at the
start. So whether a leg can last until T, and how much of the gap one that ends at T can keep, are
linear programmes. This module varies T and the eigenvalues on offer around them.
"""

import math
from collections.abc import Callable
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy.optimize import minimize_scalar

from checks.examples.case import in_doubles
from checks.worst.criteria import Criteria, Mixture, mode_rate, peaks
from checks.worst.goals import Goal, normalised
from checks.worst.programme import Allowance, Programme
from checks.worst.spectra import around, band, best_mode, fastest
from checks.worst.witness import ACCURACY, Quality, Witness, quadratic
from numerics.arrays import Array
from theory.setting import Setting

_HORIZON = 25.0
"""The greatest T is sought this many radians of the longest single mode past that mode's T."""
_SLOWEST = Mixture(np.ones(1), np.zeros(1))


class Care(NamedTuple):
    """How hard to search."""

    step: float
    """The relative accuracy that is sought in T, and in the loss."""
    bands: tuple[float, ...]
    """Modes that turn this many radians more are left out: at first, and if fast ones are used."""
    zooms: int
    """How often the grid of eigenvalues may be refined."""
    peaks: int
    """How many peaks of the ratio over T are climbed, in each window of T."""
    budget: int
    """For the greatest T, and twice this for each scan of the ratio. See ``Allowance``."""


FULL = Care(step=1e-4, bands=(40.0, 160.0), zooms=4, peaks=3, budget=2_500_000)
"""A tenth of the 1e-3 that "refined" promises, and some seconds of work."""
ROUGH = Care(step=2e-3, bands=(25.0,), zooms=0, peaks=1, budget=200_000)
"""Within about 1%, in a tenth of the time."""


class QuadraticSearch:
    """Witnesses are in the user's units, and everything else in units that make μ = 1."""

    def __init__(self, setting: Setting, care: Care = FULL) -> None:
        doubles = in_doubles(setting)
        self._setting, self._care, self._mu = setting, care, doubles.mu
        self._p, self._budget = normalised(doubles), Allowance(care.budget)
        self._goal, self._promised = Goal.LEAST_LOSS, -math.inf
        """The goal in hand, and any programme's highest score, which a witness must live up to."""

    @cached_property
    def shortest(self) -> Witness:
        """A sum of criteria is positive until one of them is not, so this is a single mode."""
        return self._best_mode(Goal.LEAST_T)

    def worst(self, goal: Goal, rival: Witness | None = None) -> Witness:
        """The worst quadratic. For the rate a ``rival`` saves work, and is returned if worse."""
        if goal is Goal.LEAST_T:
            return self.shortest
        if goal is Goal.GREATEST_T:
            return self._longest
        if goal is Goal.LEAST_LOSS:
            return self._least_loss
        if self._care is not FULL:
            return self._scan(goal, rival, 0.0)
        # The gap falls only polynomially in a long leg, so the least rate may lie with the longest.
        known = [self._least_loss, self._longest._replace(quality=Quality.REFINED), rival]
        best = max(filter(None, known), key=lambda witness: witness.badness(goal))
        found = self._scan(goal, best, self._least_loss.log_ratio)
        late = self._longest.quality is not Quality.REFINED and found.T > self._longest.T / 2
        return found.unsure() if late else found

    @cached_property
    def _longest(self) -> Witness:
        self._budget.left = self._care.budget
        return self._if_all_solved(self._greatest_T)

    @cached_property
    def _least_loss(self) -> Witness:
        return self._scan(Goal.LEAST_LOSS, None, 0.0)

    def _scan(self, goal: Goal, rival: Witness | None, ceiling: float) -> Witness:
        """``ceiling`` is what no ln(ratio) can pass."""
        # A rough search saves the programmes for the greatest T: few legs last twice one mode's.
        full = self._care is FULL
        end = self._T(self._longest) if full else 2 * self._T(self._best_mode(Goal.GREATEST_T))
        self._goal, self._promised, self._budget.left = goal, -math.inf, 2 * self._care.budget
        return self._if_all_solved(lambda: self._weakest(end, rival, ceiling))

    def _if_all_solved(self, search: Callable[[], Witness]) -> Witness:
        failures, found = self._budget.failures, search()
        return found.unsure() if self._budget.failures > failures else found

    def _greatest_T(self) -> Witness:
        p, best = self._p, self._best_mode(Goal.GREATEST_T)
        if p.L == 1:
            return best
        rate = float(mode_rate(p, self._mixture(best).a[0]))
        horizon, end = self._T(best) + _HORIZON / rate, 1.3 * self._T(best)
        for radians in self._care.bands:
            while True:
                end = min(end, horizon)
                a = band(p, end, radians + 1.5 * rate * end)
                best, outlasts = self._lengthen(best, a, end)
                if not outlasts or end == horizon:
                    break
                end *= 2
            if outlasts:
                return best._replace(quality=Quality.HORIZON)
            if self._care.zooms and len(best.case.x0) < 12:
                best = self._lengthen(best, around(a, self._mixture(best).a), end, 0.002)[0]
            # It is settled if the fastest modes on offer went unused, or if none is faster.
            used, offered = (mode_rate(p, each).max() for each in (self._mixture(best).a, a))
            if self._budget.left > 0 and (used < 0.6 * offered or fastest(p) < 1.03 * offered):
                return best
            if fastest(p) * end > 2 * self._care.bands[-1]:
                self._budget.left //= 3  # The next band is unlikely to settle it either.
        return best.unsure()

    def _lengthen(
        self, best: Witness, a: Array, end: float, step: float = 0.3
    ) -> tuple[Witness, bool]:
        """The longest leg that these eigenvalues give, and whether it lasts to ``end``.

        Each success rescales the programme, which can turn an earlier failure into a success: so
        the step shrinks after a failure, but no time is ever ruled out.
        """
        programme, T = self._programme(a, end, self._mixture(best)), self._T(best)
        lasting: list[tuple[float, Mixture]] = []
        while step > self._care.step and end > T and self._budget.left > 0:
            goal = min(T * (1 + step), end)
            if mixture := programme.lasting(goal):
                programme.criteria.rescale(mixture)
                lasting.append((T := goal, mixture))
            else:
                step = (goal / T - 1) / 3
        for goal, mixture in reversed(lasting):
            for found in self._witnesses(mixture):
                if self._T(found) > goal * (1 - self._care.step):
                    return found.unsure() if goal < T * 0.9995 else found, goal == end
        return best.unsure() if lasting else best, end <= T and not lasting

    def _weakest(self, end: float, rival: Witness | None, ceiling: float) -> Witness:
        """Scan T in windows up to ``end``, and climb the peaks of the score."""
        p, low = self._p, self._T(self.shortest)
        best = max(filter(None, [self._best_mode(self._goal), rival]), key=self._score)
        # The larger α is, the narrower the peaks.
        window, count = 1 + 3 / (1 + p.alpha / 10), 13 + int(4 * min(p.alpha, 3))
        while p.L > 1 and low < end:
            if self._budget.left <= 0:
                return best.unsure()
            high = min(window * low, end)
            # Well past the modes that restart on their own as the window opens.
            limit = 20 + window * (p.alpha + 5) + 1.5 * high * float(mode_rate(p, 1.0))
            programme = self._programme(band(p, high, limit), 1.06 * high, _SLOWEST)
            times = np.geomspace(low, high, count if self._care.zooms else count // 2)
            # The energy bounds the ratio, at this time and at every later one.
            energies = np.minimum([programme.criteria.log_gaps(T)[1].max() for T in times], ceiling)
            if energies[0] / self._per(end) < self._score(best):
                break
            (hope,) = np.nonzero(energies / [*map(self._per, times)] >= self._score(best))
            if hope.size:
                hopeful = times[max(hope[0] - 1, 0) : hope[-1] + 2]
                best = max([best, *self._peaks(programme, hopeful, best)], key=self._score)
            low = high
        short = self._promised - self._score(best) > ACCURACY * self._scale(self._score(best))
        return best.unsure() if short else best

    def _peaks(self, programme: Programme, times: Array, best: Witness) -> list[Witness]:
        values, to_beat = np.full(len(times), -math.inf), self._score(best)
        for i, T in enumerate(times):
            values[i] = self._solve(programme, T, max(to_beat, self._promised))[0]
            self._promised = max(self._promised, values[i])
            if self._budget.left <= 0:
                self._budget.failures += 1
                break
        # Between the times of the scan, a peak can be a fifth higher.
        hopeful = [i for i in peaks(values) if values[i] > to_beat - min(0.3, -0.2 * to_beat)]
        found = []
        for i in sorted(hopeful, key=lambda i: -values[i])[: self._care.peaks]:
            found += self._climb(programme, times[i], values[i], max(times[1] / times[0] - 1, 0.01))
        return found

    def _climb(self, programme: Programme, T: float, level: float, reach: float) -> list[Witness]:
        """Each eigenvalue of a grid makes a small peak of its own, so zoom until they merge."""
        coarse, found, before = programme.criteria, [], -math.inf
        for zooms_left in range(self._care.zooms, -1, -1):
            T = self._argmax(programme, T, level, reach)
            score, mixture = self._solve(programme, T, level)
            if mixture is None:
                break
            found += self._witnesses(mixture)
            self._promised = max(self._promised, score)
            if not zooms_left or score < before + self._care.step * self._scale(score):
                break
            before, reach = score, min(reach, 0.03)
            programme = self._programme(around(coarse.a, mixture.a), coarse.end, _SLOWEST)
        return found

    def _argmax(self, programme: Programme, known: float, level: float, reach: float) -> float:
        """The T with the highest score, within a share ``reach`` of one where a leg can end."""
        at_known, criteria = self._solve(programme, known, level)[0], programme.criteria
        if at_known == -math.inf:
            return known

        def cost(T: float) -> float:  # Where nothing restarts, it slopes back to the known T.
            return min(self._solve(programme, T, level)[0] / at_known, 2 + abs(T / known - 1))

        low, high = max(known / (1 + reach), criteria.start), min(known * (1 + reach), criteria.end)
        times = np.union1d(np.linspace(low, high, 6 if self._care.zooms else 4), [known])
        costs = [1.0 if known == T else cost(T) for T in times]
        i = int(np.argmin(costs))
        window = times[max(i - 1, 0)], times[min(i + 1, len(times) - 1)]
        tolerance = self._care.step * known / (1 - 5 * at_known * self._per(known))
        result = minimize_scalar(cost, bounds=window, options={"xatol": tolerance})
        return float(result.x if result.fun < costs[i] else times[i])

    def _solve(self, programme: Programme, T: float, level: float) -> tuple[float, Mixture | None]:
        """The highest score of a leg that ends at T. ``level`` is about what to expect."""
        found = programme.worst_ratio(T, level * self._per(T))
        return (-math.inf, None) if found is None else (found[0] / self._per(T), found[1])

    def _per(self, T: float) -> float:
        return T if self._goal is Goal.LEAST_RATE else 1.0

    def _score(self, witness: Witness) -> float:
        """ln(ratio), and for the rate that over T."""
        return witness.log_ratio / self._per(self._T(witness))

    def _scale(self, score: float) -> float:
        """What a score's error is relative to. A small ratio needs its own digits."""
        return -score if self._goal is Goal.LEAST_RATE else min(1, -score)

    def _best_mode(self, goal: Goal) -> Witness:
        a = best_mode(self._p, goal, min(self._care.zooms, 2))
        return self._witnesses(Mixture(np.array([a]), np.zeros(1)))[0]

    def _programme(self, a: Array, end: float, reference: Mixture) -> Programme:
        start = 0.9 * self._T(self.shortest)
        return Programme(Criteria(self._p, a, start, end, reference), self._budget)

    def _witnesses(self, mixture: Mixture) -> list[Witness]:
        """The mixture as the simulator sees it, unless it finds no restart."""
        witness = quadratic(self._setting, *mixture)
        return [] if witness is None else [witness]

    def _T(self, witness: Witness) -> float:
        return witness.T * math.sqrt(self._mu)

    def _mixture(self, witness: Witness) -> Mixture:
        a = witness.case.curvatures / self._mu
        return Mixture(a, np.log(a) + 2 * np.log(witness.case.start))
