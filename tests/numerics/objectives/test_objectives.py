"""The objectives, against differences, mpmath, linear programming and scikit-learn."""

import tracemalloc

import mpmath
import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy.optimize import linprog, minimize
from sklearn.datasets import load_breast_cancer, load_wine
from sklearn.kernel_approximation import Nystroem
from sklearn.linear_model import LogisticRegression
from sklearn.metrics import log_loss
from sklearn.metrics.pairwise import rbf_kernel
from sklearn.preprocessing import scale

import restartlab as rl

RNG = np.random.default_rng(0)
FEATURES = RNG.standard_normal((60, 4))
OBJECTIVES = {
    "example": rl.example1(3),
    "quadratic": rl.random_quadratic(6, seed=1),
    "log-sum-exp": rl.LogSumExp(FEATURES, RNG.standard_normal(60), rho=0.7),
    "logistic": rl.KernelLogistic(FEATURES, np.arange(60) % 2, sigma=1, theta=0.3, landmarks=5),
    "three": rl.KernelMultinomial(FEATURES, np.arange(60) % 3, sigma=1, theta=0.3, landmarks=4),
    "six": rl.KernelMultinomial(FEATURES, np.arange(60) % 6, sigma=1, theta=0.3, landmarks=3),
}


@pytest.fixture(params=OBJECTIVES)
def phi(request):
    return OBJECTIVES[request.param]


def differences(function, x, h=1e-5):
    return np.array([function(x + e) - function(x - e) for e in h * np.eye(len(x))]) / (2 * h)


@pytest.mark.parametrize("size", [0, 1, 5])
def test_gradient_hessian_and_L(phi, size):
    x = size * np.random.default_rng(1).standard_normal(phi.n)
    assert_allclose(phi.gradient(x), differences(phi.value, x), atol=1e-7)
    hessian = np.array([phi.hvp(x, e) for e in np.eye(phi.n)])
    assert_allclose(hessian, differences(phi.gradient, x), atol=1e-7)
    assert np.linalg.norm(hessian, 2) <= phi.L * (1 + 1e-12)


def test_algorithm_reaches_the_minimiser(phi):
    result = rl.igahd(phi, np.ones(phi.n), lam=1, gtol=1e-11)
    assert_allclose(result.x, phi.minimiser, atol=1e-8)
    assert result.fun == pytest.approx(phi.minimum, abs=1e-12)


def test_objectives_work_in_simulate(phi):
    x0 = np.ones(phi.n)
    run = rl.simulate(phi, x0, alpha=3, beta=0.1, lam=1 / 6, restarts=1)
    gaps = [phi.value(x) - phi.minimum for x in (x0, run.position(run.durations[0]))]
    assert run.ratios[0] == pytest.approx(gaps[1] / gaps[0], rel=1e-7)
    assert run.ratios[0] < 1


def test_example_1():
    assert (rl.example1().value(np.array([1.0, 2, 3])), rl.example1().L) == (470.5, 100)


def test_random_quadratics_are_seeded():
    first, again, other = (rl.random_quadratic(30, seed=seed) for seed in (4, 4, 5))
    assert_array_equal(first.A, again.A)
    assert not np.allclose(first.A, other.A)
    assert 0 < first.mu < first.L <= 1


@pytest.mark.parametrize(("size", "rho"), [(1, 1), (1e4, 1), (1e300, 1), (1e200, 1e-150)])
def test_log_sum_exp_cannot_overflow(size, rho):
    phi, x = rl.LogSumExp(FEATURES, rho=rho), np.full(4, float(size))
    with mpmath.workdps(30):
        exact = rho * mpmath.log(sum(mpmath.exp(mpmath.mpf(z) / rho) for z in FEATURES @ x))
    assert phi.value(x) == pytest.approx(float(exact), rel=1e-14)
    assert np.isfinite([phi.gradient(x), phi.hvp(x, np.ones(4))]).all()


def test_log_sum_exp_L_is_attained():
    phi = rl.LogSumExp([[2.0], [-2.0]], rho=0.5)  # ρ ln(2 cosh(2x/ρ)), with φ''(0) = 4/ρ
    assert pytest.approx(8) == phi.L


@pytest.mark.parametrize("rho", [10, 0.01])
def test_log_sum_exp_has_a_minimum_when_zero_is_in_the_hull(rho):
    rng, seen = np.random.default_rng(2), set()
    for _ in range(12):
        A = rng.standard_normal((10, 5))
        in_hull = linprog(np.zeros(10), A_eq=[*A.T, np.ones(10)], b_eq=[0] * 5 + [1]).success
        assert (rl.LogSumExp(A, rng.standard_normal(10), rho).minimum is not None) == in_hull
        seen.add(in_hull)
    assert seen == {True, False}


