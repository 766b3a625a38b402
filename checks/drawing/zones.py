"""The values that a parameter may take when the user has left it free.

The theory changes its case at β = 0, at λ = 0 and at p = 2αλ = 1, and a draw that is spread evenly
over an interval would never hit such a point. So the values of a parameter are divided into
*zones*. A zone is an interval or a few special values, and it gets a fixed share of the draws. The
shares are our choice, and give each special case at least a tenth.

A zone gives its values in two ways. Hypothesis can `draw` one. Our own search asks for
the value `at` a *place*, which is a number from 0 to 1 that runs through the zone. `place_of` leads
back from a value to its place, so that the search can go on from an example of Hypothesis's.
"""

import math
from abc import ABC, abstractmethod
from collections.abc import Mapping
from dataclasses import dataclass
from typing import NamedTuple

import sympy as sp
from hypothesis import strategies as st

from checks.drawing.cube import between, pick, place_between
from checks.drawing.decimals import draw_decimal, draw_integer, draw_round_decimal
from checks.examples.case import decimal
from theory.arithmetic import to_float


class Extent(NamedTuple):
    """The least and the greatest value of each quantity that has no natural ends."""

    alpha: tuple[float, float]
    damping: tuple[float, float]
    """β√μ, which has no unit. At 2 the slowest mode is critically damped."""
    condition: tuple[float, float]
    """L/μ."""
    scale: tuple[float, float] = (1e-4, 1e4)
    """Whichever of μ and L is chosen first. It only sets the unit of time."""


USUAL = Extent(alpha=(1e-2, 1e2), damping=(1e-2, 10), condition=(1, 1e4))
"""Most quadratics are drawn from here."""
WIDE = Extent(alpha=(1e-3, 1e3), damping=(1e-5, 1e2), condition=(1, 1e8))
"""The other quadratics are drawn from here."""
NARROW = Extent(alpha=(0.1, 30), damping=(1e-2, 3), condition=(1, 300))
"""For all other functions. They need an ODE solver, whose work grows with α and with L/μ."""

_COMMON_ALPHAS = (sp.S(3), sp.S.One, sp.S(2), sp.S.Half)
"""Nesterov's 3 comes first. From 1/2 down, every λ has p ≤ 1."""


class Zone(ABC):
    """Some of the values of one parameter."""

    @abstractmethod
    def at(self, place: float) -> sp.Expr:
        """The value at a place from 0 to 1."""

    @abstractmethod
    def place_of(self, value: float) -> float:
        """The place whose value is nearest to ``value``."""

    @abstractmethod
    def draw(self, draw: st.DrawFn) -> sp.Expr:
        """A value from Hypothesis."""


class Special(Zone):
    """A few exact values, of which the first is the simplest."""

    def __init__(self, *values: sp.Expr) -> None:
        self.values = values

    def at(self, place: float) -> sp.Expr:
        return self.values[pick(place, len(self.values))]

    def place_of(self, value: float) -> float:
        distances = [abs(to_float(each) - value) for each in self.values]
        return (distances.index(min(distances)) + 0.5) / len(self.values)

    def draw(self, draw: st.DrawFn) -> sp.Expr:
        return self.values[draw_integer(draw, 0, len(self.values) - 1)]


@dataclass(frozen=True)
class Decades(Zone):
    """Decimals of three digits from ``first`` to ``last``, spread evenly in the logarithm."""

    first: float
    last: float

    def at(self, place: float) -> sp.Expr:
        return decimal(between(self.first, self.last, place), 3)

    def place_of(self, value: float) -> float:
        return place_between(self.first, self.last, value)

    def draw(self, draw: st.DrawFn) -> sp.Expr:
        return draw_decimal(draw, min(self.first, self.last), max(self.first, self.last))


@dataclass(frozen=True)
class Fractions(Zone):
    """From 0 to ``whole``, spread evenly: ``whole`` times a decimal of so many ``digits``."""

    whole: sp.Expr
    digits: int

    def at(self, place: float) -> sp.Expr:
        return self.whole * decimal(place, self.digits)

    def place_of(self, value: float) -> float:
        return min(value / to_float(self.whole), 1.0)

    def draw(self, draw: st.DrawFn) -> sp.Expr:
        hundredths, tenths = draw_integer(draw, 0, 9), draw_integer(draw, 0, 9)
        return self.whole * sp.Rational(10 * tenths + hundredths, 100)


