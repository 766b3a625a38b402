"""Numbers as decimal text: rounded, exact, or only for the eye."""

import math
from decimal import ROUND_CEILING, ROUND_FLOOR, Context
from typing import Any, NamedTuple

import mpmath
import sympy as sp
from flint import fmpq, fmpz

from restartlab.display.blocks import Math
from theory.families import Rounding

_MOST_UNITS = 9
"""Digits before the point, past which a power of ten is written."""


class Rounded(NamedTuple):
    """±d.ddd × 10^exponent."""

    sign: str
    digits: str
    exponent: int

    def __str__(self) -> str:
        sign, digits, exponent = self
        if -4 <= exponent < 0:
            return f"{sign}0.{'0' * (-exponent - 1)}{digits}"
        plain = 0 <= exponent < min(len(digits), _MOST_UNITS)
        point = exponent + 1 if plain else 1
        mantissa = f"{sign}{digits[:point]}.{digits[point:]}".rstrip(".")
        # As a Python integer, an exponent of thousands of digits would refuse to print.
        return mantissa if plain else f"{mantissa}e{'+' * (exponent > 0)}{fmpz(exponent)}"

    def math(self) -> Math:
        return Math.decimal(str(self))

    def shortest(self) -> "Rounded":
        """Without the zeros at its end, but for those before the point."""
        units = self.exponent + 1 if 0 <= self.exponent < _MOST_UNITS else 1
        return self._replace(digits=self.digits.rstrip("0").ljust(units, "0"))

    def fraction(self) -> sp.Rational:
        power = sp.Integer(10) ** (self.exponent + 1 - len(self.digits))
        return int(fmpz(self.sign + self.digits)) * power


def exact_text(number: sp.Expr | fmpq, most_units: int = 7) -> str:
    """Text that reads back as exactly this number: a decimal if it has one, else a formula."""
    if not (isinstance(number, fmpq) or number.is_Rational):
        return str(number)
    top, bottom = int(number.p), int(number.q)
    if 10 ** bottom.bit_length() % bottom:
        return f"{top}/{bottom}"
    context = Context(prec=top.bit_length() + bottom.bit_length() + 1)
    value = context.normalize(context.divide(top, bottom))
    return f"{value:f}" if -5 < value.adjusted() < most_units else f"{value:e}".replace("e+", "e")


def to_safe_side(text: str, digits: int, side: Rounding) -> Rounded:
    """A positive decimal, rounded up or down."""
    number = Context(digits, ROUND_CEILING if side == "up" else ROUND_FLOOR).create_decimal(text)
    figures = "".join(map(str, number.as_tuple().digits))
    return Rounded("", figures.ljust(digits, "0"), number.adjusted())


def approximate(x: Any, digits: int, *, keep_off_one: bool = False) -> str:
    """Without trailing zeros. ``keep_off_one`` adds digits, up to 8, to show the side of 1."""
    if abs(x) > mpmath.ldexp(1, 2**3000):
        return "infinity"
    while keep_off_one and digits < 8 and x != 1 and abs(x - 1) < 10.0 ** (1 - digits):
        digits += 1
    text = mpmath.nstr(mpmath.mpf(x), digits, min_fixed=-4, max_fixed=6)
    return str(text.replace(".0e", "e").removesuffix(".0"))


def finite_or_none(value: float) -> float | None:
    """For JSON, which has no NaN and no infinity."""
    return float(value) if math.isfinite(value) else None


def counted(count: int, noun: str) -> str:
    """Such as "1 row" or "2 rows". The noun has ``{s}`` where its plural has an s."""
    return f"{count} {noun.format(s='s' * (count != 1))}"
