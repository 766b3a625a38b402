"""One free parameter is chosen: from its zones, and within the range that is left to it.

The zones know nothing of the user's ranges. So a value is taken from a zone first, and if it lies
outside the range, one from the range itself takes its place. With α from 2 to 5, say, the special
values 2 and 3 are still drawn, and a draw of 0.04 is replaced.
"""

import math
from dataclasses import dataclass
from itertools import accumulate

import sympy as sp
from hypothesis import strategies as st

from checks.drawing.cube import between, place_between, with_ends
from checks.drawing.decimals import draw_decimal, draw_integer
from checks.drawing.ranges import Range, real_or_nan
from checks.drawing.zones import NextTo, Share, Special, Zone
from checks.examples.case import decimal

_SHARE_OF_AN_END = 0.08
"""Of the draws from a user's range. Most claims are closest to failing at one of its ends."""
_RANKS: dict[type[Zone], int] = {Special: 0, NextTo: 2}
"""How simple the values of a kind of zone are. All other kinds have the rank 1."""


@dataclass(frozen=True)
class WholeRange(Zone):
    """The range that is left to a parameter, spread evenly in the logarithm, and its ends.

    An open upper end is put three decades above the lower one, but not above ``ceiling``. A lower
    end of 0 is put four decades below the upper one.
    """

    allowed: Range
    ceiling: float

    def at(self, place: float) -> sp.Expr:
        share = with_ends(place, _SHARE_OF_AN_END)
        stated_low, stated_high = self.allowed.stated_ends()
        if share == 0 and stated_low is not None:
            return self.allowed.low
        if share == 1 and stated_high is not None:
            return self.allowed.high
        if (interval := self._interval()) is None:
            return self.allowed.low
        low, high = interval
        shared_digits = max(0, math.ceil(-math.log10(1 - (stated_low or 0) / high)))
        return self._kept_inside(decimal(between(low, high, share), 3 + shared_digits))

    def place_of(self, value: float) -> float:
        interval = self._interval()
        if interval is None or value <= interval[0]:
            return 0.0
        if value >= interval[1]:
            return 1.0
        return _SHARE_OF_AN_END + (1 - 2 * _SHARE_OF_AN_END) * place_between(*interval, value)

    def draw(self, draw: st.DrawFn) -> sp.Expr:
        """Each stated end has one chance in eight. The ends come first, as the simplest values."""
        if (interval := self._interval()) is None:
            return self.allowed.low
        stated = zip(self.allowed, self.allowed.stated_ends(), strict=True)
        ends = [end for end, double in stated if double is not None]
        if (index := draw_integer(draw, 0, 7)) < len(ends):
            return ends[index]
        return self._kept_inside(draw_decimal(draw, *interval))

    def _interval(self) -> tuple[float, float] | None:
        """Two positive doubles to draw between; ``None`` if the range has one value or none."""
        low, high = self.allowed.stated_ends()
        low = low or 0.0
        high = min(1e3 * max(low, 1e-3) if high is None else high, self.ceiling)
        if not 0 <= low < high < math.inf:
            return None
        return low or 1e-4 * high, high

    def _kept_inside(self, value: sp.Expr) -> sp.Expr:
        """Rounding may have taken it past an end."""
        return self.allowed.nearest_to(value)


@dataclass(frozen=True)
class Choice:
    """All that one free parameter may be, once the parameters before it are chosen."""

    shares: list[Share]
    whole: WholeRange
    bounded: bool
    """The user has given it a range."""

    def at(self, which: float, place: float) -> sp.Expr:
        """The value at two coordinates of the cube. ``which`` picks the zone by the shares."""
        value = self._zone(_share_at(self.shares, which)).at(place)
        return value if self.whole.allowed.holds(value) else self.whole.at(place)

    def coordinates_of(self, value: sp.Expr) -> tuple[float, float]:
        """Those at which `at` comes nearest to ``value``. Each zone is tried, in its middle."""
        wanted = real_or_nan(value)
        ends = accumulate(share.percent for share in self.shares)
        candidates = [
            ((end - share.percent / 2) / 100, self._zone(share).place_of(wanted))
            for share, end in zip(self.shares, ends, strict=True)
        ]
        return min(candidates, key=lambda pair: abs(real_or_nan(self.at(*pair)) - wanted))

    def draw(self, draw: st.DrawFn) -> sp.Expr:
        """A value from Hypothesis, with the same shares.

        Hypothesis shrinks towards the first entry of a list. So special values such as β = 0 come
        first, and values such as p = 0.9997 come last.
        """
        shares = sorted(self.shares, key=lambda share: _RANKS.get(type(self._zone(share)), 1))
        zone = self._zone(_share_at(shares, (draw_integer(draw, 0, 99) + 0.5) / 100))
        value = zone.draw(draw)
        return value if self.whole.allowed.holds(value) else self.whole.draw(draw)

    def _zone(self, share: Share) -> Zone:
        return self.whole if self.bounded and share.ordinary else share.zone


def _share_at(shares: list[Share], which: float) -> Share:
    """The shares divide [0, 1] among them, in their order. This is the one that has ``which``."""
    ends = accumulate(share.percent for share in shares)
    reached = (share for share, end in zip(shares, ends, strict=True) if which < end / 100)
    return next(reached, shares[-1])
