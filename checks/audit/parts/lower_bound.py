"""Section 4 of the paper: Lemma 2, Corollary 1 and the values of τ3."""

from collections.abc import Iterator

import sympy as sp

from checks.audit.findings import Inference, assume, prove
from checks.audit.hypotheses import (
    BOTH_CASES,
    CASE_ONE,
    CASE_TWO,
    HALF,
    UNDAMPED,
    at_tau2,
    before_tau1,
    before_tau2,
)
from checks.audit.parts.solutions import velocity_slope
from checks.audit.prover.claims import Claims, chain, within
from checks.audit.prover.regions import Region, fixed, interval
from theory import lower, printed
from theory.lower import I, I_dot, g
from theory.symbols import L, alpha, lam, t
from theory.vectors import inner, norm, scalar, v


def steps() -> Iterator[Inference]:
    yield from _lemma_2()
    yield from _corollary_1()
    yield from _closed_forms()
    yield from _examples()


def _lemma_2() -> Iterator[Inference]:
    def written_out(f: sp.Expr) -> sp.Expr:
        return scalar(f.xreplace({v: printed.velocity}))

    derived = lower.G().steps
    yield prove(
        "lemma2.acceleration",
        "ẍ = αI/t^(α+1) − İ/t^α − ∇φ(z)/(α + 1).",
        chain(velocity_slope(), "=", printed.acceleration, "=", derived[0].right),
    )
    yield prove(
        "lemma2.products",
        "⟨ẍ, ẋ⟩ and λα|ẋ|²/t expand as printed.",
        chain(written_out(printed.acceleration * v), "=", written_out(printed.acceleration_term)),
        chain(written_out(lam * alpha / t * v**2), "=", scalar(printed.delay_term)),
    )
    criterion = scalar(printed.criterion)
    yield prove(
        "lemma2.sum",
        "Their sum is the printed form of the criterion, and the derived one.",
        chain(scalar(printed.acceleration_term + printed.delay_term), "=", criterion),
        chain(derived[1].right, "=", criterion),
    )
    yield assume("lemma2.cauchy_schwarz", "Cauchy–Schwarz bounds ⟨İ, ẋ⟩ and ⟨I, ∇φ(z)⟩.")
    yield prove(
        "lemma2.bound",
        "With that and Proposition 1, the criterion is at least G t|∇φ(z)|²/((α + 1)H)² before τ1.",
        chain(criterion, ">=", printed.least_criterion),
        on=BOTH_CASES & before_tau1(t) & _estimates() & _product(I, g) & _product(I_dot, v),
    )
    unit = printed.greatest_speed**2 / t
    yield prove(
        "lemma2.G",
        "The G in that bound is the printed one, and the derived one.",
        chain(printed.least_criterion / unit, "=", printed.G, "=", lower.G().expression),
        on=BOTH_CASES & before_tau1(t),
    )


def _estimates() -> Region:
    return (
        interval(norm(v), 0, printed.greatest_speed, "[]")
        & interval(norm(I), 0, printed.greatest_I, "[]")
        & interval(norm(I_dot), 0, printed.greatest_I_dot, "[]")
    )


def _product(a: sp.Symbol, b: sp.Symbol) -> Region:
    return interval(inner(a, b), -norm(a) * norm(b), norm(a) * norm(b), "[]")


def _corollary_1() -> Iterator[Inference]:
    G, H, bracket = printed.G, printed.H, printed.bracket
    yield prove(
        "corollary1.ends",
        "G(0) = 1 + αλ > 0, and G(τ2) is below the printed bound, which is not positive.",
        chain(G.xreplace({t: 0}), "=", 1 + alpha * lam, ">", 0),
        chain(G, "<", printed.above_G_at_tau2, on=at_tau2(t)),
        chain(printed.above_G_at_tau2, "=", (lower.CROSS - abs(lower.CROSS)) / 4, "<=", 0),
        on=BOTH_CASES,
    )
    yield prove(
        "corollary1.slope",
        "G′ is as printed, and before τ2 it is below the printed multiple of H′.",
        chain(G.diff(t), "=", printed.G_slope, "<", bracket * H.diff(t)),
        chain(bracket, "=", 2 * (1 + alpha * lam) * H + 2 * alpha * (1 - lam) * (1 - H)),
        on=BOTH_CASES & before_tau2(t),
    )
    yield prove(
        "corollary1.falls",
        "That multiple is at least 2(1 + αλ) in Case I and 2α(1 − λ) in Case II, and G′ < 0.",
        chain(bracket, ">=", 2 * (1 + alpha * lam), on=CASE_ONE),
        chain(bracket, ">=", 2 * alpha * (1 - lam), on=CASE_TWO),
        chain(G.diff(t), "<", 0, on=BOTH_CASES),
        on=before_tau2(t),
    )
    yield assume(
        "corollary1.conclusion",
        "By continuity G has one zero τ3 before τ2; the criterion is positive until then.",
    )


def _is_tau3(time: sp.Expr) -> Claims:
    """G is zero there, and the time is between 0 and τ2."""
    G, H = (f.xreplace({t: time}) for f in (printed.G, printed.H))
    return chain(G, "=", 0) + chain(time, ">", 0) + chain(H, ">", HALF)


def _closed_forms() -> Iterator[Inference]:
    G, root = lower.tau3_case_one()
    yield prove(
        "tau3.case_one",
        "In Case I, G is the printed quadratic; τ3, as printed and as derived, is its zero.",
        chain(printed.G, "=", printed.G_case_one, "=", G.right),
        _is_tau3(printed.tau3_case_one),
        _is_tau3(root.right),
        on=CASE_ONE,
    )
    G, root = lower.tau3_undamped()
    yield prove(
        "tau3.case_two",
        "In Case II with β = 0, G is the printed quartic; τ3, as printed and as derived, is its "
        "zero before τ2.",
        chain(printed.G, "=", printed.G_undamped, "=", G.right),
        _is_tau3(printed.tau3_undamped),
        _is_tau3(root.right),
        on=CASE_TWO & UNDAMPED,
    )


def _rounds_to(value: sp.Expr, figure: sp.Rational | None) -> Claims:
    half_a_unit = sp.Rational(1, 200)
    if figure is None:
        return []
    return chain(figure - half_a_unit, "<", value, "<", figure + half_a_unit)


def _examples() -> Iterator[Inference]:
    claims = []
    for (a, delay), (tau3, figure) in printed.tau3_examples.items():
        there = UNDAMPED & fixed(alpha, a) & fixed(lam, delay)
        claims += within(there, _is_tau3(tau3))
        claims += _rounds_to(tau3 * sp.sqrt(L), figure)
    yield prove(
        "tau3.examples", "The five values of τ3 at β = 0 and their decimals are right.", claims
    )
    yield prove(
        "tau3.gains",
        "So are the three ratios to 4/(5√L), the bound quoted from Su, Boyd and Candès.",
        *(
            chain(printed.tau3_examples[3, delay][0] / printed.su_boyd_candes, "=", gain)
            + _rounds_to(gain, figure)
            for delay, (gain, figure) in printed.gains.items()
        ),
    )
