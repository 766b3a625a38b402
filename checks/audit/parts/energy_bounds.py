"""This project's energy bounds (1) to (4), in the order of ``docs/energy-bounds.md``."""

from collections.abc import Iterator

import sympy as sp

from checks.audit.findings import Inference, assume, prove
from checks.audit.hypotheses import (
    ANY_DELAY,
    C_BELOW_ROOT_MU,
    CONTRACTION,
    CURVATURE,
    D_AT_LEAST_ONE,
    MU_UP_TO_L,
    before_tau2,
    log_D,
    log_loss,
)
from checks.audit.prover.claims import chain, exceeds, integrates
from checks.audit.prover.regions import Region, at_least, fixed, interval
from theory import energy, lower, printed, symbols, upper
from theory.algebra import solve_linear
from theory.energy import V, W, r1, r2
from theory.symbols import F0, D, L, M, Q, T, alpha, beta, c, mu, p, s, t, t0, tau
from theory.vectors import F, along_flow, e, grad, inner, norm, scalar, v

P = inner(grad, e)
CONVEX = at_least(F, mu * norm(e) ** 2 / 2) & at_least(P, F + mu * norm(e) ** 2 / 2)

# The theorem as the manual states it. The steps prove these forms, and ``values`` evaluates them.
FACTORS = (beta * mu - 3 * c / 2, 2 * (1 - c * beta) * mu - alpha * c**2 / 2)
CUBIC = c**3 - FACTORS[0] * FACTORS[1]
K = 1 + c / sp.sqrt(mu) + c * beta * (2 * sp.sqrt(L / mu) - 1) + c * alpha / (mu * t0)
FACTOR_D = K * sp.exp(c * t0) / (1 - c**2 / mu)
EXCESS = c * t - p * sp.log(t) - sp.log(2 * D * M)
RATE = c * sp.log(1 / Q) / sp.log(D / Q)


def steps() -> Iterator[Inference]:
    yield from _decrease()
    yield from _lyapunov()
    yield from _sandwich()
    yield from _time()
    yield from _rate()


def factors_positive() -> Region:
    """Both factors of the cubic, βμ − 3c/2 and 2(1 − cβ)μ − αc²/2, are positive; so is 1 − cβ."""
    vv, _, ee = energy.decay_form()
    return (
        interval(beta, 0, 1 / c)
        & interval(mu, solve_linear(vv, mu), sp.oo)
        & interval(alpha, 0, solve_linear(ee, alpha))
    )


def _least_speed_squared() -> sp.Expr:
    """At most |v(τ)|²: the paper's bound, with |∇φ(z)|² ≥ 2μF0."""
    return printed.least_speed.xreplace({t: tau}) ** 2 * 2 * mu * F0 / norm(lower.g) ** 2


def loss_rate(H: sp.Expr) -> sp.Expr:
    """The slope of 1 − Q in τ, where H(τ) is ``H``."""
    return 2 * mu * (alpha * tau + beta * mu * tau**2) * (2 - 1 / H) ** 2 / (alpha + 1) ** 2


