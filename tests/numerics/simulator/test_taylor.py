"""The compiled path: against reference values, the modal engine and SciPy's path."""

import json
import pickle
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.optimize import brentq

from numerics.objectives.families import Coupled, Hyperbolic, Spike, Transformed
from numerics.objectives.quadratic import Quadratic
from numerics.objectives.switching import Switching
from numerics.parameters import Doubles
from numerics.simulator.engines import run_scheme
from numerics.simulator.flow import compiled, legs, run
from numerics.simulator.scheme import FUNCTION_RULE, NamedRule, Scheme, Stop
from numerics.simulator.trajectory import Status
from restartlab.inputs.functions import Formula

pytest.importorskip("heyoka")

A, ONE, X0 = np.array([1.0, 100.0]), np.ones(1), np.array([2.0, -1.0])
DIN = Scheme(Doubles(3, 1, 1 / 6))
CURVED = "x^2/2 + y^4 + log(cosh(x + 3*y)) + exp(y) - y"
TURN = np.array([[3.0, 4.0], [-4.0, 3.0]])


@pytest.fixture(autouse=True)
def _switched_on(monkeypatch):
    monkeypatch.delenv(compiled.SWITCH, raising=False)


@pytest.fixture
def compiled_only(monkeypatch):
    """``run_scheme``, which fails if a leg is left to SciPy."""

    def follow(*problem, **options):
        with monkeypatch.context() as patch:
            patch.setattr(run, "leg_panels", lambda *_: pytest.fail("The leg was declined."))
            return run_scheme(*problem, **options)

    return follow


def bowl(a):
    """A quadratic that does not say that it is one."""
    return Hyperbolic(np.array(a, dtype=float), np.array(a, dtype=float))


def assert_alike(found, expected, rtol=1e-9):
    assert found.status is expected.status
    assert found.t_end > found.t0
    assert_allclose(found.durations, expected.durations, rtol=rtol)
    assert_allclose(found.log_ratios, expected.log_ratios, atol=10 * rtol)
    s = (found.restart_times[:1].sum() or found.t_end) - found.t0
    ours, theirs = (
        each.leg(0, s * np.array([0.7, 0, 1e-7, 1e-3, 0.7])) for each in (found, expected)
    )
    for name in ("position", "velocity", "acceleration"):
        error = abs(getattr(ours, name) - getattr(theirs, name)).max(axis=1)
        assert (error <= 1e-6 * abs(getattr(theirs, name)).max(axis=1)).all(), name


def test_reference_cases(small_reference):
    a, x0, scheme, T, ratios = small_reference
    found = run_scheme(bowl(a), x0, scheme, Stop(len(T)))
    assert_allclose(found.durations, T, rtol=1e-9)
    assert_allclose(found.ratios, ratios, rtol=1e-8)


@pytest.mark.parametrize(
    ("a", "size", "scheme", "stop"),
    [
        (A, 1, Scheme(Doubles(0.01, 0.1, 1)), Stop(3)),
        (A, 1, Scheme(Doubles(100, 0.1, 1 / 200)), Stop(3)),
        (A, 1e-100, Scheme(Doubles(3, 0), FUNCTION_RULE), Stop(3)),
        (A * 1e40, 1, Scheme(Doubles(3, 1e-20, 1 / 6)), Stop(3)),
        ([1, 1e4], 1, Scheme(Doubles(3, 1, 0)), Stop(3)),
        (A, 1, replace(DIN, rule=None), Stop(t_end=150)),
    ],
    ids=["small α", "large α", "tiny", "steep", "stiff", "fading"],
)
def test_agrees_with_the_modal_engine(compiled_only, a, size, scheme, stop):
    problem = size * X0, scheme, stop
    found, expected = compiled_only(bowl(a), *problem), run_scheme(Quadratic(a), *problem)
    assert_alike(found, expected, 1e-11)
    t = np.array([0.5, 1]) * found.t_end
    assert_allclose(found.log_gap(t), expected.log_gap(t), atol=1e-8)


