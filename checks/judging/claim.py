"""What a claim is, and how it is judged on one example.

Each kind of claim has its own ``read``, which looks at one trial and says whether the claim holds
there. ``Claim.judge`` is common to all of them, and decides whose word counts: the simulator's or
the second method's. The named claims are of the kind ``Theorem``, at the end of this file.
"""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass
from enum import Enum, auto
from typing import Literal, NamedTuple

import mpmath
import numpy as np
import sympy as sp

from checks.examples.case import Case
from checks.judging.curvature import OutsideClass, OutsidePoint
from checks.judging.margins import FAR, margin
from checks.judging.rough import RoughTrial
from checks.judging.solvers import Numbers, Unresolved, Unsettled
from checks.judging.trial import Trial
from theory.arithmetic import Number
from theory.constants import NotApplicable

Relation = Literal["<=", ">=", "=="]

_COARSEST_EQUALITY = 1e-3
"""With a greater relative error than this, sides that agree within it are not taken to be equal.
A second integrator gets such an error only if it cannot tell where the leg ends."""


class State(Enum):
    """What one example says about one claim."""

    HOLDS = auto()
    FAILS = auto()
    CLOSE = auto()
    """Too close to call: the two sides are within their errors, or one could not be computed."""
    UNMET = auto()
    """The hypotheses are not met, so the example does not count."""


class LegAndTime(NamedTuple):
    """The leg k and the time t at which a statement about all of them is read."""

    k: int | None = None
    t: float | None = None
    just_after: bool = False
    """The statement is read not at t = 0 itself, but for all t > 0 that are small enough."""


class Reading(NamedTuple):
    """The state of one claim on one example, and what the search and the report need beside it."""

    state: State
    margin: float = math.inf
    """How far the claim is from failing, and below zero if it fails. See ``margins``."""
    observed: Number | None = None
    bound: Number | None = None
    """The two sides of the comparison that decides, where it comes closest."""
    tied: bool = False
    """It is taken to hold only because its sides agree to some thirty digits."""
    at: LegAndTime = LegAndTime()
    outside: OutsidePoint | None = None
    """Where the user's φ leaves [μ, L]. The state is then ``CLOSE``."""
    relation: Relation | None = None
    """How ``observed`` must stand to ``bound``. A strict inequality is given as the weak one."""
    covered: float | None = None
    """For a statement about gap(t) at all times: the time up to which it was tried."""
    legs_covered: int | None = None
    """The number of legs within that time."""
    last_k: int | None = None
    """For a statement about every leg k: the greatest k at which it could be read."""
    in_doubles: bool = False
    """A predicate has answered by arithmetic of its own, whose rounding we cannot follow. If it
    answered false, the state is ``CLOSE``, since what is not confirmed refutes nothing."""

    @property
    def tightness(self) -> mpmath.mpf | None:
        """Observed over bound. At 1 the two touch."""
        if self.observed is None or not self.bound:
            return None
        return mpmath.mpf(self.observed) / mpmath.mpf(self.bound)

    @property
    def safe_if(self) -> Literal["≥ 1", "≤ 1", "= 1"] | None:
        """The values of ``tightness`` at which the claim holds: "≥ 1" for T ≥ τ3, for example."""
        if self.relation is None or self.tightness is None:
            return None
        if self.relation == "==":
            return "= 1"
        assert self.bound is not None
        return "≥ 1" if (self.relation == ">=") == (self.bound > 0) else "≤ 1"


