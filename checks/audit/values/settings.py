"""The settings at which the audit tries the constants.

Together they take each branch of the evaluator that leads to a value, and each combination of the
paper's cases. A test measures both, and asks for another setting when a branch is added.
"""

from dataclasses import replace

import sympy as sp

from theory.setting import Setting
from theory.symbols import c, tau2, tau3


def _setting(parameters: str, **free_times: sp.Expr) -> Setting:
    """From α, β, λ, L and μ."""
    return Setting(*map(sp.Rational, parameters.split()), **free_times)


# Case I is α ≥ 1 + p, where p = 2αλ. No parameter is 1 throughout, which would hide a wrong power.
_CASES = (
    _setting("4 1/1000 0 3 2"),  # Case I, p = 0, where the bound on T in α is the lesser
    _setting("5/2 3/2 1/20 7 3"),  # Case I, 0 < p < 1
    _setting("3 2/5 1/6 50 2"),  # Case I, p = 1
    _setting("6 1/4 1/3 5 2"),  # Case I, p > 1
    _setting("1/2 3/4 0 6 3/2"),  # Case II, p = 0, where the bound on T in β is the lesser
    _setting("3/2 1/5 1/4 9 4"),  # Case II, 0 < p < 1
    _setting("3/2 2/3 1/3 7 5"),  # Case II, p = 1
    _setting("3/4 1/3 9/10 5 1/2"),  # Case II, p > 1
)
_UNDAMPED = (  # The same eight at β = 0
    _setting("3 0 0 7 5"),
    _setting("5 0 1/20 7 5"),
    _setting("5 0 1/10 7 5"),
    _setting("5 0 1/4 7 5"),
    _setting("1/2 0 0 7 5"),
    _setting("1/2 0 1/4 7 5"),
    _setting("3/2 0 1/3 7 5"),
    _setting("2 0 2/5 7 5"),
)
_DECREASE = (
    _setting("20 1/50 1 3 2"),  # 1 − Q peaks before τ3.
    _setting("3 0 1 7 5"),  # The paper has no Q.
)
_LEAST_TIME = (
    _setting("2 1/7 1 50 2"),  # T_lower comes in the middle band.
    _setting("2 1/3 1 11 3"),  # The line lies on the edge of a band.
    _setting("300 0 1 7 5"),  # A large α makes the equation stiff, so the walk starts late.
    _setting("300 1/20 1/2 7 2"),  # Likewise, with several bands.
    _setting("3 12 1/2 5 5"),  # A large β does too.
    Setting(sp.pi, 1 / sp.sqrt(8), sp.Rational(1, 9), sp.Integer(8), sp.Integer(8)),
)
_GIVEN_TIMES = (
    _setting("3/2 1/5 1/4 9 4", tau=tau2 / 3),
    _setting("3/2 1/5 1/4 9 4", tau=tau3),
    _setting("3/2 1/5 1/4 9 4", tau=tau3 / 2, t0=1 / c),
    _setting("3/2 1/5 1/4 9 4", tau=(tau2 + tau3) / 2, t0=sp.Rational(7, 3)),
    _setting("3 0 1 3 2", tau=sp.S.One),  # τ3 is 1 too, so no number of digits tells them apart.
)
# L is written as √(n² + 10n) − n, just below 5. That cancels, so the precision must rise.
_CANCELLING = tuple(
    replace(_setting("3 1/4 0 5 2"), L=sp.sqrt(n**2 + 10 * n, evaluate=False) - n)
    for n in (10**50, 10**100)
)

EXACT_VALUES = (
    (_setting("3 0 1 3 2"), "paper.tau3", sp.S.One),  # It is √(3/L), as the paper says.
    (_setting("4 1 0 1 1"), "energy.c", sp.S.Half),  # Both sides of the cubic are 1/8.
    (_setting("1 3/2 1/2 2 2"), "sharp.T_lower", sp.Rational(3, 2)),  # R is 2 + 2/t.
)
"""Constants that are fractions: the setting, the constant's path, and its value."""

SETTINGS = (
    *_CASES,
    *_UNDAMPED,
    *_DECREASE,
    *_LEAST_TIME,
    *_GIVEN_TIMES,
    *_CANCELLING,
    *(setting for setting, _, _ in EXACT_VALUES),
)
