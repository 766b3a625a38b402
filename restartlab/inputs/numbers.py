"""Exact numbers from whatever stands for one: text, int, float, Fraction, mpmath or SymPy."""

import math
import numbers
from collections.abc import Mapping
from decimal import Decimal
from fractions import Fraction
from typing import Any, SupportsFloat

import sympy as sp

from restartlab.inputs.expressions import quote, read_expression
from theory.arithmetic import enclose, sign, to_float

Value = str | SupportsFloat
"""A number, or an expression such as ``"1/(2*alpha)"``."""

MAX_DECADES = 300
_SMALLEST, _LARGEST = sp.Rational(1, 10**MAX_DECADES), sp.Integer(10**MAX_DECADES)


def simplest_rational(x: float) -> Fraction:
    """The fraction with the least denominator that rounds to ``x``: 1/6 for ``1/6``.

    Where its terms pass 2⁵³ many fractions are equally simple, and the shortest decimal is taken.
    """
    if x < 0:
        return -simplest_rational(-x)
    if x == 0 or not 2.0**-53 < x < 2.0**53:
        return Fraction(repr(x))
    below, above = ((Fraction(x) + Fraction(math.nextafter(x, to))) / 2 for to in (0, math.inf))
    return _simplest_between(below, above)


def _simplest_between(low: Fraction, high: Fraction) -> Fraction:
    whole = math.floor(low)
    if whole + 1 < high:
        return Fraction(whole + 1)
    if low == whole:
        return whole + Fraction(1, math.floor(1 / (high - whole)) + 1)
    return whole + 1 / _simplest_between(1 / (high - whole), 1 / (low - whole))


def read_number(label: str, value: Value, names: Mapping[str, sp.Expr] | None = None) -> sp.Expr:
    """``value`` as an exact real number. Text may use ``names``."""
    if isinstance(value, str | Decimal):
        number = read_expression(str(value), names or {}, label)
    else:
        number = _exact(label, value, names or {})
    if number.is_number and sign(number) != 0:
        size = number * sign(number)
        if sign(size - _SMALLEST) < 0 or sign(size - _LARGEST) > 0:
            shown = value if isinstance(value, str | float) else enclose(number).str(3, False)
            raise ValueError(
                f"{quote(label, shown)} is out of range: keep its size within 1e±{MAX_DECADES}"
            )
    return number


def _exact(label: str, value: Any, names: Mapping[str, sp.Expr]) -> sp.Expr:
    if isinstance(value, sp.Expr) and not value.is_Rational and not value.is_Float:
        return read_expression(str(value), names, label)
    if isinstance(value, bool) or not isinstance(value, numbers.Real):
        raise ValueError(
            f"{quote(label, value)} is not a real number: give one, or text like '1/6'"
        )
    if isinstance(value, numbers.Rational):
        return sp.Rational(int(value.numerator), int(value.denominator))
    if not math.isfinite(value):
        raise ValueError(f"{quote(label, value)} is not finite: give a finite number")
    if float(value) == value:
        return sp.Rational(simplest_rational(float(value)))
    if not float(value):
        raise ValueError(f"{quote(label, value)} is out of range: give at least 1e-{MAX_DECADES}")
    return sp.Rational(sp.Float(value, precision=max(53, getattr(value, "bc", 53))))


def read_float(label: str, value: Value, names: Mapping[str, sp.Expr] | None = None) -> float:
    """``value`` as the nearest double."""
    return to_float(read_number(label, value, names))


def read_count(label: str, value: object, least: int, most: int) -> int:
    """A whole number from ``least`` to ``most``."""
    if isinstance(value, numbers.Integral) and not isinstance(value, bool):
        count = int(value)
        if least <= count <= most:
            return count
    raise ValueError(
        f"{quote(label, value)} is out of range: give a whole number, {least} to {most}"
    )
