"""The examples that a search may use, as the image of the unit cube."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property

import sympy as sp

from checks.drawing import functions
from checks.drawing.cube import MAX_MODES, FunctionCoordinates, pick
from checks.drawing.functions import MAX_SMOOTH_MODES, Exact
from checks.drawing.parameters import ByName, Constraint, ParameterSpace
from checks.examples.case import Case
from checks.examples.given import Given
from checks.worst.quick import switching_case
from numerics.arrays import Array
from theory.setting import Setting


@dataclass(frozen=True)
class Space:
    """What the user has pinned or bounded. A field of ``Case`` that is empty here is drawn."""

    constraints: Mapping[str, Constraint] = field(default_factory=dict)
    families: tuple[str, ...] = ("quadratic",)
    eigenvalues: Exact = ()
    x0: Exact = ()
    spike: Exact = ()
    knots: Exact = ()
    levels: Exact = ()
    given: Given | None = None
    radius: float = 1.0
    """How far from the minimiser of ``given`` a start may be."""

    @property
    def quadratic(self) -> bool:
        return self.families == ("quadratic",)

    @cached_property
    def parameters(self) -> ParameterSpace:
        return ParameterSpace(self.constraints, self.eigenvalues)

    def case(self, point: Array) -> Case | None:
        """``None`` if the constraints push a parameter out of its range, or leave no function."""
        u = FunctionCoordinates.of(point)
        family = self.families[pick(u.family, len(self.families))]
        values = self.parameters.at(point, mild=family != "quadratic")
        if values is None:
            return None
        if self.given:
            x0 = self.x0 or functions.start_around(u, self.given.minimiser, self.radius)
            return Case(**values, eigenvalues=(), x0=x0, family=family, given=self.given)
        if self.knots:
            a = self.eigenvalues or (values["L"],) * len(self.x0)
            return Case(
                **values,
                eigenvalues=a,
                x0=self.x0,
                family=family,
                knots=self.knots,
                levels=self.levels,
            )
        if family in ("spike", "switching"):
            return self._in_one_variable(u, values, family)
        most = MAX_MODES if family == "quadratic" else MAX_SMOOTH_MODES
        a = self.eigenvalues or functions.spectrum(u, Setting(**values), most, len(self.x0))
        if family == "quadratic":
            return Case(**values, eigenvalues=a, x0=self.x0 or functions.quadratic_start(u, a))
        x0 = self.x0 or functions.smooth_start(u, len(a))
        return Case(**values, eigenvalues=a, x0=x0, family=family)

    def _in_one_variable(self, u: FunctionCoordinates, values: ByName, family: str) -> Case | None:
        """Its one eigenvalue is its greatest curvature."""
        peak = self.eigenvalues or (values["L"],)
        setting = Setting(**values | {"L": peak[0]})
        if family == "spike":
            x0, spike = self.x0 or (sp.S.Zero,), self.spike or functions.spike(u, setting)
            return Case(**values, eigenvalues=peak, x0=x0, family=family, spike=spike)
        drawn = switching_case(setting, [u.start, *u.curvatures[:3], u.entries[0], u.size])
        return drawn and replace(drawn, L=values["L"])
