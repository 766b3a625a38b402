import numpy as np
import pytest
from scipy.optimize import minimize

from numerics.objectives.interpolant import Interpolant

MU, L = 2.0, 30.0


def smooth(x):
    """Σ 3x²/2 + 20 ln cosh x, whose curvature lies in [3, 23], and its gradient."""
    return (1.5 * x**2 + 20 * np.log(np.cosh(x))).sum(axis=-1), 3 * x + 20 * np.tanh(x)


@pytest.fixture(params=[1, 2, 5])
def data(request):
    rng = np.random.default_rng(request.param)
    points = rng.normal(size=(25, request.param)) * np.geomspace(3, 1e-3, 25)[:, None]
    values, gradients = smooth(points)
    return rng, points, Interpolant(points, gradients, values, MU, L)


def test_it_has_the_given_values_and_gradients_and_its_minimum_at_0(data):
    _, points, phi = data
    values, gradients = smooth(points)
    assert phi.values(points) == pytest.approx(values, rel=1e-9)
    assert phi.gradients(points) == pytest.approx(gradients, rel=1e-9)
    assert phi.value(phi.minimiser) == phi.minimum == 0
    assert not phi.gradient(phi.minimiser).any()


def test_between_the_points_it_is_in_the_class_and_above_the_function_they_came_from(data):
    rng, _, phi = data
    x = rng.normal(size=(150, phi.n)) * np.geomspace(10, 1e-4, 150)[:, None]
    f, g = phi.values(x), phi.gradients(x)
    dx, dg = x[:, None] - x, g[:, None] - g
    least = (dg**2).sum(-1) / L + MU * (dx**2).sum(-1) - 2 * MU / L * (dx * dg).sum(-1)
    slack = f[:, None] - f - (g * dx).sum(-1) - least / (2 * (1 - MU / L))
    assert (slack >= -1e-9 * (f[:, None] + f)).all()
    assert (f >= smooth(x)[0] * (1 - 1e-7)).all()


def test_its_value_is_that_of_a_general_solver_for_the_convex_hull():
    rng = np.random.default_rng(0)
    points = np.vstack([rng.normal(size=(6, 2)), [0, 0]])
    values, gradients = smooth(points)
    phi = Interpolant(points[:-1], gradients[:-1], values[:-1], MU, L)

    def combination(weights, x):
        """Each parabola less μ|x|²/2 is taken at its own point, and all there have one slope."""
        slopes = gradients - MU * points
        slope = (L - MU) * (x - weights @ points) + weights @ slopes
        moves = (slope - slopes) / (L - MU)
        own = values - MU * (points**2).sum(1) / 2 + ((slopes + slope) * moves).sum(1) / 2
        return weights @ own + MU * x @ x / 2

    for x in rng.normal(size=(5, 2)):
        simplex = {
            "bounds": [(0, 1)] * 7,
            "constraints": {"type": "eq", "fun": lambda a: sum(a) - 1},
        }
        best = minimize(combination, np.full(7, 1 / 7), (x,), "SLSQP", tol=1e-12, **simplex)
        assert phi.value(x) == pytest.approx(best.fun, rel=1e-7)
