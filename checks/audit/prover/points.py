"""Exact points of a cell. They can refute a claim and show that a cell is not empty."""

import random
from collections.abc import Iterator
from functools import cache

import sympy as sp
from flint import ctx

from checks.audit.prover.box import ANY, Signs
from checks.audit.prover.regions import RegionCell
from theory.arithmetic import BALLS, compute, enclose

Point = dict[sp.Symbol, sp.Expr]

_BITS, _TRIES = 256, 60
"""None of these four can make a verdict wrong: with too few, a claim stays undecided."""
_SHARES = [sp.Rational(k, 16) for k in (1, 4, 8, 12, 15)]
_LENGTHS = [sp.Rational(k, 8) for k in (1, 4, 8, 16, 24, 80)]


def points(cell: RegionCell, symbols: set[sp.Symbol]) -> Iterator[Point]:
    """Values for ``symbols`` and for those of the cell, always the same ones."""
    rng, wanted = random.Random(0), sorted(symbols.union(dict(cell.limits)), key=str)
    for _ in range(_TRIES):
        point: Point = {}
        if all(_place(x, cell, point, rng) for x in wanted):
            yield point


@cache
def has_a_point(cell: RegionCell) -> bool:
    """One is found at which each symbol also is what SymPy assumes it to be."""
    return any(all(map(_as_assumed, point, point.values())) for point in points(cell, set()))


def sign_at(point: Point, left: sp.Expr, right: sp.Expr) -> Signs:
    """The sign of left − right if both are finite and Arb is sure of it; otherwise all three."""
    if not (_is_finite(left, point) and _is_finite(right, point)):
        return ANY
    try:
        ball = enclose((left - right).xreplace(point), _BITS)
    except ValueError:
        return ANY
    tests = {-1: ball < 0, 0: ball.is_zero(), 1: ball > 0}
    return frozenset(sign for sign, sure in tests.items() if sure) or ANY


def _is_finite(f: sp.Expr, point: Point) -> bool:
    """Computed term by term, since substitution would turn 1/(1 + 1/0) into 0."""
    try:
        with ctx.workprec(_BITS):
            balls = {x: compute(point[x], {}, BALLS) for x in f.free_symbols}
            return bool(compute(f, balls, BALLS).is_finite())
    except ValueError:
        return False


def _as_assumed(x: sp.Symbol, value: sp.Expr) -> bool:
    return sp.check_assumptions(value, against=x) is True


def _place(x: sp.Symbol, cell: RegionCell, point: Point, rng: random.Random) -> bool:
    """Give ``x`` a value in ``point``, after the symbols that limit it. False if there is none."""
    if x in point:
        return True
    limits = cell.interval(x)
    if limits is None:
        point[x] = rng.choice(_LENGTHS) * rng.choice((-1, 1))
        return _as_assumed(x, point[x])
    if not all(_place(y, cell, point, rng) for y in sorted(limits.symbols, key=str)):
        return False
    low, high, ends = limits
    at_low, at_high = [0] * (ends[0] == "["), [1] * (ends[1] == "]")
    if high == sp.oo:
        point[x] = low.xreplace(point) + rng.choice(_LENGTHS + at_low)
        return _is_finite(low, point)
    point[x] = (low + (high - low) * rng.choice(_SHARES + at_low + at_high)).xreplace(point)
    return sign_at(point, high, low) <= ({0, 1} if ends == "[]" else {1})