@pytest.mark.parametrize(
    ("phi", "x0"),
    [
        (Hyperbolic(A, A[::-1]), X0),
        (Transformed(Coupled(A, 1), TURN, 0.04), X0),
        (Coupled(np.array([1e6, 1e6]), 5000), X0 / 10),
        (Spike(1, 100, -1e-4, 1e-9), 0 * ONE),
        (Transformed(Spike(1, 100, -1e-4, 1e-6), -7 * np.eye(1), 1 / 49), 0 * ONE),
        (Formula(CURVED), X0),
        (Formula("exp(x) - x + 2^y + 2^(-y) + sqrt(1 + x^2)"), np.array([1e-5, 0])),
    ],
    ids=["hyperbolic", "turned", "sharp corner", "spike", "mirrored", "formula", "cancelling"],
)
def test_agrees_with_scipy(compiled_only, phi, x0):
    problem = phi, x0, Scheme(Doubles(3, 1 / np.sqrt(phi.mu or 1), 1 / 6)), Stop(1)
    assert_alike(compiled_only(*problem), run_scheme(*problem, fast=False))


def test_a_gradient_may_ignore_a_variable(compiled_only):
    found = compiled_only(
        Formula("x^2 + y", minimum=-9), X0, replace(DIN, rule=None), Stop(t_end=2)
    )
    assert found.position(2)[1] == pytest.approx(X0[1] - 2**2 / 8, rel=1e-13)


HALF_AND_HALF = NamedRule("a rule that is declared here alone", a=0.5, b=0.5)
"""Without Hessian damping, its criterion is that of the speed rule with λ = 1/2."""


@pytest.mark.parametrize("fast", [True, False])
def test_a_new_rule_needs_only_its_terms(fast):
    found = run_scheme(bowl(A), X0, Scheme(Doubles(3, 0), HALF_AND_HALF), Stop(2), fast=fast)
    assert_alike(found, run_scheme(Quadratic(A), X0, Scheme(Doubles(3, 0, 0.5)), Stop(2)))


@pytest.mark.parametrize(
    ("scheme", "v0"),
    [
        (Scheme(Doubles(2, 0.5, 1), gamma=1.5, r=0.1), None),
        (Scheme(Doubles(3, 1, 1), t0=1.0, t_reset=2.0), -X0 / 100),
    ],
)
def test_other_equations_and_starts(compiled_only, scheme, v0):
    problem = Formula(CURVED), X0, scheme, Stop(2)
    assert_alike(compiled_only(*problem, v0=v0), run_scheme(*problem, fast=False, v0=v0))


@pytest.mark.parametrize("width", [1e-6, 1e-8, 1e-10])
def test_a_spike_that_a_step_jumps_over_sets_off_the_restart(width):
    phi = Formula(f"x^2/2 + 50*{width}*(x - 0.9)*(1 + tanh((x - 0.9)/{width}))", minimum=0)
    plain = run_scheme(Quadratic(1 * ONE), ONE, DIN, Stop(1))
    arrival = brentq(lambda t: plain.position(t)[0] - 0.9, 0, plain.t_end, xtol=1e-14)
    found = run_scheme(phi, ONE, DIN, Stop(1))
    assert found.durations[0] == pytest.approx(arrival, abs=2000 * width)


@pytest.mark.parametrize("offset", [-1e-6, -1e-13, 1e-13, 1e-6])
def test_a_near_tangency_is_right_or_undecided(offset):
    """The criterion of the start [1, 0.0377898…] just touches zero at t = 0.356."""
    x0 = np.array([1, 0.037789857176394374 * (1 + offset)])
    found = run_scheme(bowl(A), x0, Scheme(Doubles(3, 0.02, 1 / 6)), Stop(1))
    if abs(offset) < 1e-12:
        assert (found.status, len(found.durations)) == (Status.TANGENT, 0)
    else:
        assert found.durations[0] == pytest.approx(0.356 if offset > 0 else 2.728, abs=1e-3)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("phi", "scheme", "stop", "status"),
    [
        (bowl([1, 1e9]), DIN, Stop(1), Status.RESTARTS),
        (bowl([1, 1]), Scheme(Doubles(3, 0), FUNCTION_RULE), Stop(3), Status.MINIMISER),
        (bowl([1, 1]), Scheme(Doubles(3, 0, 3)), Stop(gap=1e-9), Status.GAP),
        (Switching([-1, 0], [1, 1]), DIN, Stop(200), Status.MINIMISER),
    ],
    ids=["too stiff", "landing", "gap within a leg", "noise"],
)
def test_hard_runs_end_as_without_it(phi, scheme, stop, status):
    problem = phi, X0[: phi.n], scheme, stop
    found, expected = run_scheme(*problem), run_scheme(*problem, fast=False)
    assert found.status is status
    assert_alike(found, expected, 1e-6)
    assert found.t_end == pytest.approx(expected.t_end, rel=1e-6)


