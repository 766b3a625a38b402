"""What ``check`` returns."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, Self

import mpmath

from checks.examples.case import Case
from checks.judging.claim import Claim, Reading, Theorem
from checks.judging.predicate import Predicate
from checks.search.tally import Tally, Verdict
from restartlab.display import cases
from restartlab.display.report import Block, Code, Result, Table

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_LOOSE = 10
_TITLES = {
    "paper": "The paper's statements",
    "project": "This project's statements (not peer reviewed)",
    "user": "Your statements",
}


@dataclass(frozen=True, repr=False)
class ClaimResult(Result):
    """The outcome for one claim. It is true only if the claim held."""

    name: str
    statement: str
    hypotheses: str
    source: str
    """paper, project or user."""
    verdict: Verdict
    examples: int
    """How many met the hypotheses and were decided."""
    unsettled: int
    """How many could not be decided, even at higher precision. Any at all rule out "held"."""
    closest: Case | None
    """The example with the least margin."""
    replay: str | None
    """The command that runs ``closest`` again; ``None`` for a predicate."""
    _reading: Reading | None

    @classmethod
    def _of(cls, claim: Claim, assumption: Claim | None, verdict: Verdict, tally: Tally) -> Self:
        case, reading = tally.closest or (None, None)
        assumed = "" if assumption is None else assumption.statement
        hypotheses = "; ".join(filter(None, (claim.hypotheses, assumed)))
        return cls(
            claim.name, claim.statement, hypotheses, claim.source, verdict,
            tally.met, tally.unsettled, case, _replay(claim, case), reading,
        )  # fmt: skip

    @property
    def tightness(self) -> float | None:
        """Observed over bound, at ``closest``: 1 is touching. ``None`` if there is no ratio."""
        ratio = self._ratio
        return None if ratio is None or not abs(ratio) < 1e308 else float(ratio)

    @property
    def loose(self) -> bool:
        """It held by a factor of 10 or more everywhere, so a mistake in it could go unseen."""
        ratio = self._ratio
        return bool(self) and ratio is not None and ratio > 0 and not 1 / _LOOSE < ratio < _LOOSE

    @property
    def counterexample(self) -> Case | None:
        """Shrunk, and confirmed at higher precision."""
        return self.closest if self.verdict is Verdict.REFUTED else None

    def __bool__(self) -> bool:
        return self.verdict is Verdict.HELD

    def to_dict(self) -> dict[str, Any]:
        closest = self.closest and cases.document(self.closest) | self._sides(10) | {
            "replay": self.replay
        }
        return {
            "name": self.name,
            "statement": self.statement,
            "hypotheses": self.hypotheses,
            "source": self.source,
            "verdict": self.verdict.value,
            "examples": self.examples,
            "unsettled": self.unsettled,
            "tightness": self.tightness,
            "loose": self.loose,
            "counterexample": closest if self.counterexample else None,
            "closest": closest,
        }

    @property
    def _ratio(self) -> mpmath.mpf | None:
        return None if self._reading is None else self._reading.tightness

    def _sides(self, digits: int) -> dict[str, str | None]:
        reading = self._reading
        sides = (None, None) if reading is None else (reading.observed, reading.bound)
        texts = (None if side is None else _number(side, digits) for side in sides)
        return dict(zip(("observed", "bound"), texts, strict=True))

    def _row(self) -> list[str]:
        ratio = "" if self._ratio is None else _number(self._ratio, 4, keep_off_one=True)
        given = f", if {self.hypotheses}" if self.hypotheses else ""
        named = [self.name] if self.source != "user" else []
        numbers = [self.verdict.value, str(self.examples), ratio + " loose" * self.loose]
        return [*named, *numbers, self.statement + given]

    def _details(self, *, always: bool, complete: bool = True) -> Iterator[Block]:
        if self.unsettled and not self.counterexample:
            yield f"{self.name}: too close or too long to call on {_examples(self.unsettled)}."
        if complete and not self.examples and not self.unsettled:
            yield (
                f"{self.name}: no example met the hypotheses with every term defined; pin or bound "
                "the parameters, or give more examples."
            )
        if self.closest and (always or self.counterexample):
            observed, bound = self._sides(7).values()
            sides = f": {observed} against {bound}" if observed and bound else ""
            where = cases.sentence(self.closest)
            if self.counterexample:
                how = "in mpmath" if self.closest.family == "quadratic" else "at a finer tolerance"
                yield f"{self.name} fails at {where}{sides}, confirmed {how}."
            else:
                yield f"{self.name} came closest at {where}{sides}."
            yield from [Code(self.replay)] if self.replay else []

    def _blocks(self) -> list[Block]:
        return [*_tables([self]), *self._details(always=True)]


@dataclass(frozen=True, repr=False)
class Check(Result):
    """It is true only if every claim held. ``result[name]`` is one claim's outcome."""

    claims: list[ClaimResult]
    family: str
    examples: int
    """How many examples were run, whether or not they met a claim's hypotheses."""
    seed: int
    incomplete: str | None
    """Why the run stopped short, if it did. Then no claim is "held"."""

    @property
    def verdict(self) -> Verdict:
        """The worst of the claims'."""
        verdicts = {claim.verdict for claim in self.claims}
        return next(v for v in (Verdict.REFUTED, Verdict.UNDECIDED, Verdict.HELD) if v in verdicts)

    @property
    def counterexample(self) -> Case | None:
        """That of the first refuted claim."""
        return next(filter(None, (claim.counterexample for claim in self.claims)), None)

    def __bool__(self) -> bool:
        return all(self.claims)

    def __getitem__(self, key: str | int) -> ClaimResult:
        return self.claims[key] if isinstance(key, int) else {c.name: c for c in self.claims}[key]

    def plot(self, ax: "Axes | None" = None) -> "Axes":
        """Each claim's tightness, on a logarithmic axis."""
        from restartlab.commands.check.plot import plot_tightness

        return plot_tightness([(c.name, c.verdict.value, c._ratio) for c in self.claims], ax)

    def to_dict(self) -> dict[str, Any]:
        claims = [claim.to_dict() for claim in self.claims]
        return {**vars(self), "claims": claims, "verdict": self.verdict.value}

    def _blocks(self) -> list[Block]:
        few = len(self.claims) <= 3
        details = [
            block
            for claim in self.claims
            for block in claim._details(always=few, complete=not self.incomplete)
        ]
        counts = Counter(claim.verdict.value for claim in self.claims)
        summary = ", ".join(f"{count} {verdict}" for verdict, count in counts.items())
        notes = [
            f"{summary}, on {_examples(self.examples)} "
            f"(family {self.family}, seed {self.seed}). "
            "Tightness is observed over bound at the closest example: 1 is touching."
            + ' "held" is evidence, not proof.'
            * any(self.claims)
        ]
        if any(claim.loose for claim in self.claims):
            notes.append(
                f"A loose bound would have held if it were {_LOOSE} times stronger, so these "
                "examples could not show a mistake of that size in it."
            )
        if self.incomplete:
            notes.append(f"Incomplete: {self.incomplete}.")
        return [*_tables(self.claims), *details, *notes]


