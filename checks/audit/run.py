"""The parts of the audit, in the order of its report."""

from collections.abc import Callable, Iterator
from functools import partial
from itertools import chain

from checks.audit import controls, errata, simulator
from checks.audit.findings import Finding, Inference
from checks.audit.parts import (
    certificate,
    corrections,
    energy_bounds,
    evaluator,
    least_time,
    lower_bound,
    no_bound,
    solutions,
    upper_bound,
)
from checks.audit.values import exactness, judge
from theory.families import Source

PROOFS: dict[str, tuple[Source, Callable[[], Iterator[Inference]]]] = {
    "The paper: solutions and restarts (Sections 2 and 3)": ("paper", solutions.steps),
    "The paper: the lower bound (Section 4)": ("paper", lower_bound.steps),
    "The paper: upper bound and decrease (Sections 5 and 6)": ("paper", upper_bound.steps),
    "This project: corrections to the paper": ("project", corrections.steps),
    "This project: energy bounds": ("project", energy_bounds.steps),
    "This project: the least restart time": ("project", least_time.steps),
    "This project: no bound for function value restarts": ("project", no_bound.steps),
    "This project: the checker of certificates": ("project", certificate.steps),
    "This project: roots and best values in bounds": ("project", evaluator.steps),
}
_EXAMPLES: dict[str, Callable[[], Iterator[Finding]]] = {
    "This project: controls of the prover": controls.findings,
    "This project: the constants as they are evaluated": lambda: chain(
        judge.findings(), exactness.findings()
    ),
    "This project: the simulator's engines": simulator.findings,
    "Errors of the paper: false as stated": partial(errata.findings, "error"),
    "A gap in the paper: a case that a proof leaves out": partial(errata.findings, "gap"),
    "Slips of the paper: the meaning is clear, and right": partial(errata.findings, "slip"),
    "A sharpening: no fault of the paper": partial(errata.findings, "sharpening"),
}


def run() -> dict[str, list[Finding]]:
    """The findings, under the title of their part."""
    proofs = {
        title: [s.judge(source) for s in steps()] for title, (source, steps) in PROOFS.items()
    }
    return proofs | {title: list(findings()) for title, findings in _EXAMPLES.items()}
