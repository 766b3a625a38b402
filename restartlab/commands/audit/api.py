"""The audit of the paper's proofs, and of this project's."""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, Self, get_args

from flint import arb

from checks.audit.findings import Counterexample, Finding, StepVerdict
from checks.audit.run import run
from restartlab.display.blocks import BLANK
from restartlab.display.cases import command
from restartlab.display.digits import rounded
from restartlab.display.frame import frame
from restartlab.display.names import listing
from restartlab.display.report import Block, Cell, Code, Result, Table
from theory.isolation import isolated

_DIGITS, _DIGITS_SHOWN = 12, 6
_MEANINGS = (
    "proved: by exact algebra, for all admissible parameters, in any dimension. assumed: a step of "
    "analysis, or a cited result. held: true in the cases tried. refuted: false in the case "
    "shown. undecided: neither a proof nor a counterexample was found."
)
_UNREVIEWED = "This project's results are not peer reviewed."


@dataclass(frozen=True, repr=False)
class Audit(Result):
    """What ``audit`` returns: a finding for each step.

    Attributes
    ----------
    findings : list of Finding
        Each has a ``name``, a ``statement``, its ``source`` (``"paper"`` or ``"project"``), the
        ``verdict`` and the ``expected`` one. A finding about the paper also has a ``kind``
        (``"error"``, ``"gap"``, ``"slip"`` or ``"sharpening"``), a ``correction``, and the case
        that shows it as ``counterexample``.
    unexpected : list of Finding
        Those whose verdict is not the documented one.

    Examples
    --------
    >>> import restartlab as rl
    >>> gap = next(each for each in rl.audit().findings if each.kind == "gap")
    >>> gap.correction
    'The proof is complete if β > 0, or if p = 0.'
    """

    _parts: Mapping[str, Sequence[Finding]]
    _full: bool = False

    @property
    def findings(self) -> list[Finding]:
        """All of them, in the order of the report."""
        return [finding for part in self._parts.values() for finding in part]

    @property
    def unexpected(self) -> list[Finding]:
        """The findings whose verdict is not the documented one."""
        return [finding for finding in self.findings if finding.verdict != finding.expected]

    def in_full(self) -> Self:
        """The same audit, whose report lists every step and replays each counterexample.

        Returns
        -------
        Audit
        """
        return replace(self, _full=True)

    @isolated()
    def to_dict(self) -> dict[str, Any]:
        """The document that ``--format json`` prints.

        Returns
        -------
        dict
            The ``findings``, the ``counts`` of their verdicts, and the names of the ``unexpected``.
        """
        findings = [
            vars(finding) | {"counterexample": _document(finding.counterexample)}
            for finding in self.findings
        ]
        unexpected = [finding.name for finding in self.unexpected]
        return {"findings": findings, "counts": self._counts(), "unexpected": unexpected}

    def to_frame(self) -> Any:
        """The findings as a table. Needs pandas.

        Returns
        -------
        pandas.DataFrame
            A row for each finding, with its attributes as columns. ``part`` is the title that it
            stands under, and the ``command`` that replays a counterexample stands in for that.

        Examples
        --------
        >>> import restartlab as rl
        >>> rl.audit().to_frame().query("kind == 'slip'").name.tolist()
        ['erratum.range_of_lambda', 'erratum.case_of_example']
        """
        return frame(
            [
                {key: value for key, value in vars(finding).items() if key != "counterexample"}
                | {"part": title, "command": _command(finding.counterexample)}
                for title, part in self._parts.items()
                for finding in part
            ]
        )

    def _counts(self) -> dict[str, int]:
        counts = Counter(finding.verdict for finding in self.findings)
        return {verdict: counts[verdict] for verdict in get_args(StepVerdict)}

    def _blocks(self) -> list[Block]:
        counts = ", ".join(f"{count} {verdict}" for verdict, count in self._counts().items())
        surprises = "; ".join(f"{f.name} is {f.verdict}, not {f.expected}" for f in self.unexpected)
        answer = (
            f"Unexpected: {surprises}." if surprises else "Every verdict is the documented one."
        )
        if self._full:
            steps = [block for title, part in self._parts.items() for block in _part(title, part)]
            return [answer, f"{counts}.", *steps, f"{_MEANINGS} {_UNREVIEWED}"]
        failures = list(_part("", self.unexpected)) if surprises else []
        closing = f"{_MEANINGS} {_UNREVIEWED} --full, or .in_full(), lists every step."
        return [answer, *failures, self._about_the_paper(), self._tally(), closing]

    def _about_the_paper(self) -> Table:
        rows = [[f.kind, f.name, f.verdict] for f in self.findings if f.kind]
        return Table("", ["in the paper", "step", "verdict"], rows)

    def _tally(self) -> Table:
        """How many steps have each verdict, in each part but those of the table above."""
        counts = {
            title: Counter[str](finding.verdict for finding in part)
            for title, part in self._parts.items()
            if not any(finding.kind for finding in part)
        }
        given = set().union(*counts.values())
        shown = [verdict for verdict in get_args(StepVerdict) if verdict in given]
        rows: list[list[Cell]] = [
            [title, *(str(row[verdict]) if row[verdict] else BLANK for verdict in shown)]
            for title, row in counts.items()
        ]
        return Table("", ["steps", *shown], rows)


