"""The criterion of many modes over a window of time, scaled for a linear programme.

The modes of a quadratic do not interact, so the criterion of a mixture is the sum of theirs, each
times its weight. At given times that is a matrix times the vector of weights: a *row* of the matrix
belongs to one time, and a *column* to one mode. The leg lasts until T if all the rows up to T give
a positive sum. This module provides the matrix.

Throughout, ``a`` is an array of eigenvalues, and ``log_w`` has the logarithms of their weights.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.interpolate import BSpline, make_interp_spline
from scipy.special import logsumexp

from numerics.arrays import Array
from numerics.parameters import Doubles
from numerics.simulator.modal.panels import Modes
from numerics.simulator.modal.table import ModeTable

Indices = NDArray[np.int_]


def mode_frequency(p: Doubles, a: Array | float) -> Array:
    """How fast the mode of each eigenvalue moves, late in a leg.

    If β²a ≤ 4 the mode oscillates, and this is its natural frequency √a. If not it only decays, and
    this is the rate of that, which falls towards 1/β as a grows. We count both in *radians* per
    unit of time, with a decay by the factor e as one radian.
    """
    a = np.asarray(a, dtype=float)
    return Modes(np.full_like(a, p.alpha), p.beta * a, a).rate()


class Mixture(NamedTuple):
    """A quadratic with a start: its eigenvalues, and the logarithms of their weights."""

    a: Array
    log_w: Array

    @classmethod
    def single(cls, a: float, log_w: float = 0.0) -> "Mixture":
        return cls(np.array([a]), np.array([log_w]))


class Criteria:
    """A matrix with a column for each of ``a``, and a row for every time from ``start`` to ``end``.

    Unscaled, its entries would span dozens of decades, since the modes decay at very different
    rates, and a solver would take the small ones for zero. A positive factor on a row changes no
    sign, and one on a column only changes the unit of its variable. So a row is divided by the size
    of the terms of a ``reference`` mixture's criterion at that time, and a column by the depth of
    its deepest dip below zero. An answer near the reference then has entries near 1.
    """

    def __init__(self, p: Doubles, a: Array, start: float, end: float, reference: Mixture) -> None:
        self.a = a = np.union1d(a, reference.a)
        self.start, self.end = start, end
        self.t = _times(start, end, float(mode_frequency(p, a).max()), p.alpha)
        """The times at which the modes are tabulated. Splines give the rows in between."""

        # The simulator's table wants the greatest eigenvalue to be 1, so it has its own time. For a
        # mode that starts at 1, it gives v = −x'/(at) and z = −x''/a, both over exp(log_scale). At
        # the weight 1, the mode's criterion is then a·v·(z + λαv), times a factor common to all.
        self._time_factor = float(np.sqrt(a[-1]))
        self._table = ModeTable(a / a[-1], p.alpha, p.beta * self._time_factor)
        t = self.t * self._time_factor
        _, v, z, log_scale = self._table.sample(t)
        lam_alpha = p.lam * p.alpha

        # A spline cannot follow a function over dozens of decades. So each criterion is split into
        # a size, which has no zeros and a smooth logarithm, and a shape between about −1 and 1. For
        # exp(−t) sin t these would be exp(−t) and sin t. Where v passes through zero z does not,
        # and z is about phase·v in size, so each hypotenuse below is an amplitude.
        phase = t[:, None] * self._table.modes.rate()
        size_of_speed = np.hypot(v, z / (1 + phase))
        size_of_force = np.hypot(z, (lam_alpha + phase) * v)
        self._log_size = np.log(a * size_of_speed) + np.log(size_of_force) + 2 * log_scale
        shape = v / size_of_speed * (z + lam_alpha * v) / size_of_force
        self._log_dip = np.log(np.maximum(-shape, 1e-300)) + self._log_size
        """ln of how far each criterion is below zero, at each time."""
        self._shape_spline = make_interp_spline(self.t, shape, k=5)
        self._size_spline = make_interp_spline(self.t, self._log_size, k=5)
        self.rescale(reference)

    def rescale(self, reference: Mixture, until: float = np.inf) -> None:
        """Scale the rows by ``reference``, and the columns for the times up to ``until``."""
        used = np.searchsorted(self.a, reference.a)
        log_row = logsumexp(self._log_size[:, used] + reference.log_w, axis=1)
        self._log_row = make_interp_spline(self.t, log_row, k=3)

        last = min(int(np.searchsorted(self.t, until)), len(self.t) - 1)
        deepest_dip = (self._log_dip[: last + 1] - log_row[: last + 1, None]).max(axis=0)
        # A mode that hardly dips, or never, is scaled by a twentieth of its last size instead.
        last_size = self._log_size[last] - log_row[last]
        self.log_column = -np.maximum(deepest_dip, last_size - 3)
        """A mode's weight is its variable in the linear programme, times exp of this."""

    def rows(self, times: Array, columns: Indices | slice = slice(None)) -> Array:
        """The scaled matrix at these times, with the shape (times, columns)."""
        shape = _evaluate(self._shape_spline, times, columns)
        log_size = _evaluate(self._size_spline, times, columns)
        log_scaled = log_size + self.log_column[columns] - self._log_row(times)[:, None]
        return np.asarray(shape * np.exp(np.minimum(log_scaled, 300)))

    def minima(self, columns: Indices, x: Array, last: float) -> tuple[Array, Array]:
        """The times and values of the local minima of rows·x, up to the time ``last``.

        ``x`` has an entry for each of the ``columns``.

        Each is found on the tabulated times. Three times over, the interval between its neighbours
        is then cut into twelve, which places it to 1/216 of a step.
        """
        t = np.append(self.t[self.t < last], last)
        dips = peaks(-self.rows(t, columns) @ x)
        low = t[np.maximum(dips - 1, 0)]
        high = t[np.minimum(dips + 1, len(t) - 1)]
        each = np.arange(len(dips))
        for _ in range(3):
            near = np.linspace(low, high, 13, axis=1)
            values = (self.rows(near.ravel(), columns) @ x).reshape(near.shape)
            lowest = values.argmin(axis=1)
            low = near[each, np.maximum(lowest - 1, 0)]
            high = near[each, np.minimum(lowest + 1, 12)]
        return near[each, lowest], values[each, lowest]

    def log_gaps(self, T: float) -> tuple[Array, Array]:
        """ln of each mode's gap at T over its gap at 0; and the same with its energy at T.

        The energy is the gap plus half the square of the speed. Unlike the gap, it never rises.
        """
        t = T * self._time_factor
        u, v, _, log_scale = (part[0] for part in self._table.sample(np.array([t])))
        energy = u**2 + self._table.modes.a * (t * v) ** 2
        return np.log(u**2 + 1e-300) + 2 * log_scale, np.log(energy) + 2 * log_scale


