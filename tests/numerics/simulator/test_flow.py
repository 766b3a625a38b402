"""The general engine, against reference values, closed forms and the modal engine."""

from dataclasses import replace

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import sparse, special
from scipy.fft import dst
from scipy.integrate import solve_ivp
from scipy.optimize import brentq

from numerics.objectives.objective import Function
from numerics.objectives.quadratic import Quadratic
from numerics.parameters import Doubles
from numerics.simulator.flow import budget, legs
from numerics.simulator.flow.agreement import MISMATCH
from numerics.simulator.flow.engine import integrate
from numerics.simulator.flow.halt import Halt
from numerics.simulator.modal.engine import superpose
from numerics.simulator.scheme import FUNCTION_RULE, CustomRule, Scheme, Stop
from numerics.simulator.trajectory import Status

A, ONES, ONE = np.array([1.0, 10.0, 100.0]), np.ones(3), np.ones(1)
DIN, AVD = Scheme(Doubles(3, 1, 1 / 6)), Scheme(Doubles(3, 0, 1 / 6))


def bowl(a, centre=0.0, floor=0.0):
    """A quadratic that does not say that it is one, nor where its minimum lies."""
    return Function(
        lambda x: floor + (x - centre) @ (a * (x - centre)) / 2,
        lambda x: a * (x - centre),
        lambda x, v: a * v,
    )


def assert_same_legs(found, expected, rtol=1e-9):
    assert len(expected.durations) > 0
    assert_allclose(found.durations, expected.durations, rtol=rtol)
    assert_allclose(found.ratios, expected.ratios, rtol=rtol)


def test_reference_cases(reference):
    a, x0, scheme, T, ratios = reference
    found = integrate(bowl(a), x0, scheme, Stop(len(T)))
    assert found.status is Status.RESTARTS
    assert_allclose(found.durations, T, rtol=1e-9)
    assert_allclose(found.ratios, ratios, rtol=1e-8)


@pytest.mark.parametrize(
    ("a", "p"),
    [
        (A, Doubles(0.01, 0.1, 1)),
        (A, Doubles(100, 0.1, 1 / 200)),
        ([1, 1e6, 1e12], Doubles(3, 1, 0)),
        ([1, 1e6, 1e12], Doubles(3, 1, 1 / 6)),
        (A * 1e100, Doubles(3, 1e-50, 1 / 6)),
        (A * 1e-100, Doubles(3, 1e50, 5)),
    ],
)
def test_agrees_with_the_modal_engine_along_the_leg(a, p):
    problem = Quadratic(a), ONES, Scheme(p), Stop(1)
    found, expected = integrate(*problem), superpose(*problem)
    assert_same_legs(found, expected, 1e-8)
    s = found.durations[0] * np.array([0, 1e-7, 1e-3, 0.3, 0.8])
    ours, theirs = found.leg(0, s), expected.leg(0, s)
    assert_allclose(ours.log_gap, theirs.log_gap, atol=1e-9)
    for name in ("position", "velocity", "acceleration"):
        error = abs(getattr(ours, name) - getattr(theirs, name)).max(axis=1)
        assert (error <= 1e-6 * abs(getattr(theirs, name)).max(axis=1)).all()


@pytest.mark.slow
def test_stiff_legs_after_the_first():
    problem = Quadratic([1, 1e6, 1e12]), ONES, DIN, Stop(3)
    assert_same_legs(integrate(*problem), superpose(*problem))


@pytest.mark.parametrize("size", [1e-200, 1e200])
def test_starts_whose_gap_is_out_of_range(size):
    found = integrate(bowl(A), size * ONES, DIN, Stop(2))
    assert_same_legs(found, superpose(Quadratic(A), ONES, DIN, Stop(2)))
    assert found.log_gap(0) == pytest.approx(np.log(55.5) + 2 * np.log(size))


