"""A second method for an example, which holds each of its answers against the simulator's.

Two methods agree to their stated errors, or one of them is wrong. That is a fault of this program
and says nothing about a claim, so it ends the check.

They solve the equation in different ways, but are not wholly independent. Both evaluate the same φ,
and on a function that is not quadratic they turn a position into a gap by the same code. And the
second method looks for the restart where the simulator has found it. It checks that its own
criterion is positive on the way there, but only at some times. That no brief dip lies between
those rests on the simulator, which bounds its criterion over each whole step.
"""

import math
from abc import abstractmethod

import numpy as np

from checks.examples.case import Case
from checks.judging.solvers import Motion, Numbers, Solver, Unsettled, criterion, length
from numerics.simulator.scheme import PaperRule, with_lam
from theory.arithmetic import Number

FAR_BEYOND = 100
"""Two methods disagree if they differ by so many times the simulator's stated error. That error is
itself some thousand times the usual one, so rounding alone raises no alarm."""
BEFORE = np.array([0.3, 0.6, 0.9])
"""Fractions of the simulator's leg at which the second method looks for an earlier restart."""
_UNDERFLOW = 1e-280
"""No size is taken to be less, since doubles lose their digits to underflow soon below it."""


class Disagreement(RuntimeError):
    """Two of our methods differ far beyond their stated errors: a fault in restartlab."""

    def __init__(self, message: str, case: Case) -> None:
        super().__init__(message, case)
        self.message, self.case = message, case

    def __str__(self) -> str:
        return self.message


class Referee:
    """Compares the two methods on one example, over all its legs."""

    def __init__(self, case: Case, method: str, noise: float) -> None:
        """``method`` names the second, and ``noise`` is the stated error of the first."""
        self.case, self.method, self.limit = case, method, FAR_BEYOND * noise
        self.greatest = 0.0
        """The greatest relative difference that it has let pass."""
        self.legs_differ = False
        """One method has restarted where the criterion all but touches zero, and the other not."""

    def compare(self, what: str, first: Number, second: Number, size: Number) -> None:
        """Raise ``Disagreement`` if the simulator's value, ``first``, is too far from ``second``.

        ``what`` names the quantity for the message, and the stated error is relative to ``size``.
        If either method has no number, then nothing is confirmed, and this raises ``Unsettled``.
        """
        difference = 0.0 if first == second else float(abs(first - second) / size)
        if math.isnan(difference):
            raise Unsettled
        if difference > self.limit:
            raise self.fault(what, first, second)
        self.greatest = max(self.greatest, difference)

    def fault(self, what: str, first: Number, second: Number) -> Disagreement:
        """The exception to raise, for a caller that has made the comparison itself."""
        values = f"{float(first):.12g} by the simulator, but {float(second):.12g} by {self.method}"
        return Disagreement(f"{what} is {values}", self.case)

    def compare_motion(self, t: Numbers, first: Motion, second: Motion) -> None:
        """Compare the positions, the velocities and the gaps at the times t.

        A position may pass through zero, where no solver has a small relative error. So an error
        is measured against the quantity plus its change over the time t, such as |x| + t|x'|.
        """
        second = Motion(*(part.astype(float) for part in second))
        parts = second.x, second.v, second.acceleration, second.gradient, second.Hv
        x, v, acceleration, gradient, Hv = map(length, parts)
        speed = v + t * acceleration
        sizes = {
            "x": (first.x, second.x, x + t * v),
            "x'": (first.v, second.v, speed),
            "the gap": (first.F, second.F, second.F + (gradient + t * Hv) * t * v),
        }
        for name, (one, other, size) in sizes.items():
            one, other = one.reshape(len(t), -1), other.reshape(len(t), -1)
            size = size + _UNDERFLOW
            i, j = np.unravel_index(np.argmax(abs(one - other) / size[:, None]), one.shape)
            self.compare(f"{name} at t = {t[i]:.6g}", one[i, j], other[i, j], size[i])


class SecondSolver(Solver):
    """A second method, which compares each of its answers with the simulator's.

    A subclass computes ``_motion`` and ``_restart``. It takes one hint from the simulator, which is
    where to look for the restart, and its own criterion must bear that out.
    """

    referee: Referee
    alpha: Number
    guide: Solver | None
    """The simulator, from the same start. ``None`` if doubles cannot hold the example."""

    @abstractmethod
    def _restart(self, rule: PaperRule, t_max: float, hint: float | None) -> Number:
        """Its own restart time. ``hint`` is the simulator's, if there is one."""

    @abstractmethod
    def _motion(self, t: Numbers) -> Motion:
        """Its own states, before they are compared."""

    def motion(self, t: Numbers) -> Motion:
        """Its own states at the times t, once they are seen to agree with the simulator's."""
        path = self._motion(t)
        if self.guide:
            times = t.astype(float)
            self.referee.compare_motion(times, self.guide.motion(times), path)
        return path

    def restart(self, rule: PaperRule, t_max: float = math.inf) -> Number:
        """Its own restart time, once it is seen to agree with the simulator's.

        The motion on the way there is compared first. If the simulator has solved another equation,
        the message then names a position or a velocity, which says more than a restart time would.
        """
        if self.guide is None:
            return self._restart(rule, t_max, None)
        in_doubles = with_lam(rule, float(rule.lam))
        first = self.guide.restart(in_doubles, float(t_max))
        if (end := min(first, float(t_max))) < math.inf:
            self.motion(BEFORE * end)
        second = self._restart(rule, t_max, first)
        if first != second:
            self._compare_restarts(rule, min(first, t_max), min(second, t_max))
        return second

    def _compare_restarts(self, rule: PaperRule, first: Number, second: Number) -> None:
        """Compare the simulator's restart time, ``first``, with its own.

        If the criterion dips to within rounding of zero and rises again, one method may restart at
        the dip and the other much later, through no fault of either. So times that are far apart
        are a fault only if our criterion clearly contradicts the simulator: it is well above zero
        where the simulator restarts, or well below zero where the simulator goes on.
        """
        referee, (early, late) = self.referee, sorted((first, second))
        if late <= early * (1 + referee.limit):
            referee.compare("the restart time", first, second, early)
            return
        if first < second:
            clear = self.criterion(np.array([first]), rule)[0] > referee.limit
        else:
            between = early + (min(late, 2 * early) - early) * np.geomspace(1e-6, 1, 13)
            clear = self.criterion(between, rule).min() < -referee.limit
        if clear:
            raise referee.fault("the restart time", first, second)
        referee.legs_differ = True

    def criterion(self, t: Numbers, rule: PaperRule) -> Numbers:
        """The rule's criterion at the times t, from its own states."""
        return criterion(self._motion(t), t, self.alpha, rule)
