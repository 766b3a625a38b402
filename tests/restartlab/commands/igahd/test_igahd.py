"""Algorithm 1, against the paper's Table 2, a transcription of its listing, and SciPy's ways."""

import math
import tracemalloc

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy.optimize import (
    Bounds,
    LinearConstraint,
    OptimizeResult,
    OptimizeWarning,
    minimize,
    rosen as rosenbrock,
    rosen_der as rosenbrock_gradient,
)

import restartlab as rl
from tests.restartlab.commands.igahd.shared import ONES, A, counted, gradient, phi, solve

RULES = ["speed", "function", "gradient", "none"]


def rate(**options):
    values = solve(maxiter=1000, gtol=0, history=True, **options).history
    return -np.polyfit(np.arange(1001), np.log(values), 1)[0]


def transcription(steps, rule, lam, beta, as_printed, k_min, warm_start, alpha=3, h=0.1):
    x = before = ONES
    j, iterates = 1, [x]
    for _ in range(steps):
        y = x + (1 - alpha / (j + alpha)) * (x - before) - beta * h * (A * x - A * before)
        new = y - h**2 * A * y
        fires = {
            "speed": sum((new - x) ** 2) < (1 - 2 * alpha * lam / j) * sum((x - before) ** 2),
            "function": phi(new) > phi(x),
            "gradient": (y - new) @ (new - x) > 0,
            "none": False,
        }["function" if warm_start else rule]
        if fires and j >= k_min:
            j, warm_start, before, x = 1, False, x, new if as_printed else x
        else:
            j, before, x = j + 1, x, new
        iterates.append(x)
    return iterates


@pytest.mark.parametrize(("lam", "B"), [(0, 0.06711), (1 / 12, 0.07746), (1 / 6, 0.08911)])
def test_default_restart_gives_table_2(lam, B):
    assert rate(lam=lam) == pytest.approx(B, rel=0.005)


def test_printed_listing_restarts_at_every_step_when_lambda_is_zero():
    result = solve(lam=0, as_printed=True, maxiter=300, gtol=0, history=True)
    assert_array_equal(result.restart_steps, np.arange(2, 301))
    assert rate(lam=0, as_printed=True) < 0.06711 / 2


@pytest.mark.parametrize("rule", RULES)
@pytest.mark.parametrize(
    ("lam", "beta", "as_printed", "k_min", "warm_start"),
    [
        (1 / 6, 0.1, False, 1, False),
        (1 / 12, 0.05, True, 1, False),
        (1, 0, False, 1, False),
        (0, 0.1, False, 45, False),
        (1 / 6, 0.1, False, 1, True),
    ],
)
def test_iterates_follow_the_listing(rule, lam, beta, as_printed, k_min, warm_start):
    options = {"lam": lam, "beta": beta, "as_printed": as_printed, "k_min": k_min}
    options |= {"rule": rule, "warm_start": warm_start}
    result = solve(maxiter=120, gtol=0, return_all=True, **options)
    assert_allclose(result.allvecs, transcription(120, **options), rtol=1e-8, atol=1e-15)


def test_parameters_may_be_expressions_and_default_to_the_papers():
    spelled = solve(alpha=3, lam="1/(2*alpha)", beta="1/sqrt(L)", h="1/sqrt(L)", maxiter=50)
    assert_allclose(solve(maxiter=50).x, spelled.x, atol=1e-14)


@pytest.mark.parametrize("rule", RULES)
@pytest.mark.parametrize("L", [100, None])
@pytest.mark.parametrize(("beta", "per_step"), [(None, 2), (0, 1)])
def test_counts_are_true_and_within_budget(rule, L, beta, per_step):
    f, g = counted(phi), counted(gradient)
    result = rl.igahd(f, ONES, jac=g, L=L, beta=beta, rule=rule, gtol=1e-7)
    assert isinstance(result, OptimizeResult)
    assert (result.success, result.status) == (True, 0)
    assert (result.nfev, result.njev) == (f.calls, g.calls)
    assert result.njev <= per_step * result.nit + 1
    assert result.fun == phi(result.x)
    assert_array_equal(result.jac, gradient(result.x))
    assert abs(result.jac).max() <= 1e-7


@pytest.mark.parametrize(("beta", "per_step"), [(None, 2), (0, 1)])
def test_jac_true_alone_and_through_scipy(beta, per_step):
    f, g = (counted(lambda x: (phi(x), gradient(x))) for _ in range(2))
    alone = rl.igahd(f, ONES, jac=True, L=100, beta=beta)
    through = minimize(g, ONES, jac=True, method=rl.igahd, options={"L": 100, "beta": beta})
    assert f.calls == alone.nfev == alone.njev == g.calls == through.nfev == through.njev
    assert f.calls <= per_step * alone.nit + 1
    assert_array_equal(through.x, solve(beta=beta).x)