@isolated()
def audit() -> Audit:
    """Go through the proofs of the paper and of this project, step by step.

    Algebra, integrals and signs are proved for all admissible parameters, in any dimension. Steps
    of analysis are listed as assumed. Every constant of ``bounds`` is evaluated and held against
    its statement, and the paper's errors, gaps and slips are shown on examples. It takes some
    seconds.

    Returns
    -------
    Audit
        It has no ``unexpected`` finding unless this installation is at fault.

    Examples
    --------
    >>> import restartlab as rl
    >>> report = rl.audit()
    >>> report.unexpected
    []
    >>> [finding.name for finding in report.findings if finding.verdict == "refuted"]
    ['erratum.bound_on_T', 'erratum.Q_at_infimum', 'erratum.missing_reset']
    """
    return Audit(run())


def _part(title: str, findings: Sequence[Finding]) -> Iterator[Block]:
    rows = [[finding.name, finding.verdict, finding.statement] for finding in findings]
    yield Table(title, ["step", "verdict", "statement"], rows)
    for finding in findings:
        if (case := finding.counterexample) is None:
            continue
        verb = "fails" if finding.verdict == "refuted" else "shows"
        figures = f": {listing(_figures(case, _DIGITS_SHOWN))}" if case.observed else ""
        yield f"{finding.name} {verb} at {listing(case.values)}{figures}."
        if replay := _command(case):
            yield Code(replay)


def _document(case: Counterexample | None) -> dict[str, Any] | None:
    if case is None:
        return None
    document: dict[str, Any] = {name: str(value) for name, value in case.values.items()}
    if case.eigenvalues:
        document |= {"eigenvalues": list(case.eigenvalues), "x0": list(case.x0)}
    return document | {"observed": _figures(case, _DIGITS), "command": _command(case)}


def _figures(case: Counterexample, digits: int) -> dict[str, str]:
    return {name: str(rounded(arb(x), digits)) for name, x in case.observed.items()}


def _command(case: Counterexample | None) -> str | None:
    if case is None or case.replay is None:
        return None
    if case.replay == "reproduce":
        return "restartlab reproduce table2 --draws 2"
    options = {name: str(value) for name, value in {**case.values, **case.free_times}.items()}
    if case.replay == "simulate":
        del options["L"], options["mu"]
        lists = {"eigenvalues": case.eigenvalues, "x0": case.x0, "restarts": (1,)}
        options |= {name: ",".join(map(str, numbers)) for name, numbers in lists.items()}
    return command([case.replay], options)
