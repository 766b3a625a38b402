"""The audit of the paper's proofs, and of this project's."""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, get_args

from checks.audit import run
from checks.audit.findings import Counterexample, Finding, Verdict
from restartlab.display.digits import rounded
from restartlab.display.names import listing
from restartlab.display.report import Block, Code, Result, Table

_DIGITS, _DIGITS_SHOWN = 12, 6
_MEANINGS = (
    "proved: by exact algebra, for all admissible parameters, in any dimension. assumed: a step of "
    "analysis, or a cited result. held: true in the one case tried. refuted: false in the case "
    "shown. undecided: neither a proof nor a counterexample was found."
)


@dataclass(frozen=True, repr=False)
class Audit(Result):
    """What ``audit`` returns."""

    _parts: Mapping[str, Sequence[Finding]]

    @property
    def findings(self) -> list[Finding]:
        """Each has ``name``, ``source``, ``statement``, ``verdict`` and ``expected``.

        A refuted one has a ``counterexample``, and a fault of the paper has a ``correction``.
        """
        return [finding for part in self._parts.values() for finding in part]

    @property
    def unexpected(self) -> list[Finding]:
        """The findings whose verdict is not the documented one."""
        return [finding for finding in self.findings if finding.verdict != finding.expected]

    def to_dict(self) -> dict[str, Any]:
        findings = [
            vars(finding) | {"counterexample": _document(finding.counterexample)}
            for finding in self.findings
        ]
        unexpected = [finding.name for finding in self.unexpected]
        return {"findings": findings, "counts": self._counts(), "unexpected": unexpected}

    def _counts(self) -> dict[str, int]:
        counts = Counter(finding.verdict for finding in self.findings)
        return {verdict: counts[verdict] for verdict in get_args(Verdict)}

    def _blocks(self) -> list[Block]:
        tables = [
            Table(title, ["step", "verdict", "statement"], [_row(finding) for finding in part])
            for title, part in self._parts.items()
        ]
        cases = [block for finding in self.findings for block in _case(finding)]
        counts = ", ".join(f"{count} {verdict}" for verdict, count in self._counts().items())
        surprises = "; ".join(f"{f.name} is {f.verdict}, not {f.expected}" for f in self.unexpected)
        closing = (
            f"Unexpected: {surprises}." if surprises else "Every verdict is the documented one."
        )
        return [*tables, *cases, _MEANINGS, f"{counts}.", closing]


def audit() -> Audit:
    """Go through the proofs of the paper and of this project's energy bounds, step by step.

    Algebra, integrals and signs are proved for all admissible parameters, in any dimension; steps
    of analysis are listed as assumed; the paper's false statements are refuted by counterexamples
    that are computed now. It takes a few seconds.
    """
    return Audit(run())


def _row(finding: Finding) -> list[str]:
    return [finding.name, finding.verdict, finding.statement]


def _case(finding: Finding) -> Iterator[Block]:
    if (case := finding.counterexample) is None:
        return
    figures = f": {listing(_figures(case, _DIGITS_SHOWN))}" if case.observed else ""
    yield f"{finding.name} fails at {listing(case.values)}{figures}."
    if command := _command(case):
        yield Code(command)


def _document(case: Counterexample | None) -> dict[str, Any] | None:
    if case is None:
        return None
    document: dict[str, Any] = {name: str(value) for name, value in case.values.items()}
    if case.eigenvalues:
        document |= {"eigenvalues": list(case.eigenvalues), "x0": list(case.x0)}
    return document | {"observed": _figures(case, _DIGITS), "command": _command(case)}


def _figures(case: Counterexample, digits: int) -> dict[str, str]:
    observed = case.observed.items()
    return {name: str(rounded(ball, digits)) for name, ball in observed if ball.is_finite()}


def _command(case: Counterexample) -> str | None:
    """What shows the leg, or else the constants. A point that breaks an identity has none."""
    if not case.observed:
        return None
    options = {name: str(value) for name, value in case.values.items()}
    if case.eigenvalues:
        del options["L"], options["mu"]
        lists = {"eigenvalues": case.eigenvalues, "x0": case.x0, "restarts": (1,)}
        command = "simulate"
        options |= {name: ",".join(map(str, numbers)) for name, numbers in lists.items()}
    else:
        command = "bounds"
        options["tau"] = "tau3"
    return " ".join(["restartlab", command, *(f"--{k} {value}" for k, value in options.items())])
