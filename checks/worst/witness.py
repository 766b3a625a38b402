"""A witness: an example that shows how bad a leg can be, and what the simulator makes of it."""

import math
from enum import StrEnum
from typing import NamedTuple

import numpy as np

from checks.examples.case import Case
from checks.worst.goals import Goal
from numerics.objectives.switching import Switching
from numerics.simulator.engines import run_scheme
from numerics.simulator.flow.equation import TOLERANCE
from numerics.simulator.scheme import Scheme, Stop
from numerics.simulator.trajectory import Trajectory

ACCURACY = 1e-3
"""What "refined" promises, as a share of the value."""
_SLIGHT = 1e-7
"""A loss below this keeps fewer than nine digits as the difference of two gaps."""
_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(40)
_SHARES = (_NODES + 1) / 2


class Quality(StrEnum):
    """How far the search that found a witness can be trusted to have found the worst."""

    REFINED = "refined"
    """The search over the witness's family converged, to about ``ACCURACY``."""
    HORIZON = "horizon"
    """The witness lasts to the latest time that the search tries, which is its *horizon*. The
    greatest T is longer, and may be unbounded."""
    PARTIAL = "partial"
    """A limit of the search was in the way, so a worse case may exist."""


class Witness(NamedTuple):
    """An example, with the time T that its first ``legs`` take, and ln of the ratio they leave."""

    case: Case
    T: float
    log_ratio: float
    quality: Quality = Quality.REFINED
    legs: int = 1

    @property
    def loss(self) -> float:
        """1 − ratio."""
        return -math.expm1(self.log_ratio)

    @property
    def rate(self) -> float:
        """−ln(ratio)/T."""
        return -self.log_ratio / self.T

    def badness(self, goal: Goal) -> float:
        return goal.badness(self.T, self.log_ratio)

    def unsure(self) -> "Witness":
        """The same, from a search that may have missed a worse one."""
        return self._replace(quality=Quality.PARTIAL) if self.quality is Quality.REFINED else self


def replay(
    case: Case, t_end: float = math.inf, legs: int = 1, tolerance: float = TOLERANCE
) -> Witness | None:
    """Simulate the first ``legs`` legs. ``None`` if there are fewer up to the time ``t_end``."""
    scheme, stop = Scheme(case.doubles), Stop(legs, t_end)
    run = run_scheme(case.objective, case.start, scheme, stop, tolerance=tolerance)
    if len(run.durations) < legs:
        return None
    log_ratio = float(run.log_ratios.sum())
    if log_ratio > -_SLIGHT:
        log_ratio = math.log1p(-_fall(case, run) / case.objective.value(case.start))
    return Witness(case, float(run.restart_times[-1]), log_ratio, legs=legs)


def _fall(case: Case, run: Trajectory) -> float:
    """How far φ falls over the finished legs, as an integral of the gradient.

    If φ falls from 1 to 1 − 1e-18, the difference of its two values is lost. The integral has no
    such cancellation. It is taken by Gauss–Legendre quadrature.
    """
    phi = case.objective
    if isinstance(phi, Switching):
        # A rule in time would miss a thin spike. In x, from knot to knot, the rule is exact.
        end = run.position(run.restart_times[-1])
        edges = np.unique(np.clip([-np.inf, *phi.knots, np.inf], end, case.start))
        widths = np.diff(edges)
        x = edges[:-1, None] + widths[:, None] * _SHARES
        return float(widths @ phi.gradients(x) @ _WEIGHTS / 2)
    fall = 0.0
    for leg, T in enumerate(run.durations):
        states = run.leg(leg, T * _SHARES)
        slope = (phi.gradients(states.position) * states.velocity).sum(axis=1)
        fall += float(-T / 2 * _WEIGHTS @ slope)
    return fall