@pytest.mark.parametrize(
    "given",
    [
        {"options": {"maxiter": None}},
        {"options": {"maxiter": math.inf}},
        {"options": {"maxiter": 1e100}},
        {"options": {"maxiter": np.float32(5000)}},
        {"bounds": [(None, None), (-np.inf, None), (None, np.inf)]},
        {"bounds": np.array([[-np.inf, np.inf]] * 3)},
        {"bounds": Bounds()},
        {"constraints": {}},
        {"constraints": [LinearConstraint(ONES)]},
    ],
)
def test_what_restricts_nothing_is_accepted(given):
    result = minimize(phi, ONES, jac=gradient, method=rl.igahd, **given)
    assert result.success
    assert_array_equal(result.x, rl.igahd(phi, ONES, jac=gradient).x)


def test_complex_numbers_are_refused_unless_they_are_real():
    with pytest.raises(ValueError, match="gradient is complex"):
        rl.igahd(phi, ONES, jac=lambda x: 1j * gradient(x))
    with pytest.raises(ValueError, match="gradient is complex"):
        rl.igahd(lambda x: (phi(x), [1j, 0, 0]), ONES, jac=True)
    with pytest.raises(ValueError, match="complex128 that is not one real number"):
        rl.igahd(lambda x: phi(x) + 1j, ONES, jac=gradient)
    with pytest.raises(ValueError, match="returned float64 at a complex x"):
        rl.igahd(lambda x: abs(x) @ abs(x), ONES, jac="cs")
    result = rl.igahd(lambda x: phi(x) + 0j, ONES, jac=lambda x: gradient(x) + 0j, L=100)
    assert_array_equal(result.x, solve().x)


@pytest.mark.parametrize("jac", [None, "3-point", "cs", True])
def test_a_function_that_overwrites_its_argument_gives_the_same_run(jac):
    value, buffer = np.zeros((), dtype=complex), np.empty(3)

    def careful(x):
        return (phi(x), gradient(x)) if jac is True else phi(x)

    def careless(x):
        value[()], buffer[:] = phi(x), gradient(x).real
        x *= 7
        return (value, buffer) if jac is True else value

    runs = [rl.igahd(f, ONES, jac=jac, maxiter=30).x for f in (careful, careless)]
    assert_array_equal(*runs)
    assert phi(runs[0]) < 1


def test_args_and_tol():
    def run(**more):
        f, g = (lambda x, c: phi(x - c)), (lambda x, c: gradient(x - c))
        return minimize(f, ONES, args=5.0, jac=g, method=rl.igahd, **more)

    assert_allclose(run(tol=1e-11).x, 5, rtol=0, atol=1e-11)
    assert 1e-3 < abs(run(tol=1e-11, options={"gtol": 0.1}).jac).max() <= 0.1


def test_both_callback_forms_see_every_step():
    points, results = [], []
    old = rl.igahd(phi, ONES, jac=gradient, L=100, beta=0, callback=points.append)
    new = minimize(
        phi,
        ONES,
        jac=gradient,
        method=rl.igahd,
        callback=lambda intermediate_result: results.append(intermediate_result),
    )
    assert (len(points), len(results)) == (old.nit, new.nit)
    assert_array_equal(points[-1], old.x)
    assert [r.fun for r in results] == [phi(r.x) for r in results]


def test_callback_can_stop_the_run():
    def stop(intermediate_result):
        if intermediate_result.nit == 7:
            raise StopIteration

    result = rl.igahd(phi, ONES, jac=gradient, L=100, callback=stop)
    assert (result.status, result.success, result.nit) == (99, False, 7)
    assert_array_equal(result.x, solve(maxiter=7).x)


def test_users_functions_may_overwrite_and_reuse_arrays():
    buffer, x0 = np.empty(3), ONES.copy()

    def careless(x):
        np.multiply(A, x, out=buffer)
        x.fill(np.nan)
        return buffer

    result = rl.igahd(phi, x0, jac=careless, L=100, callback=lambda x: x.fill(0))
    assert_array_equal(result.x, solve().x)
    assert_array_equal(x0, ONES)


def test_memory_does_not_grow_with_the_steps():
    objective, x0 = rl.Quadratic(np.geomspace(1e-6, 1, 20_000)), np.ones(20_000)
    rl.igahd(objective, x0, maxiter=1)
    tracemalloc.start()
    assert rl.igahd(objective, x0, maxiter=300, gtol=0).nit == 300
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 20 * x0.nbytes


@pytest.mark.parametrize("scale", [1e-100, 1e-6, 1, 1e100])
def test_backtracking_finds_the_scale(scale):
    f, g = (lambda x: scale * phi(x)), (lambda x: scale * gradient(x))
    result = rl.igahd(f, ONES, jac=g, gtol=1e-9 * scale)
    assert result.success
    assert 0.5 <= result.h**2 * 100 * scale <= 2


