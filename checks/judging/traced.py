"""Numbers for a predicate, which carry their error and note each comparison that is made on them.

Each holds a ball around its true value, and that value itself if it is rational. Arithmetic is done
on the balls, so exp(−2300) stays positive, and a comparison knows whether it is certain.

There are two kinds. A ``TracedFloat`` is a float as well, so any library accepts it. But a library
then takes the bare double out of it, and we cannot see that happen. A ``Sealed`` number is no
float, so whoever wants its double must ask for it, and the trace notes that it has escaped.
"""

import math
import operator
import random
import sys
from collections.abc import Callable
from dataclasses import dataclass, field
from fractions import Fraction
from functools import partial
from numbers import Rational, Real
from typing import Any, NamedTuple

import numpy as np
from flint import arb, fmpq

from checks.judging.comparing import is_tie
from checks.judging.enclosures import BEYOND, NEVER
from theory.arithmetic import midpoint
from theory.constants import NotApplicable

_GROWING = ("exp", "expm1", "sinh", "cosh")
_ANGLES = ("sin", "cos", "tan", "tanh", "asin", "acos", "atan", "asinh", "acosh", "atanh")
IN_BALLS: dict[str, Callable[..., arb]] = {
    name: getattr(arb, name)
    for name in (*_GROWING, *_ANGLES, "sqrt", "log1p", "erf", "erfc", "gamma")
} | {
    "log": lambda x, base=None: x.log() if base is None else x.log() / base.log(),
    "log2": lambda x: x.log() / arb(2).log(),
    "log10": lambda x: x.log() / arb(10).log(),
    "hypot": lambda *sides: sum((x * x for x in sides), arb(0)).nonnegative_part().sqrt(),
    "pow": operator.pow,
    "fabs": abs,
}
"""The functions of ``math`` that can be carried out in balls."""
_OPERATORS: dict[str, Callable[..., Any]] = {
    "add": operator.add, "subtract": operator.sub, "multiply": operator.mul,
    "divide": operator.truediv, "power": operator.pow, "negative": operator.neg, "absolute": abs,
    "less": operator.lt, "less_equal": operator.le, "greater": operator.gt,
    "greater_equal": operator.ge, "equal": operator.eq, "not_equal": operator.ne,
    "square": lambda x: x * x, "minimum": min, "maximum": max,
    "isinf": lambda x: x.is_infinite, "isfinite": lambda x: not x.is_infinite,
}  # fmt: skip
"""What else NumPy may be asked to do with single numbers, by its names."""


class Compared(NamedTuple):
    """One comparison that a predicate has made: ``left operator right``."""

    left: arb
    operator: str
    right: arb
    outcome: bool
    """The answer that the predicate got. Where the balls overlap, it is that for equal sides."""
    certain: bool
    tied: bool
    """It is not certain, but the sides agree to some thirty digits."""


@dataclass
class Trace:
    """One call of a predicate: which kind of number it gets, and what it has done with them."""

    sealed: bool = False
    perturbing: random.Random | None = None
    """If given, it moves the double of each ``TracedFloat`` to one end of its ball, at random."""
    comparisons: list[Compared] = field(default_factory=list)
    escaped: bool = False
    """A sealed number has been turned into a bare double."""
    printed: bool = False
    """A sealed number has been turned into text."""

    def number(self, value: arb | Fraction) -> "Traced":
        return (Sealed if self.sealed else TracedFloat)(value, self)

    def adopt(self, number: Any) -> "Traced":
        """A number of the predicate's own, such as the 2 in 2*e.T.

        A float is taken to be exact if it is as simple as 2.5e-9 or 1/6. Any other may have been
        rounded, and gets a ball of a few units in its last place.
        """
        if isinstance(number, Traced):
            return number
        if isinstance(number, Rational):
            return self.number(Fraction(int(number.numerator), int(number.denominator)))
        if not math.isfinite(number := float(number)):
            return self.number(
                arb.nan() if math.isnan(number) else NEVER * math.copysign(1, number)
            )
        for simple in (Fraction(f"{number:.8g}"), Fraction(number).limit_denominator(1000)):
            if float(simple) == number and (simple.denominator == 1 or abs(number) < 1e8):
                return self.number(simple)
        return self.number(arb(number, 4 * math.ulp(number)))

    def apply(self, name: str, *arguments: Any) -> "Traced":
        """The function that ``IN_BALLS`` has under this name."""
        balls = [self.adopt(argument).ball for argument in arguments]
        value = IN_BALLS[name](*balls)
        # Arb gives NaN also for a ball that only reaches outside the domain. So the function is
        # undefined here only if it is so at both ends.
        may_overflow = name in _GROWING or not all(ball.is_finite() for ball in balls)
        if not value.is_finite() and not may_overflow:
            at_lower = IN_BALLS[name](*(ball.lower() for ball in balls))
            at_upper = IN_BALLS[name](*(ball.upper() for ball in balls))
            if not at_lower.is_finite() and not at_upper.is_finite():
                raise NotApplicable("the predicate has no real value here")
        return self.number(value)


