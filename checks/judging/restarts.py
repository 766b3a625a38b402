"""The legs of a restarted trajectory, one after another, each with its error.

An error on one leg moves the start of the next, and the restarts may magnify it. So the simulator
runs the legs again with a small error made on purpose, and the difference says by how much.
"""

import math
from collections.abc import Iterator
from typing import NamedTuple

import mpmath
import numpy as np

from checks.judging.agreement import SecondSolver
from checks.judging.solvers import LegEnd, Solver, Unresolved, Unsettled
from theory.arithmetic import Number

MAX_LEGS = 1000
"""A limit on work: on every example, each leg is solved twice and kept."""
_NUDGE = 1e-2
"""As a share of the stated error. Ten times its effect is then allowed for."""
_LOST = 1e-3
"""At this relative error rounding has begun to choose the path, which is followed no further."""


class Chain:
    """Leg k, from 1, as ``solver.leg`` gives it. Each is computed when it is first asked for."""

    def __init__(
        self, solver: Solver, lam: Number | None, t_max: float = math.inf, nudge: float = 0.0
    ) -> None:
        self._options, self._solvers = (lam, t_max, nudge), [solver]
        self._ends: list[LegEnd] = []

    @property
    def first(self) -> tuple[Solver, LegEnd]:
        found = self.get(1)
        assert found is not None
        return found

    def get(self, k: int) -> tuple[Solver, LegEnd] | None:
        """``None`` if an earlier leg has no end, or ends within rounding of the minimiser."""
        while len(self._ends) < min(k, len(self._solvers)):
            try:
                self._ends.append(end := self._solvers[-1].leg(*self._options))
            except Unresolved:
                if not self._ends:
                    raise
                self._solvers.pop()
                break
            self._solvers += [end.following] if end.following else []
        return (self._solvers[k - 1], self._ends[k - 1]) if k <= len(self._ends) else None


class KnownLeg(NamedTuple):
    solver: Solver
    end: LegEnd
    noise: float
    """The relative error of its T and of its log ratio."""
    clock: Number
    """The time at which it starts."""
    level: Number
    """ln of its first gap over that of the first leg."""
    clock_error: Number = 0.0
    level_error: Number = 0.0

    @property
    def growth(self) -> float:
        """By how much the legs before it have magnified an error."""
        return max(self.noise / self.solver.noise, 1)

    @property
    def ratio_error(self) -> Number:
        return self.end.ratio_error(self.noise, self.growth)

    @property
    def log_error(self) -> Number:
        """By how much its log ratio may be too low."""
        end = self.end
        shift = end.shift and 2 * end.shift / self.solver.function("exp")(end.log_ratio / 2)
        return self.noise * abs(end.log_ratio) + self.growth * end.rounding + shift


class Restarts:
    """``rough`` is the simulator's, if ``chain`` is that of a second method."""

    def __init__(self, chain: Chain, solver: Solver, lam: Number, rough: "Restarts | None") -> None:
        self._chain, self._rough = chain, rough
        self._nudged = Chain(solver, lam, nudge=_NUDGE * solver.noise)
        self._legs: list[KnownLeg] = []

    def leg(self, k: int) -> KnownLeg | None:
        """``None`` if the trajectory has ended, or is lost in rounding, before leg k."""
        while len(self._legs) < k:
            if (leg := self._next()) is None:
                return None
            self._legs.append(leg)
        return self._legs[k - 1]

    def first(self, legs: int) -> Iterator[KnownLeg]:
        return filter(None, map(self.leg, range(1, legs + 1)))

    @property
    def followed(self) -> int:
        return len(self._legs)

    def log_gap(self, early: Number, late: Number) -> tuple[Number, Number]:
        """Bounds on ln gap(t)/gap(0) for a t between the two. The gap never rises."""
        leg = self._leg_at(late)
        if leg.clock + leg.end.T < late:  # The trajectory is lost before that time.
            past = early > leg.clock + leg.clock_error + leg.end.T * (1 + leg.noise)
            most = mpmath.exp(leg.end.log_ratio) + leg.ratio_error
            fall = float(mpmath.log(most)) + 1e-12 if past else 0
            first = leg if early >= leg.clock + leg.clock_error else self._legs[0]
            return -math.inf, first.level + first.level_error + fall
        doubt = leg.clock_error + leg.noise * (late - leg.clock)
        since = [late - leg.clock + doubt, max(early - leg.clock - doubt, 0 * late)]
        falls, rounding = leg.solver.log_fall(np.array(since))
        error = leg.level_error + leg.noise * abs(falls.min()) + leg.growth * rounding.max()
        low, high = leg.level + falls.min() - error, leg.level + falls.max() + error
        if leg.clock and (before := max(early - doubt, 0 * late)) < leg.clock:
            high = self.log_gap(before, before)[1]
        return low, high

    def _leg_at(self, time: Number) -> KnownLeg:
        """The one in which it lies, or else the last."""
        for k in range(1, MAX_LEGS + 1):
            leg = self.leg(k)
            if leg is None or time <= leg.clock + leg.end.T:
                return leg or self._legs[-1]
        raise Unsettled

    def _next(self) -> KnownLeg | None:
        k = len(self._legs) + 1
        if (self._rough and self._rough.leg(k) is None) or (found := self._chain.get(k)) is None:
            return None
        solver, end = found
        if k == 1:
            return KnownLeg(solver, end, solver.noise, 0.0, 0.0)
        before = self._legs[-1]
        noise = max(self._error(k, solver, end), before.noise)
        if not noise < _LOST and not self._rough:
            return None
        return KnownLeg(
            solver, end, noise, before.clock + before.end.T, before.level + before.end.log_ratio,
            before.clock_error + before.noise * before.end.T,
            before.level_error + before.log_error,
        )  # fmt: skip

    def _error(self, k: int, solver: Solver, end: LegEnd) -> float:
        if self._rough is None:
            nudged = self._nudged.get(k)
            return solver.noise + 10 * _apart(end, nudged[1]) if nudged else math.inf
        rough = self._rough.leg(k)
        assert rough is not None
        assert isinstance(solver, SecondSolver)
        growth, apart = rough.noise / rough.solver.noise, _apart(end, rough.end)
        if solver.referee.case.family != "quadratic":
            return max(solver.noise * growth, 2 * apart)
        if apart > solver.referee.limit * growth:
            ends = (rough.end, end)
            shown = [each.T for each in ends], [each.log_ratio for each in ends]
            timely = abs(rough.end.T / end.T - 1) < apart / 2
            raise solver.referee.fault(f"{'ln ratio' if timely else 'T'}[{k}]", *shown[timely])
        return solver.noise * growth


def _apart(one: LegEnd, other: LegEnd) -> float:
    """The relative difference of two legs. A ratio that is lost in rounding does not count."""
    times = float(abs(one.T - other.T) / one.T)
    if not (one.following and other.following):
        return times
    return max(times, float(abs(one.log_ratio - other.log_ratio) / (1e-3 - one.log_ratio)))
