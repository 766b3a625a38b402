"""The proof of T_lower: a piecewise polynomial ρ just below the solution of the Riccati equation.

Each piece solves tρ' = (the least right side) − slack by collocation, which is stable however large
α is and passes the singular start (Hairer and Wanner, Solving Ordinary Differential Equations II,
section IV.5). The exact checker controls the step: a piece that it rejects is halved. The result is
within about 1e-7 of the exact least restart time.
"""

import math
from decimal import ROUND_FLOOR

import numpy as np
from scipy.interpolate import BPoly
from scipy.optimize import brentq, root

from checks.proofs.rationals import double, exact, exact_all, shortened
from numerics.arrays import Array
from theory.certificate.checker import Rejected, check_rho
from theory.certificate.contents import Box, Subsolution
from theory.certificate.forms import Forms

DIGITS = 7
"""Of T_lower: as many as ``_SLACK`` leaves right."""
_SLACK = 1e-8
"""Times α + 1. It lowers ρ by about 1e-8, and so costs less than the rounding to ``DIGITS``."""
_DEGREE = 7
"""High enough that some tens of pieces meet that slack."""
_MOST_STEPS = 600
"""No more pieces than the file of a certificate may hold."""

_NODES = (1 - np.cos(np.pi * np.arange(1, _DEGREE + 1) / _DEGREE)) / 2
_BASIS = BPoly(np.eye(_DEGREE + 1)[:, None, :], [0, 1])
_VALUES, _SLOPES = _BASIS(_NODES), _BASIS(_NODES, 1)


def find_subsolution(box: Box) -> Subsolution | None:
    """``None`` if the steps run out."""
    ends = (box.alpha[0], box.beta[0], box.lam[0], box.L, box.mu)
    forms = Forms(*map(double, ends), *[None] * 5)
    knots, pieces = [0.0], []
    value, step = forms.alpha + 1 - _SLACK, 0.25 / (forms.beta * forms.L + math.sqrt(forms.L))
    for _ in range(_MOST_STEPS):
        t0 = knots[-1]
        t1 = shortened(t0 + step, DIGITS + 3, ROUND_FLOOR)
        rho = _collocate(forms, t0, t1, value)
        if final := bool(rho[-1] <= forms.threshold(t1)):
            t1 = _just_before_crossing(forms, t0, t1, rho)
            if t1 <= t0:
                break
            rho = _collocate(forms, t0, t1, value)
        if not _passes(box, t0, t1, rho):
            step = (t1 - t0) / 2
            continue
        knots.append(t1)
        pieces.append(exact_all(rho))
        value, step = rho[-1], 1.5 * step
        if final:
            break
    else:
        return None
    return Subsolution(exact_all(knots), tuple(pieces)) if pieces else None


def _collocate(forms: Forms, t0: float, t1: float, value: float) -> Array:
    """The Bernstein coefficients of ρ from t0, where it has this value, to t1."""
    t = t0 + (t1 - t0) * _NODES

    def residual(rises: Array) -> Array:
        rho = value + _VALUES[:, 1:] @ rises
        # The right side is a parabola in h, and this is its lowest point in [μ, L].
        lowest = (forms.L + forms.mu) / 2 - 2 * (forms.beta * rho / t - 1) / np.square(forms.beta)
        least = forms.riccati(t, rho, np.clip(lowest, forms.mu, forms.L))
        slope = t * (_SLOPES[:, 1:] @ rises) / (t1 - t0)
        return np.asarray(slope - least + _SLACK * (forms.alpha + 1))

    with np.errstate(all="ignore"):  # At β = 0 that point is at infinity, and the clip gives L.
        rises = root(residual, np.zeros(_DEGREE), tol=1e-13).x
    return np.asarray(value + np.concatenate([[0.0], rises]))


def _just_before_crossing(forms: Forms, t0: float, t1: float, rho: Array) -> float:
    curve = BPoly(rho[:, None], [t0, t1])
    crossing = brentq(lambda t: float(curve(t) - forms.threshold(t)), t0, t1, xtol=1e-13 * t1)
    return shortened(crossing * (1 - _SLACK), DIGITS, ROUND_FLOOR)


def _passes(box: Box, t0: float, t1: float, rho: Array) -> bool:
    if not (t0 < t1 and np.isfinite(rho).all()):
        return False
    try:
        check_rho(box, exact(t0), exact(t1), exact_all(rho), "")
    except Rejected:
        return False
    return True
