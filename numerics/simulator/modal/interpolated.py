"""A spectrum of very many eigenvalues, with only a few hundred modes tabulated.

u(t; a) is an entire function of a. The eigenvalues are cut into bins, on each of which it is a
polynomial in ln a to rounding. A bin is halved whenever a leg shows that it is not.
"""

import math
from collections.abc import Iterator

import numpy as np
from numpy.polynomial import chebyshev

from numerics.arrays import Array
from numerics.simulator.modal.polynomials import NODES, TO_CHEBYSHEV, N
from numerics.simulator.modal.search import Positive, Weights, Zero, first_below, first_restart
from numerics.simulator.modal.spectrum import Spectrum
from numerics.simulator.modal.table import ModeTable, Sample
from numerics.simulator.scheme import PaperRule

_TAIL = 1e-13
"""The last Chebyshev coefficients on a bin must be below this: three times the tables' noise."""
_WIDEST_RANGE = 50.0
"""The modes on a bin may differ in size by this factor. The least then errs by about 5e-12."""


class InterpolatedSpectrum(Spectrum):
    """``a`` is sorted. A bin is a slice of it; one of N eigenvalues or fewer is tabulated whole."""

    def __init__(self, a: Array, alpha: float, beta: float) -> None:
        self._log_a = np.log(a)
        cuts = np.searchsorted(self._log_a, np.arange(self._log_a[0], 0, math.log(2)))
        self._cuts = np.unique([0, *cuts, len(a)])
        self._basis = np.empty((N, len(a)))
        super().__init__(a, alpha, beta)

    def time_to_gap(self, log_w: Array, log_gap: float, t_max: float) -> float | None:
        while True:
            t = first_below(self.table, self._gather(log_w), log_gap, t_max)
            if t is None or not self._refine(t):
                return t

    def sample(self, t: Array) -> Sample:
        while self._refine(float(t.max())):
            pass
        nodes = self.table.sample(t)
        full = Sample(*np.empty((4, len(t), len(self.a))))
        for mine, theirs in self._bins():
            top = nodes.log_scale[:, theirs].max(axis=1, keepdims=True)
            full.log_scale[:, mine] = top if _is_large(mine) else nodes.log_scale[:, theirs]
            for target, source in zip(full[:3], nodes[:3], strict=True):
                values = source[:, theirs]
                if _is_large(mine):
                    values = values * np.exp(nodes.log_scale[:, theirs] - top)
                    values = values @ TO_CHEBYSHEV.T @ self._basis[:, mine]
                target[:, mine] = values
        return full

    def _weights(self, log_w: Array, t: float) -> Weights:
        while self._refine(t):
            pass
        return self._gather(log_w)

    def _search(self, log_w: Array, rule: PaperRule, t_max: float) -> Zero | Positive:
        while True:
            found = first_restart(self.table, self._gather(log_w), rule, t_max)
            if not self._refine(found.t):
                break
        if isinstance(found, Positive):
            return found
        _, v, z, log_scale = self.sample(np.array([found.t]))
        return Zero(found.t, v[0], z[0], log_scale[0])

    def _bins(self) -> Iterator[tuple[slice, slice]]:
        """Each bin's place among the eigenvalues, and among the tabulated modes."""
        node = 0
        for start, end in zip(self._cuts[:-1].tolist(), self._cuts[1:].tolist(), strict=True):
            count = min(end - start, N)
            yield slice(start, end), slice(node, node + count)
            node += count

    def _tabulate(self) -> ModeTable:
        nodes = []
        for mine, _ in self._bins():
            if _is_large(mine):
                log = np.log(self.a[mine] / self.a[mine.start])
                self._basis[:, mine] = chebyshev.chebvander(2 * log / log[-1] - 1, N - 1).T
                nodes.append(self.a[mine.start] * np.exp(log[-1] * NODES))
            else:
                nodes.append(self.a[mine])
        return ModeTable(np.concatenate(nodes), self.alpha, self.beta)

    def _gather(self, log_w: Array) -> Weights:
        """Weights on the tabulated modes that give the same sums as ``log_w`` on all eigenvalues.

        Each eigenvalue's weight is spread over the N nodes of its bin by the coefficients of
        interpolation. Some of those are negative, so the result has signs.
        """
        log, signs = np.ones((2, len(self.table.modes.a)))
        for mine, theirs in self._bins():
            log[theirs] = top = log_w[mine].max() if _is_large(mine) else log_w[mine]
            if _is_large(mine) and top > -np.inf:
                w = self._basis[:, mine] @ np.exp(log_w[mine] - top) @ TO_CHEBYSHEV
                log[theirs], signs[theirs] = top + np.log(np.abs(w)), np.sign(w)
        return Weights(log, signs)

    def _refine(self, t: float) -> bool:
        """Halve the bins in which the modes are not resolved at time t. Say if there were any."""
        u, v, z, log_scale = (part[0] for part in self.table.sample(np.array([t])))
        phase, cuts = t * self.table.modes.rate(), []
        for mine, theirs in self._bins():
            if _is_large(mine):
                scale = np.exp(log_scale[theirs] - log_scale[theirs].max())
                state = np.array([u[theirs], z[theirs], phase[theirs] * v[theirs]]) * scale
                if not _resolved(state, phase[theirs].max()):
                    middle = (self._log_a[mine.start] + self._log_a[mine.stop - 1]) / 2
                    cut = np.searchsorted(self._log_a, middle)
                    cuts.append(min(max(cut, mine.start + 1), mine.stop - 1))
        if cuts:
            self._cuts = np.union1d(self._cuts, cuts)
            self.table = self._tabulate()
        return bool(cuts)


def _is_large(eigenvalues: slice) -> bool:
    return bool(eigenvalues.stop - eigenvalues.start > N)


def _resolved(state: Array, phase: float) -> bool:
    """Whether the squares of a bin's modes are polynomials in ln a, and all of one size.

    ``state``, of shape (3, N), has u and its two scaled derivatives at the bin's nodes. ``phase``
    is how far the fastest of them has turned or decayed, and the noise grows with it.
    """
    envelope = (state**2).sum(axis=0)
    tail = np.abs(TO_CHEBYSHEV[-2:] @ (state**2).T).max()
    even = envelope.max() <= _WIDEST_RANGE * envelope.min()
    return bool(even and tail <= _TAIL * (1 + phase / 30) * envelope.max())
