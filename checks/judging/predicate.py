"""A user's Python predicate as a claim.

A predicate returns only true or false, which gives a search nothing to follow and hides rounding.
So the numbers that it receives are ``Traced``.
"""

import random
from collections.abc import Callable
from dataclasses import dataclass
from fractions import Fraction
from numbers import Integral
from typing import Any

import numpy as np
import sympy as sp

from checks.examples.case import Case
from checks.judging.claim import FAR, Reading, State, UsersClaim
from checks.judging.comparing import separation
from checks.judging.enclosures import Enclosures, at_both_ends
from checks.judging.lifting import lifted
from checks.judging.names import NAMES
from checks.judging.restarts import MAX_LEGS
from checks.judging.traced import Note, Trace, Traced, traced
from checks.judging.trial import Trial
from theory.arithmetic import BALLS, compute, midpoint

_SHAKES = 8
"""Each moves every float to one end of its error, at random."""


class Example:
    """What a predicate receives: every name that a claim in text may use, as an attribute.

    ``T[k]``, ``ratio[k]`` and ``gap(t)`` work as they do in text. ``case`` is the example itself,
    with its ``eigenvalues`` and ``x0``.
    """

    def __init__(self, values: Enclosures, trace: Trace) -> None:
        self.case: Case = values.trial.case
        self._values, self._trace = values, trace
        self._used = False

    def __getattr__(self, name: str) -> Any:
        if name not in NAMES:
            raise AttributeError(f"an example has no {name!r}: use case, gap, {', '.join(NAMES)}")
        number = self._number(NAMES[name])
        if name not in ("T", "ratio"):
            return number
        first = _FirstOfLegs(number.ball, self._trace)
        first.of_leg = lambda k: self._number(self._values.of_leg(name, k))
        return first

    def gap(self, t: float) -> float:
        """φ − φ* at the time t of the restarted trajectory."""
        self._used = True
        return Traced(self._values.gap(traced(t, self._trace).ball), self._trace)

    def _number(self, symbol: sp.Expr) -> Traced:
        self._used = True
        exact = symbol.xreplace(self._values.synonyms)
        if exact.is_Rational:
            return Traced(Fraction(exact.p, exact.q), self._trace)
        return Traced(compute(exact, self._values, BALLS), self._trace)


class _FirstOfLegs(Traced):
    of_leg: Callable[[int], Traced]
    __iter__ = None

    def __getitem__(self, k: int) -> Traced:
        if not isinstance(k, Integral) or not 1 <= k <= MAX_LEGS:
            raise ValueError(f"the predicate asks for the leg {k}: count legs from 1 to {MAX_LEGS}")
        return self.of_leg(int(k))


@dataclass(frozen=True)
class Predicate(UsersClaim):
    holds: Callable[[Example], object]

    def read(self, trial: Trial) -> Reading:
        return at_both_ends(trial, self._read)

    def _read(self, values: Enclosures) -> Reading:
        example = Example(values, trace := Trace())
        holds, notes = self._call(example), trace.notes
        if example._used and not (holds and notes) and not self._is_firm(values, holds):
            return Reading(State.CLOSE)
        # As in a statement, a tie at high precision may let it hold, but may not refute it.
        doubts = [note for note in notes if not note.certain]
        if doubts and not (holds and values.trial.is_careful and all(note.tied for note in doubts)):
            return Reading(State.CLOSE, 0.0)
        reading = _reading(holds, notes)
        return reading._replace(tied=bool(doubts), in_doubles=example._used and not notes)

    def _call(self, example: Example) -> bool:
        answer = lifted(self.holds, example._trace)(example)
        if answer is None or isinstance(answer, float):
            raise ValueError(f"the predicate {self.name} returned {answer}: return true or false")
        return bool(answer)

    def _is_firm(self, values: Enclosures, holds: bool) -> bool:
        """The answer stays when the floats move within their errors, and NumPy stays in range."""
        shaking = random.Random(0)
        try:
            with np.errstate(under="raise", over="raise"):
                shaken = (Example(values, Trace(shaking)) for _ in range(_SHAKES))
                return all(self._call(example) == holds for example in shaken)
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
