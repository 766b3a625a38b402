"""Claims on the user's own function."""

import copy
import shlex

import numpy as np
import pytest

import restartlab as rl

# Its Hessian is diag(1, 2) + sech²(x1 − x2 − 1) [[1, −1], [−1, 1]], and its minimum is not 0.
FORMULA = "x1^2/2 + x2^2 + log(cosh(x1 - x2 - 1)) + 7"
QUARTIC = "x1^2/2 + x1^4"


@pytest.mark.slow
def test_true_claims_hold_from_drawn_starts():
    claims = ("paper", "gap(t) <= gap(0)", "ratio[k] < 1")
    result = rl.check(*claims, decreasing="F", objective=FORMULA, L=4, mu=1, examples=5, legs=3)
    assert not [c.name for c in result.claims if c.counterexample or c.unsettled]
    assert result["T_lower"].searched == {"given": 5}
    assert "5 examples of your function" in str(result)


def test_a_counterexample_is_true_and_replays(cli):
    first = cli("check --format json --L 4 --mu 1 --claim T>=2*tau3 --function", FORMULA)
    (claim,) = first.json["claims"]
    case = claim["counterexample"]
    assert (first.status, claim["confirmed"]) == (1, "confirmed by a second integrator")
    parameters = {name: case[name] for name in ("alpha", "beta", "lam")}
    T = rl.simulate(FORMULA, case["x0"], **parameters, restarts=1).durations[0]
    assert T < 2 * rl.bounds(**parameters, L=4, mu=1).paper.tau3
    again = cli("", *shlex.split(case["replay"])[1:], "--format=json")
    assert (again.status, again.json["claims"][0]["counterexample"]) == (1, case)


def test_curvature_outside_the_class_is_reported_and_refutes_nothing(cli):
    words = f"check --function {QUARTIC.replace(' ', '')} --mu 1 --x0 1 --claim T>100 --examples 3"
    assert cli(words, "--L", 13).status == 1
    outcome = cli(words, "--L", 12.99, "--format=json")
    (claim,) = outcome.json["claims"]
    assert (outcome.status, claim["outside"], claim["counterexample"]) == (3, 3, None)
    assert claim["curvature_outside"] == {"curvature": pytest.approx(13), "x": [1]}
    assert "leaves [μ, L] = [1, 12.99]" in cli(words, "--L", 12.99).out


@pytest.mark.slow
@pytest.mark.parametrize(
    ("formula", "x0", "L", "mu"),
    [
        (QUARTIC, [1], 13, 1.5),  # too flat at the minimiser only
        ("x1^2/2 + x2^2/2 + x2^4 + 2*x2^2", [1, 0], 2, 1),  # too steep across the way
        ("x1^2/2 + 0.01*sqrt(1e-12 + (x1 - 0.777)^2)", [1], 2, 1),  # a bump between samples
        ("x1^2/2 + 2*cos(x1 - 3)", [6], 3, 0.1),  # not convex
        ("x1^2/2 + 500*tanh((x1 - 0.3)/1e-6)", [1], 1, 1),  # a step that no gradient shows
        ("x1^2/2 - 0.001*tanh((x1 - 0.87)/1e-7)", [1], 5, 0.2),  # a small one, down
        ("x1^2/2 + x2^2 + tanh((x1 + x2 - 0.3)/1e-7)", [1, 1], 2, 1),
        ("x1^2/2 + 9*exp(-((x1 - 1)/1e-4)^8)", [1], 1, 1),  # a plateau under the start
        ("(x1^2 + x2^2)/2 + (x1^2 + x2^2)^0.9", [1, 1], 10, 1),  # unbounded at the minimiser
    ],
)
def test_each_way_to_leave_the_class_is_noticed(formula, x0, L, mu):
    claim = rl.check("T > 100", objective=formula, x0=x0, L=L, mu=mu, alpha=3, beta=0, lam=0)[0]
    assert (claim.verdict, claim.outside) == ("undecided", 1)


def test_a_step_in_the_values_is_located():
    phi = "x^2/2 + 500*tanh((x-0.3)/1e-6)"
    claim = rl.check("ratio <= Q", objective=phi, L=1, mu=1, alpha=3, beta=0, lam=0, x0=[1])[0]
    assert (claim.verdict, claim.outside) == ("undecided", 1)
    assert claim.to_dict()["curvature_outside"]["x"] == [pytest.approx(0.3, abs=1e-3)]


