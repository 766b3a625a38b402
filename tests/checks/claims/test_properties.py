"""Each named claim as a property: Hypothesis draws the examples, and would shrink a failure."""

from dataclasses import replace

import pytest
from hypothesis import assume, find, given, settings

import restartlab as rl
from checks.claims import CLAIMS
from checks.judging.claim import State
from checks.judging.rough import trial_of

# So few free draws meet these claims' hypotheses that they are pinned.
HYPOTHESES = {
    "T0_before_T": {"lam": ("1/1000", 1)},
    "T1_is_Tfv": {"beta": 0},
    "T_upper_p0": {"lam": 0},
    "T_upper_between": {"alpha": (1, 30), "lam": "1/(1000*alpha):1/(3*alpha)"},
    "T_upper_p1": {"alpha": (1, 30), "lam": "1/(2*alpha)"},
    "envelope": {"alpha": (1, 30), "lam": "0:1/(2*alpha)"},
}


def run_as_property(name, family, examples):
    """Only examples that meet the hypotheses count, and Hypothesis fails a test that has none."""

    @settings(max_examples=examples)
    @given(rl.strategies.cases(family=family, **HYPOTHESES.get(name, {})))
    def holds(case):
        reading = CLAIMS[name].judge(trial_of(case))
        assume(reading.state is not State.UNMET)
        assert reading.state is State.HOLDS

    holds()


@pytest.mark.parametrize("name", CLAIMS)
def test_on_quadratics(name):
    run_as_property(name, "quadratic", 8)


@pytest.mark.slow
@pytest.mark.parametrize("name", CLAIMS)
def test_on_every_family(name):
    run_as_property(name, "all", 20)


def test_a_false_claim_fails_as_a_property():
    too_strong = replace(CLAIMS["T_lower"], strength=3)
    case = find(
        rl.strategies.cases(), lambda case: too_strong.judge(trial_of(case)).state is State.FAILS
    )
    assert len(case.x0) == 1
