"""The legs of a restarted trajectory, one after another, each with its error.

A solver states its error for one leg from a given start. But an error on one leg moves the start of
the next, and the restarts may magnify that from leg to leg. No formula says by how much, so it is
measured: the simulator runs all legs a second time with a small error made on purpose, which we
call a nudge. If the fifth legs of the two runs differ by 30 times the nudge, then the real errors
are taken to have grown 30-fold too, and ten times that is allowed for.
"""

import math
from abc import ABC, abstractmethod
from bisect import bisect_left
from collections.abc import Iterator
from typing import NamedTuple

import mpmath
import numpy as np

from checks.judging.agreement import SecondSolver
from checks.judging.solvers import LegEnd, Solver, Unresolved, Unsettled
from numerics.simulator.scheme import PaperRule
from theory.arithmetic import Number

MAX_LEGS = 1000
"""A limit on work: on every example, each leg is solved twice and kept."""
_NUDGE = 1e-2
"""The error that is made on purpose, as a fraction of the solver's stated error."""
_LOST = 2e-2
"""At this relative error rounding has begun to choose the path, which is followed no further. A
smaller error is carried along with the leg. A short leg after a long one may well have 3e-3."""
_LEGS_TO_ESTIMATE = 30
"""After so many legs we estimate whether ``MAX_LEGS`` of them can reach a time."""
_LENGTHENING = 3
"""That estimate lets later legs last so many times as long as the longest one so far."""


class Chain:
    """The legs under one rule, with no account of errors. Each is computed when it is asked for."""

    def __init__(
        self, solver: Solver, rule: PaperRule, t_max: float = math.inf, nudge: float = 0.0
    ) -> None:
        """``solver`` has the first start. The other arguments are those of ``Solver.leg``."""
        self._options, self._solvers = (rule, t_max, nudge), [solver]
        self._ends: list[LegEnd] = []

    @property
    def first(self) -> tuple[Solver, LegEnd]:
        found = self.get(1)
        assert found is not None
        return found

    def get(self, k: int) -> tuple[Solver, LegEnd] | None:
        """The solver from the start of leg k, counted from 1, and the end of that leg.

        It is ``None`` if an earlier leg has no end, or ends within rounding of the minimiser.
        """
        while len(self._ends) < min(k, len(self._solvers)):
            try:
                end = self._solvers[-1].leg(*self._options)
            except Unresolved:
                if not self._ends:
                    raise
                self._solvers.pop()
                break
            self._ends.append(end)
            if end.following:
                self._solvers.append(end.following)
        return (self._solvers[k - 1], self._ends[k - 1]) if k <= len(self._ends) else None


class KnownLeg(NamedTuple):
    """A leg, with its place in the whole trajectory and the errors of both."""

    solver: Solver
    """The motion from its start."""
    end: LegEnd
    noise: float
    """The relative error of its T and of its log ratio."""
    clock: Number = 0.0
    """The time at which it starts."""
    log_gap: Number = 0.0
    """ln of the gap at its start over the gap at the start of the first leg."""
    clock_error: Number = 0.0
    log_gap_error: Number = 0.0

    @property
    def until(self) -> Number:
        """The time at which it ends."""
        return self.clock + self.end.T

    @property
    def growth(self) -> float:
        """By how much the legs before it have magnified an error."""
        return max(self.noise / self.solver.noise, 1)

    @property
    def ratio_error(self) -> Number:
        return self.end.ratio_error(self.noise, self.growth)

    def followed_by(self, solver: Solver, end: LegEnd, noise: float) -> "KnownLeg":
        """The next leg. This one's errors add to those of the clock and of the log gap.

        The log gap is a sum of log ratios. Each has a relative error, an absolute one from
        rounding, and one from the shift of √ratio, which is 2·shift/√ratio in the logarithm.
        """
        own = self.end
        log_error = self.noise * abs(own.log_ratio) + self.growth * own.rounding
        if own.shift:
            log_error += 2 * own.shift / self.solver.function("exp")(own.log_ratio / 2)
        return KnownLeg(
            solver,
            end,
            noise,
            clock=self.until,
            log_gap=self.log_gap + own.log_ratio,
            clock_error=self.clock_error + self.noise * own.T,
            log_gap_error=self.log_gap_error + log_error,
        )


