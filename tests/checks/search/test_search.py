"""The search finds what is there, and one seed gives one result."""

import math
import pickle

import pytest

import restartlab as rl
from checks.claims import CLAIMS
from checks.drawing.space import Space
from checks.search.searcher import Searcher
from checks.search.tally import Stage


def at(text, **more):
    """α, β, λ and L, with μ = 1."""
    return dict(zip(("alpha", "beta", "lam", "L"), text.split(), strict=True)) | {"mu": 1} | more


def first_leg(case):
    """T and 1 − ratio."""
    options = {"alpha": case.alpha, "beta": case.beta, "lam": case.lam}
    run = rl.simulate(case.objective, case.start, **options, restarts=1)
    return run.durations[0], 1 - run.ratios[0]


@pytest.mark.slow
@pytest.mark.parametrize(
    "claim",
    [
        "alpha < 50 or beta > 0.001 or lam < 0.9",
        "not (alpha < 0.02 and L/mu > 1e6 and lam > 0.99)",
        "abs(alpha - 7) > 0.2 or abs(lam - 0.4) > 0.02",
        "not (2.9 < alpha < 2.95 and 0.3 < lam < 0.32)",
        "not (0.999 < p < 1 and beta*sqrt(mu) > 10 and L == mu)",
        "L/mu < 1e20 or T < tau3",
        "T*sqrt(mu) < 2000",
        "ratio <= 0.9999",
        "T >= 1.53*tau3",
        "T <= 5/sqrt(mu) or alpha > 3 or beta*sqrt(mu) > 1",
        lambda e: e.T >= 1.53 * e.tau3,
        lambda e: e.beta**2 * e.L < 1e10 or e.alpha > 0.1,
    ],
)
def test_a_statement_that_fails_only_in_a_corner_falls(claim):
    assert rl.check(claim).verdict == "refuted"


@pytest.mark.slow
@pytest.mark.parametrize(
    ("claim", "options"),
    [
        ("T >= 1e-5", {"L": "1:1e12", "mu": 1}),
        ("T <= 1000", {"mu": "1e-10:1"}),
        (lambda e: e.beta <= 101, {"beta": (0, 10000), "mu": 1}),
        (lambda e: e.lam > 1e-9, {"lam": (1e-9, 1)}),
    ],
)
def test_a_range_is_searched_to_its_ends(claim, options):
    assert rl.check(claim, **{"alpha": 3, "beta": 0, "lam": 0} | options).verdict == "refuted"


@pytest.mark.slow
@pytest.mark.parametrize(
    ("holds", "options"),
    [
        (lambda T, loss: T <= 2.8, at("3 1/10 1/6 100")),
        (lambda T, loss: math.log(T) <= math.log(2.8), at("3 1/10 1/6 100")),
        (lambda T, loss: loss >= 0.0737, at("3 0 0 100")),
        (lambda T, loss: T <= 6.48, at("3 1 1/6 100", family="all")),
        (lambda T, loss: T >= 0.01542, at("3 1 1/6 100", family="all")),
        (lambda T, loss: loss >= 0.0349, at("3 0 0 100", family="all")),
        (lambda T, loss: loss >= 0.1234, at("1 3/10 1/2 10", family="switching")),
        (lambda T, loss: T <= 3.034, at("1:3 0:1 0:1/6 1:100")),
    ],
)
def test_a_bound_two_per_cent_inside_the_worst_case_falls(holds, options):
    case = rl.check(lambda e: holds(e.T, 1 - e.ratio), **options, examples=60).counterexample
    assert not holds(*first_leg(case))
    assert case.mu <= min(case.eigenvalues) <= max(case.eigenvalues) <= case.L <= 100


@pytest.mark.slow
def test_the_clauses_of_a_predicate_are_followed_to_their_corner():
    def claim(e):
        return e.T <= 6.48 or e.alpha > 3 or e.lam > 1 / 6 or e.beta > 1

    case = rl.check(claim, L=100, mu=1, family="switching", examples=80).counterexample
    assert first_leg(case)[0] > 6.48


@pytest.mark.slow
def test_a_claim_among_many_gets_its_own_search():
    claim = "T <= 2.8 or alpha != 3 or lam > 1/6 or beta != 0.1"
    result = rl.check("T >= tau3", "T_lower", "ratio_upper", claim, L=100, mu=1, examples=100)
    assert [each.verdict for each in result.claims] == ["held", "held", "held", "refuted"]


def test_a_supposed_leg_refutes_nothing():
    """`worst` has 2.835 here, and the claim fails on legs that are supposed 1% longer."""
    result = rl.check("T <= 2.85", **at("3 1/10 1/6 100"), examples=40)
    assert (result.verdict, result.examples) == ("held", 40)
    assert first_leg(result[0].closest)[0] == pytest.approx(2.835, rel=5e-3)


@pytest.mark.slow
def test_the_exact_least_time_falls_when_it_is_one_per_cent_stronger():
    options = at("3 1 1/6 100", family="all", examples=40)
    assert rl.check("sharp_T_lower", **options).verdict == "held"
    assert rl.check("sharp_T_lower", **options, strengthen=1.01).verdict == "refuted"


def test_a_searcher_that_pauses_and_travels_finds_the_same():
    whole, travelling = (Searcher([CLAIMS["T_lower"]], Space(), 60, 0) for _ in range(2))
    while not whole.finished:
        whole.step()
        travelling.step()
        travelling = pickle.loads(pickle.dumps(travelling))
    assert whole.history.tallies[0].coverage.keys() == set(Stage)
    assert travelling.history.tallies == whole.history.tallies


def test_a_counterexample_next_to_a_border_is_rounded_away_from_it():
    case = rl.check(
        lambda e: not 0.495 < e.lam < 0.5, alpha=1, beta=0, eigenvalues=[1], x0=[1]
    ).counterexample
    assert (1000 * case.lam).is_Integer
