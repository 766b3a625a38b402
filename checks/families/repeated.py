"""Functions of one variable on which a bad leg comes again and again.

A leg starts from rest, so it depends only on the gradient at its start and on the curvature along
its way. Multiply that gradient and every length by the same factor, and the leg takes the same
time. So if a leg lowers the gradient from g to g/q, then a copy of its stretch of curvature, made
q times as long and laid just outside it, carries the same leg and ends where the first one starts.

For example, let a thin spike of curvature end a leg after the distance 3e-5, with q = 1.00003.
Then 500 copies give 500 legs that are each as short as the shortest first leg.

Each copy has the curvatures of the original, so they all lie in [μ, L]. That holds whether or not
the legs really end where they are meant to, which only a simulation shows.
"""

import math
from bisect import bisect_right
from collections.abc import Iterator, Mapping
from dataclasses import replace
from functools import cached_property, lru_cache
from typing import NamedTuple, Self

import numpy as np
import sympy as sp

from checks.drawing.cube import FunctionCoordinates, pick
from checks.examples.case import Case, decimal
from checks.families.function import Change, Exact, Lists, Writer, doubles
from checks.families.switching import SwitchingFunction
from numerics.objectives.switching import Switching
from numerics.simulator.engines import run_scheme
from numerics.simulator.scheme import Scheme, Stop
from theory.arithmetic import sign, to_float
from theory.setting import Setting

MAX_KNOTS = 20_000
"""Of all the copies together. A thousand spikes have 4,000, and take milliseconds to build."""
_MOST_DECADES = 60
"""By how much the gradient may grow over all the copies. Its square stays well within doubles."""
_MOST_DRAWN_LEGS = 12
"""A claim on T[k + 1] reads 11 legs, unless the user asks for more."""
_RESOLVED = 1e-9
"""The least length of a piece of a drawn function, as a share of the distance from the start."""
_MOST_LEGS_TO_SHRINK = 50
"""With more copies, each try at a simpler counterexample can take seconds."""
_LONGEST_FORMULA = 200
"""In knots. Each adds about 100 characters to the formula."""
_DIGITS = 12
"""Of a place at which a leg starts or ends. The simulator finds it to about as many."""
_THIN = 1e-4
"""The width of a ramp that we add, as a share of the distances that matter near a leg's start."""
_EARLY = 1e-3
"""The share of its time that a leg loses to the spike which `_ended_by_a_spike` puts in its way."""
_OVERRUN = 2e-4
"""The share of its time for which a leg could go on past its end, before the curvature falls."""
_FINEST = 5e-10
"""The least width of that spike, as a share of the leg. The simulator fails on thinner ones."""


