import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import sparse

from numerics.objectives import definite
from numerics.objectives.objective import Function
from numerics.objectives.quadratic import Quadratic

N = 1200


def path_laplacian(shift):
    """Its eigenvalues are shift + 2 − 2 cos(kπ/N), for k = 0, …, N − 1."""
    diagonal = np.r_[1, np.full(N - 2, 2.0), 1] + shift
    return sparse.diags_array([-np.ones(N - 1), diagonal, -np.ones(N - 1)], offsets=[-1, 0, 1])


@pytest.fixture(params=["factored", "iterated"])
def _either_solver(request, monkeypatch):
    if request.param == "iterated":
        monkeypatch.setattr(definite, "MAX_ELIMINATION", 0)


@pytest.mark.parametrize("form", [np.array, sparse.csr_array, sparse.coo_matrix])
def test_a_small_matrix(form):
    phi = Quadratic(form([[2, 1], [1, 2]]), [-3, 0])
    assert_allclose([phi.mu, phi.L, phi.minimum, *phi.minimiser], [1, 3, -3, 2, -1])
    assert phi.value(np.ones(2)) == 0
    assert_allclose(phi.gradient(np.ones(2)), [0, 3])


@pytest.mark.parametrize(
    ("A", "fault"),
    [
        ([[2, 1], [0, 2]], "unsymmetric"),
        ([[1, 1], [1, 1]], "singular"),
        ([[1, 2], [2, 1]], "indefinite"),
        ([[1, 2], [2]], "ragged"),
        ([[1, 2, 3], [4, 5, 6]], "square"),
        ([1, np.nan], "finite"),
        ([1, 1j], "real"),
    ],
)
def test_a_bad_matrix_is_refused_by_name(A, fault):
    with pytest.raises(ValueError, match=fault):
        Quadratic(A)


@pytest.mark.usefixtures("_either_solver")
def test_the_minimiser_of_a_large_sparse_matrix():
    root = path_laplacian(0.3)
    A, x = root @ root, np.sin(np.arange(N))
    phi = Quadratic(A, -(A @ x))
    assert phi.eigenvalues is None
    assert_allclose(phi.minimiser, x, atol=1e-11)


@pytest.mark.usefixtures("_either_solver")
@pytest.mark.parametrize(("shift", "fault"), [(0, "singular"), (-1e-6, "indefinite")])
def test_a_large_sparse_matrix_must_be_definite(shift, fault):
    with pytest.raises(ValueError, match=fault):
        Quadratic(path_laplacian(shift))


def test_a_matrix_that_would_fill_in_is_not_factored():
    rows, columns = np.random.default_rng(0).integers(20_000, size=(2, 80_000))
    links = sparse.coo_array((np.ones(80_000), (rows, columns)), shape=(20_000, 20_000))
    tangled = links + links.T + sparse.eye_array(20_000)
    assert definite.elimination_cost(tangled) > definite.MAX_ELIMINATION
    assert definite.elimination_cost(path_laplacian(1)) <= 4 * N


@pytest.mark.parametrize("scale", [1, 1e-6, 1e6])
def test_the_hessian_by_differences_finds_its_own_step(scale):
    phi = Function(lambda x: -scale * np.cos(x / scale), lambda x: np.sin(x / scale))
    product = phi.hvp(np.array([scale]), np.array([1e200]))
    assert_allclose(product, np.cos(1) / scale * 1e200, rtol=1e-10)