def test_a_quadratic_goes_on_below_the_range_of_doubles():
    found = integrate(Quadratic([1.0]), 1e-307 * ONE, Scheme(Doubles(3, 0, 0.9)), Stop(20))
    assert found.log_gap(found.t_end) < -2 * 324 * np.log(10)
    assert_same_legs(found, superpose(Quadratic([1.0]), ONE, Scheme(Doubles(3, 0, 0.9)), Stop(20)))


def test_the_gap_outlives_the_rounding_of_the_value():
    found = integrate(bowl(ONE, floor=1e12), ONE, DIN, Stop(8))
    assert_same_legs(found, superpose(Quadratic([1.0]), ONE, DIN, Stop(8)))
    assert "1e+12" in found.notes[-1]


@pytest.mark.parametrize(
    ("objective", "x0"),
    [
        (bowl(ONE, centre=1e3), 1e3 + 1),
        (Function(lambda x: np.exp(x) - 1 - x, lambda x: np.exp(x) - 1), 1e-7),
    ],
    ids=["far minimiser", "cancelling gradient"],
)
def test_a_run_ends_before_its_legs_are_noise(objective, x0):
    found = integrate(objective, x0 * ONE, DIN, Stop(200))
    assert found.status is Status.MINIMISER
    assert len(found.durations) > 0
    expected = superpose(Quadratic([1.0]), ONE, DIN, Stop(len(found.durations)))
    assert_same_legs(found, expected, 1e-6)


def by_first_order_form(gradient, x0, v0, t0, t_end, d):
    """The equation in y = x' + β∇φ, which needs no Hessian."""

    def slope(t, state):
        x, y = np.split(state, 2)
        v = y - d.beta * gradient(x)
        return np.concatenate([v, -d.alpha / t * v - (d.gamma + d.r / t) * gradient(x)])

    state = np.concatenate([x0, v0 + d.beta * gradient(x0)])
    end = solve_ivp(slope, (t0, t_end), state, "DOP853", rtol=1e-12, atol=1e-14).y[:, -1]
    x, y = np.split(end, 2)
    return x, y - d.beta * gradient(x)


@pytest.mark.parametrize(
    "scheme", [DIN, AVD, Scheme(Doubles(2, 0.5), gamma=1.5, r=0.7), Scheme(Doubles(2, 0), r=1)]
)
@pytest.mark.parametrize("t0", [0.0, 1.0])
def test_a_curved_function_under_each_equation(scheme, t0):
    def gradient(x):
        return np.tanh(x) + x.sum() ** 3

    phi = Function(lambda x: np.log(np.cosh(x)).sum() + x.sum() ** 4 / 4, gradient)
    x0 = np.array([2.0, -1.0])
    v0 = np.array([0.3, 1.0]) if t0 else -scheme.r / scheme.alpha * gradient(x0)
    found = integrate(
        phi, x0, replace(scheme, rule=None, t0=t0), Stop(t_end=4), v0=v0 if t0 else None
    )
    begin = t0 or 1e-7
    x, v = by_first_order_form(gradient, x0 + (begin - t0) * v0, v0, begin, 4, scheme)
    assert found.status is Status.TIME
    assert_allclose(found.velocity(t0), v0, atol=1e-15)
    assert_allclose(found.position(4), x, atol=1e-9)
    assert_allclose(found.velocity(4), v, atol=1e-9)
    assert found.gap(4) == pytest.approx(phi.value(x), rel=1e-7)


def test_the_clock_after_a_restart():
    found = integrate(Quadratic(A), ONES, replace(AVD, t0=1.0, t_reset=2.0), Stop(2))
    first, second = found.restart_times
    x, _ = by_first_order_form(
        lambda x: A * x, found.position(first), 0 * A, 2, 2 + second - first, AVD
    )
    assert_allclose(found.position(second), x, atol=1e-10)


def spike(centre, width, L=100):
    """φ'' = 1 + (L − 1) sech²((x − centre)/width)."""

    def terms(x):
        u = (x - centre) / width
        return np.logaddexp(0, 2 * u), 1 + np.tanh(u), 1 - np.tanh(u) ** 2

    return Function(
        lambda x: x**2 / 2 + (L - 1) * width**2 * terms(x)[0],
        lambda x: x + (L - 1) * width * terms(x)[1],
        lambda x, v: v * (1 + (L - 1) * terms(x)[2]),
        minimiser=[0.0],
    )


