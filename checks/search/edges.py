"""The edges of the draws, and one step past one.

A parameter that the user leaves free has to be drawn from some range. An *edge* is an end of that
range which we chose, such as L/μ = 300 for a function that is not quadratic. An end that the user
has set is no edge, and is never passed. Nor is an end that the theory sets, such as λ = 1.

The edges are stated for α, for the damping β√μ, for the condition number L/μ, for the unit of time,
and for the distance of the start from the minimiser.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from checks.drawing.parameters import ByName
from checks.drawing.ranges import within_limits
from checks.drawing.space import Space
from checks.drawing.zones import NARROW, USUAL, WIDE, Extent
from checks.examples.case import Case, decimal, decimals
from checks.search.coverage import quantities
from checks.search.history import Recipe
from theory.arithmetic import to_float

_EDGES_OF_QUADRATICS = USUAL._replace(damping=(WIDE.damping[0], USUAL.damping[1]))
"""Only a few quadratics are drawn above the usual ranges, so those count as the edges."""
_LIMITS_OF_QUADRATICS = Extent(
    alpha=(1e-4, 3e3), damping=(1e-9, 1e4), condition=(1, 1e12), scale=(1e-12, 1e12)
)
_LIMITS_OF_OTHERS = Extent(
    alpha=(1e-3, 200), damping=(1e-5, 30), condition=(1, 1e8), scale=(1e-12, 1e12)
)
"""How far past the edges we go. Further out a single example can take many seconds. A user may
still ask for more, with a range."""
_FURTHEST_DRAWN_START = 30
"""From the minimiser, in the smooth families."""
_NEAR = 3
"""An example within this factor of an edge counts as lying at it. Where the margin is nearly flat,
steering stops short of the very edge."""


class Edge(NamedTuple):
    """One end of the range of a parameter."""

    parameter: str
    quantity: str
    """The field of `Extent` in which its range is stated."""
    upper: bool
    """It is the upper end of that quantity."""

    def is_near(self, case: Case) -> bool:
        """Whether ``case`` lies at this edge, or past it."""
        return self._factor_to(_edges(case), case) < _NEAR

    def past(self, case: Case, space: Space, factor: float) -> ByName | None:
        """The parameters of ``case``, with this one taken ``factor`` times past the edge.

        If it is past the edge already, it goes that much further, but not beyond our limits. The
        result is ``None`` if it cannot move.
        """
        limits = _LIMITS_OF_QUADRATICS if case.function.is_quadratic else _LIMITS_OF_OTHERS
        step = factor * max(self._factor_to(_edges(case), case), 1)
        step = min(step, self._factor_to(limits, case))
        if step < 1.1:
            return None
        # L/μ grows as μ falls. Every other quantity grows with its parameter.
        must_fall = not self.upper
        if self.quantity == "condition" and self.parameter == "mu":
            must_fall = self.upper
        value = to_float(case.parameters[self.parameter])
        target = value / step if must_fall else value * step
        values = space.parameters.moved(case.parameters, self.parameter, decimal(target, 3))
        if values is None or not all(within_limits(name, values[name]) for name in values):
            return None  # ``check`` would refuse these values, so the user could not replay it.
        return values

    def _factor_to(self, extent: Extent, case: Case) -> float:
        """How many times further out than ``case`` this end of ``extent`` lies."""
        least, greatest = getattr(extent, self.quantity)
        value = quantities(case)[self.parameter if self.quantity == "scale" else self.quantity]
        return float(greatest / value if self.upper else value / least)


def edges_of(case: Case, space: Space) -> list[Edge]:
    """Those of all the parameters that are drawn, whether or not ``case`` lies near them."""
    parameters = space.parameters
    # Of μ and L, the one that is drawn first sets the unit of time, and the other sets L/μ.
    first_curvature = next(name for name in parameters.order if name in ("L", "mu"))
    edges = []
    for name in parameters.drawn:
        # λ is drawn from all of [0, 1], and no factor moves β = 0.
        if name == "lam" or case.parameters[name] == 0:
            continue
        low, high = parameters.allowed(name, case.parameters).stated_ends()
        open_below, open_above = not low, high is None
        if name in ("L", "mu") and name != first_curvature:
            can_widen = open_above if name == "L" else open_below
            if can_widen:
                edges.append(Edge(name, "condition", upper=True))
            continue
        quantity = {"alpha": "alpha", "beta": "damping"}.get(name, "scale")
        if open_above:
            edges.append(Edge(name, quantity, upper=True))
        if open_below:
            edges.append(Edge(name, quantity, upper=False))
    return edges


def start_has_an_edge(case: Case, space: Space) -> bool:
    """Whether a start further out is a new example, and one that the user has not ruled out."""
    return case.function.start_scales and not space.pins.x0 and not space.radius_is_stated


def start_is_near_its_edge(case: Case, space: Space) -> bool:
    furthest = space.pins.radius if case.given else _FURTHEST_DRAWN_START
    return quantities(case)["distance"] > furthest / _NEAR


class FurtherOut(NamedTuple):
    """A recipe whose start is moved ``factor`` times as far from the minimiser."""

    recipe: Recipe
    factor: int

    def at(self, values: ByName) -> Case | None:
        if (case := self.recipe.at(values)) is None:
            return None
        minimiser = np.asarray(case.objective.minimiser)
        return replace(case, x0=decimals(minimiser + self.factor * (case.start - minimiser)))


def _edges(case: Case) -> Extent:
    return _EDGES_OF_QUADRATICS if case.function.is_quadratic else NARROW
