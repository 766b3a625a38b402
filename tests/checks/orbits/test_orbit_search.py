import math

import numpy as np
import pytest

import restartlab as rl
from checks.orbits.dynamics import Dynamics
from checks.orbits.lagrangian import Budget, solve
from checks.orbits.mixtures import long_first_leg, slow_mixtures
from checks.orbits.modes import slowest_mode
from checks.orbits.pattern import Pattern, SymbolicRun
from checks.orbits.programme import Programme
from checks.orbits.replay import Candidate, Prediction, replay
from checks.orbits.search import find_orbit
from restartlab.inputs.method import read_covered_method


def prepared(L, method="igahd", **options):
    chosen = read_covered_method(method, L=L, mu=1, **options)

    def run(objective, start, steps):
        return rl.igahd(objective, start, **chosen.options, maxiter=steps, gtol=0, history=True)

    return Dynamics(chosen.doubles, 1.0, float(L)), run


PATTERNS = [
    ({}, Pattern((4,))),
    ({"beta": 0, "keep": True, "h": "1/4"}, Pattern((4, 5))),
    (
        {"method": "fista", "restart_when": "rise + dot(g, step)/j + dot(g, g)/50 > 0"},
        Pattern((8,)),
    ),
    ({"as_printed": True}, Pattern((4,), 4)),
    ({"momentum": "1/2", "beta": 0, "rule": "none"}, Pattern((3,), 5, restarts=False)),
]


@pytest.mark.parametrize(("options", "pattern"), PATTERNS)
def test_the_jacobian_is_that_of_differences(options, pattern):
    programme = Programme(SymbolicRun(prepared(10, **options)[0], pattern), 2, 10)
    v, direction = np.random.default_rng(0).normal(size=(2, programme.size)) / 3
    change = programme.conditions(v + 1e-6 * direction) - programme.conditions(v - 1e-6 * direction)
    rows = np.union1d(range(programme.equations), np.flatnonzero(programme.conditions(v) != 1))
    assert programme.jacobian(v, rows) @ direction == pytest.approx(change[rows] / 2e-6, abs=1e-5)


@pytest.mark.parametrize(("options", "pattern"), PATTERNS)
def test_the_method_follows_an_orbit_with_the_restarts_that_were_asked_for(options, pattern):
    dynamics, run = prepared(10, **options)
    rng, period = np.random.default_rng(0), sum(pattern.legs)
    orbit = find_orbit(SymbolicRun(dynamics, pattern), 3, 40, rng, Budget(9, lambda _: None))
    result = run(orbit.function(11), orbit.points[0], pattern.lead_in + 10 * period)
    gaps = result.history[pattern.lead_in :: period]
    assert gaps[1:] / gaps[:-1] == pytest.approx(np.full(10, orbit.ratio**2), rel=1e-8)
    legs = [pattern.lead_in] * (pattern.lead_in > 0) + list(pattern.legs) * 10
    assert result.restart_steps.tolist() == (np.cumsum(legs).tolist() if pattern.restarts else [])


def test_a_search_stops_when_its_budget_is_spent():
    programme, done = Programme(SymbolicRun(prepared(10)[0], Pattern((4,))), 3, 10), []
    start = programme.start(np.random.default_rng(0))
    assert solve(programme, start, 40, Budget(0.105, done.append)) is None
    assert 1 <= len(done) <= 5


@pytest.mark.parametrize("rule", ["gradient", "function"])
def test_a_mixture_keeps_up_long_legs(rule):
    dynamics, run = prepared(1000, "fista", rule=rule)
    mode = slowest_mode(dynamics).prediction
    *_, (objective, start, (rate, steps, _), _) = slow_mixtures(dynamics, mode)
    assert steps > 1.4 * mode.period
    assert rate < 0.6 * mode.rate
    result = run(objective, start, 8 * steps)
    assert np.diff(result.restart_steps, prepend=0).tolist() == [steps] * 8
    assert result.history[-1] / result.history[0] == pytest.approx(
        math.exp(-8 * steps * rate), rel=1e-6, abs=0
    )


def test_only_the_gradient_and_function_rules_have_a_long_first_leg():
    legs = {}
    for rule in ("speed", "gradient", "function"):
        dynamics, run = prepared(30, beta=0, rule=rule)
        legs[rule] = long_first_leg(dynamics, slowest_mode(dynamics).prediction, run)
    assert legs.pop("speed") is None
    assert all(len(leg.gaps) > 1000 for leg in legs.values())  # On μx²/2 they take about 20.


def test_a_rate_that_the_replay_does_not_have_is_dropped():
    dynamics, run = prepared(10)
    mode = slowest_mode(dynamics)
    assert replay(mode, run).rate == pytest.approx(mode.prediction.rate)
    slower = mode.prediction._replace(rate=0.99 * mode.prediction.rate)
    assert replay(mode._replace(prediction=slower), run) is None


def test_a_slow_start_is_no_rate():
    """With θ = 9/11 on x²/2, the gap is (1 + k/10)² 0.81ᵏ, which is slower than 0.81ᵏ."""
    _, run = prepared(100, momentum="9/11", beta=0, rule="none")
    limit = -math.log(0.81)
    found = replay(Candidate(rl.Quadratic([1]), np.ones(1), Prediction(limit, None)), run)
    assert math.log(found.gaps[0] / found.gaps[-1]) / (len(found.gaps) - 1) < limit == found.rate


def test_a_leg_that_outlasts_the_search_is_not_rated_by_its_start():
    """θ_j stays near 0 for 50,000 steps, and tends to Nesterov's 9/11."""
    dynamics, _ = prepared(100, momentum="9/11*j/(j + 10**8)", beta=0, rule="none")
    assert slowest_mode(dynamics).prediction.rate == pytest.approx(-math.log(0.81), rel=1e-2)
