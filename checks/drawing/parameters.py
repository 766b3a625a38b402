"""The five parameters of an example, within the user's pins and ranges.

A pin or a range may refer to other parameters, as λ ≤ 1/(2α) does. So the parameters are chosen one
at a time, each after those that its constraint mentions. By then its range is a pair of numbers.
"""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import TypeAlias

import numpy as np
import sympy as sp

from checks.drawing.choices import Choice, WholeRange
from checks.drawing.cube import PARAMETER_COORDINATES
from checks.drawing.ranges import JUST_ABOVE_ZERO, Constraint, Range, ends_of, real_or_nan
from checks.drawing.zones import zones_of
from checks.examples.case import decimal
from numerics.arrays import Array
from numerics.simulator.scheme import MAX_ALPHA
from theory.arithmetic import to_float
from theory.symbols import PARAMETERS

ByName: TypeAlias = dict[str, sp.Expr]
"""Exact parameters by name. While they are being chosen, it holds those chosen so far."""


@dataclass(frozen=True)
class ParameterSpace:
    """The values of α, β, λ, L and μ that meet the user's constraints and the theory's."""

    constraints: Mapping[str, Constraint]
    eigenvalues: tuple[sp.Expr, ...] = ()
    """Pinned ones. [μ, L] must hold them, and is their span unless the user says otherwise."""

    @cached_property
    def order(self) -> list[str]:
        """Each parameter after those that its constraint uses.

        Constraints that refer to one another in a circle cut the list short.
        """
        curvatures = ("L", "mu") if "L" in self.constraints else ("mu", "L")
        waiting = ["alpha", *curvatures, "beta", "lam"]
        order: list[str] = []
        while ready := [name for name in waiting if self._uses(name) <= set(order)]:
            order.append(ready[0])
            waiting.remove(ready[0])
        return order

    @property
    def free(self) -> list[str]:
        """Those that are not pinned."""
        return [name for name in self.order if not self._is_pinned(name)]

    @property
    def drawn(self) -> list[str]:
        """Those that are neither pinned, nor given by the span of pinned eigenvalues."""
        return [name for name in self.free if not self._is_spanned(name)]

    @property
    def inhabited(self) -> bool:
        """Whether any of 300 fixed draws meets the constraints. If none does, a search starves."""
        points = np.random.default_rng(0).random((300, PARAMETER_COORDINATES))
        return len(self.order) == len(PARAMETERS) and any(map(self.at, points))

    def choose(
        self, chooser: Callable[[str, Choice], sp.Expr], *, quadratic: bool = True
    ) -> ByName | None:
        """All five parameters. ``chooser`` is asked for each drawn one, with its name.

        The result is ``None`` if earlier choices leave a parameter no value. With the pin λ = 1/α,
        for example, that happens whenever α < 1.
        """

        def value_of(name: str, allowed: Range, earlier: ByName) -> sp.Expr:
            if self._is_spanned(name):
                return allowed.low if name == "L" else allowed.high
            whole = WholeRange(allowed, ceiling=MAX_ALPHA if name == "alpha" else math.inf)
            shares = zones_of(name, earlier, quadratic=quadratic)
            return chooser(name, Choice(shares, whole, bounded=name in self.constraints))

        return self._one_by_one(value_of)

    def at(self, point: Array, *, quadratic: bool = True) -> ByName | None:
        """The parameters at a point of the cube, which has two coordinates for each."""
        pairs = point[:PARAMETER_COORDINATES].reshape(-1, 2).tolist()
        coordinates = dict(zip(PARAMETERS, pairs, strict=True))
        return self.choose(lambda name, choice: choice.at(*coordinates[name]), quadratic=quadratic)

    def coordinates_of(self, values: ByName, *, quadratic: bool = True) -> list[float]:
        """The inverse of `at`, as nearly as there is one."""
        pairs = dict.fromkeys(PARAMETERS, (0.5, 0.5))

        def note(name: str, choice: Choice) -> sp.Expr:
            pairs[name] = choice.coordinates_of(values[name])
            return values[name]

        self.choose(note, quadratic=quadratic)
        return [coordinate for pair in pairs.values() for coordinate in pair]

    def complete(self, proposed: ByName) -> ByName | None:
        """``proposed`` with the pins worked out again; ``None`` if that leaves the space."""
        return self._one_by_one(lambda name, allowed, earlier: proposed[name])

    def allowed(self, name: str, values: ByName) -> Range:
        """The range of ``name``, given those of ``values`` that are chosen before it."""
        before = self.order[: self.order.index(name)]
        return self._range(name, {each: values[each] for each in before})

    def moved(self, before: ByName, name: str, target: sp.Expr) -> ByName | None:
        """``before`` with one parameter taken as near to ``target`` as its range allows.

        The parameters that are chosen after it follow, in two ways:

        - One that was at an end of its range stays at that end. If λ ≤ 1/(2α) and α goes from 3
          to 5, then λ = 1/6 becomes 1/10. So a search can slide along the boundary.
        - Otherwise L/μ and β√μ are kept. If μ goes from 1 to 4, then L = 100 becomes 400 and β is
          halved. So a change of the unit of time is a single move.
        """

        def value_of(each: str, allowed: Range, earlier: ByName) -> sp.Expr:
            if each == name:
                return allowed.nearest_to(target)
            was_allowed = self.allowed(each, before)
            if before[each] in was_allowed:
                return allowed[was_allowed.index(before[each])]
            return allowed.nearest_to(_rescaled(each, before, earlier))

        return self._one_by_one(value_of)

    def _one_by_one(self, value_of: Callable[[str, Range, ByName], sp.Expr]) -> ByName | None:
        """Work out each pin, and ask ``value_of`` for the others. Each must lie in its range."""
        values: ByName = {}
        for name in self.order:
            allowed = self._range(name, values)
            if self._is_pinned(name):
                value = _substituted(self.constraints[name], values)
            else:
                value = value_of(name, allowed, values)
            if not allowed.holds(value):
                return None
            values[name] = value
        return values

    def _is_pinned(self, name: str) -> bool:
        return name in self.constraints and not isinstance(self.constraints[name], Range)

    def _is_spanned(self, name: str) -> bool:
        return bool(self.eigenvalues) and name in ("L", "mu") and name not in self.constraints

    def _uses(self, name: str) -> set[str]:
        """The parameters that the constraint on ``name`` mentions."""
        ends = ends_of(self.constraints.get(name))
        return {symbol.name for end in ends for symbol in end.free_symbols}

    def _range(self, name: str, earlier: ByName) -> Range:
        """What the user, the theory and the parameters chosen ``earlier`` leave to ``name``."""
        lows, highs = [], []
        if isinstance(stated := self.constraints.get(name), Range):
            if stated.low is not None:
                lows.append(_substituted(stated.low, earlier))
            if stated.high is not None:
                highs.append(_substituted(stated.high, earlier))
        if name == "L":
            lows += self.eigenvalues
            lows += [earlier["mu"]] if "mu" in earlier else self._least_mu
        elif name == "mu":
            highs += self.eigenvalues
            highs += [earlier["L"]] if "L" in earlier else []
        elif name == "lam":
            highs.append(sp.S.One)
        lows.append(sp.S.Zero if name in ("beta", "lam") else JUST_ABOVE_ZERO)
        return Range(max(lows, key=real_or_nan), min(highs, key=real_or_nan, default=None))

    @cached_property
    def _least_mu(self) -> list[sp.Expr]:
        """The least μ that the user allows, if that is a number. No smaller L is worth drawing."""
        mu = self.constraints.get("mu")
        low = mu.low if isinstance(mu, Range) else mu
        return [low] if low is not None and low.is_number else []


def _rescaled(name: str, before: ByName, now: ByName) -> sp.Expr:
    """The value of ``name`` that keeps L/μ or β√μ as it was ``before``."""
    follows = {"L": ("mu", 1), "mu": ("L", 1), "beta": ("mu", -0.5)}
    leader, power = follows.get(name, (name, 0))
    if leader not in now or now[leader] == before[leader]:
        return before[name]
    return decimal(to_float(before[name]) * to_float(now[leader] / before[leader]) ** power)


def _substituted(expression: sp.Expr, values: ByName) -> sp.Expr:
    if expression.is_Rational:
        return expression
    return sp.S(expression.xreplace({PARAMETERS[name]: value for name, value in values.items()}))
