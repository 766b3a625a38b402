"""The modal engine, the batch engine and the mpmath path."""

import json
import math
from fractions import Fraction
from pathlib import Path

import mpmath
import numpy as np
import pytest
from hypothesis import example, given, strategies as st
from scipy.integrate import solve_ivp
from scipy.special import jn_zeros, jv

import restartlab as rl
from numerics.simulator.modal import engine, path, spectrum, table
from numerics.simulator.modal.polynomials import NODES, Tangency, first_zero
from numerics.simulator.modal.precise import Kummer, precise_legs
from numerics.simulator.scheme import FUNCTION_RULE, SpeedRule

REFERENCE = json.loads((Path(__file__).parents[2] / "data" / "restarts.json").read_text())
by_reference = pytest.mark.parametrize("case", REFERENCE, ids=lambda case: case["name"])


def run(a, x0, alpha=3, beta=1, lam=1 / 6, **stop):
    rule = {"rule": "function"} if lam is None else {"lam": lam}
    return rl.simulate(rl.Quadratic(a), x0, alpha=alpha, beta=beta, **rule, **stop)


def exact(case):
    lists = ([Fraction(x) for x in case[key]] for key in ("eigenvalues", "x0"))
    return (
        *lists,
        Fraction(case["alpha"]),
        Fraction(case["beta"]),
        SpeedRule(Fraction(case["lam"])) if case["lam"] else FUNCTION_RULE,
    )


def doubles(case):
    a, x0, alpha, beta, rule = exact(case)
    lam = None if rule == FUNCTION_RULE else float(rule.lam)
    return np.array(a, float), np.array(x0, float), float(alpha), float(beta), lam


@by_reference
def test_reference_legs(case):
    a, x0, alpha, beta, lam = doubles(case)
    found = run(a, x0, alpha, beta, lam, restarts=len(case["durations"]))
    together = rl.first_legs([a] * 20, [x0] * 20, alpha=alpha, beta=beta, lam=lam)
    for key in ("durations", "ratios"):
        expected = np.array(case[key], float)
        np.testing.assert_allclose(getattr(found, key), expected, rtol=case["rtol"])
        np.testing.assert_allclose(getattr(together, key), expected[0], rtol=case["rtol"])


@pytest.mark.slow
@by_reference
def test_reference_legs_in_mpmath(case):
    count = min(len(case["durations"]), 2)
    legs = precise_legs(*exact(case), legs=count, digits=20)
    with mpmath.workdps(30):
        for key in ("durations", "ratios"):
            for value, text in zip(getattr(legs, key), case[key][:count], strict=True):
                assert abs(value / mpmath.mpf(text) - 1) < 1e-19


def test_a_hundred_digits_of_a_bessel_zero():
    # At β = 0, u is a multiple of J_ν(t)/t^ν with ν = (α − 1)/2.
    legs = precise_legs([1], [1], 3, 0, FUNCTION_RULE, legs=2, digits=100)
    with mpmath.workdps(110):
        assert abs(legs.durations[0] / mpmath.besseljzero(1, 1) - 1) < mpmath.mpf(10) ** -100
    assert (legs.ratios, legs.status) == ([0], "at_minimiser")
    assert mpmath.mp.dps == 15


def powers(low, high):
    return st.floats(low, high).map(lambda power: 10**power)


@pytest.mark.slow
@given(
    st.lists(
        st.tuples(powers(0, 12), powers(-8, 0)), min_size=1, max_size=3, unique_by=lambda m: m[0]
    ),
    powers(-2, 2),
    powers(-1.5, 1),
    st.just(0.0) | st.floats(1e-300, 3),  # A smaller λ is refused.
)
@example([(4, 1), (4 + 1e-9, 1), (4 - 1e-9, 1)], 100, 1, 1)
@example([(1e12, 1)], 0.01, 1, 0)
def test_tables_agree_with_kummer(modes, alpha, beta, lam):
    a, x0 = map(list, zip(*modes, strict=True))
    found = run(a, x0, alpha, beta, lam, restarts=1)
    kummer = Kummer(a, alpha, beta, 20)
    squares = [kummer.number(x) ** 2 for x in x0]
    T = kummer.first_restart(squares, SpeedRule(lam), after=0.9 * found.durations[0])
    assert found.durations[0] == pytest.approx(float(T), rel=1e-10)
    ratio = kummer.ratio(squares, kummer.end_of_leg(squares, SpeedRule(lam), T))
    assert found.ratios[0] == pytest.approx(float(ratio), rel=1e-10, abs=1e-300)


