"""Short decimals from Hypothesis, which shrink as a person would round them.

A number is drawn as a few small integers: its last digit, its power of ten and its leading digit.
Hypothesis shrinks each of them towards 0, in that order. So 730 becomes 700, then 70 and 7, and
then 1, for as long as the test still fails.

``st.floats`` would not do, for two reasons. It does not spread its values evenly over the decades.
And Hypothesis mixes into its floats, and into its integers from 100 up, the constants that it finds
in the source of whichever modules are loaded. A worker has other modules loaded than its parent, so
one seed would give different examples there. Every integer that this package draws therefore comes
from `draw_integer`, and lies where Hypothesis collects no constants.
"""

import math
from fractions import Fraction
from functools import cache

import sympy as sp
from hypothesis import strategies as st

_LARGEST = 99
"""Hypothesis takes no constant from the source that is this small, or smaller."""
_integers = cache(st.integers)
"""Making a strategy takes longer than drawing from it."""


def draw_integer(draw: st.DrawFn, low: int, high: int) -> int:
    """From ``low`` to ``high``, each equally likely. It shrinks to the one nearest to 0.

    Of a range that reaches past ±99, only the 100 integers nearest to 0 are drawn.
    """
    simplest = min(max(low, 0), high)
    below, above = max(low - simplest, -_LARGEST), min(high - simplest, _LARGEST)
    return simplest + draw(_integers(below, above))


def draw_decimal(draw: st.DrawFn, low: float, high: float) -> sp.Rational:
    """A decimal from ``low`` to ``high``, with one digit more than `draw_round_decimal` gives.

    From 1 to 50 that gives numbers such as 7.3 and 41, and from 2.9 to 2.95 such as 2.917.
    """
    last_digit = draw_integer(draw, 0, 9)
    least, most = _exact(low), _exact(high)
    number, unit = _leading_digits(draw, least, most)
    if (longer := number + last_digit * unit / 10) <= most:
        number = longer
    return sp.Rational(*max(number, least).as_integer_ratio())


def draw_round_decimal(draw: st.DrawFn, low: float, high: float) -> sp.Rational:
    """A decimal from ``low`` to ``high``, such as 7 or 40. Each decade is equally likely."""
    least = _exact(low)
    number, _ = _leading_digits(draw, least, _exact(high))
    return sp.Rational(*max(number, least).as_integer_ratio())


def _leading_digits(draw: st.DrawFn, least: Fraction, most: Fraction) -> tuple[Fraction, Fraction]:
    """A number up to the first digit in which the two ends differ, and the unit of that digit.

    It may lie below ``least`` by less than that unit: from 2.5 to 7 it is one of 2, 3, …, 7.
    """
    first, last = _exponent(least), _exponent(most)
    if last > max(first, 0) and most == 10**last:
        last -= 1  # From 1 to 100, a third of the draws would be 100 itself.
    unit = Fraction(10) ** draw_integer(draw, first, last)
    while least < most and 0 < least // unit == most // unit:
        unit /= 10
    smallest, largest = max(math.floor(least / unit), 1), math.floor(most / unit)
    if first < last or most >= 10 ** (last + 1):
        largest = min(largest, 9)
    return unit * draw_integer(draw, smallest, largest), unit


def _exact(number: float) -> Fraction:
    """The decimal that a double stands for: 1/10, and not 0.1000000000000000055."""
    return Fraction(f"{number:.12g}")


def _exponent(number: Fraction) -> int:
    """The power of ten of the leading digit."""
    return int(f"{float(number):.12e}".partition("e")[2])
