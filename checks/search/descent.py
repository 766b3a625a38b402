"""A search over the parameters alone, with the worst function for each.

Steering cannot find the worst functions. Their restart criterion all but touches zero on the way,
so any small change of the function ends the leg early. Here the function is therefore made anew for
each set of parameters. That takes up to a second, so we use a compass search, which needs few
points (Kolda, Lewis and Torczon, SIAM Review 45, 2003, section 1).

The search goes in *sweeps*. A sweep moves each free parameter up and down by one step. A move that
lowers the claim's `slack` is kept, and is tried again at once. If a whole sweep gains nothing, the
next has a smaller step.

Take the claim ``T <= 6.48 or alpha > 3``, on the function with the longest leg. A greater α makes
the leg longer, so the first sweep would take α to 100. But there the claim holds whatever T is. So
the step is cut back, by bisection, to the last α at which the claim can still fail, which is 3.
"""

import math
from collections import deque
from collections.abc import Sequence
from typing import NamedTuple

import sympy as sp

from checks.drawing.parameters import ByName
from checks.drawing.space import Space
from checks.judging.claim import Claim
from checks.judging.trial import Trial
from checks.search.compass import Axis, Direction, OpenEnds, directions
from checks.search.extremes import WorstKind, last_resorts
from checks.search.slack import Leg, is_refutable, slack
from theory.arithmetic import to_float


class _Sweep(NamedTuple):
    step: float
    """As a share of the parameter's range."""
    most_slack: float
    """Steps this small are not expected to close a greater slack. The descent then ends."""


_SWEEPS = (_Sweep(1, math.inf), _Sweep(1 / 4, 1.5), _Sweep(1 / 12, 0.3), _Sweep(1 / 40, 0.05))
"""The first goes to the ends of the ranges, since the worst T and the least loss are monotone in
most parameters. Near a smooth minimum, what a step gains falls with the square of its length."""

_ENDS_OF_QUADRATICS = OpenEnds(condition=1e6, damping=10)
_ENDS_OF_OTHERS = OpenEnds(condition=1e3, damping=3)
"""These keep the loss of a short leg, about μ/(α(βL)²), above 1e-9. Far beyond them the ODE solver
is slow, and leaves true claims undecided."""
_STEEP = 0.1
"""If a change of μ or L gains this much slack, then the claim does not keep up with L/μ. Each time
that happens, L/μ may go ten times further on the other functions, up to where the quadratics do."""
_PROGRESS = 1e-3
"""A smaller change of the slack may be no more than the error of the worst functions."""
_FINEST = 2e-4
"""The end of a claim's clause is found to this share of the parameter: to its fourth digit."""
_MOST_SLACK_OF_A_SLOW_KIND = 1.0
"""A kind that takes most of a second to make is tried at the start, and is moved only if its slack
there is below this: that is, if the claim is within a factor of e of failing. These kinds are the
quadratics with the least loss. They have two modes, so steering has come near them by itself."""


