"""A user's Python predicate as a claim.

A predicate returns only true or false, which gives a search nothing to follow and hides rounding.
So the numbers that it receives are ``Traced``.
"""

import random
from collections.abc import Callable
from dataclasses import dataclass
from fractions import Fraction

from flint import ctx

from checks.examples.case import Case
from checks.judging.balls import BITS, NAMES, Enclosures, separation, synonyms
from checks.judging.claim import FAR, Claim, Reading, State
from checks.judging.traced import Note, Trace, Traced
from checks.judging.trial import Trial
from theory.arithmetic import BALLS, compute, midpoint

_SHAKES = 8


class Example:
    """What a predicate receives: every name that a claim in text may use, as an attribute.

    ``case`` is the example itself, with its ``eigenvalues`` and ``x0``.
    """

    def __init__(self, values: Enclosures, trace: Trace) -> None:
        self.case: Case = values.trial.case
        self._values, self._trace = values, trace

    def __getattr__(self, name: str) -> float:
        if name not in NAMES:
            raise AttributeError(f"an example has no {name!r}: use case, {', '.join(NAMES)}")
        exact = NAMES[name].xreplace(synonyms(self.case))
        if exact.is_Rational:
            return Traced(Fraction(exact.p, exact.q), self._trace)
        return Traced(compute(exact, self._values, BALLS), self._trace)


@dataclass(frozen=True)
class Predicate(Claim):
    name: str
    holds: Callable[[Example], object]
    hypotheses = ""
    source = "user"

    @property
    def statement(self) -> str:  # type: ignore[override]
        return self.name

    def read(self, trial: Trial) -> Reading:
        with ctx.workprec(BITS):
            values, trace = Enclosures(trial), Trace()
            holds = self._call(values, trace)
            early = (
                self._call(Enclosures(trial, late=False), Trace()) if values.open_ended else holds
            )
            traced = holds and trace.notes
            if early != holds or not (traced or self._is_firm(values, holds)):
                return Reading(State.CLOSE)
        # As in a statement, a tie at high precision may let it hold, but may not refute it.
        doubts = [note for note in trace.notes if not note.certain]
        if doubts and not (holds and trial.careful and all(note.tied for note in doubts)):
            return Reading(State.CLOSE, 0.0)
        return _reading(holds, trace.notes)._replace(tied=bool(doubts))

    def _call(self, values: Enclosures, trace: Trace) -> bool:
        answer = self.holds(Example(values, trace))
        if answer is None or isinstance(answer, float):
            raise ValueError(f"the predicate {self.name} returned {answer}: return true or false")
        return bool(answer)

    def _is_firm(self, values: Enclosures, holds: bool) -> bool:
        """The answer stays when the floats move within their errors."""
        shaking = random.Random(0)
        try:
            return not values or all(
                self._call(values, Trace(shaking)) == holds for _ in range(_SHAKES)
            )
        except (ValueError, ArithmeticError):
            return False


def _reading(holds: bool, notes: list[Note]) -> Reading:
    """The last run of like outcomes decided it. Those before count as alternatives brought down."""
    state = State.HOLDS if holds else State.FAILS
    if not notes:
        return Reading(state, FAR if holds else -FAR)
    deciding = [note for note in notes if note.outcome == notes[-1].outcome]
    sides = [(midpoint(note.left), midpoint(note.right)) for note in deciding]
    distance, (left, right) = min((separation(a, b, abs(a - b)), (a, b)) for a, b in sides)
    distance += 9 * FAR / (1 + len(notes) - len(deciding))
    return Reading(state, distance if holds else -distance, left, right)
