"""The user's own function, as a family in which only the start is drawn."""

import math
from collections.abc import Iterator
from dataclasses import replace

import numpy as np
import sympy as sp

from checks.drawing.cube import MAX_MODES, FunctionCoordinates, between, pick, with_ends
from checks.examples.case import decimals
from checks.families.function import Change, Exact, Lists, Member, Writer, doubles, joined
from numerics.arrays import Array
from numerics.objectives.objective import Objective
from theory.setting import Setting


class OwnFunction(Member):
    """Nothing is known of it but its minimiser, and the μ and L that the user states."""

    name = "given"
    noun = "example{s} of your function"
    selectable = False
    start_scales = True
    variables = MAX_MODES
    roundable = ("x0",)

    def __init__(self, mu: sp.Expr, lists: Lists) -> None:
        super().__init__(mu, lists)
        if lists.given is None:
            raise ValueError("family='given' needs a function: pass yours to check as objective")
        self.given = lists.given

    @classmethod
    def draw(cls, u: FunctionCoordinates, setting: Setting, pins: Lists) -> Lists:
        assert pins.given
        return replace(pins, x0=pins.x0 or _start(u, pins.given.minimiser, pins.radius))

    def build(self) -> Objective:
        return self.given.objective

    def simpler(self) -> Iterator[Change]:
        """Starts that keep only the few coordinates which are furthest from the minimiser."""
        minimiser = decimals(self.given.minimiser, 6)
        furthest = np.argsort(-np.abs(doubles(self.x0) - self.given.minimiser)).tolist()
        for count in (1, 2, 4, 8):
            kept = furthest[:count]
            yield {"x0": tuple(x if i in kept else minimiser[i] for i, x in enumerate(self.x0))}

    def formula(self, write: Writer) -> str | None:
        return self.given.formula

    def check_options(self, write: Writer) -> dict[str, str]:
        function = {"function": self.given.formula} if self.given.formula else {}
        return function | {"x0": joined(self.x0, write)}


def _start(u: FunctionCoordinates, minimiser: Array, radius: float) -> Exact:
    """In any direction, up to ``radius`` away. A fifth of the starts lie along an axis."""
    n = len(minimiser)
    direction = 2 * np.array(u.entries + u.curvatures) - 1
    if n > len(direction):  # The coordinates span a fixed subspace that leans on no axis.
        direction = np.random.default_rng(n).normal(size=(n, len(direction))) @ direction
    direction = direction[:n]
    if u.start > 0.8 or not direction.any():
        direction = np.where(np.arange(n) == pick(u.modes, n), math.copysign(1, direction[0]), 0)
    # Just short of the radius, so that rounding stays within it.
    # Most starts are far out, since close to its minimiser every φ is nearly quadratic.
    distance = radius * between(0.995, 1e-3, with_ends(u.size, 0.05) ** 2)
    digits = 4 + math.ceil(math.log10(1 + math.sqrt(n) * np.abs(minimiser).max() / distance))
    return decimals(minimiser + distance * direction / np.linalg.norm(direction), digits)
