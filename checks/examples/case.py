"""One example: parameters, a function of some family, and a start."""

from collections.abc import Mapping
from dataclasses import dataclass, fields
from fractions import Fraction
from functools import cached_property
from typing import Self

import sympy as sp

from checks.examples.given import Given
from checks.families.function import Exact, Lists, Member, doubles, families
from numerics.arrays import Array
from numerics.objectives.objective import Objective
from numerics.parameters import Doubles
from theory.arithmetic import to_float
from theory.setting import Setting

_LISTS = ("eigenvalues", "x0", "spike", "knots", "levels", "given")
"""The fields that a ``Case`` shares with ``Lists``."""


def in_doubles(setting: Setting) -> Doubles:
    """The nearest doubles: the one way from the exact side to the floating-point side."""
    return Doubles(*map(to_float, setting.parameters.values()))


@dataclass(frozen=True)
class Case:
    """Exact parameters, a function with its curvature in [μ, L], and a start ``x0``.

    This is only the record of an example, with a field for each option of ``check`` that pins
    it. ``Lists`` says what each list holds. Whatever depends on the family is in ``function``.
    """

    alpha: sp.Expr
    beta: sp.Expr
    lam: sp.Expr
    L: sp.Expr
    mu: sp.Expr
    eigenvalues: Exact
    x0: Exact
    family: str = "quadratic"
    spike: Exact = ()
    knots: Exact = ()
    levels: Exact = ()
    given: Given | None = None

    @classmethod
    def from_lists(cls, parameters: Mapping[str, sp.Expr], family: str, lists: Lists) -> Self:
        """The example with these α, β, λ, L and μ, and with what a family has drawn."""
        return cls(**parameters, family=family, **{name: getattr(lists, name) for name in _LISTS})

    def __getstate__(self) -> dict[str, object]:
        """Without what is cached."""
        return {each.name: getattr(self, each.name) for each in fields(self)}

    @cached_property
    def parameters(self) -> dict[str, sp.Expr]:
        """α, β, λ, L and μ by name, as ``bounds`` takes them."""
        return {name: getattr(self, name) for name in Doubles._fields}

    @cached_property
    def doubles(self) -> Doubles:
        return in_doubles(self.setting)

    @cached_property
    def setting(self) -> Setting:
        return Setting(**self.parameters)

    @property
    def ends_at_minimiser(self) -> bool:
        """The first leg runs along a line for as long as φ falls, so its ratio is exactly 0."""
        straight = len(self.x0) == 1 or len(moving_modes(self)) == 1
        return straight and not self.setting.decreases

    @cached_property
    def start(self) -> Array:
        """``x0`` in doubles."""
        return doubles(self.x0)

    @cached_property
    def curvatures(self) -> Array:
        """``eigenvalues`` in doubles."""
        return doubles(self.eigenvalues)

    @property
    def lists(self) -> Lists:
        return Lists(**{name: getattr(self, name) for name in _LISTS})

    @cached_property
    def function(self) -> Member:
        """The function and the start, as an object of their family."""
        if self.family not in families():
            raise ValueError(
                f"family={self.family!r} is unknown: choose from {', '.join(families())}"
            )
        return families()["given" if self.given else self.family](self.mu, self.lists)

    @property
    def profile(self) -> Exact:
        """The curvatures that ``levels`` stand for. Users have it on ``rl.Case``."""
        each = len(self.levels) // len(self.x0)
        rises = [a - self.mu for a in self.eigenvalues for _ in range(each)]
        return tuple(self.mu + rise * level for rise, level in zip(rises, self.levels, strict=True))

    @cached_property
    def objective(self) -> Objective:
        return self.function.build()


def moving_modes(case: Case) -> set[sp.Expr]:
    """The eigenvalues along which a quadratic's start is off the minimiser. Others have none."""
    modes = zip(case.eigenvalues, case.x0, strict=True) if case.function.is_quadratic else ()
    return {a for a, x in modes if x != 0}


def decimal(x: float, digits: int = 4) -> sp.Rational:
    """``x`` rounded to a short decimal, which a command line can repeat exactly."""
    return sp.Rational(*Fraction(f"{x:.{digits - 1}e}").as_integer_ratio())


def decimals(x: Array, digits: int = 4) -> Exact:
    """Each entry of ``x`` as a `decimal`."""
    return tuple(decimal(entry, digits) for entry in x.tolist())
