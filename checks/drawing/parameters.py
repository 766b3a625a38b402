"""The parameters that a search may use: pins and ranges, which may refer to one another.

They are chosen one at a time, each after those that its constraint mentions.
"""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple, TypeAlias

import numpy as np
import sympy as sp

from checks.drawing.cube import PARAMETER_COORDINATES, between, with_ends
from checks.drawing.zones import free_value, is_plain
from checks.examples.case import decimal
from numerics.arrays import Array
from numerics.simulator.scheme import MAX_ALPHA
from theory.arithmetic import sign, to_float
from theory.symbols import PARAMETERS

PIN_LIMITS = {
    "alpha": (1e-4, MAX_ALPHA),
    "beta": (1e-30, 1e30),
    "lam": (1e-30, 1.0),
    "L": (1e-30, 1e30),
    "mu": (1e-30, 1e30),
}
"""Where a parameter that is not 0 may be pinned or bounded. Products of several, such as β²L/μ,
then stay well within the doubles. The greatest α is the simulator's."""

_TINY = sp.Rational(1, 10**300)
"""Stands for the open end 0 of α, μ and L."""
_SHARE_OF_AN_END = 0.08
"""Of the draws from a user's range. Most claims are closest to failing at one of its ends."""


class Range(NamedTuple):
    """From ``low`` to ``high``, ends included. ``None`` leaves an end open."""

    low: sp.Expr | None
    high: sp.Expr | None


Constraint: TypeAlias = sp.Expr | Range
"""A pinned value or a range. Either may contain the symbols of other parameters."""
ByName: TypeAlias = dict[str, sp.Expr]
"""Exact parameters by name, while they are being chosen."""


@dataclass(frozen=True)
class ParameterSpace:
    constraints: Mapping[str, Constraint]
    eigenvalues: tuple[sp.Expr, ...] = ()
    """Pinned ones. [μ, L] must hold them, and is their span unless the user says otherwise."""

    @cached_property
    def order(self) -> list[str]:
        """Each parameter after those that its constraint uses. A circle cuts the list short."""
        curvatures = ("L", "mu") if "L" in self.constraints else ("mu", "L")
        waiting = ["alpha", *curvatures, "beta", "lam"]
        order: list[str] = []
        while ready := [n for n in waiting if _uses(self.constraints.get(n)) <= set(order)]:
            order.append(ready[0])
            waiting.remove(ready[0])
        return order

    @property
    def free(self) -> list[str]:
        """Those that are not pinned."""
        return [name for name in self.order if not self._is_pinned(name)]

    @property
    def inhabited(self) -> bool:
        """Some of 300 fixed draws meet the constraints: with fewer, a search would starve."""
        points = np.random.default_rng(0).random((300, PARAMETER_COORDINATES))
        return len(self.order) == len(PARAMETERS) and any(map(self.at, points))

    def at(self, point: Array, *, mild: bool = False) -> ByName | None:
        """At a point of the cube; ``None`` if the constraints push one out of its range."""
        coordinates = dict(
            zip(PARAMETERS, point[:PARAMETER_COORDINATES].reshape(-1, 2).tolist(), strict=True)
        )
        values: ByName = {}
        for name in self.order:
            (zone, place), allowed = coordinates[name], self._range(name, values)
            if self._is_pinned(name):
                value = _at(self.constraints[name], values)
            elif name not in self.constraints and self.eigenvalues and name in ("L", "mu"):
                value = allowed.low if name == "L" else allowed.high
            else:
                value = free_value(name, zone, place, values, mild=mild)
                # A user's range may be narrower than the usual one, or wider.
                spread = name in self.constraints and is_plain(name, zone)
                if spread or not _within(value, allowed):
                    value = _somewhere(name, allowed, place)
            if not _within(value, allowed):
                return None
            values[name] = value
        return values

    def complete(self, proposed: ByName) -> ByName | None:
        """``proposed`` with the pins worked out again; ``None`` if that leaves the space."""
        values: ByName = {}
        for name in self.order:
            value = _at(self.constraints[name], values) if self._is_pinned(name) else proposed[name]
            if not _within(value, self._range(name, values)):
                return None
            values[name] = value
        return values

    def allowed(self, name: str, values: ByName) -> Range:
        """The range of ``name``, given those of ``values`` that are chosen before it."""
        return self._range(name, {n: values[n] for n in self.order[: self.order.index(name)]})

    def moved(self, before: ByName, name: str, target: sp.Expr) -> ByName | None:
        """``before`` with one parameter taken as near to ``target`` as its range allows.

        Those that are chosen after it follow. One that was at an end of its range stays at that
        end, so a search can slide along an edge such as λ = 1/(2α). Otherwise L/μ and β√μ are
        kept, so a change of the unit of time is a single move.
        """
        values: ByName = {}
        for each in self.order:
            allowed, was = self._range(each, values), self.allowed(each, before)
            if self._is_pinned(each):
                value = _at(self.constraints[each], values)
            elif each != name and before[each] in was:
                value = allowed[was.index(before[each])]
            else:
                value = _clipped(
                    target if each == name else _carried(each, before, values), allowed
                )
            if not _within(value, allowed):
                return None
            values[each] = value
        return values

    def _is_pinned(self, name: str) -> bool:
        return name in self.constraints and not isinstance(self.constraints[name], Range)

    def _range(self, name: str, values: ByName) -> Range:
        """What the user, the theory and the parameters so far leave to ``name``."""
        constraint = self.constraints.get(name)
        ends = constraint if isinstance(constraint, Range) else (None, None)
        lows, highs = ([] if end is None else [_at(end, values)] for end in ends)
        if name == "L":
            lows += [*self.eigenvalues, *([values["mu"]] if "mu" in values else self._least_mu)]
        elif name == "mu":
            highs += [*self.eigenvalues, *([values["L"]] if "L" in values else [])]
        elif name == "lam":
            highs.append(sp.S.One)
        lows.append(sp.S.Zero if name in ("beta", "lam") else _TINY)
        return Range(max(lows, key=_real), min(highs, key=_real, default=None))

    @cached_property
    def _least_mu(self) -> list[sp.Expr]:
        mu = self.constraints.get("mu")
        low = mu.low if isinstance(mu, Range) else mu
        return [low] if low is not None and low.is_number else []


