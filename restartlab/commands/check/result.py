"""What ``check`` returns."""

import math
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from checks.families.quadratic import QuadraticFunction
from checks.judging.decreasing import Decreasing
from checks.search.coverage import Coverage, Ranges
from checks.search.tally import Verdict
from numerics.parameters import Doubles
from restartlab.commands.check.outcome import (
    LOOSE,
    ClaimResult,
    headline,
    ranges_document,
    table_by_name,
    tables,
    unreviewed,
    untried,
)
from restartlab.commands.check.wording import examples_of, table_of_ranges, title_of_a_search
from restartlab.display.blocks import Block
from restartlab.display.example import PlottableCase
from restartlab.display.frame import frame
from restartlab.display.report import Result
from restartlab.display.sections import draws_on_axes
from theory.isolation import isolated

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_FEW = 3
"""A report on so few claims has space for the statement and the closest example of each."""


@dataclass(frozen=True, repr=False)
class Check(Result):
    """The verdicts of a check. It is true only if every claim held.

    ``result[name]`` or ``result[0]`` is the outcome for one claim.

    Attributes
    ----------
    claims : list of ClaimResult
        In the order in which they were given.
    family : str
        As it was asked for; "given" for a function of your own.
    examples : int
        How many were run, whether or not they met a claim's hypotheses.
    seed : int
    incomplete : str or None
        Why the run stopped short, if it did. Then no claim is "held".
    searched : dict
        How many of the examples each family had.

    Examples
    --------
    >>> import restartlab as rl
    >>> result = rl.check("T >= tau3", "T >= 2*tau3", beta=0, lam=0, examples=30)
    >>> bool(result), bool(result["T >= tau3"]), result.searched
    (False, True, {'quadratic': 30})
    """

    claims: list[ClaimResult]
    family: str
    examples: int
    seed: int
    incomplete: str | None
    searched: dict[str, int]

    @property
    def verdict(self) -> Verdict:
        """The worst of the claims'."""
        verdicts = {claim.verdict for claim in self.claims}
        return next(v for v in (Verdict.REFUTED, Verdict.UNDECIDED, Verdict.HELD) if v in verdicts)

    @property
    def counterexample(self) -> PlottableCase | None:
        """That of the first refuted claim."""
        return next(filter(None, (claim.counterexample for claim in self.claims)), None)

    @property
    def ranges(self) -> dict[str, Ranges]:
        """For each family, how far the examples reached that were decided for any claim."""
        return Coverage.joined(Coverage(claim.ranges) for claim in self.claims).by_family

    def __bool__(self) -> bool:
        return all(self.claims)

    def __getitem__(self, key: str | int) -> ClaimResult:
        return self.claims[key] if isinstance(key, int) else {c.name: c for c in self.claims}[key]

    @isolated()
    @draws_on_axes
    def plot(self, ax: "Axes | None" = None) -> "Axes":
        """Draw each claim's tightness, on a logarithmic axis.

        A lone claim, or else the first function of ``decreasing`` that rises, is drawn as its own
        ``plot`` draws it.

        Examples
        --------
        >>> import restartlab as rl
        >>> rl.check("T_lower", "lemma2", examples=5).plot().get_ylabel()
        'claim'
        """
        from restartlab.commands.check.plot import plot_tightness

        rising = [c for c in self.claims if c.counterexample and isinstance(c._varying, Decreasing)]
        if rising or len(self.claims) == 1:
            return (rising or self.claims)[0].plot(ax)
        rows = [(claim.name, claim.verdict.value, claim._ratio) for claim in self.claims]
        return plot_tightness(rows, title_of_a_search(self.examples, self.ranges), ax)

    def to_dict(self) -> dict[str, Any]:
        claims = [claim.to_dict() for claim in self.claims]
        found = {"verdict": self.verdict.value, "ranges": ranges_document(self.ranges)}
        return {**vars(self), "claims": claims} | found

    def to_frame(self) -> Any:
        """A row for each claim, with its verdict and its closest example. It needs pandas.

        Returns
        -------
        pandas.DataFrame
            A number that a claim does not have is NaN.

        Examples
        --------
        >>> import restartlab as rl
        >>> rl.check("T_lower", alpha=3, examples=5).to_frame()[["name", "verdict", "alpha"]]
              name verdict  alpha
        0  T_lower    held    3.0
        """
        return frame([_record(claim) for claim in self.claims])

    def _blocks(self) -> list[Block]:
        return self._report(self.claims, tables(self.claims))

    def _screen(self) -> list[Block]:
        """Of many counterexamples, only the first. Of many named claims, only the names."""
        refuted = [claim for claim in self.claims if claim.counterexample]
        left_out = refuted[1:] if len(refuted) > _FEW else []
        explained = [claim for claim in self.claims if claim not in left_out]
        named = [claim for claim in self.claims if claim.source != "user"]
        by_name = [claim for claim in named if not claim.counterexample or claim in left_out]
        if len(by_name) <= _FEW and not left_out:
            return self._blocks()
        stated = [claim for claim in self.claims if claim not in by_name]
        hint = "--full, or .in_full(), has every statement and counterexample."
        return self._report(explained, [*tables(stated), *table_by_name(by_name)], hint)

    def _report(
        self, explained: Iterable[ClaimResult], verdicts: Iterable[Block], *more_notes: str
    ) -> list[Block]:
        """The answer, the examples behind it, the tables, and last how to read them."""
        few = len(self.claims) <= _FEW
        details = [
            block
            for claim in sorted(explained, key=lambda claim: claim.counterexample is None)
            for block in claim._details(always=few)
        ]
        lacking = [f"Incomplete: {self.incomplete}."] if self.incomplete else untried(self.claims)
        # A refuted claim needs no ranges: it has its counterexample.
        ranges = table_of_ranges(claim._tally for claim in self.claims if not claim.counterexample)
        notes = " ".join([*self._notes(), *unreviewed(self.claims), *more_notes])
        return [headline(self.claims), *lacking, *details, *verdicts, *ranges, notes]

    def _notes(self) -> Iterator[str]:
        if len(self.claims) == 1 and self.claims[0]:  # Its own sentence has listed the families.
            yield f"The seed was {self.seed}."
        else:
            yield f"The seed {self.seed} gave {examples_of(self.searched)}."
        if any(claim._ratio is not None for claim in self.claims):
            yield "Tightness is observed over bound at the closest example: 1 is touching."
        if any(claim.loose for claim in self.claims):
            yield f"In a loose bound, the examples could not show a mistake by a factor of {LOOSE}."
        yours_held = any(claim for claim in self.claims if claim.source == "user")
        if yours_held and self.family == QuadraticFunction.name:
            yield (
                "Quadratics are far from the worst case: a claim can hold on all of them and fail "
                'on other functions. --family all (in Python, family="all") tries the rest.'
            )


def _record(claim: ClaimResult) -> dict[str, Any]:
    case = claim.closest
    numbers = {name: getattr(claim, name) for name in ("tightness", "leg", "time")}
    numbers |= case.doubles._asdict() if case else dict.fromkeys(Doubles._fields)
    numbers = {name: math.nan if x is None else x for name, x in numbers.items()}
    return claim._summary() | numbers | {"family": case and case.family, "replay": claim.replay}
