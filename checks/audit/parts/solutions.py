"""Sections 2 and 3 of the paper: the lazy solution, the energy identity and Lemma 1."""

from collections.abc import Iterator

import sympy as sp

from checks.audit.findings import Inference, assume, prove
from checks.audit.hypotheses import (
    ANY_DELAY,
    CONTRACTION,
    CURVATURE,
    HALF,
    UNDAMPED,
    before_tau1,
    before_tau2,
)
from checks.audit.prover.claims import chain, integrates
from checks.audit.prover.regions import at_least, fixed
from theory import lower, printed, upper
from theory.lower import I, I_dot, g
from theory.symbols import L, Q, T_upper, alpha, beta, lam, t
from theory.vectors import F, Hv, along_flow, grad, norm, scalar, v

CRITERION = along_flow(v**2 / 2) + lam * alpha / t * v**2
"""The leg ends when this is first not positive."""


def steps() -> Iterator[Inference]:
    yield from _integrated_equation()
    yield from _proposition_1()
    yield from _energy_identity()
    yield from _lemma_1()


def velocity_slope() -> sp.Expr:
    """The time derivative of the printed velocity, in which I depends on t."""
    return printed.velocity.diff(t) + printed.velocity.diff(I) * I_dot


def _integrated_equation() -> Iterator[Inference]:
    yield assume("solution.exists", "Each start z has one lazy solution (cited by the paper).")
    yield assume(
        "solution.strong_convexity",
        "Strong convexity gives |∇φ|² ≥ 2μ(φ − φ*) and ⟨∇²φ v, v⟩ ≥ μ|v|².",
    )
    definition = {I_dot: t**alpha * (beta * Hv + grad - g)}
    slope = t**alpha * (alpha / t * printed.velocity + velocity_slope()).xreplace(definition)
    yield prove(
        "solution.integrated",
        "With ẋ = −I/t^α − t∇φ(z)/(α + 1), t^α ẋ has the derivative that the equation demands.",
        chain(slope, "=", along_flow(t**alpha * v)),
        chain(lower.VELOCITY, "=", printed.velocity),
    )


def _proposition_1() -> Iterator[Inference]:
    H = printed.H
    yield prove(
        "H.formula",
        "H is the derived one: t^(α+1) (1 − H) is the integral of t^(α+1) (βL + Lt/2).",
        chain(lower.H().expression, "=", H),
        integrates(t ** (alpha + 1) * (beta * L + L * t / 2), t, 0, to=t ** (alpha + 1) * (1 - H)),
    )
    yield prove(
        "H.falls",
        "H starts at 1, falls strictly and is concave.",
        chain(H.xreplace({t: 0}), "=", 1),
        chain(H.diff(t), "<", 0),
        chain(H.diff(t, 2), "<", 0),
    )
    for name, level, forms in (
        ("tau1", 0, (printed.tau1, lower.tau1().expression)),
        ("tau2", HALF, (printed.tau2, lower.tau2().expression)),
    ):
        yield prove(
            f"H.{name}",
            f"τ{name[-1]}, as printed and as derived, is positive and has H = {level}.",
            *(chain(time, ">", 0) + chain(H.xreplace({t: time}), "=", level) for time in forms),
        )
    yield assume(
        "proposition1.estimates",
        "The bounds on |ẋ|, |I| and |İ| before τ1 (cited by the paper) follow from ∇φ being "
        "L-Lipschitz.",
    )
    bounds = (
        printed.greatest_speed,
        printed.greatest_I,
        printed.greatest_I_dot,
        printed.least_speed,
    )
    yield prove(
        "proposition1.formulas",
        "The four printed bounds are the derived ones.",
        *(
            chain(lower.with_H(derived), "=", form)
            for derived, form in zip(lower.estimates(), bounds, strict=True)
        ),
        on=before_tau1(t),
    )
    triangle = t * norm(g) / (alpha + 1) - printed.greatest_I / t**alpha
    yield prove(
        "proposition1.reverse",
        "The lower bound on |ẋ| that the triangle inequality leaves is the printed one, and is "
        "positive before τ2.",
        chain(triangle, "=", printed.least_speed, ">", 0),
        on=before_tau2(t),
    )


def _energy_identity() -> Iterator[Inference]:
    total = scalar(along_flow(F) + CRITERION)
    yield prove(
        "criterion.identity",
        "The slope of φ plus the criterion is −α(1 − λ)|ẋ|²/t − β⟨∇²φ ẋ, ẋ⟩.",
        chain(total, "=", scalar(printed.slope_plus_criterion)),
    )
    yield prove(
        "criterion.inequality",
        "For λ ≤ 1 this is at most −(α(1 − λ)/t + βμ)|ẋ|² ≤ 0, so T ≤ T^fv.",
        chain(total, "<=", -printed.damping * norm(v) ** 2, "<=", 0),
        on=ANY_DELAY & CURVATURE,
    )
    yield prove(
        "criterion.delays",
        "The criterion does not fall as λ grows, so T^0 ≤ T.",
        chain(scalar(CRITERION).diff(lam), ">=", 0),
    )
    yield prove(
        "criterion.function_value",
        "At β = 0 and λ = 1 the criterion is minus the slope of φ, so T = T^fv.",
        chain(total, "=", 0),
        on=UNDAMPED & fixed(lam, 1),
    )


def _lemma_1() -> Iterator[Inference]:
    yield assume(
        "lemma1.induction",
        "If the scheme is proper, m > t/τ* − 1 legs are over by time t, and leave at most Q^m "
        "of the gap.",
    )
    m = sp.Symbol("m", real=True)
    yield prove(
        "lemma1.rate",
        "Then Q^m ≤ C exp(−κt) with κ > 0, and C and κ are the derived ones.",
        chain(m * sp.log(Q), "<=", sp.log(printed.C) - printed.kappa * t),
        chain(upper.C().expression, "=", printed.C),
        chain(upper.kappa().expression, "=", printed.kappa, ">", 0),
        on=CONTRACTION & at_least(m, t / T_upper - 1),
    )
