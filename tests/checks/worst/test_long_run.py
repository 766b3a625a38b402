import math

import numpy as np
import pytest
import sympy as sp
from scipy.integrate import solve_ivp
from scipy.optimize import brentq
from scipy.special import j1, jv

from checks.worst.long_run import LEGS, general_long_run, quadratic_long_run
from checks.worst.mixtures import ROUGH
from checks.worst.quadratics import QuadraticSearch
from theory.setting import Setting


def long_runs(text, mu=1):
    setting = Setting(*map(sp.Rational, text.split()), sp.Rational(mu))
    quadratic = quadratic_long_run(QuadraticSearch(setting, ROUGH))
    return quadratic, general_long_run(setting, quadratic)


def rate_by_scipy(case):
    """Over all the legs, at β = 0, with nothing of ours but the function."""
    (alpha, _, lam, _, _), phi, n = case.doubles, case.objective, len(case.x0)

    def slope(t, y):
        return np.append(y[n:], -alpha / t * y[n:] - phi.gradient(y[:n]))

    def criterion(t, y):
        return t * slope(t, y)[n:] @ y[n:] / (y[n:] @ y[n:]) + lam * alpha

    criterion.terminal = True
    x, time = case.start, 0
    for _ in range(LEGS):
        y = np.append(x, -1e-6 * phi.gradient(x) / (alpha + 1))
        options = {"rtol": 1e-8, "atol": 1e-11 * abs(x).max(), "max_step": 0.02}
        run = solve_ivp(slope, (1e-6, 100), y, events=criterion, **options)
        x, time = run.y[:n, -1], time + run.t[-1]
    return math.log(phi.value(case.start) / phi.value(x)) / time


@pytest.mark.parametrize(("L", "mu"), [(10**4, 1), (10**9, 1), (4 * 10**4, 4)])
def test_a_repeated_spike_has_the_rate_of_the_limit_of_large_damping(L, mu):
    # A leg then lasts T = (1 + αλ)/(βL), and loses μT²/(α + 1) of the gap.
    _, found = long_runs(f"3 1 1/6 {L}", mu)
    assert (found.legs, found.quality) == (20, "refined")
    assert found.rate == pytest.approx(mu * 1.5 / L / 4, rel=1e-3)


def test_with_strong_damping_no_mixture_outlasts_the_slowest_mode():
    found, _ = long_runs("3 1 1/6 100")
    assert (found.case.eigenvalues, found.quality) == ((1,), "refined")


def test_with_a_large_delay_a_mixture_is_slower_than_any_single_mode():
    # At α = 3 the mode is 2J₁(t)/t, with the speed 2J₂(t)/t. So the criterion at λ = 3/4 has the
    # sign of J₁ − 3J₂/(4t).
    T = brentq(lambda t: j1(t) - 0.75 * jv(2, t) / t, 2, 3.8)
    single = -2 * math.log(2 * j1(T) / T) / T
    found, _ = long_runs("3 0 3/4 2")
    assert found.rate < 0.85 * single
    assert found.rate == pytest.approx(rate_by_scipy(found.case), rel=1e-4)


def test_without_damping_a_variable_for_each_leg_is_slower_than_any_quadratic():
    quadratic, found = long_runs("3 0 0 100")
    phi = found.case.objective
    assert 1 <= phi.mu < phi.L <= 100
    assert found.quality == "partial"
    assert 0.1365 < found.rate < 0.43 < 0.65 < quadratic.rate  # The first is that of one leg.
    assert found.rate == pytest.approx(rate_by_scipy(found.case), rel=1e-5)


def test_the_walls_do_not_depend_on_the_unit_of_time():
    (_, once), (_, scaled) = long_runs("3 0 1/6 10"), long_runs("3 0 1/6 90", mu=9)
    assert len(scaled.case.x0) == LEGS + 1
    assert scaled.rate == pytest.approx(3 * once.rate, rel=1e-6)
