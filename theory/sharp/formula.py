"""The steps of the derivation of T_lower, and the closed form of its first band."""

from functools import cache

import sympy as sp

from theory.algebra import coefficients
from theory.arithmetic import sign
from theory.derivation import Derived, Step, derivation
from theory.sharp import riccati
from theory.sharp.function import LeastTime
from theory.sharp.riccati import R, b, c, h, q, r, rho, w, w_ddot, w_dot
from theory.symbols import PARAMETERS, T, alpha, named, t
from theory.vectors import grad, inner, norm, v

SOURCE = "this project's least restart time"

r_dot, R_dot = named("r'", "r'", real=True), named("R'", "R'", real=True)
K = sp.Symbol("K", real=True)
d = sp.Symbol("d")
"""√(b² − 4qc), which may be imaginary."""
_GREATEST_DEGREE = 20
"""A limit on SymPy's work. Past it T_lower still has its digits, but is not shown to be exact."""


@cache
def regular_solution() -> sp.Expr:
    """The w that is 1 at t = 0, for ρ = 0 and d ≠ 0."""
    A, B = (coefficients(f.xreplace({rho: 0}), t) for f in riccati.linear_form())
    # w = e^(σt) y has no term in t y if σ² = A1 σ + B1. Kummer's variable is then d t.
    sigma = (A[1] - d) / 2
    return sp.exp(sigma * t) * sp.hyper([sp.factor(B[0] + A[0] * sigma) / d], [-A[0]], d * t)


def _band_steps() -> list[Step]:
    high, low = riccati.edges()
    places = (
        Step("The slope is least at h = μ while", R, ">=", high),
        Step("It is least at h = L once", R, "<=", low),
        Step("In the band between, it is least at", h, "=", riccati.bands()[1].h),
    )
    steps = []
    for place, band in zip(places, (riccati.bands()[k] for k in (0, 2, 1)), strict=True):
        slope = riccati.BAND_SLOPE.xreplace({q: band.q, b: band.b, c: band.c})
        steps += [place, Step("There R obeys", R_dot, "=", slope)]
    return steps


@cache
def T_lower() -> Derived:
    A, B = (sp.collect(f.xreplace({rho: 0}), t, sp.factor) for f in riccati.linear_form())
    return derivation(
        SOURCE,
        Step(
            "Let h = ⟨∇²φ v, v⟩/|v|², which lies in [μ, L], and",
            r,
            "=",
            -inner(grad, v) / norm(v) ** 2,
        ),
        Step("The criterion of a restart is", K, "=", norm(v) ** 2 * riccati.criterion()),
        Step(
            "Differentiate r. Across v, ∇φ/|v| has the part g⊥, and ∇²φ v/|v| the part w⊥.",
            r_dot,
            "=",
            riccati.slope_of_r(),
        ),
        Step(
            "Take the worst g⊥, and use |w⊥|² ≤ (h − μ)(L − h).", r_dot, ">=", riccati.least_slope()
        ),
        Step("So r ≥ R, which has the least such slope over h, and", _at_start(), "=", alpha + 1),
        *_band_steps(),
        Step("Each band has the form", R_dot, "=", riccati.BAND_SLOPE),
        Step("Substitute", R, "=", riccati.R_OF_W.xreplace({rho: 0})),
        Step("This leaves Kummer's equation.", t * w_ddot, "=", A * w_dot + B * w),
        Step("In the first band, with d² = b² − 4qc,", w, "=", regular_solution()),
        Step("K is positive until the one time T_lower at which", R, "=", riccati.line()),
        Step("So, in every dimension,", T, ">=", LeastTime(*PARAMETERS.values())),
    )


def _at_start() -> sp.Expr:
    return sp.Limit(t * sp.Function("R")(t), t, 0)


def is_elementary_crossing(values: dict[sp.Symbol, sp.Expr], time: sp.Expr) -> bool:
    """Whether the first band's Kummer function is a polynomial, whose R meets the line then."""
    band = {
        key: f.xreplace(values) for key, f in zip((q, b, c), riccati.bands()[0][1:], strict=True)
    }
    solution = regular_solution().xreplace({d: -sp.sqrt(b**2 - 4 * c)}).xreplace(band | values)
    degree = -sp.expand(sp.radsimp(solution.atoms(sp.hyper).pop().ap[0]))
    if not (degree.is_Integer and 0 <= degree <= _GREATEST_DEGREE):
        return False
    solution = sp.hyperexpand(solution)
    gap = (riccati.R_OF_W - riccati.line()).xreplace({rho: 0, w_dot: solution.diff(t), w: solution})
    return sign(sp.cancel(gap.xreplace(band | values)).xreplace({t: time})) == 0