def test_legs_that_were_not_kept_or_were_pickled_are_computed_again(monkeypatch):
    problem = Formula(CURVED), X0, DIN, Stop(7)
    kept = run_scheme(*problem)
    t = kept.t_end * np.array([0.99, 0.1, 0.5])
    monkeypatch.setattr(legs, "MAX_KEPT", 20)
    assert (run_scheme(*problem).position(t) == kept.position(t)).all()
    expected, saved = kept.position(t), pickle.dumps(kept)
    monkeypatch.setenv(compiled.SWITCH, "0")
    monkeypatch.delattr(compiled, "loaded")
    assert_allclose(pickle.loads(saved).position(t), expected, rtol=1e-8)


def test_one_compilation_serves_all_parameters_and_threads_do_not_mix(monkeypatch):
    def T(k):
        phi = Transformed(Hyperbolic(A * k, A[::-1]), TURN / 5) if k % 2 else bowl(A * k)
        return run_scheme(phi, X0, Scheme(Doubles(k, 1 / k, k / 50)), Stop(3)).durations.tolist()

    T(1)
    with monkeypatch.context() as patch:
        patch.setattr(compiled, "Stepper", lambda *_: pytest.fail("It was compiled again."))
        serial = list(map(T, range(1, 41)))
    with ThreadPoolExecutor(4) as pool:
        assert list(pool.map(T, range(1, 41))) == serial


def test_the_switch_and_a_kink_keep_to_scipy(monkeypatch):
    monkeypatch.delattr(compiled, "loaded")
    expected = run_scheme(Quadratic(2 * ONE), ONE, DIN, Stop(1))
    assert_alike(run_scheme(Formula("x^2 + max(x - 2, 0)^3"), ONE, DIN, Stop(1)), expected)
    monkeypatch.setenv(compiled.SWITCH, "0")
    assert_alike(run_scheme(Formula("x^2"), ONE, DIN, Stop(1)), expected)


@pytest.mark.slow
def test_a_step_that_overflows_leaves_standard_output_to_the_result():
    words = "simulate --alpha 3 --beta 1 --function x^2+log(cosh(x)) --x0 800 --restarts 1"
    command = [sys.executable, "-m", "restartlab", *words.split(), "--format", "json"]
    assert json.loads(subprocess.check_output(command))["status"] == "restarts_reached"


@pytest.mark.slow
def test_heyoka_is_imported_only_for_a_program():
    script = (
        "import sys, restartlab as rl; rl.simulate([1], alpha=3, beta=1, t0=1, restarts=1);"
        "sys.exit('heyoka' in sys.modules)"
    )
    assert subprocess.run([sys.executable, "-c", script]).returncode == 0


def test_formulas_that_differ_in_their_numbers_share_one_compilation(compiled_only):
    formulas = [
        Formula(f"{a}*x^2/2 + {7 - a}*y^2 + sqrt({a} + (x - {a + 1}*y)^2)/{a} + {a + 1}^x - {a}")
        for a in range(1, 7)
    ]
    assert len({phi.program.forces for phi in formulas}) == 1
    for phi in formulas[::5]:
        problem = phi, X0, DIN, Stop(1)
        assert_alike(compiled_only(*problem), run_scheme(*problem, fast=False))


RUN_A_PICKLED_PROBLEM = """
import pickle, sys
from numerics.simulator.engines import run_scheme
from numerics.simulator.flow.compiled import available
assert not available()
pickle.dump(run_scheme(*pickle.load(sys.stdin.buffer)), sys.stdout.buffer)
"""


@pytest.mark.slow
@pytest.mark.parametrize("stub", ["__version__ = '7.12.1'", "__version__ = '8.0'", "raise OSError"])
def test_a_heyoka_that_will_not_do_counts_as_absent(tmp_path, stub):
    (tmp_path / "heyoka.py").write_text(stub)  # Python looks in the working folder first.
    command = [sys.executable, "-c", RUN_A_PICKLED_PROBLEM]
    problem = pickle.dumps((bowl(A), X0, DIN, Stop(1)))
    found = pickle.loads(subprocess.check_output(command, input=problem, cwd=tmp_path))
    assert_alike(found, run_scheme(Quadratic(A), X0, DIN, Stop(1)))
