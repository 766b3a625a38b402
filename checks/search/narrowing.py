"""What a formula says outright about the parameters, so that no example is wasted elsewhere.

A counterexample must meet the user's assumption, and the negation of the claim. Take the claim
``T < 5 or beta*sqrt(L) > 1``. Its negation is T ≥ 5 and β√L ≤ 1. The first part needs a simulation,
but the second bounds a parameter, so only β ≤ 1/√L is drawn for this claim.

This may miss a bound, which costs examples and nothing else. It must never exclude an example that
meets the formula.
"""

from collections.abc import Iterable, Iterator
from dataclasses import replace

import sympy as sp

from checks.drawing.ranges import Constraint, Range, within_limits
from checks.drawing.space import Space
from checks.judging.comparing import negation
from theory.symbols import L, alpha, beta, lam, mu

_ORDER = (alpha, mu, L, beta, lam)
"""A parameter is bounded by those before it only, so that no constraints form a circle."""
_MIRROR = str.maketrans("<>", "><")


def narrowed(space: Space, formulas: Iterable[sp.Basic]) -> Space:
    """``space`` with its free parameters bounded as ``formulas`` say.

    The user's own pins and ranges stay as they are. A formula that would leave no example is
    passed over, so that the report can say that none met it.
    """
    for formula in formulas:
        more = {name: each for name, each in implied(formula).items() if within_limits(name, each)}
        if more.keys() - space.constraints.keys():
            smaller = replace(space, constraints=more | dict(space.constraints))
            if smaller.parameters.inhabited:
                space = smaller
    return space


def implied(formula: sp.Basic) -> dict[str, Constraint]:
    """Constraints that hold wherever ``formula`` does. They may allow more than it does."""
    found: dict[str, Constraint] = {}
    for part in _conjuncts(formula):
        if not part.free_symbols <= set(_ORDER) or (solved := _solved(part)) is None:
            continue
        name, relation, other = solved
        known = found.get(name, Range(None, None))
        if relation == "==":
            found[name] = other
        elif isinstance(known, Range) and relation in (">", ">="):
            found[name] = known._replace(low=other)
        elif isinstance(known, Range) and relation in ("<", "<="):
            found[name] = known._replace(high=other)
    return found


def _conjuncts(formula: sp.Basic, *, negated: bool = False) -> Iterator[sp.Basic]:
    """The comparisons that must all hold: both of "a and b", and of "not (a or b)" their negations.

    Of "a or b" neither must hold, so it gives none.
    """
    if isinstance(formula, sp.Not):
        yield from _conjuncts(formula.args[0], negated=not negated)
    elif isinstance(formula, sp.Or if negated else sp.And):
        for part in formula.args:
            yield from _conjuncts(part, negated=negated)
    elif isinstance(formula, sp.Rel):
        yield negation(formula) if negated else formula


def _solved(relation: sp.Basic) -> tuple[str, str, sp.Expr] | None:
    """A comparison solved for its last parameter x: the name of x, an operator, and a bound.

    That is done only if one side is c xᵏ with c > 0, and the other side has no x. So β²μ ≤ 1 gives
    ("beta", "<=", 1/√μ), while β + β² ≤ 1 gives ``None``.
    """
    present = [symbol for symbol in _ORDER if relation.has(symbol)]
    if not present:
        return None
    x = present[-1]
    (left, right), operator = relation.args, relation.rel_op
    if right.has(x):
        left, right, operator = right, left, operator.translate(_MIRROR)
    factor, power = left.as_independent(x, as_Add=False)
    base, k = power.as_base_exp()
    if right.has(x) or base != x or not factor.is_positive or not k.is_Rational:
        return None
    if k != 1 and not right.is_positive:  # A root of it need not be real.
        return None
    if k < 0:
        operator = operator.translate(_MIRROR)
    return x.name, operator, (right / factor) ** (1 / k)
