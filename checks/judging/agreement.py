"""A second method for an example, which holds each of its answers against the simulator's.

Two methods that share no code agree to their stated errors, or one of them is wrong. That is a
fault of this program and says nothing about a claim, so it ends the check.
"""

import math
from abc import abstractmethod

import numpy as np

from checks.examples.case import Case
from checks.judging.solvers import Motion, Numbers, Solver, criterion, length
from theory.arithmetic import Number

FAR_BEYOND = 100
"""Times the stated error, which itself is some thousand times the usual one."""
BEFORE = np.array([0.3, 0.6, 0.9])
"""Shares of the simulator's leg at which the second method looks for an earlier restart."""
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
        """Of the relative differences that it has let pass."""

    def compare(self, what: str, first: Number, second: Number, size: Number) -> None:
        """Raises ``Disagreement``. The stated error is relative to ``size``."""
        share = float(abs(first - second) / size)
        if share > self.limit:
            raise self.fault(what, first, second)
        self.greatest = max(self.greatest, share)

    def fault(self, what: str, first: Number, second: Number) -> Disagreement:
        values = f"{float(first):.12g} by the simulator, but {float(second):.12g} by {self.method}"
        return Disagreement(f"{what} is {values}", self.case)

    def compare_motion(self, t: Numbers, first: Motion, second: Motion) -> None:
        """An error in a quantity is measured against it and its change over the time t."""
        second = Motion(*(part.astype(float) for part in second))
        x, v, acceleration, gradient, Hv = map(length, second[:5])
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
    """Takes only a hint from the simulator: where to look for the restart."""

    referee: Referee
    alpha: Number
    guide: Solver | None
    """The simulator, from the same start. ``None`` if doubles cannot hold the example."""

    @abstractmethod
    def _restart(self, lam: Number | None, t_max: float, hint: float | None) -> Number: ...

    @abstractmethod
    def _motion(self, t: Numbers) -> Motion: ...

    def motion(self, t: Numbers) -> Motion:
        path = self._motion(t)
        if self.guide:
            times = t.astype(float)
            self.referee.compare_motion(times, self.guide.motion(times), path)
        return path

    def restart(self, lam: Number | None, t_max: float = math.inf) -> Number:
        if self.guide is None:
            return self._restart(lam, t_max, None)
        first = self.guide.restart(None if lam is None else float(lam), float(t_max))
        if (end := min(first, float(t_max))) < math.inf:
            self.motion(BEFORE * end)
        second = self._restart(lam, t_max, first)
        if first != second:
            self._compare_restarts(lam, min(first, t_max), min(second, t_max))
        return second

    def _compare_restarts(self, lam: Number | None, first: Number, second: Number) -> None:
        """Where the criterion all but touches zero, T may jump through no fault of either."""
        referee, (early, late) = self.referee, sorted((first, second))
        if late <= early * (1 + referee.limit):
            referee.compare("the restart time", first, second, early)
            return
        if first < second:
            clear = self.criterion(np.array([first]), lam)[0] > referee.limit
        else:
            between = early + (min(late, 2 * early) - early) * np.geomspace(1e-6, 1, 13)
            clear = self.criterion(between, lam).min() < -referee.limit
        if clear:
            raise referee.fault("the restart time", first, second)
        referee.greatest = math.inf

    def criterion(self, t: Numbers, lam: Number | None) -> Numbers:
        return criterion(self._motion(t), t, self.alpha, lam)
