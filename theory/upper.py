"""The paper's upper bounds: Ψ, M, the restart time, Q, and the rate C e^(−κt)."""

from functools import cache

import sympy as sp

from theory import symbols
from theory.algebra import derivative, integrate_powers, solve_linear
from theory.derivation import Branch, Derived, Step, derivation
from theory.lower import H_of_t, estimates, g, with_H
from theory.symbols import F0, T, alpha, beta, lam, mu, named, p, s, t, tau
from theory.vectors import ACCELERATION, F, Hv, along_flow, by_product, inner, norm, v

Psi_of = sp.Function("Psi")
F_of = sp.Function("F")
F_dot = named("F'", r"\dot F", real=True)
speed_at_tau = named("|v(tau)|", r"\|v(\tau)\|", positive=True)

LEAST_GRADIENT = {norm(g): sp.sqrt(2 * mu * F0)}
"""Strong convexity: |∇φ(z)|² ≥ 2μ F0."""


def dissipation(f: sp.Expr) -> sp.Expr:
    """For f = −a |v|² − b ⟨∇²φ v, v⟩, the k with f ≤ −k |v|² under strong convexity."""
    terms = by_product(f)
    return sp.factor(-terms[inner(v, v)]) - mu * terms[inner(Hv, v)]


@cache
def damping() -> sp.Expr:
    """The k(t) with F' ≤ −k |v|² while the criterion is not negative."""
    return dissipation(along_flow(F) + ACCELERATION * v + lam * alpha / t * v**2)


def _before_the_restart() -> Step:
    return Step(
        "Before the restart, the equation and strong convexity give, for the gap F = φ − φ*,",
        F_dot,
        "<=",
        -damping() * norm(v) ** 2,
    )


@cache
def least_speed_squared() -> sp.Expr:
    """At most |v(t)|² for t ≤ τ2, in terms of Ψ(t) and F0."""
    return (Psi().steps[1].right).xreplace(LEAST_GRADIENT)


@cache
def Psi() -> Derived:
    reverse = estimates().reverse
    free_fall = reverse.xreplace({H_of_t: 1})
    in_H = sp.expand_mul(reverse / free_fall) ** 2
    return derivation(
        "Proposition 1 and Section 6",
        Step("The reverse inequality, for t < τ2:", norm(v), ">=", reverse),
        Step("Square it.", norm(v) ** 2, ">=", free_fall**2 * Psi_of(t)),
        Step("The factor that this defines is", Psi_of(t), "=", in_H),
        Step("Write H out.", Psi_of(t), "=", with_H(in_H)),
    )


def with_Psi(f: sp.Expr) -> sp.Expr:
    """``f`` with Ψ written out, wherever it is taken."""
    return f.replace(Psi_of, lambda time: Psi().expression.xreplace({t: time}))


@cache
def M() -> Derived:
    floor = tau**p * speed_at_tau**2 / t**p
    integral = sp.Integral(damping() / t**p, (t, tau, T))
    budget = F0 / (floor * t**p)
    result = sp.powsimp(
        budget.xreplace({speed_at_tau: sp.sqrt(least_speed_squared().xreplace({t: tau}))})
    )
    return derivation(
        "Proposition 2",
        _before_the_restart(),
        Step("Until then t^p |v|² does not fall, where p = 2αλ.", norm(v) ** 2, ">=", floor),
        Step("Integrate from τ to T: the gap can lose F0 at most.", integral, "<=", budget),
        Step("Bound |v(τ)| by Ψ and |∇φ(z)|² by 2μF0.", symbols.M, "=", result),
        Step("Write Ψ out.", symbols.M, "=", with_Psi(result)),
    )


