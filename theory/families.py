"""The families of bounds, each declared once.

A family is a dataclass, which lists its constants in the order of its table, and a field of
``AllBounds``, which names the class that computes them. The evaluator, ``rl.Bounds``, the tables,
the JSON, sweeps, plots and the names in a claim all read this file.
"""

from dataclasses import dataclass, field, fields
from enum import Enum
from functools import cached_property
from typing import Annotated, Any, Generic, Literal, NamedTuple, TypeVar, cast, get_origin

from theory.arithmetic import Number
from theory.constants import Energy, Formulas, Paper, Sharp

Rounding = Literal["down", "nearest", "up"]
Source = Literal["paper", "project"]
"""Whose a result is."""
N = TypeVar("N")
"""The type of a family's numbers."""


class About(NamedTuple):
    """What a family says of one of its constants."""

    safe_side: Rounding
    """Rounded this way it is still a bound."""
    meaning: str
    in_claims: Literal["prefixed", "bare", "no"] = "prefixed"
    """Whether a claim may name it, and whether after the family's prefix."""


class Guarantee(Enum):
    """What families and certificates compete for. The names are those of a certificate."""

    T_lower = About("down", "every leg lasts at least this")
    T_upper = About("up", "every leg lasts at most this")
    one_minus_Q = About("down", "a leg removes at least this share")
    Q = About("up", "a leg leaves at most this share")
    kappa = About("down", "the proved rate")
    C = About("up", "gap(t) ≤ C exp(−κt) gap(0)")


@dataclass(frozen=True)
class PaperBounds(Generic[N]):
    """The paper's constants. One is ``None`` outside its hypotheses."""

    tau1: Annotated[N, About("down", "zero of H")]
    tau2: Annotated[N, About("down", "where H = 1/2")]
    tau3: Annotated[N, Guarantee.T_lower]
    tau_T: Annotated[N, About("nearest", "the τ of M and T_upper", "no")]
    M: Annotated[N, About("up", "M(τ) of Proposition 2")]
    T_upper: Annotated[N | None, Guarantee.T_upper]
    tau_Q: Annotated[N, About("down", "the τ of Ψ and Q", "no")]
    Psi: Annotated[N, About("down", "Ψ(τ) of Proposition 3")]
    Q: Annotated[N | None, Guarantee.Q]
    one_minus_Q: Annotated[N | None, Guarantee.one_minus_Q]
    C: Annotated[N | None, Guarantee.C]
    kappa: Annotated[N | None, Guarantee.kappa]


@dataclass(frozen=True)
class EnergyBounds(Generic[N]):
    """This project's constants. ``None`` as for the paper's."""

    c: Annotated[N | None, About("down", "the rate without restarts", "bare")]
    D: Annotated[N | None, About("up", "gap(t) ≤ D exp(−ct) gap(0)", "bare")]
    t0: Annotated[N | None, About("nearest", "the free time in D", "no")]
    tau_T: Annotated[N | None, About("nearest", "the τ of T_upper", "no")]
    T_upper: Annotated[N | None, Guarantee.T_upper]
    tau_Q: Annotated[N, About("down", "the τ of Q", "no")]
    Q: Annotated[N | None, Guarantee.Q]
    one_minus_Q: Annotated[N | None, Guarantee.one_minus_Q]
    C: Annotated[N | None, Guarantee.C]
    kappa: Annotated[N | None, Guarantee.kappa]


@dataclass(frozen=True)
class SharpBounds(Generic[N]):
    """This project's least restart time."""

    T_lower: Annotated[N | None, Guarantee.T_lower]
    exact: Annotated[bool | None, "whether it is known to be the infimum"]


@dataclass(frozen=True)
class AllBounds(Generic[N]):
    """The families. The metadata of each are the other fields of its ``BoundFamily``."""

    paper: PaperBounds[N] = field(
        metadata={
            "formulas": Paper,
            "source": "paper",
            "label": "the paper",
            "title": "The paper's bounds",
            "prefix": "",
        }
    )
    energy: EnergyBounds[N] = field(
        metadata={
            "formulas": Energy,
            "source": "project",
            "label": "the energy bound",
            "title": "Energy bounds (this project's)",
            "prefix": "energy_",
        }
    )
    sharp: SharpBounds[N] = field(
        metadata={
            "formulas": Sharp,
            "source": "project",
            "label": "the least restart time",
            "title": "The least restart time (this project's)",
            "prefix": "sharp_",
        }
    )


