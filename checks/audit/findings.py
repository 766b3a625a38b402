"""The steps of a proof, and what the audit finds about each."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Literal, NamedTuple, Self

import sympy as sp

from checks.audit.prover.claims import Claims, decide, within
from checks.audit.prover.regions import EVERYWHERE, Region
from theory.arithmetic import Number
from theory.families import Source
from theory.setting import Setting

StepVerdict = Literal["proved", "assumed", "held", "refuted", "undecided"]
Kind = Literal["error", "gap", "slip", "sharpening"]


@dataclass(frozen=True)
class Counterexample:
    """The case that refutes a statement, or that shows a gap or a slip."""

    values: Mapping[str, sp.Expr]
    """The exact value of each symbol."""
    observed: Mapping[str, Number] = field(default_factory=dict)
    """The figures that show it, as mpmath's numbers."""
    replay: Literal["simulate", "bounds", "reproduce"] | None = None
    """The command that computes them. A point that breaks an identity has none."""
    eigenvalues: tuple[int, ...] = ()
    """For ``simulate``: of the quadratic whose first leg shows it."""
    x0: tuple[int, ...] = ()
    free_times: Mapping[str, sp.Expr] = field(default_factory=dict)
    """For ``bounds``: τ and t0, where they are given."""

    @classmethod
    def in_constants(cls, setting: Setting, observed: Mapping[str, Number]) -> Self:
        times = {"tau": setting.tau, "t0": setting.t0}
        given = {name: time for name, time in times.items() if time is not None}
        return cls(setting.parameters, observed, "bounds", free_times=given)


@dataclass(frozen=True)
class Finding:
    """One line of the audit."""

    name: str
    source: Source
    """Whose statement it is: the paper's, or this project's."""
    statement: str
    verdict: StepVerdict
    expected: StepVerdict
    """The verdict that the documentation gives."""
    counterexample: Counterexample | None = None
    correction: str | None = None
    kind: Kind | None = None
    """Of a finding about the paper. Only an error is false as its authors state it."""


class Inference(NamedTuple):
    """Without claims, a step of analysis that the audit takes on trust."""

    name: str
    statement: str
    claims: Claims

    def judge(self, source: Source) -> Finding:
        if not self.claims:
            return Finding(self.name, source, self.statement, "assumed", "assumed")
        verdict: StepVerdict = "proved"
        for decision in map(decide, self.claims):
            if decision.point is not None:
                found = Counterexample({str(x): value for x, value in decision.point.items()})
                return Finding(self.name, source, self.statement, "refuted", "proved", found)
            if decision.verdict != "proved":
                verdict = "undecided"
        return Finding(self.name, source, self.statement, verdict, "proved")


def prove(name: str, statement: str, *groups: Claims, on: Region = EVERYWHERE) -> Inference:
    """A step whose claims all hold where ``on`` does."""
    if not (groups and all(groups)):
        raise ValueError(f"{name} has an empty list of claims, which cannot fail")
    return Inference(name, statement, within(on, *groups))


def assume(name: str, statement: str) -> Inference:
    return Inference(name, statement, [])
