"""The paper's lower bound on the restart time: H, τ1, τ2, G and τ3."""

from functools import cache
from typing import NamedTuple

import sympy as sp

from theory import symbols
from theory.algebra import coefficients, derivative, first_root, integrate_powers, solve_linear
from theory.derivation import Branch, Derived, Step, derivation
from theory.roots import RootIn
from theory.symbols import L, alpha, beta, lam, s, t
from theory.vectors import by_product, inner, norm, v, vector

I = vector("I", "I_z")
I_dot = vector("İ", r"\dot I_z")
g = vector("∇φ(z)", r"\nabla\phi(z)")
acceleration = vector("ẍ", r"\ddot x")

H_of_t = sp.Function("H")(t)
G_of_t = sp.Function("G")(t)
m = sp.Symbol("m", positive=True)

VELOCITY = -I / t**alpha - t * g / (alpha + 1)
"""The equation, multiplied by t^α and integrated from the lazy start."""

CROSS = 1 + alpha * (2 * lam - 1)
"""Its sign separates Case I (not positive) from Case II."""


class Estimates(NamedTuple):
    """Proposition 1, in terms of ``H_of_t`` and ``norm(g)``."""

    velocity: sp.Expr
    """At least |v|, for t < τ1; and likewise the next two."""
    I: sp.Expr
    I_dot: sp.Expr
    reverse: sp.Expr
    """At most |v|, for t < τ2."""


def _bound_on_I_dot() -> sp.Expr:
    """|İ(t)| over t^α, when |v(s)| ≤ m s up to t."""
    return beta * L * m * t + L * integrate_powers(m * s, s, 0, t)


@cache
def H() -> Derived:
    I_dot_bound = t**alpha * _bound_on_I_dot()
    I_bound = integrate_powers(I_dot_bound.xreplace({t: s}), s, 0, t)
    share = sp.Add(*(sp.powsimp(term / (m * t ** (alpha + 1))) for term in I_bound.args))
    return derivation(
        "Proposition 1",
        Step("Multiply the equation by t^α and integrate; v is ẋ.", v, "=", VELOCITY),
        Step(
            "Let m be the greatest |v(s)|/s up to t. The gradient is L-Lipschitz, so",
            norm(I_dot),
            "<=",
            I_dot_bound,
        ),
        Step("Integrate from 0.", norm(I), "<=", I_bound),
        Step("Put this into the first line.", m, "<=", m * share + norm(g) / (alpha + 1)),
        Step("Collect m on the left. Its factor is", H_of_t, "=", 1 - share),
    )


@cache
def estimates() -> Estimates:
    greatest_m = solve_linear(m * H_of_t - norm(g) / (alpha + 1), m)
    I_bound = greatest_m * t ** (alpha + 1) * (1 - H_of_t)
    # The triangle inequality on VELOCITY: the size of its second term, less that of its first.
    reverse = -VELOCITY.xreplace({g: norm(g), I: -I_bound})
    return Estimates(
        velocity=greatest_m * t,
        I=I_bound,
        I_dot=t**alpha * _bound_on_I_dot().xreplace({m: greatest_m}),
        reverse=sp.factor_terms(sp.together(sp.powsimp(reverse))),
    )


def with_H(f: sp.Expr) -> sp.Expr:
    """``f`` with H(t) written out."""
    return f.xreplace({H_of_t: H().expression})


def _where_H_is(level: sp.Expr, name: sp.Symbol) -> Derived:
    root = first_root(*coefficients(H().expression - level, t))
    return derivation(
        "Section 2",
        Step("H falls from 1, so it takes this value once for t > 0.", H().expression, "=", level),
        Step("Solve for 1/t, which avoids cancellation.", name, "=", root),
    )


@cache
def tau1() -> Derived:
    return _where_H_is(sp.S.Zero, symbols.tau1)


@cache
def tau2() -> Derived:
    return _where_H_is(sp.S.Half, symbols.tau2)


def criterion_unit() -> sp.Expr:
    """The factor of G in Lemma 2."""
    return estimates().velocity ** 2 / t


