"""A user's statement as a claim: about the first leg, about every leg k, or about every time t."""

from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from functools import cached_property, partial
from typing import Any, NamedTuple

import numpy as np
import sympy as sp
from flint import ctx
from scipy.optimize import fminbound

from checks.judging import names
from checks.judging.claim import Claim, LegAndTime, Reading, State, UsersClaim, provided
from checks.judging.comparing import read_formula
from checks.judging.enclosures import BITS, Enclosures, EnclosuresAt, at_both_ends
from checks.judging.names import Lookups
from checks.judging.solvers import Unresolved, Unsettled
from checks.judging.trial import Trial

LEGS = 10
"""By then one mode mostly rules, and the legs that follow repeat the last."""
_SHARES = (0.05, 0.1, 0.25, 0.4, 0.55, 0.7, 0.85, 0.98)
"""Of the first leg, and every second one of the others. They keep off a leg's ends, where many true
statements are equalities."""
_EARLY = (1e-4, 1e-3, 1e-2)
"""More shares of the first leg, for a statement that fails only near t = 0."""
_REFINEMENTS = 12
"""Readings for Brent's method. Golden sections alone would narrow t some 200-fold with them."""
_ORDER = (State.FAILS, State.CLOSE, State.HOLDS, State.UNMET)


class Probe(NamedTuple):
    at: LegAndTime
    edge: bool = False
    """It is next to an end of a leg. There it may refute, but sides too close to tell are fine."""


