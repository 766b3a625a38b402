"""The criterion of many modes over a window of time, scaled for a linear programme.

Units make μ = 1.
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


def mode_rate(p: Doubles, a: Array | float) -> Array:
    """How fast the mode of each eigenvalue turns or decays."""
    a = np.asarray(a, dtype=float)
    return Modes(np.full_like(a, p.alpha), p.beta * a, a).rate()


class Mixture(NamedTuple):
    """Eigenvalues, and the logarithms of their shares of the gap."""

    a: Array
    log_w: Array


class Criteria:
    """A matrix with a column for each of ``a``, and a row for every time from ``start`` to ``end``.

    Unscaled, its entries would span dozens of decades. A row is divided by the size of the terms
    of a reference mixture's criterion, and a column by the depth of its deepest dip.
    """

    def __init__(self, p: Doubles, a: Array, start: float, end: float, reference: Mixture) -> None:
        self.a = a = np.union1d(a, reference.a)
        self.start, self.end = start, end
        self._frequency = float(np.sqrt(a[-1]))
        self._table = ModeTable(a / a[-1], p.alpha, p.beta * self._frequency)
        self.t = _times(start, end, float(mode_rate(p, a).max()), p.alpha)

        t, k = self.t * self._frequency, p.lam * p.alpha
        _, v, z, log_scale = self._table.sample(t)
        phase = t[:, None] * self._table.modes.rate()
        speed, force = np.hypot(v, z / (1 + phase)), np.hypot(z, (k + phase) * v)
        # Each criterion is a smooth envelope times a shape between −1 and 1.
        self._log_size = np.log(a * speed) + np.log(force) + 2 * log_scale
        self._shape = v / speed * (z + k * v) / force
        self._log_dip = np.log(np.maximum(-self._shape, 1e-300)) + self._log_size
        self._splines = [make_interp_spline(self.t, f, k=5) for f in (self._shape, self._log_size)]
        self.rescale(reference)

    def rescale(self, reference: Mixture, until: float = np.inf) -> None:
        """Scale the rows by ``reference``, and the columns for the times up to ``until``."""
        used = np.searchsorted(self.a, reference.a)
        log_row = logsumexp(self._log_size[:, used] + reference.log_w, axis=1)
        self._log_row = make_interp_spline(self.t, log_row, k=3)
        last = min(int(np.searchsorted(self.t, until)), len(self.t) - 1)
        deepest = (self._log_dip[: last + 1] - log_row[: last + 1, None]).max(axis=0)
        self.log_column = -np.maximum(deepest, self._log_size[last] - log_row[last] - 3)
        """A mode's share of the gap is its variable times exp of this."""

    def rows(self, times: Array, columns: Indices | slice = slice(None)) -> Array:
        shape, log_size = (
            BSpline.construct_fast(f.t, np.ascontiguousarray(f.c[:, columns]), f.k)(times)
            for f in self._splines
        )
        log = log_size + self.log_column[columns] - self._log_row(times)[:, None]
        return np.asarray(shape * np.exp(np.minimum(log, 300)))

    def minima(self, columns: Indices, x: Array, last: float) -> tuple[Array, Array]:
        """The times and values of the local minima of a combination of columns, up to ``last``."""
        t = np.append(self.t[self.t < last], last)
        i = peaks(-self.rows(t, columns) @ x)
        low, high = t[np.maximum(i - 1, 0)], t[np.minimum(i + 1, len(t) - 1)]
        each = np.arange(len(i))
        for _ in range(3):
            near = np.linspace(low, high, 13, axis=1)
            values = (self.rows(near.ravel(), columns) @ x).reshape(near.shape)
            j = values.argmin(axis=1)
            low, high = near[each, np.maximum(j - 1, 0)], near[each, np.minimum(j + 1, 12)]
        return near[each, j], values[each, j]

    def log_gaps(self, T: float) -> tuple[Array, Array]:
        """ln of each mode's gap at T over its gap at 0; and the same with its energy at T."""
        t = T * self._frequency
        u, v, _, log_scale = (part[0] for part in self._table.sample(np.array([t])))
        energy = u**2 + self._table.modes.a * (t * v) ** 2
        return np.log(u**2 + 1e-300) + 2 * log_scale, np.log(energy) + 2 * log_scale


def peaks(values: Array) -> Indices:
    """Where ``values`` has a local maximum, its ends included."""
    padded = np.concatenate([[-np.inf], values, [-np.inf]])
    return np.flatnonzero((values >= padded[:-2]) & (values >= padded[2:]))


def _times(start: float, end: float, rate: float, alpha: float) -> Array:
    """Close enough for a quintic spline to follow the criterion to about 1e-6."""
    growth, step = min(0.02, 0.3 / alpha), 0.12 / rate
    turn = min(max(step / growth, start), end)
    early = np.geomspace(start, turn, 8 * (turn > start) + int(np.log(turn / start) / growth))
    late = np.linspace(turn, end, 8 * (turn < end) + int((end - turn) / step))
    return np.unique(np.append(early, late))
