"""What a family of functions must say about itself, and the table of all families."""

import importlib
import math
import pkgutil
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass, replace
from functools import cache
from typing import ClassVar, Self, TypeAlias

import numpy as np
import sympy as sp

from checks.drawing.cube import FunctionCoordinates
from checks.examples.given import Given
from numerics.arrays import Array
from numerics.objectives.objective import Objective
from theory.arithmetic import to_float
from theory.setting import Setting

Exact: TypeAlias = tuple[sp.Expr, ...]
"""A list of exact numbers."""
Change: TypeAlias = dict[str, Exact]
"""New entries for some of the `Lists`, by their names."""
Writer: TypeAlias = Callable[[sp.Expr], str]
"""Writes a number as text that reads back as exactly that number."""


@dataclass(frozen=True)
class Lists:
    """A function and a start, as the options of ``check`` give them.

    A family draws these, and a ``Case`` stores them. They also hold what a user has pinned, and
    then a list that is empty is left to be drawn.
    """

    eigenvalues: Exact = ()
    """For each variable, a bound on the curvature along it. A quadratic attains it everywhere."""
    x0: Exact = ()
    """The start."""
    spike: Exact = ()
    """The centre and the width of a spike of curvature."""
    knots: Exact = ()
    """Lengths along a variable, which say where the curvature changes."""
    levels: Exact = ()
    """Curvatures, on a scale from 0 for μ to 1 for the variable's entry of ``eigenvalues``."""
    given: Given | None = None
    """The user's own function."""
    radius: float = 1.0
    """How far from the minimiser of ``given`` a start may be drawn."""

    def rescaled(self) -> Self:
        """With ``knots`` and ``x0`` divided by the power of ten that brings the start below 10.

        For a function that is given by its knots, and for a quadratic, that changes no leg.
        """
        size = max(1.0, *np.abs(doubles(self.x0)))
        unit = sp.Integer(10) ** math.floor(math.log10(size))
        knots = tuple(knot / unit for knot in self.knots)
        return replace(self, knots=knots, x0=tuple(x / unit for x in self.x0))


