"""The space of examples, as the image of a cube of genes.

Hypothesis draws the genes, the steering moves them, and ``Space.case`` reads them. For most
quantities one gene picks a zone, which may be an edge such as β = 0, and another a place in it.
"""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple, TypeAlias

import numpy as np
import sympy as sp

from checks.examples.case import Case, decimal
from numerics.arrays import Array
from numerics.objectives.spike import SpikeSite
from theory.arithmetic import sign, to_float
from theory.symbols import PARAMETERS

MAX_ALPHA = 1e4
MAX_MODES = 8
PARAMETER_GENES = 10
GENES = 15 + 2 * MAX_MODES

_MOST_RADIANS = 1000
"""Roughly how far the fastest mode may turn during a leg, which sets the cost of an example."""
_ZONE = {name: 2 * i for i, name in enumerate(PARAMETERS)}
_FAMILY, _COUNT, _SPECTRUM, _START, _SIZE = range(10, 15)
_CURVATURES, _COORDINATES = slice(15, 15 + MAX_MODES), slice(15 + MAX_MODES, GENES)


class Range(NamedTuple):
    """From ``low`` to ``high``, ends included. ``None`` leaves an end open."""

    low: sp.Expr | None
    high: sp.Expr | None


Constraint: TypeAlias = sp.Expr | Range
"""A pinned value or a range. Either may contain the symbols of other parameters."""
Values = dict[str, sp.Expr]


@dataclass(frozen=True)
class Space:
    constraints: Mapping[str, Constraint] = field(default_factory=dict)
    families: tuple[str, ...] = ("quadratic",)
    eigenvalues: tuple[sp.Expr, ...] | None = None
    x0: tuple[sp.Expr, ...] | None = None
    spike: tuple[sp.Expr, ...] | None = None

    @property
    def quadratic(self) -> bool:
        return self.families == ("quadratic",)

    @property
    def is_ordered(self) -> bool:
        """No constraints refer to each other in a circle."""
        return len(self._order) == len(PARAMETERS)

    def case(self, genes: Array) -> Case | None:
        """``None`` if the constraints push a parameter out of its range."""
        u = genes.tolist()
        family = self.families[_pick(u[_FAMILY], len(self.families))]
        values = self.parameters(genes, mild=family != "quadratic")
        if values is None:
            return None
        eigenvalues = self.eigenvalues or self._eigenvalues(u, values, family)
        x0 = self.x0 or _start(u, eigenvalues, family)
        spike = (self.spike or _spike(u, values)) if family == "spike" else ()
        return Case(**values, eigenvalues=eigenvalues, x0=x0, family=family, spike=spike)

    def parameters(self, genes: Array, *, mild: bool = False) -> Values | None:
        """From the first genes. ``mild`` keeps within what an ODE solver does quickly."""
        values: Values = {}
        for name in self._order:
            zone, place = genes[_ZONE[name] : _ZONE[name] + 2].tolist()
            low, high = (0.78, 0.9) if name == "lam" else (0.25, 0.6)  # Zones that hold no edge.
            spread = name in self.constraints and low <= zone < high
            free = None if spread else _free(name, zone, place, values, mild=mild)
            value = self._constrain(name, free, place, values)
            if value is None:
                return None
            values[name] = value
        return values

    def complete(self, proposed: Values) -> Values | None:
        """``proposed`` with the pins worked out again; ``None`` if that leaves the space."""
        values: Values = {}
        for name in self._order:
            constraint = self.constraints.get(name, Range(None, None))
            value = proposed[name] if isinstance(constraint, Range) else _at(constraint, values)
            if not _within(value, self._range(name, values)):
                return None
            values[name] = value
        return values

    @cached_property
    def _order(self) -> list[str]:
        """Each parameter after those that its constraint uses."""
        waiting = [
            "alpha",
            *(("L", "mu") if "L" in self.constraints else ("mu", "L")),
            "beta",
            "lam",
        ]
        order: list[str] = []
        while waiting:
            ready = [name for name in waiting if _uses(self.constraints.get(name)) <= set(order)]
            if not ready:
                break
            order.append(ready[0])
            waiting.remove(ready[0])
        return order

    def _range(self, name: str, values: Values) -> Range:
        """What the user, the theory and the parameters so far leave to ``name``."""
        constraint = self.constraints.get(name)
        ends = constraint if isinstance(constraint, Range) else (None, None)
        lows, highs = ([] if end is None else [_at(end, values)] for end in ends)
        curvatures = list(self.eigenvalues or ())
        if name == "L":
            lows += curvatures + ([values["mu"]] if "mu" in values else self._least_mu)
        elif name == "mu":
            highs += curvatures + ([values["L"]] if "L" in values else [])
        elif name == "lam":
            highs.append(sp.S.One)
        lows.append(sp.S.Zero if name in ("beta", "lam") else _TINY)
        return Range(max(lows, key=_real), min(highs, key=_real, default=None))

    @cached_property
    def _least_mu(self) -> list[sp.Expr]:
        mu = self.constraints.get("mu")
        low = mu.low if isinstance(mu, Range) else mu
        return [low] if low is not None and low.is_number else []

    def _constrain(
        self, name: str, free: sp.Expr | None, place: float, values: Values
    ) -> sp.Expr | None:
        """Without ``free``, a point from the whole of the user's range, which may be wider."""
        constraint, allowed = self.constraints.get(name), self._range(name, values)
        if constraint is not None and not isinstance(constraint, Range):
            value = _at(constraint, values)
        elif constraint is None and self.eigenvalues and name in ("L", "mu"):
            value = allowed.low if name == "L" else allowed.high
        else:
            fits = free is not None and _within(free, allowed)
            value = free if fits else _somewhere(name, allowed, place)
        return value if _within(value, allowed) else None

    def _eigenvalues(self, u: list[float], values: Values, family: str) -> tuple[sp.Expr, ...]:
        if family == "spike":
            return (values["L"],)
        mu, L = _window(values, u[_SIZE])
        most = MAX_MODES if family == "quadratic" else 3
        count = len(self.x0) if self.x0 else 1 + _pick(u[_COUNT] ** 1.3, most)
        places = [min(max(1.5 * place - 0.25, 0), 1) for place in (u[_CURVATURES] * count)[:count]]
        low, high = to_float(mu), to_float(L)
        spectrum = [
            mu if x == 0 else L if x == 1 else decimal(_between(low, high, x)) for x in places
        ]
        if u[_SPECTRUM] > 0.8:  # clustered
            spread = 10 ** (-1 - 40 * (u[_SPECTRUM] - 0.8))
            spectrum[1:] = [spectrum[0] * (1 + decimal(spread * (x - 0.4), 2)) for x in places[1:]]
        elif u[_SPECTRUM] > 0.5:
            spectrum[:2] = [mu, L][:count]
        clipped = [mu if to_float(a) <= low else L if to_float(a) >= high else a for a in spectrum]
        return tuple(clipped if self.x0 else dict.fromkeys(clipped))