NOTATION = {
    "tau1": ("τ1", r"\tau_1"),
    "tau2": ("τ2", r"\tau_2"),
    "tau3": ("τ3", r"\tau_3"),
    "tau_Q": ("τ_Q", r"\tau_Q"),
    "tau_T": ("τ_T", r"\tau_T"),
    "t0": ("t0", "t_0"),
    "Psi": ("Ψ", r"\Psi"),
    "one_minus_Q": ("1 − Q", "1 - Q"),
    "T_lower": ("T_lower", r"T_{\mathrm{lower}}"),
    "T_upper": ("T_upper", r"T_{\mathrm{upper}}"),
    "kappa": ("κ", r"\kappa"),
}
"""A constant's symbol as text and in LaTeX, where that is not its name."""


@dataclass(frozen=True)
class BoundConstant:
    """One constant of one family. It is a ``Quantity``: ``evaluator.enclose(constant)``."""

    family: str
    name: str
    safe_side: Rounding
    meaning: str
    claim_name: str | None
    """Such as "tau3", "c" or "energy_Q". A free time has none."""
    guarantee: Guarantee | None

    @property
    def path(self) -> str:
        """Such as "paper.tau3", as in Python and in JSON."""
        return f"{self.family}.{self.name}"

    @property
    def column(self) -> str:
        """Such as "paper_tau3", as in a sweep."""
        return f"{self.family}_{self.name}"

    @property
    def near_one(self) -> bool:
        """Whether it is its distance from 1 that needs the digits."""
        return self.name in ("Q", "C")

    def __call__(self, blocks: Any) -> Number:
        return getattr(getattr(blocks, self.family), self.name)


@dataclass(frozen=True)
class BoundFamily:
    name: str
    values: type
    """The dataclass that lists its constants, and holds them in a result."""
    formulas: type[Formulas]
    """Has an attribute for each, which computes it."""
    source: Source
    label: str
    """Its name in a legend or a sentence."""
    title: str
    """Of its table."""
    prefix: str
    """Of its constants' names in a claim."""

    @cached_property
    def constants(self) -> dict[str, BoundConstant]:
        """Its numbers, by name."""
        constants = {}
        for name, hint in self.values.__annotations__.items():
            said = hint.__metadata__[0]
            guarantee, about = (said, said.value) if isinstance(said, Guarantee) else (None, said)
            if isinstance(about, About):
                claim = {"prefixed": self.prefix + name, "bare": name}.get(about.in_claims)
                constants[name] = BoundConstant(self.name, name, *about[:2], claim, guarantee)
        return constants

    @cached_property
    def guarantees(self) -> dict[Guarantee, BoundConstant]:
        """Those of its constants that give one."""
        return {each.guarantee: each for each in self.constants.values() if each.guarantee}

    @property
    def paths(self) -> dict[str, str]:
        """Of its constants and its flags, by name."""
        return {name: f"{self.name}.{name}" for name in self.values.__annotations__}

    @cached_property
    def flags(self) -> dict[str, str]:
        """What it answers by yes or no: the meaning of each, by name."""
        hints = self.values.__annotations__.items()
        return {name: hint.__metadata__[0] for name, hint in hints if name not in self.constants}


FAMILIES = {
    each.name: BoundFamily(each.name, cast(type, get_origin(each.type)), **each.metadata)
    for each in fields(AllBounds)
}
CONSTANTS = {each.path: each for family in FAMILIES.values() for each in family.constants.values()}
"""Every family's constants, by path."""
CLAIM_NAMES = {each.claim_name: each for each in CONSTANTS.values() if each.claim_name}
"""Those that a claim may mention, by the name that it uses."""
