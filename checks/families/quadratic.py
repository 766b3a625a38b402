"""Quadratics Σ aᵢxᵢ²/2, and how their eigenvalues aᵢ are drawn.

The thresholds on a coordinate, here and in the other families, only share the draws among kinds
of examples: ``u.start > 0.8`` gives a kind a fifth of them.
"""

from collections.abc import Mapping

import numpy as np
import sympy as sp

from checks.drawing.cube import MAX_MODES, FunctionCoordinates, between, pick, with_ends
from checks.examples.case import decimal, decimals, in_doubles
from checks.families.function import Exact, Lists, Member, Writer, doubles, factor, joined
from numerics.objectives.quadratic import Quadratic
from theory.arithmetic import to_float
from theory.setting import Setting

_MOST_RADIANS = 1000
"""Roughly how far the fastest mode may turn during a leg, which sets the cost of an example."""


class QuadraticFunction(Member):
    """The Hessian is diagonal. That loses nothing, since a rotation changes no leg."""

    name = "quadratic"
    noun = "quadratic{s}"
    position = 0
    is_quadratic = True
    variables = MAX_MODES

    def __init__(self, mu: sp.Expr, lists: Lists) -> None:
        super().__init__(mu, lists)
        self.eigenvalues = lists.eigenvalues

    @classmethod
    def draw(cls, u: FunctionCoordinates, setting: Setting, pins: Lists) -> Lists:
        eigenvalues = pins.eigenvalues or spectrum(u, setting, cls.variables, len(pins.x0))
        return Lists(eigenvalues, pins.x0 or _start(u, eigenvalues))

    def build(self) -> Quadratic:
        return Quadratic(doubles(self.eigenvalues))

    def formula(self, write: Writer) -> str:
        return " + ".join(
            f"{factor(a, write)}*x{i}^2/2" for i, a in enumerate(self.eigenvalues, start=1)
        )

    def check_options(self, write: Writer) -> dict[str, str]:
        options = super().check_options(write)
        del options["family"]  # It is the default.
        return options

    def simulate_options(self, write: Writer) -> Mapping[str, str]:
        return {"eigenvalues": joined(self.eigenvalues, write)}


def spectrum(u: FunctionCoordinates, setting: Setting, most: int, count: int = 0) -> Exact:
    """Up to ``most`` distinct eigenvalues; or exactly ``count``, to go with a pinned start.

    In half of the draws they lie anywhere in [μ, L]. In three tenths the first two are μ and L,
    and in the rest they form a cluster around the first.
    """
    mu, L = window(setting, u.size)
    low, high = to_float(mu), to_float(L)
    n = count or 1 + pick(u.modes**1.3, most)  # The power favours few, which are easier to read.
    places = [with_ends(place, 1 / 6) for place in (u.curvatures * n)[:n]]
    a = [mu if x == 0 else L if x == 1 else decimal(between(low, high, x)) for x in places]
    if u.spectrum > 0.8:
        width = between(1e-1, 1e-9, (u.spectrum - 0.8) / 0.2)
        a[1:] = [a[0] * (1 + decimal(width * (x - 0.4), 2)) for x in places[1:]]
    elif u.spectrum > 0.5:
        a[:2] = [mu, L][:n]
    clipped = [mu if to_float(each) <= low else L if to_float(each) >= high else each for each in a]
    return tuple(clipped if count else dict.fromkeys(clipped))


def window(setting: Setting, place: float) -> tuple[sp.Expr, sp.Expr]:
    """The part of [μ, L] for one spectrum: all of it, unless a leg could last too many periods.

    The slowest mode ends a leg within about α + 6 radians, and a mode with 100 times its
    eigenvalue turns 10 times as far. Modes above 4/β² do not turn at all. A narrower window lies
    at the low end, between the ends or at the high end, as ``place`` goes from 0 to 1.
    """
    alpha, beta, _, L, mu = in_doubles(setting)
    spread = decimal(max(2, _MOST_RADIANS / (alpha + 6)) ** 2, 1)
    widest = to_float(spread)
    if 1.1 * widest * mu >= L or beta**2 * widest * mu >= 4:
        return setting.mu, setting.L
    if place < 0.4:
        return setting.mu, setting.mu * spread
    if place > 0.7:
        return setting.L / spread, setting.L
    low = between(1.1 * mu, L / widest, (place - 0.4) / 0.3)  # A tenth inside, for the rounding.
    return decimal(low), decimal(0.9 * low * widest)


def _start(u: FunctionCoordinates, eigenvalues: Exact) -> Exact:
    """Its size and its signs change nothing, so only the shares of the modes are drawn."""
    a = doubles(eigenvalues)
    places = np.resize(u.entries, len(a))
    if u.start > 0.8:  # Nearly one mode.
        x = 10 ** (-2 - 8 * places)
        x[pick(u.size, len(a))] = 1
    else:  # From equal coordinates, through equal gaps, to equal gradients.
        x = 10 ** (-2 * places) * (a / a.min()) ** (-1.5 * u.start)
    return decimals(x)
