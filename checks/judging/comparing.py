"""Comparisons joined by and, or and not, decided in ball arithmetic.

Each name in a statement has a ball that covers its true value. A comparison is decided when the
ball of its difference has one sign, and rounding then cannot have decided it.

If that ball contains zero, the two sides may be truly equal, as T and T0 are at λ = 0. So SymPy is
given the exact parameters, and one symbol for quantities that are known to be the same. If the
difference is then exactly zero, or has a sign, that decides. Failing that, two sides that the
second method finds equal to some thirty digits are a *tie*. A tie lets ≤, ≥ and == hold, but it
refutes nothing. All else is too close to call.
"""

from functools import cache, lru_cache

import mpmath
import sympy as sp
from flint import arb

from checks.judging import names
from checks.judging.claim import Reading, Relation, State
from checks.judging.enclosures import EnclosuresAt
from checks.judging.margins import margin, separation
from checks.judging.names import NAMES, derivative, substituted
from theory.arithmetic import BALLS, compute, midpoint, sign
from theory.constants import NotApplicable
from theory.families import CLAIM_NAMES, FAMILIES
from theory.symbols import PARAMETERS

OPPOSITE = {"<": ">=", "<=": ">", ">": "<=", ">=": "<", "==": "!=", "!=": "=="}
WEAK: dict[str, Relation] = {"<": "<=", "<=": "<=", ">": ">=", ">=": ">=", "==": "=="}
"""The relation that a reading reports for each operator. It has none for !=."""
_MIRRORED = {"<": ">", "<=": ">=", ">": "<", ">=": "<=", "==": "==", "!=": "!="}
_SIGNS_THAT_HOLD = {"<": {1}, ">": {1}, "<=": {0, 1}, ">=": {0, 1}, "==": {0}, "!=": {-1, 1}}
"""Of the difference of a comparison, as ``_terms`` arranges it."""
_TIE = 1e-28
"""The relative difference within which sides tie: some thousand times the finest solver's error."""
_FEW_SUMS = 6
"""A formula with so few sums can be multiplied out at no cost, to let its terms cancel."""
_UNOBSERVED = frozenset((*(NAMES[x] for x in (*CLAIM_NAMES, *PARAMETERS)), names.k, names.t))
"""A side with only these names is the bound, and the other side is the observed one."""


def read_formula(formula: sp.Basic, values: EnclosuresAt, *, negated: bool = False) -> Reading:
    """The reading of a formula, or of its negation, at one leg and one time."""
    if isinstance(formula, sp.Not):
        return read_formula(formula.args[0], values, negated=not negated)
    if not isinstance(formula, sp.And | sp.Or):
        try:
            return _compare(negation(formula) if negated else formula, values)
        except NotApplicable:
            return Reading(State.UNMET)
    parts = [read_formula(part, values, negated=negated) for part in formula.args]
    return _all_of(parts) if isinstance(formula, sp.And) != negated else _any_of(parts)


def keeps_between(formula: sp.Basic, x: sp.Symbol, *, holds: bool) -> bool:
    """Whether a formula that holds (or fails) at two values of x > 0 must do so between them.

    An inequality does if its sides' difference is monotone in x. A conjunction of those holds on
    an interval, and a disjunction fails on one. But x < 60 or x > 100 holds at 50 and at 200, and
    not at 80.
    """
    if not formula.has(x):
        return True
    if isinstance(formula, sp.Not):
        return keeps_between(formula.args[0], x, holds=not holds)
    if isinstance(formula, sp.And | sp.Or):
        parts = [part for part in formula.args if part.has(x)]
        on_an_interval = len(parts) == 1 or isinstance(formula, sp.And) == holds
        return on_an_interval and all(keeps_between(part, x, holds=holds) for part in parts)
    return formula.rel_op not in ("==", "!=") and _is_monotone(_terms(formula)[0], x)


def _is_monotone(expression: sp.Expr, x: sp.Symbol) -> bool:
    """It is for x > 0 if x occurs once, and only under sums, products, exp, log, min and max."""
    if expression == x or (
        expression.is_Pow and expression.base == x and not expression.exp.has(x)
    ):
        return True
    parts = [part for part in expression.args if part.has(x)]
    simple = isinstance(expression, sp.Add | sp.Mul | sp.exp | sp.log | sp.Min | sp.Max)
    return not parts or (simple and len(parts) == 1 and _is_monotone(parts[0], x))


