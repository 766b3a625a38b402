"""This project's least restart time, in the order of ``docs/least-restart-time.md``."""

from collections.abc import Iterator

import sympy as sp

from checks.audit.findings import Inference, assume, prove
from checks.audit.hypotheses import ANY_DELAY, DAMPED, MU_UP_TO_L, UNDAMPED
from checks.audit.parts.solutions import CRITERION
from checks.audit.prover.claims import Claims, chain, within
from checks.audit.prover.regions import at_least, fixed, interval
from theory.sharp import riccati
from theory.sharp.riccati import R, b, c, g_across, h, q, r, rho, w, w_across, w_ddot, w_dot
from theory.symbols import L, alpha, beta, lam, mu, t
from theory.vectors import Hv, along_flow, grad, inner, norm, scalar, v

# The theorem as the manual states it. The steps prove these forms, and ``values`` evaluates them.
SLOPE = -(R**2) + alpha * R / t + h * (beta * R - 1) - beta**2 * (h - mu) * (L - h) / 4
"""f_h(t, R). R' is its least value over h."""
LINE = alpha * (1 - lam) / t + beta * L
EDGES = (1 / beta + beta * (L - mu) / 4, 1 / beta - beta * (L - mu) / 4)

ANY_CURVATURE = MU_UP_TO_L & interval(h, mu, L, "[]")
HESSIAN_BOUNDS = (Hv - mu * v) * (L * v - Hv)
"""Not negative, since μI ⪯ ∇²φ ⪯ LI."""


def per_speed(f: sp.Expr) -> sp.Expr:
    """f/|v|², where ∇φ = −rv + |v|g⊥ and ∇²φ v = hv + |v|w⊥, with g⊥ and w⊥ orthogonal to v."""
    parts = {grad: -r * v + norm(v) * g_across, Hv: h * v + norm(v) * w_across}
    orthogonal = dict.fromkeys((inner(g_across, v), inner(w_across, v)), 0)
    return scalar(f.xreplace(parts)).xreplace(orthogonal) / norm(v) ** 2


def slope_of_r() -> sp.Expr:
    """Of r = −⟨∇φ, v⟩/|v|² along the flow, by the quotient rule."""
    return per_speed(along_flow(-grad * v)) - per_speed(-grad * v) * per_speed(along_flow(v**2))


def excess_over_least_slope() -> sp.Expr:
    """r' − f_h(t, r), as a squared norm plus a multiple of the Hessian's bounds."""
    return scalar((g_across + beta * w_across / 2) ** 2) + beta**2 * per_speed(HESSIAN_BOUNDS) / 4


def steps() -> Iterator[Inference]:
    yield from _inequality()
    yield from _bands()
    yield from _crossing()


def _inequality() -> Iterator[Inference]:
    yield assume(
        "sharp.hessian",
        "With w = ∇²φ v, the Hessian's bounds give ⟨w − μv, Lv − w⟩ ≥ 0 and μ ≤ h ≤ L below.",
    )
    criterion = r - alpha * (1 - lam) / t - beta * h
    yield prove(
        "sharp.criterion",
        "With r = −⟨∇φ, v⟩/|v|² and h = ⟨w, v⟩/|v|², the criterion is |v|²(r − α(1 − λ)/t − βh). "
        "So it is positive while r is above the line α(1 − λ)/t + βL, which is the derived one.",
        chain(per_speed(-grad * v), "=", r) + chain(per_speed(Hv * v), "=", h),
        chain(per_speed(CRITERION), "=", riccati.criterion(), "=", criterion, ">=", r - LINE),
        chain(riccati.line(), "=", LINE),
        on=ANY_CURVATURE,
    )
    across = norm(g_across) ** 2 + beta * inner(g_across, w_across)
    stated = -(r**2) + alpha * r / t + h * (beta * r - 1) + across
    yield prove(
        "sharp.slope",
        "r′ = −r² + αr/t + h(βr − 1) + |g⊥|² + β⟨g⊥, w⊥⟩, as derived, where g⊥ and w⊥ are the "
        "parts of ∇φ/|v| and w/|v| across v.",
        chain(slope_of_r(), "=", stated, "=", riccati.slope_of_r()),
    )
    yield prove(
        "sharp.least_slope",
        "r′ exceeds the derived f_h = −r² + αr/t + h(βr − 1) − β²(h − μ)(L − h)/4 by "
        "|g⊥ + βw⊥/2|² + β²⟨w − μv, Lv − w⟩/(4|v|²).",
        chain(riccati.least_slope(), "=", SLOPE.xreplace({R: r})),
        chain(slope_of_r(), "=", riccati.least_slope() + excess_over_least_slope()),
    )


