"""The examples that a search may use, as the image of the unit cube."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property

from checks.drawing.cube import FunctionCoordinates, pick
from checks.drawing.parameters import ByName, Constraint, ParameterSpace
from checks.examples.case import Case
from checks.families.function import Family, Lists, families
from numerics.arrays import Array
from theory.setting import Setting


@dataclass(frozen=True)
class Space:
    """What the user has pinned or bounded. Everything else is drawn."""

    constraints: Mapping[str, Constraint] = field(default_factory=dict)
    families: tuple[str, ...] = ("quadratic",)
    pins: Lists = field(default_factory=Lists)

    @property
    def quadratic(self) -> bool:
        return all(families()[name].is_quadratic for name in self.families)

    @cached_property
    def parameters(self) -> ParameterSpace:
        return ParameterSpace(self.constraints, self.pins.eigenvalues)

    def case(self, point: Array) -> Case | None:
        """``None`` if the constraints push a parameter out of its range, or leave no function."""
        u = FunctionCoordinates.of(point)
        values = self.parameters.at(point, mild=not self.family(u).is_quadratic)
        return None if values is None else self.function(values, u)

    def family(self, u: FunctionCoordinates) -> Family:
        return families()[self.families[pick(u.family, len(self.families))]]

    def function(self, values: ByName, u: FunctionCoordinates) -> Case | None:
        """The example with these parameters, and with the function and the start at ``u``."""
        family = self.family(u)
        lists = family.draw(u, Setting(**values), self.pins)
        return None if lists is None else Case.from_lists(values, family.name, lists)
