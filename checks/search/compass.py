"""The moves of a `descent`: which parameters change, and along what scale."""

import math
from typing import NamedTuple, Self, TypeAlias

import sympy as sp

from checks.drawing.parameters import ByName, ParameterSpace
from checks.drawing.zones import USUAL
from checks.examples.case import decimal
from checks.worst.goals import WORST_REACH
from theory.arithmetic import to_float

UP, DOWN = 1, -1
Direction: TypeAlias = tuple[tuple[str, int], ...]
"""One or two parameters that move together, each `UP` or `DOWN`."""


def directions(free: list[str]) -> list[Direction]:
    """Each free parameter up and down; and a wider [μ, L] together with β up, and with β down.

    The pairs are needed because one change can hide the other. If L = μ there is no fast mode, so a
    smaller β gains nothing. If β is large it damps the fast modes, so a greater L gains nothing.
    """
    found: list[Direction] = [((name, way),) for name in free for way in (UP, DOWN)]
    curvatures = [name for name in free if name in ("L", "mu")]
    if curvatures and "beta" in free:
        wider = ("L", UP) if curvatures[-1] == "L" else ("mu", DOWN)
        found += [(wider, ("beta", DOWN)), (wider, ("beta", UP))]
    return found


class OpenEnds(NamedTuple):
    """Where a descent stops, if the user has left a range open."""

    condition: float
    """The greatest L/μ."""
    damping: float
    """The greatest β√μ."""


class Axis(NamedTuple):
    """A parameter's range, on which a step is measured in the *place* ln(value + offset).

    On a plain logarithmic scale, β and λ could never reach 0. Their offset is a value below which
    they hardly matter. With L = 100 that of β is 0.01, so from 0 to 0.09 is as far as from 0.09
    to 0.99.
    """

    least: sp.Expr
    greatest: sp.Expr
    offset: float

    @classmethod
    def of(cls, space: ParameterSpace, values: ByName, name: str, ends: OpenEnds) -> Self:
        """The axis of ``name``, while the other parameters have these ``values``.

        An end that the user has stated is kept. ``low`` and ``high`` are ours, for an open end.
        """
        alpha, L, mu = (to_float(values[each]) for each in ("alpha", "L", "mu"))
        allowed = space.allowed(name, values)
        stated_low, stated_high = allowed.stated_ends()

        offset = 0.0
        if name == "alpha":
            low, high = USUAL.alpha
        elif name == "beta":  # The offset is a twentieth of the β that damps L critically.
            low, high, offset = 0.0, ends.damping / math.sqrt(mu), 0.1 / math.sqrt(L)
        elif name == "lam":  # The offset is the λ at which the theory changes its case: 2αλ = 1.
            low, high, offset = 0.0, 1.0, 1 / (2 * alpha)
        elif stated_low:  # μ or L: an open end lies the greatest L/μ away from the stated one.
            low, high = stated_low, stated_low * ends.condition
        elif stated_high:
            low, high = stated_high / ends.condition, stated_high
        else:
            low, high = USUAL.scale

        least: sp.Expr = decimal(low) if stated_low is None else allowed.low
        greatest: sp.Expr = decimal(high) if stated_high is None else allowed.high
        if name == "alpha":  # No worst function is known beyond these.
            least = max(least, decimal(WORST_REACH.alphas[0]))
            greatest = min(greatest, decimal(WORST_REACH.alphas[1]))
        return cls(least, greatest, offset)

    @property
    def low(self) -> float:
        """The place of the least value."""
        return self.place(to_float(self.least))

    @property
    def high(self) -> float:
        """The place of the greatest value."""
        return self.place(to_float(self.greatest))

    @property
    def length(self) -> float:
        return abs(self.high - self.low)

    def place(self, value: float) -> float:
        return math.log(value + self.offset)

    def value(self, place: float) -> sp.Expr:
        """A short decimal; or, at an end, that end exactly."""
        if self.low < place < self.high:
            return decimal(math.exp(place) - self.offset)
        return self.least if place <= self.low else self.greatest
