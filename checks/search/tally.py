"""What the examples so far say about one claim."""

from dataclasses import dataclass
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

    run: int = 0
    met: int = 0
    """Examples that met the hypotheses and were decided."""
    unsettled: int = 0
    closest: Found | None = None
    refuted: bool = False
    """``closest`` is a counterexample, confirmed at higher precision."""

    def add(self, case: Case, reading: Reading) -> None:
        if reading.state in (State.CLOSE, State.UNMET):
            self.merge(Tally(run=1, unsettled=int(reading.state is State.CLOSE)))
        else:
            self.merge(Tally(1, 1, 0, Found(case, reading), reading.state is State.FAILS))

    def merge(self, other: "Tally") -> None:
        """Add later examples. The first counterexample ends the count."""
        if self.refuted:
            return
        self.run += other.run
        self.met += other.met
        self.unsettled += other.unsettled
        least = self.closest.reading.margin if self.closest else None
        if other.closest and (
            other.refuted or least is None or other.closest.reading.margin < least
        ):
            self.closest, self.refuted = other.closest, other.refuted