class Claim(ABC):
    """A statement that is to hold on every example that meets its hypotheses."""

    name: str
    statement: str
    hypotheses: str
    source: Literal["paper", "project", "user"]
    strength: float = 1.0
    """The bound is made this many times harder to meet."""

    @abstractmethod
    def read(self, trial: Trial) -> Reading:
        """What this trial says, with its errors allowed for. It may raise as the trial does."""

    def screen(self, trial: Trial) -> Reading:
        """``read``, with a state in the place of each exception. Nothing is confirmed.

        The search uses it where a wrong answer costs only time, as when it tries simpler examples.
        What it keeps in the end goes through ``judge``.
        """
        try:
            with np.errstate(all="ignore"):
                return self.read(trial)
        except NotApplicable:
            return Reading(State.UNMET)
        except Unresolved:
            # The leg is lost next to the minimiser. Our own functions are quadratics there, and
            # examples of that family cover such legs. Of the user's φ we know no such thing.
            return Reading(State.CLOSE if trial.case.given else State.UNMET)
        except Unsettled:
            return Reading(State.CLOSE)
        except OutsideClass as outside:
            return Reading(State.CLOSE, outside=outside.args[0])

    def judge(self, trial: RoughTrial) -> Reading:
        """The reading that counts. If it says that the claim fails, that has been confirmed.

        The simulator may say that a claim holds. If it finds the claim false or too close to call,
        the second method reads it again and has the last word. Raises ``Disagreement`` if the two
        methods differ, which is looked for after every failure and on a sample of the examples.
        """
        first = self.screen(trial)
        # No precision would bring φ's curvature into [μ, L], or confirm a predicate's doubles.
        worth_repeating = first.state is State.CLOSE and not (first.outside or first.in_doubles)
        final = first
        if first.state is State.FAILS or worth_repeating:
            final = self.screen(trial.careful)
        if State.FAILS in (first.state, final.state) or trial.is_sampled:
            trial.cross_check()
        return final

    def assuming(self, assumption: "Claim") -> "Claim":
        """This claim, for the examples on which ``assumption`` holds."""
        return Assuming(self, assumption)

    # What tells the search where to look

    def counterexamples_meet(self) -> list[sp.Basic]:
        """Formulas that hold wherever the claim fails."""
        return []

    @property
    def last_leg(self) -> int:
        """The last leg that it names: 5 for T[5], and 11 for T[k+1] if k runs to 10."""
        return 1

    @property
    def over_time(self) -> bool:
        """It reads the gap at some time of the restarted trajectory, as gap(t) and gap(5) do."""
        return False

    @property
    def is_on_setting(self) -> bool:
        """It reads only the parameters and the constants, and so not the function or the start."""
        return False

    def on_first_leg(self, *, repeats: bool) -> "Claim | None":
        """The claim with the first leg in the place of each later one, if that tells us anything.

        It does for a claim on one later leg alone: T[5] ≤ 6 gives T ≤ 6. If the time of the first
        leg ``repeats``, it also does for a claim on several times: T[2] + T[3] ≤ 6 gives 2T ≤ 6.
        """
        return None


@dataclass(frozen=True)
class UsersClaim(Claim):
    """Its name is the text that the user gave."""

    name: str
    hypotheses = ""
    source = "user"

    @property
    def statement(self) -> str:  # type: ignore[override]
        return self.name


@dataclass(frozen=True)
class Assuming(Claim):
    """A claim for which only the examples that meet an assumption count."""

    claim: Claim
    assumption: Claim

    def __post_init__(self) -> None:
        """It is reported as the claim itself. The class is frozen, so we write to its dict."""
        shared = ("name", "statement", "hypotheses", "source", "strength")
        vars(self).update({key: getattr(self.claim, key) for key in shared})

    def counterexamples_meet(self) -> list[sp.Basic]:
        """The assumption is not among them: it holds for all claims, and so is in their space."""
        return self.claim.counterexamples_meet()

    @property
    def last_leg(self) -> int:
        return self.claim.last_leg

    @property
    def over_time(self) -> bool:
        return self.claim.over_time

    def on_first_leg(self, *, repeats: bool) -> Claim | None:
        first = self.claim.on_first_leg(repeats=repeats)
        return Assuming(first, self.assumption) if first and self.assumption.is_on_setting else None

    def read(self, trial: Trial) -> Reading:
        """The assumption is settled first, by the second method if need be."""
        assumed = self.assumption.screen(trial)
        if assumed.state is State.CLOSE and not (trial.is_careful or assumed.in_doubles):
            assumed = self.assumption.screen(trial.careful)
        return provided(assumed, lambda: self.claim.read(trial))


