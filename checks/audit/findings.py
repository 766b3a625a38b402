"""The steps of a proof, and what the audit finds about each."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Literal, NamedTuple

import sympy as sp
from flint import arb

from checks.audit.prover.claims import Claims, decide, within
from checks.audit.prover.regions import EVERYWHERE, Region

Verdict = Literal["proved", "assumed", "held", "refuted", "undecided"]
Source = Literal["paper", "project"]


@dataclass(frozen=True)
class Counterexample:
    values: Mapping[str, sp.Expr]
    """The exact value of each symbol."""
    observed: Mapping[str, arb] = field(default_factory=dict)
    """The figures that contradict the statement."""
    eigenvalues: tuple[int, ...] = ()
    """Of the quadratic whose first leg shows the fault, if it takes a trajectory to show it."""
    x0: tuple[int, ...] = ()


@dataclass(frozen=True)
class Finding:
    name: str
    source: Source
    """Whose statement it is: the paper's, or this project's and not peer reviewed."""
    statement: str
    verdict: Verdict
    expected: Verdict
    """The verdict that the documentation gives."""
    counterexample: Counterexample | None = None
    correction: str | None = None


class Inference(NamedTuple):
    """Without claims, a step of analysis that the audit takes on trust."""

    name: str
    statement: str
    claims: Claims

    def judge(self, source: Source) -> Finding:
        if not self.claims:
            return Finding(self.name, source, self.statement, "assumed", "assumed")
        verdict: Verdict = "proved"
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