def test_the_batch_agrees_with_the_tables_on_each_problem():
    rng = np.random.default_rng(1)
    a = [10 ** rng.uniform(0, rng.choice([2, 6]), n) for n in rng.integers(1, 9, 120)]
    x0 = [rng.normal(size=len(each)) / each for each in a]
    alpha, beta, lam = 10 ** rng.uniform(-2, 2, 120), 10 ** rng.uniform(-2, 1, 120), rng.random(120)
    together = rl.first_legs(a, x0, alpha=alpha, beta=beta, lam=lam)
    alone = [run(*case, restarts=1) for case in zip(a, x0, alpha, beta, lam, strict=True)]
    np.testing.assert_allclose(together.durations, [r.durations[0] for r in alone], rtol=1e-10)
    np.testing.assert_allclose(together.ratios, [r.ratios[0] for r in alone], rtol=1e-9)


def test_the_batch_marks_problems_with_no_restart():
    legs = rl.first_legs([[9.0], [1.0], [1.0]] * 4, [[1], [0], [1]] * 4, alpha=3, beta=1, lam=None)
    assert np.isnan(legs.durations).tolist() == [True, True, False] * 4
    with pytest.raises(ValueError, match="beta=-1"):
        rl.first_legs([[1]], [[1]], alpha=3, beta=-1, lam=0)


# Each x is within an ulp of the start [1, x] whose criterion just touches zero.
by_tangency = pytest.mark.parametrize(
    ("L", "beta", "lam", "x"),
    [(30, 0, 0, 0.07341439182839066), (100, 0.02, 1 / 6, 0.037789857176394374)],
)


@by_tangency
def test_a_dip_within_the_rounding_of_the_start_is_undecided(L, beta, lam, x):
    for ulps in range(-3, 4):
        found = run([1, L], [1, x + ulps * math.ulp(x)], beta=beta, lam=lam, restarts=1)
        assert (found.status, len(found.durations)) == ("undecided_tangency", 0)


@pytest.mark.slow
@by_tangency
@pytest.mark.parametrize("nudge", [-1e-13, 1e-13])
def test_a_dip_too_shallow_for_doubles_is_settled_in_mpmath(monkeypatch, L, beta, lam, x, nudge):
    start = [1, x * (1 + nudge)]
    found = run([1, L], start, beta=beta, lam=lam, restarts=1)
    T = precise_legs([1, L], start, 3, beta, SpeedRule(lam), legs=1, digits=12).durations[0]
    assert (T < 1) == (nudge > 0)
    assert found.durations[0] == pytest.approx(float(T), rel=1e-8)
    assert not found.digits.any()  # On either side, the jump lies within the check's own nudge.
    if nudge > 0:
        monkeypatch.setattr(spectrum, "MAX_PRECISE_MODES", 0)
        assert run([1, L], start, beta=beta, lam=lam, restarts=1).status == "undecided_tangency"


def test_the_first_zero_of_a_polynomial_with_a_narrow_dip():
    x = 2 * NODES - 1
    assert first_zero(((x - 0.1) ** 2 - 1e-10) * (0.9 - x), 1, 1e-14)[0] == pytest.approx(0.09999)
    assert first_zero(((x - 0.1) ** 2 + 1e-10) * (0.9 - x), 1, 1e-14)[0] == pytest.approx(0.9)
    with pytest.raises(Tangency):
        first_zero((x - 0.1) ** 2, 1, 1e-14)


def test_thousands_of_restarts_past_the_range_of_doubles():
    found, slowest = run([1, 10, 100], [1e200] * 3, restarts=3000), run([1], [1], restarts=1)
    assert found.durations[-1] == pytest.approx(slowest.durations[0], rel=1e-12)
    assert found.ratios[-1] == pytest.approx(slowest.ratios[0], rel=1e-12)
    start = math.log(111 / 2) + 400 * math.log(10)
    assert found.log_gap(found.t_end) == pytest.approx(
        start + np.log(found.ratios).sum(), rel=1e-12
    )


def test_a_mode_far_below_the_range_of_doubles_comes_back():
    found = run([1, 100], [1e-200, 1e200], beta=0, lam=1, restarts=3)
    assert found.durations[:2] == pytest.approx(jn_zeros(1, 1)[0] / np.array([10, 1]), rel=1e-12)


def test_zero_components_and_repeated_eigenvalues_change_nothing():
    plain, padded = (
        run([1, 10], [5, 1], restarts=4),
        run([1, 1e9, 10, 1], [3, 0, 1, -4], restarts=4),
    )
    np.testing.assert_allclose(padded.durations, plain.durations, rtol=1e-13)
    np.testing.assert_allclose(
        padded.position(5.0) / [3, 1, 1, -4], plain.position(5.0)[[0, 0, 1, 0]] * [0.2, 0, 1, 0.2]
    )


