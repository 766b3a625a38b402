"""Exact numbers from whatever stands for one: text, int, float, Fraction, mpmath or SymPy."""

import math
import numbers
from collections.abc import Mapping
from decimal import Decimal
from fractions import Fraction
from typing import Any, Self, SupportsFloat, cast

import mpmath
import sympy as sp

from restartlab.inputs.expressions import read_expression
from restartlab.inputs.refusals import quote
from theory.arithmetic import enclose, sign, to_float

Value = str | SupportsFloat
"""A number, or an expression such as ``"1/(2*alpha)"``."""

MAX_DECADES = 300
"""So that every value is also a double, with all its digits."""
_DOUBLE_BITS = 53
_SMALLEST, _LARGEST = sp.Rational(1, 10**MAX_DECADES), sp.Integer(10**MAX_DECADES)


class RoundedText(str):
    """A decimal that stands for the value ``exact``, as 0.166666666666667 does for 1/6.

    A sweep's rows hold these, so that a row's parameters can be passed on as they were meant.
    """

    exact: str

    def __new__(cls, text: str, exact: str) -> Self:
        rounded = super().__new__(cls, text)
        rounded.exact = exact
        return rounded

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (str(self), self.exact)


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
    if isinstance(value, RoundedText):
        value = value.exact
    if isinstance(value, str | Decimal):
        number = read_expression(str(value), names or {}, label)
    elif isinstance(value, sp.Expr) and not (value.is_Rational or value.is_Float):
        # Printed, a Float would lose its last digits.
        floats = {x: _exact(label, x) for x in value.atoms(sp.Float)}
        number = read_expression(str(value.xreplace(floats)), names or {}, label)
    else:
        number = _exact(label, value)
    if number.is_number and sign(number) != 0:
        size = number * sign(number)
        if sign(size - _SMALLEST) < 0 or sign(size - _LARGEST) > 0:
            shown = value if isinstance(value, str | float) else enclose(number).str(3, False)
            raise _out_of_range(label, shown)
    return number


def _out_of_range(label: str, value: object) -> ValueError:
    return ValueError(
        f"{quote(label, value)} is out of range: keep its size within 1e±{MAX_DECADES}"
    )


def _exact(label: str, value: Any) -> sp.Expr:
    """A double stands for a simple fraction. A number of more bits stands for itself."""
    if value is mpmath.pi or value is mpmath.e:
        return sp.pi if value is mpmath.pi else sp.E
    if isinstance(value, bool) or not (isinstance(value, numbers.Real) or hasattr(value, "_mpf_")):
        raise ValueError(
            f"{quote(label, value)} is not a real number: give one, or text like '1/6'"
        )
    if isinstance(value, numbers.Rational):
        return sp.Rational(int(value.numerator), int(value.denominator))
    if not -math.inf < value < math.inf:
        raise ValueError(f"{quote(label, value)} is not finite: give a finite number")
    double = float(value)
    if math.isinf(double) or (value and not double):
        raise _out_of_range(label, value)
    binary = Fraction(*map(int, _ratio(value)))
    if binary != double or (isinstance(value, sp.Float) and value._prec > _DOUBLE_BITS):
        return sp.Rational(binary)
    simple = simplest_rational(double)
    if isinstance(value, float | sp.Float) or not binary:
        return sp.Rational(simple)
    # mpmath's numbers and long doubles do not tell whether they began as doubles. A rounded number
    # fills a double's mantissa, or nearly; 1 + 2⁻⁴⁰ does not, and is near no simple fraction.
    mantissa = binary.numerator // (binary.numerator & -binary.numerator)
    was_rounded = mantissa.bit_length() > _DOUBLE_BITS - 8 or 1 < simple.denominator < 10**6
    return sp.Rational(simple if was_rounded else binary)


def _ratio(value: Any) -> tuple[int, int]:
    if hasattr(value, "_mpf_"):
        return cast("tuple[int, int]", mpmath.libmp.to_rational(value._mpf_))
    return (value if hasattr(value, "as_integer_ratio") else float(value)).as_integer_ratio()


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
