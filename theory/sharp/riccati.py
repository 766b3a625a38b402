"""The Riccati equation that bounds r = −⟨∇φ, v⟩/|v|² from below, and its linear form."""

from functools import cache
from typing import NamedTuple

import sympy as sp

from theory.algebra import coefficients, derivative, solve_linear
from theory.symbols import L, alpha, lam, mu, named, t
from theory.vectors import ACCELERATION, Hv, along_flow, grad, inner, norm, scalar, v, vector

r, h, R, rho = sp.symbols("r h R rho", real=True)
"""h = ⟨∇²φ v, v⟩/|v|² lies in [μ, L]. ρ is a free shift in the linear form."""
q, b, c = sp.symbols("q b c", positive=True)
g_across = vector("g⊥", r"g_\perp")
w_across = vector("w⊥", r"w_\perp")
"""The parts of ∇φ/|v| and of ∇²φ v/|v| that are orthogonal to v."""
w, w_dot, w_ddot = (named("w" + "'" * k, "w" + "'" * k, real=True) for k in range(3))

SPLIT = {
    inner(grad, v): -r * norm(v) ** 2,
    inner(Hv, v): h * norm(v) ** 2,
    inner(grad, grad): (r**2 + inner(g_across, g_across)) * norm(v) ** 2,
    inner(grad, Hv): (-r * h + inner(g_across, w_across)) * norm(v) ** 2,
}
"""Each inner product, once its vectors are split along v and across it."""

GREATEST_W_ACROSS = (h - mu) * (L - h)
"""At least |w⊥|², since ⟨∇²φ v − μv, Lv − ∇²φ v⟩ ≥ 0."""

BAND_SLOPE = -q * R**2 + (alpha / t + b) * R - c
"""R' within one band."""


class BandFormulas(NamedTuple):
    """q, b and c of ``BAND_SLOPE``, for the R at which the worst curvature is ``h``."""

    h: sp.Expr
    q: sp.Expr
    b: sp.Expr
    c: sp.Expr


def _per_speed_squared(f: sp.Expr) -> sp.Expr:
    return sp.expand_mul(scalar(f).xreplace(SPLIT) / norm(v) ** 2)


@cache
def criterion() -> sp.Expr:
    """(⟨v', v⟩ + λα|v|²/t)/|v|², which is positive until the restart."""
    return _per_speed_squared(ACCELERATION * v + lam * alpha / t * v**2)


@cache
def line() -> sp.Expr:
    """No restart comes while r is above this, whatever h is."""
    return sp.collect(solve_linear(criterion().xreplace({h: L}), r), 1 / t, sp.factor)


@cache
def slope_of_r() -> sp.Expr:
    """r', by the quotient rule."""
    return sp.expand_mul(
        _per_speed_squared(along_flow(-grad * v)) - r * _per_speed_squared(along_flow(v**2))
    )


@cache
def least_slope() -> sp.Expr:
    """The least r' at this r and h. The worst g⊥ is a multiple k of w⊥."""
    k, size = sp.Dummy(), GREATEST_W_ACROSS
    products = {inner(g_across, g_across): k**2, inner(g_across, w_across): k}
    along, across = slope_of_r().xreplace(products).as_independent(k, as_Add=True)
    return along + size * across.xreplace({k: solve_linear(derivative(across, k), k)})


@cache
def bands() -> tuple[BandFormulas, ...]:
    """From great R to small. The slope is convex in h: least at μ, at its vertex, or at L."""
    slope = least_slope().xreplace({r: R})
    found = []
    for worst in (mu, sp.expand_mul(solve_linear(derivative(sp.expand_mul(slope), h), h)), L):
        c0, c1, c2 = coefficients(slope.xreplace({h: worst}), R)
        found.append(BandFormulas(worst, -c2, c1 - alpha / t, -c0))
    return tuple(found)


@cache
def edges() -> tuple[sp.Expr, ...]:
    """The R between the first band and the second, and between the second and the third."""
    first, middle, last = (band.h for band in bands())
    return tuple(sp.expand_mul(solve_linear(middle - end, R)) for end in (first, last))


R_OF_W = ((alpha + 1) / t + rho + w_dot / w) / q
"""The substitution that makes a band's equation linear. Its first term carries the pole at 0."""


@cache
def linear_form() -> tuple[sp.Expr, sp.Expr]:
    """A and B in t w'' = A w' + B w. Both have degree one in t: it is Kummer's equation."""
    slope = (
        derivative(R_OF_W, t) + derivative(R_OF_W, w) * w_dot + derivative(R_OF_W, w_dot) * w_ddot
    )
    residual = sp.expand_multinomial(slope - BAND_SLOPE.xreplace({R: R_OF_W}))
    right = sp.expand_mul(t * w_ddot - q * t * w * residual)
    return right.coeff(w_dot), right.coeff(w)