_TINY = sp.Rational(1, 10**300)


def _free(name: str, zone: float, place: float, values: Values, *, mild: bool) -> sp.Expr:
    """An unconstrained parameter."""
    if name == "alpha":
        if zone < 0.25:
            return sp.Rational((6, 2, 4, 1)[_pick(place, 4)], 2)
        low, high = (0.1, 30) if mild else (1e-3, 1e3) if zone > 0.85 else (1e-2, 1e2)
        return decimal(_between(low, high, place), 3)
    if name == "lam":
        return _free_lam(zone, place, values.get("alpha"), 1e-4 if mild else 1e-9)
    if name == "beta":
        if zone > 0.85:
            return sp.S.Zero
        low, high = (1e-2, 3) if mild else (1e-5, 1e2) if zone > 0.6 else (1e-2, 10)
        return decimal(
            _between(low, high, place) / math.sqrt(to_float(values.get("mu", sp.S.One))), 3
        )
    other = values.get("L" if name == "mu" else "mu")
    if other is None:
        return sp.S.One if zone < 0.4 else decimal(_between(1e-4, 1e4, place), 3)
    if zone < 0.1:
        return other
    condition = _between(1, 300 if mild else 1e8 if zone > 0.85 else 1e4, place)
    return decimal(to_float(other) * condition ** (1 if name == "L" else -1), 3)


