"""A parameter that the user has left free, from its two coordinates.

The first picks a zone, and the second a place in it. Some zones are a single value, such as β = 0
or p = 1: the theory changes its case there, and an even draw would never hit them. The shares of
the zones are choices, which give each edge at least a tenth of the draws.

``mild`` ranges are for functions that need an ODE solver, whose work grows with α and with L/μ.
"""

import math
from collections.abc import Mapping

import sympy as sp

from checks.drawing.cube import between, pick
from checks.examples.case import decimal
from theory.arithmetic import to_float

_USUAL_ALPHA = (sp.S(3), sp.S.One, sp.S(2), sp.S.Half)
"""Nesterov's 3 comes first. From 1/2 down, every λ has p ≤ 1."""


def free_value(
    name: str, zone: float, place: float, earlier: Mapping[str, sp.Expr], *, mild: bool
) -> sp.Expr:
    """A short decimal or an edge, given the parameters that were chosen ``earlier``."""
    if name == "alpha":
        return _alpha(zone, place, mild)
    if name == "lam":
        return _lam(zone, place, earlier.get("alpha"), mild)
    if name == "beta":
        return _beta(zone, place, to_float(earlier.get("mu", sp.S.One)), mild)
    other = earlier.get("L" if name == "mu" else "mu")
    if other is None:  # The first of μ and L only sets the unit of time.
        return sp.S.One if zone < 0.4 else decimal(between(1e-4, 1e4, place), 3)
    if zone < 0.1 and not mild:  # With L = μ, every function is a quadratic.
        return other
    condition = between(1, 300 if mild else 1e8 if zone > 0.85 else 1e4, place)
    return decimal(to_float(other) * condition ** (1 if name == "L" else -1), 3)


def is_plain(name: str, zone: float) -> bool:
    """The zone holds no edge, so it can be given over to a range of the user's."""
    low, high = (0.78, 0.9) if name == "lam" else (0.25, 0.6)
    return low <= zone < high


def _alpha(zone: float, place: float, mild: bool) -> sp.Expr:
    if zone < 0.25:
        return _USUAL_ALPHA[pick(place, len(_USUAL_ALPHA))]
    low, high = (0.1, 30) if mild else (1e-3, 1e3) if zone > 0.85 else (1e-2, 1e2)
    return decimal(between(low, high, place), 3)


def _beta(zone: float, place: float, mu: float, mild: bool) -> sp.Expr:
    """β√μ has no unit. At 2 the slowest mode is critically damped."""
    if zone > 0.85:
        return sp.S.Zero
    low, high = (1e-2, 3) if mild else (1e-5, 1e2) if zone > 0.6 else (1e-2, 10)
    return decimal(between(low, high, place) / math.sqrt(mu), 3)


def _lam(zone: float, place: float, alpha: sp.Expr | None, mild: bool) -> sp.Expr:
    """Two thirds of the draws are at or about p = 2αλ ≤ 1, where the paper's theorem applies."""
    edge = sp.S.One if alpha is None or to_float(alpha) <= 0.5 else 1 / (2 * alpha)
    if zone < 0.12:
        return sp.S.Zero
    if zone < 0.42:
        return edge * decimal(place, 2)
    if zone < 0.52:  # p near 1, from either side: the bound on T has 1/(1 − p) for an exponent.
        side = 1 if zone > 0.49 and edge != 1 else -1
        return edge * (1 + side * decimal(between(1e-1, 1e-4 if mild else 1e-9, place), 1))
    if zone < 0.66:
        return edge
    return decimal(place, 3) if zone < 0.9 else sp.S.One
