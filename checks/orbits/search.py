"""Which functions and which restarts to try, and the slowest that a replay confirms."""

import math
from collections.abc import Callable, Iterable, Iterator
from typing import NamedTuple

import numpy as np

from checks.orbits.dynamics import Dynamics
from checks.orbits.lagrangian import Budget, solve
from checks.orbits.mixtures import FirstLeg, long_first_leg, slow_mixtures
from checks.orbits.modes import slowest_mode
from checks.orbits.orbit import Orbit
from checks.orbits.pattern import Pattern, SymbolicRun
from checks.orbits.programme import Programme
from checks.orbits.replay import Candidate, Prediction, Replay, Run, replay, replay_without_a_period

WORK = 60
"""The ``Budget`` of the search for orbits. Half of it is kept for refining the best one."""
MOST_POINTS = 64
"""The most points at which an orbit may evaluate φ in a period. The work for a step of the search
grows with the cube of their number."""


class Attained(NamedTuple):
    """A function that a search has found, and the rate that the method really has on it."""

    candidate: Candidate
    replay: Replay


class Findings(NamedTuple):
    """The slowest of all functions and of quadratics, and a very long first leg if there is one."""

    general: Attained
    quadratic: Attained
    first_leg: FirstLeg | None
    cut_short: bool
    """Whether ``WORK`` or ``MOST_POINTS`` was in the way of the search for orbits."""


def search(dynamics: Dynamics, run: Run, advance: Callable[[int], None]) -> Findings:
    """The slowest functions for a method. ``advance`` is told how much of ``WORK`` is done."""
    mode = slowest_mode(dynamics)
    mixtures = list(slow_mixtures(dynamics, mode.prediction))
    quadratic = _first_confirmed([*reversed(mixtures), mode], run)
    if quadratic is None:  # Rounding has led the replay off a period that is unstable.
        quadratic = Attained(mode, replay_without_a_period(mode, run))

    orbits = _OrbitSearch(dynamics, advance)
    if 0 < mode.prediction.rate < math.inf and dynamics.q < 0.99:
        orbits.explore(mode.prediction)
    general = _first_confirmed(orbits.candidates(quadratic.replay.rate), run) or quadratic
    general = min(quadratic, general, key=lambda each: each.replay.rate)
    first_leg = long_first_leg(dynamics, mode.prediction, run)
    return Findings(general, quadratic, first_leg, orbits.cut_short)


def _first_confirmed(candidates: Iterable[Candidate], run: Run) -> Attained | None:
    for candidate in candidates:
        if replayed := replay(candidate, run):
            return Attained(candidate, replayed)
    return None


