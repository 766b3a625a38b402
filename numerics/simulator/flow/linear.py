"""Linear algebra on a symmetric operator that is known only by its products."""

from collections.abc import Callable
from functools import lru_cache

import numpy as np
from scipy.linalg.blas import dnrm2
from scipy.sparse.linalg import LinearOperator, cg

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
    """By conjugate gradients; ``None`` if they find that the operator is not positive definite."""

    def checked(p: Array) -> Array:
        image = product(p)
        if not p @ image > 0:
            raise np.linalg.LinAlgError
        return image

    n, size = len(rhs), norm(rhs)
    operator = LinearOperator((n, n), checked, dtype=float)
    try:
        solution, _ = cg(operator, rhs / size, rtol=rtol, maxiter=min(10 * n, steps))
    except np.linalg.LinAlgError:
        return None
    return np.asarray(size * solution) if np.isfinite(solution).all() else None
