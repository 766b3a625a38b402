"""A worst case: an example, and what the simulator makes of it."""

import math
from enum import StrEnum
from typing import NamedTuple

import numpy as np
import sympy as sp

from checks.examples.case import Case, decimal
from numerics.arrays import Array
from numerics.simulator.engines import run_scheme
from numerics.simulator.scheme import Dynamics, SpeedRule, Stop
from theory.arithmetic import to_float
from theory.setting import Setting

_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(40)


class Quality(StrEnum):
    REFINED = "refined"
    """The search converged, to 1e-3 or better."""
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

    def unsure(self) -> "Witness":
        """The same, from a search that may have missed a worse one."""
        return self._replace(quality=Quality.PARTIAL) if self.quality is Quality.REFINED else self


def replay(case: Case, t_end: float = math.inf) -> Witness | None:
    """The first leg; ``None`` if the simulator finds no restart up to ``t_end``."""
    alpha, beta, lam, _, _ = case.doubles
    run = run_scheme(
        case.objective, case.start, Dynamics(alpha, beta), SpeedRule(lam), Stop(1, t_end)
    )
    if not len(run.durations):
        return None
    T, log_ratio = float(run.durations[0]), float(run.log_ratios[0])
    if log_ratio > -1e-7:  # The gap barely moves, so its loss is integrated to keep its digits.
        t = T * (_NODES + 1) / 2
        power = sum(
            w * case.objective.gradient(x) @ v
            for w, x, v in zip(_WEIGHTS, run.position(t), run.velocity(t), strict=True)
        )
        log_ratio = math.log1p(T / 2 * power / case.objective.value(case.start))
    return Witness(case, T, log_ratio)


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
