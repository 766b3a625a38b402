"""The formulas as the paper prints them. They are here only to be compared with the derived ones."""

import sympy as sp

from theory.symbols import L, M, alpha, beta, lam, mu, p, t, tau

H = 1 - beta * L * t / (alpha + 2) - L * t**2 / (2 * (alpha + 3))

_shift = (alpha + 3) / (alpha + 2) * beta
tau1 = -_shift + sp.sqrt(_shift**2 + 2 * (alpha + 3) / L)
tau2 = -_shift + sp.sqrt(_shift**2 + (alpha + 3) / L)

G = (
    (1 + alpha * lam) * H**2
    - alpha * (1 - lam) * (1 - H) ** 2
    - beta * L * t
    - L * t**2 / 2
    - abs(1 + alpha * (2 * lam - 1)) * H * (1 - H)
)

G_case_one = (
    1
    + alpha * lam
    - beta * L * t * (2 * alpha + 3) / (alpha + 2)
    - L * t**2 * (alpha + 2) / (alpha + 3)
)
_shift_one = (2 * alpha + 3) * (alpha + 3) / (2 * (alpha + 2) ** 2) * beta
tau3_case_one = -_shift_one + sp.sqrt(
    _shift_one**2 + (1 + alpha * lam) * (alpha + 3) / (L * (alpha + 2))
)

G_undamped = (
    1
    + alpha * lam
    - (p + 3) / (alpha + 3) * L * t**2
    + (p - alpha + 1) / (2 * (alpha + 3) ** 2) * L**2 * t**4
)
"""Case II with β = 0; and likewise the next."""
tau3_undamped = sp.sqrt(
    (alpha + 3)
    / ((p - alpha + 1) * L)
    * (p + 3 - sp.sqrt(2 * alpha**2 * lam + 6 * alpha * lam + 2 * alpha + 7))
)

Psi = (2 - 1 / H) ** 2
M_of_tau = ((alpha + 1) ** 2 * H**2 / (2 * mu * t ** (p + 2) * (2 * H - 1) ** 2)).xreplace({t: tau})

T_p_zero = (tau * sp.exp(M / alpha), tau + M / (beta * mu))
"""The bound is the lesser of the two."""
T_p_between = ((1 - p) * M / (beta * mu)) ** (1 / (1 - p))
"""Wrong as printed: the bracket lacks τ^(1−p)."""
T_p_one = tau * sp.exp(M / (beta * mu))

Q = 1 - (alpha * (1 - lam) / 2 + beta * mu * tau / 3) * (
    2 * mu * tau**2 * Psi.xreplace({t: tau}) / (alpha + 1) ** 2
)