def _is_least(band: riccati.BandFormulas) -> Claims:
    slope = riccati.BAND_SLOPE.xreplace({q: band.q, b: band.b, c: band.c})
    attained = chain(slope, "=", SLOPE.xreplace({h: band.h})) + chain(mu, "<=", band.h, "<=", L)
    return chain(SLOPE, ">=", slope) + attained


def _bands() -> Iterator[Inference]:
    (first, middle, last), (high, low) = riccati.bands(), riccati.edges()
    depth = sp.Symbol("depth", nonnegative=True)
    yield prove(
        "sharp.bands",
        "For β > 0, the least f_h over h is the derived one in each band: above, between and "
        "below R = 1/β ± β(L − μ)/4.",
        chain(high, "=", EDGES[0]) + chain(low, "=", EDGES[1]),
        within(at_least(R, high), _is_least(first)),
        within(interval(R, low, high, "[]"), _is_least(middle)),
        within(fixed(R, low - depth), _is_least(last)),
        on=DAMPED & ANY_CURVATURE,
    )
    yield prove(
        "sharp.one_band",
        "For β = 0 or L = μ, it is that of the last band, h = L, for every R.",
        _is_least(last),
        on=(UNDAMPED & ANY_CURVATURE) | (fixed(mu, L) & fixed(h, L)),
    )
    (A, B), R_of_w = riccati.linear_form(), riccati.R_OF_W
    slope = R_of_w.diff(t) + R_of_w.diff(w) * w_dot + R_of_w.diff(w_dot) * w_ddot
    yield prove(
        "sharp.linear",
        "If y solves the derived linear equation, R = ((α + 1)/t + ρ + y′/y)/q solves that of the "
        "band. In the outer bands q = 1, so tR starts at α + 1.",
        chain(R_of_w, "=", ((alpha + 1) / t + rho + w_dot / w) / q),
        chain(slope, "=", riccati.BAND_SLOPE.xreplace({R: R_of_w})),
        chain(first.q, "=", 1, "=", last.q),
        on=interval(w, 0, sp.oo) & fixed(w_ddot, (A * w_dot + B * w) / t),
    )


def _crossing() -> Iterator[Inference]:
    yield prove(
        "sharp.falls",
        "f_h falls with t for R > 0, and is negative at R = 0. So R falls while it is positive.",
        chain(SLOPE.diff(t), "<", 0, on=interval(R, 0, sp.oo)),
        chain(SLOPE, "<", 0, on=fixed(R, 0)),
        on=ANY_CURVATURE,
    )
    at_meeting = t * (SLOPE.xreplace({R: LINE}) - LINE.diff(t))
    yield prove(
        "sharp.once",
        "On the line, t times the slope of R less that of the line falls strictly with t, for "
        "each h. So they meet once.",
        chain(at_meeting.diff(t), "<", 0),
        on=ANY_DELAY & ANY_CURVATURE,
    )
    above = (alpha + 1) / t + beta * L
    yield prove(
        "sharp.ceiling",
        "(α + 1)/t + βL falls more slowly than R would there, so a late start may use it as a "
        "bound on R.",
        chain(SLOPE.xreplace({R: above, h: L}), "<", above.diff(t)),
    )
    yield prove(
        "sharp.difference",
        "f_h(r) − f_h(R) = (α/t − r − R + βh)(r − R).",
        chain(SLOPE.xreplace({R: r}) - SLOPE, "=", (alpha / t - r - R + beta * h) * (r - R)),
    )
    yield assume(
        "sharp.comparison",
        "That factor is about −(α + 2)/t near 0, and t(r − R) → 0. So r ≥ R, and T ≥ T_lower.",
    )
    u, u_dot = sp.Symbol("u", real=True), sp.Symbol("u′", real=True)
    mode, u_ddot = -h * u / u_dot, -(alpha / t + beta * h) * u_dot - h * u
    yield prove(
        "sharp.attained",
        "On φ = hx²/2 with h = μ or L, r′ = f_h exactly. If β²(3L + μ) ≥ 4, the line lies in the "
        "band of μ.",
        chain(
            mode.diff(u) * u_dot + mode.diff(u_dot) * u_ddot,
            "=",
            SLOPE.xreplace({R: mode}),
            on=(fixed(h, mu) | fixed(h, L)) & interval(u_dot, 0, sp.oo),
        ),
        chain(LINE, ">=", EDGES[0], on=ANY_DELAY & at_least(beta, 2 / sp.sqrt(3 * L + mu))),
    )
    yield assume("sharp.spike", "In the band of μ, a thin spike of curvature L ends the leg there.")
