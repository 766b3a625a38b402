"""A run that repeats itself, and the exact check that some function of the class has it.

Points x_i with gradients g_i and values f_i belong to a μ-strongly convex function with an
L-Lipschitz gradient if and only if they meet the *interpolation inequalities* of Taylor, Hendrickx
and Glineur, Mathematical Programming 161 (2017), Theorem 4. With

    P = g − μx,    Q = x − P/(L − μ),    ψ = f − μ|x|²/2 − |P|²/(2(L − μ)),    ψ* = ⟨P, Q⟩ − ψ,

the inequality for the pair i, j takes the short form ψ_i + ψ*_j ≥ ⟨Q_i, P_j⟩.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np
from flint import fmpq, fmpq_mat
from scipy.linalg import block_diag

from numerics.arrays import Array
from numerics.objectives.interpolant import Interpolant

_MOST_PERIODS_APART = 400
"""The check gives up on an orbit that shrinks so slowly that it would have to go further."""


@dataclass(frozen=True, eq=False)
class Orbit:
    """The points at which a run evaluates φ, for a φ with the minimum 0 at the origin.

    The first ``lead_in`` points are visited once, and the others make up the first period. Each
    later period is the one before, turned and multiplied by ``ratio``. Every double here stands
    for the rational number that it is.
    """

    points: Array
    """Shape (n, 2d). The run starts at the first."""
    gradients: Array
    """Shape (n, 2d)."""
    values: Array
    """Shape (n,)."""
    lead_in: int
    ratio: float
    tangents: Array
    """Shape (d,). The variables 2c and 2c + 1 turn by the angle ω with tan(ω/2) = tangents[c]. Its
    sine and cosine are then rational."""
    mu: float
    L: float

    def function(self, periods: int) -> Interpolant:
        """A function of the class through the lead-in and this many periods."""
        turn = self.ratio * _rotation(self.tangents)
        parts = [(self.points, self.gradients, self.values)]
        x, g, f = (each[self.lead_in :] for each in parts[0])
        for _ in range(periods - 1):
            x, g, f = x @ turn, g @ turn, f * self.ratio**2
            parts.append((x, g, f))
        x, g, f = map(np.concatenate, zip(*parts, strict=True))
        return Interpolant(x, g, f, self.mu, self.L)

    def is_interpolable(self) -> bool:
        """Whether all inequalities hold, in rational arithmetic, for infinitely many periods.

        Those against the minimiser say that ψ and ψ* are not negative. Any other pair is a turned
        and scaled copy of one whose earlier point is in ``points``, and whose later point comes k
        periods after one of them. There ⟨Q, P⟩ is at most rᵏ max|Q| max|P|, so the inequalities
        hold by themselves once that is below every ψ and ψ*. Smaller k are checked one by one.
        """
        x, g, f = map(_rational, (self.points, self.gradients, self.values))
        mu, L, r = map(_rational, (self.mu, self.L, self.ratio))
        if not (0 < mu < L and 0 < r < 1):
            return False
        P = g - x * mu
        Q = x - P / (L - mu)
        psi = f - _dot(x, x) * mu / 2 - _dot(P, P) / (2 * (L - mu))
        conjugate = _dot(P, Q) - psi
        least, reach_squared = min(*psi, *conjugate), max(_dot(Q, Q)) * max(_dot(P, P))
        if least <= 0 or r ** (2 * _MOST_PERIODS_APART) * reach_squared > least**2:
            return False

        # Row i of left times row j of right is ψ_i + ψ*_j − ⟨Q_i, P_j⟩.
        ones = np.full(len(x), fmpq(1))
        left, right = np.column_stack([-Q, psi, ones]), np.column_stack([P, ones, conjugate])
        turn = _rotation(_rational(self.tangents)) * r
        turn_left = _matrix(block_diag(turn, np.diag([r * r, fmpq(1)])))
        turn_right = _matrix(block_diag(turn, np.diag([fmpq(1), r * r])))
        first_left, later_left = _matrix(left), _matrix(left[self.lead_in :])
        first_right, later_right = _matrix(right), _matrix(right[self.lead_in :])
        holds, k = _all_hold(first_left, first_right), 1
        while holds and r ** (2 * k) * reach_squared > least**2:
            later_left, later_right, k = later_left * turn_left, later_right * turn_right, k + 1
            holds = _all_hold(first_left, later_right) and _all_hold(later_left, first_right)
        return holds


def _rotation(tangents: Any) -> Any:
    """The matrix that turns a row vector. It is exact if the tangents are."""
    blocks = [np.array([[1 - t * t, 2 * t], [-2 * t, 1 - t * t]]) / (1 + t * t) for t in tangents]
    return block_diag(*blocks)


def _rational(doubles: Array | float) -> Any:
    return np.frompyfunc(lambda each: fmpq(*float(each).as_integer_ratio()), 1, 1)(doubles)


def _dot(a: Any, b: Any) -> Any:
    return (a * b).sum(axis=1)


def _matrix(rows: Any) -> fmpq_mat:
    return fmpq_mat(rows.tolist())


def _all_hold(left: fmpq_mat, right: fmpq_mat) -> bool:
    """The signs do not depend on the common denominators, and integers multiply much faster."""
    return bool(min((left.numer_denom()[0] * right.numer_denom()[0].transpose()).entries()) >= 0)
