"""The search goes past the edges of its own ranges, never past the user's, and reports both."""

import pytest

import restartlab as rl
from checks.judging.quadratics import KummerSolver

SU_BOYD_CANDES = "t^2*F + norm((alpha-1)*e + t*v)^2/2"


@pytest.mark.parametrize("alpha", ["2.9", "2.99"])
def test_a_lyapunov_function_that_rises_only_far_out_falls(alpha):
    """Its rate of change is t (2F − (α − 1)⟨e, g⟩), which we work out at the start."""
    result = rl.check(
        decreasing=SU_BOYD_CANDES, alpha=alpha, beta=0, family="softening", examples=20
    )
    case = result.counterexample
    assert result[0].found_by == "past_the_edge"
    assert case.L > 300 * case.mu
    run = rl.simulate(case.objective, case.start, alpha=alpha, beta=0, lam=case.lam, restarts=1)
    x = run.position(result[0].time)
    assert 2 * run.gap(result[0].time) > (float(alpha) - 1) * x @ case.objective.gradient(x)


@pytest.mark.slow
@pytest.mark.parametrize(("alpha", "verdict"), [("2.9", "refuted"), ("3", "held")])
def test_that_function_on_all_families(alpha, verdict):
    assert rl.check(decreasing=SU_BOYD_CANDES, alpha=alpha, beta=0, family="all").verdict == verdict


PLAIN = {"alpha": 3, "beta": 0, "lam": 0, "L": 1, "mu": 1, "examples": 39}


@pytest.mark.parametrize(
    ("claim", "free"),
    [
        ("T > 1.572", {"alpha": None}),
        ("T < 1000", {"L": None, "mu": None}),
        ("T > 1e-5", {"L": None}),
        (lambda e: e.T > 1e-5, {"L": (1, None)}),
        ("T[2] < 1e5", {"mu": None}),
        (lambda e: e.beta < 500, {"beta": None}),
        (lambda e: int(e.L) < 10**9, {"L": None}),
        ("T < 30", {"alpha": None, "lam": 1, "L": 2, "family": "softening"}),
    ],
)
def test_each_kind_of_edge_is_passed(claim, free):
    result = rl.check(claim, **PLAIN | free)
    assert result.verdict == "refuted"


def test_an_end_that_the_user_has_set_is_never_passed():
    result = rl.check("T > 1e-5", **PLAIN | {"L": (1, 10**9), "alpha": (2, 5)})
    ranges = result.to_dict()["ranges"]["quadratic"]
    assert result.verdict == "held"
    assert ranges["L"][1] == 1e9
    assert 2 <= ranges["alpha"][0] < ranges["alpha"][1] <= 5
    assert "past the edges" not in str(result)


def test_a_start_on_the_users_function_passes_the_default_radius_but_no_stated_one():
    """The curvature falls from 2 towards 1, so legs are longest from far away."""
    options = PLAIN | {"L": 2, "objective": "x1^2/2 + sqrt(1 + x1^2)"}
    assert rl.check("T < 2.297", **options, radius=10).verdict == "held"
    assert rl.check("T < 2.297", **options)[0].found_by == "past_the_edge"


def test_the_report_gives_the_ranges_of_the_examples_that_were_tried():
    seen = []

    def true(example):
        seen.append(example.L / example.mu)
        return example.T > 0

    result = rl.check(true, alpha=3, beta=0, lam=0, mu=1, family="softening", examples=20)
    assert result.ranges["softening"]["condition"] == (min(seen), max(seen))
    assert max(seen) > 300
    assert "The ranges that were searched" in str(result)
    assert "past the edges" in str(result)


def test_a_failure_past_the_edge_is_not_dropped_if_the_second_method_overflows(monkeypatch):
    honest = KummerSolver.restart

    def overflowing(solver, *arguments):
        if solver.a.max() < (2.3 / 1000) ** 2:  # Then T is above 1000.
            raise OverflowError
        return honest(solver, *arguments)

    monkeypatch.setattr(KummerSolver, "restart", overflowing)
    assert rl.check("T < 1000", **PLAIN | {"L": None, "mu": None}).verdict == "undecided"
