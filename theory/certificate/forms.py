"""The quantities along a leg, as polynomials.

The state is e = x − x*, v = ẋ, g = ∇φ(x), w = ∇²φ(x) v and F = φ(x) − φ*. The product of two
vectors stands for their inner product. Both are bilinear and symmetric, so an identity between
these polynomials holds in every dimension. The checker gives rational parameters and FLINT's
variables; the audit gives SymPy's symbols, and so proves its identities about this very code.
"""

from dataclasses import dataclass
from typing import Any

Expression = Any
"""A number or a polynomial, of FLINT or of SymPy."""


@dataclass(frozen=True)
class Forms:
    alpha: Expression
    beta: Expression
    lam: Expression
    L: Expression
    mu: Expression
    e: Expression
    v: Expression
    g: Expression
    w: Expression
    F: Expression

    def rates(self, t: Expression) -> dict[str, Expression]:
        """t times the derivative of each part of the state, but w."""
        v, g, w = self.v, self.g, self.w
        acceleration = -self.alpha * v - t * self.beta * w - t * g
        return {"e": t * v, "v": acceleration, "g": t * w, "F": t * g * v}

    def tK(self, t: Expression, w: Expression) -> Expression:
        """t times the criterion, with ``w`` in the place of ∇²φ(x) v."""
        v = self.v
        return -t * self.g * v - self.alpha * (1 - self.lam) * v * v - t * self.beta * w * v

    def at_any_point(self) -> dict[str, Expression]:
        """Two forms that are not negative, since φ has its curvature in [μ, L]. It needs μ < L.

        They are the interpolation inequalities between x and x*: Taylor, Hendrickx and Glineur,
        Mathematical Programming 161 (2017), Theorem 4.
        """
        e, g, L, mu = self.e, self.g, self.L, self.mu
        B = g * g / (2 * L) + mu * (e - g / L) ** 2 / (2 * (1 - mu / L))
        return {"I1": self.F - B, "I2": g * e - self.F - B}

    def during_a_leg(self, t: Expression) -> dict[str, Expression]:
        """t times each form that is not negative from the start to the restart."""
        S = (self.w - self.mu * self.v) * (self.L * self.v - self.w)
        always = self.at_any_point() | {"S": S}
        return {name: t * form for name, form in always.items()} | {"K": self.tK(t, self.w)}

    def while_running(self, t: Expression) -> dict[str, Expression]:
        """The forms without w that are not negative from the start to the restart."""
        return self.at_any_point() | {"K_mu": self.tK(t, self.mu * self.v)}

    def at_a_restart(self, t: Expression) -> dict[str, Expression]:
        """The forms without w that are not negative where the criterion is zero."""
        return self.while_running(t) | {"K_L": -self.tK(t, self.L * self.v)}

    def riccati(self, t: Expression, rho: Expression, h: Expression) -> Expression:
        """The least that t ρ' can be, if ρ = −t⟨g, v⟩/|v|² and ⟨w, v⟩ = h|v|²."""
        turning = (t * self.beta) ** 2 * (h - self.mu) * (self.L - h) / 4
        return rho * (self.alpha + 1 - rho) + t * h * (self.beta * rho - t) - turning

    def riccati_slack(
        self, t: Expression, rho: Expression, slope: Expression
    ) -> tuple[Expression, Expression, Expression]:
        """c0, c1, c2 with riccati − slope = c0(1 − u)² + 2c1 u(1 − u) + c2 u², h = μ + (L − μ)u."""
        curvatures = (self.mu, (self.mu + self.L) / 2, self.L)
        c0, middle, c2 = (self.riccati(t, rho, h) - slope for h in curvatures)
        return c0, 2 * middle - (c0 + c2) / 2, c2

    def threshold(self, t: Expression) -> Expression:
        """While that ρ is above this, the criterion is positive."""
        return self.alpha * (1 - self.lam) + self.beta * self.L * t
