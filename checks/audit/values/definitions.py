"""What each constant is, in the formulas that the proved steps are about.

A statement tests a value x, given the evaluator's other constants ``k``. It solves for nothing:
the steps ``root.*`` and ``best.*`` prove that one value only can pass.
"""

from collections.abc import Callable
from typing import NamedTuple

import mpmath
import sympy as sp

from checks.audit.parts import energy_bounds as energy
from checks.audit.values.evaluated import Evaluated, equals, is_zero_of, minimises
from theory import printed
from theory.arithmetic import Number
from theory.families import Rounding
from theory.symbols import TIMES, beta, lam, p, t, tau

Test = Callable[[Number, Evaluated], bool]
Hypothesis = Callable[[Evaluated], bool]


class Definition(NamedTuple):
    statement: str
    safe_side: Rounding
    holds: Test
    applies: Hypothesis = lambda k: True


# Hypotheses


def _damped(k: Evaluated) -> bool:
    return k.satisfies(beta > 0)


def _bounded(k: Evaluated) -> bool:
    return k.satisfies(sp.Eq(lam, 0) | (beta > 0) & (p <= 1))


def _early(k: Evaluated) -> bool:
    """τ ≤ τ3."""
    return k.setting.tau is None or bool(_given_tau(k) <= k["paper.tau3"])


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
}
"""By the constant's path. A constant that is missing here is reported as undecided."""
