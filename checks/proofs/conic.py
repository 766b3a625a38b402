"""Linear matrix inequalities solved by Clarabel, to an accuracy that an exact check accepts.

The entries span many decades: a leg may remove 1e-9 of the gap, or last until the gap is 1e-9. So
each solve is followed by a change of coordinates, after which the next sees numbers of one size:

- Each inequality M ⪯ 0 becomes WᵀMW ⪯ 0, with the W that makes its slack and its dual matrix equal.
  That is the scaling of Nesterov and Todd, SIAM Journal on Optimization 8 (1998).
- The unknowns are measured from the last solution, and those of one value of V are orthonormalised.

The first solve is usually good to a few percent, and the second to the tolerance.
"""

from dataclasses import dataclass, field
from enum import Enum, auto
from typing import Any, NamedTuple

import clarabel
import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from numerics.arrays import Array

ONE, THETA = 0, 1
"""The first two unknowns: the constant 1, and the θ to maximise."""


class Tolerances(NamedTuple):
    """How closely one solve is to go."""

    slack: float
    """Each scaled inequality must hold by this much, so that it survives rounding."""
    gap: float = 5e-5
    """How near to the best θ Clarabel must come: half of what ``RESCALED`` gives up anyway."""
    residual: float = 1e-7
    """By how much Clarabel may leave an inequality unmet, against the size of the solution."""
    weight: float | None = None
    """The objective is weight·θ. By default the weight is n, the number of eigenvalues in all,
    which makes a rescaled slack and its dual both about √gap."""
    iterations: int = 45
    """A solve that needs more is badly scaled, and its last iterate is enough to mend that."""


FIRST = Tolerances(slack=1e-5)
"""The slack is well above the residual, from which a false V could otherwise grow like t^(2α)."""
RESCALED = Tolerances(slack=1e-4)
"""After a change of coordinates, the slack is also how much of θ is given up."""


class MatrixBlock(NamedTuple):
    """m inequalities M ⪯ 0 of size n."""

    entries: Array
    """Shape (m, n(n + 1)/2, k): what each of k unknowns adds to each M, in Clarabel's packing."""
    unknowns: NDArray[np.intp]
    """Shape (m, k)."""
    scaling: Array
    """Shape (m, n, n): a first guess at each W."""


@dataclass
class Semidefinite:
    """Maximise θ. The unknowns are taken with ``new``, and the inequalities put in ``blocks``."""

    size: int = 2
    blocks: list[MatrixBlock] = field(default_factory=list)
    nonnegative: list[int] = field(default_factory=list)
    zero: list[int] = field(default_factory=list)
    groups: list[NDArray[np.intp]] = field(default_factory=list)
    """Runs of unknowns that have nearly the same effect on the inequalities, as the factors of one
    value of V do. Each run is given orthonormal coordinates."""

    def new(self, *shape: int) -> NDArray[np.intp]:
        first, self.size = self.size, self.size + int(np.prod(shape))
        return np.arange(first, self.size).reshape(shape)

    def matrices(self, x: Array) -> list[Array]:
        """Each block's M at ``x``."""
        return [_unpacked((b.entries @ x[b.unknowns][..., None])[..., 0]) for b in self.blocks]


class Status(Enum):
    """What Clarabel says of its own answer."""

    SOLVED = auto()
    UNFINISHED = auto()
    """It stopped short of its tolerance. Its last iterate is a rough solution."""
    INFEASIBLE = auto()
    """It found that no point meets the inequalities. Then ``x`` and θ mean nothing."""
    UNBOUNDED = auto()
    """It found that θ has no maximum. Then too ``x`` and θ mean nothing."""


_STATUSES = {
    "Solved": Status.SOLVED,
    "AlmostSolved": Status.SOLVED,
    "PrimalInfeasible": Status.INFEASIBLE,
    "AlmostPrimalInfeasible": Status.INFEASIBLE,
    "DualInfeasible": Status.UNBOUNDED,
    "AlmostDualInfeasible": Status.UNBOUNDED,
}
"""By Clarabel's names. Each of its others is ``UNFINISHED``."""


class _PanicError(Exception):
    """Clarabel's own code has failed."""


