"""What each constant is, in the formulas that the proved steps are about.

A statement tests a value x, given the evaluator's other constants ``k``. It need not search for a
root or a minimum: the steps ``root.*`` and ``best.*`` prove that one value only can pass.
"""

import math
from collections.abc import Callable
from typing import Any, NamedTuple

import mpmath
import sympy as sp
from scipy.integrate import solve_ivp

from checks.audit.parts import energy_bounds as energy, least_time as sharp
from checks.audit.values.evaluated import Evaluated, equals, is_zero_of, minimises
from theory import printed
from theory.algebra import solve_linear
from theory.arithmetic import Number
from theory.families import Rounding
from theory.sharp.riccati import R, h
from theory.symbols import TIMES, L, alpha, beta, lam, mu, p, t, tau

Test = Callable[[Number, Evaluated], bool]
Hypothesis = Callable[[Evaluated], bool]

_T_LOWER_SHARE = 1e-8
"""T_lower must be right to this share. SciPy is asked for 1e-12, and loses some at an edge."""


class Definition(NamedTuple):
    statement: str
    safe_side: Rounding | None
    """A yes or no has none."""
    holds: Test
    applies: Hypothesis = lambda k: True


# Hypotheses


def _damped(k: Evaluated) -> bool:
    return k.satisfies(beta > 0)


def _bounded(k: Evaluated) -> bool:
    return k.satisfies(sp.Eq(lam, 0) | (beta > 0) & (p <= 1))


def _early(k: Evaluated) -> bool:
    """τ ≤ τ3. One setting has the two equal, and the last digit of τ3 may fall on either side."""
    if k.setting.tau is None:
        return True
    given, tau3 = _given_tau(k), k["paper.tau3"]
    return bool(given <= tau3) or equals(given, tau3)


def _decreases(k: Evaluated) -> bool:
    return _early(k) and k.satisfies((beta > 0) | (lam < 1))


def _both(first: Hypothesis, second: Hypothesis) -> Hypothesis:
    return lambda k: first(k) and second(k)


# Times


def _given_tau(k: Evaluated) -> Number:
    return k.at(k.setting.tau, **{name: k[f"paper.{name}"] for name in TIMES})


def _given_or(best: Test) -> Test:
    return lambda x, k: best(x, k) if k.setting.tau is None else equals(x, _given_tau(k))


def _is_tau3(x: Number, k: Evaluated) -> bool:
    return x < k["paper.tau2"] and is_zero_of(x, lambda time: -k.at(printed.G, t=time))


def _M(k: Evaluated, time: Number) -> Number:
    return k.at(printed.M_of_tau, tau=time)


def _T_upper(k: Evaluated, time: Number) -> Number:
    """The least of Proposition 2's bounds, with τ^(1−p) put back."""
    if k.satisfies(sp.Eq(lam, 0)):
        bounds = printed.T_p_zero[: 1 + _damped(k)]
    elif k.satisfies(p < 1):
        bounds = ((tau ** (1 - p) + printed.T_p_between.base) ** printed.T_p_between.exp,)
    else:
        bounds = (printed.T_p_one,)
    return min(k.at(bound, tau=time, M=_M(k, time)) for bound in bounds)


def _minimises_M(x: Number, k: Evaluated) -> bool:
    return minimises(x, lambda time: _M(k, time), k["paper.tau2"])


def _minimises_T(x: Number, k: Evaluated) -> bool:
    if not _bounded(k):
        return _minimises_M(x, k)
    return minimises(x, lambda time: _T_upper(k, time), k["paper.tau2"])


def _minimises_Q(x: Number, k: Evaluated) -> bool:
    if not _decreases(k):
        return equals(x, k["paper.tau3"])
    return minimises(x, lambda time: k.at(printed.Q, tau=time), k["paper.tau3"])


# The energy bounds


def _is_c(x: Number, k: Evaluated) -> bool:
    positive = all(k.at(factor, c=x) > 0 for factor in energy.FACTORS)
    return positive and is_zero_of(x, lambda c: k.at(energy.CUBIC, c=c))


def _D(k: Evaluated, t0: Number) -> Number:
    return k.at(energy.FACTOR_D, c=k["energy.c"], t0=t0)


def _is_t0(x: Number, k: Evaluated) -> bool:
    if k.setting.t0 is None:
        return minimises(x, lambda t0: _D(k, t0), 2 * x)
    return equals(x, k.at(k.setting.t0, c=k["energy.c"]))


def _is_energy_T(x: Number, k: Evaluated) -> bool:
    time = k["energy.tau_T"]
    known = {"c": k["energy.c"], "D": k["energy.D"], "M": _M(k, time)}
    return x > time and is_zero_of(x, lambda T: k.at(energy.EXCESS, t=T, **known))


def _is_energy_loss(x: Number, k: Evaluated) -> bool:
    rate = energy.loss_rate(printed.H.xreplace({t: tau}))
    with mpmath.workdps(25):  # The integrand is analytic, and Gauss's rule reaches these digits.
        span = [0, k["energy.tau_Q"]]
        loss = mpmath.quad(lambda time: k.at(rate, tau=time), span, method="gauss-legendre")
    return equals(x, loss)


# The least restart time