def provided(assumed: Reading, read: Callable[[], Reading]) -> Reading:
    """What ``read`` gives, if the assumption that was read as ``assumed`` holds.

    A counterexample must meet the assumption beyond doubt. So if that holds only by a tie, or by a
    predicate's own doubles, the claim may hold on the example, but cannot fail on it.
    """
    if assumed.state is State.FAILS:
        # This large margin leads the search towards the assumption: the nearer the example comes
        # to meeting it, the less is added, since ``assumed.margin`` is negative.
        return Reading(State.UNMET, 10 * FAR - assumed.margin)
    if assumed.state is State.CLOSE and assumed.in_doubles:
        return Reading(State.UNMET)  # A predicate has said no, and leaving out needs no confirming.
    if assumed.state is not State.HOLDS:
        return Reading(assumed.state, outside=assumed.outside)
    reading = read()
    if reading.state is State.FAILS and (assumed.tied or assumed.in_doubles):
        return Reading(State.CLOSE, in_doubles=assumed.in_doubles)
    return reading


class Comparison(NamedTuple):
    """``observed relation bound``, for numbers, or for arrays with an entry for each time."""

    observed: Numbers
    relation: Relation
    bound: Numbers
    size: Numbers = 0
    """The size of the terms behind ``observed``, if they cancel. Its error grows with that."""
    error: Numbers = 0
    """A further absolute error in ``observed``, such as that of a difference quotient."""


@dataclass(frozen=True)
class Theorem(Claim):
    """A statement of the paper, or of this project."""

    name: str
    statement: str
    compare: Callable[[Trial], Comparison]
    source: Literal["paper", "project", "user"] = "paper"
    hypotheses: str = ""
    given: Callable[[Case], bool] | None = None
    """Whether an example meets the hypotheses. One at which a constant is absent never does."""
    may_be_equal: bool = False
    """Some examples give equality, so sides that agree within their error count as holding."""
    strength: float = 1.0

    def read(self, trial: Trial) -> Reading:
        """One entry that is wrong beyond its error fails it. To hold, all must be clearly right.

        The error of an entry is the solver's relative error, applied to what is observed and to the
        terms that cancel in it. With T = 2 and a relative error of 1e-10, T ≥ 1.9 holds, T ≥ 2.1
        fails, and T ≥ 2.0000000001 is too close to call. The bound needs no error of its own, since
        the constants have more digits than the solver.

        The sides that are reported are those of the entry with the least margin.
        """
        if self.given is not None and not self.given(trial.case):
            return Reading(State.UNMET)
        observed, relation, bound, size, further_error = self.compare(trial)
        observed, bound = np.broadcast_arrays(np.atleast_1d(observed), bound)
        bound = self._strengthened(bound, relation)
        error = trial.noise * (abs(observed) + size) + further_error
        small, large = (bound, observed) if relation == ">=" else (observed, bound)
        # It is positive where an inequality holds, and zero where an equality does.
        difference = -abs(large - small) if relation == "==" else large - small

        # Of the entries that ``reportable`` marks, the closest is reported.
        if (failing := difference < -error).any():
            state, reportable = State.FAILS, failing
        elif self.may_be_equal and trial.noise < _COARSEST_EQUALITY:
            # Where both sides are lost in the error, their quotient says nothing.
            state = State.HOLDS if (difference >= -error).all() else State.CLOSE
            reportable = abs(observed) > 1e3 * error
        else:
            clear = (difference > error) | (difference == math.inf)
            state = State.HOLDS if clear.all() else State.CLOSE
            reportable = np.full(len(difference), True)

        margins = {i: margin(small[i], large[i]) for i in np.flatnonzero(reportable)}
        if not margins:
            return Reading(state)
        if relation == "==":
            margins = {i: -abs(each) for i, each in margins.items()}
        i = min(margins, key=margins.__getitem__)
        sides = _portable(observed[i]), _portable(bound[i])
        return Reading(state, margins[i], *sides, relation=relation)

    def _strengthened(self, bound: Numbers, relation: Relation) -> Numbers:
        """At the strength 2, T ≥ 1 becomes T ≥ 2, and T ≤ 6 becomes T ≤ 3."""
        if self.strength == 1:
            return bound
        harder_if_larger = (bound > 0) == (relation == ">=")
        return bound * np.where(harder_if_larger, self.strength, 1 / self.strength)


def _portable(x: Number) -> Number:
    """A number of a solver's own mpmath context would not pickle."""
    return mpmath.mp.make_mpf(x._mpf_) if hasattr(x, "_mpf_") else float(x)