def _free_lam(zone: float, place: float, alpha: sp.Expr | None, nearest: float) -> sp.Expr:
    edge = sp.S.One if alpha is None or to_float(alpha) <= 0.5 else 1 / (2 * alpha)
    if zone < 0.12:
        return sp.S.Zero
    if zone < 0.42:
        return edge * decimal(place, 2)
    if zone < 0.52:  # p near 1, from either side
        side = 1 if zone > 0.49 and edge != 1 else -1
        return edge * (1 + side * decimal(_between(1e-1, nearest, place), 1))
    if zone < 0.66:
        return edge
    return decimal(place, 3) if zone < 0.9 else sp.S.One


def _window(values: Values, place: float) -> tuple[sp.Expr, sp.Expr]:
    """The part of [μ, L] for one spectrum: all of it, unless a leg could last too many periods."""
    alpha, beta, mu, L = (to_float(values[name]) for name in ("alpha", "beta", "mu", "L"))
    spread = float(decimal(max(2, _MOST_RADIANS / (alpha + 6)) ** 2, 1))
    if 1.1 * spread * mu >= L or beta**2 * spread * mu >= 4:
        return values["mu"], values["L"]
    if place < 0.4 or place > 0.7:
        short = decimal(spread, 1)
        return (
            (values["mu"], values["mu"] * short)
            if place < 0.4
            else (values["L"] / short, values["L"])
        )
    low = _between(1.1 * mu, L / spread, (place - 0.4) / 0.3)
    return decimal(low), decimal(0.9 * low * spread)


def _start(u: list[float], eigenvalues: tuple[sp.Expr, ...], family: str) -> tuple[sp.Expr, ...]:
    if family == "spike":
        return (sp.S.Zero,)
    places = np.resize(u[_COORDINATES], len(eigenvalues))
    a = np.array([to_float(each) for each in eigenvalues])
    if family != "quadratic":
        x = 10 ** (2.5 * u[_SIZE] - 1 - places) * np.where(np.arange(len(a)) % 2, -1, 1)
        x *= 1 if u[_START] < 0.7 else -1
    elif u[_START] > 0.8:  # nearly one mode
        x = 10 ** (-2 - 8 * places)
        x[_pick(u[_SIZE], len(a))] = 1
    else:  # from equal coordinates, through equal gaps, to equal gradients
        x = 10 ** (-2 * places) * (a / a.min()) ** (-1.5 * u[_START])
    return tuple(decimal(coordinate) for coordinate in x.tolist())


def _spike(u: list[float], values: Values) -> tuple[sp.Expr, ...]:
    site = SpikeSite(**{name: to_float(value) for name, value in values.items()})
    t = min(site.earliest * (0.98 + _between(0.03, 3, u[_START])), 0.9 * site.latest)
    centre, width = site.place(t, _between(2e-3, 0.3, u[_SIZE]))
    return decimal(max(centre, -0.99)), decimal(width, 2)


def _pick(gene: float, count: int) -> int:
    return min(int(gene * count), count - 1)


def _between(low: float, high: float, place: float) -> float:
    return float(low * (high / low) ** place)


def _somewhere(name: str, allowed: Range, place: float) -> sp.Expr:
    """A point of the range, evenly in the logarithm, with a share of the genes for each end."""
    assert allowed.low is not None
    low = _real(allowed.low)
    high = 1e3 * max(low, 1e-3) if allowed.high is None else _real(allowed.high)
    high = min(high, MAX_ALPHA) if name == "alpha" else high
    if place < 0.08 and allowed.low != _TINY:
        return allowed.low
    if place > 0.92 and allowed.high is not None:
        return allowed.high
    if not low < high < math.inf or high <= 0:
        return allowed.low
    digits = 3 + max(0, math.ceil(-math.log10(1 - low / high)))
    share = min(max((place - 0.08) / 0.84, 0), 1)
    value = decimal(_between(low if low > 1e-299 else 1e-4 * high, high, share), digits)
    return value if _within(value, allowed) else allowed.low


def _within(value: sp.Expr, allowed: Range) -> bool:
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


def _at(expression: sp.Expr, values: Values) -> sp.Expr:
    return sp.S(expression.xreplace({PARAMETERS[name]: value for name, value in values.items()}))


def _uses(constraint: Constraint | None) -> set[str]:
    parts = constraint if isinstance(constraint, Range) else (constraint,)
    return {symbol.name for part in parts if part is not None for symbol in part.free_symbols}
