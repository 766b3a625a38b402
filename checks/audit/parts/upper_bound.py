"""Sections 5 and 6 of the paper: Propositions 2 to 4."""

from collections.abc import Iterator

import sympy as sp

from checks.audit.findings import Inference, assume, prove
from checks.audit.hypotheses import (
    ANY_DELAY,
    DAMPED,
    MU_UP_TO_L,
    P_BETWEEN,
    P_ONE,
    P_ZERO,
    before_tau2,
)
from checks.audit.parts.solutions import CRITERION
from checks.audit.prover.claims import Claims, chain, integrates, within
from checks.audit.prover.regions import at_least, interval
from theory import printed, upper
from theory.lower import g
from theory.symbols import F0, M, T, alpha, mu, p, t, tau
from theory.upper import speed_at_tau
from theory.vectors import along_flow, norm, scalar, v


def steps() -> Iterator[Inference]:
    yield from _budget()
    yield from _integrals()
    yield from _times()
    yield from _proposition_3()


def reaches_M(integral: sp.Expr, *, at: sp.Expr) -> Claims:
    """The integral rises strictly with T and equals M at this time, which therefore bounds T."""
    return chain(integral.diff(T), ">", 0) + chain(integral.xreplace({T: at}), "=", M)


def weights_integrate(*, to: tuple[sp.Expr, sp.Expr]) -> Iterator[Claims]:
    for weight, integral in zip(printed.weights, to, strict=True):
        yield integrates(weight.xreplace({t: T}), T, tau, to=integral)


def _budget() -> Iterator[Inference]:
    yield prove(
        "proposition2.speed",
        "The slope of t^p |ẋ|² is 2t^p times the criterion, where p = 2αλ.",
        chain(scalar(along_flow(t**p * v**2)), "=", 2 * t**p * scalar(CRITERION)),
    )
    floor, weight = tau**p * speed_at_tau**2, sp.Add(*printed.weights)
    yield prove(
        "proposition2.weights",
        "So from τ to T, −φ′ is at least τ^p |ẋ(τ)|² times the two printed weights, which are "
        "the derived ones and are not negative for λ ≤ 1.",
        chain(printed.damping * norm(v) ** 2, ">=", floor * weight),
        chain(upper.M().steps[2].left.function, "=", weight),
        *(chain(each, ">=", 0) for each in printed.weights),
        on=ANY_DELAY & at_least(norm(v), sp.sqrt(floor / t**p)),
    )
    yield assume(
        "proposition2.integration",
        "These inequalities may be integrated over the leg, on which φ loses φ(z) − φ* at most.",
    )
    least = printed.least_speed.xreplace({t: tau})
    yield prove(
        "proposition2.M",
        "|∇φ(z)|²/(2μ τ^p |ẋ(τ)|²) ≤ M(τ) before τ2, and M is the derived one.",
        chain(norm(g) ** 2 / (2 * mu * floor), "<=", printed.M_of_tau, "=", upper.M().expression),
        chain(norm(g) ** 2 / (2 * mu * tau**p * least**2), "=", printed.M_of_tau),
        on=before_tau2(tau) & at_least(speed_at_tau, least),
    )


def _integrals() -> Iterator[Inference]:
    for case, condition, region, integrals in (
        ("p_zero", "p = 0", P_ZERO, printed.integrals_p_zero),
        ("p_between", "0 < p < 1", P_BETWEEN, printed.integrals_p_between),
        ("p_one", "p = 1", P_ONE, printed.integrals_p_one),
    ):
        yield prove(
            f"proposition2.integrals.{case}",
            f"For {condition}, the weights have the printed integrals from τ to T.",
            *weights_integrate(to=integrals),
            on=region,
        )


def _times() -> Iterator[Inference]:
    (in_alpha, in_beta), (by_alpha, by_beta) = printed.integrals_p_zero, printed.T_p_zero
    yield prove(
        "proposition2.bound.p_zero",
        "For p = 0, T ≤ τ exp(M/α); and T ≤ τ + M/(βμ) if β > 0. Both are the derived bounds.",
        reaches_M(in_alpha, at=by_alpha) + chain(upper.T_from_alpha(), "=", by_alpha),
        within(DAMPED, reaches_M(in_beta, at=by_beta)),
        chain(upper.T_from_beta(sp.S.Zero), "=", by_beta, on=DAMPED),
    )
    yield prove(
        "proposition2.bound.p_one",
        "For p = 1 and β > 0, T ≤ τ exp(M/(βμ)), which is the derived bound.",
        reaches_M(printed.integrals_p_one[1], at=printed.T_p_one),
        chain(upper.T_from_beta(sp.S.One), "=", printed.T_p_one),
        on=DAMPED,
    )


def _proposition_3() -> Iterator[Inference]:
    Psi, unit = printed.Psi, norm(g) ** 2 / (alpha + 1) ** 2
    least_speed_squared = upper.with_Psi(upper.least_speed_squared())
    yield prove(
        "proposition3.rate",
        "Before τ2, −φ′ ≥ (α(1 − λ)t + βμt²) Ψ |∇φ(z)|²/(α + 1)², with the derived Ψ.",
        chain(printed.damping * printed.least_speed**2, "=", printed.loss_weight * Psi * unit),
        chain(upper.Psi().expression, "=", Psi),
        chain(least_speed_squared, "=", printed.least_speed**2 * 2 * mu * F0 / norm(g) ** 2),
        on=before_tau2(t),
    )
    yield prove(
        "proposition3.Psi",
        "Ψ is positive and falls before τ2, so Ψ(τ) may stand in for it up to τ.",
        chain(Psi.diff(t), "<", 0, "<", Psi),
        chain(printed.loss_weight, ">=", 0),
        on=ANY_DELAY & before_tau2(t),
    )
    yield prove(
        "proposition3.integral",
        "The weight α(1 − λ)t + βμt² has the printed integral from 0 to τ.",
        integrates(printed.loss_weight.xreplace({t: tau}), tau, 0, to=printed.loss_integral),
    )
    loss = (Psi * unit).xreplace({t: tau}) * printed.loss_integral
    yield prove(
        "proposition3.Q",
        "With |∇φ(z)|² ≥ 2μF0, what is left of the gap F0 is at most Q F0, with the derived Q.",
        chain(F0 - loss, "<=", printed.Q * F0),
        chain(upper.Q().expression, "=", printed.Q, "=", 1 - upper.one_minus_Q()),
        on=ANY_DELAY & before_tau2(tau) & interval(F0, 0, norm(g) ** 2 / (2 * mu), "(]"),
    )
    yield prove(
        "proposition4.contraction",
        "0 < Q < 1 for β > 0, λ ≤ 1 and every τ before τ2.",
        chain(0, "<", printed.Q, "<", 1),
        on=ANY_DELAY & before_tau2(tau, damped=True) & MU_UP_TO_L,
    )
