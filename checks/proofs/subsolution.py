"""The proof of T_lower: a piecewise polynomial ρ just below the solution of the Riccati equation.

The criterion is positive while −t⟨g, v⟩/|v|² is above the *threshold* α(1 − λ) + βLt. That quotient
starts at α + 1, and its slope is at least the right side of a Riccati equation, whatever φ is. So
it stays above any ρ that starts lower and has a smaller slope, which is called a *subsolution*. No
leg can then end before ρ has come down to the threshold.

Each piece solves tρ' = (the least right side) − slack by collocation, which is stable however large
α is and passes the singular start (Hairer and Wanner, Solving Ordinary Differential Equations II,
section IV.5). The exact checker controls the step: a piece that it rejects is halved. The result is
within a millionth of the exact least restart time.

The unknown is d = ρ − α − βLt, which meets its threshold at d = −αλ. Doubles cannot hold ρ itself:
at α = 3, β = 1e6, λ = 1 and L = μ = 1, it grows to 3e12 while d stays between −3 and 1.
"""

import math
from decimal import ROUND_FLOOR

import numpy as np
from flint import fmpq
from scipy.interpolate import BPoly
from scipy.optimize import brentq, root

from checks.proofs.rationals import double, exact, exact_all, rounded, shortened
from numerics.arrays import Array
from theory.certificate.checker import Rejected, check_rho
from theory.certificate.contents import Box, Polynomial, Subsolution

DIGITS = 7
"""The digits of T_lower: as many as ``_SLACK`` leaves right."""
_SLACK = 1e-8
"""Relative to the terms of the equation. It costs less than the rounding to ``DIGITS``."""
_DEGREE = 7
"""High enough that some tens of pieces meet that slack."""
_DIGITS_OF_RHO = 28
"""Those of a double for d, and 12 more, since ρ exceeds d by up to β²L."""
_MOST_STEPS = 600
"""No more pieces than the file of a certificate may hold."""

_NODES = (1 - np.cos(np.pi * np.arange(1, _DEGREE + 1) / _DEGREE)) / 2
_BASIS = BPoly(np.eye(_DEGREE + 1)[:, None, :], [0, 1])
_VALUES, _SLOPES = _BASIS(_NODES), _BASIS(_NODES, 1)


def find_subsolution(box: Box) -> Subsolution | None:
    """If the steps run out, the pieces so far, which prove less. ``None`` if there is none."""
    equation = _Riccati(box)
    knots, pieces = [0.0], []
    value = 1 - _SLACK
    step = 0.25 / (equation.beta * equation.L + math.sqrt(equation.L))
    for _ in range(_MOST_STEPS):
        t0 = knots[-1]
        t1 = shortened(t0 + step, DIGITS + 3, ROUND_FLOOR)
        d = equation.collocate(t0, t1, value)
        if d[-1] <= equation.threshold and np.isfinite(d).all():
            t1 = equation.just_before_crossing(t0, t1, d)
            d = equation.collocate(t0, t1, value)
        if (rho := _accepted(box, t0, t1, d)) is None:
            step = (t1 - t0 if t1 > t0 else step) / 2
            continue
        knots.append(t1)
        pieces.append(rho)
        if equation.ends_at_crossing(t0, t1, d):
            break
        value, step = d[-1], 1.5 * step
    return Subsolution(exact_all(knots), tuple(pieces)) if pieces else None


class _Riccati:
    """The equation of d in doubles. A piece is its Bernstein coefficients from t0 to t1."""

    def __init__(self, box: Box) -> None:
        self.alpha, self.beta = double(box.alpha[0]), double(box.beta[0])
        self.L, self.mu, self.spread = double(box.L), double(box.mu), double(box.L - box.mu)
        self.threshold = -double(box.alpha[0] * box.lam[0])

    def right_side(self, t: Array, d: Array) -> Array:
        """The least that t d' can be: ``Forms.riccati`` less βLt, with what cancels taken out."""
        beta, spread = self.beta, self.spread
        rho = d + self.alpha + beta * self.L * t
        # It is a parabola in k = L − h, whose lowest point at β = 0 is at −∞.
        k = np.clip(spread / 2 + 2 * (beta * rho / t - 1) / np.square(beta), 0, spread)
        turning = (t * beta) ** 2 * (spread - k) * k / 4
        return np.asarray(self.alpha + d - rho * (d + beta * t * k) - t**2 * (self.L - k) - turning)

    def collocate(self, t0: float, t1: float, value: float) -> Array:
        """The piece that has this value at t0."""
        t = t0 + (t1 - t0) * _NODES
        size_of_terms = self.alpha + abs(value) + self.mu * t**2

        def residual(rises: Array) -> Array:
            slope = t * (_SLOPES[:, 1:] @ rises) / (t1 - t0)
            excess = slope - self.right_side(t, value + _VALUES[:, 1:] @ rises)
            return np.asarray(excess / size_of_terms + _SLACK)

        with np.errstate(all="ignore"):
            rises = root(residual, np.zeros(_DEGREE), tol=1e-13).x
        return np.asarray(value + np.concatenate([[0.0], rises]))

    def just_before_crossing(self, t0: float, t1: float, d: Array) -> float:
        """The last short decimal before the time at which the piece d meets the threshold."""
        above = BPoly(d[:, None] - self.threshold, [t0, t1])
        crossing = brentq(lambda t: float(above(t)), t0, t1, xtol=1e-13 * t1)
        return shortened(crossing * (1 - _SLACK), _digits(crossing), ROUND_FLOOR)

    def ends_at_crossing(self, t0: float, t1: float, d: Array) -> bool:
        """Whether d, continued along its tangent, meets the threshold within t1's last digit.

        Only a piece that the checker has accepted can tell. On a step that is too long, collocation
        may give a curve that has nothing to do with the solution, and crosses far too early.
        """
        slope = _DEGREE * (d[-1] - d[-2]) / (t1 - t0)
        last_digit = 10.0 ** (math.floor(math.log10(t1)) + 1 - _digits(t1))
        return bool(d[-1] + slope * (last_digit + 2 * _SLACK * t1) <= self.threshold)


def _digits(time: float) -> int:
    """One more for a time such as 1.001, of which the seventh digit is a whole millionth."""
    return DIGITS + f"{time:e}".startswith("1.0")


def _accepted(box: Box, t0: float, t1: float, d: Array) -> Polynomial | None:
    """The piece of ρ that goes with this one of d, if the checker accepts it."""
    if not (t0 < t1 and np.isfinite(d).all()):
        return None
    start, end = exact(t0), exact(t1)
    times = (start + (end - start) * fmpq(i, _DEGREE) for i in range(_DEGREE + 1))
    line = (box.alpha[0] + box.beta[0] * box.L * t for t in times)
    rho = tuple(rounded(a + b, _DIGITS_OF_RHO) for a, b in zip(line, exact_all(d), strict=True))
    try:
        check_rho(box, start, end, rho, "")
    except Rejected:
        return None
    return rho