class Restarts(ABC):
    """The legs of a chain with their errors, and the gap at any time."""

    def __init__(self, chain: Chain) -> None:
        self._chain = chain
        self._legs: list[KnownLeg] = []
        self.out_of_reach: Number | None = None
        """The last time that was asked for and seems to lie beyond ``MAX_LEGS`` legs."""

    def leg(self, k: int) -> KnownLeg | None:
        """Leg k; ``None`` if the trajectory has ended before, or is lost in rounding."""
        while len(self._legs) < k:
            if (leg := self._next()) is None:
                return None
            self._legs.append(leg)
        return self._legs[k - 1]

    def first(self, legs: int) -> Iterator[KnownLeg]:
        """So many legs, or all that there are."""
        return filter(None, map(self.leg, range(1, legs + 1)))

    @property
    def followed(self) -> int:
        """How many legs have been computed."""
        return len(self._legs)

    def log_gap(self, early: Number, late: Number) -> tuple[Number, Number]:
        """A lower and an upper bound on ln(gap(t)/gap(0)), for a t between these two times.

        The gap never rises. So an error in the clock is allowed for by looking a little later for
        the lower bound, and a little earlier for the upper one.
        """
        leg = self._leg_at(late)
        if leg.until < late:
            return -math.inf, self._most_after(leg, early)
        # ``doubt`` bounds the error of the time since this leg began. The bounds are read at the
        # latest and at the earliest that this time can be.
        doubt = leg.clock_error + leg.noise * (late - leg.clock)
        since = [late - leg.clock + doubt, max(early - leg.clock - doubt, 0 * late)]
        falls, rounding = leg.solver.log_fall(np.array(since))
        error = leg.log_gap_error + leg.noise * abs(falls.min()) + leg.growth * rounding.max()
        low, high = leg.log_gap + falls.min() - error, leg.log_gap + falls.max() + error
        if leg.clock and (before := max(early - doubt, 0 * late)) < leg.clock:
            high = self.log_gap(before, before)[1]  # That earlier time lies in an earlier leg.
        return low, high

    def _most_after(self, last: KnownLeg, time: Number) -> Number:
        """An upper bound on ln(gap/gap(0)) from ``time`` on, if no leg after ``last`` is known.

        The gap never rises, so its value at any earlier time will do. We take the latest of three
        that surely comes before ``time``: t = 0, the start of the last leg, and the end of it. The
        1e-12 covers the rounding of the last logarithm.
        """
        if time < last.clock + last.clock_error:
            return 0.0
        at_start = last.log_gap + last.log_gap_error
        if time <= last.clock + last.clock_error + last.end.T * (1 + last.noise):
            return at_start
        greatest_ratio = mpmath.exp(last.end.log_ratio) + last.ratio_error
        return at_start + float(mpmath.log(greatest_ratio)) + 1e-12

    def _leg_at(self, time: Number) -> KnownLeg:
        """The leg in which a time lies, or else the last one that is worth following.

        If legs last about 1, then 1000 of them will not reach the time 1e6, and we stop after 30.
        That cannot make a verdict wrong: it only leaves the gap less closely known.
        """
        if self._legs and time <= self._legs[-1].until:
            return self._legs[bisect_left(self._legs, time, key=lambda leg: leg.until)]
        longest = 0.0
        for k in range(1, MAX_LEGS + 1):
            if (leg := self.leg(k)) is None:
                return self._legs[-1]
            if time <= leg.until:
                return leg
            longest = max(longest, leg.end.T)
            reach = leg.until + _LENGTHENING * longest * (MAX_LEGS - k)
            if k >= _LEGS_TO_ESTIMATE and (time > reach or self._is_known_out_of_reach(time)):
                break
        self.out_of_reach = time
        return self._legs[k - 1]

    def _is_known_out_of_reach(self, time: Number) -> bool:
        return self.out_of_reach is not None and time >= self.out_of_reach

    @abstractmethod
    def _next(self) -> KnownLeg | None:
        """The first leg that is not yet in the list."""


