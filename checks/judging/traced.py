"""Floats that carry their error, and note each comparison that is made on them."""

import math
import operator
import random
import sys
from collections.abc import Callable
from dataclasses import dataclass, field
from fractions import Fraction
from numbers import Rational, Real
from typing import Any, NamedTuple

import numpy as np
from flint import arb, fmpq

from checks.judging.comparing import is_tie
from checks.judging.enclosures import NEVER
from theory.arithmetic import midpoint
from theory.constants import NotApplicable

_BEYOND = NEVER.sqrt()
"""Arithmetic on a time that never comes leaves it above this."""
_GROWING = ("exp", "expm1", "sinh", "cosh")
_ANGLES = ("sin", "cos", "tan", "tanh", "asin", "acos", "atan", "asinh", "acosh", "atanh")
IN_BALLS: dict[str, Callable[..., arb]] = {
    name: getattr(arb, name)
    for name in (*_GROWING, *_ANGLES, "sqrt", "log1p", "erf", "erfc", "gamma")
} | {
    "log": lambda x, base=None: x.log() if base is None else x.log() / base.log(),
    "log2": lambda x: x.log() / arb(2).log(),
    "log10": lambda x: x.log() / arb(10).log(),
    "pow": operator.pow,
    "fabs": abs,
}
_OPERATORS: dict[str, Callable[..., Any]] = {
    "add": operator.add, "subtract": operator.sub, "multiply": operator.mul,
    "divide": operator.truediv, "power": operator.pow, "negative": operator.neg, "absolute": abs,
    "less": operator.lt, "less_equal": operator.le, "greater": operator.gt,
    "greater_equal": operator.ge, "equal": operator.eq, "not_equal": operator.ne,
    "square": lambda x: x * x, "minimum": min, "maximum": max,
}  # fmt: skip
"""By NumPy's names."""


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
    """Moves each float within its error. That shows in what drops the ball, as SciPy does."""
    notes: list[Note] = field(default_factory=list)


def _arithmetic(operation: Callable[[Any, Any], Any], *, reflected: bool = False) -> Any:
    def method(self: "Traced", other: object) -> Any:
        if not isinstance(other, Real):
            return NotImplemented
        x, y = self, traced(other, self.trace)
        x, y = (y, x) if reflected else (x, y)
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
        if not isinstance(other, Real):
            return NotImplemented
        right = traced(other, self.trace)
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

    def __array_ufunc__(self, ufunc: np.ufunc, method: str, *inputs: Any, **options: Any) -> Any:
        """NumPy's functions of single numbers keep the ball. Its arrays take the bare double."""
        name = ufunc.__name__.replace("arc", "a")
        if method == "__call__" and not options and all(isinstance(x, Real) for x in inputs):
            if name in IN_BALLS:
                return apply(name, self.trace, *inputs)
            if name in _OPERATORS:
                return _OPERATORS[name](*(traced(x, self.trace) for x in inputs))
        bare = (float(x) if isinstance(x, Traced) else x for x in inputs)
        return getattr(ufunc, method)(*bare, **options)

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


def traced(number: Any, trace: Trace) -> Traced:
    """A plain float may have been rounded, unless it is as simple as 1/6 or 2.5e-9."""
    if isinstance(number, Traced):
        return number
    if isinstance(number, Rational):
        return Traced(Fraction(int(number.numerator), int(number.denominator)), trace)
    if not math.isfinite(number := float(number)):
        return Traced(arb.nan() if math.isnan(number) else NEVER * math.copysign(1, number), trace)
    for simple in (Fraction(f"{number:.8g}"), Fraction(number).limit_denominator(1000)):
        if float(simple) == number and (simple.denominator == 1 or abs(number) < 1e8):
            return Traced(simple, trace)
    return Traced(arb(number, 4 * math.ulp(number)), trace)


def apply(name: str, trace: Trace, *arguments: Any) -> Traced:
    """The function of ``math`` that ``IN_BALLS`` has under this name."""
    balls = [traced(argument, trace).ball for argument in arguments]
    value = IN_BALLS[name](*balls)
    # Arb gives NaN for a ball that only reaches outside the domain, too.
    ends = ([side(ball) for ball in balls] for side in (arb.lower, arb.upper))
    suspect = not value.is_finite() and name not in _GROWING and all(map(arb.is_finite, balls))
    if suspect and not any(IN_BALLS[name](*end).is_finite() for end in ends):
        raise NotApplicable("the predicate has no real value here")
    return Traced(value, trace)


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
