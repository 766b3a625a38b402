"""How much worse the legs of an example would have to be, for a claim to fail on it.

A claim may be text or a predicate, so we cannot read which way it bounds T or the ratio. We ask it
instead: we suppose that the legs were longer, shorter or lost less, and see whether it then fails.
Such a question costs no simulation, and its answer is never recorded as a finding.

The *slack* is the logarithm of the factor that it takes. If an example has T = 2, then the claim
T ≤ 6 has the slack ln 3 towards longer legs, and an infinite slack towards shorter ones.
"""

import math
from typing import NamedTuple

import sympy as sp

from checks.drawing.parameters import ByName
from checks.examples.case import Case
from checks.judging.claim import Claim, State
from checks.judging.restarts import KnownLeg, Restarts
from checks.judging.rough import trial_of
from checks.judging.solvers import LegEnd, Unsettled
from checks.judging.supposed import SupposedTrial
from checks.judging.trial import Trial
from checks.worst.goals import Goal

_LADDER = (0.1, 1.0, 3.0, 9.0, 25.0)
"""The slacks that are tried first, in this order. The last spans all the ranges that are drawn. The
others are for a claim such as "T ≤ 6 or T > 60", which holds again if the leg is far worse."""
_RESOLUTION = 2e-4
"""Of a slack: well below the half per cent to which the worst functions are known."""


class Leg(NamedTuple):
    """The time and the ratio of a leg, which may be a supposed one."""

    T: float
    ratio: float

    @classmethod
    def of(cls, trial: Trial) -> "Leg | None":
        """The first leg; ``None`` if the simulator cannot give it."""
        try:
            return cls(float(trial.T), max(float(trial.ratio), 1e-300))
        except Unsettled:
            return None

    def worse(self, goal: Goal, by: float) -> "Leg":
        """With T, or else −ln(ratio), changed by the factor exp(``by``)."""
        if goal in (Goal.LEAST_T, Goal.GREATEST_T):
            return self._replace(T=self.T * math.exp(by if goal is Goal.GREATEST_T else -by))
        return self._replace(ratio=self.ratio ** math.exp(-by))


def slack(claim: Claim, trial: Trial, leg: Leg, goal: Goal, below: float = math.inf) -> float:
    """The slack of a claim on a trial whose first leg is ``leg``, by bisection.

    ``goal`` says in which way the legs are made worse. Unlike a claim's own margin, the slack is on
    one scale for all claims. A clause on the parameters only decides whether it is finite: that of
    "T <= 6 or alpha > 3" is infinite at α = 4, and is that of T ≤ 6 at α = 2.

    The bisection stops once the slack is known to be at least ``below``, for a caller that only
    wants a smaller one. The result is then an upper bound.
    """

    def fails(by: float) -> bool:
        return _fails(claim, _WorseTrial(trial, leg, goal, by))

    low, high = 0.0, next(filter(fails, _LADDER), math.inf)
    while _RESOLUTION < high - low < math.inf and low < below:
        middle = (low + high) / 2
        low, high = (low, middle) if fails(middle) else (middle, high)
    return high


def is_refutable(claim: Claim, values: ByName, leg: Leg, goal: Goal) -> bool:
    """Whether the claim would fail at these parameters, if every leg were worse than ``leg``."""
    # The trial needs some function, and a quadratic is cheap. Its own T and ratio are not used.
    stand_in = Case(**values, eigenvalues=(values["mu"], values["L"]), x0=(sp.S.One, sp.S.One))
    trial = trial_of(stand_in)
    return any(_fails(claim, _AllLegsAlike(trial, *leg.worse(goal, by))) for by in _LADDER)


def _fails(claim: Claim, supposed: SupposedTrial) -> bool:
    try:
        return claim.screen(supposed).state is State.FAILS
    except Exception:  # A user's predicate need not be defined on a leg that does not exist.
        return False


class _AllLegsAlike(SupposedTrial):
    """Every leg is the supposed first one."""

    legs_are_alike = True


class _WorseTrial(SupposedTrial):
    """Every leg of the ``true`` trial is worse by the same factor."""

    def __init__(self, true: Trial, first: Leg, goal: Goal, by: float) -> None:
        super().__init__(true, *first.worse(goal, by))
        self._worse = _WorseLegs(true, goal, by)

    @property
    def restarts(self) -> Restarts:  # type: ignore[override]
        return self._worse


class _WorseLegs(Restarts):
    """Only the time and the ratio of each leg are known, and not the gap along it."""

    def __init__(self, true: Trial, goal: Goal, by: float) -> None:
        super().__init__(true.chain)
        self._true, self._goal, self._by = true, goal, by

    def log_gap(self, early: float, late: float) -> tuple[float, float]:
        raise Unsettled

    def _next(self) -> KnownLeg | None:
        leg = self._true.restarts.leg(self.followed + 1)
        if leg is None:
            return None
        true = Leg(leg.end.T, max(math.exp(leg.end.log_ratio), 1e-300))
        T, ratio = true.worse(self._goal, self._by)
        return leg._replace(end=LegEnd.of(T, ratio))
