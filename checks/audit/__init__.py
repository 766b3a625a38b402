"""The proofs of the paper and of this project's bounds, step by step.

``parts`` declares the steps, ``prover`` decides them, and ``counterexamples`` refutes the paper's
false statements. ``docs/errata.md`` says what each verdict means.
"""

from collections.abc import Callable, Iterator
from typing import NamedTuple

from checks.audit import errata
from checks.audit.findings import Finding, Inference, Source
from checks.audit.parts import (
    corrections,
    energy_bounds,
    evaluator,
    lower_bound,
    solutions,
    upper_bound,
)


class Part(NamedTuple):
    title: str
    source: Source
    steps: Callable[[], Iterator[Inference]]


PARTS = (
    Part("The paper: solutions and restarts (Sections 2 and 3)", "paper", solutions.steps),
    Part("The paper: the lower bound (Section 4)", "paper", lower_bound.steps),
    Part("The paper: upper bound and decrease (Sections 5 and 6)", "paper", upper_bound.steps),
    Part("This project: corrections to the paper", "project", corrections.steps),
    Part("This project: energy bounds, not peer reviewed", "project", energy_bounds.steps),
    Part("This project: roots and best values in bounds", "project", evaluator.steps),
)


def run() -> dict[str, list[Finding]]:
    """The findings, under the title of their part."""
    found = {title: [step.judge(source) for step in steps()] for title, source, steps in PARTS}
    title = "The paper's false statements, each with this project's correction"
    return found | {title: list(errata.findings())}
