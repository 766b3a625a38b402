"""A user's Python predicate as a claim.

A predicate returns only true or false. That gives a search nothing to follow, and it hides
rounding: math.exp(-e.T) > 0 is false in doubles once T is above 745. So the numbers that it
receives carry their errors and note its comparisons (see ``traced``), and it may be called up to
three ways:

1. With floats, which any code accepts. An error that it raises now is the user's own.
2. With *sealed* numbers, which are no floats, and so notice when they are turned into one. If none
   *escapes* in that way, then we have followed every step from the example to the answer. That
   answer counts if no error could have turned one of its comparisons. Only this call can refute.
3. With floats that are moved within their errors. That is all we can do for a predicate that hands
   its numbers to another library. If it stays true the claim holds, and otherwise it is undecided.
"""

import random
from collections.abc import Callable
from dataclasses import dataclass
from fractions import Fraction
from numbers import Integral
from typing import Any, NamedTuple

import numpy as np
import sympy as sp
from flint import arb

from checks.examples.case import Case
from checks.judging.agreement import Disagreement
from checks.judging.claim import Reading, State, UsersClaim
from checks.judging.comparing import OPPOSITE, WEAK
from checks.judging.curvature import OutsideClass
from checks.judging.enclosures import Enclosures, for_every_Tfv
from checks.judging.lifting import lifted
from checks.judging.margins import FAR, separation
from checks.judging.names import NAMES
from checks.judging.restarts import MAX_LEGS
from checks.judging.solvers import Unsettled
from checks.judging.traced import Compared, Sealed, Trace, Traced, TracedFloat
from checks.judging.trial import Trial
from theory.arithmetic import BALLS, compute, midpoint
from theory.constants import NotApplicable

_PERTURBED_CALLS = 8
"""Each moves every float to one end of its error, at random."""


class Example:
    """What a predicate receives: every name that a claim in text may use, as an attribute.

    ``T[k]``, ``ratio[k]`` and ``gap(t)`` work as they do in text. ``case`` is the example itself,
    with its ``eigenvalues`` and ``x0``.
    """

    def __init__(self, values: Enclosures, trace: Trace) -> None:
        self.case: Case = values.trial.case
        self._values, self._trace = values, trace

    def __getattr__(self, name: str) -> Any:
        if name not in NAMES:
            raise AttributeError(f"an example has no {name!r}: use case, gap, {', '.join(NAMES)}")
        value = self._value(NAMES[name])
        if name not in ("T", "ratio"):
            return self._trace.number(value)
        first = (_SealedFirstLeg if self._trace.sealed else _FloatFirstLeg)(value, self._trace)
        first.of_leg = lambda k: self._trace.number(self._value(self._values.of_leg(name, k)))
        return first

    def gap(self, t: float) -> Any:
        """φ − φ* at the time t of the restarted trajectory."""
        return self._trace.number(self._values.gap(self._trace.adopt(t).ball))

    def _value(self, symbol: sp.Expr) -> arb | Fraction:
        """A rational parameter stays exact, so that ``e.lam == Fraction(1, 6)`` can be true."""
        exact = symbol.xreplace(self._values.synonyms)
        if exact.is_Rational:
            return Fraction(exact.p, exact.q)
        ball: arb = compute(exact, self._values, BALLS)
        return ball


class _FirstLeg:
    """T or the ratio: a number for the first leg, which can be indexed for any other."""

    of_leg: Callable[[int], Traced]
    __iter__ = None

    def __getitem__(self, k: int) -> Traced:
        if not isinstance(k, Integral) or not 1 <= k <= MAX_LEGS:
            raise ValueError(f"the predicate asks for the leg {k}: count legs from 1 to {MAX_LEGS}")
        return self.of_leg(int(k))


class _FloatFirstLeg(_FirstLeg, TracedFloat):
    pass


class _SealedFirstLeg(_FirstLeg, Sealed):
    pass


class _Answer(NamedTuple):
    """What one call of a predicate has returned, and how it got there."""

    holds: bool
    trace: Trace