@pytest.mark.parametrize("width", [1e-6, 1e-8, 1e-10])
@pytest.mark.parametrize("centre", [0.99, 0.9, 0.6])
def test_a_thin_spike_of_curvature_sets_off_the_restart(centre, width):
    plain = superpose(Quadratic([1.0]), ONE, DIN, Stop(1))
    arrival = brentq(lambda t: plain.position(t)[0] - centre, 0, plain.t_end, xtol=1e-14)
    found = integrate(spike(centre, width), ONE, DIN, Stop(1))
    assert found.durations[0] == pytest.approx(arrival, abs=1000 * width)


def test_a_spike_is_felt_without_a_hessian():
    exact, plain = spike(0.9, 1e-5), superpose(Quadratic([1.0]), ONE, DIN, Stop(1))
    differenced = Function(exact.value, exact.gradient, minimiser=[0.0])
    found, expected = (integrate(f, ONE, DIN, Stop(1)) for f in (differenced, exact))
    assert_same_legs(found, expected, 1e-8)
    assert plain.position(found.durations[0])[0] == pytest.approx(0.9, abs=1e-3)


@pytest.mark.parametrize("offset", [-1e-8, -1e-13, 1e-13, 1e-8])
def test_a_near_tangency_is_right_or_undecided(offset):
    problem = Scheme(Doubles(3, 0.02, 1 / 6)), Stop(1)
    phi = Quadratic([1.0, 100.0])

    def dip(z):
        free = superpose(phi, np.array([1, z]), Scheme(Doubles(3, 0.02, 1)), Stop(1))
        t = np.linspace(0.35604, 0.35605, 41)
        leg = free.leg(0, t)
        return (leg.acceleration * leg.velocity + leg.velocity**2 / (2 * t[:, None])).sum(1).min()

    touching = brentq(dip, 0.0377898, 0.0377899, xtol=1e-17)
    found = integrate(phi, np.array([1, touching * (1 + offset)]), *problem)
    if abs(offset) < 1e-12:
        assert found.status is Status.TANGENT
        assert found.t_end == pytest.approx(0.356, abs=1e-3)
    else:
        assert found.durations[0] == pytest.approx(0.356 if offset > 0 else 2.728, abs=1e-3)


@pytest.mark.parametrize(
    ("criterion", "outcome"),
    [
        (lambda t, x, v: -x @ v, special.jn_zeros(1, 1)[0]),
        (lambda t, x, v: 1e200 * ((t - 1) ** 2 - 1e-8), 1 - 1e-4),
        (lambda t, x, v: 1.001 - 1.002 * np.sin(40 * t) ** 2, np.arcsin((1001 / 1002) ** 0.5) / 40),
        (lambda t, x, v: 1 / t - 1, 1),
        (lambda t, x, v: t < 2, 2),
        (lambda t, x, v: (t - 1) ** 2, Status.TANGENT),
        (lambda t, x, v: -1.0, Status.STALLED),
        (lambda t, x, v: np.sqrt(1 - t) + 1, Status.FAILED),
    ],
)
def test_a_criterion_of_the_user(criterion, outcome):
    found = integrate(Quadratic([1.0]), ONE, replace(AVD, rule=CustomRule(criterion)), Stop(1))
    if isinstance(outcome, Status):
        assert (found.status, len(found.durations)) == (outcome, 0)
    else:
        assert found.durations[0] == pytest.approx(outcome, rel=1e-10)


def test_the_gap_stops_a_run_in_a_dip_between_samples():
    found = integrate(bowl(ONE), ONE, replace(AVD, rule=None), Stop(gap=1e-12))
    expected = brentq(lambda t: 2 * special.j1(t) / t - 2e-12**0.5, 3, 4)
    assert (found.status, found.t_end) == (Status.GAP, pytest.approx(expected, rel=1e-10))


