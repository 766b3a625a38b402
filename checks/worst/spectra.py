"""The eigenvalues that the linear programmes may use, and the worst of them alone.

Every eigenvalue in [μ, L] is allowed, but a programme needs a finite list. Two modes have much the
same criterion if their eigenvalues are close, and so are their phases. A mode's *phase* at the time
t is t times its `mode_frequency`: the angle in radians through which it has moved by then. The list
that is spaced by both measures, and leaves out the fastest modes, we call a *band*.
"""

import math
from functools import lru_cache

import numpy as np

from checks.worst.criteria import mode_frequency
from checks.worst.goals import Goal
from numerics.arrays import Array
from numerics.parameters import Doubles
from numerics.simulator.engines import run_batch

_SPACING, _PHASE_SPACING = 0.06, 0.25
"""The most by which neighbours in a `band` differ: in their logarithm, and in their phase."""
_FEWEST = 40
"""A narrow band is spaced more closely than that, so as to have this many eigenvalues."""


def best_mode(p: Doubles, goal: Goal, zooms: int) -> float:
    """The single eigenvalue that is worst for this goal.

    It is the worst of a grid over [μ, L]. Each zoom puts 17 points between the neighbours of the
    worst so far, and so makes the grid eight times as fine.
    """
    a = np.unique(np.geomspace(1, p.L, 20 + int(8 * math.log(p.L))))
    for _ in range(zooms + 1):
        durations, log_ratios = _single_modes(p, tuple(a))
        index = int(np.nanargmax(list(map(goal.badness, durations, log_ratios))))
        best = float(a[index])
        below, above = a[max(index - 1, 0)], a[min(index + 1, len(a) - 1)]
        a = np.unique(np.geomspace(below, above, 17))
    return best


@lru_cache(maxsize=8)
def _single_modes(p: Doubles, a: tuple[float, ...]) -> tuple[Array, Array]:
    """T and ln(ratio) of each eigenvalue. All goals start from one grid, hence the cache."""
    spectra = list(np.array(a)[:, None])
    starts = [np.ones(1)] * len(a)
    T, ratios = run_batch(spectra, starts, np.tile(p, (len(a), 1)))
    return T, np.log(np.clip(ratios, 1e-300, 1 - 1e-16))


def band(p: Doubles, end: float, radians: float) -> Array:
    """A grid of the eigenvalues whose phase at the time ``end`` is at most ``radians``.

    Faster modes cost many rows, and seldom help, since they oscillate many times within the leg.
    At β = 0, for example, 40 radians at the time 2 admit the eigenvalues up to 400. With strong
    Hessian damping the greatest eigenvalues are slow again, so a band may have two parts.
    """
    fine = np.geomspace(1, p.L, 200 + int(2000 * math.log(p.L)))
    phase = end * mode_frequency(p, fine)
    # The distance along the fine grid, in units of the spacing that is wanted.
    phase_steps = np.abs(np.diff(np.minimum(phase, radians)))
    steps = np.diff(np.log(fine)) / _SPACING + phase_steps / _PHASE_SPACING
    distance = np.append(0, np.cumsum(steps)) * max(1, _FEWEST / steps.sum())
    # The first eigenvalue after each whole unit, and L itself.
    _, firsts = np.unique(np.floor(distance), return_index=True)
    chosen = np.append(firsts, len(fine) - 1)
    return np.asarray(fine[chosen[phase[chosen] <= radians]])


def around(a: Array, used: Array) -> Array:
    """A grid twenty times as fine as ``a``, for two steps to each side of those that are used."""
    index = np.searchsorted(a, used)
    low = a[np.clip(index - 2, 0, len(a) - 1)]
    high = a[np.clip(index + 2, 0, len(a) - 1)]
    return np.union1d(np.geomspace(low, high, 81), used)


def fastest(p: Doubles) -> float:
    """The greatest `mode_frequency` in [μ, L]: that of the eigenvalue nearest to β²a = 4."""
    critical = 4 / p.beta**2 if p.beta else math.inf
    return float(mode_frequency(p, min(max(critical, 1), p.L)))
