"""A search over the parameters alone, with the worst function for each.

Steering cannot find the worst functions: their criterion all but touches zero on the way, and any
move ends the leg early. So they are made anew at each point. That is dear, hence a compass search
that needs few points (Kolda, Lewis and Torczon, SIAM Review 45, 2003, section 1).
"""

import math
from collections import deque
from collections.abc import Sequence
from itertools import islice
from typing import NamedTuple

import numpy as np
import sympy as sp

from checks.drawing.parameters import ParameterSpace, Values, stated_ends
from checks.drawing.space import Space
from checks.examples.case import Case, decimal
from checks.judging.claim import Claim
from checks.judging.trial import Trial
from checks.search.extremes import (
    Extreme,
    Observation,
    extremes_in,
    is_refutable,
    last_resorts,
    slack,
)
from checks.worst.goals import ALPHAS
from checks.worst.quick import Goal
from theory.arithmetic import to_float


class _Sweep(NamedTuple):
    """Each free parameter is moved up and down."""

    step: float
    """As a share of the parameter's range."""
    worthwhile: float
    """The greatest slack that steps of this size can be hoped to close."""


_SWEEPS = (_Sweep(1, math.inf), _Sweep(1 / 4, 1.5), _Sweep(1 / 12, 0.3), _Sweep(1 / 40, 0.05))
"""The first goes to the ends of the ranges: the worst T and loss are monotone in most parameters.
Near a smooth minimum the slack changes with the square of the step, so the hopes fall quickly."""
_PROGRESS = 1e-3
"""A smaller change of the slack may be no more than the error of the worst functions."""
_FINEST = 2e-4
"""The edge of a claim's clause is found to this share of the parameter: to its fourth digit."""
_STARTS, _VARIED = 12, 100
"""Examples among which a start is sought: at first, and if none of those could refute the claim."""
_WAYS = (Goal.LEAST_T, Goal.GREATEST_T, Goal.LEAST_LOSS)
_USUAL = Observation(T=1.0, ratio=0.5)
_SLOW_HOPE = 1.0
"""The greatest slack from which a slow kind is moved at all. The quadratics with the least loss
have two modes, so steering has come near them by itself."""
_WITHIN_SIGHT = math.log(10)
"""A named claim that is further from failing is called loose, and is not worth a programme."""


_Leap = tuple[tuple[str, int], ...]
"""Parameters to move in turn, each up (1) or down (−1)."""


class Descent:
    """`propose` parameters for the worst function `extreme`, and then `learn` from it.

    It lowers one claim's slack. Given no ``leg`` to suppose from, it lowers its margin instead.
    Given several ``extremes``, it tries each at the start, and goes on with the best. If it
    ends close to a refutation, it tries the thorough kinds there.
    """

    def __init__(
        self,
        claim: Claim,
        extremes: Sequence[Extreme],
        space: Space,
        start: Values,
        leg: Observation | None,
        *,
        moving: bool = True,
    ) -> None:
        self.claim, self._space, self._untried = claim, space, deque(extremes)
        self.extreme = self._best_extreme = extremes[0]
        self._best = self._proposed = start
        self._leg, self.slack = leg, math.inf
        self.tried = self._sweep = 0
        self._seen = {frozenset(start.items())}
        self._compass = _compass(space.parameters.free)
        self._moves = deque(self._compass)
        self._last: _Leap = ()
        self._gained = False
        self._idle: set[_Leap] = set()
        self._ended = not moving

    def propose(self) -> Values | None:
        """``None`` when it has ended."""
        if self._untried:
            self.extreme = self._untried.popleft()
            return self._best
        self.extreme = self._best_extreme
        if self._ended or (self.extreme.slow and _SLOW_HOPE < self.slack < math.inf):
            return None
        while self._moves or self._begin_sweep():
            self._last, values = self._moves.popleft(), self._best
            for name, way in self._last:
                values = self._step(values, name, way) or values
            if frozenset(values.items()) not in self._seen:
                self._seen.add(frozenset(values.items()))
                self._proposed = values
                return values
        self._ended, self._last = True, ()
        self._untried.extend(last_resorts(self.extreme, self._space, self.slack))
        return self.propose()

    def learn(self, trial: Trial | None, margin: float) -> None:
        """``trial`` is the worst function at the proposed parameters, if there is one."""
        self.tried += 1
        leg = Observation.of(trial) if trial else None
        if trial is None or leg is None:
            return
        found = slack(self.claim, trial, leg, self.extreme.goal) if self._leg else margin
        if found < self.slack - _PROGRESS:
            if self._last:
                self._gained = True
                self._moves.appendleft(self._last)
            self._best, self._best_extreme = self._proposed, self.extreme
            self.slack, self._leg = found, self._leg and leg
        elif found < self.slack + _PROGRESS:
            self._idle.add(self._last)

    def _begin_sweep(self) -> bool:
        """The same step again if it gained, or else a smaller one."""
        self._sweep += not self._gained
        if self._sweep >= len(_SWEEPS) or self.slack > _SWEEPS[self._sweep].worthwhile:
            return False
        self._gained = False
        self._moves.extend(
            move
            for move in self._compass
            if move not in self._idle and (len(move) == 1 or self._sweep == 0)
        )
        return bool(self._moves)

    def _step(self, origin: Values, name: str, way: int) -> Values | None:
        """One step, or as much of it as the claim's clauses on the parameters allow."""
        axis = _Axis.of(self._space.parameters, origin, name)
        near = axis.place(to_float(origin[name]))
        far = min(max(near + way * _SWEEPS[self._sweep].step * axis.length, axis.low), axis.high)
        if (far - near) * way <= 0:
            return None
        if values := self._refutable(origin, name, axis.value(far)):
            return values
        if not self._refutable(origin, name, axis.value(near + way * 10 * _FINEST)):
            return None
        while abs(far - near) > _FINEST:
            middle = (near + far) / 2
            inside = self._refutable(origin, name, axis.value(middle))
            near, far, values = (middle, far, inside) if inside else (near, middle, values)
        return values

    def _refutable(self, origin: Values, name: str, value: sp.Expr) -> Values | None:
        values = self._space.parameters.moved(origin, name, value)
        if values is None or self._leg is None:
            return values
        return values if is_refutable(self.claim, values, self._leg, self.extreme.goal) else None


