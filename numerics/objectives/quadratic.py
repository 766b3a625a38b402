"""Strongly convex quadratics φ(x) = ⟨Ax, x⟩/2 + ⟨b, x⟩."""

from copy import copy
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy import sparse

from numerics.arrays import EPSILON, Array, real_array, real_vector
from numerics.objectives.definite import elimination_cost, require_definite, solve_definite
from numerics.objectives.objective import SMALL, Objective

MAX_DENSE = 5000
"""Rows of the largest dense matrix: diagonalising it takes about half a minute."""
MAX_DIAGONALISED_SPARSE = 1000
"""Rows of a sparse one. That is a 125th of the work, which the tuned engine soon repays."""
_MAX_EXACT = 1000
"""Variables up to which legs are computed to more digits than doubles have."""


class Quadratic(Objective):
    """φ(x) = ⟨Ax, x⟩/2 + ⟨b, x⟩, with A symmetric and positive definite.

    Parameters
    ----------
    A : array_like or sparse matrix
        A matrix, or a vector that stands for the diagonal matrix with those eigenvalues. Exact
        entries, such as fractions and SymPy's numbers, stay exact for ``simulate(digits=...)``.
    b : array_like, optional
        By default zero.

    Attributes
    ----------
    L, mu : float
        The greatest and the least eigenvalue. A sparse matrix of over 1,000 rows is not
        diagonalised: then ``L`` is Gershgorin's bound, and ``mu`` is ``None``.
    eigenvalues, eigenvectors : ndarray or None
        The vectors are in columns, and ``None`` for a diagonal matrix.
    minimiser : ndarray
    minimum : float

    Raises
    ------
    ValueError
        If A is not symmetric, to 1e-12 of its largest entry, or not positive definite.

    Examples
    --------
    >>> import restartlab as rl
    >>> phi = rl.Quadratic([1, 4], b=[-1, 2])
    >>> phi.mu, phi.L, phi.minimiser.tolist(), phi.minimum
    (1.0, 4.0, [1.0, -0.5], -1.0)
    """

    n: int
    L: float
    minimiser: Array
    exact_gradient = True
    eigenvalues: Array | None = None
    eigenvectors: Array | None = None

    def __init__(self, A: ArrayLike | sparse.sparray | sparse.spmatrix, b: ArrayLike | None = None):
        self.A: Any = _symmetric(A)
        self.n = self.A.shape[0]
        self.b = np.zeros(self.n) if b is None else real_vector("b", b, self.n)
        self.given = _as_given(A, self.A), _as_given(b, self.b)
        """A and b with all the digits that they came with."""
        if not isinstance(self.A, np.ndarray):
            self.L = float(abs(self.A).sum(axis=1).max())
            self.minimiser = solve_definite(self.A, -self.b)
        else:
            a = self.A
            if a.ndim == 2:
                a, self.eigenvectors = np.linalg.eigh(a)
            self.eigenvalues, self.mu, self.L = a, float(a.min()), float(a.max())
            rounding = 0.0 if self.eigenvectors is None else self.n * EPSILON * abs(self.L)
            require_definite("eigenvalue", self.mu, rounding)
            self.minimiser = self.from_modes(self.to_modes(-self.b) / a)
        self.minimum = float(self.b @ self.minimiser) / 2

    def value(self, x: Array) -> float:
        return float(x @ (self.hvp(x, x) / 2 + self.b))

    def gradient(self, x: Array) -> Array:
        return self.hvp(x, x) + self.b

    def hvp(self, x: Array, v: Array) -> Array:
        return np.asarray(self.A * v if self.A.ndim == 1 else self.A @ v)

    def hessian(self, x: Array) -> Any:
        if self.A.ndim == 2:
            return self.A
        return np.diag(self.A) if self.n <= SMALL else sparse.diags_array(self.A)

    def solve_cost(self, n: int) -> float:
        return self._solve_cost

    @cached_property
    def _solve_cost(self) -> float:
        if self.eigenvalues is None:
            return 20 + elimination_cost(self.A) / (4 * int(self.A.nnz))
        return 20.0 if self.A.ndim == 1 else float(self.n)

    def centred(self) -> "Quadratic":
        """φ(minimiser + x) − φ*, which is ⟨Ax, x⟩/2."""
        centred = copy(self)
        centred.b = centred.minimiser = np.zeros(self.n)
        centred.minimum = 0.0
        return centred

    def to_modes(self, x: Array) -> Array:
        """The coordinates of x, or of each of its rows, in the eigenvectors."""
        return x if self.eigenvectors is None else x @ self.eigenvectors

    def from_modes(self, z: Array) -> Array:
        return z if self.eigenvectors is None else z @ self.eigenvectors.T


def _as_given(given: Any, doubles: Any) -> Any:
    """A copy of ``given`` if it may hold more than ``doubles``, and is small enough to matter."""
    if given is None or max(doubles.shape) > _MAX_EXACT:
        return doubles
    if getattr(given, "dtype", None) == np.float64:
        return doubles
    return given.copy() if hasattr(given, "dtype") else np.array(given, dtype=object)


def _symmetric(given: Any) -> Any:
    """A vector for a diagonal matrix, CSC for a large sparse one, a dense matrix otherwise."""
    is_sparse = sparse.issparse(given)
    A: Any = given if is_sparse else np.atleast_1d(real_array("A", given))
    if A.ndim == 1 and not is_sparse:
        return A
    if A.ndim != 2 or A.shape[0] != A.shape[1]:
        raise ValueError(f"A has shape {A.shape}: give a square matrix, or a vector of eigenvalues")
    if is_sparse:
        A = sparse.csc_array(A, copy=True)
        A.data = real_array("the stored entries of A", A.data) if A.nnz else A.data.astype(float)
    if (A != 0).sum() == np.count_nonzero(A.diagonal()):
        return A.diagonal().astype(float)
    if not is_sparse and len(A) > MAX_DENSE:
        raise ValueError(f"A is dense with {len(A)} rows: give at most {MAX_DENSE}, or a sparse A")
    skew = abs(A - A.T)
    if skew.max() > 1e-12 * abs(A).max():
        i, j = divmod(int(skew.argmax()), A.shape[0])
        raise ValueError(
            f"A is unsymmetric: row {i + 1}, column {j + 1} holds {A[i, j]}, but row {j + 1}, "
            f"column {i + 1} holds {A[j, i]}; give (A + Aᵀ)/2 if that is what you mean"
        )
    A = A / 2 + A.T / 2
    if is_sparse:
        return A.toarray() if A.shape[0] <= MAX_DIAGONALISED_SPARSE else sparse.csc_array(A)
    return A
