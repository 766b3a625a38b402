"""What a claim is, and how it reads an example."""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass
from enum import Enum, auto
from typing import Literal, NamedTuple

import mpmath
import numpy as np

from checks.examples.case import Case
from checks.judging.solvers import Numbers, Unsettled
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


class Reading(NamedTuple):
    state: State
    margin: float = math.inf
    """About ln of one side over the other; below zero if it fails. The search lowers it."""
    observed: Number | None = None
    bound: Number | None = None
    tied: bool = False
    """It is taken to hold only because its sides agree to some thirty digits."""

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
    identity: bool = False

    @abstractmethod
    def read(self, trial: Trial) -> Reading: ...

    def screen(self, trial: Trial) -> Reading:
        """``read``, with a state in the place of each exception."""
        try:
            with np.errstate(all="ignore"):
                return self.read(trial)
        except NotApplicable:
            return Reading(State.UNMET)
        except Unsettled:
            return Reading(State.CLOSE)

    def judge(self, trial: Trial) -> Reading:
        """Doubles may say that a claim holds. Only higher precision may say anything else."""
        reading = self.screen(trial)
        return (
            self.screen(trial.refined) if reading.state in (State.FAILS, State.CLOSE) else reading
        )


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
    identity: bool = False
    """Some examples give equality, so sides that agree within the noise count as holding."""
    strength: float = 1.0
    """The bound is made this many times harder to meet."""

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
            holds = slack >= -noise if self.identity else (slack > noise) | (slack == math.inf)
            state, points = State.HOLDS if holds.all() else State.CLOSE, np.arange(len(slack))
            if self.identity:  # Where both sides are noise, their ratio says nothing.
                points = np.flatnonzero(abs(observed) > 1e3 * noise)
                if not points.size:
                    return Reading(state)
        margins = [margin(small[i], large[i]) for i in points]
        if relation == "==":
            margins = [-abs(each) for each in margins]
        closest = int(np.argmin(margins))
        return Reading(state, margins[closest], observed[points[closest]], bound[points[closest]])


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
