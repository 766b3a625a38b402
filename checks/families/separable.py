"""Sums of functions of one variable, each with a curvature that takes two smooth steps.

The longest legs that we know are on these, and at β = 0 the slowest long runs. They are never
drawn: ``checks.worst`` makes them.
"""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np
import sympy as sp

from checks.drawing.cube import FunctionCoordinates
from checks.families.function import Lists, Member, Writer, doubles, factor, joined, minus
from checks.families.switching import curvatures_at, require_knots_and_levels
from numerics.objectives.separable import Separable
from theory.setting import Setting


class SeparableFunction(Member):
    """Each variable has three ``steps`` and three ``curvatures``, as in ``Separable``."""

    name = "separable"
    groups = ()
    position = 6
    variables = 100
    own_lists = ("knots", "levels")
    takes_any_start = False

    def __init__(self, mu: sp.Expr, lists: Lists) -> None:
        super().__init__(mu, lists)
        self.steps = lists.knots
        self.curvatures = tuple(
            curvature
            for i, peak in enumerate(lists.eigenvalues)
            for curvature in curvatures_at(lists.levels[3 * i : 3 * i + 3], mu, peak)
        )

    @classmethod
    def draw(cls, u: FunctionCoordinates, setting: Setting, pins: Lists) -> Lists:
        return replace(pins, eigenvalues=pins.eigenvalues or (setting.L,) * len(pins.x0))

    @classmethod
    def _check_own_lists(cls, pins: Lists) -> None:
        require_knots_and_levels(cls.name, pins)
        count = 3 * len(pins.x0)
        if not len(pins.knots) == len(pins.levels) == count:
            raise ValueError(
                f"{len(pins.knots)} knots and {len(pins.levels)} levels do not fit a separable "
                f"function: give three of each for each entry of x0, {count} in all"
            )
        Separable(doubles(pins.knots), np.ones(count))  # It refuses steps that are out of order.

    def build(self) -> Separable:
        return Separable(doubles(self.steps), doubles(self.curvatures))

    @property
    def shrinks(self) -> bool:
        """Its variables need each other, and each try is slow."""
        return False

    def formula(self, write: Writer) -> str:
        terms = []
        for i in range(len(self.x0)):
            *places, width = self.steps[3 * i : 3 * i + 3]
            h = self.curvatures[3 * i : 3 * i + 3]
            x, w = f"x{i + 1}", factor(width, write)
            terms.append(f"{factor((h[0] + h[2]) / 4, write)}*{x}^2")
            for c, before, after in zip(places, h, h[1:], strict=False):
                if after != before:
                    d, slope = f"({minus(x, c, write)})", f"2*sqrt({factor(c, write)}^2 + {w}^2)"
                    step = f"{d}*sqrt({d}^2 + {w}^2) + {w}^2*asinh({d}/{w}) - {slope}*{x}"
                    terms.append(f"{factor((after - before) / 4, write)}*({step})")
        return " + ".join(terms)

    def simulate_options(self, write: Writer) -> Mapping[str, str]:
        return {"steps": joined(self.steps, write), "curvatures": joined(self.curvatures, write)}
