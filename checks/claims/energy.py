"""This project's energy bounds, for every λ up to 1 and for the function value rule.

They rest on the energy F + |v|²/2, which only falls, and on a Lyapunov function V, which falls at
the rate c. Both are derived in ``theory.energy``.
"""

from functools import cache

import numpy as np
import sympy as sp

from checks.claims.declare import claim, observed_loss, observed_rate
from checks.judging.claim import Comparison
from checks.judging.solvers import Motion, Numbers, Unsettled, dot
from checks.judging.trial import Trial
from numerics.simulator.scheme import FUNCTION_RULE
from theory import energy
from theory.symbols import c, t
from theory.vectors import F, Hv, along_flow, e, grad, inner, scalar, v

_SPAN = np.array([0.02, 0.1, 0.25, 0.5, 0.75, 1, 1.5, 2, 3, 4])
"""Multiples of T. These bounds hold without restarts, so the times go on past it."""


@claim("F + |v|²/2 ≤ Q F(0) at τ3, as a loss", source="project")
def energy_loss(x: Trial) -> Comparison:
    """The energy only falls, so τ3 is where this is hardest."""
    tau3 = np.array([x.constant("paper.tau3")])
    velocity = x.solver.motion(tau3).v
    loss = x.loss(tau3)
    observed = loss - dot(velocity, velocity) / (2 * x.start.F)
    return Comparison(
        observed, ">=", x.constant("energy.one_minus_Q"), size=loss + 1e-6 * x.is_careful
    )


@claim("ratio ≤ Q, as 1 − ratio ≥ 1 − Q", source="project")
def energy_ratio(x: Trial) -> Comparison:
    return observed_loss(x, "energy")


@cache
def _lyapunov() -> tuple[sp.Expr, sp.Expr]:
    """V and V′, in inner products of the vectors."""
    return scalar(energy.V), scalar(along_flow(energy.V))


def _scalars(times: Numbers, path: Motion, x: Trial) -> dict[sp.Symbol, Numbers]:
    """The values along the path of every symbol in V and V′."""
    vectors = {e: path.x, v: path.v, grad: path.gradient, Hv: path.Hv}
    sqrt = x.arithmetic.function("sqrt")
    values = {inner(a, b): dot(vectors[a], vectors[b]) for a, b in ((v, e), (grad, e), (Hv, v))}
    values |= {sp.sqrt(inner(a, a)): sqrt(dot(vectors[a], vectors[a])) for a in (e, v)}
    return values | {F: path.F, t: times, c: x.constant("energy.c")}


def _unrestarted(x: Trial) -> tuple[Numbers, Motion]:
    """The times ``_SPAN`` and the motion then, but for those too near the minimiser for doubles."""
    times = _SPAN * x.T
    try:
        path = x.solver.motion(times)
    except Unsettled as end:
        if end.not_before < x.T:
            raise
        times = times[times < end.not_before]
        path = x.solver.motion(times)
    alive = path.F + dot(path.v, path.v) > 1e-250
    return times[alive], Motion(*(part[alive] for part in path))


@claim("−V′ ≥ cV", source="project", hypotheses="β > 0")
def energy_lyapunov(x: Trial) -> Comparison:
    rate = x.constant("energy.c")
    values = _scalars(*_unrestarted(x), x)
    V, V_dot = (x.formula(expression, values) for expression in _lyapunov())
    return Comparison(-V_dot, ">=", V * rate)


@claim("max(F, |v|²/2) ≤ D exp(−ct) F(0)", source="project", hypotheses="β > 0")
def energy_decay(x: Trial) -> Comparison:
    rate, D = x.constant("energy.c"), x.constant("energy.D")
    times, path = _unrestarted(x)
    bound = x.arithmetic.function("exp")(-times * rate) * (D * x.start.F)
    return Comparison(np.maximum(path.F, dot(path.v, path.v) / 2), "<=", bound)


@claim("T ≤ T_upper, for every λ", source="project", hypotheses="β > 0")
def energy_T_upper(x: Trial) -> Comparison:
    bound = x.constant("energy.T_upper")
    return Comparison(x.T, "<=", bound)


@claim("F(t) ≤ C exp(−κt) F(0), as a rate", source="project", hypotheses="β > 0")
def energy_envelope(x: Trial) -> Comparison:
    return observed_rate(x, "energy", x.rule)


@claim("energy_envelope under the function value rule", source="project", hypotheses="β > 0")
def energy_envelope_fv(x: Trial) -> Comparison:
    return observed_rate(x, "energy", FUNCTION_RULE)