class RepeatedFunction(SwitchingFunction):
    """A switching function whose *period*, from the knot 0 to the last knot, repeats outwards.

    Each copy is longer than the one inside it by the factor by which the gradient grows over a
    period. There are as many copies as it takes to reach the start.
    """

    name = "repeated"
    noun = "repeated function{s}"
    position = 7
    roundable = ("x0", "levels", "knots", "eigenvalues")

    def __init__(self, mu: sp.Expr, lists: Lists) -> None:
        super().__init__(mu, lists)
        origin = self.knots.index(sp.S.Zero) if sp.S.Zero in self.knots else 0
        self.period = self.knots[origin:]
        """The knots of the period."""
        self.period_levels = self.levels[self.degree * origin :]

    @cached_property
    def growth(self) -> float:
        """q − 1, where q is the gradient at the end of the period over that at its start, 0."""
        curvatures = doubles(self.curvatures).tolist()
        at_zero = Switching(doubles(self.knots).tolist(), curvatures).gradient(np.zeros(1))
        # The rise is integrated by itself, since it may be below the rounding of the gradient.
        period = Switching(doubles(self.period).tolist(), curvatures[-len(self.period_levels) :])
        return float(period.gradient(doubles(self.period[-1:]))[0] / at_zero[0])

    @property
    def bad_legs(self) -> int:
        """The number of copies. The n-th ends at (qⁿ − 1)/(q − 1) times the period's length."""
        # A start that is past one of those ends only in its last digits gets no further copy.
        periods = max(to_float(self.x0[0] / self.period[-1]), 0) * (1 - 1e-9)
        return max(1, math.ceil(math.log1p(periods * self.growth) / math.log1p(self.growth)))

    @property
    def most_copies(self) -> int:
        """As many as `MAX_KNOTS` and `_MOST_DECADES` allow."""
        within_doubles = _MOST_DECADES * math.log(10) / math.log1p(self.growth)
        return int(min(MAX_KNOTS / (len(self.period) - 1), within_doubles))

    def end_of_copy(self, n: int) -> sp.Expr:
        """The start from which there are n bad legs."""
        periods = math.expm1(n * math.log1p(self.growth)) / self.growth
        return decimal(to_float(self.period[-1]) * periods, _DIGITS)

    @classmethod
    def draw(cls, u: FunctionCoordinates, setting: Setting, pins: Lists) -> Lists | None:
        """The first leg of a drawn switching function, two to twelve times."""
        once = super().draw(u, setting, pins)
        if once is None or pins.knots:
            return once
        case = Case.from_lists(setting.parameters, SwitchingFunction.name, once)
        found = repeated(case, 2)
        if found is None:
            return None
        function = cls(setting.mu, found.lists)
        # Claims also follow the motion without restarts, which crosses every copy in one leg. The
        # simulator measures from a leg's start, and must still resolve the thinnest piece.
        furthest = np.diff(doubles(function.knots)).min() / _RESOLVED
        for legs in range(2 + pick(u.modes, _MOST_DRAWN_LEGS - 1), 1, -1):
            if legs <= function.most_copies and (start := function.end_of_copy(legs)) <= furthest:
                return replace(found.lists, x0=(start,)).rescaled()
        return None

    @classmethod
    def _check_own_lists(cls, pins: Lists) -> None:
        super()._check_own_lists(pins)
        if not pins.knots:
            return
        if sp.S.Zero not in pins.knots[1:-1]:
            raise ValueError(
                "knots has no 0 between its first and its last entry: a repeated function has "
                "its minimiser below 0, and repeats what lies between 0 and its last knot"
            )
        if not 1e-30 <= to_float(pins.knots[-1] / -pins.knots[0]) <= 1e30:
            raise ValueError(
                "knots has a period that is out of range: let the last knot be 1e-30 to 1e30 "
                "times as far from 0 as the first"
            )
        first, *_, last = cls(sp.S.One, replace(pins, eigenvalues=(sp.S.One,))).period_levels
        if sign(first - last) != 0:
            raise ValueError(
                f"levels has {first} at the knot 0 and {last} at the last knot: make them equal, "
                "so that the copies join"
            )

    def build(self) -> Switching:
        copies = self.bad_legs
        if copies > max(1, self.most_copies):
            raise ValueError(
                f"x0={self.x0[0]} is {copies} periods out: give a start within "
                f"{self.most_copies} of them"
            )
        period = doubles(self.period)
        # Copy j, counted from 0, is qʲ times as long as the period.
        scales = np.exp(np.arange(copies) * math.log1p(self.growth))
        starts = period[-1] * np.cumsum(scales)[:-1]
        further_knots = starts[:, None] + np.outer(scales[1:], period[1:])
        curvatures = doubles(self.curvatures).tolist()
        further_curvatures = curvatures[1 - len(self.period_levels) :] * (copies - 1)
        return Switching(
            [*doubles(self.knots), *further_knots.ravel()], curvatures + further_curvatures
        )

    @property
    def shrinks(self) -> bool:
        return self.bad_legs <= _MOST_LEGS_TO_SHRINK

    def simpler(self) -> Iterator[Change]:
        """Fewer copies, and then a simpler period."""
        copies = self.bad_legs
        for fewer in sorted({1, 2, 3, 4, 5, copies // 2, 3 * copies // 4, copies - 1}):
            if 0 < fewer < copies:
                yield {"x0": (self.end_of_copy(fewer),)}
        yield from super().simpler()

    @property
    def is_valid(self) -> bool:
        if not (super().is_valid and self.accepts(self.lists)):
            return False
        try:
            self.build()
        except ValueError:  # There are too many copies, or doubles cannot tell two knots apart.
            return False
        return True

    def formula(self, write: Writer) -> str | None:
        """``None`` if there are so many copies that no one could use it."""
        short = self.bad_legs * len(self.period) <= _LONGEST_FORMULA
        return self._written_out().formula(write) if short else None

    def simulate_options(self, write: Writer) -> Mapping[str, str]:
        return self._written_out().simulate_options(write)

    def _written_out(self) -> SwitchingFunction:
        """With the knots of every copy, each as the shortest decimal that gives its double."""
        knots = tuple(sp.Rational(repr(knot)) for knot in self.build().knots)
        levels = self.levels + self.period_levels[1:] * (self.bad_legs - 1)
        return SwitchingFunction(self.mu, replace(self.lists, knots=knots, levels=levels))


@lru_cache(maxsize=64)
def repeated(case: Case, legs: int, *, or_fewer: bool = False) -> Case | None:
    """The first leg of a switching function, laid end to end so many times.

    The last of these legs is the original one, and loses as little. The earlier ones take the same
    time, but lose more of the gap, since the curvature that lies ahead of them is greater.

    ``None`` if the leg has no end, or doubles cannot hold the copies. With ``or_fewer``, there are
    as many copies as they can hold.

    It takes a few simulations. It is cached, since many moves of a search change only coordinates
    that this family does not read.
    """
    try:
        once = _as_period(case)
        function = RepeatedFunction(once.mu, once.lists)
        legs = min(legs, function.most_copies) if or_fewer else legs
        start = function.end_of_copy(min(legs, function.most_copies + 1))
    except (_NoLeg, ValueError):
        return None
    lists = replace(once.lists, x0=(start,)).rescaled()
    found = Case.from_lists(case.parameters, RepeatedFunction.name, lists)
    return found if legs > 0 and found.function.is_valid else None


class _NoLeg(Exception):
    """The first leg does not end, or not on a stretch that can be repeated."""


def _as_period(case: Case) -> Case:
    """Nearly the same function, with its first leg between the knot 0 and the last knot.

    The curvature is the same at those two, so that copies can be joined.
    """
    (start,) = case.x0
    if case.ends_at_minimiser or start < case.knots[-1]:
        raise _NoLeg
    case = _with_knot(case, start, case.levels[-1])
    leg = _Leg.of(case)
    if case.beta != 0 and leg.level < 1 and leg.is_on_plateau:
        case = _ended_by_a_spike(case, leg)
        leg = _Leg.of(case)
    if leg.level != case.levels[-1]:
        case = _starting_at_the_last_level(case, leg)
        leg = _Leg.of(case)
    # On a plateau the period must begin just where the leg ends. A ramp that ends a leg is thin,
    # and stops it wherever it started, so its inner knot is close enough.
    origin = decimal(leg.end, _DIGITS) if leg.is_on_plateau else case.knots[leg.piece]
    case = _with_knot(case, origin, leg.level)
    return replace(case, knots=tuple(knot - origin for knot in case.knots))


class _Leg(NamedTuple):
    """Where the first leg ends. A *plateau* is a piece on which the curvature is constant."""

    T: float
    end: float
    speed: float
    fall: float
    """The gradient at the end over the gradient at the start, which is 1/q."""
    shortly_before: float
    """The place at the share `_EARLY` of its time before the end."""
    piece: int
    """It ends between this knot and the next."""
    level: sp.Expr
    """The level at that knot."""
    is_on_plateau: bool

    @classmethod
    def of(cls, case: Case) -> Self:
        run = run_scheme(case.objective, case.start, Scheme(case.doubles), Stop(restarts=1))
        if not len(run.durations):
            raise _NoLeg
        states = run.leg(0, run.t_end * np.array([1 - _EARLY, 1]))
        before, end = states.position[:, 0].tolist()
        speed = abs(float(states.velocity[1, 0]))
        fall = _gradient(case, end) / _gradient(case, case.start[0])
        piece = bisect_right(doubles(case.knots), end) - 1
        if not 0 <= piece < len(case.knots) - 1:
            raise _NoLeg
        degree = _degree(case)
        levels = case.levels[degree * piece : degree * (piece + 1) + 1]
        return cls(run.t_end, end, speed, fall, before, piece, levels[0], len(set(levels)) == 1)


def _ended_by_a_spike(case: Case, leg: _Leg) -> Case:
    """The same function with a thin spike that ends the leg just before it would end by itself.

    Suppose that a long leg lowers the gradient a hundredfold. An error in its start is then a
    hundred times as large for the next leg, and soon the legs have left their copies. A spike
    stops the leg at the same place whatever that error was. It needs β > 0.
    """
    halfway_up_the_plateau = (leg.end + to_float(case.knots[leg.piece + 1])) / 2
    place = decimal(min(leg.shortly_before, halfway_up_the_plateau), _DIGITS)
    # The next leg starts on this spike, so it must be thin on that leg's smaller scale.
    width = decimal(_THIN * _opening_distance(case) * leg.fall, 1)
    if width < _FINEST * (case.start[0] - leg.end):
        raise _NoLeg
    if place - 2 * width <= case.knots[leg.piece]:
        return case
    for foot in (place, place - 2 * width):
        case = _with_knot(case, foot, leg.level)
    return _with_knot(case, place - width, sp.S.One)


def _starting_at_the_last_level(case: Case, leg: _Leg) -> Case:
    """The same function, continued past its start by a thin ramp to the level at the leg's end.

    The leg then starts on that ramp. It is still slow there, so the ramp changes it little.
    """
    start = case.knots[-1] + decimal(_THIN * _opening_distance(case), 1)
    falls = leg.level > case.levels[-1]
    case = _with_knot(case, start, leg.level)
    if falls and leg.is_on_plateau:
        # If the curvature fell just where the leg before ends, its criterion would only touch
        # zero and rise again. So the plateau goes on for a little, on that leg's larger scale.
        overrun = min(leg.T * leg.speed / leg.fall, _gradient(case, case.start[0]) / case.doubles.L)
        start += decimal(_OVERRUN * overrun, 1)
        case = _with_knot(case, start, leg.level)
    return replace(case, x0=(start,))


def _gradient(case: Case, x: float) -> float:
    return float(case.objective.gradient(np.array([x]))[0])


def _opening_distance(case: Case) -> float:
    """The length of the first piece of a leg; or less, if L could use up the gradient sooner."""
    gradient = _gradient(case, case.start[0])
    return min(to_float(case.knots[-1] - case.knots[-2]), gradient / case.doubles.L)


def _with_knot(case: Case, place: sp.Expr, level: sp.Expr) -> Case:
    """With this level at a new knot, which lies on a plateau or past the last knot."""
    if place in case.knots:
        return case
    degree, i = _degree(case), bisect_right(case.knots, place)
    inner, outer = case.levels[: degree * (i - 1) + 1], case.levels[degree * i :]

    def ramp(first: sp.Expr, last: sp.Expr) -> Exact:
        """The levels strictly between two knots."""
        return (first,) * (degree // 2) + (last,) * ((degree - 1) // 2)

    levels = (*inner, *ramp(inner[-1], level), level)
    if outer:
        levels += (*ramp(level, outer[0]), *outer)
    return replace(case, knots=(*case.knots[:i], place, *case.knots[i:]), levels=levels)


def _degree(case: Case) -> int:
    return SwitchingFunction(case.mu, case.lists).degree