def _compass(free: list[str]) -> list[_Leap]:
    """Each parameter up and down; and β together with a wider [μ, L].

    Strong damping hides the fast modes, and L = μ has none. From there neither move helps alone.
    """
    wider = [(name, 1 if name == "L" else -1) for name in free if name in ("L", "mu")][-1:]
    pairs = [(each, ("beta", way)) for each in wider for way in (-1, 1) if "beta" in free]
    return [*(((name, way),) for name in free for way in (1, -1)), *pairs]


class _Axis(NamedTuple):
    """A parameter's range, in ln(value + offset). The offset lets β and λ reach 0."""

    least: sp.Expr
    greatest: sp.Expr
    offset: float

    @classmethod
    def of(cls, space: ParameterSpace, values: Values, name: str) -> "_Axis":
        """An open end is closed about where the draws end."""
        alpha, L, mu = (to_float(values[each]) for each in ("alpha", "L", "mu"))
        usual_low, usual_high, offset = {
            "alpha": (1e-2, 1e2, 0.0),
            "beta": (0.0, 10 / math.sqrt(mu), 0.1 / math.sqrt(L)),
            "lam": (0.0, 1.0, 1 / (2 * alpha)),
        }.get(name, (1e-4, 1e4, 0.0))
        allowed = space.allowed(name, values)
        low, high = stated_ends(allowed)
        if name in ("L", "mu") and (low or high):
            usual_low, usual_high = (high or 0) / 1e6, (low or 0) * 1e6
        least = decimal(usual_low) if low is None else allowed.low
        greatest = decimal(usual_high) if high is None else allowed.high
        if name == "alpha":
            least, greatest = max(least, decimal(ALPHAS[0])), min(greatest, decimal(ALPHAS[1]))
        return cls(least, greatest, offset)

    @property
    def low(self) -> float:
        return self.place(to_float(self.least))

    @property
    def high(self) -> float:
        return self.place(to_float(self.greatest))

    @property
    def length(self) -> float:
        return abs(self.high - self.low)

    def place(self, value: float) -> float:
        return math.log(value + self.offset)

    def value(self, place: float) -> sp.Expr:
        if self.low < place < self.high:
            return decimal(math.exp(place) - self.offset)
        return self.least if place <= self.low else self.greatest


def descents(claim: Claim, space: Space, ranked: list[Case], *, full: bool) -> list[Descent]:
    """One for each worst function that could refute the claim, from the start with least slack.

    ``ranked`` are the examples so far, the closest first. Unless ``full``, only the first of them
    is a start, and a descent does not move from it.
    """
    extremes, within = extremes_in(space), space.parameters
    inside = (case for case in ranked if within.complete(case.parameters) == case.parameters)
    if not extremes or not (cases := list(islice(inside, None if full else 1))):
        return []
    ranks = dict.fromkeys(np.geomspace(1, len(cases), _STARTS).round().astype(int).tolist())
    starts = _starts(claim, [cases[rank - 1] for rank in ranks])
    if not full:
        starts = {goal: each for goal, each in starts.items() if each.slack < _WITHIN_SIGHT}
    elif not starts and within.free:  # A clause on the parameters may save all the closest.
        starts = _starts(claim, _refutable_among(claim, cases))
    if full and not starts:  # It may be about later legs, or about all times.
        return [Descent(claim, extremes, space, cases[0].parameters, None)]
    if Goal.GREATEST_T in starts and Goal.LEAST_LOSS in starts:
        starts[Goal.LEAST_RATE] = starts[Goal.LEAST_LOSS]
    return [
        Descent(claim, [each], space, start.parameters, start.leg, moving=full)
        for each in extremes
        if (start := starts.get(each.goal))
    ]


class _Start(NamedTuple):
    slack: float
    parameters: Values
    leg: Observation


def _starts(claim: Claim, cases: list[Case]) -> dict[Goal, _Start]:
    """For each way in which a leg could refute the claim, the case that has least far to go."""
    best: dict[Goal, _Start] = {}
    for trial in Trial.cohort(cases):
        for goal in _WAYS if (leg := Observation.of(trial)) else ():
            bar = best[goal].slack if goal in best else math.inf
            if leg and (found := slack(claim, trial, leg, goal, below=bar)) < bar:
                best[goal] = _Start(found, trial.case.parameters, leg)
    return best


def _refutable_among(claim: Claim, cases: list[Case]) -> list[Case]:
    """A few, from among the furthest: those are the drawn ones, and so the most varied."""
    refutable = (
        case
        for case in cases[: -_VARIED - 1 : -1]
        if any(is_refutable(claim, case.parameters, _USUAL, goal) for goal in _WAYS)
    )
    return list(islice(refutable, 4))
