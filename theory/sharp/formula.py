"""T_lower as a SymPy function, and the steps of its derivation."""

from functools import cache
from typing import Any

import sympy as sp

from theory.algebra import coefficients
from theory.arithmetic import sign, to_sympy
from theory.derivation import Derived, Step, derivation
from theory.isolation import isolated
from theory.sharp import riccati
from theory.sharp.crossing import OutOfReach, least_time
from theory.sharp.riccati import R, b, c, h, q, r, rho, w, w_ddot, w_dot
from theory.symbols import PARAMETERS, T, alpha, named, t
from theory.vectors import grad, inner, norm, v

SOURCE = "this project's least restart time, not peer reviewed"

r_dot, R_dot = named("r'", "r'", real=True), named("R'", "R'", real=True)
K = sp.Symbol("K", real=True)
d = sp.Symbol("d")
"""√(b² − 4qc), which may be imaginary."""


class LeastTime(sp.Function):  # type: ignore[misc]
    """``LeastTime(α, β, λ, L, μ)`` is T_lower. It is also defined at μ = 0."""

    nargs = 5
    is_positive = True

    @classmethod
    def eval(cls, *args: sp.Expr) -> sp.Expr | None:
        alpha, beta, lam, L, mu = args
        if beta == 0 and (L, mu) != (1, 1):  # Then R does not depend on μ, and L only scales time.
            return cls(alpha, 0, lam, 1, 1) / sp.sqrt(L)
        return None

    @isolated()
    def _eval_evalf(self, prec: int) -> sp.Expr | None:
        if self.free_symbols:
            return None
        if not _within_hypotheses(*self.args):
            return sp.nan
        try:
            return to_sympy(least_time(self.args, prec + 8).time, prec)
        except OutOfReach:
            return None

    def _sympystr(self, printer: Any) -> str:
        return f"T_lower({printer.stringify(self.args, ', ')})"

    def _latex(self, printer: Any, exp: str | None = None) -> str:
        power = "" if exp is None else f"^{{{exp}}}"
        arguments = ", ".join(map(printer._print, self.args))
        return rf"T_{{\mathrm{{lower}}}}{power}\left({arguments}\right)"


def _within_hypotheses(*parameters: sp.Expr) -> bool:
    alpha, beta, lam, L, mu = parameters
    return min(map(sign, (alpha, L))) > 0 and min(map(sign, (beta, lam, 1 - lam, mu, L - mu))) >= 0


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
