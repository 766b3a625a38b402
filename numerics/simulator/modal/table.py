"""The modes of one spectrum, tabulated as far as a leg has needed them."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from numerics.arrays import Array
from numerics.simulator.modal import panels
from numerics.simulator.modal.panels import REACH, Modes
from numerics.simulator.modal.polynomials import (
    BERNSTEIN_NOISE,
    NODES,
    TO_BERNSTEIN,
    N,
    interpolation,
)
from numerics.simulator.scheme import PaperRule
from numerics.simulator.watch import report

MAX_WORK = 1 << 23
"""Panels times modes in one leg. The table ends there."""
MAX_KEPT = 1 << 18
"""Panels times modes that stay in memory, at 640 bytes each. Later blocks are computed again."""
_BLOCK = 1 << 15
"""Panels times modes that are computed at once: 20 MB."""
_MOST_AT_FIRST = 16
"""Full panels in the first block. Most legs end within them, and only speed depends on it."""
_GATHERED = 1 << 16
"""Up to this many entries, copying a panel for each time beats a loop over the panels."""
_BLOCK_DECAY = 100.0
"""No mode loses more than about this many e-folds in a block, so squares stay in range."""


class BlockCriterion(NamedTuple):
    """Each mode's part of a criterion on a block, for a weight of 1."""

    values: Array
    """Shape (panels, N, m): its values at the nodes."""
    size: Array
    """Shape (panels, m): a bound on its terms, to which its rounding is proportional."""
    floor: Array
    """Shape (panels·N, m): its Bernstein coefficients, less their rounding. Where their weighted
    sums are all positive, so is the criterion."""


@dataclass(eq=False)
class TableBlock:
    """Consecutive panels. A mode's true values are the stored ones times exp(``log_scale``)."""

    modes: Modes
    first: int
    """The number of panels before it."""
    edges: Array
    """Shape (panels + 1,): the times between which the panels lie."""
    v: Array
    """Shape (panels, N, m), as for ``z``."""
    z: Array
    log_scale: Array
    """Shape (m,)."""
    _criteria: dict[PaperRule, BlockCriterion] = field(default_factory=dict)

    @property
    def times(self) -> Array:
        """Those of the nodes, of shape (panels, N, 1)."""
        return (self.edges[:-1, None] + np.diff(self.edges)[:, None] * NODES)[..., None]

    def criterion(self, rule: PaperRule) -> BlockCriterion:
        """The rule's criterion on this block, mode by mode. It is kept for later legs."""
        if rule not in self._criteria:
            k = panels.rule_factor(self.modes, rule, self.times)
            values, size = panels.criterion(self.modes, k, self.v, self.z)
            size = size.max(axis=1)
            floor = TO_BERNSTEIN @ values - BERNSTEIN_NOISE * size[:, None]
            self._criteria[rule] = BlockCriterion(values, size, floor.reshape(-1, size.shape[1]))
        return self._criteria[rule]


class Sample(NamedTuple):
    """Every mode at k times, in arrays of shape (k, m), to be multiplied by exp(``log_scale``)."""

    u: Array
    v: Array
    z: Array
    log_scale: Array


