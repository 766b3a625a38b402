"""What the examples so far say about one claim."""

import math
from collections import Counter, defaultdict
from dataclasses import dataclass, field
from enum import StrEnum
from typing import NamedTuple, Self

from checks.examples.case import Case
from checks.judging.claim import Reading, State
from checks.search.coverage import Coverage


class Verdict(StrEnum):
    HELD = "held"
    """On every example that met the hypotheses, of which there was at least one. Not a proof."""
    REFUTED = "refuted"
    UNDECIDED = "undecided"


class Stage(StrEnum):
    """The part of the search that made an example. They come in this order."""

    HYPOTHESIS = "hypothesis"
    SAMPLING = "sampling"
    STEERING = "steering"
    WORST_FUNCTIONS = "worst_functions"
    PAST_THE_EDGE = "past_the_edge"


class Found(NamedTuple):
    """An example, what it says about the claim, and the stage that made it."""

    case: Case
    reading: Reading
    stage: Stage


@dataclass
class Tally:
    """The counts for one claim, and its closest example: the decided one with the least margin."""

    tried: Counter[str] = field(default_factory=Counter)
    """The examples so far, by family."""
    decided: Counter[str] = field(default_factory=Counter)
    """Those that met the hypotheses, and on which the claim held or failed."""
    coverage: defaultdict[Stage, Coverage] = field(default_factory=lambda: defaultdict(Coverage))
    """The ranges of the decided examples, by the stage that made them."""
    unsettled: int = 0
    """How many could not be decided. Any at all rule out the verdict "held"."""
    outside: int = 0
    """On how many of those the curvature of the user's φ left [μ, L]."""
    first_outside: Found | None = None
    unconfirmed: int = 0
    """On how many of them the user's Python predicate was false, by arithmetic we cannot follow."""
    failure_on_first_leg: Found | None = None
    """For a claim about later legs, an example on which it would fail if they were like the first.

    Every leg starts from rest, so later legs can be expected to do what this first one does. But
    doubles may not resolve the example that shows it. This too rules out "held".
    """
    closest: Found | None = None
    refuted: bool = False
    """``closest`` is a counterexample, confirmed by a second method."""

    @property
    def run(self) -> int:
        """The number of examples that were tried."""
        return self.tried.total()

    @property
    def met(self) -> int:
        """The number of examples that met the hypotheses and were decided."""
        return self.decided.total()

    def add(self, found: Found) -> None:
        """Count one more example."""
        case, reading, stage = found
        self.tried[case.family] += 1
        if reading.outside:
            self.unsettled += 1
            self.outside += 1
            self.first_outside = self.first_outside or found
        elif reading.state is State.CLOSE:
            self.unsettled += 1
            self.unconfirmed += reading.in_doubles
        elif reading.state is not State.UNMET:
            self.decided[case.family] += 1
            self.coverage[stage].add(case, reading)
            self._consider(found)

    def merge(self, later: Self) -> None:
        """Add the examples of a later search. The first counterexample ends the count."""
        if self.refuted:
            return
        self.tried.update(later.tried)
        self.decided.update(later.decided)
        for stage, coverage in later.coverage.items():
            self.coverage[stage].merge(coverage)
        self.unsettled += later.unsettled
        self.outside += later.outside
        self.unconfirmed += later.unconfirmed
        self.first_outside = self.first_outside or later.first_outside
        self.failure_on_first_leg = self.failure_on_first_leg or later.failure_on_first_leg
        if later.closest:
            self._consider(later.closest)

    def _consider(self, found: Found) -> None:
        """An example that is closer by mere rounding does not displace an earlier, plainer one."""
        fails = found.reading.state is State.FAILS
        least = self.closest.reading.margin if self.closest else math.inf
        closer = found.reading.margin < least and not math.isclose(found.reading.margin, least)
        if fails or closer or self.closest is None:
            self.closest, self.refuted = found, fails
