"""The paper's main theorem, as tests on random strongly convex quadratics.

This file uses public names only. Copy it, and run it with pytest.

The theorem needs 0 ≤ λ ≤ 1/(2α), and β > 0 unless λ = 0. Each leg then lasts from τ3 to T_upper,
and leaves at most the share Q of the gap. So the gap stays below C exp(−κt) times its start.
"""

import mpmath
import numpy as np
from hypothesis import assume, given, settings

import restartlab as rl

LEGS = 3
quadratics = rl.strategies.cases(family="quadratic", lam=(0, "1/(2*alpha)"))
seeded = settings(max_examples=25, deadline=None, derandomize=True, database=None)


def run_and_constants(case):
    """The restarted trajectory of an example, and the paper's constants for its parameters."""
    assume(case.beta > 0 or case.lam == 0)
    run = rl.simulate(
        case.objective, case.start, alpha=case.alpha, beta=case.beta, lam=case.lam, restarts=LEGS
    )
    return run, rl.bounds(**case.parameters).paper


@seeded
@given(quadratics)
def test_no_leg_is_shorter_than_tau3(case):
    run, paper = run_and_constants(case)
    assert run.durations.min() >= paper.tau3


@seeded
@given(quadratics)
def test_no_leg_is_longer_than_T_upper(case):
    run, paper = run_and_constants(case)
    assert run.durations.max() <= paper.T_upper


@seeded
@given(quadratics)
def test_each_leg_leaves_at_most_Q_of_the_gap(case):
    run, paper = run_and_constants(case)
    assert run.ratios.max() <= paper.Q


@seeded
@given(quadratics)
def test_the_gap_stays_under_the_envelope(case):
    run, paper = run_and_constants(case)
    for t in np.linspace(0, run.t_end, 10):
        # κ can be far too small for a double, so the bound stays in mpmath.
        assert run.gap(t) <= paper.C * mpmath.exp(-paper.kappa * t) * run.gap(0)
