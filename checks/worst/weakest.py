"""The quadratic whose leg has the least loss, or the least rate.

In such a leg a fast mode sets off the restart early, while a slow mode holds most of the gap and
has hardly moved. How much of the gap a leg that ends at T can keep is a linear programme, so what
is left is to maximise over T. We call the quantity that is maximised the *score*: ln(ratio) for the
loss, and ln(ratio)/T for the rate. It is negative.

The score has many peaks, since the fast mode may set off the restart in its first oscillation, or
in a later one. So T is scanned from the least T upwards, one interval or *window* at a time. The
score is computed at two dozen times in the window, and its highest peaks there are then *climbed*,
by a local search over T and the eigenvalues. Longer legs lose more, and the scan stops when none
can beat the best so far.
"""

import math

import numpy as np
from scipy.optimize import minimize_scalar

from checks.worst.criteria import Mixture, mode_frequency, peaks
from checks.worst.goals import Goal
from checks.worst.mixtures import Quadratics
from checks.worst.programme import Budget, Programme
from checks.worst.spectra import around, band
from checks.worst.witness import ACCURACY, Witness
from numerics.arrays import Array

_SLOWEST = Mixture.single(1.0)


class WeakestSearch:
    """One scan of T, for the goal ``LEAST_LOSS`` or ``LEAST_RATE``."""

    def __init__(self, quadratics: Quadratics, goal: Goal) -> None:
        self._quadratics, self._goal = quadratics, goal
        self._limits = quadratics.limits
        self._budget = Budget(2 * self._limits.budget)
        self._highest_seen = -math.inf
        """The highest score of any programme. A witness well below it is not the worst."""

    def run(self, end: float, rival: Witness | None = None, ceiling: float = 0.0) -> Witness:
        """The worst leg that ends by the time ``end``, or the ``rival`` if that is worse.

        ``rival`` is any witness that the caller has already, and ``ceiling`` is a value that no
        ln(ratio) can pass. Both let the scan skip the times at which no leg could be worse.
        """
        p = self._quadratics.p
        best = self._quadratics.single_mode(self._goal)
        if rival is not None:
            best = max(best, rival, key=self._score)

        low = self._quadratics.T(self._quadratics.shortest)
        while p.L > 1 and low < end:
            if self._budget.left <= 0:
                return best.unsure()
            programme, times = self._window(low, end)
            low = float(times[-1])
            # A leg cannot keep more of its gap than the best mode keeps of its energy. The energy
            # never rises, so that bounds the ratio at this time and at every later one.
            log_energies = [programme.criteria.log_gaps(T)[1].max() for T in times]
            log_bounds = np.minimum(log_energies, ceiling)
            best_from_now_on = log_bounds[0] / self._divisor(end)
            if best_from_now_on < self._score(best):
                break
            score_bounds = log_bounds / [self._divisor(T) for T in times]
            (possible,) = np.nonzero(score_bounds >= self._score(best))
            if possible.size:
                with_neighbours = times[max(possible[0] - 1, 0) : possible[-1] + 2]
                found = self._scan(programme, with_neighbours, self._score(best))
                best = max([best, *found], key=self._score)

        score = self._score(best)
        falls_short = self._highest_seen - score > ACCURACY * self._unit_of_error(score)
        return best.unsure() if falls_short or self._budget.failures else best

    def _window(self, low: float, end: float) -> tuple[Programme, Array]:
        """The programme for the window of T that starts at ``low``, and the times to try in it.

        Each window has its own band of eigenvalues, since early restarts need faster modes. The
        larger α is, the narrower the peaks are, and so the shorter the window: at α = 3 it ends at
        3.3 times its start, and at α = 100 at 1.3 times.
        """
        p = self._quadratics.p
        growth = 1 + 3 / (1 + p.alpha / 10)
        high = min(growth * low, end)
        count = 13 + int(4 * min(p.alpha, 3))
        times = np.geomspace(low, high, count if self._limits.zooms else count // 2)
        # A mode restarts by itself within α + 5 radians. The band goes well past those that do so
        # as the window opens, and always has the slowest.
        radians = 20 + growth * (p.alpha + 5) + 1.5 * high * float(mode_frequency(p, 1.0))
        return self._programme(band(p, high, radians), 1.06 * high), times

    def _scan(self, programme: Programme, times: Array, to_beat: float) -> list[Witness]:
        """Solve at each of the times, and climb the peaks that might pass the score ``to_beat``."""
        scores = np.full(len(times), -math.inf)
        for i, T in enumerate(times):
            scores[i], _ = self._solve(programme, T, expected=max(to_beat, self._highest_seen))
            self._highest_seen = max(self._highest_seen, scores[i])
            if self._budget.left <= 0:
                self._budget.failures += 1
                break

        # Between the times of the scan, a peak can be a fifth higher. So to beat −0.5, a peak is
        # worth climbing if the scan saw −0.6 there. The allowance is never more than 0.3.
        worth_climbing = to_beat - min(0.3, -0.2 * to_beat)
        candidates = [i for i in peaks(scores) if scores[i] > worth_climbing]
        candidates.sort(key=lambda i: -scores[i])
        found = []
        for i in candidates[: self._limits.peaks]:
            radius = max(times[1] / times[0] - 1, 0.01)  # One step of the scan.
            found += self._climb(programme, times[i], scores[i], radius)
        return found

    def _climb(
        self, programme: Programme, T: float, expected: float, radius: float
    ) -> list[Witness]:
        """Witnesses on the way up the peak that lies within the share ``radius`` of T.

        On a grid of eigenvalues, each one makes a small peak of its own, at the time that suits it.
        So we find the best T, refine the grid around the modes in use, and go on in turns until the
        score stops rising. ``expected`` is the score that the scan saw, by which each programme is
        scaled.
        """
        coarse = programme.criteria
        found, previous = [], -math.inf
        for zooms_left in range(self._limits.zooms, -1, -1):
            T = self._best_time(programme, T, expected, radius)
            score, mixture = self._solve(programme, T, expected)
            if mixture is None:
                break
            if witness := self._quadratics.witness(mixture):
                found.append(witness)
            self._highest_seen = max(self._highest_seen, score)
            settled = score < previous + self._limits.accuracy * self._unit_of_error(score)
            if settled or not zooms_left:
                break
            previous, radius = score, min(radius, 0.03)
            programme = self._programme(around(coarse.a, mixture.a), coarse.end)
        return found

    def _best_time(
        self, programme: Programme, known: float, expected: float, radius: float
    ) -> float:
        """The T with the highest score, within the share ``radius`` of the time ``known``."""
        known_score, _ = self._solve(programme, known, expected)
        if known_score == -math.inf:
            return known

        def cost(T: float) -> float:
            """The score relative to the known one: 1 there, and less where it is higher.

            Where no leg can end it would be infinite. It is cut off by a slope that leads the
            minimiser back to the known time.
            """
            score, _ = self._solve(programme, T, expected)
            return min(score / known_score, 2 + abs(T / known - 1))

        # A few even times pick the part of the interval in which Brent's method starts.
        low = max(known / (1 + radius), programme.criteria.start)
        high = min(known * (1 + radius), programme.criteria.end)
        times = np.union1d(np.linspace(low, high, 6 if self._limits.zooms else 4), [known])
        costs = [1.0 if known == T else cost(T) for T in times]
        best = int(np.argmin(costs))
        neighbours = times[max(best - 1, 0)], times[min(best + 1, len(times) - 1)]

        # The smaller a ratio is, the faster it changes with T, and the more digits T needs.
        log_ratio = known_score * self._divisor(known)
        tolerance = self._limits.accuracy * known / (1 - 5 * log_ratio)
        result = minimize_scalar(cost, bounds=neighbours, options={"xatol": tolerance})
        return float(result.x if result.fun < costs[best] else times[best])

    def _solve(
        self, programme: Programme, T: float, expected: float
    ) -> tuple[float, Mixture | None]:
        """The highest score of a leg that ends at T, and its mixture; −∞ if no leg ends there."""
        found = programme.worst_ratio(T, expected * self._divisor(T))
        if found is None:
            return -math.inf, None
        log_ratio, mixture = found
        return log_ratio / self._divisor(T), mixture

    def _programme(self, a: Array, end: float) -> Programme:
        return self._quadratics.programme(a, end, _SLOWEST, self._budget)

    def _divisor(self, T: float) -> float:
        """The score of a leg of length T is its ln(ratio) over this."""
        return T if self._goal is Goal.LEAST_RATE else 1.0

    def _score(self, witness: Witness) -> float:
        return witness.log_ratio / self._divisor(self._quadratics.T(witness))

    def _unit_of_error(self, score: float) -> float:
        """What the error of a score is measured against.

        For a rate, and for a small loss, that is its own size. A small ratio needs its own digits
        too, and a relative error of the ratio is an absolute error of its logarithm.
        """
        return -score if self._goal is Goal.LEAST_RATE else min(1, -score)