@pytest.mark.parametrize("offset", [0, 1e6, sum(A) * 9 / 2])
def test_backtracking_survives_rounding_in_the_value(offset):
    f, g = (lambda x: phi(x) - 3 * A @ x + offset), (lambda x: A * (x - 3))
    assert rl.igahd(f, ONES, jac=g, gtol=1e-11).success


def test_backtracking_solves_rosenbrock():
    result = minimize(rosenbrock, [-1.2, 1], jac=rosenbrock_gradient, method=rl.igahd, tol=1e-8)
    assert_allclose(result.x, 1, atol=1e-7)


def test_backtracking_steps_back_into_the_domain():
    result = rl.igahd(lambda x: 100 * x - np.log(x), 0.05, jac=lambda x: 100 - 1 / x, beta=0)
    assert result.fun < 5 - math.log(0.05)


@pytest.mark.parametrize("rule", RULES)
@pytest.mark.parametrize("options", [{"L": 10}, {"L": 10, "beta": 0}, {"L": 30, "maxiter": 12}])
def test_divergence_returns_the_best_point(rule, options):
    # The stiff coordinate starts so small that φ falls for a while before it blows up.
    x0, seen = np.array([1, 1, 1e-3]), []

    def watched(x):
        seen.append(phi(x))
        return seen[-1]

    result = rl.igahd(watched, x0, jac=gradient, rule=rule, **options)
    assert (result.status, result.success) == (4, False)
    assert "Diverged" in result.message
    assert result.fun == phi(result.x) == min(seen) < phi(x0) < max(seen)


@pytest.mark.parametrize("L", [None, 1])
def test_an_unbounded_function_diverges(L):
    assert rl.igahd(lambda x: -x @ x, ONES, jac=lambda x: -2 * x, L=L).status == 4


def test_overflow_in_the_users_function_is_divergence():
    result = rl.igahd(lambda x: math.cosh(x[0]), [5], jac=lambda x: math.sinh(x[0]), L=0.01)
    assert (result.status, result.x[0]) == (4, 5)


@pytest.mark.parametrize("spoilt", ["fun", "jac"])
def test_nan_returns_the_best_point(spoilt):
    sound = {"fun": phi, "jac": gradient}
    calls = sound | {spoilt: lambda x: sound[spoilt](x) * (np.nan if x[0] < 0.5 else 1)}
    result = rl.igahd(x0=ONES, L=100, **calls)
    assert (result.status, result.success) == (3, False)
    assert result.fun == min(phi(x) for x in solve(return_all=True).allvecs if x[0] >= 0.5)


def test_other_endings():
    assert (solve(maxiter=1e1).status, solve(maxiter=1e1).nit) == (1, 10)
    at_minimiser = rl.igahd(phi, np.zeros(3), jac=gradient, gtol=0)
    assert (at_minimiser.success, at_minimiser.nit) == (True, 0)
    assert solve(L=1e30).status == 2
    assert not rl.igahd(phi, ONES, jac=lambda x: -gradient(x), maxiter=200).success


def test_an_objective_brings_its_gradient_and_L():
    assert_array_equal(rl.igahd(rl.example1(), ONES).x, solve().x)
    with pytest.raises(ValueError, match="x0 has 2 entries"):
        rl.igahd(rl.example1(), [1, 1])


@pytest.mark.parametrize(
    "given",
    [
        {"bounds": [(0, 1)] * 3},
        {"bounds": Bounds(0, 1)},
        {"bounds": [(None, None), (0, None), (None, None)]},
        {"bounds": [(np.inf, np.inf)] * 3},
        {"constraints": {"type": "eq", "fun": sum}},
        {"constraints": [LinearConstraint(ONES, 0, 1)]},
    ],
)
def test_bounds_and_constraints_are_refused(given):
    with pytest.raises(ValueError, match="unconstrained"):
        minimize(phi, ONES, jac=gradient, method=rl.igahd, **given)


@pytest.mark.parametrize(
    ("name", "value"),
    [
        *[("L", 0), ("L", math.nan), ("h", -1), ("alpha", 0), ("beta", -1), ("lam", 1.5)],
        *[("rule", "fast"), ("k_min", -1), ("maxiter", 2.5), ("gtol", -1), ("tol", math.nan)],
        *[("jac", "exact"), ("callback", 3)],
    ],
)
def test_bad_options_are_named(name, value):
    with pytest.raises(ValueError, match=f"^{name}={value!r}"):
        rl.igahd(phi, ONES, **{"jac": gradient, name: value})


def test_bad_functions_are_named():
    with pytest.raises(ValueError, match="gradient has 2 entries"):
        rl.igahd(phi, ONES, jac=lambda x: x[:2])
    with pytest.raises(ValueError, match="give jac=True"):
        rl.igahd(lambda x: (phi(x), gradient(x)), ONES)
    with pytest.raises(ValueError, match="no pair"):
        rl.igahd(phi, ONES, jac=True)


def test_unknown_options_warn_as_in_scipy():
    with pytest.warns(OptimizeWarning, match="lamda"):
        solve(lamda=0.1)