class Member(ABC):
    """A member of a family: one function, with its start. A subclass with a ``name`` is a family.

    The class variables and the class methods are about the family as a whole. An instance reads
    the `Lists` once, and keeps what they mean under names of its own, such as ``peak``.
    """

    name: ClassVar[str]
    """As ``--family`` takes it."""
    noun: ClassVar[str]
    """What a report counts, with ``{s}`` where the plural has an s. By default "NAME function"."""
    groups: ClassVar[tuple[str, ...]] = ("all",)
    """The other values of ``--family`` that include it."""
    position: ClassVar[int] = 100
    """The families are listed in this order, on which the examples of a seed depend."""
    selectable: ClassVar[bool] = True
    """Whether ``--family`` takes its name."""
    is_quadratic: ClassVar[bool] = False
    """A quadratic is solved mode by mode, which is quick and can be done to any precision."""
    variables: ClassVar[int] = 1
    """The most variables that are drawn. If this is 1, then no more can be pinned either."""
    own_lists: ClassVar[tuple[str, ...]] = ()
    """The `Lists` that it reads beside ``eigenvalues`` and ``x0``."""
    takes_any_start: ClassVar[bool] = True
    """False if a start is drawn to fit the function, so that it cannot be pinned by itself."""
    start_scales: ClassVar[bool] = False
    """Whether a start that is further from the minimiser is a new example of the same function."""
    first_leg_can_repeat: ClassVar[bool] = False
    """Whether the family, for each member, has one all of whose legs last as long as its first."""
    roundable: ClassVar[tuple[str, ...]] = ("eigenvalues", "x0")
    """The lists whose entries may be rounded to make a counterexample simpler, in that order."""

    def __init_subclass__(cls) -> None:
        if "name" in vars(cls):
            cls.noun = vars(cls).get("noun", cls.name + " function{s}")
            _DECLARED[cls.name] = cls

    def __init__(self, mu: sp.Expr, lists: Lists) -> None:
        self.mu, self.lists, self.x0 = mu, lists, lists.x0

    # How it is drawn.

    @classmethod
    @abstractmethod
    def draw(cls, u: FunctionCoordinates, setting: Setting, pins: Lists) -> Lists | None:
        """The function and the start at the coordinates ``u``; ``None`` if there is none.

        Hypothesis and our own search both choose ``u``, so this must use no other chance. It
        keeps what ``pins`` holds. Coordinates of 0 should give the plainest function, and close
        coordinates close functions. Numbers are short decimals, so that a command can repeat them.
        """

    @classmethod
    def check_pins(cls, pins: Lists) -> None:
        """Raises ``ValueError`` unless some function of the family has what is pinned."""
        if cls.variables == 1 and max(len(pins.eigenvalues), len(pins.x0)) > 1:
            raise ValueError(
                f"family={cls.name!r} has one variable: give one eigenvalue and one x0, or none"
            )
        cls._check_own_lists(pins)
        if pins.x0:
            cls._check_start(pins)

    @classmethod
    def accepts(cls, pins: Lists) -> bool:
        """Whether `check_pins` has no objection."""
        try:
            cls.check_pins(pins)
        except ValueError:
            return False
        return True

    @classmethod  # noqa: B027
    def _check_own_lists(cls, pins: Lists) -> None:
        """A family that has ``own_lists`` raises ``ValueError`` here if they give no function."""

    @classmethod
    def _check_start(cls, pins: Lists) -> None:
        minimiser = cls._minimiser(pins)
        distance = max(abs(x - minimiser) for x in pins.x0)
        if distance == 0:
            raise ValueError(f"x0={pins.x0} is the minimiser: give a start away from it")
        # A quadratic's start is rescaled. Elsewhere its square must stay well within the doubles,
        # and its distance from a minimiser that is not 0 must keep most of its digits.
        nearest = sp.Max(abs(minimiser) / 10**4, sp.S(10) ** -30)
        if not cls.is_quadratic and not nearest <= distance <= 10**6:
            raise ValueError(
                f"x0 is out of range for family={cls.name!r}: give a start {float(nearest):g} to "
                f"1e6 away from the minimiser at {minimiser}"
            )

    @classmethod
    def _minimiser(cls, lists: Lists) -> sp.Expr:
        """Each coordinate of the minimiser."""
        return sp.S.Zero

    # How it is built.

    @abstractmethod
    def build(self) -> Objective:
        """The function in doubles, for the simulator. ``Case.objective`` keeps the result."""

    @property
    def bad_legs(self) -> int:
        """The number of legs for which this function is built to be bad."""
        return 1

    # How it is made simpler.

    @property
    def shrinks(self) -> bool:
        """Whether it is worth the time to look for a simpler counterexample than this."""
        return True

    def simpler(self) -> Iterator[Change]:
        """Changes that leave fewer variables or knots, the greatest gain first.

        By default, each variable by itself, and then all but one of them.
        """
        variables = range(len(self.x0))
        if len(variables) == 1:
            return
        alone = [[i] for i in variables]
        all_but_one = [[j for j in variables if j != i] for i in variables]
        for kept in alone + all_but_one:
            yield {
                "eigenvalues": tuple(self.lists.eigenvalues[i] for i in kept),
                "x0": tuple(self.x0[i] for i in kept),
            }

    @property
    def is_valid(self) -> bool:
        """Whether it still belongs to the family, after its numbers were rounded."""
        return True

    # How it is shown and replayed.

    @abstractmethod
    def formula(self, write: Writer) -> str | None:
        """φ in x1, x2, …, up to a constant, as ``--function`` reads it; or ``None``."""

    def check_options(self, write: Writer) -> dict[str, str]:
        """The options of ``check`` that pin this function and this start."""
        options = {name: self._joined(name, write) for name in ("eigenvalues", "x0")}
        options["family"] = self.name
        return options | {name: self._joined(name, write) for name in self.own_lists}

    def simulate_options(self, write: Writer) -> Mapping[str, str | None]:
        """The options of ``simulate`` that give this function."""
        return {"function": self.formula(write)}

    def _joined(self, name: str, write: Writer) -> str:
        return joined(getattr(self.lists, name), write)


Family: TypeAlias = type[Member]

_DECLARED: dict[str, Family] = {}


@cache
def families() -> dict[str, Family]:
    """Every family that a module of this folder declares, by its name."""
    folder = importlib.import_module("checks.families")
    for module in pkgutil.iter_modules(folder.__path__):
        importlib.import_module(f"{folder.__name__}.{module.name}")
    in_order = sorted(_DECLARED.values(), key=lambda family: (family.position, family.name))
    return {family.name: family for family in in_order}


@cache
def groups() -> dict[str, tuple[str, ...]]:
    """Each value of ``--family``, with the names of the families that it stands for."""
    selectable = [family for family in families().values() if family.selectable]
    found: dict[str, tuple[str, ...]] = {}
    for family in selectable:
        for group in family.groups:
            found[group] = (*found.get(group, ()), family.name)
    return found | {family.name: (family.name,) for family in selectable}


def doubles(numbers: Iterable[sp.Expr]) -> Array:
    return np.array([to_float(number) for number in numbers])


def joined(numbers: Iterable[sp.Expr], write: Writer) -> str:
    """A list as a command line takes it, such as "1,2.5,1/6"."""
    return ",".join(map(write, numbers))


def factor(number: sp.Expr, write: Writer) -> str:
    """A number as a factor in a formula: in brackets, unless it is a plain decimal."""
    text = write(number)
    return text if text.replace(".", "").isdigit() else f"({text})"


def minus(variable: str, number: sp.Expr, write: Writer) -> str:
    """The difference in a formula, such as "x1 - 2", "x1 + 2" or "x1"."""
    if number == 0:
        return variable
    return f"{variable} {'-' if number > 0 else '+'} {factor(abs(number), write)}"
