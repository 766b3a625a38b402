"""What the examples so far say about one claim."""

from collections import Counter
from dataclasses import dataclass, field
from enum import StrEnum
from typing import NamedTuple

from checks.examples.case import Case
from checks.judging.claim import Reading, State


class Verdict(StrEnum):
    HELD = "held"
    """On every example that met the hypotheses, of which there was at least one. Not a proof."""
    REFUTED = "refuted"
    UNDECIDED = "undecided"


class Found(NamedTuple):
    case: Case
    reading: Reading


@dataclass
class Tally:
    """What the examples so far say about one claim."""

    tried: Counter[str] = field(default_factory=Counter)
    """The examples so far, by family."""
    decided: Counter[str] = field(default_factory=Counter)
    """Those that met the hypotheses and were decided."""
    unsettled: int = 0
    strays: int = 0
    """The unsettled ones on which the user's φ left [μ, L]. ``stray`` is the first."""
    stray: Found | None = None
    closest: Found | None = None
    refuted: bool = False
    """``closest`` is a counterexample, confirmed by a second method."""

    @property
    def run(self) -> int:
        return self.tried.total()

    @property
    def met(self) -> int:
        return self.decided.total()

    def add(self, case: Case, reading: Reading) -> None:
        one, found = Counter([case.family]), Found(case, reading)
        if reading.outside:
            self.merge(Tally(one, unsettled=1, strays=1, stray=found))
        elif reading.state in (State.CLOSE, State.UNMET):
            self.merge(Tally(one, unsettled=int(reading.state is State.CLOSE)))
        else:
            self.merge(Tally(one, one, closest=found, refuted=reading.state is State.FAILS))

    def merge(self, other: "Tally") -> None:
        """Add later examples. The first counterexample ends the count."""
        if self.refuted:
            return
        self.tried.update(other.tried)
        self.decided.update(other.decided)
        self.unsettled += other.unsettled
        self.strays, self.stray = self.strays + other.strays, self.stray or other.stray
        least = self.closest.reading.margin if self.closest else None
        if other.closest and (
            other.refuted or least is None or other.closest.reading.margin < least
        ):
            self.closest, self.refuted = other.closest, other.refuted