class Solution(NamedTuple):
    """The answer of one solve, in the programme's own coordinates."""

    x: Array
    """The value of each unknown."""
    duals: list[Array]
    """For each block: θ falls by ⟨Z, ΔM⟩ if an M grows by ΔM."""
    scalings: list[Array]
    """For each block, the W with which to solve again."""
    strict: bool
    """Every inequality holds strictly, as far as doubles can tell."""
    status: Status

    @property
    def meaningful(self) -> bool:
        """Whether ``x``, θ and the duals approximate a solution of the programme."""
        return self.status in (Status.SOLVED, Status.UNFINISHED)

    def softened(self, exponent: float) -> "Solution":
        """With each W raised to this power, which is below 1, for a milder change of coordinates.

        The full change suits a next solution that lies near this one. A far one it puts so far
        away that Clarabel stops short of it.
        """
        return self._replace(
            scalings=[_power(W @ W.swapaxes(1, 2), exponent / 2) for W in self.scalings]
        )

    @property
    def theta(self) -> float:
        return float(self.x[THETA])


def solve(
    programme: Semidefinite, previous: Solution | None = None, tolerances: Tolerances | None = None
) -> Solution | None:
    """One solve, in the coordinates that ``previous`` suggests.

    It is ``None`` if the solve breaks down: a number leaves the range of doubles, or Clarabel
    panics. Otherwise see its ``status`` before you use it.
    """
    try:
        with np.errstate(all="raise", under="ignore"):
            return _solve(programme, previous, tolerances or (RESCALED if previous else FIRST))
    except (FloatingPointError, np.linalg.LinAlgError, _PanicError):
        return None


def _solve(programme: Semidefinite, previous: Solution | None, tolerances: Tolerances) -> Solution:
    """Clarabel finds a y, with x = (the last x) + Cy, that keeps −Ax − slack·I semidefinite."""
    blocks = [*programme.blocks, _signs(programme)]
    scalings = previous.scalings if previous else [block.scaling for block in blocks]
    x = previous.x if previous else np.eye(1, programme.size, ONE)[0]
    A = _matrix(blocks, scalings, programme.size)
    C = _coordinates(A, programme)

    weight = tolerances.weight or sum(W.shape[0] * W.shape[1] for W in scalings)
    identity = np.concatenate([np.tile(packing(W.shape[1])[2] == 1, len(W)) for W in scalings])
    least_slack = identity * tolerances.slack
    answer = _clarabel(
        sparse.csc_matrix((C.shape[1], C.shape[1])),
        -weight * C[[THETA]].toarray()[0],
        sparse.csc_matrix(A @ C),
        -(A @ x) - least_slack,
        [cone for W in scalings for cone in _cones(*W.shape[:2])],
        _settings(tolerances, weight),
    )

    x = x + C @ np.array(answer.x)
    slacks, duals, actual = (
        _split(vector, scalings)
        for vector in (answer.s + least_slack, np.array(answer.z), -(A @ x))
    )
    return Solution(
        x,
        [W @ Z @ W.swapaxes(1, 2) / weight for W, Z in zip(scalings, duals, strict=True)][:-1],
        [W @ _balance(S, Z) for W, S, Z in zip(scalings, slacks, duals, strict=True)],
        all(np.linalg.eigvalsh(S).min() > 0 for S in actual),
        _STATUSES.get(str(answer.status), Status.UNFINISHED),
    )


def _clarabel(*problem: object) -> Any:
    """Clarabel's answer.

    It is written in Rust, whose panics reach Python as a ``BaseException`` of a class that cannot
    be imported. So we tell one by what it is not.
    """
    try:
        return clarabel.DefaultSolver(*problem).solve()
    except (Exception, KeyboardInterrupt, SystemExit):
        raise
    except BaseException as panic:
        raise _PanicError from panic


def _signs(programme: Semidefinite) -> MatrixBlock:
    """−x ≤ 0 for each unknown that may not be negative, weighted by its column."""
    unknowns = np.setdiff1d(programme.nonnegative, programme.zero)
    A = _matrix(programme.blocks, [block.scaling for block in programme.blocks], programme.size)
    weights = np.sqrt(_column_norms(A)[unknowns])
    return MatrixBlock(-np.ones((len(unknowns), 1, 1)), unknowns[:, None], weights[:, None, None])


