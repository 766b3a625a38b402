"""This project's energy bounds, which are not in the paper.

``docs/energy-bounds.md`` has the theorem and its proof.
"""

from functools import cache
from typing import NamedTuple

import sympy as sp

from theory import lower, symbols, upper
from theory.algebra import coefficients, derivative, first_root, integrate_powers, solve_linear
from theory.derivation import Branch, Derived, Step, derivation
from theory.roots import RootIn
from theory.symbols import F0, L, T, alpha, beta, c as c_, mu, named, p, s, t, t0, tau
from theory.upper import F_of, Psi_of
from theory.vectors import F, Hv, along_flow, by_product, e, grad, inner, norm, scalar, v

W = F + v**2 / 2
V = W + c_ * (v * e + beta * (grad * e - F) + alpha * e**2 / (2 * t))

V_name, K = sp.symbols("V K", positive=True)
W_dot, V_dot = named("W'", r"\dot W", real=True), named("V'", r"\dot V", real=True)
r1, r2 = sp.symbols("r1 r2", real=True)
"""The zeros of H: r2 < 0 < r1 = τ1."""

_SOURCE = "this project's energy bound ({})"


def _damped(number: int, *steps: Step) -> Derived:
    """One of the bounds that need β > 0."""
    return derivation(_SOURCE.format(number), *steps, cases=(Branch(beta > 0, steps[-1].right),))


@cache
def zeros_of_H() -> dict[sp.Symbol, sp.Expr]:
    h0, _, h2 = coefficients(lower.H().expression, t)
    return {r1: symbols.tau1, r2: h0 / (h2 * symbols.tau1)}


@cache
def _loss_rate() -> sp.Expr:
    return (upper.dissipation(along_flow(W)) * upper.least_speed_squared() / F0).xreplace({t: s})


@cache
def one_minus_Q() -> sp.Expr:
    """The integral of the loss rate in closed form, in r1 and r2, by partial fractions."""
    factor, weight = (_loss_rate() / Psi_of(s)).as_independent(s)
    bottom = (s - r1) * (s - r2)
    Psi = upper.Psi().steps[-2].right.xreplace({lower.H_of_t: bottom / (r1 * r2)})
    top = sp.expand_mul(weight) * sp.Add(*(term * bottom for term in Psi.base.args)) ** 2
    total = integrate_powers(sp.quo(top, bottom**2, s), s, 0, tau)
    for pole, other in ((r1, r2), (r2, r1)):
        regular = top / (s - other) ** 2
        double, simple = (f.xreplace({s: pole}) for f in (regular, derivative(regular, s)))
        total += double * tau / (pole * (pole - tau)) + simple * sp.log(1 - tau / pole)
    return factor * total


@cache
def Q() -> Derived:
    integral = sp.Integral(_loss_rate(), (s, 0, tau))
    zeros = {
        r: f.xreplace({symbols.tau1: lower.tau1().expression}) for r, f in zeros_of_H().items()
    }
    return derivation(
        _SOURCE.format(1),
        Step("The energy W = F + |v|²/2 falls:", W_dot, "=", scalar(along_flow(W))),
        Step(
            "Bound |v| by Ψ and |∇φ(z)|² by 2μF0, and integrate. For t ≥ τ, τ ≤ τ2:",
            1 - F_of(t) / F0,
            ">=",
            integral,
        ),
        Step("Split into partial fractions at the zeros of H.", integral, "=", one_minus_Q()),
        *(Step("Here", zero, "=", value) for zero, value in zeros.items()),
        Step("Every leg lasts τ3, so for τ ≤ τ3", symbols.Q, "=", 1 - integral),
        cases=(Branch(sp.true, 1 - one_minus_Q().xreplace(zeros)),),
    )


class DecayForm(NamedTuple):
    """V' + cV ≤ −vv |v|² + ve ⟨v, e⟩ − ee |e|²."""

    vv: sp.Expr
    ve: sp.Expr
    ee: sp.Expr


@cache
def decay_form() -> DecayForm:
    terms = by_product(along_flow(V) + c_ * V)
    # ⟨∇²φ v, v⟩ ≥ μ|v|², and the term in α/t is dropped.
    vv = (terms[inner(v, v)] + mu * terms[inner(Hv, v)]).xreplace({alpha: 0})
    # P − F ≥ μ|e|²/2; what depends on t is a parabola in 1/t, and is taken at its top.
    y = sp.Dummy()
    parabola = terms[inner(e, e)].xreplace({t: 1 / y})
    top = parabola.xreplace({y: solve_linear(derivative(parabola, y), y)})
    return DecayForm(-vv, terms[inner(v, e)], -top - terms[inner(grad, e)] * mu / 2)


