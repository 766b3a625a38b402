from dataclasses import replace

import numpy as np
import pytest
import sympy as sp
from scipy.integrate import solve_ivp

import restartlab as rl
from checks.families.repeated import repeated
from checks.worst.goals import Goal
from checks.worst.quick import quick_switching
from theory.setting import Setting

DAMPED = Setting(*sp.S([3, 1, "1/6", 100, 1]))
UNDAMPED = Setting(*sp.S([3, 0, 0, 100, 1]))
PINS = {"alpha": 3, "beta": 0, "lam": 0, "L": 3, "mu": 1, "family": "repeated"}
HATS = {"knots": "-1,0,1,2", "levels": "0,0,1,0", "x0": "61"}


def legs(case, count):
    parameters = {"alpha": case.alpha, "beta": case.beta, "lam": case.lam}
    return rl.simulate(case.objective, case.start, **parameters, restarts=count)


def test_each_copy_is_longer_by_the_growth_of_the_gradient():
    """The gradient is 1 at 0, and a hat from 1 to 3 and back, of length 2, adds 4. So q = 5."""
    case = rl.check("T > 0", **PINS, **HATS)[0].closest
    phi = case.objective
    assert phi.knots == pytest.approx([-1, 0, 1, 2, 7, 12, 37, 62])
    assert phi.curvatures == (1, 1, 3, 1, 3, 1, 3, 1)
    assert phi.gradients(np.array([[2.0], [12.0], [62.0]]))[:, 0] == pytest.approx([5, 25, 125])
    assert case.function.bad_legs == 3


@pytest.mark.parametrize("goal", Goal)
@pytest.mark.parametrize("setting", [DAMPED, UNDAMPED], ids=["damped", "undamped"])
def test_every_leg_lasts_as_long_as_the_worst_and_the_last_loses_as_little(setting, goal):
    once = quick_switching(setting, goal)
    case = repeated(once, 12)
    first, run = legs(once, 1), legs(case, 12)
    assert run.durations == pytest.approx(np.repeat(first.durations, 12), rel=2e-3)
    assert run.log_ratios[-1] == pytest.approx(first.log_ratios[0], rel=2e-3)
    assert 1 <= min(case.objective.curvatures) <= max(case.objective.curvatures) <= 100


def test_scipy_alone_finds_the_same_legs():
    case = repeated(quick_switching(UNDAMPED, Goal.LEAST_RATE), 4)

    def equation(t, y):
        return [y[1], -3 / t * y[1] - case.objective.gradient(y[:1])[0]]

    def greatest_speed(t, y):
        return equation(t, y)[1]

    greatest_speed.terminal = True
    x, durations = case.start[0], []
    for _ in range(4):
        y0 = [x, -1e-7 * case.objective.gradient(np.array([x]))[0] / 4]
        leg = solve_ivp(equation, (1e-7, 9), y0, events=greatest_speed, rtol=1e-11, atol=1e-14)
        x = leg.y[0, -1]
        durations.append(leg.t[-1])
    assert durations == pytest.approx(legs(case, 4).durations, rel=1e-5)
    assert durations == pytest.approx([durations[0]] * 4, rel=1e-5)


def test_the_rate_of_the_long_run_comes_close_to_the_one_that_is_proved():
    run = legs(repeated(quick_switching(DAMPED, Goal.LEAST_T), 600), 600)
    assert 0.003624 < -run.log_ratios.sum() / run.durations.sum() < 0.0038


def test_fewer_copies_are_simpler():
    case = repeated(quick_switching(DAMPED, Goal.LEAST_T), 5)
    fewer = [replace(case, **change) for change in case.function.simpler() if "x0" in change]
    assert [each.function.bad_legs for each in fewer] == [1, 2, 3, 4]


def test_what_doubles_cannot_hold_is_not_built():
    once = quick_switching(DAMPED, Goal.GREATEST_T)
    assert repeated(once, 1000) is None
    assert 20 < repeated(once, 1000, or_fewer=True).function.bad_legs < 30


@pytest.mark.parametrize(
    ("pins", "message"),
    [
        ({"knots": "-1,0.5,1,2"}, "knots has no 0"),
        ({"knots": "0,1,2,3"}, "knots has no 0"),
        ({"levels": "0,0,1,1"}, "levels has 0 at the knot 0 and 1 at the last"),
        ({"knots": "-1,0,1e-9,2e-9"}, "x0=61 is .* periods out"),
        ({"knots": "-1,0,1e-200,2e-200"}, "period that is out of range"),
        ({"knots": None}, "give all three"),
    ],
)
def test_pins_that_give_no_function_are_refused(pins, message):
    with pytest.raises(ValueError, match=message):
        rl.check("T > 0", **PINS, **HATS | pins)