@dataclass(frozen=True)
class Predicate(UsersClaim):
    """``holds`` is any callable that takes an ``Example``, and returns true or false."""

    holds: Callable[[Example], object]

    def __hash__(self) -> int:
        """A callable object need not be hashable."""
        return hash(self.name)

    def read(self, trial: Trial) -> Reading:
        return for_every_Tfv(trial, self._read)

    def _read(self, values: Enclosures) -> Reading:
        """Make as many of the three kinds of call as it takes."""
        trial = values.trial
        floats = self._call(values, Trace())
        sealed = self._call_sealed(values)
        if sealed and not sealed.trace.printed:
            return _reading(sealed, trial)
        if not self._is_stable(values, floats.holds):
            return Reading(State.CLOSE)
        if sealed:  # It has only printed its numbers, and has not been misled by reading them back.
            return _reading(sealed, trial)
        reading = _reading(floats, trial)
        if reading.state is State.CLOSE:
            return reading
        if not floats.holds:  # We could not follow its rounding, so "false" is not confirmed.
            return Reading(State.CLOSE, in_doubles=True)
        return reading._replace(in_doubles=True)

    def _call(self, values: Enclosures, trace: Trace) -> _Answer:
        """Call the predicate once, with the kind of numbers that ``trace`` gives."""
        answer = lifted(self.holds, trace)(Example(values, trace))
        # A generator or a coroutine would count as true, whatever it would yield.
        has_truth = hasattr(answer, "__bool__") or hasattr(answer, "__len__")
        if answer is None or isinstance(answer, float) or not has_truth:
            raise ValueError(f"the predicate {self.name} returned {answer}: return true or false")
        return _Answer(bool(answer), trace)

    def _call_sealed(self, values: Enclosures) -> _Answer | None:
        """``None`` if some step was done in bare doubles, or cannot be done without them."""
        try:
            with np.errstate(under="raise", over="raise"):
                answer = self._call(values, Trace(sealed=True))
        except (NotApplicable, Unsettled, OutsideClass, Disagreement):
            raise
        except Exception:  # It has just run on floats, so whatever fails now needs real floats.
            return None
        return None if answer.trace.escaped else answer

    def _is_stable(self, values: Enclosures, holds: bool) -> bool:
        """The answer stays when the floats move within their errors, and NumPy stays in range."""
        rng = random.Random(0)
        traces = (Trace(perturbing=rng) for _ in range(_PERTURBED_CALLS))
        try:
            with np.errstate(under="raise", over="raise"):
                return all(self._call(values, trace).holds == holds for trace in traces)
        except (ValueError, ArithmeticError):
            return False


def _reading(answer: _Answer, trial: Trial) -> Reading:
    """The answer counts if every comparison on the way to it was certain.

    As in a statement, a tie at high precision may let the claim hold, but may not refute it.
    """
    holds, comparisons = answer.holds, answer.trace.comparisons
    doubts = [each for each in comparisons if not each.certain]
    holds_by_ties = holds and trial.is_careful and all(each.tied for each in doubts)
    if doubts and not holds_by_ties:
        return Reading(State.CLOSE, 0.0)
    state, sign = (State.HOLDS, 1) if holds else (State.FAILS, -1)
    if not comparisons:
        return Reading(state, sign * FAR)
    distance, closest = _closest(comparisons)
    # A comparison whose outcome is not the predicate's answer stands under a "not".
    needed = closest.operator if closest.outcome == holds else OPPOSITE[closest.operator]
    sides = midpoint(closest.left), midpoint(closest.right)
    return Reading(state, sign * distance, *sides, tied=bool(doubts), relation=WEAK.get(needed))


def _closest(comparisons: list[Compared]) -> tuple[float, Compared]:
    """The comparison that is nearest to turning the answer, and the size of the margin.

    We cannot see how a predicate joins its comparisons, so we guess. Python stops at the one that
    settles the answer, so those with the same outcome as the last are taken to decide it. In
    ``e.L < 5 or e.T > 1``, an example that gets as far as the second comparison has already made
    the first one false. That is progress, so each such comparison lowers the margin by a large
    step.
    """

    def distance(each: Compared) -> float:
        left, right = midpoint(each.left), midpoint(each.right)
        return separation(left, right, abs(left - right))

    deciding = [each for each in comparisons if each.outcome == comparisons[-1].outcome]
    closest = min(deciding, key=distance)
    passed = len(comparisons) - len(deciding)
    return distance(closest) + 9 * FAR / (1 + passed), closest
