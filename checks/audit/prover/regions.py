"""Hypotheses as sets: each symbol lies in an interval whose ends may depend on other symbols."""

from dataclasses import dataclass
from graphlib import CycleError, TopologicalSorter
from itertools import product
from typing import Literal, NamedTuple, get_args

import sympy as sp

Ends = Literal["()", "[)", "(]", "[]"]


class SymbolRange(NamedTuple):
    low: sp.Expr
    high: sp.Expr
    ends: Ends

    @property
    def symbols(self) -> set[sp.Symbol]:
        """Those that its ends depend on."""
        return {*self.low.free_symbols, *self.high.free_symbols}


@dataclass(frozen=True)
class RegionCell:
    """A symbol that is not listed has the sign that SymPy assumes for it, and no other limit."""

    limits: tuple[tuple[sp.Symbol, SymbolRange], ...] = ()

    def __post_init__(self) -> None:
        if len(dict(self.limits)) < len(self.limits):
            raise ValueError(f"a symbol has two intervals in {self.limits}")
        try:
            TopologicalSorter({x: limit.symbols for x, limit in self.limits}).prepare()
        except CycleError as cycle:
            raise ValueError(f"the intervals of {cycle.args[1]} depend on each other") from None

    def pin(self, f: sp.Expr) -> sp.Expr:
        """``f`` with each symbol that has just one value replaced by that value.

        SymPy then simplifies 0/x to 0, so ``f`` must already be known to be defined on the cell.
        """
        return f.xreplace({x: low for x, (low, high, _) in self.limits if low == high})

    def interval(self, x: sp.Symbol) -> SymbolRange | None:
        """Where ``x`` lies; ``None`` for the whole line."""
        for symbol, limit in self.limits:
            if symbol == x:
                return limit
        if x.is_nonnegative:
            return SymbolRange(sp.S.Zero, sp.oo, "()" if x.is_positive else "[)")
        return None


@dataclass(frozen=True)
class Region:
    """A union of cells. ``&`` joins limits on different symbols, and ``|`` is the union."""

    cells: tuple[RegionCell, ...]

    def __and__(self, other: "Region") -> "Region":
        return Region(
            tuple(RegionCell(a.limits + b.limits) for a, b in product(self.cells, other.cells))
        )

    def __or__(self, other: "Region") -> "Region":
        return Region(self.cells + other.cells)


EVERYWHERE = Region((RegionCell(),))


def interval(x: sp.Symbol, low: sp.Expr, high: sp.Expr, ends: Ends = "()") -> Region:
    """``x`` lies between ``low``, which is finite, and ``high``."""
    if ends not in get_args(Ends):
        raise ValueError(f"{ends!r} are no ends: choose from {', '.join(get_args(Ends))}")
    return Region((RegionCell(((x, SymbolRange(sp.S(low), sp.S(high), ends)),)),))


def at_least(x: sp.Symbol, low: sp.Expr) -> Region:
    return interval(x, low, sp.oo, "[)")


def fixed(x: sp.Symbol, value: sp.Expr) -> Region:
    return interval(x, value, value, "[]")
