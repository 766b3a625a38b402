"""A user's statement as a claim, decided in ball arithmetic."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cache

import mpmath
import sympy as sp
from flint import arb, ctx

from checks.claim import FAR, Claim, Reading, State, margin
from checks.solvers import Unsettled
from checks.trial import Trial
from theory.arithmetic import BALLS, compute, sign
from theory.constants import NotApplicable
from theory.symbols import PARAMETERS, p

OBSERVED = ("T", "ratio", "T0", "Tfv")
_SHARED = ("Q", "one_minus_Q", "T_upper", "C", "kappa")
CONSTANTS = (
    {name: f"paper.{name}" for name in ("tau1", "tau2", "tau3", "M", "Psi", *_SHARED)}
    | {name: f"energy.{name}" for name in ("c", "D")}
    | {f"energy_{name}": f"energy.{name}" for name in _SHARED}
)
NAMES = (
    {name: sp.Symbol(name, real=True) for name in (*OBSERVED, *CONSTANTS)} | PARAMETERS | {"p": p}
)
"""What a statement may mention."""

BITS = 256
_NEVER = arb((1, 2**4000))
"""Stands for the time of a restart that never comes: it is above any bound."""
_OBSERVED = frozenset(NAMES[name] for name in OBSERVED)


class Balls(dict[sp.Symbol, arb]):
    """The names of an example, each as a ball that covers its error.

    A search for Tfv that ends at its horizon leaves it between that time and infinity.
    ``open_ended`` says if that has happened, and ``late`` which end stands in for it.
    """

    def __init__(self, trial: Trial, *, late: bool = True) -> None:
        self.trial, self.late, self.open_ended = trial, late, False

    def __missing__(self, symbol: sp.Symbol) -> arb:
        name, trial = symbol.name, self.trial
        if name in PARAMETERS:
            self[symbol] = compute(trial.case.parameters[name], {}, BALLS)
        elif name in CONSTANTS:
            self[symbol] = trial.ball(CONSTANTS[name])
        else:
            self[symbol] = self._observe(name)
        return self[symbol]

    def _observe(self, name: str) -> arb:
        try:
            value = getattr(self.trial, name)
        except Unsettled as search:
            if name != "Tfv" or not search.not_before:
                raise
            self.open_ended, value = True, math.inf if self.late else search.not_before
        if value == math.inf:
            return _NEVER
        error = value * self.trial.noise
        if name == "ratio":  # Next to 1 it is far more accurate than T, and next to 0 less.
            error = error * (1e-3 - mpmath.log(value)) if value else 1e-300
            error += self.trial.noise**2 * 1e-8
        return arb(value) + arb(0, float(error))


@dataclass(frozen=True)
class Conjecture(Claim):
    """``formula``, for the examples that meet ``assumption``."""

    name: str
    formula: sp.Basic
    hypotheses: str = ""
    source = "user"

    @property
    def statement(self) -> str:  # type: ignore[override]
        return self.name

    def read(self, trial: Trial) -> Reading:
        with ctx.workprec(BITS):
            values = Balls(trial)
            reading = _read(self.formula, values)
            if values.open_ended and _read(self.formula, Balls(trial, late=False))[0] != reading[0]:
                return Reading(State.CLOSE)
        return reading


@dataclass(frozen=True)
class Assuming(Claim):
    """``claim``, for the examples on which ``assumption`` holds."""

    claim: Claim
    assumption: Claim

    def __post_init__(self) -> None:
        hypotheses = filter(None, (self.claim.hypotheses, self.assumption.statement))
        shared = {
            key: getattr(self.claim, key) for key in ("name", "statement", "source", "identity")
        }
        vars(self).update(shared, hypotheses="; ".join(hypotheses))

    def read(self, trial: Trial) -> Reading:
        assumed = self.assumption.screen(trial)
        if assumed.state is State.CLOSE and not trial.careful:
            assumed = self.assumption.screen(trial.refined)
        if assumed.state is State.FAILS:
            # Worse than any example that meets the assumption, and better the nearer it is.
            return Reading(State.UNMET, 10 * FAR - assumed.margin)
        return self.claim.read(trial) if assumed.state is State.HOLDS else Reading(assumed.state)


def _read(formula: sp.Basic, values: Balls, *, negated: bool = False) -> Reading:
    if isinstance(formula, sp.Not):
        return _read(formula.args[0], values, negated=not negated)
    if not isinstance(formula, sp.And | sp.Or):
        try:
            return _compare(negation(formula) if negated else formula, values)
        except NotApplicable:
            return Reading(State.UNMET)
    parts = [_read(part, values, negated=negated) for part in formula.args]
    if isinstance(formula, sp.And) != negated:
        deciding = _deciding(parts, State.FAILS, State.UNMET, State.CLOSE, State.HOLDS)
        reading, together = deciding[0], State.FAILS
    else:
        deciding = _deciding(parts, State.HOLDS, State.CLOSE, State.UNMET, State.FAILS)
        reading, together = deciding[-1], State.HOLDS
    # Where all of them must turn before the whole does, progress on any one counts.
    total = sum(part.margin for part in deciding)
    return reading._replace(margin=total) if reading.state is together else reading


def _deciding(parts: list[Reading], *order: State) -> list[Reading]:
    """Those in the first state that occurs, by rising margin."""
    state = next(state for state in order if any(part.state is state for part in parts))
    return sorted((part for part in parts if part.state is state), key=lambda part: part.margin)


@cache
def negation(relation: sp.Basic) -> sp.Basic:
    """The opposite comparison, left unevaluated."""
    opposite = {"<": ">=", "<=": ">", ">": "<=", ">=": "<", "==": "!=", "!=": "=="}
    return sp.Rel(*relation.args, opposite[relation.rel_op], evaluate=False)


@cache
def _terms(relation: sp.Basic) -> tuple[sp.Expr, tuple[sp.Expr, ...]]:
    """The difference that should be positive, and its terms."""
    left, right = relation.args
    difference = right - left if relation.rel_op in ("<", "<=") else left - right
    return difference, sp.Add.make_args(difference)


def _compare(relation: sp.Basic, values: Balls) -> Reading:
    difference, terms = _terms(relation)
    balls = [compute(term, values, BALLS) for term in terms]
    total = sum(balls, arb(0))
    order = 1 if total > 0 else -1 if total < 0 else _break_tie(relation, difference, total, values)
    if order is None:
        return Reading(State.CLOSE, 0.0)
    holds = {"==": order == 0, "!=": order != 0, "<": order > 0, ">": order > 0}.get(
        relation.rel_op, order >= 0
    )
    left, right = relation.args
    if not left.free_symbols & _OBSERVED and right.free_symbols & _OBSERVED:
        left, right = right, left
    sides = [midpoint(compute(side, values, BALLS)) for side in (left, right)]
    distance = _distance(sides, balls, total) if order else 0.0
    return Reading(State.HOLDS if holds else State.FAILS, distance if holds else -distance, *sides)


def _distance(sides: list[mpmath.mpf], terms: list[arb], total: arb) -> float:
    """How far a comparison is from turning, on a scale that does not depend on its units."""
    if min(sides) > 0:
        return separation(sides[0], sides[1], abs(midpoint(total)))
    # As in "T - 2*tau3 >= 0": the terms that pull each way take the place of the sides.
    pulls = (sum((abs(term) for term in terms if (term > 0) is up), arb(0)) for up in (True, False))
    return abs(margin(*map(midpoint, pulls)))


def separation(a: mpmath.mpf, b: mpmath.mpf, difference: mpmath.mpf) -> float:
    """|ln(a/b)|, and for two shares also that of their complements, which is what counts near 1."""
    high = max(a, b)
    complements = float(mpmath.log1p(difference / (1 - high))) if min(a, b) > 0 and high < 1 else 0
    return abs(margin(a, b)) + min(complements, FAR)


def _break_tie(relation: sp.Basic, difference: sp.Expr, total: arb, values: Balls) -> int | None:
    """The sign of a difference whose ball contains zero; ``None`` if it cannot be had."""
    trial, case = values.trial, values.trial.case
    same: Mapping[sp.Symbol, sp.Expr] = {
        NAMES["T0"]: NAMES["T" if case.lam == 0 else "T0"],
        NAMES["Tfv"]: NAMES["Tfv" if case.setting.decreases else "T"],
        NAMES["Q"]: 1 - NAMES["one_minus_Q"],
    }
    exact = sp.S(difference.xreplace(same).xreplace(case.setting.values))
    if exact.has(sp.zoo, sp.nan, sp.I) or (trial.careful and total.is_nan()):
        raise NotApplicable("the statement has no real value here")
    if exact.is_number:
        return sign(exact)
    # Sides that agree to some thirty digits are taken as equal, but that refutes nothing.
    settled = trial.exact or (trial.careful and not exact.free_symbols & _OBSERVED)
    return 0 if settled and total.is_finite() and relation.rel_op in ("<=", ">=", "==") else None


def midpoint(ball: arb) -> mpmath.mpf:
    return mpmath.mp.make_mpf(ball.mid()._mpf_)
