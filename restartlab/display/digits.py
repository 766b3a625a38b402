"""Decimal digits of an enclosure, whatever its size, rounded in a stated direction."""

from typing import Literal, NamedTuple

from flint import arb, ctx, fmpz

from restartlab.display.report import Math
from theory.arithmetic import bits_for

Rounding = Literal["down", "nearest", "up"]
_OPPOSITE: dict[Rounding, Rounding] = {"down": "up", "nearest": "nearest", "up": "down"}


class Rounded(NamedTuple):
    """±d.ddd × 10^exponent."""

    sign: str
    digits: str
    exponent: int

    def __str__(self) -> str:
        mantissa, exponent = self._parts()
        return mantissa if exponent is None else f"{mantissa}e{'+' * (exponent > 0)}{exponent}"

    def math(self) -> Math:
        mantissa, exponent = self._parts()
        power = "" if exponent is None else rf" \times 10^{{{exponent}}}"
        return Math(str(self), mantissa + power)

    def _parts(self) -> tuple[str, fmpz | None]:
        sign, digits, exponent = self
        if -4 <= exponent < 0:
            return f"{sign}0.{'0' * (-exponent - 1)}{digits}", None
        plain = 0 <= exponent < min(len(digits), 9)
        point = exponent + 1 if plain else 1
        mantissa = f"{sign}{digits[:point]}.{digits[point:]}".rstrip(".")
        # As a Python integer, an exponent of thousands of digits would refuse to print.
        return mantissa, None if plain else fmpz(exponent)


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


def digits_to_leave_one(ball: arb) -> int:
    """How many nines or zeros stand between the point and the first digit of ``ball``, below 1."""
    return max(0, -rounded(ball, 1, "down").exponent - 1)


def _whole(x: arb, rounding: Rounding) -> fmpz:
    if rounding == "up":
        return -_floor(-x.upper())
    return _floor(x.lower() if rounding == "down" else (x + 0.5).mid())


def _floor(point: arb) -> fmpz:
    mantissa, exponent = point.man_exp()
    return fmpz(mantissa << int(exponent) if exponent >= 0 else mantissa >> int(-exponent))
