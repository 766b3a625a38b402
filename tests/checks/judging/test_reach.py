"""How far a trajectory is followed, what a reading says of that, and what is refused."""

import math
from functools import cache

import pytest
from scipy.special import jnp_zeros

import restartlab as rl
from checks.families.repeated import repeated
from checks.judging.claim import State
from checks.judging.rough import trial_of
from checks.worst.goals import Goal
from checks.worst.quick import quick_switching
from restartlab.commands.check.statements import read_claim

ONE_MODE = {"alpha": 1, "beta": 0, "lam": 0, "eigenvalues": (1,), "x0": (1,)}
LEG = jnp_zeros(1, 1)[0]
"""On ``ONE_MODE`` the speed is J₁(t), so every leg ends at the first maximum of J₁."""


@cache
def example(**pins):
    return rl.check("T > 0", **pins, examples=1)[0].closest


def judged(text, case, legs=10):
    return read_claim("claim", text, legs).judge(trial_of(case))


@pytest.fixture(scope="module")
def slow_for_long():
    """Each of its 1000 legs lasts about 0.016, at a rate of about 0.004."""
    setting = example(alpha=3, beta=1, lam="1/6", L=100, mu=1).setting
    return repeated(quick_switching(setting, Goal.LEAST_RATE), 1000)


def test_a_reading_says_how_much_time_its_legs_covered():
    case = example(**ONE_MODE)
    reading = judged("gap(t) <= 2*gap(0)", case, legs=4)
    assert (reading.covered, reading.legs_covered) == (pytest.approx(4 * LEG), 4)
    assert judged("T[k] > 1", case).covered is None


@pytest.mark.parametrize(
    ("text", "last_leg", "over_time"),
    [("T > 1", 1, False), ("T[5] > ratio[2*k+1]", 21, False), ("gap(9) < T[3]", 3, True)],
)
def test_a_claim_tells_which_legs_it_names(text, last_leg, over_time):
    claim = read_claim("claim", text, 10).assuming(read_claim("assume", "L > 1", 10))
    assert (claim.last_leg, claim.over_time) == (last_leg, over_time)


@pytest.mark.parametrize(
    ("factor", "rate"), [(1.2, 0.5), pytest.param(2, 0.1, marks=pytest.mark.slow)]
)
def test_a_slow_function_is_followed_until_the_claim_fails(slow_for_long, factor, rate):
    reading = judged(f"gap(t) <= {factor}*exp(-{rate}*t)*gap(0)", slow_for_long)
    assert reading.state is State.FAILS
    assert reading.legs_covered > 20
    # The gap only falls, so the claim cannot fail before the bound has come down to gap(0).
    assert 1 < reading.at.t / (math.log(factor) / rate) < 1.2


def test_a_very_short_leg_after_long_ones_still_counts():
    """Two legs on the curvature μ last 2.753 each, and a spike then ends the third after 0.015."""
    spike = {"knots": "-1,-2.88e-5,-2.879e-5,-2.875e-5", "levels": "0,0,1,0", "x0": "3.58576"}
    pins = {"alpha": 3, "beta": 1, "lam": "1/6", "L": 100, "mu": 1, "eigenvalues": [100]}
    assert rl.check("T[3] >= T[2]/172", family="switching", **pins, **spike).verdict == "refuted"


def test_it_is_left_soon_if_the_sides_move_apart(slow_for_long):
    reading = judged("gap(t) <= 2*exp(-0.003*t)*gap(0)", slow_for_long)
    assert (reading.state, reading.legs_covered) == (State.HOLDS, 20)


def test_a_time_out_of_reach_is_given_up_early_and_decides_only_what_it_can():
    trial = trial_of(example(**ONE_MODE))
    states = [
        read_claim("claim", text, 10).judge(trial).state
        for text in ("gap(1e6) <= gap(0)/2", "gap(1e6) <= 1e-200")
    ]
    assert states == [State.HOLDS, State.CLOSE]
    assert max(trial.restarts.followed, trial.careful.restarts.followed) < 50


@pytest.mark.parametrize(
    ("claim", "options"),
    [
        ("gap(1e6) <= gap(0)", {}),
        ("gap(1e4*t) <= gap(0)", {}),
        (lambda e: e.gap(1e6) <= e.gap(0), {}),
        ("T > 0", {"assume": "gap(1e6) < 1"}),
        ("T[1000*k] > 0", {"legs": 1000}),
        ("ratio[300*k] > 0", {}),
    ],
)
def test_a_claim_past_the_limit_on_legs_is_refused(claim, options):
    with pytest.raises(ValueError, match="1000 legs"):
        rl.check(claim, **options)


@pytest.mark.parametrize(
    ("claim", "options", "limit"),
    [
        ("gap(t + T[k]) <= gap(t)", {}, 100),
        ("gap(t + T[k]) <= gap(t)", {"examples": 20}, 500),
        ("T[k] > 0", {"assume": "t < k"}, 100),
    ],
)
def test_a_claim_on_every_k_and_t_has_fewer_legs(claim, options, limit):
    with pytest.raises(ValueError, match=f"legs=1000 .* the limit is {limit} legs"):
        rl.check(claim, **options, legs=1000)


@pytest.mark.slow
def test_a_claim_at_the_limit_is_judged():
    assert rl.check(f"gap({900 * LEG:.0f}) <= gap(0)", **ONE_MODE)
    assert rl.check("T[k+1] >= T[k]", **ONE_MODE, legs=1000)


@pytest.mark.parametrize(
    ("claim", "side"),
    [
        ("T >= tau3", "≥ 1"),
        ("tau3 < T", "≥ 1"),
        ("T <= 1", "≤ 1"),
        ("not T > 9", "≤ 1"),
        ("-T <= -1", "≥ 1"),
        ("T == T0", "= 1"),
        ("T != 1", None),
        (lambda e: e.T > 9, "≥ 1"),
        (lambda e: not e.T > 9, "≤ 1"),
    ],
)
def test_a_reading_says_on_which_side_of_1_its_tightness_is_safe(claim, side):
    reading = judged(claim, example(**ONE_MODE))
    assert reading.safe_if == side
    if side in ("≥ 1", "≤ 1"):
        assert ((reading.tightness > 1) == (side == "≥ 1")) == (reading.state is State.HOLDS)
