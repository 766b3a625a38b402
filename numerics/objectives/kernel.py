"""Kernel logistic and multinomial regression, with a Nyström sketch.

K is the Gaussian kernel exp(−|a − a′|²/(2σ²)) on n samples, and G picks m of them, the landmarks.
Only the n × m matrix KGᵀ is ever formed; GKGᵀ is m of its rows.
"""

from itertools import combinations_with_replacement
from typing import Any, ClassVar

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy.linalg import cho_factor, cho_solve
from scipy.spatial.distance import cdist
from scipy.special import softmax

from numerics.arrays import Array, real_array
from numerics.objectives.newton import NewtonSolved, NewtonStep
from numerics.objectives.quadratic import MAX_DENSE
from numerics.scalars import Seed, generator, positive, whole

MAX_ENTRIES = 2**28
"""The most entries of KGᵀ, which then takes 2 GiB."""
DEFAULT_LANDMARKS = 2**11
"""As in the paper."""
_BLOCK = 2**11
"""Samples at a time, where a second array as large as KGᵀ is to be avoided."""


class KernelMultinomial(NewtonSolved):
    """φ(X) = −Σ_i ln p(b_i | a_i) + (θ/2) tr(Xᵀ GKGᵀ X), for labels of q ≥ 2 classes.

    The last of the sorted ``classes`` is the reference, with score 0. The others have the scores
    KGᵀX, and the variable x stacks the q − 1 columns of X.

    Parameters
    ----------
    features : array_like, shape (n, d)
        A row for each sample. Scale the columns first.
    labels : array_like, shape (n,)
        Whole numbers or text.
    sigma : float, optional
        The bandwidth of the Gaussian kernel K. By default σ² is the features' total variance.
    theta : float
        The weight of the penalty.
    landmarks : int or array_like, optional
        The samples that G picks: a number to draw (by default 2048, or all), or their indices.
    seed : int or numpy.random.Generator
        Of that draw.

    Examples
    --------
    >>> import restartlab as rl
    >>> phi = rl.KernelMultinomial([[0], [1], [2]], ["a", "b", "c"], theta=0.01)
    >>> phi.predict(phi.minimiser, [[0.1], [1.9]]).tolist()
    ['a', 'c']
    """

    _reference: ClassVar[int] = -1

    def __init__(
        self,
        features: ArrayLike,
        labels: ArrayLike,
        *,
        sigma: float | None = None,
        theta: float = 1e-4,
        landmarks: int | ArrayLike | None = None,
        seed: Seed = 0,
    ) -> None:
        samples = _samples(features)
        self.classes, self._labels = self._encode(labels, len(samples))
        self.theta = positive("theta", theta)
        spread = float(np.sqrt(samples.var(axis=0).sum())) or 1.0
        self.sigma = positive("sigma", spread if sigma is None else sigma)
        self.landmarks = _landmarks(landmarks, len(samples), seed)
        self._centres = samples[self.landmarks]
        self.sketch = self._kernel(samples)
        """KGᵀ."""
        q = len(self.classes)
        self._free = np.delete(np.arange(q), self._reference)
        self._targets = self._labels == self._free[:, None]
        self._last: tuple[Array, Array] = np.empty(0), np.empty(0)
        self.n = (q - 1) * len(self.landmarks)
        # The Hessian of one sample's loss in its scores is at most 1/4, or 1/2 with more classes.
        loss = _top_eigenvalue(self.sketch.T @ self.sketch) / (4 if q == 2 else 2)
        self.L = loss + self.theta * _top_eigenvalue(self.sketch[self.landmarks])

    def value(self, x: Array) -> float:
        eta = self._scores(x)
        scores = self._with_reference(eta)
        scores -= scores[self._labels, np.arange(eta.shape[1])]
        largest = scores.max(axis=0)
        loss = (largest + np.log(np.exp(scores - largest).sum(axis=0))).sum()
        return float(loss + self.theta / 2 * x @ eta[:, self.landmarks].ravel())

    def gradient(self, x: Array) -> Array:
        eta = self._scores(x)
        return self._pull_back(self._chances(eta)[self._free] - self._targets, eta)

    def hvp(self, x: Array, v: Array) -> Array:
        p, u = self._chances(self._scores(x))[self._free], self._push(v, self.sketch)
        return self._pull_back(p * (u - (p * u).sum(axis=0)), u)

    def probabilities(self, x: ArrayLike, features: ArrayLike) -> Array:
        """The chance of each class, for new samples.

        Parameters
        ----------
        x : array_like
            The coefficients, such as ``minimiser``.
        features : array_like, shape (k, d)
            A row for each sample.

        Returns
        -------
        ndarray, shape (k, q)
            A column for each of ``classes``.

        Examples
        --------
        >>> import restartlab as rl
        >>> rl.KernelLogistic([[0], [1]], [0, 1]).probabilities([0, 0], [[0.3]]).tolist()
        [[0.5, 0.5]]
        """
        samples, coefficients = _samples(features), real_array("x", x)
        if samples.shape[1] != (width := self._centres.shape[1]):
            raise ValueError(f"features has shape {samples.shape}: give rows of {width} numbers")
        blocks = np.split(samples, range(_BLOCK, len(samples), _BLOCK))
        scores = np.hstack([self._push(coefficients, self._kernel(block)) for block in blocks])
        return self._chances(scores).T

    def predict(self, x: ArrayLike, features: ArrayLike) -> NDArray[Any]:
        """The likeliest class of each new sample.

        Parameters
        ----------
        x : array_like
            The coefficients, such as ``minimiser``.
        features : array_like, shape (k, d)
            A row for each sample.

        Returns
        -------
        ndarray, shape (k,)
            Entries of ``classes``.

        Examples
        --------
        >>> import restartlab as rl
        >>> rl.KernelLogistic([[0], [1]], ["no", "yes"]).predict([-1, 1], [[0.9]]).tolist()
        ['yes']
        """
        return np.asarray(self.classes[self.probabilities(x, features).argmax(axis=1)])

    def _encode(self, labels: ArrayLike, count: int) -> tuple[NDArray[Any], NDArray[np.intp]]:
        given = np.asarray(labels)
        if given.shape not in ((count,), (count, 1)):
            raise ValueError(f"labels has shape {given.shape}: give {count}, one for each sample")
        try:
            classes, codes = np.unique(given.ravel(), return_inverse=True)
        except TypeError:
            raise ValueError(
                "labels has gaps or mixed types: give all numbers or all text"
            ) from None
        if classes.dtype.kind == "f" and (real_array("labels", given) % 1).any():
            raise ValueError("labels has fractions: give classes, as whole numbers or text")
        if len(classes) < 2:
            raise ValueError(f"labels has the one class {classes[0]}: give at least two")
        return classes, codes

    def _kernel(self, samples: Array) -> Array:
        kernel: Array = np.asarray(cdist(samples, self._centres, "sqeuclidean"), dtype=float)
        # exp(−750) is 0 already; the cut keeps the division by a tiny σ² in range.
        np.minimum(kernel, 1500 * self.sigma**2, out=kernel)
        kernel /= -2 * self.sigma**2
        return np.exp(kernel, out=kernel)

    def _scores(self, x: Array) -> Array:
        """(KGᵀX)ᵀ. The last is kept, since φ and ∇φ are asked for at the same points."""
        point, eta = self._last
        if not np.array_equal(point, x):
            eta = self._push(x, self.sketch)
            self._last = np.array(x), eta
        return eta

    def _push(self, x: Array, kernel: Array) -> Array:
        if np.shape(x) != (self.n,):
            raise ValueError(f"x has shape {np.shape(x)}: give a vector of {self.n} coefficients")
        return _product(np.reshape(x, (len(self._free), -1)), kernel.T)

    def _pull_back(self, residuals: Array, eta: Array) -> Array:
        return (_product(residuals, self.sketch) + self.theta * eta[:, self.landmarks]).ravel()

    def _with_reference(self, eta: Array) -> Array:
        scores = np.zeros((len(self.classes), eta.shape[1]))
        scores[self._free] = eta
        return scores

    def _chances(self, eta: Array) -> Array:
        return np.asarray(softmax(self._with_reference(eta), axis=0))

    def _newton_step(self) -> NewtonStep:
        # GKGᵀ is close to singular. In a basis that makes it the identity, ∇²φ is at least θ.
        spectrum, basis = np.linalg.eigh(self.sketch[self.landmarks])
        kept = spectrum > 1e-14 * spectrum[-1]  # Below some 50 roundings an eigenvalue is noise.
        basis = basis[:, kept] / np.sqrt(spectrum[kept])
        whitened = self.sketch @ basis

        def step(x: Array, gradient: Array) -> Array:
            hessian = _loss_hessian(whitened, self._chances(self._scores(x))[self._free])
            hessian[np.diag_indices_from(hessian)] += max(self.theta, 1e-14 * len(whitened))
            slope = gradient.reshape(-1, len(basis)) @ basis
            solved = cho_solve(cho_factor(hessian, overwrite_a=True), slope.ravel())
            return np.asarray(solved.reshape(slope.shape) @ basis.T).ravel()

        return step


