"""The examples that a search may use, and the map from the unit cube onto them."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

import numpy as np

from checks.drawing.cube import FunctionCoordinates, pick
from checks.drawing.parameters import ByName, ParameterSpace
from checks.drawing.ranges import Constraint
from checks.examples.case import Case
from checks.families.function import Family, Lists, families
from numerics.arrays import Array
from theory.setting import Setting


@dataclass(frozen=True)
class Space:
    """What the user has pinned or bounded. Everything else is drawn."""

    constraints: Mapping[str, Constraint] = field(default_factory=dict)
    """On the parameters, by name."""
    families: tuple[str, ...] = ("quadratic",)
    pins: Lists = field(default_factory=Lists)
    """On the function and the start."""
    radius_is_stated: bool = False
    """The user has said how far a start may be from the minimiser of their own function."""

    @property
    def quadratic(self) -> bool:
        return all(families()[name].is_quadratic for name in self.families)

    @cached_property
    def parameters(self) -> ParameterSpace:
        return ParameterSpace(self.constraints, self.pins.eigenvalues)

    def case(self, point: Array) -> Case | None:
        """The example at a point of the cube.

        It is ``None`` if the constraints leave a parameter no value there, or if the family has no
        function for those parameters.
        """
        u = FunctionCoordinates.of(point)
        values = self.parameters.at(point, quadratic=self.family(u).is_quadratic)
        return None if values is None else self.function(values, u)

    def point_near(self, values: ByName, u: FunctionCoordinates) -> Array:
        """A point at which `case` gives about these parameters, and the function at ``u``."""
        parameters = self.parameters.coordinates_of(values, quadratic=self.family(u).is_quadratic)
        return np.array(parameters + u.flat())

    def family(self, u: FunctionCoordinates) -> Family:
        return families()[self.families[pick(u.family, len(self.families))]]

    def function(self, values: ByName, u: FunctionCoordinates) -> Case | None:
        """The example with these parameters, and with the function and the start at ``u``."""
        family = self.family(u)
        lists = family.draw(u, Setting(**values), self.pins)
        return None if lists is None else Case.from_lists(values, family.name, lists)


class Drawn(NamedTuple):
    """A function and a start by their coordinates, which give their like for any parameters."""

    space: Space
    coordinates: FunctionCoordinates

    def at(self, values: ByName) -> Case | None:
        return self.space.function(values, self.coordinates)