def _matrix(blocks: list[MatrixBlock], scalings: list[Array], size: int) -> sparse.csc_array:
    """The packed entries of every WᵀMW, as a linear map of the unknowns."""
    parts = []
    for block, W in zip(blocks, scalings, strict=True):
        i, j, root = packing(W.shape[1])
        congruence = (
            W[:, i, i[:, None]] * W[:, j, j[:, None]] + W[:, j, i[:, None]] * W[:, i, j[:, None]]
        )
        entries = (congruence * np.outer(root, root) / 2) @ block.entries
        m, rows, k = entries.shape
        places = np.repeat(block.unknowns, rows, axis=0).ravel(), k * np.arange(m * rows + 1)
        parts.append(sparse.csr_array((entries.ravel(), *places), shape=(m * rows, size)))
    A = sparse.csc_array(sparse.vstack(parts))
    A.sum_duplicates()
    A.eliminate_zeros()
    return A


def _column_norms(A: sparse.csc_array) -> Array:
    norms = np.sqrt(np.ravel((A * A).sum(axis=0)))
    return np.where(norms > 0, norms, 1.0)


def _coordinates(A: sparse.csc_array, programme: Semidefinite) -> sparse.csr_array:
    """The map C from Clarabel's unknowns to the change in ours. A·C has columns of length 1."""
    norms = _column_norms(A)
    C = sparse.lil_array(sparse.diags_array(1 / norms))
    for group in programme.groups:
        first, last = group[0], group[-1] + 1
        ends = A.indptr[first : last + 1]
        used, rows = np.unique(A.indices[ends[0] : ends[-1]], return_inverse=True)
        dense = np.zeros((len(used), len(group)))
        dense[rows, np.repeat(group - first, np.diff(ends))] = A.data[ends[0] : ends[-1]]
        R = np.linalg.qr(dense / norms[group], mode="r")
        C[first:last, first:last] = np.linalg.inv(R) / norms[group, None]
    free = np.setdiff1d(np.arange(programme.size), [ONE, *programme.zero])
    return sparse.csr_array(sparse.csc_array(C)[:, free])


def _balance(S: Array, Z: Array) -> Array:
    """The symmetric W with W S W = W⁻¹ Z W⁻¹."""
    root = _power(Z, 0.5)
    return _power(root @ _power(root @ S @ root, -0.5) @ root, 0.5)


def _power(M: Array, exponent: float) -> Array:
    """Eigenvalues that rounding has left at or below zero count as 1e-14 of the greatest."""
    values, U = np.linalg.eigh(M)
    values = np.maximum(values, 1e-14 * np.abs(values).max(axis=1, keepdims=True))
    return np.asarray((U * values[:, None] ** exponent) @ U.swapaxes(1, 2))


def packing(n: int) -> tuple[NDArray[np.intp], NDArray[np.intp], Array]:
    """Clarabel's order for the upper triangle, and its factor: √2 off the diagonal."""
    j, i = np.tril_indices(n)
    return i, j, np.where(i == j, 1.0, np.sqrt(2))


def _unpacked(packed: Array) -> Array:
    n = int(np.sqrt(2 * packed.shape[1]))
    i, j, root = packing(n)
    M = np.zeros((len(packed), n, n))
    M[:, i, j] = M[:, j, i] = packed / root
    return M


def _split(vector: Array, scalings: list[Array]) -> list[Array]:
    """The matrices of each block, from all of them packed into one vector."""
    shapes = [(m, n * (n + 1) // 2) for m, n, _ in (W.shape for W in scalings)]
    parts = np.split(vector, np.cumsum([m * rows for m, rows in shapes])[:-1])
    return [_unpacked(part.reshape(shape)) for part, shape in zip(parts, shapes, strict=True)]


def _cones(m: int, n: int) -> list[object]:
    return [clarabel.NonnegativeConeT(m)] if n == 1 else [clarabel.PSDTriangleConeT(n)] * m


def _settings(tolerances: Tolerances, weight: float) -> object:
    settings = clarabel.DefaultSettings()
    settings.verbose, settings.max_threads, settings.max_iter = False, 1, tolerances.iterations
    settings.tol_gap_abs, settings.tol_gap_rel = weight * tolerances.gap, 1e-14
    settings.tol_feas = tolerances.residual
    # These would undo our scaling, or take time to do again what it has done.
    settings.equilibrate_enable = settings.presolve_enable = False
    settings.chordal_decomposition_enable = settings.iterative_refinement_enable = False
    return settings
