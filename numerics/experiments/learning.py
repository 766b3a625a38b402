"""Figure 6: kernel learning, on simulated data after Heng and Wang's code (QMME.jl)."""

from itertools import count
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.linalg import toeplitz
from scipy.special import expit, softmax

from numerics.arrays import Array
from numerics.experiments.discrete import Instance
from numerics.experiments.printed import EXTENDED, LAMBDAS, NO_RESTART, WARM_EXTENDED
from numerics.experiments.records import Experiment, Sampling, Subfigure, by_gap
from numerics.objectives.kernel import KernelLogistic, KernelMultinomial

SMALL, FULL = (2**11, 2**8), (2**14, 2**11)
"""Samples and landmarks."""
_DIMENSION = 50
"""That of the data's source."""
_RUNS = (NO_RESTART, *LAMBDAS, WARM_EXTENDED)
_EXPECTED = (NO_RESTART, EXTENDED), tuple(LAMBDAS), (EXTENDED, WARM_EXTENDED)
STEPS = 1000
"""Our choice, which shows the order of the curves within minutes."""
# The bandwidths of the data's source, then the one that the paper prints.
_CASES = (
    ("Logistic", KernelLogistic, 15),
    ("Multinomial", KernelMultinomial, 20),
    ("Logistic", KernelLogistic, 1),
    ("Multinomial", KernelMultinomial, 1),
)


class Samples(NamedTuple):
    features: Array
    labels: dict[type[KernelMultinomial], NDArray[np.int64]]


def draw_samples(n: int, rng: np.random.Generator) -> Samples:
    """n normal vectors with covariance 0.5^|i−j|, labelled at random by two nonlinear scores."""
    covariance = toeplitz(0.5 ** np.arange(_DIMENSION))
    a = rng.multivariate_normal(np.zeros(_DIMENSION), covariance, n, method="cholesky")
    a1, a2, a3, a4, a5 = a[:, :5].T
    S = (a[:, 5:] ** 2).sum(axis=1)
    eta1 = -4 + np.sin(a1) + a2 * a3 + a4**3 - abs(a5) + 0.1 * S
    eta2 = 4 + np.cos(a1) + a2 * a4 + a5**3 - abs(a3) - 0.1 * S
    chances = softmax(np.column_stack([eta1, eta2, np.zeros(n)]), axis=1)
    two, three = rng.binomial(1, expit(eta1)), rng.multinomial(1, chances).argmax(axis=1)
    return Samples(a, {KernelLogistic: two, KernelMultinomial: three})


def figure6(plan: Sampling) -> Experiment:
    n, m = FULL if plan.full else SMALL
    rng = plan.generator()
    samples, landmarks = draw_samples(n, rng), rng.choice(n, m, replace=False)
    steps = count(1)

    def tick() -> None:
        plan.report(next(steps) / (len(_CASES) * len(_RUNS) * STEPS))

    def panel(name: str, model: type[KernelMultinomial], sigma: float) -> Subfigure:
        labels = samples.labels[model]
        phi = model(samples.features, labels, sigma=sigma, theta=1e-4, landmarks=landmarks)
        instance = Instance(phi, np.zeros(phi.n), STEPS)
        curves = [instance.curve(label, tick=tick) for label in _RUNS]
        return Subfigure(f"{name}, σ = {sigma:g}, n = {n}, m = {m}", "k", curves)

    panels = [panel(*case) for case in _CASES]
    return Experiment(panels, [by_gap(each, *order) for each in panels for order in _EXPECTED])