def test_a_leg_that_ends_at_the_minimiser_has_ratio_zero():
    found = integrate(bowl(ONE, centre=5.0), ONE, replace(AVD, rule=FUNCTION_RULE), Stop(3))
    assert (found.status, list(found.ratios)) == (Status.MINIMISER, [0])
    assert_allclose(found.durations, special.jn_zeros(1, 1), rtol=1e-10)


def test_the_unfinished_leg_of_no_length_has_a_state():
    found = integrate(bowl(A), ONES, DIN, Stop(1))
    state, x = found.leg(1, np.zeros(1)), found.position(found.t_end)
    assert_allclose(state.position[0], x)
    assert_allclose(state.acceleration[0], -A * x / 4)
    assert not state.velocity.any()


def gradient_with_a_hole(x):
    return np.where(x > 0.8, 2 * x, np.nan)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("objective", "x0", "rule", "status"),
    [
        (bowl(ONE), 0, DIN.rule, Status.MINIMISER),
        (bowl(9 * ONE), 1, FUNCTION_RULE, Status.HORIZON),
        (Function(np.cos, lambda x: -np.sin(x)), 0, DIN.rule, Status.STALLED),
        (Function(np.square, lambda x: 2 * x, minimum=0.9), 1, DIN.rule, Status.FAILED),
        (Function(np.square, lambda x: 2 * x, lambda x, v: 3 * v), 1, DIN.rule, Status.FAILED),
        (Function(np.abs, np.sign, lambda x, v: 0 * v), 1, DIN.rule, Status.FAILED),
        (Function(np.square, gradient_with_a_hole, minimum=0), 1, DIN.rule, Status.FAILED),
    ],
    ids=["minimiser", "overdamped", "maximum", "false minimum", "false Hessian", "kink", "NaN"],
)  # fmt: skip
def test_a_run_with_no_leg_says_why(objective, x0, rule, status):
    found = integrate(objective, x0 * ONE, replace(DIN, rule=rule), Stop(2))
    assert (found.status, len(found.durations)) == (status, 0)


def test_the_lower_of_two_minima_counts_once_the_run_finds_it():
    wells = np.polynomial.Polynomial([0, 0.5, -2, 0, 1])
    found = integrate(
        Function(wells, wells.deriv()), 3 * ONE, Scheme(Doubles(1, 0), None), Stop(t_end=3)
    )
    assert found.gap(0) == pytest.approx(wells(3) - wells(wells.deriv().roots()).min())


def log_cosh(x):
    return np.log(np.cosh(x)).sum()


@pytest.mark.parametrize(
    ("value", "gradient", "size"),
    [
        (lambda x: x @ x, lambda x: x, 1),
        (lambda x: x @ x, lambda x: x, 1e-100),
        (lambda x: x @ x, lambda x: (2 + 2e-7) * x, 1),
        (lambda x: x @ x, lambda x: x * [2, 0], 1),
        (lambda x: np.float32(1e3 + x @ x), lambda x: x, 1),
        (lambda x: (x**4 + x**2).sum(), lambda x: 4 * x**3, 1),
        (lambda x: 1e-30 * log_cosh(x), lambda x: 2e-30 * np.tanh(x), 1),
        (lambda x: x @ x + np.minimum(x[0] - 0.8, 0) ** 4, lambda x: 2 * x, 1),
    ],
    ids=["factor", "near 0", "slight", "component", "noisy", "term", "tiny", "on the way"],
)
def test_a_wrong_gradient_is_caught(value, gradient, size):
    found = integrate(Function(value, gradient), size * ONES[:2], DIN, Stop(1))
    assert (found.status, len(found.durations), found.notes) == (Status.FAILED, 0, [MISMATCH])


def test_a_gradient_that_leads_to_no_minimum_is_named():
    with pytest.raises(ValueError, match="does not match"):
        integrate(Function(lambda x: x @ x, lambda x: -2 * x), ONES, DIN, Stop(1))


