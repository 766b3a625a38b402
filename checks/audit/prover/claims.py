"""Claims about all of a region, and their verdicts."""

from functools import cache
from typing import Literal, NamedTuple

import sympy as sp

from checks.audit.prover.box import Uncertain
from checks.audit.prover.chart import Chart
from checks.audit.prover.points import Point, has_a_point, points, sign_at
from checks.audit.prover.regions import EVERYWHERE, Region, RegionCell, interval

ALLOWED = {"=": {0}, "<": {-1}, "<=": {-1, 0}, ">": {1}, ">=": {0, 1}}
"""The signs of left − right that each relation allows."""
_WAY = sp.Symbol("share of the way", positive=True)


class Relation(NamedTuple):
    left: sp.Expr
    relation: str
    right: sp.Expr
    region: Region


Claims = list[Relation]


def chain(*links: sp.Expr | str, on: Region = EVERYWHERE) -> Claims:
    """``chain(a, "=", b, "<", c)`` claims a = b and b < c."""
    if len(links) < 3 or not set(links[1::2]) <= ALLOWED.keys():
        raise ValueError(f"{links} claims nothing: join expressions by {', '.join(ALLOWED)}")
    sides = [sp.sympify(side, strict=True) for side in links[::2]]
    triples = zip(sides[:-1], links[1::2], sides[1:], strict=True)
    return [Relation(left, relation, right, on) for left, relation, right in triples]


def within(region: Region, *groups: Claims) -> Claims:
    """The claims, with this further hypothesis."""
    return [claim._replace(region=region & claim.region) for group in groups for claim in group]


def exceeds(larger: sp.Expr, smaller: sp.Expr, *, by: sp.Expr) -> Claims:
    """``larger ≥ smaller``, with a hint: a square that the difference contains."""
    return chain(larger, ">=", smaller + by) + chain(by, ">=", 0)


def integrates(f: sp.Expr, x: sp.Symbol, start: sp.Expr, *, to: sp.Expr) -> Claims:
    """The integral of ``f`` from ``start`` up to ``x`` is ``to``.

    The derivative is checked all the way from ``start``, so that no pole can lie in between.
    """
    between = {x: start + _WAY * (x - start)}
    slope, integrand = to.diff(x).xreplace(between), f.xreplace(between)
    return [
        *chain(slope, "=", integrand, on=interval(_WAY, 0, 1, "(]")),
        *chain(to.xreplace({x: sp.S(start)}), "=", 0),
        *chain(to, "=", to),  # It must be defined.
    ]


class Decision(NamedTuple):
    verdict: Literal["proved", "refuted", "undecided"]
    point: Point | None = None


@cache
def decide(claim: Relation) -> Decision:
    """Proved by a certificate on every cell, or refuted at one point, or neither."""
    if is_proved(claim):
        return Decision("proved")
    left, relation, right, region = claim
    for cell in region.cells:
        for point in points(cell, left.free_symbols | right.free_symbols):
            if not sign_at(point, left, right) & ALLOWED[relation]:
                return Decision("refuted", point)
    return Decision("undecided")


def is_proved(claim: Relation) -> bool:
    cells = claim.region.cells
    return bool(cells) and all(_is_proved_on(cell, claim) for cell in cells)


def _is_proved_on(cell: RegionCell, claim: Relation) -> bool:
    left, relation, right, _ = claim
    if not has_a_point(cell):
        return False  # Anything is true on an empty cell, so one shows a slip in the hypotheses.
    try:
        chart = Chart(cell)
        if left.is_number and right.is_number and sign_at({}, left, right) <= ALLOWED[relation]:
            return True
        return chart.compare(left, right) <= ALLOWED[relation]
    except Uncertain:
        return False
