"""What ``theory.constants`` relies on: one root in each bracket, and one best τ and t0."""

from collections.abc import Iterator

import sympy as sp

from checks.audit.findings import Inference, assume, prove
from checks.audit.hypotheses import (
    ANY_DELAY,
    BOTH_CASES,
    C_BELOW_ROOT_MU,
    CONTRACTION,
    D_AT_LEAST_ONE,
    DAMPED,
    MU_UP_TO_L,
    P_BETWEEN,
    at_tau2,
    before_tau1,
    before_tau2,
)
from checks.audit.parts.energy_bounds import factors_positive
from checks.audit.prover.claims import Claims, chain, within
from checks.audit.prover.regions import at_least, interval
from theory import energy, lower, upper
from theory.algebra import solve_linear
from theory.symbols import D, M, Q, alpha, c, lam, mu, p, t, t0, tau

y = sp.Symbol("y", positive=True)


def steps() -> Iterator[Inference]:
    yield assume(
        "root.calculus",
        "A continuous function that goes from negative to positive does so once if it rises "
        "strictly or is convex; and a convex function lies below its chords.",
    )
    yield from _tau3_and_c()
    yield from _energy_time()
    yield from _best_tau()
    yield from _best_for_energy()


def _tau3_and_c() -> Iterator[Inference]:
    f, start, end = lower.tau3_quartic().args
    yield prove(
        "root.tau3",
        "The function for τ3 is −G: negative at 0, rising strictly, and positive at τ2.",
        chain(f(t), "=", -lower.G().expression) + chain(end, "=", lower.tau2().expression),
        chain(f(start), "<", 0) + chain(start, "=", 0),
        chain(f(t).diff(t), ">", 0, on=before_tau2(t)),
        chain(f(t), ">", 0, on=at_tau2(t)),
        on=BOTH_CASES,
    )
    f, start, end = energy.c().expression.args
    vv, _, ee = energy.decay_form()
    factors = (vv, sp.expand_mul(4 * ee / c))
    zeros = sorted(end.args, key=lambda zero: zero.has(alpha))
    yield prove(
        "root.c.bracket",
        "Each factor of the cubic falls strictly in c, and the bracket ends at their first zero.",
        *(
            chain(factor.diff(c), "<", 0, "<", zero) + chain(factor.xreplace({c: zero}), "=", 0)
            for factor, zero in zip(factors, zeros, strict=True)
        ),
        chain(end.func(y, y + 1), "=", y),  # It takes the lesser of two.
        on=DAMPED,
    )
    yield prove(
        "root.c",
        "The cubic is negative at 0, rises strictly in that bracket, and is positive at its end.",
        chain(start, "=", 0) + chain(f(start), "<", 0, on=DAMPED),
        chain(f(c).diff(c), ">", 0, on=factors_positive()),
        chain(f(c), "=", c**3 - sp.Mul(*factors)),
    )


def _energy_time() -> Iterator[Inference]:
    f, start, end = energy.T_upper().expression.args
    yield prove(
        "root.T.convex", "ct − p ln t − ln(2DM) is convex.", chain(f(t).diff(t, 2), ">=", 0)
    )
    small = interval(c, 0, sp.sqrt(4 * mu / (alpha + 6)))
    yield prove(
        "root.T.exponential",
        "cτ < 2 for τ before τ2, and there exp(cτ) ≤ 1 + 4cτ by the chord from 0 to 2.",
        chain((c * tau) ** 2, "<", 4, on=before_tau2(tau) & MU_UP_TO_L & small),
        chain(sp.exp(2), "<", 1 + 4 * 2),
    )
    without_exponential = sp.exp(f(start) - c * tau).xreplace({M: upper.M().expression})
    slow = interval(c, 0, solve_linear(energy.decay_form().vv, c)) & at_least(D, 1)
    yield prove(
        "root.T.start",
        "So that function is negative at τ, whatever τ in (0, τ2) and t0 are.",
        chain(without_exponential * (1 + 4 * c * tau), "<", 1) + chain(start, "=", tau),
        on=before_tau2(tau, damped=True) & MU_UP_TO_L & slow,
    )
    tangent_gap, touch = y - 1 - sp.log(y), (2 * p + 1) / c
    yield prove(
        "root.T.end",
        "It exceeds c(t − b)/2, where b ends the bracket: so b > τ, and it is positive at b.",
        chain(f(t) - p * tangent_gap.xreplace({y: t / touch}), ">", c * (t - end) / 2),
        chain(tangent_gap.xreplace({y: 1}), "=", 0) + chain(tangent_gap.diff(y) * (y - 1), ">=", 0),
    )