def peaks(values: Array) -> Indices:
    """Where ``values`` has a local maximum, its ends included."""
    padded = np.concatenate([[-np.inf], values, [-np.inf]])
    return np.flatnonzero((values >= padded[:-2]) & (values >= padded[2:]))


def _evaluate(spline: BSpline, times: Array, columns: Indices | slice) -> Array:
    """Some columns of a spline, without the cost of the others."""
    coefficients = np.ascontiguousarray(spline.c[:, columns])
    return np.asarray(BSpline.construct_fast(spline.t, coefficients, spline.k)(times))


def _times(start: float, end: float, frequency: float, alpha: float) -> Array:
    """Times close enough for a quintic spline to follow the criterion to about 1e-6.

    Early on the friction α/t sets the scale of time, so each is a fixed share later than the one
    before. Once that step would let the fastest mode move by 0.12 radians, the steps stay equal.
    """
    growth = min(0.02, 0.3 / alpha)
    step = 0.12 / frequency
    change = min(max(step / growth, start), end)
    early_count = 8 + int(np.log(change / start) / growth) if change > start else 0
    late_count = 8 + int((end - change) / step) if change < end else 0
    early, late = np.geomspace(start, change, early_count), np.linspace(change, end, late_count)
    return np.unique(np.append(early, late))
