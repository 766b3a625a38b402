"""Linear algebra on a symmetric operator that is known only by its products."""

from collections.abc import Callable
from functools import lru_cache

import numpy as np
from scipy.linalg.blas import dnrm2

from numerics.arrays import Array

Product = Callable[[Array], Array]


def norm(x: Array) -> float:
    """|x|, also where |x|² leaves the range of doubles."""
    return float(dnrm2(x))


def largest(rows: Array) -> float:
    """The greatest length of a row."""
    return float(np.sqrt(np.einsum("ij,ij->i", rows, rows).max()))


@lru_cache(maxsize=8)
def generic(n: int) -> Array:
    """A fixed unit vector that no structure of a problem is likely to be orthogonal to."""
    draw = np.random.default_rng(0)
    direction = draw.uniform(0.5, 1.5, n) * draw.choice([-1, 1], n)
    return np.asarray(direction / norm(direction))


def spectral_radius(product: Product, n: int) -> float:
    """An estimate from below, by a few steps of the power method."""
    direction, radius = generic(n), 0.0
    for _ in range(min(2 * n - 1, 8)):
        image = product(direction)
        radius = norm(image)
        if not 0 < radius < np.inf:
            break
        direction = image / radius
    return radius


def solve(product: Product, rhs: Array, *, rtol: float, steps: int) -> Array | None:
    """The x with product(x) = rhs, by conjugate gradients.

    The method is that of Hestenes and Stiefel (1952). SciPy's ``cg`` cannot stop at a direction of
    negative curvature, and in few variables its overhead is most of a compiled run.

    Parameters
    ----------
    product : callable
        A symmetric operator on arrays of shape (n,).
    rhs : ndarray, shape (n,)
    rtol, steps : float, int
        It stops when the residual is down to this share of ``rhs``, or after so many steps.

    Returns
    -------
    ndarray of shape (n,), or None
        ``None`` if the operator turns out not to be positive definite.
    """
    size = norm(rhs)
    solution, square = np.zeros_like(rhs), 1.0
    residual = direction = rhs / size
    for _ in range(min(10 * len(rhs), steps)):
        image = product(direction)
        if not (curvature := float(direction @ image)) > 0:
            return None
        solution += square / curvature * direction
        residual = residual - square / curvature * image
        before, square = square, float(residual @ residual)
        if square < rtol * rtol:
            break
        direction = residual + square / before * direction
    return size * solution if np.isfinite(solution).all() else None