def _log(bound: sp.Expr) -> sp.Expr:
    """Of τ times the exponential of something real."""
    return sp.expand_log(sp.log(bound), force=True)


def _in_log_time(f: sp.Expr) -> sp.Expr:
    """The derivative with respect to ln τ."""
    return tau * f.diff(tau)


def _convex_in_log_time(f: sp.Expr) -> Claims:
    """For f = a(τ) + bM with b > 0. M'' is M (ln M)'' plus a square, which is the hint."""
    M_of_tau = upper.M().expression
    second = _in_log_time(_in_log_time(f.xreplace({M: M_of_tau})))
    square = f.diff(M) * M_of_tau * _in_log_time(sp.log(M_of_tau)) ** 2
    return chain(second, ">", square, ">=", 0) + chain(f.diff(M), ">", 0)


def _best_tau() -> Iterator[Inference]:
    M_of_tau, H = upper.M().expression, lower.H().expression.xreplace({t: tau})
    regular = sp.factor(M_of_tau * tau**p * tau**2 * (2 * H - 1) ** 2)
    yield prove(
        "best.M",
        "ln M is strictly convex in ln τ, and M has poles at 0 and τ2: it is least at one τ.",
        chain(_in_log_time(_in_log_time(sp.log(M_of_tau))), ">", 0, on=before_tau2(tau)),
        chain(regular, ">", 0, on=before_tau1(tau)),
        chain(regular.xreplace({tau: 0}), ">", 0),
    )
    by_alpha, zero, between, one = (
        upper.T_from_alpha(),
        *map(upper.T_from_beta, (sp.S.Zero, p, sp.S.One)),
    )
    damped = before_tau2(tau, damped=True)
    yield prove(
        "best.T",
        "Each of the paper's bounds on T, or its logarithm, or its power 1 − p, is strictly convex "
        "in ln τ and grows with M: it is least at one τ.",
        within(before_tau2(tau), _convex_in_log_time(_log(by_alpha))),
        within(damped, _convex_in_log_time(zero), _convex_in_log_time(_log(one))),
        within(damped & P_BETWEEN, _convex_in_log_time(between.base), chain(between.exp, ">", 0)),
    )
    loss = upper.one_minus_Q()
    decreases = (ANY_DELAY & damped) | (interval(lam, 0, 1, "[)") & before_tau2(tau))
    yield prove(
        "best.Q",
        "Unless β = 0 and λ = 1, the paper's ln(1 − Q) is strictly concave in τ, and 1 − Q is zero "
        "at 0 and τ2: it peaks once.",
        chain(sp.log(loss).diff(tau).diff(tau), "<", 0, "<", loss, on=decreases),
        chain(loss.xreplace({tau: 0}), "=", 0) + chain(loss, "=", 0, on=at_tau2(tau)),
    )


def _best_for_energy() -> Iterator[Inference]:
    D_of_t0, best = energy.D().expression, energy.best_t0()
    slope = D_of_t0.diff(t0) * sp.exp(-c * t0) * t0**2
    yield prove(
        "best.t0",
        "t0² exp(−c t0) times the slope of D rises strictly, and is zero at the derived t0 > 0.",
        chain(slope.diff(t0), ">", 0),
        chain(slope.xreplace({t0: best}), "=", 0, "<", best),
        on=C_BELOW_ROOT_MU,
    )
    f, kappa = energy.T_upper().expression.args[0], energy.kappa().expression
    yield prove(
        "best.energy",
        "The energy bound on T grows with D and M, and its κ falls as D or Q grows.",
        chain(f(t).diff(D), "<", 0) + chain(f(t).diff(M), "<", 0),
        chain(kappa.diff(D), "<", 0) + chain(kappa.diff(Q), "<=", 0),
        on=CONTRACTION & D_AT_LEAST_ONE,
    )
