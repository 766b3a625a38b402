"""What ``check`` has found for one claim."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, Self

import mpmath

from checks.examples.case import Case
from checks.judging.claim import Assuming, Claim, Reading, State, Theorem
from checks.judging.conjecture import LEGS, Conjecture
from checks.judging.decreasing import Decreasing
from checks.search.coverage import Coverage, Ranges, spanning
from checks.search.tally import Found, Stage, Tally, Verdict
from restartlab.commands.check import wording
from restartlab.display import cases
from restartlab.display.blocks import Block, Cell, Table
from restartlab.display.decimals import approximate, counted, exact_text, finite_or_none
from restartlab.display.example import PlottableCase
from restartlab.display.report import Result
from restartlab.display.sections import draws_on_axes
from theory.isolation import isolated

if TYPE_CHECKING:
    from matplotlib.axes import Axes

LOOSE = 10
"""A bound that holds by this factor on every example is marked. It is a convention."""
_MOST_NAMED = 3
"""Of the claims with one verdict, in the first line of a report."""
_TITLES = {
    "paper": "The paper's statements",
    "project": "This project's statements",
    "user": "Your statements",
}
_FIGURES = ("verdict", "examples", "tightness", "safe if")


@dataclass(frozen=True, repr=False)
class ClaimResult(Result):
    """The outcome for one claim. It is true only if the claim held.

    Attributes
    ----------
    name, statement, hypotheses : str
        A user's claim has its text as its name.
    source : str
        paper, project or user.
    verdict : str
        held, refuted or undecided.
    examples : int
        How many met the hypotheses and were decided.
    searched : dict
        The same number for each family.
    unsettled : int
        How many could not be decided, even by the second method. Any at all rule out "held".
    outside : int
        On how many of those the curvature of your own function left [μ, L].
    closest : Case or None
        The example with the least margin.
    replay : str or None
        The command that runs ``closest`` again, unless the claim or φ exists in Python only.
    confirmed : str or None
        For a counterexample: the second method that has confirmed it.
    found_by : str or None
        For a counterexample, the stage of the search that found it: hypothesis, sampling, steering,
        worst_functions or past_the_edge.
    ranges : dict
        For each family, the least and the greatest alpha, beta, lam, L, mu, condition (L/μ) and
        damping (β√μ) among the decided examples. Where they matter, it also has the distance of the
        start from the minimiser, and the time or the k up to which a claim about all of them was
        tried.

    Examples
    --------
    >>> import restartlab as rl
    >>> claim = rl.check("T[k+1] >= T[k]", alpha=3, beta=0, lam=0, examples=50)[0]
    >>> print(claim.verdict, claim.leg >= 1, len(claim.counterexample.eigenvalues))
    refuted True 2
    """

    name: str
    statement: str
    hypotheses: str
    source: str
    verdict: Verdict
    examples: int
    searched: dict[str, int]
    unsettled: int
    outside: int
    closest: PlottableCase | None
    replay: str | None
    confirmed: str | None
    _reading: Reading
    _outside: Found | None
    """The first example on which the user's φ left [μ, L]."""
    _varying: Conjecture | None
    """The claim, if it is about all k or t: its picture shows them."""
    _tally: Tally

    @classmethod
    def _of(cls, claim: Claim, assumption: Claim | None, verdict: Verdict, tally: Tally) -> Self:
        case, reading, _ = tally.closest or (None, Reading(State.UNMET), None)
        claim = claim.claim if isinstance(claim, Assuming) else claim
        assumed = "" if assumption is None else assumption.statement
        hypotheses = "; ".join(filter(None, (claim.hypotheses, assumed)))
        return cls(
            claim.name, claim.statement, hypotheses, claim.source, verdict,
            tally.met, dict(tally.decided), tally.unsettled, tally.outside,
            PlottableCase.of(case) if case else None,
            _replay(claim, case) if case else None,
            _confirmation(case) if case and tally.refuted else None,
            reading, tally.first_outside,
            claim if isinstance(claim, Conjecture) and claim.variables else None,
            tally,
        )  # fmt: skip

    @property
    def tightness(self) -> float | None:
        """Observed over bound, at ``closest``: 1 is touching. ``None`` if there is no ratio."""
        ratio = self._ratio
        return None if ratio is None or not -1e308 < ratio < 1e308 else float(ratio)

    @property
    def safe_if(self) -> str | None:
        """The tightness at which the claim holds: "≥ 1", "≤ 1" or "= 1"."""
        return self._reading.safe_if

    @property
    def loose(self) -> bool:
        """It held by a factor of 10 or more everywhere, so a mistake in it could go unseen."""
        ratio = self._ratio
        return bool(self) and ratio is not None and ratio > 0 and not 1 / LOOSE < ratio < LOOSE

    @property
    def counterexample(self) -> PlottableCase | None:
        """Shrunk, and confirmed by a second method."""
        return self.closest if self.verdict is Verdict.REFUTED else None

    @property
    def found_by(self) -> Stage | None:
        """The stage of the search that found the counterexample."""
        return self._tally.closest.stage if self._tally.closest and self._tally.refuted else None

    @property
    def ranges(self) -> dict[str, Ranges]:
        """For each family, how far the decided examples reached."""
        return Coverage.joined(self._tally.coverage.values()).by_family

    @property
    def leg(self) -> int | None:
        """The first k at which a claim about all legs fails, or the one that comes closest."""
        return self._reading.at.k

    @property
    def time(self) -> float | None:
        """The t at which a claim about all times does; or at which a function rises."""
        return self._reading.at.t

    def __bool__(self) -> bool:
        return self.verdict is Verdict.HELD

    @isolated()
    @draws_on_axes
    def plot(self, ax: "Axes | None" = None) -> "Axes":
        """Draw the claim on its closest example.

        That is the function of ``decreasing`` along the leg, or the two sides of a statement over
        k or t. Any other claim has only its tightness to show.

        Examples
        --------
        >>> import restartlab as rl
        >>> rl.check(decreasing="F", examples=5)[0].plot().get_xlabel()
        'time t since the start of the leg'
        """
        from restartlab.commands.check import plot

        if self._varying is None or self.closest is None:
            title = wording.title_of_a_search(self.examples, self.ranges)
            return plot.plot_tightness([(self.name, self.verdict.value, self._ratio)], title, ax)
        if isinstance(self._varying, Decreasing):
            return plot.plot_course(self._varying, self.closest, self._reading, ax)
        return plot.plot_sides(self._varying, self.closest, self._reading, ax)

    @isolated()
    def to_dict(self) -> dict[str, Any]:
        where = {"leg": self.leg, "time": self.time, "replay": self.replay}
        closest = self.closest and cases.document(self.closest) | self._sides(10) | where
        outside = self._outside and self._outside.reading.outside
        return self._summary() | {
            "searched": self.searched,
            "ranges": ranges_document(self.ranges),
            "curvature_outside": outside
            and {"curvature": finite_or_none(outside.curvature), "x": [*outside.x]},
            "false_of_first_leg": self._first_leg and cases.document(self._first_leg.case),
            "counterexample": closest if self.counterexample else None,
            "closest": closest,
        }

    def _summary(self) -> dict[str, Any]:
        keys = ["name", "statement", "hypotheses", "source", "verdict", "examples", "unsettled"]
        keys += ["outside", "tightness", "safe_if", "loose", "confirmed"]
        words = {"verdict": self.verdict.value, "found_by": self.found_by and self.found_by.value}
        return {key: getattr(self, key) for key in keys} | words

    @property
    @isolated()
    def _ratio(self) -> mpmath.mpf | None:
        return self._reading.tightness

    @property
    def _first_leg(self) -> Found | None:
        """For a claim on later legs that is not refuted: an example whose first leg belies it."""
        return None if self.counterexample else self._tally.failure_on_first_leg

    def _sides(self, digits: int) -> dict[str, str | None]:
        return dict(zip(("observed", "bound"), wording.sides(self._reading, digits), strict=True))

    def _figures(self) -> list[Cell]:
        """Its cells under the headings ``_FIGURES``."""
        ratio = "" if self._ratio is None else approximate(self._ratio, 4, keep_off_one=True)
        tightness = [ratio + " loose" * self.loose, wording.SAFE_IF[self.safe_if]]
        return [self.verdict.value, str(self.examples), *tightness]

    def _row(self) -> list[Cell]:
        given = f", if {self.hypotheses}" if self.hypotheses else ""
        named = [self.name] if self.source != "user" else []
        return [*named, *self._figures(), self.statement + given]

    def _details(self, *, always: bool) -> Iterator[Block]:
        """Why it has its verdict. Unless ``always``, a claim that held has nothing to say."""
        if not self.counterexample:
            yield from self._obstacles()
        if self.closest and (always or self.counterexample):
            finder = f" {wording.finder(self.found_by, self._tally.run)}" if self.found_by else ""
            yield self._finding(self.closest) + finder
            yield from wording.replay(self.closest, self.replay)
        ranges = spanning(self.ranges.values())
        if "time" in ranges and not self.counterexample:
            yield f"{self.name}: {wording.time_covered(ranges, self._reading)}"
        if self and self._varying and "k" in ranges and ranges["k"][1] < self._varying.legs:
            yield f"{self.name}: no example counted past k = {ranges['k'][1]}."

    def _obstacles(self) -> Iterator[str]:
        """What has kept it from being held."""
        if self._outside and (point := self._outside.reading.outside):
            bounds = (exact_text(x) for x in (self._outside.case.mu, self._outside.case.L))
            place = ", ".join(f"{x:.6g}" for x in point.x[:6]) + ", …" * (len(point.x) > 6)
            value = f"{point.curvature:.8g}" if math.isfinite(point.curvature) else "not defined"
            yield (
                f"{self.name}: the curvature of your φ leaves [μ, L] = [{', '.join(bounds)}] "
                f"on {counted(self.outside, 'example{s}')}: it is {value} at x = ({place}). Such "
                "examples refute nothing. Widen [μ, L], or start nearer the minimiser (--radius)."
            )
        if unconfirmed := self._tally.unconfirmed:
            yield (
                f"{self.name} was false on {counted(unconfirmed, 'example{s}')}, but only by steps "
                "in bare doubles, which cannot be confirmed. Write it with arithmetic, math and "
                "NumPy, or as text."
            )
        if first := self._first_leg:
            observed, bound = wording.sides(first.reading, 7)
            yield (
                f"{self.name} is probably false. It would fail if later legs were like the first "
                f"at {wording.example(first.case)}: {observed} against {bound}. Every leg starts "
                "from rest, so they may be, but no such example could be built."
            )
        if close := self.unsettled - self.outside - unconfirmed:
            yield f"{self.name}: too close or too long to call on {counted(close, 'example{s}')}."

    def _finding(self, case: Case) -> str:
        """The closest example in a sentence."""
        rising = isinstance(self._varying, Decreasing)
        where = wording.example(case) + self._moment() + self._comparison()
        if self.counterexample:
            return f"{self.name} {'rises' if rising else 'fails'} at {where}, {self.confirmed}."
        if not self:
            return f"{self.name} came closest at {where}."
        over = f", over up to {self._varying.legs} legs" if self._varying and not rising else ""
        name = f'"{self.statement}"' if rising else self.name
        examples = wording.examples_of(self.searched)
        return f"{name} held on {examples}{over}. It came closest at {where}."

    def _moment(self) -> str:
        at = self._reading.at
        leg = "" if at.k is None else f", k = {at.k}"
        if at.just_after:
            return f"{leg}, just after t = 0"
        return leg if at.t is None else f"{leg}, t = {at.t:.7g}"

    def _comparison(self) -> str:
        observed, bound = wording.sides(self._reading, 7)
        if isinstance(self._varying, Decreasing):
            return f": its rate of change is {observed}"
        if self._reading.at.just_after:
            return f": both sides start at {bound}"
        return f": {observed} against {bound}" if observed and bound else ""

    def _blocks(self) -> list[Block]:
        return [
            headline([self]),
            *untried([self]),
            *self._details(always=True),
            *tables([self]),
            *wording.table_of_ranges([] if self.counterexample else [self._tally]),
            *unreviewed([self]),
        ]