@cache
def c() -> Derived:
    vv, ve, ee = decay_form()
    second = sp.expand_mul(4 * ee / c_)
    cubic = ve**2 / c_ - vv * second
    both_positive = sp.Min(
        solve_linear(vv, c_), first_root(*coefficients(second, c_)), evaluate=False
    )
    return _damped(
        2,
        Step("For β > 0, with e = x − x* and F = φ − φ*, take", V_name, "=", scalar(V)),
        Step("Differentiate along the flow.", V_dot, "=", scalar(along_flow(V))),
        Step(
            "Use ⟨∇φ, e⟩ ≥ F + μ|e|²/2, cβ ≤ 1 and (c − 1/t)/t ≤ c²/4.",
            V_dot + c_ * V_name,
            "<=",
            -vv * norm(v) ** 2 + ve * inner(v, e) - ee * norm(e) ** 2,
        ),
        Step(
            "This form is nonpositive until its discriminant first vanishes.",
            c_,
            "=",
            RootIn(sp.Lambda(s, cubic.xreplace({c_: s})), 0, both_positive),
        ),
    )


@cache
def _K() -> sp.Expr:
    """V(t0) ≤ K F0: each term of V at its greatest, given W ≤ F0."""
    greatest = {
        inner(v, e): F0 / sp.sqrt(mu),
        inner(e, e): 2 * F0 / mu,
        inner(grad, e): 2 * sp.sqrt(L / mu) * F0,
        F: F0,
    }
    extra = scalar(V - W).xreplace(greatest).xreplace({t: t0})
    return 1 + sp.expand_mul(extra / F0)


@cache
def D() -> Derived:
    # V ≥ F + |v|²/2 − c|v||e|, whose least value over |v| is at |v| = c|e|; then |e|² ≤ 2F/μ.
    worst = W + V.coeff(c_).coeff(v) * v * c_
    least = worst.xreplace({v: solve_linear(derivative(worst, v), v)}).xreplace({e**2: 2 * F / mu})
    share = sp.expand_mul(least / F)
    result = K * sp.exp(c_ * t0) / share
    return _damped(
        2,
        Step("From F ≥ μ|e|²/2; the same holds with |v|²/2 for F.", V_name, ">=", share * F),
        Step("From W ≤ F0 and ⟨∇φ, e⟩ ≤ 2√(L/μ) F, V(t0) ≤ K F0 at any t0 > 0:", K, "=", _K()),
        Step("V e^(ct) falls, so max(F, |v|²/2) ≤ D e^(−ct) F0 with", symbols.D, "=", result),
        Step("D is least at", t0, "=", best_t0()),
        Step("Write K out.", symbols.D, "=", result.xreplace({K: _K()})),
    )


@cache
def best_t0() -> sp.Expr:
    slope = derivative(_K(), t0) + c_ * _K()
    return first_root(*coefficients(-slope * t0**2, t0))


@cache
def T_upper() -> Derived:
    floor = F0 / (symbols.M * t**p)
    ceiling = 2 * symbols.D * sp.exp(-c_ * t) * F0
    excess = sp.expand_log(sp.log(floor / ceiling))
    # ln t lies below its tangent at t1, which leaves a line that rises at c/2 or faster.
    t1 = (2 * p + 1) / c_
    beyond = 2 * (p * sp.log(t1) - excess.xreplace({sp.log(t): 0, t: 0})) / c_
    return _damped(
        3,
        Step("Until the restart t^p |v|² does not fall, so for t ≥ τ", norm(v) ** 2, ">=", floor),
        Step("The energy decays, for β > 0.", norm(v) ** 2, "<=", ceiling),
        Step("Both hold at t = T, whatever λ is.", excess.xreplace({t: T}), "<=", sp.S.Zero),
        Step(
            "The left side is convex, and negative at τ.",
            T,
            "<=",
            RootIn(sp.Lambda(t, excess), tau, beyond),
        ),
    )


@cache
def kappa() -> Derived:
    by_Q, by_decay = sp.log(symbols.Q), sp.log(symbols.D) - c_ * T
    worst = solve_linear(by_Q - by_decay, T)
    factor = sp.Min(symbols.Q, symbols.D * sp.exp(-c_ * T), evaluate=False)
    return _damped(
        4,
        Step("A leg of length T ≥ τ3 obeys both bounds.", F_of(T) / F0, "<=", factor),
        Step("The rate per unit of time is least where they meet.", T, "=", worst),
        Step("So F(t) ≤ e^(−κt) F0/Q, with", sp.Symbol("kappa"), "=", -by_Q / worst),
    )
