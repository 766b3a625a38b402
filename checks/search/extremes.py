"""The worst functions that `checks.worst` knows, and how far a claim is from failing on one.

A claim may be text or a predicate, so we cannot read which way it bounds T or the ratio. We ask it
instead: we suppose that the leg were longer, shorter or lost less, and see whether it then fails.
Such a question costs no simulation, and its answer is never recorded as a finding.
"""

import math
from functools import lru_cache
from typing import NamedTuple

import sympy as sp

from checks.drawing.parameters import ByName
from checks.drawing.space import Space
from checks.examples.case import Case, in_doubles
from checks.families.function import groups
from checks.judging.claim import Claim, State
from checks.judging.rough import trial_of
from checks.judging.solvers import Unsettled
from checks.judging.supposed import SupposedTrial
from checks.judging.trial import Trial
from checks.worst.goals import Goal, within_reach
from checks.worst.quadratics import QuadraticSearch
from checks.worst.quick import quick_quadratic, quick_switching, separable_case
from theory.setting import Setting

_LADDER = (0.1, 1.0, 3.0, 9.0, 25.0)
"""Logarithms of the factors by which a leg is supposed worse. The last spans the drawn ranges. The
others are for claims that fail only in a band, or that doubles cannot judge so far out."""
_RESOLUTION = 2e-4
"""Of a slack: well below the half per cent to which the worst functions are known."""
_THOROUGH_GAIN = {Goal.GREATEST_T: 1.5, Goal.LEAST_LOSS: 0.03, Goal.LEAST_RATE: 0.1}
"""What a thorough programme may gain on a quick one. In 16 drawn settings it gained up to 0.93 on
T, where there was no Hessian damping, and less than 0.001 on the loss."""
_SEPARABLE_GAIN = 0.3
"""Separable functions are seen to last about a tenth longer than the rest. This allows thrice."""


class WorstKind(NamedTuple):
    """One kind of worst function, such as the quadratic with the longest leg."""

    family: str
    goal: Goal
    thorough: bool = False
    """It takes seconds: it is the very witness that ``worst`` reports."""

    @property
    def slow(self) -> bool:
        """It takes most of a second, for a scan of programmes over T."""
        return self.family == "quadratic" and self.goal in (Goal.LEAST_LOSS, Goal.LEAST_RATE)

    def at(self, values: ByName) -> Case | None:
        """``None`` where `checks.worst` has none."""
        return _worst(self, Setting(**values))


@lru_cache(maxsize=256)
def _worst(extreme: WorstKind, setting: Setting) -> Case | None:
    """Cached, since at pinned parameters every claim and every searcher asks for the same."""
    if not within_reach(in_doubles(setting)):
        return None
    if extreme.family == "separable":
        return separable_case(setting)
    if extreme.thorough:
        return QuadraticSearch(setting).worst(extreme.goal).case
    quick = quick_quadratic if extreme.family == "quadratic" else quick_switching
    return quick(setting, extreme.goal)


def extremes_in(space: Space) -> list[WorstKind]:
    """None, if the user has pinned a part of the function."""
    if space.pins.eigenvalues or space.pins.x0:
        return []
    families = [family for family in ("switching", "quadratic") if family in space.families]
    return [WorstKind(family, goal) for family in families for goal in Goal]


def last_resorts(extreme: WorstKind, space: Space, slack: float) -> list[WorstKind]:
    """The thorough kinds that might close the slack which ``extreme`` has left."""
    resorts = []
    if extreme.family == "quadratic" and slack < _THOROUGH_GAIN.get(extreme.goal, -math.inf):
        resorts.append(extreme._replace(thorough=True))
    if (
        extreme.goal is Goal.GREATEST_T
        and space.families == groups()["all"]
        and slack < _SEPARABLE_GAIN
    ):
        resorts.append(WorstKind("separable", extreme.goal, thorough=True))
    return resorts


class Observation(NamedTuple):
    """A first leg, which may be a supposed one."""

    T: float
    ratio: float

    @classmethod
    def of(cls, trial: Trial) -> "Observation | None":
        try:
            return cls(float(trial.T), max(float(trial.ratio), 1e-300))
        except Unsettled:
            return None

    def worse(self, goal: Goal, by: float) -> "Observation":
        """With T, or else −ln(ratio), changed by the factor exp(``by``)."""
        if goal in (Goal.LEAST_T, Goal.GREATEST_T):
            return self._replace(T=self.T * math.exp(by if goal is Goal.GREATEST_T else -by))
        return self._replace(ratio=self.ratio ** math.exp(-by))


def slack(
    claim: Claim, trial: Trial, leg: Observation, goal: Goal, below: float = math.inf
) -> float:
    """ln of the factor by which ``leg`` must get worse for the claim to fail, or infinity.

    Unlike a claim's own margin, it is on one scale for all claims, and a clause on the parameters
    alone only decides whether it is finite. It is worked out closely only up to ``below``.
    """
    low, high = 0.0, _first_failure(claim, trial, leg, goal)
    while _RESOLUTION < high - low < math.inf and low < below:
        middle = (low + high) / 2
        fails = _fails(claim, trial, leg.worse(goal, middle))
        low, high = (low, middle) if fails else (middle, high)
    return high


def is_refutable(claim: Claim, values: ByName, leg: Observation, goal: Goal) -> bool:
    """At these parameters the claim would fail on some leg that is worse than ``leg``."""
    stand_in = Case(**values, eigenvalues=(values["mu"], values["L"]), x0=(sp.S.One, sp.S.One))
    return _first_failure(claim, trial_of(stand_in), leg, goal) < math.inf


def _first_failure(claim: Claim, trial: Trial, leg: Observation, goal: Goal) -> float:
    return next((by for by in _LADDER if _fails(claim, trial, leg.worse(goal, by))), math.inf)


def _fails(claim: Claim, trial: Trial, leg: Observation) -> bool:
    try:
        return claim.screen(SupposedTrial(trial, *leg)).state is State.FAILS
    except Exception:  # A user's predicate need not be defined on a leg that does not exist.
        return False
