"""What ``check`` has found for one claim."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, Self

import mpmath

from checks.examples.case import Case
from checks.families.function import families
from checks.judging.claim import Assuming, Claim, Reading, State, Theorem
from checks.judging.conjecture import LEGS, Conjecture
from checks.judging.decreasing import Decreasing
from checks.judging.predicate import Predicate
from checks.search.tally import Found, Tally, Verdict
from restartlab.display import cases
from restartlab.display.blocks import Block, Code, Table
from restartlab.display.decimals import approximate, counted, exact_text, finite_or_none
from restartlab.display.example import PlottableCase
from restartlab.display.report import Result
from restartlab.display.sections import draws_on_axes
from theory.isolation import isolated

if TYPE_CHECKING:
    from matplotlib.axes import Axes

LOOSE = 10
"""A bound that holds by this factor on every example is marked. It is a convention."""
_TITLES = {
    "paper": "The paper's statements",
    "project": "This project's statements (not peer reviewed)",
    "user": "Your statements",
}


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
        For a counterexample: what the second method has confirmed, and what not.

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
    _stray: Found | None
    _varying: Conjecture | None
    """The claim, if it is about all k or t: its picture shows them."""

    @classmethod
    def _of(cls, claim: Claim, assumption: Claim | None, verdict: Verdict, tally: Tally) -> Self:
        case, reading = tally.closest or (None, Reading(State.UNMET))
        claim = claim.claim if isinstance(claim, Assuming) else claim
        assumed = "" if assumption is None else assumption.statement
        hypotheses = "; ".join(filter(None, (claim.hypotheses, assumed)))
        return cls(
            claim.name, claim.statement, hypotheses, claim.source, verdict,
            tally.met, dict(tally.decided), tally.unsettled, tally.strays,
            PlottableCase.of(case) if case else None,
            _replay(claim, case) if case else None,
            _confirmation(claim, case, reading) if case and tally.refuted else None,
            reading, tally.stray,
            claim if isinstance(claim, Conjecture) and claim.variables else None,
        )  # fmt: skip

    @property
    def tightness(self) -> float | None:
        """Observed over bound, at ``closest``: 1 is touching. ``None`` if there is no ratio."""
        ratio = self._ratio
        return None if ratio is None or not -1e308 < ratio < 1e308 else float(ratio)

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
            return plot.plot_tightness([(self.name, self.verdict.value, self._ratio)], ax)
        if isinstance(self._varying, Decreasing):
            return plot.plot_course(self._varying, self.closest, self._reading, ax)
        return plot.plot_sides(self._varying, self.closest, self._reading, ax)

    @isolated()
    def to_dict(self) -> dict[str, Any]:
        where = {"leg": self.leg, "time": self.time, "replay": self.replay}
        closest = self.closest and cases.document(self.closest) | self._sides(10) | where
        stray = self._stray and self._stray.reading.outside
        return self._summary() | {
            "searched": self.searched,
            "curvature_outside": stray
            and {"curvature": finite_or_none(stray.curvature), "x": [*stray.x]},
            "counterexample": closest if self.counterexample else None,
            "closest": closest,
        }

    def _summary(self) -> dict[str, Any]:
        keys = ("name", "statement", "hypotheses", "source", "verdict", "examples", "unsettled")
        keys += ("outside", "tightness", "loose", "confirmed")  # type: ignore[assignment]
        return {key: getattr(self, key) for key in keys} | {"verdict": self.verdict.value}

    @property
    @isolated()
    def _ratio(self) -> mpmath.mpf | None:
        return self._reading.tightness

    def _sides(self, digits: int) -> dict[str, str | None]:
        sides = {"observed": self._reading.observed, "bound": self._reading.bound}
        return {key: None if x is None else approximate(x, digits) for key, x in sides.items()}

    def _row(self) -> list[str]:
        ratio = "" if self._ratio is None else approximate(self._ratio, 4, keep_off_one=True)
        given = f", if {self.hypotheses}" if self.hypotheses else ""
        named = [self.name] if self.source != "user" else []
        numbers = [self.verdict.value, str(self.examples), ratio + " loose" * self.loose]
        return [*named, *numbers, self.statement + given]

    def _details(self, *, always: bool, complete: bool = True) -> Iterator[Block]:
        if self._stray and (stray := self._stray.reading.outside):
            bounds = (exact_text(x) for x in (self._stray.case.mu, self._stray.case.L))
            place = ", ".join(f"{x:.6g}" for x in stray.x[:6]) + ", …" * (len(stray.x) > 6)
            value = f"{stray.curvature:.8g}" if math.isfinite(stray.curvature) else "not defined"
            yield (
                f"{self.name}: the curvature of your φ leaves [μ, L] = [{', '.join(bounds)}] "
                f"on {counted(self.outside, 'example{s}')}: it is {value} at x = ({place}). Such "
                "examples refute nothing. Widen [μ, L], or start nearer the minimiser (--radius)."
            )
        if (close := self.unsettled - self.outside) and not self.counterexample:
            yield f"{self.name}: too close or too long to call on {counted(close, 'example{s}')}."
        if complete and not self.examples and not self.unsettled:
            yield (
                f"{self.name}: no example met the hypotheses with every term defined; pin or bound "
                "the parameters, or give more examples."
            )
        if self.closest and (always or self.counterexample):
            yield self._finding(self.closest)
            yield from [Code(self.replay)] if self.replay else []

    def _finding(self, case: Case) -> str:
        observed, bound = self._sides(7).values()
        at, rising = self._reading.at, isinstance(self._varying, Decreasing)
        moment = f", k = {at.k}" * (at.k is not None)
        moment += (
            ", just after t = 0" if at.just_after else "" if at.t is None else f", t = {at.t:.7g}"
        )
        sides = f": {observed} against {bound}" if observed and bound else ""
        if rising:
            sides = f": its rate of change is {observed}"
        elif at.just_after:
            sides = f": both sides start at {bound}"
        where = f"{cases.sentence(case)}{moment}{sides}"
        if self.counterexample:
            return f"{self.name} {'rises' if rising else 'fails'} at {where}, {self.confirmed}."
        if not self:
            return f"{self.name} came closest at {where}."
        over = f", over up to {self._varying.legs} legs" if self._varying and not rising else ""
        name = f'"{self.statement}"' if rising else self.name
        return f"{name} held on {examples_of(self.searched)}{over}. It came closest at {where}."

    def _blocks(self) -> list[Block]:
        return [*tables([self]), *self._details(always=True)]


def tables(claims: Sequence[ClaimResult]) -> Iterator[Table]:
    """One for each source."""
    for source, title in _TITLES.items():
        if rows := [claim._row() for claim in claims if claim.source == source]:
            header = ["claim", "verdict", "examples", "tightness", "statement"]
            yield Table(title, header[source == "user" :], rows)


def examples_of(counts: Mapping[str, int]) -> str:
    """Such as "120 quadratics and 1 spike"."""
    *others, last = [
        counted(counts[name], families()[name].noun)
        for name in sorted(counts, key=lambda name: (not families()[name].is_quadratic, name))
    ] or ["no example"]
    return f"{', '.join(others)} and {last}" if others else last


def _confirmation(claim: Claim, case: Case, reading: Reading) -> str:
    how = "in mpmath" if case.function.is_quadratic else "by a second integrator"
    if not isinstance(claim, Predicate):
        return f"confirmed {how}"
    if reading.in_doubles:
        return f"by its own arithmetic in doubles, which is not confirmed; its inputs are, {how}"
    return f"confirmed {how} for its inputs and their comparisons, not for steps in bare doubles"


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
