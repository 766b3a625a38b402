"""Exact parameters, and which of the paper's cases they fall in."""

from dataclasses import dataclass
from functools import cached_property

import sympy as sp

from theory import lower
from theory.arithmetic import sign
from theory.symbols import PARAMETERS, p


@dataclass(frozen=True)
class Setting:
    """Exact numbers with α > 0, β ≥ 0, 0 ≤ λ ≤ 1 and 0 < μ ≤ L."""

    alpha: sp.Expr
    beta: sp.Expr
    lam: sp.Expr
    L: sp.Expr
    mu: sp.Expr
    tau: sp.Expr | None = None
    """In (0, τ2); it may contain the symbols τ1, τ2, τ3. ``None`` gives each bound its best τ."""
    t0: sp.Expr | None = None
    """The energy bound's free time, which may contain the symbol c. ``None`` takes the best."""

    @property
    def parameters(self) -> dict[str, sp.Expr]:
        """α, β, λ, L and μ by name."""
        return {name: getattr(self, name) for name in PARAMETERS}

    @cached_property
    def values(self) -> dict[sp.Symbol, sp.Expr]:
        """The same by symbol."""
        return {symbol: getattr(self, name) for name, symbol in PARAMETERS.items()}

    @cached_property
    def damped(self) -> bool:
        """β > 0."""
        return sign(self.beta) > 0

    @cached_property
    def decreases(self) -> bool:
        """Proposition 3 promises a decrease: β > 0 or λ < 1."""
        return self.damped or sign(self.lam - 1) < 0

    @cached_property
    def p_against_one(self) -> int:
        """The sign of p − 1, where p = 2αλ."""
        return sign(p.xreplace(self.values) - 1)

    @cached_property
    def case_one(self) -> bool:
        """α ≥ 1 + 2αλ."""
        return sign(lower.CROSS.xreplace(self.values)) <= 0
