"""Whether a large sparse symmetric matrix is positive definite, and solving with it."""

from typing import Any

import numpy as np
from scipy import sparse

from numerics.arrays import EPSILON, Array

MAX_ELIMINATION = 2e10
"""Operations, by ``elimination_cost``: some tens of seconds."""
MAX_ITERATIONS = 20_000
"""Conjugate gradients need up to 18√κ steps to reach rounding, so these do for κ up to 1e6."""
_REMEDY = "give a positive definite matrix"


def require_definite(kind: str, least: float, rounding: float) -> None:
    if least <= rounding:
        fault = "indefinite" if least < -rounding else "singular"
        raise ValueError(f"A is {fault}: its least {kind} is {least:.6g}; {_REMEDY}")


def elimination_cost(A: Any) -> float:
    """The operations of a factorisation within the band that Cuthill and McKee's order leaves."""
    from scipy.sparse.csgraph import reverse_cuthill_mckee

    rows = sparse.csr_array(A)
    place = np.argsort(reverse_cuthill_mckee(rows, symmetric_mode=True))
    first = np.minimum.reduceat(place[rows.indices], rows.indptr[:-1])
    starts = np.cumsum(np.bincount(first, minlength=len(place)))
    front = starts - np.arange(len(place), dtype=float)
    return float(front @ front)


def solve_definite(A: Any, rhs: Array) -> Array:
    """A⁻¹ rhs, or an error that says why A is not positive definite."""
    diagonal = A.diagonal()
    require_definite("diagonal entry", float(diagonal.min()), 0.0)
    dominant = (abs(A).sum(axis=1) < (2 - 1e-10) * diagonal).all()
    if dominant and not rhs.any():
        return np.zeros_like(rhs)
    if elimination_cost(A) <= MAX_ELIMINATION:
        return _eliminate(A, rhs)
    if not dominant:
        # Conjugate gradients cannot solve for a random right side without meeting every
        # eigenvalue, so they meet a curvature that is not positive if there is one.
        _iterate(A, np.sqrt(diagonal) * np.random.default_rng(0).standard_normal(len(rhs)))
    return _iterate(A, rhs) if rhs.any() else np.zeros_like(rhs)


def _eliminate(A: Any, rhs: Array) -> Array:
    """Solve by elimination on the diagonal, whose pivots have the signs of the eigenvalues."""
    from scipy.sparse.linalg import splu

    try:
        lu = splu(A, "MMD_AT_PLUS_A", diag_pivot_thresh=0, options={"SymmetricMode": True})
    except RuntimeError:
        raise ValueError(f"A is singular: {_REMEDY}") from None
    if (lu.perm_r != lu.perm_c).any():
        raise ValueError(f"A is indefinite (a pivot is zero): {_REMEDY}")
    pivots = lu.U.diagonal()[lu.perm_c] / A.diagonal()
    require_definite("relative pivot", float(pivots.min()), len(rhs) * EPSILON)
    return np.asarray(lu.solve(rhs), dtype=float)


def _iterate(A: Any, rhs: Array) -> Array:
    """Solve by conjugate gradients, watching the curvature in each of their directions."""
    from scipy.sparse.linalg import LinearOperator, cg

    diagonal, size = A.diagonal(), abs(rhs).max()

    def product(p: Array) -> Array:
        image: Array = A @ p
        require_definite("relative curvature", p @ image / (p @ (diagonal * p)), 100 * EPSILON)
        return image

    operator = LinearOperator(A.shape, product, dtype=float)
    jacobi = sparse.diags_array(1 / diagonal)
    x, unfinished = cg(operator, rhs / size, rtol=1e-15, maxiter=MAX_ITERATIONS, M=jacobi)
    if unfinished:
        raise ValueError(
            "A is singular, or too ill-conditioned for its size: it is too large to factor, and "
            f"{MAX_ITERATIONS} conjugate gradient steps do not solve with it; add a multiple of I"
        )
    return np.asarray(size * x)
