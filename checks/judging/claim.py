"""What a claim is, and how it reads an example."""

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
from checks.judging.rough import RoughTrial
from checks.judging.solvers import Numbers, Unresolved, Unsettled
from checks.judging.trial import Trial
from theory.arithmetic import Number
from theory.constants import NotApplicable

FAR = 1e3
"""The margin of a comparison whose sides differ in sign, beyond any that doubles can show."""


class State(Enum):
    HOLDS = auto()
    FAILS = auto()
    CLOSE = auto()
    """Within the noise, or not computed."""
    UNMET = auto()
    """The hypotheses do not hold."""


class LegAndTime(NamedTuple):
    """The leg k and the time t at which a statement about all of them is read."""

    k: int | None = None
    t: float | None = None
    just_after: bool = False
    """It stands for all times after t = 0 that are small enough."""


class Reading(NamedTuple):
    """What one example says about one claim."""

    state: State
    margin: float = math.inf
    """About ln of one side over the other; below zero if it fails. The search lowers it."""
    observed: Number | None = None
    bound: Number | None = None
    tied: bool = False
    """It is taken to hold only because its sides agree to some thirty digits."""
    at: LegAndTime = LegAndTime()
    outside: OutsidePoint | None = None
    """Where the user's φ leaves [μ, L]. The state is then ``CLOSE``."""
    relation: str | None = None
    """How ``observed`` must stand to ``bound``: "<=", ">=" or "==". Strict or not is not told."""
    covered: float | None = None
    """For a statement about all times t: the time up to which it was tried."""
    legs_covered: int | None = None
    """The number of legs within that time."""
    in_doubles: bool = False
    """A predicate gave it by arithmetic of its own, whose rounding we cannot follow."""

    @property
    def tightness(self) -> mpmath.mpf | None:
        if self.observed is None or not self.bound:
            return None
        return mpmath.mpf(self.observed) / mpmath.mpf(self.bound)


class Claim(ABC):
    name: str
    statement: str
    hypotheses: str
    source: Literal["paper", "project", "user"]
    strength: float = 1.0
    """The bound is made this many times harder to meet."""

    @abstractmethod
    def read(self, trial: Trial) -> Reading: ...

    def assuming(self, assumption: "Claim") -> "Claim":
        """This claim, for the examples on which ``assumption`` holds."""
        return Assuming(self, assumption)

    def counterexamples_meet(self) -> list[sp.Basic]:
        """Formulas that hold wherever the claim fails. They tell the search where to look."""
        return []

    def screen(self, trial: Trial) -> Reading:
        """``read``, with a state in the place of each exception."""
        try:
            with np.errstate(all="ignore"):
                return self.read(trial)
        except NotApplicable:
            return Reading(State.UNMET)
        except Unresolved:
            # Our function is a quadratic there, which the quadratics' own solvers can follow.
            return Reading(State.CLOSE if trial.case.given else State.UNMET)
        except Unsettled:
            return Reading(State.CLOSE)
        except OutsideClass as outside:
            return Reading(State.CLOSE, outside=outside.args[0])

    def judge(self, trial: RoughTrial) -> Reading:
        """The simulator may say that a claim holds. Only a second method may say anything else.

        Raises ``Disagreement`` if the two differ, there or on an example of the sample.
        """
        reading = self.screen(trial)
        failed = reading.state is State.FAILS
        if failed or (reading.state is State.CLOSE and not reading.outside):
            reading = self.screen(trial.careful)
        if failed or reading.state is State.FAILS or trial.is_sampled:
            trial.cross_check()
        return reading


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
    claim: Claim
    assumption: Claim

    def __post_init__(self) -> None:
        shared = ("name", "statement", "hypotheses", "source", "strength")
        vars(self).update({key: getattr(self.claim, key) for key in shared})

    def counterexamples_meet(self) -> list[sp.Basic]:
        return self.claim.counterexamples_meet()

    def read(self, trial: Trial) -> Reading:
        assumed = self.assumption.screen(trial)
        if assumed.state is State.CLOSE and not trial.is_careful:
            assumed = self.assumption.screen(trial.careful)
        return provided(assumed, lambda: self.claim.read(trial))


