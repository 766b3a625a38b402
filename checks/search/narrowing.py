"""What a formula says outright about the parameters, so that the search can start there.

An example must meet the assumption to count, and the negation of a claim to refute it.
"""

from collections.abc import Iterable, Iterator
from dataclasses import replace

import sympy as sp

from checks.drawing.parameters import Constraint, Range, within_limits
from checks.drawing.space import Space
from checks.judging.comparing import negation
from theory.symbols import L, alpha, beta, lam, mu

_ORDER = (alpha, mu, L, beta, lam)
"""A parameter is bounded by those before it only, so that no constraints form a circle."""
_MIRROR = str.maketrans("<>", "><")


def narrowed(space: Space, formulas: Iterable[sp.Basic]) -> Space:
    """With the free parameters bounded as ``formulas`` say, unless that leaves no example."""
    for formula in formulas:
        more = {name: each for name, each in implied(formula).items() if within_limits(name, each)}
        if more.keys() - space.constraints.keys():
            smaller = replace(space, constraints=more | dict(space.constraints))
            space = smaller if smaller.parameters.inhabited else space
    return space


def implied(formula: sp.Basic) -> dict[str, Constraint]:
    """Constraints that hold wherever ``formula`` does. They may allow more than it does."""
    found: dict[str, Constraint] = {}
    for part in _conjuncts(formula):
        if part.free_symbols <= set(_ORDER) and (solved := _solved(part)):
            name, relation, other = solved
            known = found.get(name, Range(None, None))
            if relation == "==":
                found[name] = other
            elif isinstance(known, Range) and relation != "!=":
                found[name] = known._replace(**{"low" if ">" in relation else "high": other})
    return found


def _conjuncts(formula: sp.Basic, *, negated: bool = False) -> Iterator[sp.Basic]:
    if isinstance(formula, sp.Not):
        yield from _conjuncts(formula.args[0], negated=not negated)
    elif isinstance(formula, sp.Or if negated else sp.And):
        for part in formula.args:
            yield from _conjuncts(part, negated=negated)
    elif isinstance(formula, sp.Rel):
        yield negation(formula) if negated else formula


def _solved(relation: sp.Basic) -> tuple[str, str, sp.Expr] | None:
    """For its last parameter: if that stands alone, or as a power with a positive factor."""
    present = [symbol for symbol in _ORDER if relation.has(symbol)]
    if not present:
        return None
    x, (left, right), operator = present[-1], relation.args, relation.rel_op
    if right.has(x):
        left, right, operator = right, left, operator.translate(_MIRROR)
    factor, power = left.as_independent(x, as_Add=False)
    base, k = power.as_base_exp()
    if right.has(x) or base != x or not factor.is_positive or not k.is_Rational:
        return None
    if k != 1 and not right.is_positive:
        return None
    return x.name, operator if k > 0 else operator.translate(_MIRROR), (right / factor) ** (1 / k)
