"""The slowest orbit with given restarts, as a smooth programme with its derivatives.

Two variables that turn together are one complex variable, which a period multiplies by
z = exp(ρ + iω). We maximise ρ = ln r, over ρ, the d angles ω, the values ψ, and the unknown
vectors of ``pattern``, which are the columns of a complex matrix u with d rows. The conditions are:

- Equations. The state after the period is z times the state before; so is the value, with r²;
  the minimiser has ψ = 0; and the period starts at the distance 1/√q from it.
- Tests. Each comes out as the pattern says.
- Pairs. The interpolation inequality holds between the point i and the copy of the point j that
  comes k periods later. We call k the *lag*, and it may be negative. Divided by rᵏ, it reads

      r⁻ᵏψ_i + rᵏψ*_j − Re Σ conj(Q_i) exp(ikω) P_j ≥ 0,    summed over the d variables.

For fixed z this is a semidefinite programme in the Gram matrices of u. Its solutions need only a
few variables, so we solve for u itself. That is far cheaper, and lets r and the angles vary too.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from checks.orbits.orbit import Orbit
from checks.orbits.pattern import SymbolicRun
from numerics.arrays import Array

_MOST_LAGS = 40
"""The greatest k that the programme looks at. The exact check looks at all."""


class Unknowns(NamedTuple):
    """Views of one real vector, or of each row of a matrix."""

    u: Any
    psi: Array
    omega: Array
    rho: Array


class Programme:
    """The conditions on an orbit with a given ``run``, in ``d`` complex variables.

    Pairs are included up to the k at which rᵏ is about 1/``reach``. Those beyond hold by
    themselves if ψ and ψ* are large enough, so the pairs with the minimiser get a small ``floor``.
    """

    def __init__(self, run: SymbolicRun, d: int, reach: float, floor: float = 0.0) -> None:
        self.run, self.d, self.n = run, d, len(run.X)
        self.size = (2 * d + 1) * self.n + d + 1
        self.equations = 2 * d * len(run.before) + 3

        # The search starts from the run on the mode with the eigenvalue 1.5μ. That has P = 0.5qx at
        # every point, which is a linear system for the unknowns. Its r is our first guess.
        on_the_mode = run.P - 0.5 * run.dynamics.q * run.X
        on_the_mode[0, 0] = 1
        self._mode = np.linalg.solve(on_the_mode, np.eye(self.n)[0])
        after, before = (abs(state[0] @ self._mode) for state in (run.after, run.before))
        self._first_rho = math.log(np.clip(after / max(before, 1e-9), 0.2, 0.98))

        lags = min(math.ceil(math.log(reach) / -self._first_rho), _MOST_LAGS)
        self._lags = np.arange(-lags, lags + 1)
        k, i, j = np.ix_(self._lags, np.arange(self.n), np.arange(self.n))
        # The lead-in has no copies, and no period comes before it.
        absent = (run.in_lead_in[i] & (k < 0)) | (run.in_lead_in[j] & (k > 0))
        # The last point is a copy of the first, and the minimiser is its own copy.
        has_minimiser = (i == 0) | (j == 0)
        repeated = (i == run.last) | (j == run.last) | (has_minimiser & (k != 0))
        with_itself = (i == j) & (k == 0)
        self._no_pair = np.flatnonzero(absent | repeated | with_itself)
        self._with_the_minimiser = np.flatnonzero(has_minimiser & (k == 0))
        self._floor = floor * math.exp(2 * self._first_rho)

    def unknowns(self, v: Array) -> Unknowns:
        """The solver holds all of them in one real vector v: u, then ψ, the angles, and last ρ."""
        end = 2 * self.d * self.n
        u = v[..., :end].view(complex).reshape(*v.shape[:-1], self.d, self.n)
        return Unknowns(u, v[..., end : end + self.n], v[..., end + self.n : -1], v[..., -1:])

    def start(self, rng: np.random.Generator) -> Array:
        """The run on a slow mode in the first variable, and small random moves in the others.

        The mode is a function of the class, so few of the pairs are broken from the start.
        """
        v = rng.standard_normal(self.size)
        (u, psi, omega, rho), Q = self.unknowns(v), self.run.Q
        u[0], u[1:, 0] = self._mode, 0
        share = min(0.01, 10 * self.run.dynamics.q)
        u[1:] *= share * np.linalg.norm(Q @ u[0]) / np.linalg.norm(u[1:] @ Q.T, axis=1)[:, None]
        psi[:] = (self.run.P @ self._mode) * (Q @ self._mode) / 2
        omega[:], rho[:] = math.pi * np.linspace(0, 1, self.d) ** 2, self._first_rho
        return v

    def conditions(self, v: Array) -> Array:
        """The equations, which must be 0, and then the tests and the pairs, which must be ≥ 0."""
        (u, psi, omega, rho), run = self.unknowns(v), self.run
        before = u @ run.before.T
        closing = u @ run.after.T - np.exp(rho + 1j * omega)[:, None] * before
        value = psi[run.last] - np.exp(2 * rho[0]) * psi[run.first]
        others = [value, psi[0], np.vdot(before[:, 0], before[:, 0]).real - 1]
        tests = np.tensordot(run.tests, (u.conj().T @ u).real) + run.test_values @ psi

        P, Q, conjugate = self._points(v)
        # All pairs come from one product, with a row for each k and i, and a column for each j.
        k, ones = self._lags[:, None, None], np.ones((self.n, 1))
        turned = (np.exp(-1j * k * omega) * Q).view(float)
        left = np.concatenate([-turned, psi[:, None] / np.exp(k * rho), ones * np.exp(k * rho)], 2)
        right = np.column_stack([P.view(float), ones, conjugate])
        pairs = (left.reshape(-1, right.shape[1]) @ right.T).ravel()
        pairs[self._with_the_minimiser] -= self._floor
        pairs[self._no_pair] = 1  # Any positive value keeps them out of the solver's way.
        return np.concatenate([closing.view(float).ravel(), others, tests, pairs])

    def jacobian(self, v: Array, rows: Any) -> Array:
        """The gradients of some conditions, of the shape (len(rows), len(v)).

        ``rows`` has their indices in rising order, and includes every equation. The matrix is
        filled through views, so that ``pairs.psi`` is the derivatives of the pairs by ψ.
        """
        (u, psi, omega, rho), run = self.unknowns(v), self.run
        tests, (k, i, j) = self._kinds(rows)
        J = np.zeros((len(rows), self.size))
        closing, others, tested, pairs = map(
            self.unknowns, np.split(J, np.cumsum([self.equations - 3, 3, len(tests)]))
        )

        # A real function of u has the gradient g if it changes by Re Σ conj(g)·du.
        for c, z in enumerate(np.exp(rho + 1j * omega)):
            own = slice(2 * c * len(run.before), 2 * (c + 1) * len(run.before))
            matrix, scaled = run.after - z * run.before, z * run.before @ u[c]
            closing.u[own, c] = np.kron(matrix.conj(), [[1], [1j]])
            closing.omega[own, c] = (-1j * scaled).view(float)
            closing.rho[own, 0] = (-scaled).view(float)
        others.psi[0, [run.last, run.first]] = 1, -np.exp(2 * rho[0])
        others.rho[0] = -2 * np.exp(2 * rho[0]) * psi[run.first]
        others.psi[1, 0] = 1
        others.u[2] = 2 * np.outer(u @ run.before[0], run.before[0])
        tested.u[:], tested.psi[:] = 2 * u @ run.tests[tests], run.test_values[tests]

        P, Q, conjugate = self._points(v)
        turn, scale, row = np.exp(1j * np.outer(k, omega)), np.exp(k * rho), np.arange(len(k))
        pairs.u[:] = (scale[:, None] * P[j])[..., None] * run.Q[j, None]
        pairs.u[:] -= (turn * P[j])[..., None] * run.Q[i, None]
        pairs.u[row, :, j] += (scale[:, None] * Q[j] - turn.conj() * Q[i]) * run.P[j, j, None]
        pairs.psi[row, i] += 1 / scale
        pairs.psi[row, j] -= scale
        pairs.omega[:] = k[:, None] * (Q[i].conj() * turn * P[j]).imag
        pairs.rho[:, 0] = k * (scale * conjugate[j] - psi[i] / scale)
        return J

    def closed(self, v: Array) -> Array:
        """The nearest point at which the period closes to within rounding."""
        (u, psi, omega, rho), run = self.unknowns(v := v.copy()), self.run
        for c, z in enumerate(np.exp(rho + 1j * omega)):
            closing = run.after - z * run.before
            u[c] -= np.linalg.lstsq(closing, closing @ u[c], rcond=None)[0]
        psi[0], psi[run.last] = 0, np.exp(2 * rho[0]) * psi[run.first]
        return v

    def orbit(self, v: Array) -> Orbit:
        """The orbit of a solution, in the user's units."""
        (u, psi, omega, rho), run = self.unknowns(v), self.run
        order = np.argsort(~run.in_lead_in, kind="stable")
        order = order[(order != 0) & (order != run.last)]
        x, P = (run.X[order] @ u.T).view(float), (run.P[order] @ u.T).view(float)
        q, mu, L = run.dynamics.q, run.dynamics.mu, run.dynamics.L
        values = psi[order] + q * (x * x).sum(axis=1) / 2 + (P * P).sum(axis=1) / (2 * (1 - q))
        root, lead_in = math.sqrt(L), int(run.in_lead_in.sum()) - 1
        ratio, tangents = math.exp(rho[0]), np.tan(omega / 2)
        return Orbit(x / root, (P + q * x) * root, values, lead_in, ratio, tangents, mu, L)

    def _points(self, v: Array) -> tuple[Any, Any, Array]:
        """P and Q, of shape (n, d), and ψ*."""
        u, psi, *_ = self.unknowns(v)
        P, Q = self.run.P @ u.T, self.run.Q @ u.T
        return P, Q, (P.conj() * Q).real.sum(axis=1) - psi

    def _kinds(self, rows: Any) -> tuple[Any, tuple[Any, Any, Any]]:
        """The numbers of the tests among ``rows``, and the k, i and j of the pairs."""
        rows, tests = rows[self.equations :] - self.equations, len(self.run.tests)
        lag, i, j = np.unravel_index(rows[rows >= tests] - tests, (len(self._lags), self.n, self.n))
        return rows[rows < tests], (self._lags[lag], i, j)
