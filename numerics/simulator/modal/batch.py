"""The first legs of many small quadratics at once, each with its own α, β and λ.

All problems take their panels in step, as rows of the same arrays, and leave when they restart.
The few that are ill-conditioned or very long are left to the caller, who gives each a table.
"""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from numerics.arrays import Array
from numerics.simulator.modal import panels
from numerics.simulator.modal.panels import REACH, Modes
from numerics.simulator.modal.polynomials import (
    BERNSTEIN_NOISE,
    NODES,
    TO_BERNSTEIN,
    TO_CHEBYSHEV,
    crossing,
    interpolation,
    value_and_slope,
)
from numerics.simulator.modal.search import ACCURACY, NOISE
from numerics.simulator.scheme import PaperRule, SpeedRule

_GROWTH = 0.5
"""A panel's length over its starting time: short enough for Taylor's series."""
_MOST_STEPS = 90
"""The modes are not rescaled, and this many panels cannot take them out of range."""
_GROUP = 2000
"""Problems at a time, which bounds the memory. It has no bearing on accuracy."""
_FEWEST = 8
"""So few problems are solved sooner with a table each."""
_LEAST_RATIO = 1e-7
"""Below this, u has lost digits to cancellation, which only a table's leg mends."""


def sure_legs(
    spectra: Sequence[Array], starts: Sequence[Array], alpha: Array, beta: Array, rule: PaperRule
) -> Array:
    """The first legs of p problems, as far as they are beyond doubt.

    Parameters
    ----------
    spectra, starts : sequence of p arrays
        The eigenvalues and the start of each problem.
    alpha, beta : ndarray, shape (p,)
    rule : PaperRule
        The λ of a speed rule has shape (p,) too.

    Returns
    -------
    ndarray, shape (2, p)
        The durations and the ratios, with NaN for each problem that is left to the caller.
    """
    legs = np.full((2, len(starts)), np.nan)
    if len(starts) <= _FEWEST:
        return legs
    for first in range(0, len(starts), _GROUP):
        group = slice(first, first + _GROUP)
        batch = _Batch(spectra[group], starts[group], alpha[group], beta[group])
        batch.run(_select(rule, group), *legs[:, group])
    return legs


def _select(rule: PaperRule, problems: slice | NDArray[np.int_]) -> PaperRule:
    return SpeedRule(rule.lam[problems]) if isinstance(rule, SpeedRule) else rule