@pytest.mark.slow
@pytest.mark.parametrize(
    "formula",
    [
        "(x^2+y^2)/2 + (x^2+y^2)^1.5",
        "(x^2+y^2)/2 + sqrt(x^2+y^2)^3",
        "(x^2+y^2)/2 + abs(x)^2.5",
        "(x-2)^2/2 + ((x-2)^2)^1.5",
    ],
)
def test_a_hessian_whose_formula_is_undefined_at_the_minimiser_is_no_obstacle(formula):
    """Each is C², and has its curvature in [1, 7] within 1 of the minimiser."""
    assert rl.check("T >= tau3", objective=formula, L=10, mu=1, radius=1, examples=4)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("objective", "options"),
    [
        ("x^2 - 2000*x + 1e6", {"L": 2, "mu": 2}),
        ("x^2/2 + 1e5", {"L": 1, "mu": 1}),
        ("x^2/2 + log(cosh(100*x))", {"L": 10001, "mu": 1, "radius": "0.01"}),
        ("1e6*x^2 - 2e6*x*y + 1e6*y^2 + (x + y)^2/4", {"L": 4e6, "mu": 1, "x0": [1, 1]}),
    ],
)
def test_rounding_in_the_values_is_not_taken_for_a_step(objective, options):
    claim = rl.check("T >= tau3", objective=objective, **options, alpha=3, beta=0, examples=3)[0]
    assert (claim.verdict, claim.outside) == ("held", 0)


def test_a_ratio_that_theory_makes_zero_is_held_to_the_class_too():
    claim = rl.check("ratio > 0", objective=QUARTIC, x0=[1], L=2, mu=1, alpha=3, beta=0, lam=1)[0]
    assert (claim.verdict, claim.outside) == ("undecided", 1)


@pytest.mark.slow
def test_a_radius_keeps_the_starts_where_the_class_is_right():
    assert rl.check("T_lower", objective=QUARTIC, L=2, mu=1, radius=0.25, examples=10)
    assert rl.check("T_lower", objective=QUARTIC, L=2, mu=1, examples=40).verdict == "undecided"


def test_an_objective_in_python_is_used_and_left_as_it_was():
    phi = rl.Function(
        lambda x: x @ x + np.logaddexp(0, x).sum(), lambda x: 2 * x + 1 / (1 + np.exp(-x))
    )
    with pytest.raises(ValueError, match="number of variables"):
        rl.check("T > 0", objective=phi, L=2.25, mu=2)
    phi.n = 2
    result = rl.check(
        "T >= 2*tau3", objective=phi, L=2.25, mu=2, alpha=1, beta=0, lam=0, examples=3
    )
    assert (result.verdict, result[0].replay, phi.minimiser) == ("refuted", None, None)
    assert copy.deepcopy(result) == result


def test_a_quadratic_brings_its_own_class():
    phi = rl.Quadratic([[2, 1], [1, 2]], [1, 0])
    claim = rl.check("gap(0) < 1", objective=phi, x0=[1, 1], examples=1)[0]
    assert (claim.closest.L, claim.closest.mu) == (3, 1)
    assert claim.tightness == pytest.approx(4 + 1 / 3)


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"objective": QUARTIC, "L": 2}, "needs mu"),
        ({"objective": "x1", "L": 2, "mu": 1}, "no minimum"),
        ({"objective": {3}}, "describes no function"),
        ({"objective": QUARTIC, "L": 2, "mu": 1, "x0": [1, 2]}, "has 2 entries"),
        ({"objective": QUARTIC, "L": 2, "mu": 1, "x0": [0]}, "minimiser"),
        ({"objective": QUARTIC, "L": 2, "mu": 1, "family": "spike"}, "family='spike'"),
        ({"objective": rl.Function(lambda x: x @ x, lambda x: 2 * x, minimiser=[0.1])}, "0.1"),
    ],
)
def test_bad_input(options, words):
    with pytest.raises(ValueError, match=words):
        rl.check("T > 0", **options)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("L", "mu", "verdict"), [(4, 1, "held"), (3.5, 1, "undecided"), (4, 1.3, "undecided")]
)
def test_the_class_is_checked_in_many_variables_too(L, mu, verdict):
    a = np.linspace(1, 4, 120)
    phi = rl.Function(lambda x: a @ x**2 / 2, lambda x: a * x, lambda x, v: a * v, minimiser=0 * a)
    pins = {"alpha": 3, "beta": 0.1, "lam": 0, "L": L, "mu": mu}
    (claim,) = rl.check("T >= tau3", objective=phi, **pins, examples=2).claims
    assert (claim.verdict, claim.outside) == (verdict, 0 if verdict == "held" else 2)
