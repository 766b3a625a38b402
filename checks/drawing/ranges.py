"""What a user may say of one parameter: a value that pins it, or a range that bounds it."""

import math
from typing import NamedTuple, TypeAlias

import sympy as sp

from checks.examples.case import decimal
from numerics.simulator.scheme import MAX_ALPHA
from theory.arithmetic import sign, to_float

PIN_LIMITS = {
    "alpha": (1e-4, MAX_ALPHA),
    "beta": (1e-30, 1e30),
    "lam": (1e-30, 1.0),
    "L": (1e-30, 1e30),
    "mu": (1e-30, 1e30),
}
"""Where a parameter that is not 0 may be pinned or bounded. Products of several, such as β²L/μ,
then stay well within the doubles. The greatest α is the simulator's."""

JUST_ABOVE_ZERO = sp.Rational(1, 10**300)
"""α, μ and L must be positive. A range includes its ends, so theirs begin at this number."""


class Range(NamedTuple):
    """From ``low`` to ``high``, ends included. ``None`` leaves an end open."""

    low: sp.Expr | None
    high: sp.Expr | None

    def holds(self, value: sp.Expr) -> bool:
        """Whether ``value`` is a real number in this range."""
        if not abs(real_or_nan(value)) < 1e300:
            return False
        if self.low is not None and not _in_order(self.low, value):
            return False
        return self.high is None or _in_order(value, self.high)

    def nearest_to(self, value: sp.Expr) -> sp.Expr:
        """``value``, or the end that it lies beyond."""
        if self.low is not None and real_or_nan(value) <= real_or_nan(self.low):
            return self.low
        if self.high is not None and not real_or_nan(value) < real_or_nan(self.high):
            return self.high
        return value

    def stated_ends(self) -> tuple[float | None, float | None]:
        """The ends in doubles. An end that only says "positive" counts as open, and is ``None``."""
        low, high = (None if end in (None, JUST_ABOVE_ZERO) else real_or_nan(end) for end in self)
        return low, high


Constraint: TypeAlias = sp.Expr | Range
"""A pinned value or a range. Either may contain the symbols of other parameters."""


def ends_of(constraint: Constraint | None) -> list[sp.Expr]:
    """The expressions in a constraint: its value, or those ends that are not open."""
    parts = constraint if isinstance(constraint, Range) else (constraint,)
    return [part for part in parts if part is not None]


def within_limits(name: str, constraint: Constraint) -> bool:
    """Whether each end that is a number is 0, or lies within ``PIN_LIMITS``."""
    low, high = (decimal(limit, 1) for limit in PIN_LIMITS[name])
    numbers = [end for end in ends_of(constraint) if end.is_number and end != 0]
    return all(low <= number <= high for number in numbers)


def real_or_nan(number: sp.Expr) -> float:
    """The nearest double, or NaN where a constraint such as β = √(1 − α) has no real value."""
    try:
        return to_float(number)
    except (TypeError, OverflowError):
        return math.nan


def _in_order(first: sp.Expr, second: sp.Expr) -> bool:
    """first ≤ second. Doubles are quick, so the exact sign is asked for only where they tie."""
    a, b = real_or_nan(first), real_or_nan(second)
    return a < b or (a == b and sign(second - first) >= 0)