@dataclass(frozen=True)
class NextTo(Zone):
    """Values such as 0.997 times ``centre``: on one ``side`` of it, −1 or 1, and ever nearer.

    Their relative distance from ``centre`` falls from a tenth to ``nearest``.
    """

    centre: sp.Expr
    side: int
    nearest: float

    def at(self, place: float) -> sp.Expr:
        return self._at_distance(decimal(between(0.1, self.nearest, place), 1))

    def place_of(self, value: float) -> float:
        return place_between(0.1, self.nearest, abs(value / to_float(self.centre) - 1))

    def draw(self, draw: st.DrawFn) -> sp.Expr:
        return self._at_distance(draw_round_decimal(draw, self.nearest, 0.1))

    def _at_distance(self, distance: sp.Expr) -> sp.Expr:
        return self.centre * (1 + self.side * distance)


class Share(NamedTuple):
    """A zone, with its share of the draws."""

    percent: int
    zone: Zone
    ordinary: bool = False
    """There is nothing special about its values. If the user has given a range, this share goes to
    that range instead, which may be narrower than the zone or far wider."""


def zones_of(name: str, earlier: Mapping[str, sp.Expr], *, quadratic: bool) -> list[Share]:
    """The zones of a parameter, given the parameters that were chosen ``earlier``."""
    usual, wide = (USUAL, WIDE) if quadratic else (NARROW, NARROW)
    if name == "alpha":
        return [
            Share(25, Special(*_COMMON_ALPHAS)),
            Share(35, Decades(*usual.alpha), ordinary=True),
            Share(25, Decades(*usual.alpha)),
            Share(15, Decades(*wide.alpha)),
        ]
    if name == "beta":
        unit = 1 / math.sqrt(to_float(earlier.get("mu", sp.S.One)))
        return [
            Share(25, _scaled(usual.damping, unit)),
            Share(35, _scaled(usual.damping, unit), ordinary=True),
            Share(25, _scaled(wide.damping, unit)),
            Share(15, Special(sp.S.Zero)),
        ]
    if name == "lam":
        return _zones_of_lam(earlier.get("alpha"), nearest=1e-9 if quadratic else 1e-4)
    other = earlier.get("L" if name == "mu" else "mu")
    if other is None:
        return [
            Share(25, Special(sp.S.One)),
            Share(15, Special(sp.S.One), ordinary=True),
            Share(20, Decades(*usual.scale), ordinary=True),
            Share(40, Decades(*usual.scale)),
        ]
    # The second of μ and L is drawn by L/μ. So L runs up from μ, or else μ runs down from L.
    power = 1 if name == "L" else -1
    near = _scaled(usual.condition, to_float(other), power)
    far = _scaled(wide.condition, to_float(other), power)
    return [
        Share(10, Special(other) if quadratic else near),  # With L = μ all functions are quadratic.
        Share(15, near),
        Share(35, near, ordinary=True),
        Share(25, near),
        Share(15, far),
    ]


def _zones_of_lam(alpha: sp.Expr | None, nearest: float) -> list[Share]:
    """Two thirds of the draws have p = 2αλ ≤ 1 or nearly so, where the paper's theorem applies.

    Its bound on T has 1/(1 − p) for an exponent, so p comes as near to 1 as ``nearest``, from
    either side. If α ≤ 1/2, no λ ≤ 1 has p > 1, and λ = 1 takes the place of p = 1.
    """
    reaches_one = alpha is not None and to_float(alpha) > 0.5
    at_one = 1 / (2 * alpha) if reaches_one and alpha is not None else sp.S.One
    return [
        Share(12, Special(sp.S.Zero)),
        Share(30, Fractions(at_one, digits=2)),
        Share(7, NextTo(at_one, -1, nearest)),
        Share(3, NextTo(at_one, 1 if reaches_one else -1, nearest)),
        Share(14, Special(at_one)),
        Share(12, Fractions(sp.S.One, digits=3)),
        Share(12, Fractions(sp.S.One, digits=3), ordinary=True),
        Share(10, Special(sp.S.One)),
    ]


def _scaled(ends: tuple[float, float], unit: float, power: int = 1) -> Decades:
    return Decades(unit * ends[0] ** power, unit * ends[1] ** power)
