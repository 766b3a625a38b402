"""A user's statement as a claim, decided in ball arithmetic."""

from dataclasses import dataclass
from functools import cache

import mpmath
import sympy as sp
from flint import arb, ctx

from checks.examples.case import Case
from checks.judging.balls import BITS, NAMES, OBSERVED, Enclosures, is_tie, separation, synonyms
from checks.judging.claim import FAR, Claim, Reading, State, margin
from checks.judging.trial import Trial
from theory.arithmetic import BALLS, compute, midpoint, sign
from theory.constants import NotApplicable

_OBSERVED = frozenset(NAMES[name] for name in OBSERVED)
_FROM_LOSS = {
    NAMES[prefix + name]: formula
    for prefix in ("", "energy_")
    for loss in [NAMES[f"{prefix}one_minus_Q"]]
    for name, formula in (("Q", 1 - loss), ("C", 1 + loss / (1 - loss)))
}
"""Q and C may be closer to 1 than any precision shows, but 1 − Q keeps its digits."""


@dataclass(frozen=True)
class Conjecture(Claim):
    """``formula`` is comparisons, joined by and, or and not."""

    name: str
    formula: sp.Basic
    hypotheses: str = ""
    source = "user"

    @property
    def statement(self) -> str:  # type: ignore[override]
        return self.name

    def read(self, trial: Trial) -> Reading:
        with ctx.workprec(BITS):
            values = Enclosures(trial)
            reading = _read(self.formula, values)
            early = (
                _read(self.formula, Enclosures(trial, late=False)) if values.open_ended else reading
            )
            if early.state is not reading.state:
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
        if assumed.state is not State.HOLDS:
            return Reading(assumed.state)
        reading = self.claim.read(trial)
        return Reading(State.CLOSE) if assumed.tied and reading.state is State.FAILS else reading


def _read(formula: sp.Basic, values: Enclosures, *, negated: bool = False) -> Reading:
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
        reading, together = deciding[0]._replace(tied=any(part.tied for part in parts)), State.FAILS
    else:
        deciding = _deciding(parts, State.HOLDS, State.CLOSE, State.UNMET, State.FAILS)
        reading, together = deciding[-1]._replace(tied=all(p.tied for p in deciding)), State.HOLDS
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


def _compare(relation: sp.Basic, values: Enclosures) -> Reading:
    difference, terms = _terms(relation)
    balls = [compute(term, values, BALLS) for term in terms]
    total = sum(balls, arb(0))
    order: int | None = (total > 0) - (total < 0)
    tied = False
    if not order:
        order, tied = _break_tie(_simplified(difference, values.trial.case), values)
    # A tie may let a statement hold, but refutes nothing.
    if order is None or (tied and relation.rel_op in ("<", ">", "!=")):
        return Reading(State.CLOSE, 0.0)
    holds = {"==": order == 0, "!=": order != 0, "<": order > 0, ">": order > 0}.get(
        relation.rel_op, order >= 0
    )
    left, right = relation.args
    if not left.free_symbols & _OBSERVED and right.free_symbols & _OBSERVED:
        left, right = right, left
    sides = [midpoint(compute(side, values, BALLS)) for side in (left, right)]
    distance = _distance(sides, balls, total) if order else 0.0
    state = State.HOLDS if holds else State.FAILS
    return Reading(state, distance if holds else -distance, sides[0], sides[1], tied)


def _distance(sides: list[mpmath.mpf], terms: list[arb], total: arb) -> float:
    """How far a comparison is from turning, on a scale that does not depend on its units."""
    if min(sides) > 0:
        return separation(sides[0], sides[1], abs(midpoint(total)))
    # As in "T - 2*tau3 >= 0": the terms that pull each way take the place of the sides.
    pulls = (sum((abs(term) for term in terms if (term > 0) is up), arb(0)) for up in (True, False))
    return abs(margin(*map(midpoint, pulls)))


def _simplified(difference: sp.Expr, case: Case) -> sp.Expr:
    exact = sp.S(difference.xreplace(synonyms(case) | _FROM_LOSS))
    if exact.has(sp.zoo, sp.nan, sp.I):
        raise NotApplicable("the statement has no real value here")
    return exact


def _break_tie(exact: sp.Expr, values: Enclosures) -> tuple[int | None, bool]:
    """The sign of a difference whose ball contains zero, if it can be had; and if it is a tie."""
    for part in sp.postorder_traversal(exact):
        if isinstance(part, sp.log) or (part.is_Pow and not part.exp.is_Integer):
            argument = compute(part.args[0], values, BALLS)
            if argument < 0 or (argument.is_zero() and not part.is_Pow):
                raise NotApplicable("the statement has no real value here")
    if exact.is_number:
        return sign(exact), False
    terms = [compute(term, values, BALLS) for term in sp.Add.make_args(exact)]
    total = sum(terms, arb(0))
    if total > 0 or total < 0 or total.is_zero():
        return (total > 0) - (total < 0), False
    tied = values.trial.careful and total.is_finite() and is_tie(total, *terms)
    return 0 if tied else None, tied
