"""The paper's test functions: Example 1, random quadratics and log-sum-exp."""

import numpy as np
from numpy.typing import ArrayLike

from numerics.arrays import Array, entries, real_array, real_vector
from numerics.objectives.newton import NewtonSolved, NewtonStep
from numerics.objectives.quadratic import MAX_DENSE, Quadratic
from numerics.scalars import Seed, generator, positive, whole


def example1(rho: float = 10.0) -> Quadratic:
    """The paper's Example 1: φ(x) = (x₁² + ρ x₂² + ρ² x₃²)/2.

    Parameters
    ----------
    rho : float
        The ratio of one eigenvalue to the one before.

    Returns
    -------
    Quadratic

    Examples
    --------
    >>> import restartlab as rl
    >>> rl.example1().eigenvalues.tolist()
    [1.0, 10.0, 100.0]
    """
    return Quadratic(positive("rho", rho) ** np.arange(3))


def random_quadratic(n: int, *, seed: Seed = 0) -> Quadratic:
    """⟨Ax, x⟩/2 + ⟨b, x⟩ in n variables, at random.

    The eigenvalues of A are uniform in (0, 1], its eigenvectors are a uniformly random basis, and
    b is standard normal.

    Parameters
    ----------
    n : int
        At most 5000.
    seed : int or numpy.random.Generator
        One seed gives one function.

    Returns
    -------
    Quadratic

    Examples
    --------
    >>> import restartlab as rl
    >>> phi = rl.random_quadratic(40, seed=1)
    >>> 0 < phi.mu < phi.L <= 1
    True
    """
    n, rng = whole("n", n, MAX_DENSE), generator(seed)
    basis = np.linalg.qr(rng.standard_normal((n, n))).Q
    return Quadratic(basis * (1 - rng.random(n)) @ basis.T, rng.standard_normal(n))


class LogSumExp(NewtonSolved):
    """φ(x) = ρ ln Σ exp((⟨a_i, x⟩ − b_i)/ρ), over the rows a_i of ``A``. It never overflows.

    It is convex, but not strongly. It is bounded below only if 0 is in the convex hull of the a_i;
    otherwise ``minimum`` is ``None``.

    Parameters
    ----------
    A : array_like, shape (m, n)
        A row for each term.
    b : array_like, shape (m,), optional
        By default 0.
    rho : float
        The smoothing. As it tends to 0, φ tends to the largest ⟨a_i, x⟩ − b_i.

    Examples
    --------
    >>> import restartlab as rl
    >>> round(rl.LogSumExp([[1], [-1]]).minimum, 6)  # ln 2
    0.693147
    """

    def __init__(self, A: ArrayLike, b: ArrayLike | None = None, rho: float = 1.0) -> None:
        self.A, self.rho = real_array("A", A), positive("rho", rho)
        if self.A.ndim != 2:
            raise ValueError(f"A has shape {self.A.shape}: give a matrix, one row for each term")
        m, self.n = self.A.shape
        self.b = np.zeros(m) if b is None else real_vector("b", b)
        if self.b.size != m:
            raise ValueError(f"b has {entries(self.b.size)}: give {m}, one for each row of A")
        # ρ ∇²φ is the covariance of the a_i under the weights, and either term bounds that.
        longest = float(np.linalg.norm(self.A, axis=1).max())
        self.L = min(float(np.linalg.norm(self.A, 2)) ** 2 / 2, longest**2) / self.rho

    def value(self, x: Array) -> float:
        largest, terms = self._terms(x)
        return largest + self.rho * float(np.log(terms.sum()))

    def gradient(self, x: Array) -> Array:
        return self._weights(x) @ self.A

    def hvp(self, x: Array, v: Array) -> Array:
        p, u = self._weights(x), self.A @ v
        return np.asarray(p * (u - p @ u) @ self.A / self.rho)

    def _terms(self, x: Array) -> tuple[float, Array]:
        """The largest ⟨a_i, x⟩ − b_i, and each term of the sum over the largest term."""
        z = self.A @ x - self.b
        largest = float(z.max())
        # exp(−746) is 0 already; the cut keeps the division by a tiny ρ in range.
        return largest, np.exp(np.maximum(z - largest, -746 * self.rho) / self.rho)

    def _weights(self, x: Array) -> Array:
        _, terms = self._terms(x)
        return np.asarray(terms / terms.sum())

    def _newton_step(self) -> NewtonStep:
        unit = (self.rho + float(abs(self.b).max())) / (float(abs(self.A).max()) or 1.0)

        def step(x: Array, gradient: Array) -> Array:
            centred = self.A - gradient
            curvatures, axes = np.linalg.eigh(centred.T * self._weights(x) @ centred / self.rho)
            # The ridge bounds the step where φ is flat, and fades at a minimum.
            ridge = np.linalg.norm(gradient) / (unit + np.linalg.norm(x))
            curvatures = np.maximum(curvatures, 1e-14 * self.L) + ridge
            return np.asarray(axes @ (gradient @ axes / curvatures)) if ridge else gradient

        return step