class KernelLogistic(KernelMultinomial):
    """φ(x) = −Σ_i ln p(b_i | a_i) + (θ/2) xᵀ GKGᵀ x, for labels of two classes.

    The second of the sorted ``classes`` (1, of 0 and 1) has the probability sigmoid(KGᵀx).

    Parameters
    ----------
    features, labels, sigma, theta, landmarks, seed
        As for ``KernelMultinomial``.

    Examples
    --------
    >>> import restartlab as rl
    >>> phi = rl.KernelLogistic([[0], [1]], [0, 1], theta=0.1)
    >>> phi.predict(rl.igahd(phi, [0, 0]).x, [[0.2], [0.8]]).tolist()
    [0, 1]
    """

    _reference = 0

    def _encode(self, labels: ArrayLike, count: int) -> tuple[NDArray[Any], NDArray[np.intp]]:
        classes, codes = super()._encode(labels, count)
        if len(classes) > 2:
            raise ValueError(f"labels has {len(classes)} classes: give 2, or use KernelMultinomial")
        return classes, codes


def _samples(features: ArrayLike) -> Array:
    samples = real_array("features", features)
    if samples.ndim != 2:
        raise ValueError(
            f"features has shape {samples.shape}: give a matrix, a row for each sample"
        )
    return samples


