"""The linear rate of a decaying gap."""

from typing import NamedTuple

import numpy as np

from numerics.arrays import Array


class Fit(NamedTuple):
    """gap ≈ A exp(−B t)."""

    A: float
    B: float


def fit_rate(t: Array, log_gap: Array) -> Fit:
    """The least-squares line through the points (t, ln gap), given in two arrays of shape (k,).

    Points that are not finite are left out. Without two different times, A and B are NaN.
    """
    known = np.isfinite(log_gap)
    if np.unique(t[known]).size < 2:
        return Fit(np.nan, np.nan)
    line = np.polynomial.Polynomial.fit(t[known], log_gap[known], 1)
    with np.errstate(over="ignore"):
        return Fit(A=float(np.exp(line(0.0))), B=-float(line.deriv()(0.0)))
