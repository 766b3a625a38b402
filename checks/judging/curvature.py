"""Whether the user's φ has its curvature in [μ, L] where a trajectory goes.

The bounds compare each point with the minimiser, so the straight ways there count too. The
Hessian is sampled, and the slope of ∇φ between the samples shows a bump that they have missed.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from scipy.sparse.linalg import ArpackNoConvergence, LinearOperator, eigsh

from checks.examples.case import Case
from checks.judging.solvers import dot, length
from numerics.arrays import Array
from numerics.objectives.objective import SMALL, Objective

_ALONG, _STRAIGHT = np.linspace(0, 1, 24), np.array([0, 0.03, 0.1, 0.2, 0.35, 0.5, 0.75, 1])
_ZOOMS = 5
"""Each divides a step by 8, so the last looks 4,096 times closer than the first."""
_SLACK = 1e-7
"""A Hessian from differences of the gradient is about this accurate."""


class OutsidePoint(NamedTuple):
    """A curvature outside [μ, L], and where it was met."""

    curvature: float
    x: tuple[float, ...]


class OutsideClass(Exception):
    """The example is not one that a claim speaks of. The argument is a ``OutsidePoint``."""


def require_curvature(case: Case, position: Callable[[Array], Array], end: float) -> None:
    """Raises ``OutsideClass``. ``position`` gives x at times from 0 to ``end``."""
    phi, (L, mu) = case.objective, case.doubles[3:]
    assert phi.minimiser is not None
    way = position(_ALONG * end)
    lines = [way, *(phi.minimiser + np.outer(_STRAIGHT, x - phi.minimiser) for x in way[[0, -1]])]
    measured = [_extremes(phi, np.concatenate(lines)), *(_secants(phi, line) for line in lines)]
    curvatures, places = (np.concatenate(parts) for parts in zip(*measured, strict=True))
    excess = np.maximum(curvatures / L - 1, (mu - 1e-12 * L - curvatures) / mu)
    if not excess.max() <= _SLACK:
        worst = int(np.nan_to_num(excess, nan=_SLACK).argmax())
        raise OutsideClass(OutsidePoint(float(curvatures[worst]), tuple(places[worst].tolist())))


def _extremes(phi: Objective, points: Array) -> tuple[Array, Array]:
    """The least and the greatest eigenvalue of the Hessian, and the points."""
    n = points.shape[1]
    if n > SMALL:
        points = points[::7]
        ends = np.array([_lanczos(phi, x) for x in points])
    else:
        hessians = phi.hvps(np.repeat(points, n, axis=0), np.tile(np.eye(n), (len(points), 1)))
        hessians = hessians.reshape(-1, n, n)
        finite = np.isfinite(hessians).all(axis=(1, 2))
        ends = np.full((len(points), 2), np.nan)
        ends[finite] = np.linalg.eigvalsh(hessians[finite])[:, [0, -1]]
    return ends.ravel(), np.repeat(points, 2, axis=0)


def _lanczos(phi: Objective, x: Array) -> Array:
    """Its estimates lie within the spectrum, so a coarse tolerance blames no function wrongly."""
    n = len(x)
    hessian = LinearOperator((n, n), lambda v: phi.hvp(x, v.ravel()), dtype=float)
    try:
        return np.asarray(eigsh(hessian, 2, which="BE", v0=np.cos(np.arange(n)), tol=1e-3)[0])
    except ArpackNoConvergence:
        return np.full(2, np.nan)


def _secants(phi: Objective, points: Array) -> tuple[Array, Array]:
    """The mean curvature between neighbours, and their midpoints.

    Where that differs most from the curvature at the two ends, the step is divided further, for
    as long as rounding keeps the points well apart.
    """
    means, places = [np.empty(0)], [points[:0]]
    shortest = 1e-6 * max(1, length(points).max())
    for _ in range(_ZOOMS):
        steps, changes = (np.diff(each, axis=0) for each in (points, phi.gradients(points)))
        if not (apart := length(steps) > shortest).any():
            break
        starts, steps, changes = points[:-1][apart], steps[apart], changes[apart]
        expected = (phi.hvps(starts, steps) + phi.hvps(starts + steps, steps)) / 2
        means.append(dot(changes, steps) / dot(steps, steps))
        places.append(starts + steps / 2)
        i = length(changes - expected).argmax()
        points = starts[i] + np.outer(np.linspace(0, 1, 9), steps[i])
    return np.concatenate(means), np.concatenate(places)