def _arithmetic(operation: Callable[[Any, Any], Any], *, reflected: bool = False) -> Any:
    """A method such as ``__add__``. Its result is exact if both operands are, and it can be.

    A division by zero or a root of a negative number raises ``NotApplicable``, so the example does
    not count, just as for a statement in text. Powers above the 64th are left to balls, since their
    exact values would be huge.
    """

    def method(self: "Traced", other: object) -> Any:
        if not isinstance(other, Real | Traced):
            return NotImplemented
        x, y = self, self.trace.adopt(other)
        x, y = (y, x) if reflected else (x, y)
        exact = x.exact is not None and y.exact is not None
        undefined = operation is operator.truediv and y.ball.is_zero()
        if operation is operator.pow:
            whole = y.ball.is_integer()
            undefined = (x.ball.is_zero() and y.ball < 0) or (x.ball < 0 and not whole)
            exact = exact and whole and abs(y.ball) <= 64
        if undefined:
            raise NotApplicable("the predicate has no real value here")
        return self.trace.number(
            operation(x.exact, y.exact) if exact else operation(x.ball, y.ball)
        )

    return method


def _comparison(symbol: str, operation: Callable[[int, int], bool]) -> Any:
    """A method such as ``__lt__``. It always gives an answer, and notes if that is certain.

    Python needs true or false to go on, even if the two balls overlap. The answer is then that for
    equal sides, and the note lets the caller discard the whole call.
    """

    def method(self: "Traced", other: object) -> Any:
        if not isinstance(other, Real | Traced):
            return NotImplemented
        right = self.trace.adopt(other)
        if self.exact is not None and right.exact is not None:
            difference = _ball(self.exact - right.exact)
        elif self.ball is right.ball:  # one quantity, under two names
            difference = arb(0)
        else:
            difference = _capped(self.ball) - _capped(right.ball)
        order = (difference > 0) - (difference < 0)
        outcome, certain = operation(order, 0), order != 0 or difference.is_zero()
        tied = not certain and difference.is_finite() and is_tie(difference, self.ball, right.ball)
        self.trace.comparisons.append(
            Compared(self.ball, symbol, right.ball, outcome, certain, tied)
        )
        return outcome

    return method


class Traced:
    """The arithmetic and the comparisons that both kinds of number have."""

    def __init__(self, value: arb | Fraction, trace: Trace) -> None:
        self.ball = _ball(value) if isinstance(value, Fraction) else value
        self.exact = value if isinstance(value, Fraction) else None
        self.trace = trace

    @property
    def is_infinite(self) -> bool:
        """Truly so, as the time of a restart that never comes is; and not just beyond doubles."""
        return bool(abs(self.ball) > BEYOND)

    def __array_ufunc__(self, ufunc: np.ufunc, method: str, *inputs: Any, **options: Any) -> Any:
        """NumPy calls this for np.exp(e.T) and its like. On single numbers it keeps the ball."""
        name = ufunc.__name__.replace("arc", "a")
        if method == "__call__" and not options and all(isinstance(x, Real) for x in inputs):
            if name in IN_BALLS:
                return self.trace.apply(name, *inputs)
            if name in _OPERATORS:
                return _OPERATORS[name](*map(self.trace.adopt, inputs))
        entries = (x._for_arrays() if isinstance(x, Traced) else x for x in inputs)
        return getattr(ufunc, method)(*entries, **options)

    def _for_arrays(self) -> Any:
        """An array of objects, on which NumPy computes by the methods of this class."""
        return np.array(self, dtype=object)

    def __pos__(self) -> Any:
        return self

    def __neg__(self) -> Any:
        return self.trace.number(-(self.ball if self.exact is None else self.exact))

    def __abs__(self) -> Any:
        return self.trace.number(abs(self.ball) if self.exact is None else abs(self.exact))

    def __bool__(self) -> bool:
        return bool(self != 0)

    __add__, __radd__ = _arithmetic(operator.add), _arithmetic(operator.add)
    __mul__, __rmul__ = _arithmetic(operator.mul), _arithmetic(operator.mul)
    __sub__, __rsub__ = _arithmetic(operator.sub), _arithmetic(operator.sub, reflected=True)
    __truediv__ = _arithmetic(operator.truediv)
    __rtruediv__ = _arithmetic(operator.truediv, reflected=True)
    __pow__, __rpow__ = _arithmetic(operator.pow), _arithmetic(operator.pow, reflected=True)
    __lt__, __le__ = _comparison("<", operator.lt), _comparison("<=", operator.le)
    __gt__, __ge__ = _comparison(">", operator.gt), _comparison(">=", operator.ge)
    __eq__, __ne__ = _comparison("==", operator.eq), _comparison("!=", operator.ne)


