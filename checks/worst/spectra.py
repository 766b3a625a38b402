"""The eigenvalues that the linear programmes may use, and the best of them alone. Here μ = 1."""

import math
from functools import lru_cache

import numpy as np

from checks.worst.criteria import mode_rate
from checks.worst.goals import Goal
from numerics.arrays import Array
from numerics.parameters import Doubles
from numerics.simulator.engines import run_batch

_SPACING, _PHASE_SPACING = 0.06, 0.25
"""Of neighbours, in their logarithm and in the angle that they turn by. ``around`` refines it."""


def best_mode(p: Doubles, goal: Goal, zooms: int) -> float:
    """The single eigenvalue that is worst for this goal. Each zoom narrows the grid eightfold."""
    a = np.unique(np.geomspace(1, p.L, 20 + int(8 * math.log(p.L))))
    for _ in range(zooms + 1):
        index = int(np.nanargmax([*map(goal.badness, *_single_modes(p, tuple(a)))]))
        best = float(a[index])
        a = np.unique(np.geomspace(a[max(index - 1, 0)], a[min(index + 1, len(a) - 1)], 17))
    return best


@lru_cache(maxsize=8)
def _single_modes(p: Doubles, a: tuple[float, ...]) -> tuple[Array, Array]:
    """T and ln(ratio) of each eigenvalue."""
    spectra, parameters = list(np.array(a)[:, None]), np.tile(p, (len(a), 1))
    T, ratios = run_batch(spectra, [np.ones(1)] * len(a), parameters)
    return T, np.log(np.clip(ratios, 1e-300, 1 - 1e-16))


def band(p: Doubles, end: float, radians: float) -> Array:
    """Eigenvalues that turn by at most ``radians`` until ``end``: 40 or more, with no wide gap."""
    fine = np.geomspace(1, p.L, 200 + int(2000 * math.log(p.L)))
    phase = end * mode_rate(p, fine)
    turns = np.abs(np.diff(np.minimum(phase, radians)))
    steps = np.diff(np.log(fine)) / _SPACING + turns / _PHASE_SPACING
    marks = np.floor(np.append(0, np.cumsum(steps)) * max(1, 40 / steps.sum()))
    chosen = np.append(np.unique(marks, return_index=True)[1], len(fine) - 1)
    return np.asarray(fine[chosen[phase[chosen] <= radians]])


def around(a: Array, used: Array) -> Array:
    """Twenty times as many eigenvalues as ``a`` has, next to those that are used."""
    index = np.searchsorted(a, used)
    low, high = a[np.clip(index - 2, 0, len(a) - 1)], a[np.clip(index + 2, 0, len(a) - 1)]
    return np.union1d(np.geomspace(low, high, 81), used)


def fastest(p: Doubles) -> float:
    """The greatest rate in [μ, L], which is that of critical damping if it is there."""
    critical = 4 / p.beta**2 if p.beta else math.inf
    return float(mode_rate(p, min(max(critical, 1), p.L)))
