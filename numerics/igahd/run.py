"""Algorithm 1 from start to end."""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from numerics.igahd.iteration import Iteration
from numerics.igahd.method import Method
from numerics.igahd.oracle import Breakdown, Ending, Iterate, require_finite

_BLOW_UP = 1e30
"""A gradient this many times the first one is divergence, caught well before it overflows."""
_RISE = 1e-8
"""To end above the starting value, by more than this fraction of it, is divergence too."""

Observer = Callable[[int, Iterate, bool], None]
"""Told k, x_k and whether step k ended in a restart. It may raise ``StopIteration``."""


@dataclass
class Outcome:
    point: Iterate
    """The last iterate; after a ``Breakdown``, the point of least φ that was seen."""
    ending: Ending = Ending.MAXITER
    steps: int = 0
    restarts: int = 0
    h: float = math.nan


def run(start: Iterate, method: Method, *, maxiter: int, gtol: float, observe: Observer) -> Outcome:
    """Iterate until no entry of ∇φ exceeds ``gtol``, or for ``maxiter`` steps."""
    iteration, watch, outcome = Iteration(start, method), _Watch(start, gtol), Outcome(start)
    with np.errstate(over="ignore", invalid="ignore"):
        try:
            outcome.ending = _iterate(iteration, watch, outcome, maxiter, observe)
        except Breakdown as breakdown:
            outcome.point, outcome.ending = watch.best, breakdown.ending
    outcome.h = math.sqrt(iteration.descent.step)
    return outcome


class _Watch:
    """Tests points for convergence and divergence, and remembers the best."""

    def __init__(self, start: Iterate, gtol: float) -> None:
        self.best = self._start = start
        self._gtol = gtol

    def converged(self, point: Iterate) -> bool:
        slope = require_finite(point.slope)
        if require_finite(point.value) <= self.best.value:
            self.best = point
        if slope > _BLOW_UP * self._start.slope:
            raise Breakdown(Ending.DIVERGED)
        if point.estimate.error > self._gtol and slope <= point.estimate.error:
            raise Breakdown(Ending.UNRESOLVED)
        return slope <= self._gtol

    def last_word(self, point: Iterate) -> Ending:
        if self.converged(point):
            return Ending.CONVERGED
        if point.value - self._start.value > _RISE * abs(self._start.value):
            raise Breakdown(Ending.DIVERGED)
        return Ending.MAXITER


def _iterate(
    iteration: Iteration, watch: _Watch, outcome: Outcome, maxiter: int, observe: Observer
) -> Ending:
    if watch.converged(iteration.x):
        return Ending.CONVERGED
    for k in range(1, maxiter + 1):
        restarted = iteration.advance()
        # With β = 0 the method never needs ∇φ(x_k), so the tests look at y_k.
        tested = iteration.y if iteration.method.beta == 0 else iteration.x
        converged = watch.converged(tested)
        outcome.point = tested if converged else iteration.x
        outcome.steps, outcome.restarts = k, outcome.restarts + restarted
        try:
            observe(k, outcome.point, restarted)
        except StopIteration:
            return Ending.CALLBACK
        if converged:
            return Ending.CONVERGED
        if iteration.stuck:
            return Ending.PRECISION
    return watch.last_word(outcome.point)
