"""Polynomials on [0, 1], held by their values at Chebyshev points. Values run along axis 0.

Values between the points come from the barycentric formula (Berrut and Trefethen, SIAM Review 46,
2004), which is stable to rounding, and roots from the eigenvalues of the colleague matrix (Boyd,
SIAM J. Numer. Anal. 40, 2002).
"""

import numpy as np
from numpy.polynomial import chebyshev

from numerics.arrays import Array
from numerics.simulator.flow.linear import norm


class Grid:
    """The ``degree + 1`` extrema of a Chebyshev polynomial, which include both ends."""

    def __init__(self, degree: int) -> None:
        k = np.arange(degree + 1)
        self.nodes: Array = (1 - np.cos(np.pi * k / degree)) / 2
        basis = chebyshev.chebvander(2 * self.nodes - 1, degree + 1)
        self._to_series = np.linalg.inv(basis[:, :-1])
        self._weights = (-1.0) ** k / np.where(k % degree, 1, 2)
        slopes = chebyshev.chebder(self._to_series, scl=2)
        areas = chebyshev.chebint(self._to_series, lbnd=-1, scl=0.5)
        self.derivative = np.asarray(basis[:, :-2] @ slopes, dtype=np.float64)
        """Takes a polynomial's values to those of its derivative."""
        self.integral = np.asarray(basis @ areas, dtype=np.float64)
        """Takes a polynomial's values to those of its integral from 0."""
        self.integral[0] = 0

    def interpolation(self, u: Array) -> Array:
        """The matrix that takes a polynomial's values at the nodes to its values at ``u``.

        For k points in [0, 1] it has shape (k, degree + 1). It is exact at a node.
        """
        offsets = u[:, None] - self.nodes
        terms = self._weights / np.where(abs(offsets) < 1e-280, 1e-280, offsets)
        terms[abs(terms) < 1e-200 * abs(terms).max(axis=1, keepdims=True)] = 0
        return np.asarray(terms / terms.sum(axis=1, keepdims=True))

    def tail(self, values: Array) -> float:
        """The size of the last Chebyshev coefficients: how far the fit is from the function."""
        return norm(self._to_series[-3:].dot(values).ravel())

    def lower_bound(self, values: Array) -> float:
        """A number below the whole polynomial."""
        series = self._to_series @ values
        return float(series[0] - abs(series[1:]).sum())

    def monotone_parts(self, values: Array) -> Array:
        """Points from 0 to 1, between which the polynomial only rises or only falls."""
        return np.concatenate([[0.0], self.roots(self.derivative @ values), [1.0]])

    def roots(self, values: Array) -> Array:
        """The roots in (0, 1), in order. A complex pair next to the axis counts: it may be real."""
        series = self._to_series @ values
        roots = chebyshev.chebroots(chebyshev.chebtrim(series, 1e-14 * abs(series).max()))
        return np.sort(roots.real[(abs(roots.imag) < 1e-3) & (abs(roots.real) < 1)] + 1) / 2


STATE = Grid(16)
"""For the state of the flow."""
PRODUCT = Grid(36)
"""For a criterion: t times a product of two states fits exactly, and leaves no tail."""