def headline(claims: Sequence[ClaimResult]) -> str:
    """The answer, such as "Refuted: T >= 2*tau3. Held: the other 29 claims"."""
    parts = []
    for verdict in (Verdict.REFUTED, Verdict.UNDECIDED, Verdict.HELD):
        names = [claim.name for claim in claims if claim.verdict is verdict]
        if len(names) > _MOST_NAMED:
            which = "all" if len(names) == len(claims) else "the other" * (verdict is Verdict.HELD)
            names = [f"{which} {len(names)} claims".strip()]
        if names:
            parts.append(f"{verdict.value.capitalize()}: {'; '.join(names)}.")
    if any(claims):
        parts.append("That is evidence, not proof." if all(claims) else '"Held" is not a proof.')
    return " ".join(parts)


def untried(claims: Sequence[ClaimResult]) -> Iterator[str]:
    """One sentence for all the claims that had no example."""
    if names := [claim.name for claim in claims if not claim.examples and not claim.unsettled]:
        yield (
            f"{'; '.join(names)}: no example met the hypotheses with every term defined; pin or "
            "bound the parameters, or give more examples."
        )


def tables(claims: Sequence[ClaimResult]) -> Iterator[Table]:
    """One for each source."""
    for source, title in _TITLES.items():
        if rows := [claim._row() for claim in claims if claim.source == source]:
            header = ["claim", *_FIGURES, "statement"]
            yield Table(title, header[source == "user" :], rows)