def _bound_from(term: sp.Symbol, exponent: sp.Expr) -> sp.Expr:
    """The T at which one of the two terms of the integral alone reaches M, when p is ``exponent``.

    Both terms are nonnegative, so either may be dropped. ``term`` is a factor of the one kept.
    """
    kept = sp.Add(*(part for part in sp.Add.make_args(damping()) if part.has(term)))
    if exponent == 0:
        kept = kept.xreplace({lam: 0})
    excess = integrate_powers(kept / t**exponent, t, tau, T) - symbols.M
    if excess.has(sp.log):
        return tau * sp.exp(solve_linear(excess, sp.log(T / tau)))
    power = solve_linear(excess, T ** (1 - exponent))
    tidy = (
        sp.factor_terms(power.xreplace({symbols.M: 0})) + derivative(power, symbols.M) * symbols.M
    )
    return tidy ** (1 / (1 - exponent))


@cache
def T_from_alpha() -> sp.Expr:
    """For p = 0."""
    return _bound_from(alpha, sp.S.Zero)


@cache
def T_from_beta(exponent: sp.Expr) -> sp.Expr:
    """For β > 0 and p = ``exponent``: 0, 1, or the symbolic p for the values between."""
    return _bound_from(beta, exponent)


@cache
def T_upper() -> Derived:
    zero, between, one = map(T_from_beta, (sp.S.Zero, p, sp.S.One))
    cases = (
        Branch(sp.Eq(lam, 0) & sp.Eq(beta, 0), T_from_alpha()),
        Branch(sp.Eq(lam, 0), sp.Min(T_from_alpha(), zero, evaluate=False)),
        Branch((beta > 0) & (p < 1), between),
        Branch((beta > 0) & sp.Eq(p, 1), one),
    )
    return derivation(
        "Proposition 2, corrected for 0 < p < 1",
        Step("For any τ in (0, τ2), with p = 2αλ:", M().steps[2].left, "<=", symbols.M),
        Step("For p = 0, keep the term in α and integrate.", T, "<=", T_from_alpha()),
        Step("For p = 0 and β > 0, keep the term in β instead.", T, "<=", zero),
        Step("Likewise for 0 < p < 1. The printed bound lacks the power of τ.", T, "<=", between),
        Step("Likewise for p = 1.", T, "<=", one),
        cases=tuple(
            Branch(condition, bound.xreplace({symbols.M: M().expression}))
            for condition, bound in cases
        ),
    )


@cache
def one_minus_Q() -> sp.Expr:
    return with_Psi(_loss())


def _loss_rate() -> sp.Expr:
    return (damping() * least_speed_squared() / F0).xreplace({t: s})


@cache
def _loss() -> sp.Expr:
    factor, weight = (_loss_rate() / Psi_of(s)).as_independent(s)
    return factor * Psi_of(tau) * sp.factor_terms(integrate_powers(weight, s, 0, tau))


@cache
def Q() -> Derived:
    return derivation(
        "Proposition 3",
        _before_the_restart(),
        Step(
            "Bound |v| by Ψ and |∇φ(z)|² by 2μF0, and integrate up to any τ ≤ τ3.",
            1 - F_of(tau) / F0,
            ">=",
            sp.Integral(_loss_rate(), (s, 0, tau)),
        ),
        Step("Ψ falls, so Ψ(τ) may stand in for it.", symbols.Q, "=", 1 - _loss()),
        Step("Write Ψ out.", symbols.Q, "=", 1 - one_minus_Q()),
    )


@cache
def _envelope() -> tuple[Step, sp.Expr]:
    legs = t / symbols.T_upper - 1
    why = "By time t more than t/T_upper − 1 legs are over, and each multiplies F by Q at most."
    return Step(why, F_of(t) / F0, "<=", symbols.Q**legs), legs * sp.log(symbols.Q)


@cache
def C() -> Derived:
    step, logarithm = _envelope()
    at_start = sp.exp(logarithm.xreplace({t: 0}))
    return derivation(
        "Lemma 1", step, Step("This is C e^(−κt), with", sp.Symbol("C"), "=", at_start)
    )


@cache
def kappa() -> Derived:
    step, logarithm = _envelope()
    rate = Step("This is C e^(−κt), with", sp.Symbol("kappa"), "=", -logarithm.diff(t))
    return derivation("Lemma 1", step, rate)
