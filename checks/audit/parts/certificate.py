"""The identities that the checker of certificates rests on, about its own ``Forms``."""

from collections.abc import Iterator, Mapping

import sympy as sp

from checks.audit.findings import Inference, assume, prove
from checks.audit.hypotheses import ANY_DELAY, CURVATURE
from checks.audit.parts.least_time import (
    ANY_CURVATURE,
    HESSIAN_BOUNDS,
    excess_over_least_slope,
    per_speed,
    slope_of_r,
)
from checks.audit.parts.solutions import CRITERION
from checks.audit.prover.claims import Claims, chain, exceeds
from checks.audit.prover.regions import at_least, interval
from theory.certificate.forms import Forms
from theory.sharp.riccati import h, r, rho
from theory.symbols import L, alpha, beta, lam, mu, t
from theory.vectors import F, Hv, along_flow, e, grad, scalar, v

FORMS = Forms(alpha, beta, lam, L, mu, e, v, grad, Hv, F)
_MU_BELOW_L = interval(mu, 0, L)

# ψ = φ − φ* − μ|e|²/2 is convex, and its gradient is (L − μ)-Lipschitz.
_PSI, _GRAD_PSI = F - mu * e**2 / 2, grad - mu * e
_AT_ANY_POINT = {
    "I1": _PSI - _GRAD_PSI**2 / (2 * (L - mu)),
    "I2": _GRAD_PSI * e - _PSI - _GRAD_PSI**2 / (2 * (L - mu)),
}
_WHILE_RUNNING = _AT_ANY_POINT | {"K_mu": t * CRITERION + t * beta * (Hv - mu * v) * v}


def _are(forms: Mapping[str, sp.Expr], known: Mapping[str, sp.Expr]) -> Claims:
    """Each of the checker's forms is the known one. A form that is not known stays undecided."""
    return [
        claim
        for name, form in forms.items()
        for claim in chain(scalar(form), "=", scalar(known[name]) if name in known else sp.nan)
    ]


def steps() -> Iterator[Inference]:
    yield from _lyapunov()
    yield from _least_time()
    yield from _corners()


def _lyapunov() -> Iterator[Inference]:
    state = {"e": e, "v": v, "g": grad, "F": F}
    yield prove(
        "certificate.flow",
        "The checker's rates of e = x − x*, v, g = ∇φ and F are t times those of the equation.",
        *(chain(FORMS.rates(t)[name], "=", t * along_flow(x)) for name, x in state.items()),
    )
    yield prove(
        "certificate.criterion",
        "Its K(w), with w = ∇²φ v, is the paper's criterion; and F′ ≤ −K(w), so F does not rise.",
        chain(scalar(FORMS.tK(t, Hv)), "=", scalar(t * CRITERION)),
        chain(scalar(FORMS.rates(t)["F"]), "<=", -scalar(FORMS.tK(t, Hv))),
        on=ANY_DELAY & CURVATURE,
    )
    yield assume(
        "certificate.interpolation",
        "A convex ψ with an ℓ-Lipschitz gradient has ψ(a) ≥ ψ(b) + ⟨∇ψ(b), a − b⟩ + "
        "|∇ψ(a) − ∇ψ(b)|²/(2ℓ).",
    )
    yield prove(
        "certificate.any_point",
        "I1 and I2 are that inequality for φ − μ|e|²/2, between x and x* in either order.",
        _are(FORMS.at_any_point(), _AT_ANY_POINT),
        on=_MU_BELOW_L,
    )
    during = _AT_ANY_POINT | {"S": HESSIAN_BOUNDS, "K": CRITERION}
    yield prove(
        "certificate.during_a_leg",
        "The premises during a leg are t times I1, I2, ⟨w − μv, Lv − w⟩ and K(w), and no others.",
        _are(FORMS.during_a_leg(t), {name: t * form for name, form in during.items()}),
        on=_MU_BELOW_L,
    )
    yield prove(
        "certificate.while_running",
        "Those without w are I1, I2 and tK(μv) = tK(w) + tβ⟨w − μv, v⟩.",
        _are(FORMS.while_running(t), _WHILE_RUNNING),
        on=_MU_BELOW_L,
    )
    at_restart = _WHILE_RUNNING | {"K_L": t * beta * (L * v - Hv) * v - t * CRITERION}
    yield prove(
        "certificate.at_a_restart",
        "Where K(w) = 0 they gain only −tK(Lv) = tβ⟨Lv − w, v⟩ − tK(w).",
        _are(FORMS.at_a_restart(t), at_restart),
        on=_MU_BELOW_L,
    )


def _least_time() -> Iterator[Inference]:
    t_rho_dot = t * r + t**2 * slope_of_r()
    yield prove(
        "certificate.riccati",
        "For ρ = tr, tρ′ exceeds the checker's bound by t² times the excess in sharp.least_slope.",
        chain(t_rho_dot, "=", FORMS.riccati(t, t * r, h) + t**2 * excess_over_least_slope()),
    )
    yield prove(
        "certificate.threshold",
        "tK(w)/|v|² is at least ρ less the checker's threshold.",
        chain(per_speed(FORMS.tK(t, Hv)), ">=", t * r - FORMS.threshold(t)),
        on=ANY_CURVATURE,
    )
    u, slope = sp.symbols("u slope", real=True)
    A, B, C = FORMS.riccati_slack(t, rho, slope)
    root_A, root_C = sp.symbols("√A √C", nonnegative=True)
    any_B = sp.Symbol("B", real=True)
    yield prove(
        "certificate.all_curvatures",
        "At h = μ + (L − μ)u the slack in that bound is A(1 − u)² + 2Bu(1 − u) + Cu², with the "
        "checker's A, B and C. For A, C ≥ 0 it is not negative if B ≥ 0 or B² ≤ AC.",
        chain(FORMS.riccati(t, rho, mu + (L - mu) * u) - slope, "=", _in_u(u, A, B, C)),
        exceeds(_in_u(u, root_A**2, any_B, root_C**2), 0, by=(root_A * (1 - u) - root_C * u) ** 2),
        on=interval(u, 0, 1, "[]") & at_least(any_B, -root_A * root_C),
    )


def _in_u(u: sp.Symbol, A: sp.Expr, B: sp.Expr, C: sp.Expr) -> sp.Expr:
    return A * (1 - u) ** 2 + 2 * B * u * (1 - u) + C * u**2


def _corners() -> Iterator[Inference]:
    premises = [*FORMS.during_a_leg(t).values(), *FORMS.at_a_restart(t).values()]
    affine = [*FORMS.rates(t).values(), *premises, FORMS.threshold(t)]
    bound = FORMS.riccati(t, rho, h)
    yield prove(
        "certificate.corners",
        "Each form is affine in each of α, β and λ, but the bound on tρ′, which is concave in β. "
        "So what holds at the corners of a box holds in it.",
        *(chain(f.diff(x, 2), "=", 0) for f in affine for x in (alpha, beta, lam)),
        *(chain(bound.diff(x, 2), "=", 0) for x in (alpha, lam)),
        chain(bound.diff(beta, 2), "<=", 0, on=ANY_CURVATURE),
    )
