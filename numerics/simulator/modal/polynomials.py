"""Polynomials on a panel, given by their values at N Radau nodes, and their first zeros.

A polynomial lies within the hull of its Bernstein coefficients, and has no more zeros than they
have changes of sign (Farouki, Comput. Aided Geom. Design 29, 2012). That settles most panels.
"""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.polynomial import chebyshev, legendre

from numerics.arrays import Array

N = 20
"""A criterion turns by up to 2·REACH on a panel. Its 20th Chebyshev coefficient is then 3e-15."""
_X = np.append(np.sort(legendre.legroots([0] * (N - 1) + [-1, 1]).real)[:-1], 1.0)
NODES: Array = (_X + 1) / 2
"""In (0, 1], the last at 1. Coefficients refer to x = 2·node − 1."""

TO_CHEBYSHEV: Array = np.linalg.inv(chebyshev.chebvander(_X, N - 1))
INTEGRAL: Array = chebyshev.chebvander(_X, N) @ chebyshev.chebint(TO_CHEBYSHEV, lbnd=-1, scl=0.5)
"""From values to the values of the integral from 0."""


def _bernstein_of_chebyshev(j: int, k: int) -> float:
    terms = (
        (-1) ** (k + i) * math.comb(2 * k, 2 * i) * math.comb(N - 1 - k, j - i)
        for i in range(j + 1)
    )
    return float(sum(terms) / math.comb(N - 1, j))


TO_BERNSTEIN: Array = (
    np.array([[_bernstein_of_chebyshev(j, k) for k in range(N)] for j in range(N)]) @ TO_CHEBYSHEV
)
"""A polynomial has no more zeros on the panel than these coefficients have changes of sign."""
BERNSTEIN_NOISE = 2e-9
"""The rounding of a Bernstein coefficient, relative to the values: the matrix has norm 1e6."""

_DEGREES = np.arange(N, dtype=float)


class Tangency(ArithmeticError):
    """The polynomial comes within its noise of zero."""


def interpolation(x: float | Array) -> Array:
    """The weights that turn a polynomial's N node values into its value at x in [−1, 1].

    They have shape (N,) for a float, and (k, N) for k points.
    """
    angle = math.acos(x) if isinstance(x, float) else np.arccos(x)[:, None]
    return np.asarray(np.cos(angle * _DEGREES).dot(TO_CHEBYSHEV))


def value_and_slope(coefficients: Sequence[Any] | Array, x: Any) -> tuple[Any, Any]:
    """A Chebyshev series and its derivative at x, by Clenshaw's recurrence.

    ``coefficients`` are N floats and ``x`` is a float; or, for k series at once, they have the
    shapes (N, k) and (k,).
    """
    twice = 2 * x
    b1 = b2 = d1 = d2 = 0.0
    for c in coefficients[:0:-1]:
        d1, d2 = 2 * b1 + twice * d1 - d2, d1
        b1, b2 = c + twice * b1 - b2, b1
    return coefficients[0] + x * b1 - b2, b1 + x * d1 - d2


def crossing(index: Any, before: Any, after: Any) -> Any:
    """Where the Bernstein polygon meets zero, between its corners ``index`` − 1 and ``index``."""
    return 2 * (index - after / (after - before)) / (N - 1) - 1


def first_zero(values: Array, size: float, noise: float) -> tuple[float, float] | None:
    """The first x in [−1, 1] at which a polynomial stops being positive.

    Parameters
    ----------
    values : ndarray, shape (N,)
        The polynomial at the nodes.
    size : float
        A bound on the terms that were summed to give ``values``.
    noise : float
        A bound on the error of ``values``.

    Returns
    -------
    (x, slope) or None
        The zero and the slope there, or ``None`` if the polynomial is positive throughout.

    Raises
    ------
    Tangency
        If it turns within ``noise`` of zero, so that doubles cannot tell whether it gets there.
    """
    coefficients = TO_CHEBYSHEV.dot(values).tolist()
    polygon = TO_BERNSTEIN.dot(values).tolist()
    rounding = BERNSTEIN_NOISE * size
    index = next((j for j, corner in enumerate(polygon) if corner <= rounding), None)
    if index is None:
        return None
    if index > 0 and max(polygon[index:]) < -rounding:
        start = crossing(index, polygon[index - 1], polygon[index])
        return _newton(coefficients, -1.0, 1.0, start)
    before = None
    for x in turning_points(coefficients):
        value = value_and_slope(coefficients, x)[0]
        if value <= noise:
            if value >= -noise or before is None:
                raise Tangency
            return _newton(coefficients, before, x, (before + x) / 2)
        before = x
    return None


def turning_points(coefficients: Sequence[float] | Array) -> list[float]:
    """Points from −1 to 1, between any two neighbours of which the polynomial is monotone."""
    slope = chebyshev.chebder(np.asarray(coefficients))
    roots = chebyshev.chebroots(chebyshev.chebtrim(slope, 1e-15 * np.abs(slope).max()))
    # Rounding can push two close real roots off the axis, and a point too many does no harm.
    inside = roots.real[(np.abs(roots.real) < 1) & (np.abs(roots.imag) < 1e-3)]
    return [-1.0, *np.unique(inside).tolist(), 1.0]


def _newton(coefficients: list[float], low: float, high: float, x: float) -> tuple[float, float]:
    """The one zero between ``low``, where the polynomial is positive, and ``high``."""
    for _ in range(80):
        value, slope = value_and_slope(coefficients, x)
        low, high = (x, high) if value > 0 else (low, x)
        step = value / slope if slope else math.inf
        if not low <= x - step <= high:
            x = (low + high) / 2
            continue
        x -= step
        if abs(step) < 1e-9:
            break
    return x, slope