def _is_T_lower(x: Number, k: Evaluated) -> bool:
    """SciPy follows tR in ln t. It starts at 1e-10 x, and forgets that error at least like 1/t."""
    slope = sharp.SLOPE.xreplace({x: sp.Rational(float(k.at(x))) for x in k.setting.values})
    least, greatest = float(k.at(mu)), float(k.at(L))
    vertex = solve_linear(sp.expand(slope).diff(h), h) if _damped(k) else sp.S(greatest)
    f_h, worst = sp.lambdify((t, R, h), slope, "math"), sp.lambdify(R, vertex, "math")

    def rate(log_time: float, state: Any) -> list[float]:
        time = math.exp(log_time)
        height = state[0] / time
        curvature = min(max(worst(height), least), greatest)
        return [state[0] + time**2 * f_h(time, height, curvature)]

    times = [float(x) * (1 + side * _T_LOWER_SHARE) for side in (-1, 1)]
    span, start = (math.log(times[0] / 1e10), math.log(times[1])), [float(k.at(alpha + 1))]
    run = solve_ivp(
        rate,
        span,
        start,
        "DOP853",
        list(map(math.log, times)),
        rtol=1e-12,
        atol=1e-14,
        first_step=1e-2,
    )
    before, after = (time * k.at(sharp.LINE, t=time) for time in times)
    return bool(run.success and run.y[0, 0] > before and run.y[0, 1] < after)


def _is_exact(x: Number, k: Evaluated) -> bool:
    if k.satisfies(sp.Eq(beta, 0) | sp.Eq(L, mu)):
        return bool(x)
    return bool(x == (k.at(sharp.LINE, t=k["sharp.T_lower"]) >= k.at(sharp.EDGES[0])))


def _formula(formula: sp.Expr, **paths: str) -> Test:
    """x is the formula, in which each named symbol is the constant of that path."""
    return lambda x, k: equals(x, k.at(formula, **{s: k[path] for s, path in paths.items()}))


def _one_minus(path: str) -> Test:
    return lambda x, k: equals(x, 1 - k[path])


DEFINITIONS = {
    "paper.tau1": Definition("τ1 is as printed.", "down", _formula(printed.tau1)),
    "paper.tau2": Definition("τ2 is as printed.", "down", _formula(printed.tau2)),
    "paper.tau3": Definition("τ3 is the zero of the printed G before τ2.", "down", _is_tau3),
    "paper.tau_T": Definition(
        "τ_T is the given τ, or minimises the bound on T, or M where there is none.",
        "nearest",
        _given_or(_minimises_T),
    ),
    "paper.M": Definition(
        "M is as printed, at τ_T.", "up", _formula(printed.M_of_tau, tau="paper.tau_T")
    ),
    "paper.T_upper": Definition(
        "T_upper is the least of Proposition 2's corrected bounds at τ_T.",
        "up",
        lambda x, k: equals(x, _T_upper(k, k["paper.tau_T"])),
        _bounded,
    ),
    "paper.tau_Q": Definition(
        "τ_Q is the given τ, or minimises Q up to τ3.", "down", _given_or(_minimises_Q)
    ),
    "paper.Psi": Definition(
        "Ψ is as printed, at τ_Q.", "down", _formula(printed.Psi, t="paper.tau_Q")
    ),
    "paper.Q": Definition(
        "Q is as printed, at τ_Q.", "up", _formula(printed.Q, tau="paper.tau_Q"), _decreases
    ),
    "paper.one_minus_Q": Definition(
        "So is 1 − Q.", "down", _formula(1 - printed.Q, tau="paper.tau_Q"), _decreases
    ),
    "paper.C": Definition(
        "C = 1/Q.", "up", _formula(printed.C, Q="paper.Q"), _both(_bounded, _decreases)
    ),
    "paper.kappa": Definition(
        "κ = −ln(Q)/T_upper.",
        "down",
        _formula(printed.kappa, Q="paper.Q", T_upper="paper.T_upper"),
        _both(_bounded, _decreases),
    ),
    "energy.c": Definition(
        "c is the root of the cubic at which both factors are positive.", "down", _is_c, _damped
    ),
    "energy.D": Definition(
        "D = K exp(c t0)/(1 − c²/μ).",
        "up",
        lambda x, k: equals(x, _D(k, k["energy.t0"])),
        _damped,
    ),
    "energy.t0": Definition("t0 is the given one, or minimises D.", "nearest", _is_t0, _damped),
    "energy.tau_T": Definition(
        "τ_T is the given τ, or minimises M.", "nearest", _given_or(_minimises_M), _damped
    ),
    "energy.T_upper": Definition(
        "T_upper is the zero of ct − p ln t − ln(2DM) past τ_T.", "up", _is_energy_T, _damped
    ),
    "energy.tau_Q": Definition(
        "τ_Q is the given τ, or τ3.", "down", _given_or(lambda x, k: equals(x, k["paper.tau3"]))
    ),
    "energy.Q": Definition("Q is 1 less the next.", "up", _one_minus("energy.one_minus_Q"), _early),
    "energy.one_minus_Q": Definition(
        "1 − Q is the integral of the loss rate up to τ_Q.", "down", _is_energy_loss, _early
    ),
    "energy.C": Definition(
        "C = 1/Q.", "up", _formula(printed.C, Q="energy.Q"), _both(_damped, _early)
    ),
    "energy.kappa": Definition(
        "κ = c ln(1/Q)/ln(D/Q).",
        "down",
        _formula(energy.RATE, c="energy.c", D="energy.D", Q="energy.Q"),
        _both(_damped, _early),
    ),
    "sharp.T_lower": Definition(
        "T_lower is where R meets the line, to 8 digits, by SciPy's integration of R′ = min f_h.",
        "down",
        _is_T_lower,
    ),
    "sharp.exact": Definition(
        "It is called exact just if β = 0, or L = μ, or R is then in the band of μ.",
        None,
        _is_exact,
    ),
}
"""By the constant's path. A constant that is missing here is reported as undecided."""