def table_by_name(claims: Sequence[ClaimResult]) -> Iterator[Table]:
    """One line for each of these named claims, without its statement."""
    if rows := [[claim.name, claim.source, *claim._figures()] for claim in claims]:
        yield Table("", ["claim", "from", *_FIGURES], rows)


def unreviewed(claims: Sequence[ClaimResult]) -> Iterator[str]:
    if any(claim.source == "project" for claim in claims):
        yield "This project's statements are not peer reviewed."


def ranges_document(ranges: dict[str, Ranges]) -> dict[str, dict[str, list[float | None]]]:
    """For JSON, which has lists, and no infinity."""
    return {
        family: {name: [*map(finite_or_none, ends)] for name, ends in each.items()}
        for family, each in ranges.items()
    }


def _confirmation(case: Case) -> str:
    return f"confirmed {'in mpmath' if case.function.is_quadratic else 'by a second integrator'}"


def _replay(claim: Claim, case: Case) -> str | None:
    if case.given and not case.given.formula:
        return None
    if isinstance(claim, Theorem):
        strength = {"strengthen": repr(claim.strength)} if claim.strength != 1 else {}
        return cases.command(["check", claim.name], strength | cases.exact_fields(case))
    if not isinstance(claim, Conjecture):
        return None
    options = {"decreasing" if isinstance(claim, Decreasing) else "claim": claim.name}
    options |= {"assume": claim.where.name} if claim.where else {}
    options |= {"legs": str(claim.legs)} if claim.variables and claim.legs != LEGS else {}
    return cases.command(["check"], options | cases.exact_fields(case))
