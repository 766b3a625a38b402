"""The number type of ``bounds``."""

import re
from decimal import Decimal, InvalidOperation
from typing import Any, Self

import mpmath

from restartlab.display.digits import ProvenDigits, Rounding
from restartlab.display.report import Math
from theory.certify import Evaluator, Quantity


class Constant(mpmath.mpf):  # type: ignore[misc]
    """An mpmath number that prints its proven digits, whatever ``mpmath.mp.dps`` is.

    Arithmetic on it gives ordinary mpmath numbers, at the current precision.
    """

    _proven: ProvenDigits

    @classmethod
    def _of(cls, evaluator: Evaluator, quantity: Quantity, *, near_one: bool = False) -> Self:
        number: Self = object.__new__(cls)
        number._proven = proven = ProvenDigits.of(evaluator, quantity, near_one=near_one)
        number._mpf_ = evaluator.confirm(quantity, proven.extra_digits)._mpf_
        return number

    @property
    def enclosure(self) -> tuple[str, str]:
        """Two decimals with the true value provably between them."""
        return self._proven.text("down"), self._proven.text("up")

    def __str__(self) -> str:
        return self._proven.text("nearest")

    __repr__ = __str__

    def __format__(self, spec: str) -> str:
        """Never with more digits than are proven."""
        if not spec:
            return str(self)
        proven = self._proven
        sides: tuple[Rounding, ...] = ("down", "up")
        try:
            low, high = (format(Decimal(proven.text(s, proven.digits + 20)), spec) for s in sides)
            text = low if low == high else format(Decimal(str(self)), spec)
        except InvalidOperation:
            raise ValueError(f"{self} is too extreme to format: use mpmath.nstr") from None
        shown = re.sub(r"[eE].*|\D", "", text).lstrip("0")
        if low != high and len(shown) > proven.digits + proven.extra_digits:
            raise ValueError(f"the format {spec!r} needs more digits than {self}: raise digits")
        return text

    def __reduce__(self) -> tuple[Any, ...]:
        return object.__new__, (type(self),), (self._mpf_, self._proven)

    def __setstate__(self, state: tuple[Any, ProvenDigits]) -> None:
        self._mpf_, self._proven = state

    def _repr_latex_(self) -> str:
        return f"${self._proven.cell('nearest').latex}$"

    def _cell(self, digits: int, rounding: Rounding) -> Math:
        return self._proven.cell(rounding, digits)
