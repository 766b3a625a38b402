"""A user's Python predicate as a claim.

A predicate returns only true or false, which gives a search nothing to follow and hides rounding.
So the numbers that it receives are floats that carry a ball, and note each comparison made on them.
"""

import math
import operator
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, NamedTuple

from flint import arb, ctx

from checks.case import Case
from checks.claim import FAR, Claim, Reading, State
from checks.conjecture import BITS, NAMES, Balls, midpoint, separation
from checks.trial import Trial
from theory.arithmetic import BALLS, compute


class _Note(NamedTuple):
    outcome: bool
    certain: bool
    left: arb
    right: arb


def _arithmetic(operation: Callable[[arb, arb], arb], *, reflected: bool = False) -> Any:
    def method(self: "Traced", other: object) -> Any:
        if not isinstance(other, int | float):
            return NotImplemented
        pair = (_ball(other), self.ball) if reflected else (self.ball, _ball(other))
        return Traced(operation(*pair), self.notes)

    return method


def _comparison(operation: Callable[[int, int], bool]) -> Any:
    def method(self: "Traced", other: object) -> Any:
        if not isinstance(other, int | float):
            return NotImplemented
        difference = self.ball - _ball(other)
        order = 1 if difference > 0 else -1 if difference < 0 else 0
        certain = order != 0 or difference.is_zero()
        self.notes.append(_Note(operation(order, 0), certain, self.ball, _ball(other)))
        return self.notes[-1].outcome

    return method


class Traced(float):
    """A float with a ball around its true value."""

    ball: arb
    notes: list[_Note]

    def __new__(cls, ball: arb, notes: list[_Note]) -> "Traced":
        number = super().__new__(cls, float(midpoint(ball)) if ball.is_finite() else math.nan)
        number.ball, number.notes = ball, notes
        return number

    def __neg__(self) -> "Traced":
        return Traced(-self.ball, self.notes)

    def __abs__(self) -> "Traced":
        return Traced(abs(self.ball), self.notes)

    __add__, __radd__ = _arithmetic(operator.add), _arithmetic(operator.add)
    __mul__, __rmul__ = _arithmetic(operator.mul), _arithmetic(operator.mul)
    __sub__, __rsub__ = _arithmetic(operator.sub), _arithmetic(operator.sub, reflected=True)
    __truediv__ = _arithmetic(operator.truediv)
    __rtruediv__ = _arithmetic(operator.truediv, reflected=True)
    __pow__, __rpow__ = _arithmetic(operator.pow), _arithmetic(operator.pow, reflected=True)
    __lt__, __le__ = _comparison(operator.lt), _comparison(operator.le)
    __gt__, __ge__ = _comparison(operator.gt), _comparison(operator.ge)
    __eq__, __ne__ = _comparison(operator.eq), _comparison(operator.ne)
    __hash__ = float.__hash__


def _ball(number: float) -> arb:
    """A plain float may have been rounded, unless it is whole."""
    if isinstance(number, Traced):
        return number.ball
    whole = isinstance(number, int) or not math.isfinite(number) or number.is_integer()
    return arb(number) if whole else arb(number, 4 * math.ulp(number))


class Example:
    """What a predicate receives: every name that a claim in text may use, as an attribute.

    ``case`` is the example itself, with its ``eigenvalues`` and ``x0``.
    """

    def __init__(self, values: Balls, notes: list[_Note]) -> None:
        self.case: Case = values.trial.case
        self._values, self._notes = values, notes

    def __getattr__(self, name: str) -> float:
        if name not in NAMES:
            raise AttributeError(f"an example has no {name!r}: use case, {', '.join(NAMES)}")
        return Traced(compute(NAMES[name], self._values, BALLS), self._notes)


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
        notes: list[_Note] = []
        with ctx.workprec(BITS):
            values = Balls(trial)
            holds = self._call(values, notes)
            if values.open_ended and self._call(Balls(trial, late=False), []) != holds:
                return Reading(State.CLOSE)
        if any(note.left.is_nan() or note.right.is_nan() for note in notes):
            return Reading(State.UNMET if trial.careful else State.CLOSE)
        # As in a statement, a tie at high precision may let it hold, but may not refute it.
        if not all(note.certain for note in notes) and not (trial.exact and holds):
            return Reading(State.CLOSE, 0.0)
        return _reading(holds, notes)

    def _call(self, values: Balls, notes: list[_Note]) -> bool:
        answer = self.holds(Example(values, notes))
        if answer is None:
            raise ValueError(f"the predicate {self.name} returned None: return true or false")
        return bool(answer)


def _reading(holds: bool, notes: list[_Note]) -> Reading:
    """The last run of like outcomes decided it. Those before count as alternatives brought down."""
    state = State.HOLDS if holds else State.FAILS
    if not notes:
        return Reading(state, FAR if holds else -FAR)
    deciding = [note for note in notes if note.outcome == notes[-1].outcome]
    sides = [(midpoint(note.left), midpoint(note.right)) for note in deciding]
    distance, (left, right) = min((separation(a, b, abs(a - b)), (a, b)) for a, b in sides)
    distance += 9 * FAR / (1 + len(notes) - len(deciding))
    return Reading(state, distance if holds else -distance, left, right)