def _examples(count: int) -> str:
    return f"{count} example{'s' * (count != 1)}"


def _tables(claims: list[ClaimResult]) -> Iterator[Table]:
    for source, title in _TITLES.items():
        if rows := [claim._row() for claim in claims if claim.source == source]:
            header = ["claim", "verdict", "examples", "tightness", "statement"]
            yield Table(title, header[source == "user" :], rows)


def _replay(claim: Claim, case: Case | None) -> str | None:
    if case is None or isinstance(claim, Predicate):
        return None
    if not isinstance(claim, Theorem):
        return cases.command(["check"], {"claim": claim.name} | cases.exact_fields(case))
    strength = {"strengthen": repr(claim.strength)} if claim.strength != 1 else {}
    return cases.command(["check", claim.name], strength | cases.exact_fields(case))


def _number(x: Any, digits: int, *, keep_off_one: bool = False) -> str:
    """Without trailing zeros. ``keep_off_one`` adds digits, up to 8, to show the side of 1."""
    if abs(x) > mpmath.ldexp(1, 2**3000):
        return "infinity"
    while keep_off_one and digits < 8 and x != 1 and abs(x - 1) < 10.0 ** (1 - digits):
        digits += 1
    text = mpmath.nstr(mpmath.mpf(x), digits, min_fixed=-4, max_fixed=6)
    return str(text.replace(".0e", "e").removesuffix(".0"))
