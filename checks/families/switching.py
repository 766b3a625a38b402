"""Functions of one variable whose curvature is given piece by piece.

The worst functions of one variable are of this kind: their curvature switches between μ and L.
"""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import pairwise

import sympy as sp

from checks.drawing.cube import FunctionCoordinates
from checks.families.function import (
    Change,
    Exact,
    Lists,
    Member,
    Writer,
    doubles,
    factor,
    joined,
    minus,
)
from checks.worst.quick import switching_case
from numerics.objectives.switching import Switching, degree, polynomials
from theory.arithmetic import sign, to_float
from theory.setting import Setting


class SwitchingFunction(Member):
    """The minimiser is the first of the ``knots``. ``Switching`` says what ``curvatures`` are."""

    name = "switching"
    position = 5
    own_lists = ("knots", "levels")
    takes_any_start = False
    first_leg_can_repeat = True
    roundable = ("levels", "knots", "eigenvalues", "x0")

    def __init__(self, mu: sp.Expr, lists: Lists) -> None:
        super().__init__(mu, lists)
        (self.peak,) = lists.eigenvalues
        self.knots, self.levels = lists.knots, lists.levels

    @property
    def curvatures(self) -> Exact:
        return curvatures_at(self.levels, self.mu, self.peak)

    @property
    def degree(self) -> int:
        """Of the curvature between two knots."""
        return (len(self.levels) - 1) // (len(self.knots) - 1)

    @classmethod
    def draw(cls, u: FunctionCoordinates, setting: Setting, pins: Lists) -> Lists | None:
        (peak,) = pins.eigenvalues or (setting.L,)
        if pins.knots:
            return replace(pins, eigenvalues=(peak,))
        coordinates = [u.start, *(u.curvatures * 3)[:3], u.entries[0], u.size]
        case = switching_case(replace(setting, L=peak), coordinates)
        return case.lists if case else None

    @classmethod
    def _check_own_lists(cls, pins: Lists) -> None:
        if pins.knots or pins.levels or pins.x0:
            require_knots_and_levels(cls.name, pins)
            degree([*map(to_float, pins.knots)], len(pins.levels), "levels")

    @classmethod
    def _minimiser(cls, lists: Lists) -> sp.Expr:
        return lists.knots[0]

    def build(self) -> Switching:
        return Switching(doubles(self.knots).tolist(), doubles(self.curvatures).tolist())

    def simpler(self) -> Iterator[Change]:
        """A curvature that is linear between the knots, and then one knot fewer."""
        knots, levels = self.knots, self.levels
        if self.degree > 1:
            yield {"levels": levels[:: self.degree]}
        elif len(knots) > 2:
            for i in range(1, len(knots)):
                yield {"knots": knots[:i] + knots[i + 1 :], "levels": levels[:i] + levels[i + 1 :]}

    @property
    def is_valid(self) -> bool:
        rising = all(left < right for left, right in pairwise(self.knots))
        return rising and bool(self.x0[0] > self.knots[0])

    def formula(self, write: Writer) -> str | None:
        """The first curvature throughout, plus what each piece adds to it, integrated twice."""

        def number(value: sp.Expr) -> str:
            return factor(value, write)

        def beyond(knot: sp.Expr) -> str:
            return minus("x1", knot, write)

        base = self.curvatures[0]
        terms = [f"{number(base)}*({beyond(self.knots[0])})^2/2"]
        _, *inner, last = polynomials(self.knots, [h - base for h in self.curvatures])
        for knot, width, _, _, *powers in inner:
            s = f"min(max(({beyond(knot)})/{number(width)}, 0), 1)"
            terms += [
                f"{number(c * width**2)}*{s}^{j + 2}/{(j + 1) * (j + 2)}"
                for j, c in enumerate(powers)
                if c
            ]
            if slope := width * sum(c / (j + 1) for j, c in enumerate(powers)):
                terms.append(f"{number(slope)}*max({beyond(knot + width)}, 0)")
        if last.c0:
            terms.append(f"{number(last.c0)}*max({beyond(last.anchor)}, 0)^2/2")
        return " + ".join(terms)

    def simulate_options(self, write: Writer) -> Mapping[str, str]:
        return {"knots": joined(self.knots, write), "curvatures": joined(self.curvatures, write)}


def curvatures_at(levels: Sequence[sp.Expr], mu: sp.Expr, peak: sp.Expr) -> Exact:
    """The level 0 stands for the curvature μ, and the level 1 for ``peak``."""
    return tuple(mu + (peak - mu) * level for level in levels)


def require_knots_and_levels(family: str, pins: Lists) -> None:
    """Raises ``ValueError`` unless both are pinned with a start, and each level is in [0, 1]."""
    if not (pins.knots and pins.levels and pins.x0):
        raise ValueError(
            f"knots, levels and x0 do not pin a function of family={family!r}: give all three"
        )
    for level in pins.levels:
        if sign(level) < 0 or sign(level - 1) > 0:
            raise ValueError(f"levels has {level}, but each must lie from 0 (for mu) to 1 (for L)")
