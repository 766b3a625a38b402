"""Between the doubles of the search and the rationals of a certificate."""

from collections.abc import Iterable
from decimal import ROUND_HALF_EVEN, Context, Decimal

from flint import fmpq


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
