"""A search over the parameters alone, with the worst function for each.

Steering cannot find the worst functions: their criterion all but touches zero on the way, and any
move ends the leg early. So they are made anew at each point. That is dear, hence a compass search
that needs few points (Kolda, Lewis and Torczon, SIAM Review 45, 2003, section 1).
"""

import math
from collections import deque
from collections.abc import Sequence
from typing import NamedTuple

import sympy as sp

from checks.drawing.parameters import ByName, ParameterSpace
from checks.drawing.space import Space
from checks.examples.case import decimal
from checks.judging.claim import Claim
from checks.judging.trial import Trial
from checks.search.extremes import WorstKind, last_resorts
from checks.search.slack import Observation, is_refutable, slack
from checks.worst.goals import WORST_REACH
from theory.arithmetic import to_float


class _Sweep(NamedTuple):
    """Each free parameter is moved up and down."""

    step: float
    """As a share of the parameter's range."""
    worthwhile: float
    """The greatest slack that steps of this size can be hoped to close."""


class _OpenEnds(NamedTuple):
    """Where open ranges end."""

    condition: float
    """L/μ."""
    damping: float
    """β√μ."""


_WIDE, _MILD = _OpenEnds(1e6, 10), _OpenEnds(1e3, 3)
"""For quadratics, and for the others. The mild ends keep a short leg's loss, about μ/(α(βL)²),
above 1e-9. Far beyond them the general engine is slow, and leaves true claims undecided."""
_STEEP = 0.1
"""A wider [μ, L] that gains this much slack shows that the claim does not keep up with L/μ. Only
then does a search go past the mild end, by a decade at a time."""
_SWEEPS = (_Sweep(1, math.inf), _Sweep(1 / 4, 1.5), _Sweep(1 / 12, 0.3), _Sweep(1 / 40, 0.05))
"""The first goes to the ends of the ranges: the worst T and loss are monotone in most parameters.
Near a smooth minimum the slack changes with the square of the step, so the hopes fall quickly."""
_PROGRESS = 1e-3
"""A smaller change of the slack may be no more than the error of the worst functions."""
_FINEST = 2e-4
"""The edge of a claim's clause is found to this share of the parameter: to its fourth digit."""
_SLOW_HOPE = 1.0
"""The greatest slack from which a slow kind is moved at all. The quadratics with the least loss
have two modes, so steering has come near them by itself."""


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
        extremes: Sequence[WorstKind],
        space: Space,
        start: ByName,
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
        self._condition = _MILD.condition

    def propose(self) -> ByName | None:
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
        leg = Observation.of(trial) if trial and margin > 0 else None  # A tie leads nowhere.
        if trial is None or leg is None:
            return
        found = slack(self.claim, trial, leg, self.extreme.goal) if self._leg else margin
        if found < self.slack - _PROGRESS:
            if self._last:
                self._gained = True
                self._moves.appendleft(self._last)
                if self._last[0][0] in ("L", "mu") and _STEEP < self.slack - found < math.inf:
                    self._condition = min(10 * self._condition, _WIDE.condition)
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

    def _step(self, origin: ByName, name: str, way: int) -> ByName | None:
        """One step, or as much of it as the claim's clauses on the parameters allow."""
        mild = _MILD._replace(condition=self._condition)
        reach = _WIDE if self.extreme.family.is_quadratic else mild
        axis = _Axis.of(self._space.parameters, origin, name, reach)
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

    def _refutable(self, origin: ByName, name: str, value: sp.Expr) -> ByName | None:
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
    def of(cls, space: ParameterSpace, values: ByName, name: str, reach: _OpenEnds) -> "_Axis":
        """An open end is closed as ``reach`` says, or else about where the draws end."""
        condition, damping = reach
        alpha, L, mu = (to_float(values[each]) for each in ("alpha", "L", "mu"))
        usual_low, usual_high, offset = {
            "alpha": (1e-2, 1e2, 0.0),
            "beta": (0.0, damping / math.sqrt(mu), 0.1 / math.sqrt(L)),
            "lam": (0.0, 1.0, 1 / (2 * alpha)),
        }.get(name, (1e-4, 1e4, 0.0))
        allowed = space.allowed(name, values)
        low, high = allowed.stated_ends()
        if name in ("L", "mu") and (low or high):
            usual_low, usual_high = (high or 0) / condition, (low or 0) * condition
        least: sp.Expr = decimal(usual_low) if low is None else allowed.low
        greatest: sp.Expr = decimal(usual_high) if high is None else allowed.high
        if name == "alpha":
            ends = [*map(decimal, WORST_REACH.alphas)]
            least, greatest = max(least, ends[0]), min(greatest, ends[1])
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