def _all_of(parts: list[Reading]) -> Reading:
    """One part that fails makes "and" fail. If all hold, it is as close as the closest of them.

    A part that is too close to call may yet fail, so it outranks one that has no value.
    """
    deciding = _deciding(parts, State.FAILS, State.CLOSE, State.UNMET, State.HOLDS)
    reading = deciding[0]._replace(tied=any(part.tied for part in parts))
    return _with_total_margin(reading, deciding) if reading.state is State.FAILS else reading


def _any_of(parts: list[Reading]) -> Reading:
    """One part that holds makes "or" hold, and the safest of them is reported."""
    deciding = _deciding(parts, State.HOLDS, State.CLOSE, State.UNMET, State.FAILS)
    reading = deciding[-1]._replace(tied=all(part.tied for part in deciding))
    return _with_total_margin(reading, deciding) if reading.state is State.HOLDS else reading


def _with_total_margin(reading: Reading, parts: list[Reading]) -> Reading:
    """All these parts must turn before the whole does, so progress on any one of them counts."""
    return reading._replace(margin=sum(part.margin for part in parts))


def _deciding(parts: list[Reading], *order: State) -> list[Reading]:
    """The parts that are in the first state of ``order`` that occurs, by rising margin."""
    state = next(state for state in order if any(part.state is state for part in parts))
    return sorted((part for part in parts if part.state is state), key=lambda part: part.margin)


@lru_cache(maxsize=1024)
def negation(relation: sp.Basic) -> sp.Basic:
    """The opposite comparison, left unevaluated."""
    return sp.Rel(*relation.args, OPPOSITE[relation.rel_op], evaluate=False)


@lru_cache(maxsize=1024)
def _terms(relation: sp.Basic) -> tuple[sp.Expr, tuple[sp.Expr, ...]]:
    """The difference that should be positive, and its terms."""
    left, right = relation.args
    difference = right - left if relation.rel_op in ("<", "<=") else left - right
    return difference, sp.Add.make_args(difference)


@lru_cache(maxsize=1024)
def _partly_defined(formula: sp.Basic) -> list[sp.Expr]:
    """Its logarithms, roots and divisors, from the inside out. Only they can lack a real value."""
    return [
        part
        for part in sp.postorder_traversal(formula)
        if isinstance(part, sp.log) or (part.is_Pow and not (part.exp.is_Integer and part.exp > 0))
    ]


def _require_real(formula: sp.Basic, values: EnclosuresAt) -> None:
    """Raise ``NotApplicable`` if a part has no real value, before SymPy turns (√x)² into x.

    The claim √(α − 1) < 7 says nothing at α = 1/2, so such an example does not count. A ball that
    only reaches outside the domain is let through, and leaves the comparison too close to call.
    """
    for part in _partly_defined(formula):
        argument = compute(part.args[0], values, BALLS)
        whole = part.is_Pow and compute(part.exp, values, BALLS).is_integer()
        pole = not part.is_Pow or compute(part.exp, values, BALLS) < 0
        if (argument < 0 and not whole) or (argument.is_zero() and pole):
            raise NotApplicable("the statement has no real value here")


def _compare(relation: sp.Basic, values: EnclosuresAt) -> Reading:
    """One comparison. ``order`` is the sign of its difference, or ``None`` if that is unknown.

    The difference is arranged to be positive where the comparison holds: right − left for < and ≤,
    and left − right for the others. Its sign is sought in three steps, each only if the one before
    has none to give: from the balls, from ``_break_tie``, and just after t = 0 from the slope.
    """
    _require_real(relation, values)
    difference, terms = _terms(relation)
    balls = [compute(term, values, BALLS) for term in terms]
    total = sum(balls, arb(0))
    # A ball is > 0 only if all of it is. So this is 0 if the ball contains zero.
    order: int | None = (total > 0) - (total < 0)
    tied = False
    if not order and relation.rel_op in ("<=", ">=") and total >= 0 and not total.is_zero():
        order = 1  # The ball touches zero from above, as it may for ratio >= 0. That is enough.
    if not order:
        order, tied = _break_tie(difference, values)
    if values.at.just_after and order == 0:
        order = _first_slope(difference, values)
    # A tie may let a statement hold, but refutes nothing.
    if order is None or (tied and relation.rel_op in ("<", ">", "!=")):
        return Reading(State.CLOSE, 0.0)
    operator, (left, right) = relation.rel_op, relation.args
    holds = order in _SIGNS_THAT_HOLD[operator]
    if left.free_symbols <= _UNOBSERVED and not right.free_symbols <= _UNOBSERVED:
        left, operator, right = right, _MIRRORED[operator], left
    sides = [midpoint(compute(side, values, BALLS)) for side in (left, right)]
    distance = _distance(sides, balls, total) if order and not values.at.just_after else 0.0
    state, signed = (State.HOLDS, distance) if holds else (State.FAILS, -distance)
    return Reading(state, signed, sides[0], sides[1], tied, relation=WEAK.get(operator))


