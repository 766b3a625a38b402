"""``rl.igahd`` without a gradient, also where the values are coarse."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.optimize import (
    minimize,
)

import restartlab as rl
from tests.restartlab.commands.igahd.shared import ONES, counted, gradient, phi


def test_without_a_gradient_it_takes_differences():
    f = counted(phi)
    result = minimize(f, ONES, method=rl.igahd)
    assert result.success
    assert result.nfev == f.calls
    assert_allclose(result.x, 0, atol=2e-5)


COARSE = {
    "float32": lambda x: np.float32(phi(x) + 1),
    "float32 in disguise": lambda x: float(np.float32(phi(x) + 1)),
    "float16": lambda x: np.float16(phi(x)),
    "offset": lambda x: phi(x) + 1e10,
    "huge offset": lambda x: phi(x) + 1e18,
    "cancelled offset": lambda x: phi(x) + 1e10 - 1e10,
    "rounded": lambda x: round(phi(x), 3),
    "whole": lambda x: int(phi(x)),
}


@pytest.mark.parametrize("jac", [None, "3-point"])
@pytest.mark.parametrize("L", [100, None])
@pytest.mark.parametrize("name", COARSE)
def test_coarse_values_give_the_minimiser_or_the_cause(name, L, jac):
    result = rl.igahd(COARSE[name], ONES, jac=jac, L=L, maxiter=1000)
    if result.success:
        assert abs(gradient(result.x)).max() <= 2e-5
    else:
        assert "loss of precision" in result.message


@pytest.mark.parametrize("name", ["float32", "float32 in disguise", "offset"])
def test_coarse_values_still_lead_near_the_minimiser(name):
    assert abs(rl.igahd(COARSE[name], ONES).x).max() < 0.01


def test_the_bias_of_forward_differences_is_no_success():
    # They vanish at x = −7.5e-9, where the gradient is 0.75.
    result = rl.igahd(lambda x: 1e8 * x[0] ** 2 / 2, [1], L=1e8)
    assert result.success
    assert abs(1e8 * result.x[0]) <= 2e-5


def test_an_unused_variable_and_a_start_at_the_minimiser_converge():
    assert rl.igahd(lambda x: (x[0] - 2) ** 2 + 5, [0, 7]).x == pytest.approx([2, 7], abs=1e-5)
    result = rl.igahd(lambda x: phi(x) + 5, np.zeros(3))
    assert (result.success, result.nit) == (True, 0)


def test_a_flat_minimum_is_not_taken_for_rounding():
    result = rl.igahd(lambda x: np.sum(np.maximum(abs(x) - 0.5, 0) ** 2), [3, 0.1])
    assert (result.success, result.fun) == (True, pytest.approx(0, abs=1e-10))


@pytest.mark.parametrize("jac", ["2-point", "3-point", "cs", False, np.False_])
def test_scipys_names_for_differences(jac):
    f = counted(lambda x: phi(x - 3) + 1)
    result = rl.igahd(f, ONES, jac=jac)
    assert (result.success, result.nfev) == (True, f.calls)
    assert_allclose(result.x, 3, rtol=0, atol=2e-5)
