import math
from bisect import bisect_right
from types import SimpleNamespace

import numpy as np
import pytest
import sympy as sp
from scipy.integrate import solve_ivp
from scipy.optimize import minimize

from checks.worst import programme, quick
from checks.worst.goals import Goal
from checks.worst.quadratics import QuadraticSearch
from checks.worst.schedule import SHORT, Schedule, follow
from checks.worst.sums import longest_sum
from checks.worst.switches import best_schedule
from checks.worst.witness import replay
from numerics.parameters import Doubles
from theory.setting import Setting

# By an independent program: the least T of any function, and the worst values that it attained
# for 1 − Q and κ, and for T where a function of one variable gave that.
KNOWN = {
    "3 1 1/6 100": (0.0151206, 5.64e-5, 0.00367, 6.62),
    "3 1/10 1/6 100": (0.150828, 0.00563, 0.0373, None),
    "3 0 0 100": (0.229991, 0.0342, 0.151, None),
    "3 0 1/6 100": (0.272926, 0.0735, 0.261, None),
    "3 1 1 100": (0.0403202, 4.04e-4, 0.0100, 11.7),
    "1 3/10 1/2 10": (0.512702, 0.121, 0.252, 2.18),
    "3 1/100 1/6 10000": (0.0150008, 5.63e-5, 0.00375, 2.73),
    "3 0 1/6 10000": (0.0272926, 8.95e-4, 0.0328, None),
    "3 1 1/6 10000": (0.000150012, 5.63e-9, 3.75e-5, 11.3),
}


def setting(text, mu=1):
    return Setting(*map(sp.Rational, text.split()), sp.Rational(mu))


def leg(text, goal, mu=1):
    return replay(quick.quick_switching(setting(text, mu), goal))


def by_scipy(case):
    """T and the ratio by SciPy alone, stopping at each knot of a switching function."""
    (alpha, beta, lam, _, _), phi, n = case.doubles, case.objective, len(case.x0)
    knots = list(phi.knots) if case.family == "switching" else [-math.inf]

    def slope(t, y):
        x, v = y[:n], y[n:]
        if case.family == "switching":  # Continued past its end, so that no step sees the next.
            piece = phi.pieces[len(knots)]
            return np.append(v, -(alpha / t + beta * piece.curvature(x)) * v - piece.gradient(x))
        return np.append(v, -alpha / t * v - beta * phi.hvp(x, v) - phi.gradient(x))

    def criterion(t, y):
        return t * slope(t, y)[n:] @ y[n:] / (y[n:] @ y[n:]) + lam * alpha

    def knot(t, y):
        return y[0] - knots[-1]

    criterion.terminal = knot.terminal = True
    del knots[bisect_right(knots, case.start[0] - 1e-12) :]
    t, push = 1e-7, -phi.gradient(case.start) / (alpha + 1)
    y = np.append(case.start + push * t * t / 2, push * t)
    while True:
        options = {"rtol": 1e-11, "atol": 1e-22, "max_step": 0.01, "events": [criterion, knot]}
        run = solve_ivp(slope, (t, 100), y, "DOP853", **options, first_step=1e-9)
        t, y = run.t[-1], run.y[:, -1]
        if run.t_events[0].size:
            return t, phi.value(y[:n]) / phi.value(case.start)
        knots.pop()


@pytest.mark.parametrize("text", KNOWN)
def test_one_variable_attains_the_known_worst_cases(text):
    least, loss, rate, greatest = KNOWN[text]
    assert 1 - 1e-5 < leg(text, Goal.LEAST_T).T / least < 1.001
    assert 0.85 < leg(text, Goal.LEAST_LOSS).loss / loss < 1.002
    assert 0.8 < leg(text, Goal.LEAST_RATE).rate / rate < 1.002
    assert greatest is None or leg(text, Goal.GREATEST_T).T == pytest.approx(greatest, rel=0.01)


def test_the_unit_of_time_changes_nothing():
    assert leg("3 1/30 1/6 90000", Goal.GREATEST_T, 900).T == pytest.approx(6.62 / 30, rel=0.002)


