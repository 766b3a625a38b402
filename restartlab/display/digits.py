"""Decimal digits of an enclosure, whatever its size, rounded in a stated direction."""

from dataclasses import dataclass
from typing import Self

from flint import arb, ctx, fmpz

from restartlab.display.blocks import Math
from restartlab.display.decimals import Rounded
from theory.arithmetic import bits_for
from theory.certify import Evaluator, Quantity
from theory.families import BoundConstant, Rounding as Rounding
from theory.isolation import isolated

_Dyadic = tuple[int, int]
_EXACT_DECADES = 3000
"""No closed form is looked for beyond this size. The inputs have 300 decades at most."""
_MOST_NINES_SHOWN = 12
"""Past this a table writes 1 − 5e-35, since nobody counts the nines."""
_OPPOSITE: dict[Rounding, Rounding] = {"down": "up", "nearest": "nearest", "up": "down"}


@dataclass(frozen=True)
class ProvenDigits:
    """An enclosure that fixes ``digits`` significant digits of a number."""

    midpoint: _Dyadic
    radius: _Dyadic
    digits: int
    less_one: "ProvenDigits | None" = None
    """For Q and C: the number less 1, which has ``digits`` digits of its own."""
    exact: Rounded | None = None
    """The number itself, if it is proved to be a decimal of no more digits."""

    @classmethod
    @isolated()
    def of(cls, evaluator: Evaluator, quantity: Quantity, *, near_one: bool = False) -> Self:
        """Raises ``NotApplicable`` outside the hypotheses of the quantity."""
        less_one = cls.of(evaluator, lambda blocks: quantity(blocks) - 1) if near_one else None
        more = _digits_to_leave_one(less_one)
        ball = evaluator.enclose(quantity, more)
        nearest = rounded(ball, evaluator.digits + more)
        exact = (
            abs(nearest.exponent) < _EXACT_DECADES
            and ball.overlaps(_ball_of(nearest))
            and evaluator.equals(quantity, nearest.fraction())
        )
        parts = _dyadic(ball.mid()), _dyadic(ball.rad())
        return cls(*parts, evaluator.digits, less_one, nearest.shortest() if exact else None)

    @property
    @isolated()
    def ball(self) -> arb:
        return arb(self.midpoint, self.radius)

    @property
    def extra_digits(self) -> int:
        """The leading 1.000 or 0.999, which ``digits`` does not count."""
        return _digits_to_leave_one(self.less_one)

    def text(self, rounding: Rounding, digits: int | None = None) -> str:
        """A decimal that a program can read."""
        return str(self._rounded(rounding, digits))

    def cell(self, rounding: Rounding, digits: int | None = None) -> Math:
        """A decimal for a table."""
        if self.less_one is None or self.extra_digits <= _MOST_NINES_SHOWN:
            return self._rounded(rounding, digits).math()
        offset = self.less_one._rounded(rounding, digits)
        sign, size = offset.sign or "+", offset._replace(sign="").math()
        return Math(f"1 {sign} {size.text}", f"1 {sign} {size.latex}")

    def _rounded(self, rounding: Rounding, digits: int | None) -> Rounded:
        digits = (digits or self.digits) + self.extra_digits
        if self.exact is not None and len(self.exact.digits.rstrip("0")) <= digits:
            return self.exact
        return rounded(self.ball, digits, rounding)


def decimal_text(evaluator: Evaluator, constant: BoundConstant) -> str:
    """A constant to the evaluator's digits, on its safe side. Raises ``NotApplicable``."""
    proven = ProvenDigits.of(evaluator, constant, near_one=constant.near_one)
    return proven.text(constant.safe_side)


@isolated()
def rounded(ball: arb, digits: int, rounding: Rounding = "nearest") -> Rounded:
    """``digits`` significant digits. "down" is at most all of the ball, and "up" at least."""
    if ball.is_zero():
        return Rounded("", "0", 0)
    mantissa, power_of_two = ball.mid().man_exp()
    size = max(bits_for(digits), mantissa.bit_length()) + 2 * power_of_two.bit_length()
    with ctx.workprec(size + 64):
        if mantissa < 0:
            return rounded(-ball, digits, _OPPOSITE[rounding])._replace(sign="-")
        exponent = int(_floor((ball.mid().log() / arb(10).log()).lower()))
        while True:
            shift = digits - 1 - exponent
            scaled = ball * arb(10) ** shift if shift >= 0 else ball / arb(10) ** -shift
            whole = _whole(scaled, rounding)
            if whole >= fmpz(10) ** digits:
                exponent += 1
                if whole == fmpz(10) ** digits:
                    return Rounded("", str(whole)[:digits], exponent)
            elif whole < fmpz(10) ** (digits - 1):
                return Rounded("", "9" * digits, exponent - 1)
            else:
                return Rounded("", str(whole), exponent)


def _digits_to_leave_one(less_one: ProvenDigits | None) -> int:
    if less_one is None:
        return 0
    offset = less_one.exact or rounded(
        less_one.ball, 1, "down" if less_one.midpoint[0] > 0 else "up"
    )
    return max(0, -offset.exponent - 1) + (not offset.sign)


def _ball_of(number: Rounded) -> arb:
    with ctx.workprec(4 * bits_for(len(number.digits)) + 256):
        return arb(str(number))


def _dyadic(point: arb) -> _Dyadic:
    mantissa, exponent = point.man_exp()
    return int(mantissa), int(exponent)


def _whole(x: arb, rounding: Rounding) -> fmpz:
    if rounding == "up":
        return -_floor(-x.upper())
    return _floor(x.lower() if rounding == "down" else (x + 0.5).mid())


def _floor(point: arb) -> fmpz:
    mantissa, exponent = point.man_exp()
    return fmpz(mantissa << int(exponent) if exponent >= 0 else mantissa >> int(-exponent))
