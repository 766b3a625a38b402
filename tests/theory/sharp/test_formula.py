"""The theorem on the least restart time against trajectories, and its closed form."""

import numpy as np
import pytest
import sympy as sp

import restartlab as rl
from theory.sharp import formula, riccati
from theory.sharp.riccati import b, c, h, q, r, rho, w, w_dot
from theory.symbols import PARAMETERS, L, alpha, beta, mu, t


def test_the_slope_of_r_is_bounded_for_any_hessian_and_the_bound_is_reached():
    rng = np.random.default_rng(0)
    bound = sp.lambdify([r, h], riccati.least_slope().subs({alpha: 3, beta: 2, L: 5, mu: 1, t: 1}))

    def excess(A, v, g):
        """r' by a complex step along the flow, less its bound."""
        v1, g1 = v + 1e-30j * (-3 * v - 2 * A @ v - g), g + 1e-30j * A @ v
        return (-(g1 @ v1) / (v1 @ v1)).imag * 1e30 - bound(-(g @ v) / (v @ v), v @ A @ v / (v @ v))

    for _ in range(200):
        v, g = rng.normal(size=(2, 3))
        assert excess(np.diag(rng.uniform(1, 5, 3)), v, g) > 0
        A = np.diag([1.0, 5, 5])
        assert excess(A, v, rng.normal() * v - A @ v) == pytest.approx(0, abs=1e-10)


@pytest.mark.parametrize(("damping", "least"), [(0, 1), (0.05, 9), (1, 9)])
@pytest.mark.parametrize("lam", [0, 0.5])
def test_the_mode_of_L_attains_it_without_damping_or_spread(damping, least, lam):
    rule = {"alpha": 3, "beta": damping, "lam": lam}
    T = rl.simulate([9.0], [1.0], **rule, restarts=1).durations[0]
    assert T == pytest.approx(float(rl.bounds(**rule, L=9, mu=least).sharp.T_lower), rel=1e-9)


@pytest.mark.parametrize("values", [(3, 1, "1/6", 100, 1), ("7/2", 3, "1/2", 2, 1)])
def test_the_derived_kummer_function_meets_the_line_at_T_lower(values):
    point = dict(zip(PARAMETERS.values(), map(sp.Rational, values), strict=True))
    band = {q: 1, b: beta * mu, c: mu, rho: 0}
    solution = formula.regular_solution().subs(formula.d, sp.sqrt(b**2 - 4 * c))
    R = riccati.R_OF_W.xreplace({w_dot: solution.diff(t), w: solution})
    T = formula.T_lower().expression.subs(point).evalf(40)
    assert abs((R / riccati.line()).subs(band).subs(point).subs(t, T).evalf(40) - 1) < 1e-35