def _distance(sides: list[mpmath.mpf], terms: list[arb], total: arb) -> float:
    """How far a comparison is from turning, on a scale that does not depend on its units."""
    if min(sides) > 0:
        return separation(sides[0], sides[1], abs(midpoint(total)))
    # As in "T - 2*tau3 >= 0": the terms that pull each way take the place of the sides.
    upward = sum((abs(term) for term in terms if term > 0), arb(0))
    downward = sum((abs(term) for term in terms if not term > 0), arb(0))
    return abs(margin(midpoint(upward), midpoint(downward)))


def is_tie(difference: arb, *terms: arb) -> bool:
    """Whether the ``terms`` cancel to some thirty digits in their ``difference``.

    The whole ball of the difference must be that small, so a wide ball around zero is no tie.
    """
    return bool(abs(difference).upper() <= _TIE * max(abs(term).lower() for term in terms))


def _first_slope(difference: sp.Expr, values: EnclosuresAt) -> int | None:
    """The sign of the derivative at t = 0, which decides just after 0 if the sides start equal.

    A leg starts from rest, so the gap has no slope there. That is how gap(t) ≤ exp(−κt) gap(0) is
    refuted, however small κ is. gap(2t) has no slope either, but gap(t + 1) has one that we do not
    know, and the result is then ``None``. So it is for a gap under a root that starts at 0:
    √(gap(0) − gap(t)) grows like t.
    """
    for part in _partly_defined(difference):
        if part.has(*values.lookups) and compute(part.args[0], values, BALLS).contains(0):
            return None
    for _, argument in values.lookups.values():
        if argument.has(names.t) and (argument / names.t).has(names.t):
            return None
    slope, _ = _break_tie(derivative(difference, {names.t: sp.S.One}), values)
    return None if slope == 0 else slope  # With no slope, a higher derivative would decide.


def _break_tie(difference: sp.Expr, values: EnclosuresAt) -> tuple[int | None, bool]:
    """The sign of a difference whose ball contains zero, if it can be had; and if it is a tie.

    Take T − T0 at λ = 0. Both are balls around the same number, so the ball of their difference
    contains zero at any precision. Once T is put for T0, SymPy finds that it is 0 exactly. Or take
    T − T0(1 + 1e-20), which becomes −1e-20 T: the large terms have cancelled, and the ball of what
    is left has a sign.

    Only the second method may call what then remains a tie. The simulator's doubt is passed on to
    it.
    """
    try:
        exact = substituted(difference, values.synonyms(difference) | _from_loss())
    except ValueError:  # Max and Min refuse what is not real.
        exact = sp.nan
    if exact.has(sp.zoo, sp.nan, sp.I):
        raise NotApplicable("the statement has no real value here")
    _require_real(exact, values)
    exact = sp.expand_mul(exact) if len(exact.atoms(sp.Add)) <= _FEW_SUMS else exact
    if exact.is_number:
        return sign(exact), False
    terms = [compute(term, values, BALLS) for term in sp.Add.make_args(exact)]
    total = sum(terms, arb(0))
    if total > 0 or total < 0 or total.is_zero():
        return (total > 0) - (total < 0), False
    tied = values.fixed.trial.is_careful and total.is_finite() and is_tie(total, *terms)
    return 0 if tied else None, tied


@cache
def _from_loss() -> dict[sp.Symbol, sp.Expr]:
    """Q, the bound on the ratio, and C = 1/Q, each written in terms of the constant 1 − Q.

    They may be closer to 1 than any precision shows, but 1 − Q keeps its digits.
    """
    formulas = {}
    for family in FAMILIES.values():
        if "one_minus_Q" in family.constants:
            loss = NAMES[f"{family.prefix}one_minus_Q"]
            formulas[NAMES[f"{family.prefix}Q"]] = 1 - loss
            formulas[NAMES[f"{family.prefix}C"]] = 1 + loss / (1 - loss)
    return formulas
