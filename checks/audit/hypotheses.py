"""The regions that several parts share. α > 0, β ≥ 0, λ ≥ 0, L > 0 and μ > 0 go without saying.

A norm is taken to be positive unless a region says otherwise. An identity or a weak inequality
between polynomials in the norms carries over to a zero norm by continuity.
"""

import sympy as sp

from checks.audit.prover.regions import Ends, Region, at_least, fixed, interval
from theory import lower, symbols
from theory.algebra import solve_linear
from theory.symbols import L, alpha, beta, c, lam, mu, t
from theory.vectors import Hv, inner, norm, v

HALF = sp.S.Half

ANY_DELAY = interval(lam, 0, 1, "[]")
DAMPED, UNDAMPED = interval(beta, 0, sp.oo), fixed(beta, 0)
MU_UP_TO_L = interval(mu, 0, L, "(]")
_ROOT_MU, _ROOT_RATIO = sp.symbols("√μ √(L/μ)", positive=True)
C_BELOW_ROOT_MU = (
    fixed(mu, _ROOT_MU**2)
    & fixed(L, (_ROOT_MU * _ROOT_RATIO) ** 2)
    & at_least(_ROOT_RATIO, 1)
    & interval(c, 0, _ROOT_MU)
)
"""c² < μ ≤ L, with μ and L written as squares."""
CURVATURE = at_least(inner(Hv, v), mu * norm(v) ** 2)

# The sign of 1 + α(2λ − 1) splits 0 ≤ λ ≤ 1 in two. Below λ = 1/2 it changes at this α.
_BORDER, _EARLY = solve_linear(lower.CROSS, alpha), interval(lam, 0, HALF, "[)")
CASE_ONE = _EARLY & at_least(alpha, _BORDER)
CASE_TWO = (_EARLY & interval(alpha, 0, _BORDER)) | interval(lam, HALF, 1, "[]")
BOTH_CASES = CASE_ONE | CASE_TWO

# The three cases of p = 2αλ in Proposition 2, with λ ≤ 1.
P_ZERO = fixed(lam, 0)
P_BETWEEN = interval(lam, 0, 1, "(]") & interval(alpha, 0, 1 / (2 * lam))
P_ONE = at_least(alpha, HALF) & fixed(lam, 1 / (2 * alpha))

log_loss = sp.Symbol("ln(1/Q)", positive=True)
CONTRACTION = fixed(symbols.Q, sp.exp(-log_loss))
"""0 < Q < 1."""
log_D = sp.Symbol("ln(D)", nonnegative=True)
D_AT_LEAST_ONE = fixed(symbols.D, sp.exp(log_D))


def before_tau1(time: sp.Symbol) -> Region:
    return _H_above(sp.S.Zero, time, "[)")


def before_tau2(time: sp.Symbol, *, damped: bool = False) -> Region:
    """0 < ``time`` < τ2; and β > 0 if ``damped``."""
    return _H_above(HALF, time, "()" if damped else "[)")


def at_tau2(time: sp.Symbol) -> Region:
    return fixed(L, solve_linear(lower.H().expression.xreplace({t: time}) - HALF, L))


def _H_above(level: sp.Expr, time: sp.Symbol, ends_of_beta: Ends) -> Region:
    """H is linear and falling in L and in β, so a limit on the time is a limit on those two."""
    excess = lower.H().expression.xreplace({t: time}) - level
    greatest_L = solve_linear(excess.xreplace({beta: 0}), L)
    return interval(L, 0, greatest_L) & interval(beta, 0, solve_linear(excess, beta), ends_of_beta)