class RoughRestarts(Restarts):
    """The simulator's legs. Their errors come from a second run with a nudge."""

    def __init__(self, chain: Chain, solver: Solver, rule: PaperRule) -> None:
        super().__init__(chain)
        self._nudged = Chain(solver, rule, nudge=_NUDGE * solver.noise)

    def _next(self) -> KnownLeg | None:
        """The error of a leg is the solver's own, plus ten times its distance from the nudged leg.

        It never falls from one leg to the next, since the two runs may come close again by chance.
        At ``_LOST`` the trajectory ends for us.
        """
        k = len(self._legs) + 1
        if (found := self._chain.get(k)) is None:
            return None
        solver, end = found
        if k == 1:
            return KnownLeg(solver, end, solver.noise)
        try:
            nudged = self._nudged.get(k)
        except Unsettled:
            nudged = None
        if nudged is None:  # So small an error has changed whether the leg can be followed at all.
            return None
        before = self._legs[-1]
        noise = max(solver.noise + 10 * _apart(end, nudged[1]), before.noise)
        return before.followed_by(solver, end, noise) if noise < _LOST else None


class CarefulRestarts(Restarts):
    """A second method's legs. Its errors grow by the factor that the simulator has measured."""

    def __init__(self, chain: Chain, rough: Restarts) -> None:
        super().__init__(chain)
        self._rough = rough

    def _is_known_out_of_reach(self, time: Number) -> bool:
        """Its legs are slow, so it does not set out for a time that the simulator has given up."""
        return self._rough._is_known_out_of_reach(time * (1 + _LOST))

    def _next(self) -> KnownLeg | None:
        """It goes no further than the simulator could, and compares each leg with the simulator's.

        Kummer's function is far finer than the tables, so a distance between them beyond the
        magnified error is a fault. Two integrators in doubles are about equally good, so their
        distance only widens the error.
        """
        k = len(self._legs) + 1
        if (rough := self._rough.leg(k)) is None or (found := self._chain.get(k)) is None:
            return None
        solver, end = found
        if k == 1:
            return KnownLeg(solver, end, solver.noise)
        assert isinstance(solver, SecondSolver)
        growth, apart = rough.noise / rough.solver.noise, _apart(end, rough.end)
        noise = solver.noise * growth
        if not solver.referee.case.function.is_quadratic:
            noise = max(noise, 2 * apart)  # Both integrators are to back a refutation.
        elif apart > solver.referee.limit * growth:
            if abs(rough.end.T / end.T - 1) < apart / 2:
                raise solver.referee.fault(f"ln ratio[{k}]", rough.end.log_ratio, end.log_ratio)
            raise solver.referee.fault(f"T[{k}]", rough.end.T, end.T)
        before = self._legs[-1]
        return before.followed_by(solver, end, max(noise, before.noise))


def _apart(one: LegEnd, other: LegEnd) -> float:
    """The relative difference of two legs: in T or in ln(ratio), whichever is greater.

    A ratio that is lost in rounding does not count. The size of ln(ratio) is increased by 1e-3, so
    that a leg which loses next to nothing does not divide by almost zero.
    """
    times = float(abs(one.T - other.T) / one.T)
    if not (one.following and other.following):
        return times
    return max(times, float(abs(one.log_ratio - other.log_ratio) / (1e-3 - one.log_ratio)))
