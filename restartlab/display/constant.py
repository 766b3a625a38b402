"""The number type of ``bounds``."""

import re
from typing import Any, Self

import mpmath
from flint import arb

from restartlab.display.digits import Rounding, digits_to_leave_one, rounded
from restartlab.display.report import Math
from theory.certify import Evaluator, Quantity

_Dyadic = tuple[int, int]
_MOST_NINES_SHOWN = 12


class Constant(mpmath.mpf):  # type: ignore[misc]
    """An mpmath number that prints its proven digits, whatever ``mpmath.mp.dps`` is.

    Arithmetic on it gives ordinary mpmath numbers, at the current precision.
    """

    _ball: tuple[_Dyadic, _Dyadic]
    _digits: int
    _offset: "tuple[str, Constant] | None" = None
    """For a number next to 1: the sign and the size of its distance from 1."""

    @classmethod
    def _of(cls, evaluator: Evaluator, quantity: Quantity, more_digits: int = 0) -> Self:
        value, ball = evaluator.certify(quantity, more_digits)
        number: Self = object.__new__(cls)
        number._mpf_ = value._mpf_
        number._ball = (_dyadic(ball.mid()), _dyadic(ball.rad()))
        number._digits = evaluator.digits
        return number

    @classmethod
    def _near_one(cls, evaluator: Evaluator, quantity: Quantity, sign: str) -> Self:
        """Q or C, with enough digits that its distance from 1 has all of its own."""
        distance = Constant._of(evaluator, lambda blocks: abs(quantity(blocks) - 1))
        number = cls._of(evaluator, quantity, digits_to_leave_one(distance._arb) + 1)
        number._offset = (sign, distance)
        return number

    @property
    def enclosure(self) -> tuple[str, str]:
        """Two decimals with the true value provably between them."""
        return self._decimal(self._digits, "down"), self._decimal(self._digits, "up")

    def __str__(self) -> str:
        return self._decimal(self._digits, "nearest")

    __repr__ = __str__

    def __format__(self, spec: str) -> str:
        """Never with more digits than are proven."""
        if not spec:
            return str(self)
        from decimal import Decimal, InvalidOperation

        sides: tuple[Rounding, ...] = ("down", "up")
        try:
            low, high = (format(Decimal(self._decimal(self._digits + 20, s)), spec) for s in sides)
            text = low if low == high else format(Decimal(str(self)), spec)
        except InvalidOperation:
            raise ValueError(f"{self} is too extreme to format: use mpmath.nstr") from None
        shown = re.sub(r"[eE].*|\D", "", text).lstrip("0")
        if low != high and len(shown) > self._digits + self._extra_digits():
            raise ValueError(f"the format {spec!r} needs more digits than {self}: raise digits")
        return text

    def __reduce__(self) -> tuple[Any, ...]:
        return object.__new__, (type(self),), (self._mpf_, vars(self))

    def __setstate__(self, state: tuple[Any, dict[str, Any]]) -> None:
        self._mpf_ = state[0]
        self.__dict__.update(state[1])

    def _repr_latex_(self) -> str:
        return f"${self._cell(self._digits, 'nearest').latex}$"

    @property
    def _arb(self) -> arb:
        return arb(*self._ball)

    def _extra_digits(self) -> int:
        if self._offset is None:
            return 0
        return digits_to_leave_one(self._offset[1]._arb) + (self._offset[0] == "+")

    def _decimal(self, digits: int, rounding: Rounding) -> str:
        return str(rounded(self._arb, digits + self._extra_digits(), rounding))

    def _cell(self, digits: int, rounding: Rounding) -> Math:
        if self._offset is None or self._extra_digits() <= _MOST_NINES_SHOWN:
            return rounded(self._arb, digits + self._extra_digits(), rounding).math()
        sign, distance = self._offset
        if sign == "-" and rounding != "nearest":
            rounding = "down" if rounding == "up" else "up"
        text, latex = vars(distance._cell(digits, rounding)).values()
        return Math(f"1 {sign} {text}", f"1 {sign} {latex}")


def _dyadic(point: arb) -> _Dyadic:
    mantissa, exponent = point.man_exp()
    return int(mantissa), int(exponent)