def _decrease() -> Iterator[Inference]:
    H, damping = printed.H.xreplace({t: tau}), alpha / tau + beta * mu
    yield prove(
        "energy.dissipation",
        "With F = φ − φ* and v = ẋ, W = F + |v|²/2 has W′ ≤ −(α/t + βμ)|v|².",
        chain(scalar(along_flow(W)).xreplace({t: tau}), "<=", -damping * norm(v) ** 2),
        on=CURVATURE,
    )
    derived = upper.with_Psi(energy.Q().steps[1].right.function).xreplace({s: tau})
    yield prove(
        "energy.loss_rate",
        "So before τ2, W/F0 falls at least at 2μ(αt + βμt²)Ψ/(α + 1)², the derived rate.",
        chain(damping * _least_speed_squared() / F0, "=", loss_rate(H), "=", derived),
        on=before_tau2(tau),
    )
    factored = (1 - tau / r1) * (1 - tau / r2)
    zeros = {r: zero.xreplace({symbols.tau1: t0}) for r, zero in energy.zeros_of_H().items()}
    yield prove(
        "energy.zeros",
        "H = (1 − t/r1)(1 − t/r2), where r1 = τ1 and r2 < 0.",
        chain(H, "=", factored.xreplace(zeros)) + chain(zeros[r2], "<", 0),
        on=fixed(L, solve_linear(printed.H.xreplace({t: t0}), L)),
    )
    yield prove(
        "energy.integral",
        "The closed form of 1 − Q is the integral of that rate from 0 to τ.",
        integrates(loss_rate(factored), tau, 0, to=energy.one_minus_Q()),
        on=interval(r1, tau, sp.oo) & fixed(r2, -s),
    )
    yield prove(
        "energy.contraction",
        "From Q = 1 at τ = 0, Q falls, and more slowly than (2H − 1)²: so 0 < Q < 1 up to τ2.",
        chain(0, "<", loss_rate(H), "<", -((2 * H - 1) ** 2).diff(tau)),
        on=before_tau2(tau) & MU_UP_TO_L,
    )
    yield prove(
        "energy.beats_proposition3",
        "Q falls faster than that of Proposition 3, which also starts at 1: it is less at every τ.",
        chain(-loss_rate(H), "<", printed.Q.diff(tau)),
        chain(printed.Q.xreplace({tau: 0}), "=", 1),
        on=ANY_DELAY & before_tau2(tau),
    )


def _lyapunov() -> Iterator[Inference]:
    yield assume(
        "energy.convexity",
        "F ≥ μ|e|²/2, ⟨∇φ, e⟩ ≥ F + μ|e|²/2 and |∇φ|² ≤ 2LF, and Cauchy–Schwarz.",
    )
    slope = scalar(along_flow(V))
    extra = norm(v) ** 2 - P - alpha * norm(e) ** 2 / (2 * t**2)
    yield prove(
        "energy.derivative",
        "V = W + c(⟨v, e⟩ + β(⟨∇φ, e⟩ − F) + α|e|²/(2t)), with e = x − x*, has "
        "V′ = W′ + c(|v|² − ⟨∇φ, e⟩ − α|e|²/(2t²)).",
        chain(slope, "=", scalar(along_flow(W)) + c * extra),
    )
    vv, ve, ee = energy.decay_form()
    form = scalar(-vv * v**2 + ve * v * e - ee * e**2)
    yield prove(
        "energy.form",
        "For cβ ≤ 1, V′ + cV ≤ −(βμ − 3c/2)|v|² + c²⟨v, e⟩ − c((1 − cβ)μ/2 − αc²/8)|e|².",
        chain(vv, "=", beta * mu - 3 * c / 2) + chain(ve, "=", c**2),
        chain(ee, "=", c * ((1 - c * beta) * mu / 2 - alpha * c**2 / 8)),
        exceeds(
            form, slope + c * scalar(V), by=c * alpha * (c / 2 - 1 / t) ** 2 * norm(e) ** 2 / 2
        ),
        on=CURVATURE & CONVEX & interval(beta, 0, 1 / c, "(]"),
    )
    square = scalar((v - ve / (2 * vv) * e) ** 2)
    cubic = energy.c().expression.args[0](c)
    yield prove(
        "energy.square",
        "At a root c of the cubic, that form is −(βμ − 3c/2) times the square of a vector.",
        chain(form, "=", -vv * square + c * cubic * norm(e) ** 2 / (4 * vv)) + chain(vv, ">", 0),
        chain(cubic, "=", CUBIC),
        on=factors_positive(),
    )
    yield prove(
        "energy.c_is_small",
        "While both factors of the cubic are positive, (α + 6)c² < 4μ; so c² < 2μ/3.",
        chain(c**2, "<", 4 * mu / (alpha + 6), "<", 2 * mu / 3),
        on=factors_positive(),
    )