@pytest.mark.parametrize(
    ("text", "goal"), [("3 1 1/6 100", Goal.GREATEST_T), ("3 0 1/6 100", Goal.LEAST_LOSS)]
)
def test_scipy_alone_confirms_a_switching_witness(text, goal):
    found = leg(text, goal)
    assert by_scipy(found.case) == pytest.approx((found.T, math.exp(found.log_ratio)), rel=1e-5)


def test_an_early_ride_on_a_stiff_problem_keeps_clear_of_zero():
    # With λ = 0 the curvature falls like exp(−t/β) from L to μ.
    assert leg("1/100 2 0 3000", Goal.GREATEST_T).T == pytest.approx(2 * math.log(3000), rel=0.01)


@pytest.mark.parametrize("p", [(3, 0, 0, 100), (3, 1, 1, 100), (10, 0.05, 0.25, 50)])
@pytest.mark.parametrize("goal", [Goal.LEAST_LOSS, Goal.LEAST_RATE])
def test_two_more_switches_and_a_later_spike_gain_nothing(p, goal):
    p = Doubles(*p, 1)
    least, best = follow(p, SHORT).T, follow(p, best_schedule(p, goal))

    def excess(u):
        other = follow(p, Schedule(tuple(np.cumsum(u[:4] ** 2) * least), u[4] ** 2 * least))
        return goal.badness(best.T, best.log_ratio) - goal.badness(other.T, other.log_ratio)

    start = min(1.3 * np.random.default_rng(0).random((60, 5)), key=excess)
    assert -2e-4 < minimize(excess, start, method="Nelder-Mead", options={"maxfev": 200}).fun < 0.02


def test_the_cube_gives_real_functions_whose_legs_lie_between_the_extremes():
    points = [np.zeros(6), np.ones(6), *np.random.default_rng(0).random((24, 6))]
    cases = [quick.switching_case(setting("3 1 1/6 100"), u.tolist()) for u in points]
    for case in cases:
        case.function.check_pins(case.lists)
    times = [replay(case).T for case in cases]
    assert 0.0151206 < min(times) < 0.02
    assert 6 < max(times) < 6.625


@pytest.mark.parametrize("text", ["10000 1 0 100", "3 1 0 1e13", "3 1e9 0 100", "3 1 0 1"])
def test_past_the_limits_there_is_no_quick_case(text):
    assert quick.quick_switching(setting(text), Goal.LEAST_LOSS) is None
    assert quick.switching_case(setting(text), [0.5] * 6) is None
    assert quick.separable_case(setting(text)) is None


def test_rough_quadratics_come_close():
    found = [replay(quick.quick_quadratic(setting("3 1/10 1/6 100"), g)) for g in list(Goal)[:3]]
    assert (found[0].T, found[1].T, found[2].loss) == pytest.approx((0.275, 2.84, 0.265), rel=0.005)


@pytest.mark.slow
def test_a_sum_outlasts_the_longest_leg_known_without_damping():
    found = longest_sum(setting("3 0 1/6 100"))
    found.case.function.check_pins(found.case.lists)
    assert 3.26 < found.T < 3.85  # The second is proved.
    assert found.quality == "partial"
    assert by_scipy(found.case)[0] == pytest.approx(found.T, rel=1e-6)


@pytest.mark.parametrize("goal", [Goal.GREATEST_T, Goal.LEAST_LOSS])
@pytest.mark.parametrize("failing", [{"highs-ds"}, {"highs-ds", "highs-ipm"}])
def test_a_programme_that_highs_fails_on_is_not_taken_for_infeasible(monkeypatch, goal, failing):
    solve, calls = programme.linprog, []

    def unreliable(*arguments, **options):
        calls.append(options["method"])
        if len(calls) <= 2 and options["method"] in failing:
            return SimpleNamespace(success=False, status=4, x=None)
        return solve(*arguments, **options)

    search = QuadraticSearch(setting("3 1 1/6 4"))
    if goal is Goal.LEAST_LOSS:
        search.worst(Goal.GREATEST_T)
    monkeypatch.setattr(programme, "linprog", unreliable)
    assert search.worst(goal).quality == ("partial" if len(failing) == 2 else "refined")
    assert calls[:2] == ["highs-ds", "highs-ipm"]