class TracedFloat(Traced, float):
    """A float with a ball. Whatever does not know of the ball computes with the double."""

    def __new__(cls, value: arb | Fraction, trace: Trace) -> "TracedFloat":
        ball = _ball(value) if isinstance(value, Fraction) else value
        return float.__new__(cls, _double(ball, trace.perturbing))

    def _for_arrays(self) -> float:
        return float(self)

    __hash__ = float.__hash__


def _rounding(operation: Callable[[Any], int]) -> Any:
    """A method such as ``__floor__``. Its result is certain if both ends of the ball give it."""

    def method(self: "Sealed") -> int:
        if self.exact is not None:
            return operation(self.exact)
        low = math.nextafter(float(self.ball.lower()), -math.inf)
        high = math.nextafter(float(self.ball.upper()), math.inf)
        return operation(low if operation(low) == operation(high) else float(self))

    return method


class Sealed(Traced):
    """A number that gives up its double only when it is asked, and notes that on its trace."""

    @property  # type: ignore[misc]
    def __class__(self) -> type:
        """So ``isinstance`` takes it for a float, and a predicate goes the same way as with one."""
        return float

    def __float__(self) -> float:
        self.trace.escaped = True
        return _double(self.ball, None)

    def __hash__(self) -> int:
        """A cache would answer with what it has computed from a double. ``in {1, 3}`` is safe."""
        return hash(
            self.exact if self.ball.is_integer() and self.exact is not None else float(self)
        )

    def __format__(self, specification: str) -> str:
        self.trace.printed = True
        return format(_double(self.ball, None), specification)

    def __repr__(self) -> str:
        return format(self)

    def __getattr__(self, name: str) -> Any:
        """On an array of objects, np.exp calls a method ``exp`` of each entry."""
        if (function := name.replace("arc", "a")) in IN_BALLS:
            return partial(self.trace.apply, function, self)
        if name.startswith("_") or not hasattr(float, name):
            raise AttributeError(name)
        return getattr(float(self), name)

    def conjugate(self) -> "Sealed":
        return self

    def __round__(self, digits: int | None = None) -> Any:
        if digits is None:
            return _rounding(round)(self)
        scale = Fraction(10) ** digits
        return self.trace.number(round(self * scale) / scale)

    __int__ = __trunc__ = _rounding(math.trunc)
    __floor__, __ceil__ = _rounding(math.floor), _rounding(math.ceil)


def _ball(number: Fraction) -> arb:
    return arb(fmpq(number.numerator, number.denominator))


def _capped(ball: arb) -> arb:
    """All that is infinite is made equal, so that Tfv/2 == inf is true if Tfv is infinite."""
    return NEVER if ball > BEYOND else -NEVER if ball < -BEYOND else ball


def _double(ball: arb, perturbing: random.Random | None) -> float:
    """The nearest double; or, when perturbing, one just outside either end of the ball."""
    if not ball.is_finite():
        return math.nan
    x = float(midpoint(ball))
    if perturbing is None or abs(ball) > BEYOND or ball == x:
        return x
    if math.isinf(x):
        return math.copysign(sys.float_info.max, x)
    return x + perturbing.choice((-1, 1)) * (float(ball.rad()) + 4 * math.ulp(x))