class _OrbitSearch:
    """Solves the programme for one pattern of restarts after another."""

    def __init__(self, dynamics: Dynamics, advance: Callable[[int], None]) -> None:
        self._dynamics, self._budget = dynamics, Budget(WORK, advance)
        self._found: list[tuple[Prediction, Pattern, Orbit]] = []
        self._rng = np.random.default_rng(0)
        self.cut_short = False

    def explore(self, mode: Prediction) -> None:
        """Try patterns roughly, and then the best again, with more variables and more steps.

        ``mode`` is what the method does on the slowest single eigenvalue. Periods of one leg come
        first. If the best of those is small, say with a leg of 12 steps, then periods of two legs
        are tried too: 12 and 11 steps, and 12 and 13.
        """
        dynamics, method = self._dynamics, self._dynamics.method
        # With full momentum, the mode of curvature μ turns by a radian in so many steps.
        radian = math.ceil(1 / math.sqrt(dynamics.q * dynamics.step))
        if mode.period is None and _is_stationary(dynamics):
            self._try(Pattern((radian,), 2 * radian, restarts=False))
        elif dynamics.factors and mode.period != 1:  # No legs are shorter than one step.
            self._walk(mode.period if mode.period and dynamics.at_rest else 3 * radian)
        elif method.period:
            self._try(self._pattern(method.period))
        if not self._found:
            return
        _, best, orbit = min(self._found, key=lambda each: each[0].rate)
        if dynamics.factors and best.restarts and len(orbit.points) <= 20:
            for other in (best.legs[0] - 1, best.legs[0] + 1):
                if max(2, method.k_min) <= other <= (method.period or other):
                    self._try(self._pattern(best.legs[0], other))
        _, best, orbit = min(self._found, key=lambda each: each[0].rate)
        points = len(orbit.points)
        self._try(best, d=6 if points <= 20 else 4, steps=10 * points, reserve=0)

    def candidates(self, slower_than: float) -> Iterator[Candidate]:
        """The orbits that were found, the slowest first."""
        for prediction, _, orbit in sorted(self._found, key=lambda each: each[0].rate):
            if prediction.rate < slower_than:
                function = orbit.function(prediction.periods_to_build)
                yield Candidate(function, orbit.points[0], prediction, orbit)

    def _walk(self, leg_on_a_mode: int) -> None:
        """Try longer and shorter legs, in steps of 18%, for as long as the rate falls.

        Short legs are slow, since the momentum has no time to build up. But to end a leg early,
        the function must spend some of the gap on a disturbance, and the earlier the more. For the
        speed rule the best length is near 1.2 M^(2/3), where M is the leg on the slowest mode: at
        L/μ = 100, M is 28 and the best leg has 11 steps. So the walk starts there.
        If four lengths in a row have no orbit, only M itself is still tried.
        """
        method = self._dynamics.method
        longest = method.period or math.inf
        shortest = min(max(2, method.k_min), longest)
        lengths: set[float] = {round(1.18**k) for k in range(30)}
        lengths |= {leg_on_a_mode, shortest, method.period or 0}
        ladder = sorted(int(each) for each in lengths if shortest <= each <= longest)
        first = int(np.argmin([abs(each - 1.2 * leg_on_a_mode ** (2 / 3)) for each in ladder]))
        rates = {first: self._try(self._pattern(ladder[first]))}
        while True:
            best = min(rates, key=lambda rung: (rates[rung], -rung))  # If none has an orbit, go up.
            rungs = (best + 1, best - 1) if self._found else (best + 1,)
            untried = [rung for rung in rungs if rung not in rates and 0 <= rung < len(ladder)]
            if not untried:
                return
            if not self._found and len(rates) == 4:
                if leg_on_a_mode in ladder[best + 1 :]:
                    self._try(self._pattern(leg_on_a_mode))
                return
            rates[untried[0]] = self._try(self._pattern(ladder[untried[0]]))

    def _pattern(self, *legs: int) -> Pattern:
        return Pattern(legs, 0 if self._dynamics.at_rest else legs[0])

    def _try(self, pattern: Pattern, d: int = 3, steps: int = 40, reserve: float = 0.5) -> float:
        """The rate of an orbit with this pattern, which is kept; or infinity if none is found.

        It has d complex variables, and each round of the solver takes up to so many ``steps``. Once
        an orbit is known, nothing is begun with only the share ``reserve`` of the budget left.
        """
        dynamics, period = self._dynamics, sum(pattern.legs)
        points_per_step = 2 if dynamics.damping or "rise" in dynamics.factors else 1
        too_large = points_per_step * (pattern.lead_in + period) > MOST_POINTS
        if too_large or (self._found and self._budget.left <= reserve * WORK):
            self.cut_short = True
            return math.inf
        orbit = find_orbit(SymbolicRun(dynamics, pattern), d, steps, self._rng, self._budget)
        self.cut_short |= self._budget.left < 1
        if orbit is None:
            return math.inf
        rate = -2 * math.log(orbit.ratio) / period
        self._found.append((Prediction(rate, period, pattern.lead_in), pattern, orbit))
        return rate


def find_orbit(
    symbolic_run: SymbolicRun, d: int, steps: int, rng: np.random.Generator, budget: Budget
) -> Orbit | None:
    """A slow orbit in d complex variables that passes the exact check, if one is found.

    Pairs of points that differ much in size matter only if the function is nearly a quadratic. So
    they are left out of the programme, unless the check objects.
    """
    v = None
    for reach, floor in ((10, 0), (1e4, 1e-3)):
        programme = Programme(symbolic_run, d, reach, floor)
        v = solve(programme, programme.start(rng) if v is None else v, steps, budget)
        if v is None:
            break
        if (orbit := programme.orbit(v)).is_interpolable():
            return orbit
    return None


def _is_stationary(dynamics: Dynamics) -> bool:
    """Whether all steps of a leg are alike, so that a run can repeat itself without a restart."""
    tables = (dynamics.theta, *dynamics.factors.values())
    first = min(max(2, dynamics.method.k_min), dynamics.horizon)
    return dynamics.method.period is None and not any(np.ptp(table[first:]) for table in tables)
