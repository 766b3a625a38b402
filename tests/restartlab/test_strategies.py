"""The Hypothesis strategies, and the named claims as properties under them."""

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


def test_an_example_shrinks_to_the_plainest():
    plainest = find(rl.strategies.parameters(), lambda parameters: True)
    assert [plainest[name] for name in ("alpha", "lam", "L", "mu")] == [3, 0, 1, 1]


@settings(max_examples=20)
@given(rl.strategies.cases(family="all"))
def test_every_named_claim_is_a_property(case):
    trial = trial_of(case)
    states = {name: claim.judge(trial).state for name, claim in CLAIMS.items()}
    assert State.FAILS not in states.values(), states
    assert states["T_lower"] is State.HOLDS
