"""The leading terms of the constants as L → ∞, with α, λ and μ fixed.

There are three regimes: β = 0, a fixed β > 0, and β = c/√L. In each, the times that matter are
multiples y of one unit, 1/√L or 1/L, and a constant tends to a power of L times a function of y.
"""

from collections.abc import Callable
from functools import cache
from typing import NamedTuple

import sympy as sp

from theory import energy, lower, symbols, upper
from theory.algebra import coefficients, first_root
from theory.derivation import Branch, Derived, Step, derivation
from theory.roots import RootIn
from theory.sharp.function import LeastTime
from theory.symbols import PARAMETERS, L, beta, c, lam, named, s, t, tau

SOURCE = "this project's limits as L → ∞"

y, y3, y_Q = sp.symbols("y y3 y_Q", positive=True)
Psi_limit = sp.Function("psi")
_small, _fixed_beta = sp.Dummy(positive=True), sp.Dummy(positive=True)
_LOSS = named("1 - Q", "1 - Q", positive=True)


class Regime(NamedTuple):
    words: str
    beta: sp.Expr
    unit: sp.Expr
    """Of time: the order of τ1, τ2 and τ3."""
    condition: sp.Basic


FALLING = sp.Symbol("falling")
"""The condition of the third regime. Whoever knows β replaces it by true or false, and c by β√L."""

REGIMES = (
    Regime("For β = 0", sp.S.Zero, 1 / sp.sqrt(L), sp.Eq(beta, 0)),
    Regime("For β = c/√L", c / sp.sqrt(L), 1 / sp.sqrt(L), FALLING),
    Regime("For a fixed β > 0", _fixed_beta, 1 / L, (beta > 0) & ~FALLING),
)


def leading(f: sp.Expr, regime: Regime) -> sp.Expr:
    """The leading term of ``f``, where t, s and τ stand for y units."""
    times = dict.fromkeys((t, s, tau), y * regime.unit)
    near = f.subs(beta, regime.beta).subs(times).subs(L, _small**-2)
    factor, power = near.leadterm(_small)
    return factor.subs(_fixed_beta, beta) * L ** (-power / 2)


@cache
def _tau3_cases(regime: Regime) -> list[Branch]:
    """Case I and Case II, which differ in the sign of ``CROSS``."""
    cross, quartic = lower.CROSS, lower.tau3_quartic()
    return [
        Branch(condition, leading(quartic.xreplace({abs(cross): sign * cross}), regime))
        for condition, sign in ((cross <= 0, -1), (cross > 0, 1))
    ]


@cache
def tau3() -> Derived:
    steps, cases = [], []
    for regime in REGIMES:
        for name, (condition, term) in zip(("I", "II"), _tau3_cases(regime), strict=True):
            why = f"{regime.words}, in Case {name}, keep the terms of G that balance G(0)."
            steps.append(Step(why, symbols.tau3, "~", term))
            cases.append(Branch(regime.condition & condition, term))
    return derivation(SOURCE, *steps, cases=tuple(cases))


@cache
def T_lower() -> Derived:
    name = named("T_lower", r"T_{\mathrm{lower}}", positive=True)
    reasons = ("L only scales time.", "μ/L tends to 0.", "R is its pole (α + 1)/t until the line.")
    steps, cases = [], []
    for regime, reason in zip(REGIMES, reasons, strict=True):
        term = leading(LeastTime(*PARAMETERS.values()), regime)
        steps.append(Step(f"{regime.words}, {reason}", name, "~", term))
        cases.append(Branch(regime.condition, term))
    return derivation(SOURCE, *steps, cases=tuple(cases))


_Loss = tuple[sp.Basic, list[Step]]
"""A condition on λ; and steps, of which the last gives the leading term and the others define."""


def _losses(loss: Callable[[Regime, sp.Expr], list[_Loss]]) -> Derived:
    """``loss`` takes a regime and the limit of H."""
    steps, cases = [], []
    for regime in REGIMES:
        H = leading(lower.H().expression, regime)
        Psi = upper.Psi().steps[-2].right.xreplace({lower.H_of_t: H})
        why = f"{regime.words}, let τ3 be y3 units of {regime.unit}. At y units, Ψ tends to"
        steps.append(Step(why, Psi_limit(y), "=", Psi))
        for condition, (*definitions, result) in loss(regime, H):
            steps += [*definitions, result]
            term = result.right.replace(Psi_limit, sp.Lambda(y, Psi))
            term = term.xreplace({step.left: step.right for step in definitions})
            cases += [
                Branch(regime.condition & condition & case, term.xreplace({y3: time / regime.unit}))
                for case, time in _tau3_cases(regime)
            ]
    return derivation(SOURCE, *steps, cases=tuple(cases))


@cache
def one_minus_Q() -> Derived:
    """The paper's, at its best τ: where yⁿψ(y) peaks, or τ3 if that comes first."""
    factor = 1 - upper.Q().steps[-2].right.xreplace({upper.Psi_of(tau): 1})

    def case(regime: Regime, H: sp.Expr, words: str, loss: sp.Expr) -> list[Step]:
        term = sp.factor(leading(sp.factor(loss), regime))
        # The slope of yⁿ(2 − 1/H)², cleared of its positive factors.
        slope = sp.degree(term, y) * H * (2 * H - 1) + 2 * y * H.diff(y)
        c0, c1, c2, *_ = *coefficients(H - sp.S.Half, y), sp.S.Zero
        peak = RootIn(sp.Lambda(y, -slope), 0, first_root(c0, c1, c2))
        return [
            Step(f"For {words}, the best τ is at", y_Q, "=", sp.Min(y3, peak, evaluate=False)),
            Step("There", _LOSS, "~", (term * Psi_limit(y)).xreplace({y: y_Q})),
        ]

    def cases(regime: Regime, H: sp.Expr) -> list[_Loss]:
        found = [(lam < 1, case(regime, H, "λ < 1", factor))]
        if regime.beta != 0:
            found.append((sp.Eq(lam, 1), case(regime, H, "λ = 1", factor.xreplace({lam: 1}))))
        return found

    return _losses(cases)


@cache
def energy_one_minus_Q() -> Derived:
    rate = energy.Q().steps[1].right.function.xreplace({upper.Psi_of(s): 1})

    def cases(regime: Regime, _: sp.Expr) -> list[_Loss]:
        factor, weight = (regime.unit * leading(rate, regime)).as_independent(y)
        term = factor * sp.Integral(weight * Psi_limit(y), (y, 0, y3))
        return [(sp.true, [Step("The integral of the loss up to τ3 gives", _LOSS, "~", term)])]

    return _losses(cases)