@pytest.mark.parametrize(
    ("value", "size"),
    [
        (lambda x: np.float32(3 + x @ x / 2), 1),
        (lambda x: x @ x / 2 + 1e-9 * np.sin(1e9 * x[0]), 1),
        (lambda x: (1e9 + x[0] ** 2 / 2) - 1e9 + x[1] ** 2 / 2, 1e-4),
        (lambda x: log_cosh(x[0]) + x[1] ** 2 / 2, 1e-50),
        (lambda x: 1e18 * log_cosh(x / 1e9), 1),
    ],
    ids=["single precision", "noise", "hidden offset", "hidden term", "wide"],
)
def test_rounding_of_the_value_is_not_a_wrong_gradient(value, size):
    found = integrate(Function(value, lambda x: x), size * ONES[:2], DIN, Stop(2))
    assert_allclose(found.durations, superpose(Quadratic(ONE), ONE, DIN, Stop(2)).durations)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("limit", "rule", "stop", "note"),
    [
        (0, None, Stop(t_end=1e3), "stops at the limit of 10,000"),
        (0, CustomRule(lambda t, x, v: 1.0), Stop(1), "stops at the limit of 10,000"),
        (100_000, None, Stop(t_end=1e9), "far beyond the limit of 100,000"),
    ],
)
def test_work_is_limited(monkeypatch, limit, rule, stop, note):
    monkeypatch.setattr(budget, "MAX_EVALUATIONS", limit)
    found = integrate(Quadratic(A), ONES, replace(AVD, rule=rule), stop)
    assert found.status is Status.LIMIT
    assert note in found.notes[0]


def test_a_rising_rate_of_progress_is_not_given_up():
    allowed = budget.Budget(1)
    for spent in range(1000, allowed.limit, 1000):
        allowed.require_reach(spent, share=10 ** (100 * (spent / allowed.limit - 1)))
    steady = budget.Budget(1)
    steady.require_reach(steady.limit // 8, share=1e-9)
    with pytest.raises(Halt, match="At this rate"):
        steady.require_reach(steady.limit // 4, share=2e-9)


def test_legs_that_were_not_kept_are_computed_again_alike(monkeypatch):
    problem = Quadratic(A), ONES, AVD, Stop(7)
    kept = integrate(*problem)
    monkeypatch.setattr(legs, "MAX_KEPT", 20)
    dropped = integrate(*problem)
    for t in (kept.t_end * np.array([0.99, 0.1, 0.5]), kept.t_end / 3):
        assert (dropped.position(t) == kept.position(t)).all()


@pytest.mark.slow
@pytest.mark.parametrize("scale", [1, 1e4])
def test_a_large_sparse_quadratic(scale, monkeypatch):
    n = 1100
    matrix = scale * sparse.diags_array([-1.0, 2.5, -1.0], offsets=[-1, 0, 1], shape=(n, n))
    spectrum = scale * (2.5 - 2 * np.cos(np.arange(1, n + 1) * np.pi / (n + 1)))
    x0 = np.random.default_rng(0).normal(size=n)
    for kind in (sparse.csc_array, sparse.csr_array):
        monkeypatch.setattr(kind, "toarray", None)
    found = integrate(Quadratic(matrix), x0, DIN, Stop(1))
    assert_same_legs(found, superpose(Quadratic(spectrum), dst(x0, 1, norm="ortho"), DIN, Stop(1)))


@pytest.mark.parametrize(("beta", "r"), [(1, 1.5), (0.1, 5), (0, 1), (1, 0.5)])
def test_a_criterion_that_starts_below_zero_stalls(beta, r):
    """At t = 0, x' = −(r/α)∇φ and (α + 1)x'' = −(β + r)∇²φ x' − ∇φ: so ⟨x'', x'⟩ < 0 here."""
    scheme = Scheme(Doubles(3, beta, 0), r=r)
    found = integrate(Quadratic([1, 10, 100]), np.ones(3), scheme, Stop(2))
    assert (found.status, len(found.durations)) == (Status.STALLED, 0)
