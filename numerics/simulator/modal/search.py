"""The first zero of a criterion in a table, with no dip skipped."""

import math
from typing import NamedTuple

import numpy as np

from numerics.arrays import Array
from numerics.simulator.modal import panels
from numerics.simulator.modal.polynomials import (
    BERNSTEIN_NOISE,
    TO_BERNSTEIN,
    N,
    Tangency,
    first_zero,
    interpolation,
)
from numerics.simulator.modal.table import ModeTable, TableBlock
from numerics.simulator.scheme import PaperRule

NOISE = 3e-14
"""The error of a tabulated criterion, relative to the size of its terms on the panel."""
ACCURACY = 2e-11
"""A restart time that may be off by more than this share goes to higher precision."""
_DEEPEST_FALL = 5000.0
"""A search with no end within the table gives up when the gap has lost this many e-folds."""


def greatest(values: Array) -> float:
    """``values.max()``, in a fifth of the time on the short arrays that every leg has."""
    return float(values[values.argmax()])


class Weights(NamedTuple):
    """w = signs · exp(log). Signs occur only in the weights of an interpolation."""

    log: Array
    signs: Array | None = None

    def on(self, block: TableBlock) -> tuple[Array, float]:
        """Weights for the block's stored values, at most 1, and the log of the factor left out."""
        log = self.log + 2 * block.log_scale if block.first else self.log
        top = greatest(log)
        w = np.exp(log - top)
        return w if self.signs is None else w * self.signs, top


class Zero(NamedTuple):
    """A restart, and every mode's v and z there, to be multiplied by exp(``log_scale``)."""

    t: float
    v: Array
    z: Array
    log_scale: Array


class Positive(NamedTuple):
    """The criterion is positive up to ``t``."""

    t: float
    unresolved: bool = False
    """Doubles cannot tell what it does just after that."""
    before: float = 0.0
    """If unresolved: a time by which it has changed sign just once, or 0 if none is known."""


def first_restart(
    table: ModeTable, weights: Weights, rule: PaperRule, t_max: float = math.inf
) -> Zero | Positive:
    """The first zero of a rule's criterion, up to ``t_max`` or as far as the table goes.

    One product of the weights with a block's Bernstein coefficients clears most panels: where all
    N coefficients are positive, so is the criterion. Only the other panels are searched.

    Parameters
    ----------
    table : ModeTable
        Of m modes.
    weights : Weights
        Each mode's part of the gap at the start of the leg, in arrays of shape (m,).
    rule : PaperRule
    t_max : float
        In the table's time, as are the results.

    Returns
    -------
    Zero or Positive
        The restart, or else how far the criterion is known to be positive.
    """
    for block in table.blocks():
        w, top = weights.on(block)
        criterion = block.criterion(rule)
        # With signed weights the noise in the floor no longer adds up to a bound.
        floor = criterion.floor
        suspect = floor.dot(w) <= 0 if weights.signs is None else np.ones(len(floor))
        panel = -1
        while panel + 1 < len(block.v):
            rest = suspect[(panel + 1) * N :]
            index = int(rest.argmax())
            if not rest[index]:
                break
            panel += 1 + index // N
            if block.edges[panel] >= t_max:
                return Positive(t_max)
            size = float(criterion.size[panel].dot(np.abs(w)))
            found = _on_panel(block, panel, criterion.values[panel].dot(w), size)
            if found is not None:
                return found if found.t <= t_max else Positive(t_max)
        if block.edges[-1] >= t_max:
            return Positive(t_max)
        if t_max > table.end and block.first and top < weights.log.max() - _DEEPEST_FALL:
            break
    return Positive(float(block.edges[-1]))


def first_below(table: ModeTable, weights: Weights, log_level: float, t_max: float) -> float | None:
    """The first time up to ``t_max`` at which Σ w u² falls to exp(``log_level``)."""
    for block in table.blocks():
        w, top = weights.on(block)
        level = math.exp(min(log_level - top, 700))
        gaps = panels.displacement(block.modes, block.times, block.v, block.z) ** 2 @ w
        low, high = (gaps @ TO_BERNSTEIN.T).min(axis=1), gaps.max(axis=1)
        for panel in np.flatnonzero(low - BERNSTEIN_NOISE * high <= level).tolist():
            t, h = block.edges[panel], block.edges[panel + 1] - block.edges[panel]
            try:
                zero = first_zero(gaps[panel] - level, high[panel] + level, 0.0)
            except Tangency:
                zero = -1.0, 0.0
            if zero is not None:
                time = float(t + h * (zero[0] + 1) / 2)
                return time if time <= t_max else None
        if block.edges[-1] >= t_max:
            break
    return None


def _on_panel(block: TableBlock, panel: int, values: Array, size: float) -> Zero | Positive | None:
    """The restart on one panel of a block, or ``None`` if the criterion stays positive there.

    ``values``, of shape (N,), is the criterion at the nodes, and ``size`` bounds its terms. The
    error of a zero is about the criterion's noise over its slope. If that is too great, the result
    is an unresolved ``Positive``, with a bracket for mpmath where one can be given.
    """
    start, end = block.edges[panel : panel + 2].tolist()
    noise = NOISE * (1 + (block.first + panel) / 100) * size
    try:
        zero = first_zero(values, size, noise)
    except Tangency:
        return Positive(start, unresolved=True)
    if zero is None:
        return None
    x, slope = zero
    t = start + (end - start) * (x + 1) / 2
    error = noise * (end - start) / 2
    if error > 1e-7 * t * abs(slope):
        return Positive(start, unresolved=True)
    if error > ACCURACY * t * abs(slope):
        return Positive(t - 10 * error / abs(slope), True, t + 10 * error / abs(slope))
    at = interpolation(x)
    return Zero(t, at.dot(block.v[panel]), at.dot(block.z[panel]), block.log_scale)
