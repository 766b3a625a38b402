"""Hypotheses as sets: each symbol lies in an interval whose ends may depend on other symbols."""

from dataclasses import dataclass
from itertools import product
from typing import Literal, NamedTuple

import sympy as sp

Ends = Literal["()", "[)", "(]", "[]"]


class Interval(NamedTuple):
    low: sp.Expr
    high: sp.Expr
    ends: Ends


@dataclass(frozen=True)
class Cell:
    """A symbol that is not listed has the sign that SymPy assumes for it, and no other limit."""

    limits: tuple[tuple[sp.Symbol, Interval], ...] = ()

    def __post_init__(self) -> None:
        if len(dict(self.limits)) < len(self.limits):
            raise ValueError(f"a symbol has two intervals in {self.limits}")

    def pin(self, f: sp.Expr) -> sp.Expr:
        """``f`` with each symbol that has just one value replaced by that value."""
        return f.xreplace({x: low for x, (low, high, _) in self.limits if low == high})

    def interval(self, x: sp.Symbol) -> Interval | None:
        """Where ``x`` lies; ``None`` for the whole line."""
        if limit := dict(self.limits).get(x):
            return Interval(self.pin(limit.low), self.pin(limit.high), limit.ends)
        if x.is_nonnegative:
            return Interval(sp.S.Zero, sp.oo, "()" if x.is_positive else "[)")
        return None


@dataclass(frozen=True)
class Region:
    """A union of cells. ``&`` joins limits on different symbols, and ``|`` is the union."""

    cells: tuple[Cell, ...]

    def __and__(self, other: "Region") -> "Region":
        return Region(tuple(Cell(a.limits + b.limits) for a, b in product(self.cells, other.cells)))

    def __or__(self, other: "Region") -> "Region":
        return Region(self.cells + other.cells)


EVERYWHERE = Region((Cell(),))


def interval(x: sp.Symbol, low: sp.Expr, high: sp.Expr, ends: Ends = "()") -> Region:
    """``x`` lies between ``low``, which is finite, and ``high``."""
    return Region((Cell(((x, Interval(sp.S(low), sp.S(high), ends)),)),))


def at_least(x: sp.Symbol, low: sp.Expr) -> Region:
    return interval(x, low, sp.oo, "[)")


def fixed(x: sp.Symbol, value: sp.Expr) -> Region:
    return interval(x, value, value, "[]")
