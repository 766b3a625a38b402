"""Between the doubles of the search and the rationals of a certificate."""

from collections.abc import Iterable
from decimal import ROUND_CEILING, ROUND_FLOOR, ROUND_HALF_EVEN, Context, Decimal

import sympy as sp
from flint import arb, ctx, fmpq

from theory.arithmetic import enclose
from theory.certificate.contents import Interval

_BOX_DIGITS, _BOX_BITS = 25, 4096
"""The precision to which an irrational number is enclosed. It is far more than doubles hold, so an
inequality that is strict in doubles holds all through the enclosure."""


def exact(x: float) -> fmpq:
    """The shortest decimal that reads back as ``x``, which keeps a certificate's file small."""
    return fmpq(*Decimal(repr(float(x))).as_integer_ratio())


def exact_all(values: Iterable[float]) -> tuple[fmpq, ...]:
    return tuple(map(exact, values))


def double(x: fmpq) -> float:
    """Infinite past the range of doubles."""
    return float(Context(prec=40).divide(int(x.p), int(x.q)))


def shortened(x: float, digits: int, rounding: str) -> float:
    """``x`` with few digits; ``rounding`` is ``ROUND_FLOOR`` or ``ROUND_CEILING``."""
    return float(Context(prec=digits, rounding=rounding).create_decimal(repr(float(x))))


def rounded(x: fmpq, digits: int, rounding: str = ROUND_HALF_EVEN) -> fmpq:
    """``x`` as a decimal with so many digits."""
    return fmpq(*Context(digits, rounding).divide(int(x.p), int(x.q)).as_integer_ratio())


def enclosure(value: sp.Expr) -> Interval:
    """Two rationals with ``value`` between them. For a rational, both are the value itself."""
    if value.is_Rational:
        return (fmpq(value.p, value.q),) * 2
    ball = enclose(value, _BOX_BITS)
    with ctx.workprec(_BOX_BITS):
        low, high = _rational(ball.lower()), _rational(ball.upper())
    return rounded(low, _BOX_DIGITS, ROUND_FLOOR), rounded(high, _BOX_DIGITS, ROUND_CEILING)


def _rational(point: arb) -> fmpq:
    mantissa, exponent = point.man_exp()
    return mantissa * fmpq(2) ** int(exponent)