@cache
def G() -> Derived:
    criterion = inner(acceleration, v) + lam * alpha / t * norm(v) ** 2
    from_I_dot, rest = derivative(VELOCITY, I) * I_dot, derivative(VELOCITY, t)
    terms = by_product(rest * VELOCITY + lam * alpha / t * VELOCITY**2 + from_I_dot * v)
    terms = {product: sp.factor(coefficient) for product, coefficient in terms.items()}

    bound = estimates()
    cross = terms[inner(I, g)]
    least = (
        terms[inner(g, g)] * norm(g) ** 2,
        terms[inner(I, I)] * bound.I**2,
        terms[inner(I_dot, v)] * bound.I_dot * bound.velocity,
        -sp.factor(cross / CROSS) * abs(CROSS) * bound.I * norm(g),
    )
    unit = criterion_unit()
    result = sp.Add(*(sp.powsimp(sp.factor_terms(term) / unit) for term in least))
    return derivation(
        "Lemma 2",
        Step("Differentiate the integrated equation.", acceleration, "=", from_I_dot + rest),
        Step(
            "Expand the criterion.",
            criterion,
            "=",
            sp.Add(*(coefficient * product for product, coefficient in terms.items())),
        ),
        Step(
            "Apply Cauchy–Schwarz and Proposition 1; the factor of |I|² is not positive as λ ≤ 1.",
            criterion,
            ">=",
            unit * G_of_t,
        ),
        Step("What is left after that factor is", G_of_t, "=", result),
        Step("Write H out.", G_of_t, "=", with_H(result)),
    )


def _G_coefficients(sign: int, damping: sp.Expr = beta) -> list[sp.Expr]:
    """G as a polynomial in t, where ``CROSS`` has this sign and β is ``damping``."""
    in_H = G().steps[-2].right.xreplace({abs(CROSS): sign * CROSS})
    # G is quadratic in h = 1 − H, so two small expansions do the work of one large one.
    h = sp.Dummy()
    in_h = coefficients(in_H.xreplace({H_of_t: 1 - h}), h)
    polynomial = sp.Add(*(sp.factor(c) * (1 - H().expression) ** k for k, c in enumerate(in_h)))
    return [sp.factor(c) for c in coefficients(polynomial.xreplace({beta: damping}), t)]


@cache
def tau3_case_one() -> tuple[Step, Step]:
    G_k = _G_coefficients(-1)
    return (
        Step("In Case I, α ≥ 1 + 2αλ, the quartic is a quadratic.", G_of_t, "=", _in_t(G_k)),
        Step("Take its positive root.", symbols.tau3, "=", first_root(*G_k)),
    )


@cache
def tau3_undamped() -> tuple[Step, Step]:
    G_k = _G_coefficients(1, sp.S.Zero)
    c0, c2, c4 = G_k[::2]
    root = first_root(c0, c2, c4).replace(lambda f: f.is_Add and f.has(L**2), sp.factor)
    return (
        Step("In Case II with β = 0 it is a quadratic in t².", G_of_t, "=", _in_t(G_k)),
        Step("Take its least positive root.", symbols.tau3, "=", sp.sqrt(root)),
    )


@cache
def _isolation() -> Step:
    return Step(
        "Otherwise isolate the root: G falls strictly from 1 + αλ, and is negative at τ2.",
        symbols.tau3,
        "=",
        RootIn(sp.Lambda(t, -G_of_t), 0, symbols.tau2),
    )


@cache
def tau3_quartic() -> sp.Expr:
    """The isolated root, with G and τ2 written out."""
    return _isolation().right.xreplace({G_of_t: G().expression, symbols.tau2: tau2().expression})


@cache
def tau3() -> Derived:
    return derivation(
        "Corollary 1 and Section 4.1",
        *tau3_case_one(),
        *tau3_undamped(),
        _isolation(),
        cases=(
            Branch(CROSS <= 0, tau3_case_one()[-1].right),
            Branch(sp.Eq(beta, 0), tau3_undamped()[-1].right),
            Branch(sp.true, tau3_quartic()),
        ),
    )


def _in_t(G_k: list[sp.Expr]) -> sp.Expr:
    return sp.Add(*(c * t**k for k, c in enumerate(G_k)))