def within_limits(name: str, constraint: Constraint) -> bool:
    """Those of its ends that are numbers are 0, or within ``PIN_LIMITS``."""
    low, high = (decimal(end, 1) for end in PIN_LIMITS[name])
    return all(low <= end <= high for end in _ends(constraint) if end.is_number and end != 0)


def stated_ends(allowed: Range) -> tuple[float | None, float | None]:
    """In doubles, with ``None`` for an open end."""
    low, high = (None if end in (None, _TINY) else _real(end) for end in allowed)
    return low, high


def _somewhere(name: str, allowed: Range, place: float) -> sp.Expr:
    """A point of the range, evenly in the logarithm. An open end is put some decades away."""
    low = _real(allowed.low)
    high = 1e3 * max(low, 1e-3) if allowed.high is None else _real(allowed.high)
    high = min(high, MAX_ALPHA) if name == "alpha" else high
    share = with_ends(place, _SHARE_OF_AN_END)
    if share == 0 and allowed.low != _TINY:
        return allowed.low
    if share == 1 and allowed.high is not None:
        return allowed.high
    if not low < high < math.inf or high <= 0:
        return allowed.low
    digits = 3 + max(0, math.ceil(-math.log10(1 - low / high)))  # A narrow range needs more.
    value = decimal(between(low if low > _real(_TINY) else 1e-4 * high, high, share), digits)
    return value if _within(value, allowed) else allowed.low


def _carried(name: str, before: ByName, values: ByName) -> sp.Expr:
    """The value of ``name`` that keeps L/μ or β√μ, now that the earlier ones are ``values``."""
    leader, power = {"L": ("mu", 1), "mu": ("L", 1), "beta": ("mu", -0.5)}.get(name, (name, 0))
    if leader not in values or values[leader] == before[leader]:
        return before[name]
    return decimal(to_float(before[name]) * to_float(values[leader] / before[leader]) ** power)


def _clipped(value: sp.Expr, allowed: Range) -> sp.Expr:
    if _real(value) <= _real(allowed.low):
        return allowed.low
    return value if allowed.high is None or _real(value) < _real(allowed.high) else allowed.high


def _within(value: sp.Expr, allowed: Range) -> bool:
    """Doubles decide, unless they are equal."""
    x, low, high = _real(value), allowed.low, allowed.high
    if not abs(x) < 1e300:
        return False
    above = low is None or x > _real(low) or (x == _real(low) and sign(value - low) >= 0)
    return above and (
        high is None or x < _real(high) or (x == _real(high) and sign(high - value) >= 0)
    )


def _real(number: sp.Expr) -> float:
    """NaN for what a constraint has made infinite or complex."""
    try:
        return to_float(number)
    except (TypeError, OverflowError):
        return math.nan


def _at(expression: sp.Expr, values: ByName) -> sp.Expr:
    if expression.is_Rational:
        return expression
    return sp.S(expression.xreplace({PARAMETERS[name]: value for name, value in values.items()}))


def _ends(constraint: Constraint | None) -> list[sp.Expr]:
    parts = constraint if isinstance(constraint, Range) else (constraint,)
    return [part for part in parts if part is not None]


def _uses(constraint: Constraint | None) -> set[str]:
    return {symbol.name for end in _ends(constraint) for symbol in end.free_symbols}