class Descent:
    """One compass search, for one claim.

    Ask it to `propose` parameters, make the worst function of its present `kind` for them, and let
    it `learn` from that.

    It first tries each of the ``kinds`` of worst function at the parameters ``start``. If it is
    ``moving``, it then moves the parameters with the best kind. If that ends close to a refutation,
    it tries the thorough kinds there, which take seconds to make but may be worse still.

    ``leg`` is the first leg of the example that it starts from. If that is ``None``, no worse leg
    is known to refute the claim, and the claim's own margin takes the place of the slack.
    """

    def __init__(
        self,
        claim: Claim,
        kinds: Sequence[WorstKind],
        space: Space,
        start: ByName,
        leg: Leg | None,
        *,
        moving: bool = True,
    ) -> None:
        self.claim, self._space = claim, space
        self.kind = kinds[0]
        """The kind of worst function for the last proposal."""
        self.slack = math.inf
        """The least so far; or the least margin, for a descent that follows that."""
        self.tried = 0

        self._untried_kinds = deque(kinds)
        self._best, self._best_kind, self._best_leg = start, kinds[0], leg
        self._proposed = start
        self._seen = {frozenset(start.items())}
        self._ended = not moving
        self._ends_of_others = _ENDS_OF_OTHERS

        self._sweep = 0
        self._sweep_has_gained = False
        self._waiting = deque(directions(space.parameters.free))
        """The directions that this sweep has yet to try."""
        self._direction: Direction = ()
        """That of the last proposal. It is empty if only the kind was new."""
        self._without_effect: set[Direction] = set()
        """Directions that left the slack as it was. Later sweeps leave them out."""

    @property
    def _follows_margin(self) -> bool:
        """It has no leg that could be supposed worse, and so no slack."""
        return self._best_leg is None

    def propose(self) -> ByName | None:
        """The next parameters to try; ``None`` when the descent has ended. It sets `kind`."""
        if self._untried_kinds:
            self.kind = self._untried_kinds.popleft()
            return self._best
        self.kind = self._best_kind
        too_slow = self.kind.slow and _MOST_SLACK_OF_A_SLOW_KIND < self.slack < math.inf
        if self._ended or too_slow:
            return None

        while self._waiting or self._begin_sweep():
            self._direction = self._waiting.popleft()
            values = self._best
            for name, way in self._direction:
                values = self._step(values, name, way) or values
            if frozenset(values.items()) not in self._seen:
                self._seen.add(frozenset(values.items()))
                self._proposed = values
                return values

        self._ended, self._direction = True, ()
        self._untried_kinds.extend(last_resorts(self.kind, self._space, self.slack))
        return self.propose()

    def learn(self, trial: Trial | None, margin: float) -> None:
        """Keep the last proposal if it has lowered the slack.

        ``trial`` is the worst function at its parameters, if there is one, and ``margin`` is the
        claim's on that. Without a positive margin the claim is refuted, or its sides are equal or
        too close to call. There is then nothing to follow.
        """
        self.tried += 1
        if trial is None or not margin > 0:
            return
        if (leg := Leg.of(trial)) is None:
            return
        found = margin if self._follows_margin else slack(self.claim, trial, leg, self.kind.goal)
        if found < self.slack - _PROGRESS:
            if self._direction:
                self._go_on(gain=self.slack - found)
            self._best, self._best_kind, self.slack = self._proposed, self.kind, found
            if not self._follows_margin:
                self._best_leg = leg
        elif found < self.slack + _PROGRESS:
            self._without_effect.add(self._direction)

    def _go_on(self, gain: float) -> None:
        """The last move has gained, so its direction is the next to be tried."""
        self._sweep_has_gained = True
        self._waiting.appendleft(self._direction)
        name, _ = self._direction[0]
        if name in ("L", "mu") and _STEEP < gain < math.inf:
            further = min(10 * self._ends_of_others.condition, _ENDS_OF_QUADRATICS.condition)
            self._ends_of_others = self._ends_of_others._replace(condition=further)

    def _begin_sweep(self) -> bool:
        """With the same step if the last sweep gained, or else a smaller. False if none is left."""
        if not self._sweep_has_gained:
            self._sweep += 1
        if self._sweep >= len(_SWEEPS) or self.slack > _SWEEPS[self._sweep].most_slack:
            return False
        self._sweep_has_gained = False
        for direction in directions(self._space.parameters.free):
            # Two parameters move together only to leave a corner of the ranges, as `directions`
            # explains. That takes the longest step, which is the first sweep's.
            is_pair = len(direction) > 1
            if direction not in self._without_effect and not (is_pair and self._sweep > 0):
                self._waiting.append(direction)
        return bool(self._waiting)

    def _step(self, origin: ByName, name: str, way: int) -> ByName | None:
        """``origin`` with the parameter ``name`` moved up if ``way`` is 1, or down if it is −1.

        It goes one step, or as much of it as leaves the claim able to fail. The result is ``None``
        if no part of the step does.
        """
        ends = _ENDS_OF_QUADRATICS if self.kind.family.is_quadratic else self._ends_of_others
        axis = Axis.of(self._space.parameters, origin, name, ends)
        near = axis.place(to_float(origin[name]))
        far = near + way * _SWEEPS[self._sweep].step * axis.length
        far = min(max(far, axis.low), axis.high)
        if (far - near) * way <= 0:  # It is at that end already.
            return None
        if values := self._refutable(origin, name, axis.value(far)):
            return values

        # A clause of the claim saves it at ``far``. If it does so right beside ``near`` too, we
        # stand at the end of that clause already. Otherwise bisection finds the end.
        if not self._refutable(origin, name, axis.value(near + way * 10 * _FINEST)):
            return None
        while abs(far - near) > _FINEST:
            middle = (near + far) / 2
            if inside := self._refutable(origin, name, axis.value(middle)):
                near, values = middle, inside
            else:
                far = middle
        return values

    def _refutable(self, origin: ByName, name: str, value: sp.Expr) -> ByName | None:
        """``origin`` with one parameter moved, if a worse leg could refute the claim there."""
        values = self._space.parameters.moved(origin, name, value)
        if values is None or self._best_leg is None:
            return values
        return values if is_refutable(self.claim, values, self._best_leg, self.kind.goal) else None
