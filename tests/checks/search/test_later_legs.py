import shlex

import pytest
import sympy as sp

import restartlab as rl
from checks.search.delay import delayed
from checks.worst.goals import Goal
from checks.worst.quick import quick_quadratic, quick_switching, separable_case
from theory.setting import Setting

DAMPED = {"alpha": 3, "beta": 1, "lam": "1/6", "L": 100, "mu": 1, "family": "all"}
UNDAMPED = DAMPED | {"beta": 0, "lam": 0}
slow = pytest.mark.slow


def legs(case, count):
    parameters = {"alpha": case.alpha, "beta": case.beta, "lam": case.lam}
    return rl.simulate(case.objective, case.start, **parameters, restarts=count)


@pytest.mark.parametrize("worst", [quick_switching, quick_quadratic])
def test_a_delayed_leg_is_the_first_leg_of_the_original(worst):
    once = worst(Setting(*sp.S([3, "1/10", "1/6", 100, 1])), Goal.GREATEST_T)
    first, run = legs(once, 1), legs(delayed(once, 4), 4)
    assert run.durations[3] == pytest.approx(first.durations[0], rel=1e-6)
    assert run.log_ratios[3] == pytest.approx(first.log_ratios[0], rel=1e-6)
    assert max(run.durations[:3]) < first.durations[0] / 2


@slow
def test_the_longest_leg_of_a_separable_function_can_be_delayed():
    setting = Setting(*sp.S([3, 0, 0, 10, 1]))
    once = separable_case(setting)
    T = legs(once, 1).durations[0]
    assert T > 1.04 * legs(quick_quadratic(setting, Goal.GREATEST_T), 1).durations[0]
    assert legs(delayed(once, 3), 3).durations[2] == pytest.approx(T, rel=1e-6)


def test_a_function_value_restart_can_be_delayed():
    """Such a leg ends only after some mode has passed its minimiser."""
    once = quick_quadratic(Setting(*sp.S([3, 0, 1, 2, 1])), Goal.GREATEST_T)
    T = legs(once, 1).durations[0]
    assert legs(delayed(once, 5), 5).durations[4] == pytest.approx(T, rel=1e-6)


ON_SPIKES = DAMPED | {"family": "spike", "examples": 20}


@pytest.mark.parametrize(
    ("claim", "options", "verdict"),
    [
        ("T[2] >= 0.1", ON_SPIKES, "undecided"),
        ("T[k+1] >= 0.1", ON_SPIKES | {"assume": "L > 5"}, "undecided"),
        ("T[2] >= 0.1", ON_SPIKES | {"x0": [0]}, "held"),
        ("T[2] >= 0.1", ON_SPIKES | {"assume": "T < 1"}, "held"),
        ("T[2] + T[3] >= 0.1", ON_SPIKES, "held"),
        ("T[2] >= 0.01", ON_SPIKES, "held"),
        ("T[2] + T[3] >= 0.1", ON_SPIKES | {"family": "switching"}, "undecided"),
        pytest.param(
            "T[k] + T[k+1] <= 21.5", DAMPED | {"L": 1e4, "examples": 50}, "undecided", marks=slow
        ),
    ],
)
def test_what_a_first_leg_does_is_not_said_to_be_beyond_a_later_one(claim, options, verdict):
    """A drawn spike ends the first leg early, and the later legs have left it behind.

    At L = 1e4 a leg can last 11.3, but its copies would be too fine for doubles.
    """
    (result,) = rl.check(claim, **options)
    assert result.verdict == verdict
    assert ("like the first" in " ".join(str(result).split())) == (verdict == "undecided")
    assert (result.to_dict()["false_of_first_leg"] is None) == (verdict == "held")


@pytest.mark.parametrize(
    ("claim", "options"),
    [
        ("T[2] + T[3] >= 0.0318", DAMPED),
        ("1 - ratio[3] >= 0.0341", UNDAMPED),
        pytest.param("T[2] + T[3] <= 12.57", DAMPED, marks=slow),
        pytest.param("ratio[k]*ratio[k+1]*ratio[k+2] <= 1 - 1.78e-4", DAMPED, marks=slow),
        pytest.param("T[4] <= 2.94", DAMPED | {"beta": 0, "family": "quadratic"}, marks=slow),
        pytest.param("T[2] <= 2.47", UNDAMPED | {"L": 10}, marks=slow),
        pytest.param("T[3] <= 6.29", DAMPED | {"alpha": (1, 3), "L": (1, 100)}, marks=slow),
        pytest.param("gap(t) <= 1.2*exp(-0.1*t)*gap(0)", DAMPED, marks=slow),
    ],
)
def test_a_false_claim_on_later_legs_falls_and_its_counterexample_replays(claim, options, cli):
    (result,) = rl.check(claim, **options, examples=80)
    assert result.verdict == "refuted"
    _, command, *words = shlex.split(result.replay)
    assert cli(command, *words).status == 1


@slow
def test_a_true_claim_on_later_legs_holds_and_is_nearly_touched():
    """No leg is shorter than 0.01512, the least restart time at these parameters."""
    (result,) = rl.check("T[2] + T[3] >= 0.03", **DAMPED, examples=80)
    assert result.verdict == "held"
    assert float(result.tightness) == pytest.approx(2 * 0.01512 / 0.03, rel=2e-3)