def _landmarks(given: int | ArrayLike | None, n: int, seed: Seed) -> NDArray[np.intp]:
    most = min(n, MAX_DENSE, MAX_ENTRIES // n)
    if given is None or np.ndim(given) == 0:
        m = whole("landmarks", min(most, DEFAULT_LANDMARKS) if given is None else given, most)
        return np.sort(generator(seed).choice(n, m, replace=False))
    rows = np.asarray(given)
    are_rows = rows.ndim == 1 and rows.dtype.kind in "iu" and ((rows >= 0) & (rows < n)).all()
    if not are_rows or not 1 <= len(np.unique(rows)) == len(rows) <= most:
        raise ValueError(
            f"landmarks is out of range: give 1 to {most} different row indices, from 0 to {n - 1}"
        )
    return rows.astype(np.intp)


def _product(rows: Array, matrix: Array) -> Array:
    """rows @ matrix. For up to three rows, BLAS is faster with one row at a time."""
    return rows @ matrix if len(rows) > 3 else np.array([row @ matrix for row in rows])


def _top_eigenvalue(symmetric: Array) -> float:
    return float(np.linalg.eigvalsh(symmetric)[-1])


def _loss_hessian(features: Array, p: Array) -> Array:
    """The upper triangle of Σ_i (diag p_i − p_i p_iᵀ) ⊗ f_i f_iᵀ, over the rows f_i."""
    m = features.shape[1]
    hessian = np.zeros((len(p) * m, len(p) * m), order="F")
    for j, k in combinations_with_replacement(range(len(p)), 2):
        sign, weights = (1, p[j] * (1 - p[j])) if j == k else (-1, p[j] * p[k])
        for i in range(0, len(features), _BLOCK):
            block = features[i : i + _BLOCK] * np.sqrt(weights[i : i + _BLOCK, None])
            hessian[j * m : (j + 1) * m, k * m : (k + 1) * m] += sign * (block.T @ block)
    return hessian