class ModeTable:
    """For eigenvalues ``a`` in (0, 1]."""

    def __init__(self, a: Array, alpha: float, beta: float) -> None:
        self.modes = Modes(np.full_like(a, alpha), beta * a, a)
        rates = self.modes.rate()
        self._longest = REACH / float(rates.max())
        self._shortest = REACH / max(float(self.modes.B.max()), float(np.sqrt(a.max())))
        self._decay = float(np.minimum(rates, self.modes.B / 2).max())
        self.long_leg = (4 + alpha / 2) / float(rates.min())
        """About the slowest mode's own restart time: a fair guess at the longest leg."""
        self._first_panels = int(min(max(self.long_leg / self._longest - 1, 1), _MOST_AT_FIRST))
        self._kept = [self._block_after(None)]
        self.most_panels = max(MAX_WORK // len(a), 16)
        self.end = self._longest * self.most_panels
        """No leg is followed past this time."""

    def blocks(self) -> Iterator[TableBlock]:
        """The blocks in order of time. Each is computed when a search first reaches it."""
        yield from self._kept
        block = self._kept[-1]
        while block.edges[-1] < self.end:
            report(block.edges[-1] / self.end)
            keep = block is self._kept[-1] and block.first * len(self.modes.a) < MAX_KEPT
            block = self._block_after(block)
            if keep:
                self._kept.append(block)
            yield block

    def sample(self, t: Array) -> Sample:
        """The modes at the times t, of shape (k,), which the table must reach."""
        v, z, log_scale = np.full((3, len(t), len(self.modes.a)), np.nan)
        last = t.max()
        for block in self.blocks():
            edges = block.edges
            here = np.flatnonzero((t >= edges[0]) & (t <= edges[-1] * (1 + 1e-12)))
            panel = np.minimum(np.searchsorted(edges, t[here], "right"), len(edges) - 1) - 1
            x = 2 * (t[here] - edges[panel]) / (edges[panel + 1] - edges[panel]) - 1
            weights = interpolation(np.minimum(x, 1))
            for values, stored in ((v, block.v), (z, block.z)):
                if len(here) * stored[0].size < _GATHERED:
                    values[here] = (weights[:, None] @ stored[panel])[:, 0]
                else:
                    for each in np.unique(panel):
                        values[here[panel == each]] = weights[panel == each] @ stored[each]
            log_scale[here] = block.log_scale
            if last <= edges[-1]:
                break
        return Sample(panels.displacement(self.modes, t[:, None], v, z), v, z, log_scale)

    def _block_after(self, before: TableBlock | None) -> TableBlock:
        """The next block, or the first for ``None``.

        Each mode is scaled back to about size 1 as a block begins, so that it never underflows.
        """
        n = len(self.modes.a)
        if before is None:
            edges = self._edges(self._shortest, self._first_panels)
            v, z = panels.from_rest(self.modes, np.full(n, self._shortest))
            V, Z = self._across(edges, v[-1], z[-1])
            V, Z = np.concatenate([v[None], V]), np.concatenate([z[None], Z])
            return TableBlock(self.modes, 0, np.append(0.0, edges), V, Z, np.zeros(n))
        t, v, z = float(before.edges[-1]), before.v[-1, -1], before.z[-1, -1]
        size = np.abs(z) + np.abs(v) * (1 + t * self.modes.rate())
        done = before.first + len(before.v)
        decay = self._longest * (self._decay + self.modes.alpha[0] / (2 * t))
        edges = self._edges(t, int(min(max(8, t / self._longest), 1 + _BLOCK_DECAY / decay)))
        V, Z = self._across(edges, v / size, z / size)
        return TableBlock(self.modes, done, edges, V, Z, before.log_scale + np.log(size))

    def _edges(self, t: float, full_panels: int) -> Array:
        """Panels double in length while a stiff mode settles, and are equal from then on."""
        edges, most = [t], max(2, _BLOCK // len(self.modes.a))
        while edges[-1] < 2 * self._longest and len(edges) <= most:
            # Near both limits at once, the pole at 0 and the decay add up their errors.
            edges.append(edges[-1] + 1 / math.hypot(1 / edges[-1], 1 / self._longest))
        count = min(full_panels, most + 1 - len(edges))
        return np.append(edges, edges[-1] + self._longest * np.arange(1, count + 1))

    def _across(self, edges: Array, v: Array, z: Array) -> tuple[Array, Array]:
        """v and z on consecutive panels, from their values at the first edge.

        The equation is linear, so no panel need wait for the one before. Each is crossed from the
        two starts (v, z) = (1, 0) and (0, 1), which gives a 2 × 2 matrix from its start to its end.
        Running products of these matrices, formed by repeated doubling, then give every panel's
        true start.

        Parameters
        ----------
        edges : ndarray, shape (panels + 1,)
            The rising times between which the panels lie.
        v, z : ndarray, shape (m,)
            The modes at ``edges[0]``.

        Returns
        -------
        v, z : ndarray, shape (panels, N, m)
        """
        count, n = len(edges) - 1, len(v)
        modes = Modes(*(np.tile(coefficient, count) for coefficient in self.modes))
        t, h = np.repeat(edges[:-1], n), np.repeat(np.diff(edges), n)
        unit = np.broadcast_to(np.eye(2)[..., None], (2, 2, count * n))
        basis = np.reshape(panels.advance(modes, t, h, *unit), (2, 2, N, count, n))
        chain = basis[:, :, -1].copy()
        for shift in 1 << np.arange((count - 1).bit_length()):
            later, earlier = chain[:, :, shift:], chain[:, :, :-shift]
            chain[:, :, shift:] = later[:, :1] * earlier[0] + later[:, 1:] * earlier[1]
        ends = chain[:, 0] * v + chain[:, 1] * z
        starts = np.concatenate([np.array([v, z])[:, None], ends[:, :-1]], axis=1)
        V, Z = (basis[:, 0] * starts[0] + basis[:, 1] * starts[1]).swapaxes(1, 2)
        return np.ascontiguousarray(V), np.ascontiguousarray(Z)
