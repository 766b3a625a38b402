"""A user's statement as a claim: about the first leg, about every leg k, or about every time t.

A statement without k and t is read once. One with k is read for each leg in turn. "Every time"
can only be sampled: at a few times of each leg, and then closer around the time that came nearest
to failing. The worst of all these readings stands for the example.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from functools import cached_property, partial
from typing import Any, NamedTuple

import mpmath
import numpy as np
import sympy as sp
from flint import ctx
from scipy.optimize import fminbound

from checks.judging import names
from checks.judging.claim import Claim, LegAndTime, Reading, State, UsersClaim, provided
from checks.judging.comparing import keeps_between, read_formula
from checks.judging.enclosures import BITS, Enclosures, EnclosuresAt, for_every_Tfv
from checks.judging.names import Lookups
from checks.judging.restarts import MAX_LEGS
from checks.judging.solvers import Unresolved, Unsettled
from checks.judging.trial import Trial

LEGS = 10
"""How many legs are tried by default. By then one mode of a quadratic mostly outweighs the others,
and the legs that follow repeat the last."""
_SHARES = (0.05, 0.1, 0.25, 0.4, 0.55, 0.7, 0.85, 0.98)
"""The times that are tried, as fractions of the first leg. Later legs get every second one. They
keep away from a leg's ends, where many true statements are equalities."""
_EARLY = (1e-4, 1e-3, 1e-2)
"""More fractions of the first leg, for a statement that fails only near t = 0."""
_REFINEMENTS = 12
"""Readings for Brent's method. Golden sections alone would narrow t some 200-fold with them."""
_FORECAST_ERROR = 4
"""A forecast of the leg at which a claim will fail may be too late by this factor."""
_WORST_FIRST = (State.FAILS, State.CLOSE, State.HOLDS, State.UNMET)


class Probe(NamedTuple):
    """A leg and a time at which to read a statement."""

    at: LegAndTime
    near_end: bool = False
    """The time is next to an end of a leg. There it may refute, but sides too close to call are
    passed over: gap(t) ≤ gap(0) is true, yet no precision shows that for all t close to 0."""


class _Probed(NamedTuple):
    probe: Probe
    reading: Reading