def provided(assumed: Reading, read: Callable[[], Reading]) -> Reading:
    """What ``read`` gives, if the assumption that was read as ``assumed`` holds."""
    if assumed.state is State.FAILS:
        # Worse than any example that meets the assumption, and better the nearer it is.
        return Reading(State.UNMET, 10 * FAR - assumed.margin)
    if assumed.state is not State.HOLDS:
        return Reading(assumed.state, outside=assumed.outside)
    reading = read()
    return Reading(State.CLOSE) if assumed.tied and reading.state is State.FAILS else reading


class Comparison(NamedTuple):
    """``observed relation bound``, for numbers or for arrays of them."""

    observed: Numbers
    relation: Literal["<=", ">=", "=="]
    bound: Numbers
    size: Numbers = 0
    """The size of the terms behind ``observed``, where they cancel."""
    error: Numbers = 0
    """An error in ``observed`` that does not come from rounding."""


@dataclass(frozen=True)
class Theorem(Claim):
    """A statement of the paper, or of this project."""

    name: str
    statement: str
    compare: Callable[[Trial], Comparison]
    source: Literal["paper", "project", "user"] = "paper"
    hypotheses: str = ""
    given: Callable[[Case], bool] | None = None
    """A constant that is absent also counts as a hypothesis that is not met."""
    may_be_equal: bool = False
    """Some examples give equality, so sides that agree within the noise count as holding."""
    strength: float = 1.0

    def read(self, trial: Trial) -> Reading:
        if self.given is not None and not self.given(trial.case):
            return Reading(State.UNMET)
        observed, relation, bound, size, error = self.compare(trial)
        observed, bound = np.broadcast_arrays(np.atleast_1d(observed), bound)
        if self.strength != 1:
            harder = (bound > 0) == (relation == ">=")
            bound = bound * np.where(harder, self.strength, 1 / self.strength)
        noise = trial.noise * (abs(observed) + size) + error
        small, large = (bound, observed) if relation == ">=" else (observed, bound)
        slack = -abs(large - small) if relation == "==" else large - small
        if (slack < -noise).any():
            state, points = State.FAILS, np.flatnonzero(slack < -noise)
        else:
            holds = slack >= -noise if self.may_be_equal else (slack > noise) | (slack == math.inf)
            state, points = State.HOLDS if holds.all() else State.CLOSE, np.arange(len(slack))
            if self.may_be_equal:  # Where both sides are noise, their ratio says nothing.
                points = np.flatnonzero(abs(observed) > 1e3 * noise)
                if not points.size:
                    return Reading(state)
        margins = [margin(small[i], large[i]) for i in points]
        if relation == "==":
            margins = [-abs(each) for each in margins]
        closest = int(np.argmin(margins))
        sides = (_portable(side[points[closest]]) for side in (observed, bound))
        return Reading(state, margins[closest], *sides)._replace(relation=relation)


def _portable(x: Number) -> Number:
    """A number of a solver's own mpmath context would not pickle."""
    return mpmath.mp.make_mpf(x._mpf_) if hasattr(x, "_mpf_") else float(x)


def margin(small: Number, large: Number) -> float:
    """ln(large/small), extended to sides of any sign or size."""
    if small > 0 and large > 0:
        if isinstance(small, float) and isinstance(large, float):
            return math.log(large) - math.log(small)
        # Kept in the range of doubles, and in order, even for T ≤ 1e+9487153.
        logarithm = mpmath.log(large / small)
        if abs(logarithm) < FAR / 2:
            return float(logarithm)
        return math.copysign(FAR / 2 + float(mpmath.log(2 * abs(logarithm) / FAR)), logarithm)
    if small < 0 and large < 0:
        return margin(-large, -small)
    if small == large:
        return 0.0
    distance = min(max(float(mpmath.log(abs(large - small))), -FAR), FAR)
    return (2 * FAR + distance) * (1 if large > small else -1)
