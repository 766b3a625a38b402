"""A worst case: an example, and what the simulator makes of it."""

import math
from enum import StrEnum
from typing import NamedTuple

import numpy as np
import sympy as sp

from checks.examples.case import Case, decimal
from checks.worst.goals import Goal
from numerics.arrays import Array
from numerics.objectives.switching import Switching
from numerics.simulator.engines import run_scheme
from numerics.simulator.scheme import Scheme, Stop
from numerics.simulator.trajectory import Trajectory
from theory.arithmetic import to_float
from theory.setting import Setting

ACCURACY = 1e-3
"""What "refined" promises, as a share of the value."""
_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(40)
_SLIGHT = 1e-7
"""A loss below this keeps fewer than nine digits as the difference of two gaps."""


class Quality(StrEnum):
    REFINED = "refined"
    """The search over the witness's family converged, to about ``ACCURACY``."""
    HORIZON = "horizon"
    """The witness outlasts the search horizon. The greatest T is longer, and may be unbounded."""
    PARTIAL = "partial"
    """A limit of the search was in the way, so a worse case may exist."""


class Witness(NamedTuple):
    case: Case
    T: float
    log_ratio: float
    quality: Quality = Quality.REFINED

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


def replay(case: Case, t_end: float = math.inf) -> Witness | None:
    """The first leg; ``None`` if the simulator finds no restart up to ``t_end``."""
    run = run_scheme(case.objective, case.start, Scheme(case.doubles), Stop(1, t_end))
    if not len(run.durations):
        return None
    T, log_ratio = float(run.durations[0]), float(run.log_ratios[0])
    if log_ratio > -_SLIGHT:
        log_ratio = math.log1p(-_fall(case, run, T) / case.objective.value(case.start))
    return Witness(case, T, log_ratio)


def _fall(case: Case, run: Trajectory, T: float) -> float:
    """φ(x(0)) − φ(x(T)), by Gauss–Legendre quadrature of the gradient along the leg."""
    phi, shares = case.objective, (_NODES + 1) / 2
    if isinstance(phi, Switching):  # In x, and knot by knot, where the rule is exact.
        ends = np.unique(np.clip([-np.inf, *phi.knots, np.inf], run.position(T), case.start))
        x = ends[:-1, None] + np.diff(ends)[:, None] * shares
        return float(np.diff(ends) @ phi.gradients(x) @ _WEIGHTS / 2)
    power = (phi.gradients(run.position(T * shares)) * run.velocity(T * shares)).sum(axis=1)
    return float(-T / 2 * _WEIGHTS @ power)


def quadratic(setting: Setting, a: Array, log_w: Array) -> Witness | None:
    """The quadratic with eigenvalues a·μ, and with these logarithms of their shares of the gap."""
    mu, L = to_float(setting.mu), to_float(setting.L)

    def exact(eigenvalue: float) -> sp.Expr:
        if eigenvalue <= mu * (1 + 1e-9) or eigenvalue >= L * (1 - 1e-9):
            return setting.mu if eigenvalue <= mu * (1 + 1e-9) else setting.L
        return decimal(eigenvalue, 10)

    log_x = (log_w - np.log(a)) / 2
    x0 = tuple(decimal(x, 10) for x in np.exp(log_x - log_x.max()).tolist())
    eigenvalues = tuple(map(exact, (a * mu).tolist()))
    return replay(Case(**setting.parameters, eigenvalues=eigenvalues, x0=x0))