def _sandwich() -> Iterator[Inference]:
    speed, distance, share = norm(v), norm(e), 1 - c**2 / mu
    cauchy_schwarz = interval(inner(v, e), -speed * distance, speed * distance, "[]")
    yield prove(
        "energy.V_from_below",
        "V ≥ (1 − c²/μ) max(F, |v|²/2).",
        exceeds(scalar(V), share * F, by=(speed - c * distance) ** 2 / 2),
        exceeds(scalar(V), share * speed**2 / 2, by=(mu * distance - c * speed) ** 2 / (2 * mu)),
        on=CONVEX & cauchy_schwarz,
    )
    greatest_P = 2 * sp.sqrt(L / mu) * F
    yield prove(
        "energy.P_from_above",
        "|∇φ||e| ≤ 2√(L/μ) F.",
        chain((norm(grad) * distance) ** 2, "<=", greatest_P**2),
        on=at_least(F, mu * distance**2 / 2) & at_least(L, norm(grad) ** 2 / (2 * F)),
    )
    square = c * (speed - sp.sqrt(mu) * distance) ** 2 / (2 * sp.sqrt(mu))
    state = at_least(F, mu * distance**2 / 2) & interval(P, F, greatest_P, "[]") & cauchy_schwarz
    yield prove(
        "energy.V_from_above",
        "With W ≤ F0, V(t0) ≤ K F0; and the derived D is K exp(c t0)/(1 − c²/μ).",
        chain(energy.D().expression, "=", FACTOR_D),
        exceeds(K * F0, scalar(V).xreplace({t: t0}), by=square),
        on=C_BELOW_ROOT_MU & state & at_least(F0, scalar(W)),
    )
    yield prove(
        "energy.early_times",
        "D exp(−c t0) > 1, so (2) holds before t0 as well, and D > 1.",
        chain(energy.D().expression * sp.exp(-c * t0), ">", 1),
        on=C_BELOW_ROOT_MU,
    )
    yield assume("energy.gronwall", "W, and V exp(ct) from t0 on, do not rise: hence (1) and (2).")


def _time() -> Iterator[Inference]:
    floor, ceiling = (step.right for step in energy.T_upper().steps[:2])
    yield prove(
        "energy.time",
        "The derived bounds on |v|² from τ to T are F0/(M t^p) and 2D exp(−ct) F0, and the left "
        "side of (3) is the logarithm of their ratio.",
        chain(floor.xreplace({M: printed.M_of_tau}), "=", _least_speed_squared() * tau**p / t**p),
        chain(ceiling, "=", 2 * D * sp.exp(-c * t) * F0),
        chain(energy.T_upper().expression.args[0](t), "=", sp.log(floor / ceiling), "=", EXCESS),
        on=before_tau2(tau),
    )


def _rate() -> Iterator[Inference]:
    kappa, crossing = energy.kappa().expression, (log_D + log_loss) / c
    constants = CONTRACTION & D_AT_LEAST_ONE
    short, long = interval(T, 0, crossing, "[]"), at_least(T, crossing)
    by_Q, by_decay = sp.log(Q), sp.log(D) - c * T
    yield prove(
        "energy.whole_leg",
        "min(Q, D exp(−cT)) ≤ exp(−κT) for every T, with the derived κ, and 0 < κ ≤ c.",
        chain(by_Q, "<=", -kappa * T, on=short),
        chain(by_decay, "<=", -kappa * T, on=long),
        chain(0, "<", RATE, "=", kappa, "<=", c),
        on=constants,
    )
    yield prove(
        "energy.last_leg",
        "min(1, D exp(−cT)) ≤ exp(−κT)/Q for every T, which covers a leg that is not over.",
        chain(0, "<=", -kappa * T - by_Q, on=short),
        chain(by_decay, "<=", -kappa * T - by_Q, on=long),
        chain(kappa * crossing, "=", -by_Q),
        on=constants,
    )
    yield assume("energy.induction", "Multiplying these over the legs gives (4).")
