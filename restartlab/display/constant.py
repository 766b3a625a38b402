"""The number type of ``bounds``."""

import re
from decimal import Decimal, InvalidOperation
from fractions import Fraction
from typing import Any, Self

import mpmath

from restartlab.display.blocks import Math
from restartlab.display.digits import ProvenDigits, Rounding
from restartlab.display.real import Real
from theory.certify import Evaluator, Quantity
from theory.isolation import isolated


class Constant(Real):
    """An mpmath number that prints its proved digits, whatever ``mpmath.mp.dps`` is.

    Arithmetic with scalars gives mpmath numbers, at the current precision. With arrays and in
    NumPy's functions it is a float, and it warns if no float can stand for it.

    Attributes
    ----------
    enclosure : tuple of str
        Two decimals with the true value provably between them.
    note : str or None
        Says so if this is a function's value at a time where it is no bound.

    Examples
    --------
    >>> import restartlab as rl
    >>> tau3 = rl.bounds(alpha=3, beta=0, lam=0, L=1, mu=1, digits=5).paper.tau3
    >>> tau3, tau3.enclosure, f"{tau3:.2f}"
    (1.0954, ('1.0954', '1.0955'), '1.10')
    """

    note: str | None = None
    _proven: ProvenDigits

    @classmethod
    @isolated()
    def _of(cls, evaluator: Evaluator, quantity: Quantity, *, near_one: bool = False) -> Self:
        number: Self = object.__new__(cls)
        number._proven = proven = ProvenDigits.of(evaluator, quantity, near_one=near_one)
        number._mpf_ = evaluator.confirm(quantity, proven.extra_digits)._mpf_
        if proven.exact is not None:  # So that a 1 is equal to 1.
            fraction, bits = proven.exact.fraction(), 4 * (proven.digits + proven.extra_digits) + 64
            number._mpf_ = mpmath.libmp.from_rational(fraction.p, fraction.q, bits, "n")
        return number

    @property
    def enclosure(self) -> tuple[str, str]:
        """Two decimals with the true value provably between them."""
        return self._proven.text("down"), self._proven.text("up")

    def __str__(self) -> str:
        return self._proven.text("nearest")

    def __repr__(self) -> str:
        return f"{self} ({self.note})" if self.note else str(self)

    def __format__(self, spec: str) -> str:
        """Never with more digits than are proved."""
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
        return object.__new__, (type(self),), (self._mpf_, vars(self))

    def __setstate__(self, state: tuple[Any, dict[str, Any]]) -> None:
        self._mpf_ = state[0]
        self.__dict__.update(state[1])

    def _repr_latex_(self) -> str:
        return f"${self._proven.cell('nearest').latex}$" + (f" ({self.note})" if self.note else "")

    def _sign_of_difference(self, other: Fraction) -> int:
        """A constant that is proved to be 0.2 is equal to 1/5, which no binary number is."""
        if self._proven.exact is None:
            return super()._sign_of_difference(other)
        exact = self._proven.exact.fraction()
        difference = Fraction(int(exact.p), int(exact.q)) - other
        return (difference > 0) - (difference < 0)

    def _lost_in(self, double: float) -> str | None:
        if self._proven.less_one is not None and double == 1:
            return f"{self._cell(4, 'nearest').text} becomes the double 1.0: use one_minus_Q"
        return super()._lost_in(double)

    def _cell(self, digits: int, rounding: Rounding) -> Math:
        return self._proven.cell(rounding, digits)