class _Batch:
    """The problems still running. Their modes lie end to end, and ``owner`` says whose each is."""

    def __init__(
        self, eigenvalues: Sequence[Array], starts: Sequence[Array], alpha: Array, beta: Array
    ) -> None:
        self.index = np.arange(len(starts))
        self._set_counts(np.fromiter(map(len, starts), int, len(starts)))
        a, start = np.concatenate(eigenvalues), np.abs(np.concatenate(starts))
        self.frequency = np.sqrt(self._greatest(a))
        a = a / self.frequency[self.owner] ** 2
        self.modes = Modes(alpha[self.owner], (beta * self.frequency)[self.owner] * a, a)
        self.w = a * (start / np.maximum(self._greatest(start), 1e-308)[self.owner]) ** 2
        self.longest = REACH / self._greatest(self.modes.rate())

    def run(self, rule: PaperRule, durations: Array, ratios: Array) -> None:
        """Write the sure answers into ``durations`` and ``ratios``, of shape (p,)."""
        t, h = np.zeros(len(self.index)), REACH / np.maximum(self._greatest(self.modes.B), 1)
        v, z = panels.from_rest(self.modes, h[self.owner])
        for step in range(_MOST_STEPS):
            is_timeless = isinstance(rule, SpeedRule)  # Its k is the same at all times.
            times = 0.0 if is_timeless else (t + h * NODES[:, None])[:, self.owner]
            k = panels.rule_factor(self.modes, _select(rule, self.index[self.owner]), times)
            parts, sizes = panels.criterion(self.modes, k, v, z)
            values, size = self._total(parts), self._total(sizes.max(axis=0))
            polygon = TO_BERNSTEIN @ values
            going = polygon.min(axis=0) > BERNSTEIN_NOISE * size
            if not going.all():
                x = _zeros(values, polygon, size, ~going, t / h)
                T = t + h * (x + 1) / 2
                ratio = self._ratios(x, T, v, z)
                done = np.flatnonzero(ratio > _LEAST_RATIO)
                durations[self.index[done]] = T[done] / self.frequency[self.index[done]]
                ratios[self.index[done]] = ratio[done]
            # A step costs as much as a table, so a lone straggler is better off with one.
            if np.count_nonzero(going) <= step // 12:
                return
            staying = self._keep(going)
            t = (t + h)[going]
            h = np.minimum(_GROWTH * t, self.longest)
            (v,), (z,) = panels.advance(
                self.modes, t[self.owner], h[self.owner], v[-1:, staying], z[-1:, staying]
            )

    def _ratios(self, x: Array, T: Array, v: Array, z: Array) -> Array:
        """The ratio of each running problem at its restart, or NaN where ``x`` is NaN.

        ``x`` is the restart's place on the panel, in [−1, 1], and ``T`` its time; both have an
        entry for each problem. ``v`` and ``z`` have shape (N, modes).
        """
        mine = np.flatnonzero(~np.isnan(x)[self.owner])
        at = np.zeros((len(x), len(v)))
        at[~np.isnan(x)] = interpolation(x[~np.isnan(x)])
        v_T, z_T = (np.einsum("mk,km->m", at[self.owner[mine]], f[:, mine]) for f in (v, z))
        u = np.full(len(self.w), np.nan)
        u[mine] = panels.displacement(self.modes.select(mine), T[self.owner[mine]], v_T, z_T)
        return self._total(u**2) / np.maximum(self._total(np.ones_like(u)), 1e-308)

    def _keep(self, going: NDArray[np.bool_]) -> NDArray[np.bool_]:
        """Drop the problems that are not ``going``, and say for each mode whether it stays."""
        staying = going[self.owner]
        self.index, self.longest = self.index[going], self.longest[going]
        self.modes, self.w = self.modes.select(staying), self.w[staying]
        self._set_counts(self.counts[going])
        return staying

    def _set_counts(self, counts: NDArray[np.int_]) -> None:
        self.counts, self.offsets = counts, np.cumsum(counts) - counts
        self.owner = np.repeat(np.arange(len(counts)), counts)

    def _greatest(self, by_mode: Array) -> Array:
        return np.maximum.reduceat(by_mode, self.offsets)

    def _total(self, by_mode: Array) -> Array:
        """Each problem's weighted sum of modes: from shape (..., modes) to (..., problems)."""
        return np.add.reduceat(by_mode * self.w, self.offsets, axis=-1)


def _zeros(
    values: Array, polygon: Array, size: Array, ending: NDArray[np.bool_], age: Array
) -> Array:
    """The first zero of each problem's criterion on its panel, by Newton's method.

    Parameters
    ----------
    values, polygon : ndarray, shape (N, p)
        The criterion at the nodes, and its Bernstein coefficients.
    size : ndarray, shape (p,)
        A bound on the terms of the criterion.
    ending : ndarray of bool, shape (p,)
        The problems whose criterion may have a zero on the panel.
    age : ndarray, shape (p,)
        The time before the panel, in lengths of the panel.

    Returns
    -------
    ndarray, shape (p,)
        The zero in [−1, 1]. It is NaN unless the polygon changes its sign just once, which proves
        that this is the first zero, and the zero is well conditioned.
    """
    columns = np.flatnonzero(ending)
    polygon, size = polygon[:, columns], size[columns]
    positive = polygon > BERNSTEIN_NOISE * size
    index = positive.argmin(axis=0)
    # One change of sign: the polygon is clear of zero, and never positive again.
    single = (index > 0) & (positive.sum(axis=0) == index)
    single &= (np.abs(polygon) > BERNSTEIN_NOISE * size).all(axis=0)
    coefficients, each = TO_CHEBYSHEV @ values[:, columns], np.arange(len(columns))
    with np.errstate(divide="ignore", invalid="ignore"):
        x = crossing(index, polygon[index - 1, each], polygon[index, each])
        for _ in range(8):
            value, slope = value_and_slope(coefficients, x)
            step = value / slope
            x = np.clip(x - step, -1, 1)
            if not (np.abs(step[single]) > 1e-9).any():
                break
    accurate = NOISE * size <= ACCURACY * (2 * age[columns] + x + 1) * np.abs(slope)
    zeros = np.full(len(ending), np.nan)
    zeros[columns] = np.where(single & accurate & (np.abs(step) <= 1e-9), x, np.nan)
    return zeros