def test_breast_cancer_against_scikit_learn():
    features, labels = load_breast_cancer(return_X_y=True)
    features, sigma, theta = scale(features), 4.0, 0.1
    sketch = Nystroem(gamma=1 / (2 * sigma**2), n_components=25, random_state=0).fit(features)
    mapped = sketch.transform(features)
    peer = LogisticRegression(C=1 / theta, fit_intercept=False, solver="newton-cholesky", tol=1e-13)
    chances = peer.fit(mapped, labels).predict_proba(mapped)
    least = log_loss(labels, chances, normalize=False) + theta / 2 * (peer.coef_**2).sum()

    landmarks = sketch.component_indices_
    phi = rl.KernelLogistic(features, labels, sigma=sigma, theta=theta, landmarks=landmarks)
    result = rl.igahd(phi, np.zeros(phi.n), lam=1, gtol=1e-8, maxiter=50_000)
    assert result.success
    assert [result.fun, phi.minimum] == pytest.approx([least, least], rel=1e-11)
    assert_allclose(phi.probabilities(result.x, features), chances, atol=1e-6)
    assert_array_equal(phi.predict(result.x, features), peer.predict(mapped))


def test_wine_against_bfgs_on_the_papers_formula():
    wine = load_wine()
    features, labels, theta = scale(wine.data), wine.target_names[wine.target], 0.1
    phi = rl.KernelMultinomial(features, labels, sigma=2.5, theta=theta, landmarks=15)
    result = rl.igahd(phi, np.zeros(phi.n), lam=1, gtol=1e-9)
    assert result.success

    # scikit-learn's own model has no reference class, so its penalty is a different one.
    K = rbf_kernel(features, features[phi.landmarks], gamma=1 / (2 * 2.5**2))
    indicator = np.eye(3)[wine.target]

    def chances(x):
        odds = np.exp(K @ np.column_stack([*x.reshape(2, -1), np.zeros(15)]))
        return odds / odds.sum(axis=1, keepdims=True)

    def objective(x):
        X = x.reshape(2, -1).T
        penalty = theta / 2 * np.trace(X.T @ K[phi.landmarks] @ X)
        return penalty - np.sum(indicator * np.log(chances(x)))

    peer = minimize(objective, np.zeros(30), method="BFGS", jac="cs", tol=1e-9)
    assert [result.fun, phi.minimum] == pytest.approx([peer.fun, peer.fun], rel=1e-11)
    assert_allclose(phi.probabilities(result.x, features), chances(peer.x), atol=1e-6)
    assert (phi.predict(result.x, features) == labels).mean() > 0.95


def test_kernel_models_survive_huge_scores_and_repeated_samples():
    phi = rl.KernelLogistic(np.tile(FEATURES, (2, 1)), np.arange(120) % 2, sigma=0.5, theta=1)
    x = np.full(phi.n, 1e6)
    assert np.isfinite([phi.value(x), *phi.gradient(x)]).all()
    assert abs(phi.gradient(phi.minimiser)).max() < 1e-9


def test_kernel_models_notice_a_point_changed_in_place():
    phi, x = OBJECTIVES["logistic"], np.ones(5)
    phi.value(x)
    x[:] = 0
    assert phi.value(x) == pytest.approx(60 * np.log(2))


def test_the_full_kernel_is_never_formed():
    n, rng = 5000, np.random.default_rng(3)
    features, labels = rng.standard_normal((n, 3)), rng.integers(3, size=n)
    tracemalloc.start()
    phi = rl.KernelMultinomial(features, labels, landmarks=20)
    phi.predict(phi.minimiser, features)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 8 * n**2 / 20


LABELS = np.arange(60) % 2


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: rl.example1(0), "rho=0"),
        (lambda: rl.random_quadratic(10**6), "n=1000000"),
        (lambda: rl.random_quadratic(3, seed=-1), "seed=-1"),
        (lambda: rl.LogSumExp([1, 2]), "give a matrix"),
        (lambda: rl.LogSumExp(FEATURES, np.ones(4)), "b has 4 entries: give 60"),
        (lambda: rl.KernelLogistic(FEATURES * np.nan, LABELS), r"features\[0, 0\]=nan"),
        (lambda: rl.KernelLogistic(FEATURES, LABELS[1:]), "labels has shape"),
        (lambda: rl.KernelLogistic(FEATURES, LABELS * 0), "one class"),
        (lambda: rl.KernelLogistic(FEATURES, np.arange(60) % 3), "use KernelMultinomial"),
        (lambda: rl.KernelMultinomial(FEATURES, FEATURES[:, 0]), "fractions"),
        (lambda: rl.KernelMultinomial(FEATURES, [np.nan, *LABELS[1:]]), r"labels\[0\]=nan"),
        (lambda: rl.KernelMultinomial(FEATURES, [None, *LABELS[1:]]), "gaps"),
        (lambda: rl.KernelLogistic(FEATURES, LABELS, sigma=0), "sigma=0"),
        (lambda: rl.KernelLogistic(FEATURES, LABELS, theta=-1), "theta=-1"),
        (lambda: rl.KernelLogistic(FEATURES, LABELS, landmarks=61), "landmarks=61"),
        (lambda: rl.KernelLogistic(FEATURES, LABELS, landmarks=[1, 1]), "different row indices"),
        (lambda: OBJECTIVES["logistic"].predict(np.ones(5), [[1, 2]]), "rows of 4"),
        (lambda: OBJECTIVES["logistic"].value(np.ones(4)), "5 coefficients"),
    ],
)
def test_bad_input_is_named(make, message):
    with pytest.raises(ValueError, match=message):
        make()
