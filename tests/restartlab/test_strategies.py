"""The Hypothesis strategies, and the named claims as properties under them."""

import pytest
import sympy as sp
from hypothesis import find, given, settings

import restartlab as rl
from checks.claims import CLAIMS
from checks.judging.claim import State
from checks.judging.rough import trial_of


@given(
    rl.strategies.cases(
        alpha=(2, 5), beta="1/sqrt(L)", lam="0:1/(2*alpha)", L=(10, None), mu=(1, 20)
    )
)
def test_strategies_keep_to_pins_and_ranges(case):
    assert 2 <= case.alpha <= 5
    assert case.beta**2 * case.L == 1
    assert 0 <= 2 * case.alpha * case.lam <= 1
    assert 1 <= case.mu <= min(20, *case.eigenvalues) <= max(10, *case.eigenvalues) <= case.L


def simplest(condition, **options):
    """The numbers of the shrunk example that differ from those of the plainest one."""
    case = find(rl.strategies.cases(**options), condition, settings=settings(max_examples=300))
    plainest = {"alpha": 3, "beta": 0, "lam": 0, "L": 1, "mu": 1, "eigenvalues": (1,), "x0": (1,)}
    return {name: getattr(case, name) for name in plainest if getattr(case, name) != plainest[name]}


def test_the_simplest_example_is_the_plainest():
    assert simplest(lambda case: True) == {}
    assert simplest(lambda case: True, family="smooth") == {}


@pytest.mark.slow
def test_an_example_shrinks_to_round_numbers_and_changes_nothing_else():
    assert simplest(lambda case: case.alpha > 5) in ({"alpha": 6}, {"alpha": 10})
    assert simplest(lambda case: case.beta > 0) == {"beta": 1}
    assert simplest(lambda case: 0.2 < case.alpha < 0.4) == {"alpha": sp.Rational(3, 10)}


def test_variables_are_deleted_and_eigenvalues_go_to_the_ends():
    found = simplest(lambda case: len(case.x0) > 1, L=100, mu=1)
    assert found == {"L": 100, "eigenvalues": (1, 100), "x0": (1, 1)}


@pytest.mark.parametrize(
    "family", ["quadratic", pytest.param("all", marks=pytest.mark.slow)], ids=str
)
def test_every_named_claim_is_a_property(family):
    held = set()

    @settings(max_examples=60)
    @given(rl.strategies.cases(family=family))
    def no_claim_fails(case):
        trial = trial_of(case)
        states = {name: claim.judge(trial).state for name, claim in CLAIMS.items()}
        assert State.FAILS not in states.values(), states
        held.update(name for name, state in states.items() if state is State.HOLDS)

    no_claim_fails()
    assert held == set(CLAIMS)