def test_states_match_bessel_and_an_integrator():
    t = np.linspace(0.1, 300, 50)
    free = rl.simulate(rl.Quadratic([1.0]), alpha=3, beta=0, rule="none", t_end=300)
    np.testing.assert_allclose(free.position(t)[:, 0], 2 * jv(1, t) / t, atol=1e-14)
    np.testing.assert_allclose(free.velocity(t)[:, 0], -2 * jv(2, t) / t, atol=1e-14)

    A, b = np.array([[2.0, 1], [1, 5]]), np.array([1.0, -2])
    found = rl.simulate(rl.Quadratic(A, b), [3, 1], alpha=2, beta=0.3, lam=0.2, restarts=2)
    T, s = found.durations[0], np.array([0.3, 0.9]) * found.durations[1]
    start = np.concatenate([found.position(T + s[0]), found.velocity(T + s[0])])

    def field(t, y):
        return np.concatenate([y[2:], -2 / t * y[2:] - 0.3 * A @ y[2:] - A @ y[:2] - b])

    end = solve_ivp(field, s, start, "DOP853", rtol=1e-12, atol=1e-14).y[:, -1]
    np.testing.assert_allclose(found.position(T + s[1]), end[:2], rtol=1e-10)
    criterion = field(s[1], end)[2:] @ end[2:] + 0.4 / s[1] * end[2:] @ end[2:]
    assert found.criterion(T + s[1]) == pytest.approx(criterion, rel=1e-9)


@pytest.mark.slow
@pytest.mark.parametrize(("beta", "lam", "L"), [(1, 1 / 6, 1e6), (0, 1, 400), (0.05, None, 900)])
def test_an_interpolated_spectrum_agrees_with_a_tabulated_one(monkeypatch, beta, lam, L):
    rng = np.random.default_rng(0)
    a = np.exp(rng.uniform(0, math.log(L), 1500))
    x0 = rng.normal(size=1500) / a
    interpolated = run(a, x0, beta=beta, lam=lam, restarts=4)
    monkeypatch.setattr(path, "InterpolatedSpectrum", spectrum.Spectrum)
    tabulated = run(a, x0, beta=beta, lam=lam, restarts=4)
    np.testing.assert_allclose(interpolated.durations, tabulated.durations, rtol=1e-10)
    np.testing.assert_allclose(interpolated.ratios, tabulated.ratios, rtol=1e-10)
    t = 0.7 * tabulated.t_end
    np.testing.assert_allclose(interpolated.position(t), tabulated.position(t), atol=1e-12)
    assert interpolated.log_gap(t) == pytest.approx(tabulated.log_gap(t), abs=1e-10)


def test_blocks_that_are_not_kept_give_the_same_legs(monkeypatch):
    kept = run([1, 1e4], [1, 1e-7], beta=0, restarts=3)
    monkeypatch.setattr(table, "MAX_KEPT", 0)
    monkeypatch.setattr(path, "MAX_KEPT", 0)
    again = run([1, 1e4], [1, 1e-7], beta=0, restarts=3)
    assert again.durations.tolist() == kept.durations.tolist()
    np.testing.assert_allclose(again.position(6.0), kept.position(6.0), rtol=1e-11)


def test_a_leg_past_the_end_of_the_table_is_a_named_status(monkeypatch):
    monkeypatch.setattr(table, "MAX_WORK", 200)
    assert run([1, 1e8], [1, 1e-12], beta=0, restarts=1).status == "work_limit"


def test_legs_that_repeat_are_those_that_a_search_finds():
    found = run([1, 10], [1, 1], t_end=9000)
    assert len(found.durations) > 3000
    # The same problem in the table's time, with a search for every leg.
    frequency = math.sqrt(10)
    modes = spectrum.Spectrum(np.array([0.1, 1]), alpha=3, beta=frequency)
    log_w, durations, log_ratios = np.log([1 / 11, 10 / 11]), [], []
    for _ in found.durations:
        leg = modes.leg(log_w, SpeedRule(1 / 6))
        log_w = log_w + 2 * leg.log_u
        durations.append(leg.T / frequency)
        log_ratios.append(np.logaddexp.reduce(log_w))
        log_w -= log_ratios[-1]
    # The first legs feel the rounding of the weights, until one mode has left the other behind.
    assert found.durations[100:].tolist() == durations[100:]
    assert found.log_ratios[100:].tolist() == log_ratios[100:]
    np.testing.assert_allclose(found.durations[:100], durations[:100], rtol=1e-12)
    np.testing.assert_allclose(found.log_ratios[:100], log_ratios[:100], rtol=1e-12)


def test_the_count_of_legs_is_limited(monkeypatch):
    monkeypatch.setattr(engine, "MAX_LEGS", 50)
    found = run([1, 10], [1, 1], gap=1e-300)
    assert (found.status, len(found.durations)) == ("work_limit", 50)
    assert "50 restarts" in found.notes[0]