@dataclass(frozen=True)
class Conjecture(UsersClaim):
    """``formula`` is comparisons, joined by and, or and not. It is to hold for all k and t."""

    formula: sp.Basic
    lookups: Lookups = field(default_factory=Lookups, compare=False)
    """What its symbols such as T[k+1] and gap(t) stand for."""
    legs: int = LEGS
    """k runs to this, and t over at least so many legs."""
    where: "Conjecture | None" = None
    """An assumption on k or t: only the legs and times that meet it count."""

    @cached_property
    def variables(self) -> set[sp.Symbol]:
        """Which of k and t it has."""
        formulas = [self.formula, *(lookup.argument for lookup in self.lookups.values())]
        return {x for x in (names.k, names.t) if any(formula.has(x) for formula in formulas)}

    @property
    def varying(self) -> set[sp.Symbol]:
        """Which of k and t are varied. An assumption may bring in one that the statement lacks."""
        return self.variables | (self.where.variables if self.where else set())

    @property
    def last_leg(self) -> int:
        indices = [index for name, index in self.lookups.values() if name != "gap"]
        return max([1, *(int(index.subs(names.k, self.legs)) for index in indices)])

    @property
    def over_time(self) -> bool:
        return any(lookup.name == "gap" for lookup in self.lookups.values())

    @property
    def is_on_setting(self) -> bool:
        return not self._observed and not self.variables

    def on_first_leg(self, *, repeats: bool) -> Claim | None:
        if self.last_leg == 1 or self.where or self.formula.has(names.k, names.t):
            return None
        kinds = {name for name, _ in self._observed}
        one_leg = kinds <= {"T", "ratio"} and len({leg for _, leg in self._observed}) == 1
        if not (one_leg or (repeats and kinds == {"T"})):
            return None
        first = {x: lookup._replace(argument=sp.S.One) for x, lookup in self.lookups.items()}
        return replace(self, lookups=Lookups(first))

    @property
    def _observed(self) -> set[tuple[str, sp.Expr]]:
        """What it reads of a trajectory, each with its leg or time: ("T", 1) or ("gap", t), say."""
        found: set[tuple[str, sp.Expr]] = {*self.lookups.values()}
        found |= {(x, sp.S.One) for x in names.OBSERVED if self.formula.has(names.NAMES[x])}
        if self.formula.has(names.GAP0):
            found.add(("gap", sp.S.Zero))
        return found

    @cached_property
    def _scale_free(self) -> bool:
        """It has gaps, and says the same if all are doubled, as gap(t) ≤ C exp(−κt) gap(0) does.

        Every gap is computed as a multiple of gap(0). Balls do not know that the error of this
        common factor cancels, so for such a statement it is set to zero.
        """
        gaps = [symbol for symbol, lookup in self.lookups.items() if lookup.name == "gap"]
        doubled = {gap: 2 * gap for gap in (*gaps, names.GAP0)}

        def is_homogeneous(relation: sp.Basic) -> bool:
            terms = [term for side in relation.args for term in sp.Add.make_args(side) if term != 0]
            factors = {names.substituted(term, doubled) / term for term in terms}
            return factors <= {1} or factors == {2}

        gap_as_time = any(lookup.argument.has(*doubled) for lookup in self.lookups.values())
        assumed = self.where and (self.where.lookups or self.where.formula.has(names.GAP0))
        if not gaps or gap_as_time or assumed:
            return False
        return all(map(is_homogeneous, self.formula.atoms(sp.Rel)))

    def __getstate__(self) -> dict[str, Any]:
        """For the way to a worker, on which SymPy must not simplify the formula."""
        return {
            name: names.packed(value) if isinstance(value, sp.Basic) else value
            for name, value in vars(self).items()
        }

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update({name: names.unpacked(value) for name, value in state.items()})

    def assuming(self, assumption: Claim) -> Claim:
        """An assumption that shares k or t, such as k ≥ 2, picks legs or times, not examples."""
        if isinstance(assumption, Conjecture) and assumption.variables & self.variables:
            return replace(self, where=assumption)
        return super().assuming(assumption)

    def counterexamples_meet(self) -> list[sp.Basic]:
        return [sp.Not(self.formula, evaluate=False)]

    def read(self, trial: Trial) -> Reading:
        if not self.variables:
            return for_every_Tfv(trial, partial(self.read_at, LegAndTime()), self._ends_decide)
        read = self._confirm if trial.is_careful else self._read_all
        return for_every_Tfv(trial, read, self._ends_decide)

    def _ends_decide(self, state: State) -> bool:
        """Whether a state that it has at two values of Tfv is also its state between them."""
        elsewhere = [lookup.argument for lookup in self.lookups.values()]
        elsewhere += [self.where.formula] if self.where else []
        if any(formula.has(names.NAMES["Tfv"]) for formula in elsewhere):
            return False
        return keeps_between(self.formula, names.NAMES["Tfv"], holds=state is not State.FAILS)

    def read_at(self, at: LegAndTime, values: Enclosures) -> Reading:
        """At one leg and one time."""

        def read(statement: Conjecture) -> Reading:
            return read_formula(statement.formula, EnclosuresAt(values, statement.lookups, at))

        if self._scale_free:
            values[names.GAP0] = values[names.GAP0].mid()
        reading = provided(read(self.where), lambda: read(self)) if self.where else read(self)
        return reading._replace(at=at)

    def times(self, values: Enclosures, k: int | None) -> Iterator[Probe]:
        """The times at which a statement in t is tried first, each with this value of k.

        t = 0 is read exactly, and "just after 0" by the sign of a slope. The first leg gets more
        times than the others, since the gap starts flat there, while an exponential bound starts to
        fall at once.
        """
        yield Probe(LegAndTime(k, 0.0))
        yield Probe(LegAndTime(k, 0.0, just_after=True), near_end=True)
        legs = list(values.trial.restarts.first(self.legs))
        for leg in legs:
            is_first = not leg.clock
            shares = (*_EARLY, *_SHARES) if is_first else _SHARES[1::2]
            for share in shares:
                yield Probe(
                    LegAndTime(k, leg.clock + share * leg.end.T), near_end=share < _SHARES[0]
                )
        last = legs[-1]
        yield Probe(LegAndTime(k, last.clock + last.end.T * (1 - 1e-4)), near_end=True)

    def readings(self, trial: Trial) -> list[Reading]:
        """At every leg and time that is tried, for a picture."""
        with ctx.workprec(BITS), np.errstate(all="ignore"):
            return [reading for _, reading in self._scan(Enclosures(trial))]

    def _read_all(self, values: Enclosures) -> Reading:
        return self._worst(self._scan(values), values.trial)

    def _confirm(self, values: Enclosures) -> Reading:
        """The second method is slow, so it repeats the simulator's readings from the worst on.

        It stops at a failure, or once it has repeated one that the simulator had no doubt about.
        """
        trial = values.trial
        rough = sorted(self._scan(Enclosures(trial.rough, values.supposed_Tfv)), key=_rank)
        repeated = []
        for probe, first in rough:
            second = self.read_at(probe.at, values)
            repeated.append(_Probed(probe, second))
            # A second integrator has at most two more digits than the simulator. If it leaves one
            # reading too close to call, it is not asked for the others.
            stuck = second.state is State.CLOSE and not trial.in_mpmath
            if stuck or second.state is State.FAILS or first.state in (State.HOLDS, State.UNMET):
                break
        # A failure that was not repeated is not confirmed, and refutes nothing.
        others = []
        for probe, first in rough[len(repeated) :]:
            unconfirmed = Reading(State.CLOSE, at=probe.at)
            others.append(_Probed(probe, unconfirmed if first.state is State.FAILS else first))
        return self._worst(repeated + others, trial.rough)

    def _worst(self, found: list[_Probed], trial: Trial) -> Reading:
        """The reading that stands for all of them, with the legs and the time that they cover."""
        reading = min(found, key=_rank).reading
        reading = reading._replace(tied=any(each.reading.tied for each in found))
        if names.k in self.variables:
            counted = [x.probe.at.k or 0 for x in found if x.reading.state is not State.UNMET]
            reading = reading._replace(last_k=max(counted, default=None))
        if not (self.over_time and names.t in self.variables):
            return reading
        latest = max(each.probe.at.t or 0 for each in found)
        known = trial.restarts.first(trial.restarts.followed)
        legs = [leg for leg in known if leg.clock < latest]
        return reading._replace(covered=float(legs[-1].until), legs_covered=len(legs))

    def _scan(self, values: Enclosures) -> list[_Probed]:
        """The simulator's readings that count. With both k and t, each time is tried for each k."""
        found: list[_Probed] = []
        for k in range(1, self.legs + 1) if names.k in self.varying else [None]:
            if names.t not in self.varying:
                found.append(self._try(Probe(LegAndTime(k)), values))
                continue
            sampled = [self._try(probe, values) for probe in self.times(values, k)]
            found += sampled + self._refine(sampled, values)
            if self.over_time and all(each.reading.state is not State.FAILS for each in found):
                found += self._follow(k, values)
        return [x for x in found if not (x.probe.near_end and x.reading.state is State.CLOSE)]

    def _refine(self, sampled: list[_Probed], values: Enclosures) -> list[_Probed]:
        """More times around the closest so far, by Brent's method for the least margin.

        A claim may fail only between two samples, as a bound on gap(t) does that cuts off the very
        top of gap(t)·exp(κt). The two neighbours of the closest sample bracket that top. If a
        sample has failed already, or is in doubt, there is nothing to gain.
        """
        inner = [each for each in sampled if each.probe.at.t and not each.probe.near_end]
        inner.sort(key=lambda each: each.probe.at.t or 0)
        i = min(range(len(inner)), key=lambda i: _rank(inner[i]))
        around = [each.probe.at.t or 0.0 for each in inner[max(i - 1, 0) : i + 2]]
        more: list[_Probed] = []

        def margin(t: float) -> float:
            more.append(self._try(Probe(LegAndTime(inner[i].probe.at.k, float(t))), values))
            return min(more[-1].reading.margin, 1e9)

        if inner[i].reading.state is State.HOLDS:
            low, high = around[0], around[-1]
            fminbound(margin, low, high, xtol=1e-4 * (high - low), maxfun=_REFINEMENTS, disp=0)
        return more

    def _follow(self, k: int | None, values: Enclosures) -> list[_Probed]:
        """Times past ``legs``, on a function that is built to be slow for more legs than that.

        Take gap(t) ≤ 2 exp(−0.1t) gap(0), on a function whose legs last 0.016 and have the rate
        0.004. The claim is false, but the factor 2 hides that for 450 legs. Yet each leg brings
        the two sides closer by the same factor, so two legs suffice to forecast when they meet.
        We double the number of legs as long as that forecast is within reach, and go no further
        than it says. A claim whose sides move apart is left after one step.
        """
        last = min(values.trial.case.function.bad_legs, MAX_LEGS)
        found: list[_Probed] = []
        distances: dict[int, float] = {}  # |ln(observed/bound)|, by the number of the leg
        number = self.legs
        while self.legs < last and (leg := values.trial.restarts.leg(number)):
            probe = Probe(LegAndTime(k, leg.clock + _SHARES[-1] * leg.end.T))
            found.append(self._try(probe, values))
            reading = found[-1].reading
            if reading.state in (State.FAILS, State.CLOSE) or number == last:
                break
            forecast = math.inf
            if (tightness := reading.tightness) and tightness > 0:
                distances[number] = abs(float(mpmath.log(tightness)))
                if len(distances) > 1:
                    forecast = _meeting(distances)
                    if forecast > _FORECAST_ERROR * last:
                        break
            number = math.ceil(min(2 * number, forecast + 1, last))
        return found

    def _try(self, probe: Probe, values: Enclosures) -> _Probed:
        """A value that cannot be computed leaves this probe open. Another may still refute."""
        try:
            return _Probed(probe, self.read_at(probe.at, values))
        except Unresolved:
            raise
        except Unsettled:
            return _Probed(probe, Reading(State.CLOSE, at=probe.at))


def _meeting(distances: dict[int, float]) -> float:
    """The leg at which the line through the last two distances reaches 0; infinity if it rises."""
    (earlier, before), (later, now) = list(distances.items())[-2:]
    return later + now * (later - earlier) / (before - now) if now < before else math.inf


def _rank(found: _Probed) -> tuple[int, int, float]:
    """The key by which the worst reading comes first.

    Of failures, that is the one at the earliest leg. Of readings that hold, it is the one with the
    least margin; but those near an end, at t = 0 or with equal sides come last, since a true
    statement has a small margin there too.
    """
    probe, reading = found
    state = _WORST_FIRST.index(reading.state)
    if reading.state is not State.HOLDS:
        return state, probe.at.k or 0, reading.margin
    uninformative = probe.near_end or probe.at.t == 0 or reading.margin == 0
    return state, int(uninformative), reading.margin
