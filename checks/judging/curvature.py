"""Whether the user's φ has its curvature in [μ, L] where an example goes.

Every claim assumes that, so an example outside this class of functions refutes nothing. Our own
families are inside it by construction. The user's φ can only be sampled: along the trajectory, and
along the straight lines from its two ends to the minimiser, since the bounds compare each point
with the minimiser.

A sample may miss a narrow feature, so the curvature is measured in three ways.

1. The eigenvalues of the Hessian, at each sample.
2. The change of ∇φ between two neighbours. That shows a bump in the curvature between them, such
   as √(1e-12 + x²) has at 0.
3. The change of φ itself. That shows a step, such as tanh(x/1e-6) has at 0, where ∇φ rises and
   falls again, and is the same on both sides.

The last two give means of the curvature along a segment, and a mean lies in [μ, L] as well.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from scipy.sparse.linalg import ArpackNoConvergence, LinearOperator, eigsh

from checks.examples.case import Case
from checks.judging.solvers import dot, length, uneven
from numerics.arrays import Array
from numerics.objectives.objective import SMALL, Objective

_ALONG = np.linspace(0, 1, 24)
"""The samples of the trajectory, as fractions of its time."""
_STRAIGHT = np.array([0, 0.03, 0.1, 0.2, 0.35, 0.5, 0.75, 1])
"""The samples of a straight line, as fractions of the way from the minimiser."""
_ZOOMS = 5
"""Each divides a segment by 8, so the last looks 4,096 times closer than the first."""
_TOLERANCE = 1e-7
"""Relative to μ and L. A Hessian from differences of the gradient is about this accurate."""
_VALUE_ROUNDING = 1e-12
"""The error allowed in a value of φ, relative to the terms that may have cancelled in it."""
_GRADIENT_ROUNDING = 1e-14
"""The error allowed in ∇φ, relative to L|x|. Terms of that size may cancel in it."""
_ASIDE = 1e-9
"""How far a sample is moved if the formula of a derivative has no value at it."""


class OutsidePoint(NamedTuple):
    """A curvature outside [μ, L], and where it was met. It is NaN if φ is not defined there."""

    curvature: float
    x: tuple[float, ...]


class OutsideClass(Exception):
    """The example is not one that a claim speaks of. The argument is an ``OutsidePoint``."""


class _Measured(NamedTuple):
    """m curvatures, a bound on the rounding in each, and their places, of shape (m, n)."""

    curvatures: Array
    errors: Array
    places: Array


def require_curvature(case: Case, position: Callable[[Array], Array], end: float) -> None:
    """Raise ``OutsideClass`` unless φ is in the class along a run.

    ``position`` takes m times from 0 to ``end``, and gives the points then, of shape (m, n).
    """
    phi = case.objective
    way = position(_ALONG * end)
    lines = [_where_defined(phi, line) for line in (way, _line(phi, way[0]), _line(phi, way[-1]))]
    measured = [_eigenvalues(phi, np.concatenate(lines))]
    for line in lines:
        measured += _zoomed(_from_gradients, case, line) + _zoomed(_from_values, case, line)
    _require_within(case, measured)


def require_gaps(case: Case, points: Array) -> None:
    """Raise ``OutsideClass`` unless the class allows the gap at each of these points.

    A claim may read the gap between the samples of ``require_curvature``. So each gap that it reads
    is held against the minimiser: with e = x − x*, both F and ⟨∇φ, e⟩ − F lie between μ|e|²/2 and
    L|e|²/2.
    """
    phi = case.objective
    assert phi.minimiser is not None
    points = points[length(points - phi.minimiser) > _shortest(points)]
    if len(points):
        minimisers = np.tile(phi.minimiser, (len(points), 1))
        minimisers[:] = _where_defined(phi, minimisers[:1])
        pairs = ((minimisers, points), (points, minimisers))
        _require_within(case, [_from_values(case, *pair)[0] for pair in pairs])


def _require_within(case: Case, measured: list[_Measured]) -> None:
    """The curvature that is furthest outside is the one to be reported."""
    L, mu = case.doubles.L, case.doubles.mu
    curvatures, errors, places = (np.concatenate(parts) for parts in zip(*measured, strict=True))
    above = (curvatures - errors) / L - 1
    below = (mu - curvatures - errors - 1e-12 * L) / mu
    excess = np.maximum(above, below)
    if not excess.max() <= _TOLERANCE:
        worst = int(np.nan_to_num(excess, nan=_TOLERANCE).argmax())
        raise OutsideClass(OutsidePoint(float(curvatures[worst]), tuple(places[worst].tolist())))


def _line(phi: Objective, x: Array) -> Array:
    """Samples of the straight line from the minimiser to x."""
    assert phi.minimiser is not None
    return np.asarray(phi.minimiser + np.outer(_STRAIGHT, x - phi.minimiser))


def _where_defined(phi: Objective, points: Array) -> Array:
    """The points, each moved a little aside if the Hessian has no value at it.

    (x² + y²)^1.5 has a continuous Hessian, but its formula is 0/0 at the origin. Nothing is lost
    by looking next to such a point, since a curvature that is really unbounded is huge there too.
    """
    directions = np.tile(uneven(points.shape[1]), (len(points), 1))
    defined = np.isfinite(phi.hvps(points, directions)).all(axis=1, keepdims=True)
    aside = points + _ASIDE * max(1, length(points).max()) * directions
    return np.where(defined, points, aside)


def _eigenvalues(phi: Objective, points: Array) -> _Measured:
    """The least and the greatest eigenvalue of the Hessian. In many variables, at fewer points."""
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
    return _Measured(ends.ravel(), np.zeros(ends.size), np.repeat(points, 2, axis=0))


def _lanczos(phi: Objective, x: Array) -> Array:
    """Its estimates lie within the spectrum, so a coarse tolerance blames no function wrongly."""
    n = len(x)
    hessian = LinearOperator((n, n), lambda v: phi.hvp(x, v.ravel()), dtype=float)
    try:
        return np.asarray(eigsh(hessian, 2, which="BE", v0=np.cos(np.arange(n)), tol=1e-3)[0])
    except ArpackNoConvergence:
        return np.full(2, np.nan)


_Means = Callable[[Case, Array, Array], tuple[_Measured, Array]]
"""From the starts and the ends of m segments: a mean curvature on each, and by how much the segment
differs from what the derivatives at its ends suggest."""


def _from_gradients(case: Case, starts: Array, ends: Array) -> tuple[_Measured, Array]:
    """The mean curvature along a step d is ⟨∇φ(x + d) − ∇φ(x), d⟩/|d|²."""
    phi = case.objective
    steps, changes = ends - starts, phi.gradients(ends) - phi.gradients(starts)
    expected = (phi.hvps(starts, steps) + phi.hvps(ends, steps)) / 2
    means = dot(changes, steps) / dot(steps, steps)
    reach = np.maximum(length(starts), length(ends))
    errors = _GRADIENT_ROUNDING * case.doubles.L * reach / length(steps)
    return _Measured(means, errors, starts + steps / 2), length(changes - expected)


def _from_values(case: Case, starts: Array, ends: Array) -> tuple[_Measured, Array]:
    """By Taylor's theorem, 2(φ(x + d) − φ(x) − ⟨∇φ(x), d⟩)/|d|² is a mean of the curvature too.

    For x²/2 with a step of height 1 between two samples 0.1 apart, it is about 200, though the
    Hessian is 1 at both. Rounding in the two values is divided by |d|² too, so on a short step the
    bound on it is large, and such a step then blames nothing.
    """
    phi, steps = case.objective, ends - starts
    before, after = phi.values(starts), phi.values(ends)
    first, last = phi.gradients(starts), phi.gradients(ends)
    squares = dot(steps, steps)
    means = 2 * (after - before - dot(first, steps)) / squares
    # A formula such as x² − 2000x + 1e6 has terms of the size of its curvature times |x|². In many
    # variables that may be the curvature across the step, of which we know only the bound L. The
    # user's L may be far too large, so it gets less weight.
    curvature = length(last - first) / length(steps) + case.doubles.L / 100
    reach = np.maximum(1, np.maximum(length(starts), length(ends)))
    terms = abs(before) + abs(after) + curvature * reach**2
    errors = 2 * _VALUE_ROUNDING * terms / squares
    unexplained = abs(after - before - dot(first + last, steps) / 2)
    return _Measured(means, errors, starts + steps / 2), unexplained


def _zoomed(means: _Means, case: Case, points: Array) -> list[_Measured]:
    """The mean curvatures between neighbours, and then within the most suspect segment, and so on.

    A narrow feature hardly moves the mean over a long segment. But it makes that segment differ
    from what its ends suggest, which says where to look closer.
    """
    found, shortest = [], _shortest(points)
    for _ in range(_ZOOMS):
        apart = length(np.diff(points, axis=0)) > shortest
        if not apart.any():
            break
        starts, ends = points[:-1][apart], points[1:][apart]
        measured, unexplained = means(case, starts, ends)
        found.append(measured)
        suspect = np.nan_to_num(unexplained).argmax()
        points = np.linspace(starts[suspect], ends[suspect], 9)
    return found


def _shortest(points: Array) -> float:
    """Between points that are any closer, rounding would spoil a difference quotient."""
    return float(1e-6 * max(1, length(points).max()))