@dataclass(frozen=True)
class Conjecture(UsersClaim):
    """``formula`` is comparisons, joined by and, or and not. It is to hold for all k and t."""

    formula: sp.Basic
    lookups: Lookups = field(default_factory=Lookups, compare=False)
    legs: int = LEGS
    """k runs to this, and t over so many legs."""
    where: "Conjecture | None" = None
    """An assumption on k or t: only the moments that meet it count."""

    @cached_property
    def variables(self) -> set[sp.Symbol]:
        """Which of k and t it has."""
        formulas = [self.formula, *(lookup.argument for lookup in self.lookups.values())]
        return {x for x in (names.k, names.t) if any(formula.has(x) for formula in formulas)}

    @cached_property
    def _scale_free(self) -> bool:
        """It has gaps, and says the same if all are doubled. Then the error of gap(0) cancels."""
        gaps = [symbol for symbol, lookup in self.lookups.items() if lookup.name == "gap"]
        doubled = {gap: 2 * gap for gap in (*gaps, names.GAP0)}
        sides = [[sp.Add.make_args(x) for x in each.args] for each in self.formula.atoms(sp.Rel)]
        factors = [
            {names.substituted(term, doubled) / term for term in (*left, *right) if term != 0}
            for left, right in sides
        ]
        timed = any(lookup.argument.has(*doubled) for lookup in self.lookups.values())
        alike = all(each <= {1} or each == {2} for each in factors)
        assumed = self.where and (self.where.lookups or self.where.formula.has(names.GAP0))
        return bool(gaps) and alike and not timed and not assumed

    def __getstate__(self) -> dict[str, Any]:
        return {
            name: names.packed(value) if isinstance(value, sp.Basic) else value
            for name, value in vars(self).items()
        }

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update({name: names.unpacked(value) for name, value in state.items()})

    def assuming(self, assumption: Claim) -> Claim:
        if isinstance(assumption, Conjecture) and assumption.variables & self.variables:
            return replace(self, where=assumption)
        return super().assuming(assumption)

    def counterexamples_meet(self) -> list[sp.Basic]:
        return [sp.Not(self.formula, evaluate=False)]

    def read(self, trial: Trial) -> Reading:
        if not self.variables:
            return at_both_ends(trial, partial(self.read_at, LegAndTime()))
        return at_both_ends(trial, self._confirm if trial.is_careful else self._read_all)

    def read_at(self, at: LegAndTime, values: Enclosures) -> Reading:
        def read(statement: Conjecture) -> Reading:
            return read_formula(statement.formula, EnclosuresAt(values, statement.lookups, at))

        if self._scale_free:
            values[names.GAP0] = values[names.GAP0].mid()
        reading = provided(read(self.where), lambda: read(self)) if self.where else read(self)
        return reading._replace(at=at)

    def times(self, values: Enclosures, k: int | None) -> Iterator[Probe]:
        """Where to try a statement in t first."""
        yield Probe(LegAndTime(k, 0.0))
        yield Probe(LegAndTime(k, 0.0, just_after=True), edge=True)
        for leg in values.trial.restarts.first(self.legs):
            for share in _SHARES[1::2] if leg.clock else (*_EARLY, *_SHARES):
                yield Probe(LegAndTime(k, leg.clock + share * leg.end.T), edge=share < _SHARES[0])
        yield Probe(LegAndTime(k, leg.clock + leg.end.T * (1 - 1e-4)), edge=True)

    def readings(self, trial: Trial) -> list[Reading]:
        """At every moment that is tried, for a picture."""
        with ctx.workprec(BITS), np.errstate(all="ignore"):
            return [reading for _, reading in self._scan(Enclosures(trial))]

    def _read_all(self, values: Enclosures) -> Reading:
        return _worst(self._scan(values))

    def _confirm(self, values: Enclosures) -> Reading:
        """The second method repeats only the moments in doubt, and the closest of the others."""
        rough = sorted(self._scan(Enclosures(values.trial.rough, late=values.late)), key=_rank)
        readings = []
        for probe, first in rough:
            readings.append((probe, reading := self.read_at(probe.at, values)))
            # A second integrator gains two digits only: one tie that it leaves stands for all.
            stuck = reading.state is State.CLOSE and not values.trial.in_mpmath
            if stuck or reading.state is State.FAILS or first.state in (State.HOLDS, State.UNMET):
                break
        return _worst(readings + rough[len(readings) :])

    def _scan(self, values: Enclosures) -> list[tuple[Probe, Reading]]:
        """The simulator's readings that count."""
        variables = self.variables | (self.where.variables if self.where else set())
        found: list[tuple[Probe, Reading]] = []
        for k in range(1, self.legs + 1) if names.k in variables else [None]:
            probes = [*self.times(values, k)] if names.t in variables else [Probe(LegAndTime(k))]
            readings = [(probe, self._try(probe.at, values)) for probe in probes]
            found += readings + (self._refine(readings, values) if names.t in variables else [])
        return [pair for pair in found if not (pair[0].edge and pair[1].state is State.CLOSE)]

    def _refine(
        self, readings: list[tuple[Probe, Reading]], values: Enclosures
    ) -> list[tuple[Probe, Reading]]:
        """More times, by Brent's method for the least margin, around the closest so far."""
        inner = sorted(
            (pair for pair in readings if not pair[0].edge), key=lambda p: p[0].at.t or 0
        )
        inner = [pair for pair in inner if pair[0].at.t]
        i = min(range(len(inner)), key=lambda i: _rank(inner[i]))
        around = [probe.at.t or 0.0 for probe, _ in inner[max(i - 1, 0) : i + 2]]
        more: list[tuple[Probe, Reading]] = []

        def margin(t: float) -> float:
            at = LegAndTime(inner[i][0].at.k, float(t))
            more.append((Probe(at), reading := self._try(at, values)))
            return min(reading.margin, 1e9)

        if inner[i][1].state is State.HOLDS:
            low, high = around[0], around[-1]
            fminbound(margin, low, high, xtol=1e-4 * (high - low), maxfun=_REFINEMENTS, disp=0)
        return more

    def _try(self, at: LegAndTime, values: Enclosures) -> Reading:
        try:
            return self.read_at(at, values)
        except Unresolved:
            raise
        except Unsettled:
            return Reading(State.CLOSE, at=at)


def _rank(found: tuple[Probe, Reading]) -> tuple[int, int, float]:
    """Failures first, from the first leg on. Edges and identities have margins that say nothing."""
    probe, reading = found
    flat = probe.edge or probe.at.t == 0 or reading.margin == 0
    later = flat if reading.state is State.HOLDS else probe.at.k or 0
    return _ORDER.index(reading.state), later, reading.margin


def _worst(found: list[tuple[Probe, Reading]]) -> Reading:
    reading = min(found, key=_rank)[1]
    return reading._replace(tied=any(each.tied for _, each in found))
