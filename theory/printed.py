"""The formulas as the paper prints them. They are here only to be compared with the derived ones.

A product of two vectors is their inner product, as in ``theory.vectors``.
"""

import sympy as sp

from theory import symbols
from theory.lower import I, I_dot, g
from theory.symbols import L, M, T, alpha, beta, lam, mu, p, t, tau
from theory.vectors import Hv, norm, v

# Section 2

H = 1 - beta * L * t / (alpha + 2) - L * t**2 / (2 * (alpha + 3))

_shift = (alpha + 3) / (alpha + 2) * beta
tau1 = -_shift + sp.sqrt(_shift**2 + 2 * (alpha + 3) / L)
tau2 = -_shift + sp.sqrt(_shift**2 + (alpha + 3) / L)

# Proposition 1, with each inequality divided by (α + 1)H.
_unit = norm(g) / ((alpha + 1) * H)
greatest_speed = t * _unit
greatest_I = t ** (alpha + 1) * (1 - H) * _unit
greatest_I_dot = t ** (alpha + 1) * (beta * L + L * t / 2) * _unit
least_speed = t * (2 * H - 1) * _unit

# Section 3

C = 1 / symbols.Q
kappa = -sp.log(symbols.Q) / symbols.T_upper

slope_plus_criterion = -alpha * (1 - lam) / t * v**2 - beta * Hv * v
damping = alpha * (1 - lam) / t + beta * mu

# Section 4

_cross = 1 + alpha * (2 * lam - 1)

velocity = -I / t**alpha - t / (alpha + 1) * g
acceleration = alpha / t ** (alpha + 1) * I - I_dot / t**alpha - g / (alpha + 1)
acceleration_term = (
    -alpha / t ** (2 * alpha + 1) * I**2
    + t * g**2 / (alpha + 1) ** 2
    + (1 - alpha) / ((alpha + 1) * t**alpha) * I * g
    - I_dot * v / t**alpha
)
delay_term = lam * (
    alpha / t ** (2 * alpha + 1) * I**2
    + alpha * t * g**2 / (alpha + 1) ** 2
    + 2 * alpha / ((alpha + 1) * t**alpha) * I * g
)
criterion = (
    alpha * (lam - 1) / t ** (2 * alpha + 1) * I**2
    + (lam * alpha + 1) / (alpha + 1) ** 2 * t * g**2
    - I_dot * v / t**alpha
    + _cross / ((alpha + 1) * t**alpha) * I * g
)

G = (
    (1 + alpha * lam) * H**2
    - alpha * (1 - lam) * (1 - H) ** 2
    - beta * L * t
    - L * t**2 / 2
    - abs(_cross) * H * (1 - H)
)
least_criterion = G * t * norm(g) ** 2 / ((alpha + 1) ** 2 * H**2)

above_G_at_tau2 = (1 + alpha * lam - alpha * (1 - lam) - abs(_cross)) / 4
G_slope = (
    2 * (1 + alpha * lam) * H * H.diff(t)
    + 2 * alpha * (1 - lam) * (1 - H) * H.diff(t)
    - beta * L
    - L * t
    - abs(_cross) * H.diff(t) * (1 - 2 * H)
)
bracket = 2 * alpha * (1 - lam) + 2 * _cross * H
"""G' is at most this times H'."""

# Section 4.1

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

tau3_examples = {
    (3, 0): (sp.sqrt(6 / (5 * L)), None),
    (3, sp.Rational(1, 6)): (3 / sp.sqrt(5 * L), None),
    (3, 1): (sp.sqrt(3 / L), None),
    (sp.S.Half, 1): (sp.sqrt(7 * (8 - sp.sqrt(46)) / (6 * L)), sp.Rational(119, 100)),
    (1, sp.S.Half): (2 * sp.sqrt((4 - sp.sqrt(13)) / L), sp.Rational(126, 100)),
}
"""By (α, λ), for β = 0: τ3, and τ3 √L to two decimals where that is given."""
su_boyd_candes = 4 / (5 * sp.sqrt(L))
gains = {
    0: (sp.sqrt(sp.Rational(15, 8)), sp.Rational(137, 100)),
    sp.Rational(1, 6): (3 * sp.sqrt(5) / 4, sp.Rational(168, 100)),
    1: (5 * sp.sqrt(3) / 4, sp.Rational(217, 100)),
}
"""By λ, for α = 3 and β = 0: τ3 over the bound of Su, Boyd and Candès, and to two decimals."""

# Section 5

weights = (alpha * (1 - lam) / t ** (p + 1), beta * mu / t**p)
"""Their integrals from τ to T add up to M at most. Those integrals follow, case by case."""
integrals_p_zero = (alpha * sp.log(T / tau), beta * mu * (T - tau))
integrals_p_between = (
    alpha * (1 - lam) / p * (1 / tau**p - 1 / T**p),
    beta * mu / (1 - p) * (T ** (1 - p) - tau ** (1 - p)),
)
integrals_p_one = ((alpha - sp.S.Half) * (1 / tau - 1 / T), beta * mu * sp.log(T / tau))

M_of_tau = ((alpha + 1) ** 2 * H**2 / (2 * mu * t ** (p + 2) * (2 * H - 1) ** 2)).xreplace({t: tau})

T_p_zero = (tau * sp.exp(M / alpha), tau + M / (beta * mu))
"""The bound is the lesser of the two."""
T_p_between = ((1 - p) * M / (beta * mu)) ** (1 / (1 - p))
"""Wrong as printed: the bracket lacks τ^(1−p)."""
T_p_one = tau * sp.exp(M / (beta * mu))

# Section 6

Psi = (2 - 1 / H) ** 2
loss_weight = alpha * (1 - lam) * t + beta * mu * t**2
loss_integral = alpha * (1 - lam) * tau**2 / 2 + beta * mu * tau**3 / 3
Q = 1 - (alpha * (1 - lam) / 2 + beta * mu * tau / 3) * (
    2 * mu * tau**2 * Psi.xreplace({t: tau}) / (alpha + 1) ** 2
)
