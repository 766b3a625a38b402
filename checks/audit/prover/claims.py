"""Claims about all of a region, and their verdicts."""

import random
from collections.abc import Iterator
from functools import cache
from typing import Literal, NamedTuple

import sympy as sp

from checks.audit.prover.box import ANY, Signs
from checks.audit.prover.chart import Chart, Undefined
from checks.audit.prover.regions import EVERYWHERE, Cell, Region
from theory.arithmetic import enclose

Point = dict[sp.Symbol, sp.Expr]

_ALLOWED = {"=": {0}, "<": {-1}, "<=": {-1, 0}, ">": {1}, ">=": {0, 1}}
"""The signs of left − right that each relation allows."""
_TRIES = 60
_SHARES = [sp.Rational(k, 16) for k in (1, 4, 8, 12, 15)]
_LENGTHS = [sp.Rational(k, 8) for k in (1, 4, 8, 16, 24, 80)]


class Relation(NamedTuple):
    left: sp.Expr
    relation: str
    right: sp.Expr
    region: Region


Claims = list[Relation]


def chain(*links: sp.Expr | str, on: Region = EVERYWHERE) -> Claims:
    """``chain(a, "=", b, "<", c)`` claims a = b and b < c."""
    sides = [sp.sympify(side, strict=True) for side in links[::2]]
    triples = zip(sides[:-1], links[1::2], sides[1:], strict=True)
    return [Relation(left, relation, right, on) for left, relation, right in triples]


def within(region: Region, *groups: Claims) -> Claims:
    """The claims, with this further hypothesis."""
    return [claim._replace(region=region & claim.region) for group in groups for claim in group]


def exceeds(larger: sp.Expr, smaller: sp.Expr, *, by: sp.Expr) -> Claims:
    """``larger ≥ smaller``, with a hint: a square that the difference contains."""
    return chain(larger - smaller, ">=", by, ">=", 0)


def integrates(f: sp.Expr, x: sp.Symbol, start: sp.Expr, *, to: sp.Expr) -> Claims:
    """The integral of ``f`` from ``start`` up to ``x`` is ``to``."""
    return chain(to.diff(x), "=", f) + chain(to.xreplace({x: sp.S(start)}), "=", 0)


class Decision(NamedTuple):
    verdict: Literal["proved", "refuted", "undecided"]
    point: Point | None = None


@cache
def decide(claim: Relation) -> Decision:
    """Proved by a certificate on every cell, or refuted at one point, or neither."""
    left, relation, right, region = claim
    doubtful = [cell for cell in region.cells if not _certified(claim, cell)]
    for cell in doubtful:
        for point in points(cell, left.free_symbols | right.free_symbols):
            if not _sign_of_number((left - right).xreplace(point)) & _ALLOWED[relation]:
                return Decision("refuted", point)
    return Decision("undecided" if doubtful else "proved")


def points(cell: Cell, symbols: set[sp.Symbol]) -> Iterator[Point]:
    """Exact points of the cell, always the same ones. They can refute, and never prove."""
    rng = random.Random(0)
    for _ in range(_TRIES):
        point: Point = {}
        wanted = symbols.union(dict(cell.limits))
        if all(_place(x, cell, point, rng) for x in sorted(wanted, key=str)):
            yield point


def _certified(claim: Relation, cell: Cell) -> bool:
    left, relation, right, _ = claim
    if left.is_number and right.is_number and _sign_of_number(left - right) <= _ALLOWED[relation]:
        return True
    try:
        return Chart(cell).signs(left, -right) <= _ALLOWED[relation]
    except Undefined:
        return False


def _sign_of_number(number: sp.Expr) -> Signs:
    """One sign if Arb is sure of it, and otherwise all three."""
    try:
        ball = enclose(number, 256)
    except ValueError:
        return ANY
    tests = {-1: ball < 0, 0: ball.is_zero(), 1: ball > 0}
    return frozenset(sign for sign, sure in tests.items() if sure) or ANY


def _place(x: sp.Symbol, cell: Cell, point: Point, rng: random.Random) -> bool:
    """Give ``x`` a value in ``point``, after the symbols that limit it. False if there is none."""
    if x in point:
        return True
    if (limits := cell.interval(x)) is None:
        point[x] = rng.choice(_LENGTHS) * rng.choice((-1, 1))
        return True
    needed = sorted(limits.low.free_symbols | limits.high.free_symbols, key=str)
    if not all(_place(y, cell, point, rng) for y in needed):
        return False
    low, high = limits.low.xreplace(point), limits.high.xreplace(point)
    at_low, at_high = [0] * (limits.ends[0] == "["), [1] * (limits.ends[1] == "]")
    if high == sp.oo:
        point[x] = low + rng.choice(_LENGTHS + at_low)
        return True
    point[x] = low + (high - low) * rng.choice(_SHARES + at_low + at_high)
    return (low == high and limits.ends == "[]") or _sign_of_number(high - low) == {1}
