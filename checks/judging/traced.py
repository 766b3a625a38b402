"""Floats that carry their error, and note each comparison that is made on them."""

import math
import operator
import random
import sys
from collections.abc import Callable
from dataclasses import dataclass, field
from fractions import Fraction
from typing import Any, NamedTuple

from flint import arb, fmpq

from checks.judging.balls import NEVER, is_tie
from theory.arithmetic import midpoint
from theory.constants import NotApplicable

_BEYOND = NEVER.sqrt()
"""Arithmetic on a time that never comes leaves it above this."""


class Note(NamedTuple):
    outcome: bool
    certain: bool
    tied: bool
    left: arb
    right: arb


@dataclass
class Trace:
    """One call of a predicate."""

    shaking: random.Random | None = None
    """Moves each float within its error. That shows in what drops the ball, as math.log does."""
    notes: list[Note] = field(default_factory=list)


def _arithmetic(operation: Callable[[Any, Any], Any], *, reflected: bool = False) -> Any:
    def method(self: "Traced", other: object) -> Any:
        if not isinstance(other, int | float):
            return NotImplemented
        x, y = (self._like(other), self) if reflected else (self, self._like(other))
        power, whole = operation is operator.pow, y.ball.is_integer()
        pole = (
            y.ball.is_zero()
            if operation is operator.truediv
            else power and x.ball.is_zero() and y.ball < 0
        )
        if pole or (power and x.ball < 0 and not whole):
            raise NotApplicable("the predicate has no real value here")
        if x.exact is None or y.exact is None or (power and not (whole and abs(y.exact) <= 64)):
            return Traced(operation(x.ball, y.ball), self.trace)
        return Traced(operation(x.exact, y.exact), self.trace)

    return method


def _comparison(operation: Callable[[int, int], bool]) -> Any:
    def method(self: "Traced", other: object) -> Any:
        if not isinstance(other, int | float):
            return NotImplemented
        right = self._like(other)
        if self.exact is not None and right.exact is not None:
            difference = _ball(self.exact - right.exact)
        elif self.ball is right.ball:  # one quantity, under two names
            difference = arb(0)
        else:
            difference = _capped(self.ball) - _capped(right.ball)
        order = (difference > 0) - (difference < 0)
        certain = order != 0 or difference.is_zero()
        tied = not certain and difference.is_finite() and is_tie(difference, self.ball, right.ball)
        self.trace.notes.append(Note(operation(order, 0), certain, tied, self.ball, right.ball))
        return self.trace.notes[-1].outcome

    return method


class Traced(float):
    """A float with a ball around its true value, and with that value too if it is rational."""

    ball: arb
    exact: Fraction | None
    trace: Trace

    def __new__(cls, value: arb | Fraction, trace: Trace) -> "Traced":
        exact, ball = (value, _ball(value)) if isinstance(value, Fraction) else (None, value)
        number = super().__new__(cls, _double(ball, trace.shaking))
        number.ball, number.exact, number.trace = ball, exact, trace
        return number

    def _like(self, number: float) -> "Traced":
        """A plain float may have been rounded, unless it is as simple as 1/6 or 2.5e-9."""
        if isinstance(number, Traced):
            return number
        if isinstance(number, float) and not math.isfinite(number):
            return Traced(
                arb.nan() if math.isnan(number) else NEVER * math.copysign(1, number), self.trace
            )
        if isinstance(number, int):
            return Traced(Fraction(number), self.trace)
        for simple in (Fraction(f"{number:.8g}"), Fraction(number).limit_denominator(1000)):
            if float(simple) == number and (simple.denominator == 1 or abs(number) < 1e8):
                return Traced(simple, self.trace)
        return Traced(arb(number, 4 * math.ulp(number)), self.trace)

    def __neg__(self) -> "Traced":
        return Traced(-(self.ball if self.exact is None else self.exact), self.trace)

    def __abs__(self) -> "Traced":
        return Traced(abs(self.ball) if self.exact is None else abs(self.exact), self.trace)

    __add__, __radd__ = _arithmetic(operator.add), _arithmetic(operator.add)
    __mul__, __rmul__ = _arithmetic(operator.mul), _arithmetic(operator.mul)
    __sub__, __rsub__ = _arithmetic(operator.sub), _arithmetic(operator.sub, reflected=True)
    __truediv__ = _arithmetic(operator.truediv)
    __rtruediv__ = _arithmetic(operator.truediv, reflected=True)
    __pow__, __rpow__ = _arithmetic(operator.pow), _arithmetic(operator.pow, reflected=True)
    __lt__, __le__ = _comparison(operator.lt), _comparison(operator.le)
    __gt__, __ge__ = _comparison(operator.gt), _comparison(operator.ge)
    __eq__, __ne__ = _comparison(operator.eq), _comparison(operator.ne)
    __hash__ = float.__hash__


def _ball(number: Fraction) -> arb:
    return arb(fmpq(number.numerator, number.denominator))


def _capped(ball: arb) -> arb:
    return NEVER if ball > _BEYOND else -NEVER if ball < -_BEYOND else ball


def _double(ball: arb, shaking: random.Random | None) -> float:
    """The nearest double; or, when shaking, one just outside either end of the ball."""
    if not ball.is_finite():
        return math.nan
    x = float(midpoint(ball))
    if shaking is None or abs(ball) > _BEYOND or ball == x:
        return x
    if math.isinf(x):
        return math.copysign(sys.float_info.max, x)
    return x + shaking.choice((-1, 1)) * (float(ball.rad()) + 4 * math.ulp(x))
