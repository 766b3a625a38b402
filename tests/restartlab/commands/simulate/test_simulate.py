"""``rl.simulate`` and ``restartlab simulate``."""

import copy
import importlib
import json
import math
import pickle
import re
import shlex
import signal
from fractions import Fraction
from pathlib import Path

import mpmath
import numpy as np
import pytest
import sympy as sp
from matplotlib.figure import Figure
from numpy.testing import assert_allclose
from scipy import special

import restartlab as rl
from numerics.simulator import watch
from restartlab.commands.simulate.cli import simulate as simulate_command
from restartlab.display import progress
from restartlab.inputs.functions import Formula

CASES = json.loads((Path(__file__).parents[3] / "data" / "restarts.json").read_text())
EXAMPLE = next(case for case in CASES if case["name"] == "Example 1")
SETTING = {"alpha": 3, "beta": 1, "lam": 1 / 6}
COMMAND = "simulate --alpha 3 --beta 1 --lam 1/6"
ROTATION = np.array([[Fraction(k, 3) for k in row] for row in ([1, 2, 2], [2, 1, -2], [2, -2, 1])])


@pytest.mark.parametrize(
    "objective",
    [
        "--eigenvalues 1,10,100 --x0 1,1,1",
        "--eigenvalues 1,10,100 --b -1,10,0 --x0 2,0,1",
        "--function (x1^2+10*x2^2+100*x3^2)/2",
        "--steps 1,2,1,1,2,1,1,2,1 --curvatures 1,1,1,10,10,10,100,100,100",
        "--function 7+(x-1)^2/2+5*y^2+50*z^2 --x0 2,1,1 --minimum 7",
    ],
)
def test_example_1_however_it_is_given(cli, objective):
    outcome = cli(f"{COMMAND} {objective} --restarts 3 --format json")
    assert (outcome.status, outcome.json["status"]) == (0, "restarts_reached")
    for key in ("durations", "ratios"):
        assert_allclose(outcome.json[key], np.array(EXAMPLE[key][:3], dtype=float), rtol=1e-9)


def test_files_as_input(cli, tmp_path):
    np.save(tmp_path / "A.npy", (ROTATION @ np.diag([1, 10, 100]) @ ROTATION).astype(float))
    (tmp_path / "x0.csv").write_text("start\n" + "\n".join(map(str, ROTATION.sum(axis=1))))
    files = "--matrix", tmp_path / "A.npy", "--x0", tmp_path / "x0.csv"
    found = cli(f"{COMMAND} --restarts 5 --format json", *files).json
    assert_allclose(found["durations"], np.array(EXAMPLE["durations"], dtype=float), rtol=1e-10)
    assert "heading" in found["notes"][0]


@pytest.mark.parametrize("objective", ["--eigenvalues 1,10,100", "--function x^2/2+5*y^2+50*z^2"])
def test_a_table_shows_only_right_digits(cli, objective):
    rows = [line.split() for line in cli(f"{COMMAND} {objective} --restarts 5").out.splitlines()]
    shown = [row[1:] for row in rows if row and row[0].isdigit()]
    for cells, *truths in zip(shown, EXAMPLE["durations"], EXAMPLE["ratios"], strict=True):
        for cell, truth in zip(cells, truths, strict=True):
            decimals = len(cell.partition(".")[2])
            assert decimals >= 7
            assert abs(float(cell) - float(truth)) <= 10.0**-decimals


@pytest.mark.slow
def test_digits_fall_as_a_chaotic_run_magnifies_rounding():
    setting = {"alpha": 3, "beta": "1/100", "rule": "function"}
    run = rl.simulate([1, 7, 30, 100], restarts=300, **setting)
    assert (run.digits[0].min(), run.digits[-1].max()) == (9, 0)
    assert "no sound digit" in run.to_dict()["notes"][0]
    truth = rl.simulate([1, 7, 30, 100], restarts=12, digits=15, **setting)
    errors = abs(run.durations[:12] / truth.durations.astype(float) - 1)
    assert (errors <= 10.0 ** -run.digits[:12, 0]).all()


def test_many_digits_against_a_zero_of_a_bessel_function(cli):
    words = "simulate --alpha 3 --beta 0 --eigenvalues 1/9 --rule function --restarts 1"
    found = cli(f"{words} --digits 40 --format json").json
    with mpmath.workdps(60):
        assert found["durations"] == [mpmath.nstr(3 * mpmath.besseljzero(1, 1), 40)]


def test_many_digits_for_an_exact_matrix():
    A, x0 = ROTATION @ np.diag([1, 10, 100]) @ ROTATION, ROTATION.sum(axis=1)
    run = rl.simulate(A, x0 + 1, b=-A.sum(axis=1), restarts=1, digits=22, **SETTING)
    with mpmath.workdps(30):
        assert abs(run.durations[0] - mpmath.mpf(EXAMPLE["durations"][0])) < 1e-20
        assert abs(run.ratios[0] - mpmath.mpf(EXAMPLE["ratios"][0])) < 1e-20


@pytest.mark.parametrize("objective", [[1], "x^2/2"])
def test_the_state_at_any_time(objective):
    run = rl.simulate(objective, alpha=3, beta=0, lam=1, t_end=3)
    t = np.array([[0.5, 3.0], [2.0, 1.0]])
    x, v = 2 * special.j1(t) / t, -2 * special.jv(2, t) / t
    assert run.status == "time_reached"
    assert_allclose(run.position(t), x[..., None], rtol=1e-10)
    assert_allclose(run.velocity(t), v[..., None], rtol=1e-10)
    assert_allclose(run.gap(t), x**2 / 2, rtol=1e-10)
    assert_allclose(run.criterion(t), -x * v, rtol=1e-9)
    with pytest.raises(ValueError, match="outside the run"):
        run.gap(4)


def test_the_fit_finds_the_rate_of_equal_legs():
    run = rl.simulate([1], restarts=97, **SETTING)
    assert pytest.approx(-np.log(run.ratios[0]) / run.durations[0], rel=1e-2) == run.fit().B


@pytest.mark.parametrize("objective", [[1, 4], "x^2/2 + 2*y^2"])
def test_a_stop_at_a_gap(objective):
    run = rl.simulate(objective, gap="1e-3", **SETTING)
    assert (run.status, run.gap(run.t_end)) == (rl.Status.GAP, pytest.approx(1e-3, rel=1e-9))


def test_parameters_may_use_the_constants_of_the_objective():
    by_name = rl.simulate([1, 100], alpha=3, beta="1/sqrt(L)", lam="mu/(2*alpha)")
    by_value = rl.simulate([1, 100], alpha=3, beta=0.1, lam=1 / 6)
    assert list(by_name.durations) == list(by_value.durations)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("words", "status", "code"),
    [
        ("--eigenvalues 1,2 --x0 0,0", "at_minimiser", 0),
        ("--eigenvalues 9 --rule function", "never_restarts", 0),
        ("--eigenvalues 1 --rule function", "at_minimiser", 0),
        ("--eigenvalues 1 --rule none --t0 1 --v0 2 --r alpha*beta/2 --t-end 2", "time_reached", 0),
        ("--eigenvalues 1 --t0 1 --v0 1 --rule function", "stalled", 0),
        ("--eigenvalues 3.9,100 --rule function", "horizon_reached", 0),
        ("--eigenvalues 1,10 --t-end 1e100", "work_limit", 3),
        ("--eigenvalues 1,10 --beta 0 --rule none --t-end 1e9", "work_limit", 3),
        ("--eigenvalues 1,10 --beta 0 --rule none --gap 1e-30", "work_limit", 3),
        ("--function abs(x)", "failed", 3),
        ("--function cosh(x) --x0 50 --lam 0", "undecided_tangency", 3),
    ],
)
def test_statuses_and_exit_codes(cli, words, status, code):
    outcome = cli(f"{COMMAND} {words} --format json")
    assert (outcome.json["status"], outcome.status) == (status, code)
    assert status in cli(f"{COMMAND} {words}").out
    assert ("limit of" in "".join(outcome.json["notes"])) == (status == "work_limit")


def test_the_limit_on_a_leg_in_mpmath(monkeypatch):
    monkeypatch.setattr("numerics.simulator.modal.precise.MAX_PANELS", 3)
    slow = rl.simulate([1, 1e4], [1, 1e-9], alpha=3, beta=0, restarts=1, digits=10)
    idle = rl.simulate([3.9, 100], alpha=3, beta=1, rule="function", digits=10)
    assert (slow.status, idle.status) == ("work_limit", "horizon_reached")


@pytest.mark.parametrize(
    ("words", "module", "calls"),
    [
        ("--eigenvalues 1,10,100 --restarts 999", "modal.engine", 2),
        ("--eigenvalues 1,10,100 --restarts 5", "modal.engine", 2),
        ("--eigenvalues 1,10,100 --restarts 5", "modal.path", 1),
        ("--function x^2/2+5*y^2+50*z^2 --restarts 20", "flow.run", 18),
        ("--eigenvalues 1,10,100 --digits 12", "modal.precise", 1000),
    ],
    ids=["tuned", "check", "fit", "general", "mpmath"],
)
def test_ctrl_c_gives_the_legs_so_far(cli, monkeypatch, words, module, calls):
    countdown, handler = iter(range(calls, -(10**9), -1)), signal.getsignal(signal.SIGINT)

    def report(*share):
        if next(countdown) == 0:
            signal.raise_signal(signal.SIGINT)
        watch.report(*share)

    monkeypatch.setattr(f"numerics.simulator.{module}.report", report)
    outcome = cli(f"{COMMAND} {words} --format json")
    T = np.array(outcome.json["durations"], dtype=float)[:5]
    assert (outcome.status, outcome.json["status"]) == (3, "interrupted")
    assert 0 < len(outcome.json["durations"]) < 99
    assert_allclose(T, np.array(EXAMPLE["durations"][: len(T)], dtype=float), rtol=1e-9)
    assert signal.getsignal(signal.SIGINT) is handler


def test_legs_that_the_check_does_not_reach_have_no_digits():
    def impatient(share):
        if share % 0.5 > 0.2:
            raise watch.Interrupted

    run = rl.simulate([1, 10], restarts=64, **SETTING)
    with watch.watching(impatient):
        assert run.digits[0].all()
        assert not run.digits[-1].any()


def test_progress_goes_to_standard_error(cli, monkeypatch):
    monkeypatch.setattr(importlib.import_module("restartlab.commands.simulate.cli"), "_QUIET", 0)
    monkeypatch.setattr(progress, "_SECONDS_BETWEEN_LINES", 0)
    outcome = cli(f"{COMMAND} --eigenvalues 1,10 --format json")
    assert outcome.json["status"] == "restarts_reached"
    assert all(stage in outcome.err for stage in ("the run", "digits", "the fit"))


@pytest.mark.parametrize(
    ("objective", "options"),
    [
        (rl.Quadratic([1, 10]), {}),
        ([1, 10], {"x0": [0, 0]}),
        ([1, 10], {"digits": 25}),
        ([[2, 1], [1, 2]], {"t0": 1}),
        ("x^2 + log(cosh(y)) + 1", {"minimum": 1}),
        (rl.Function(np.cosh, np.sinh), {"x0": [1]}),
    ],
)
def test_a_run_is_a_value(objective, options):
    run = rl.simulate(objective, restarts=2, **options, **SETTING)
    for other in (pickle.loads(pickle.dumps(run)), copy.deepcopy(run)):
        assert other == run
        assert other.to_dict() == run.to_dict()
        assert (other.position(run.t_end / 3) == run.position(run.t_end / 3)).all()
    assert run != rl.simulate(objective, restarts=2, **options, **SETTING | {"alpha": 4})


def test_runs_with_equal_legs_from_other_starts_differ():
    run = rl.simulate([1], [1], restarts=1, **SETTING)
    assert run == rl.simulate([1], [1], restarts=1, **SETTING)
    assert run != rl.simulate([1], [-1], restarts=1, **SETTING)


@pytest.mark.parametrize("options", [{}, {"digits": 12}])
def test_a_frame_has_a_row_of_numbers_for_each_leg(options):
    legs = rl.simulate([1, 10, 100], restarts=2, **options, **SETTING).to_frame()
    T, ratios = (np.array(EXAMPLE[key][:2], dtype=float) for key in ("durations", "ratios"))
    expected = [
        [1, 2],
        T,
        ratios,
        np.log(ratios),
        np.cumsum(T),
        *[[options.get("digits", 9)] * 2] * 2,
    ]
    assert all(dtype.kind in "if" for dtype in legs.dtypes)
    assert_allclose(legs.to_numpy().T, expected, rtol=1e-10)
    assert rl.simulate([1], [0], **SETTING).to_frame().shape == (0, 7)


def test_a_sympy_expression_is_a_formula():
    run = rl.simulate(sp.Symbol("x") ** 2 / 2, restarts=1, minimum=0, **SETTING)
    assert_allclose(run.durations, rl.simulate([1], restarts=1, **SETTING).durations, rtol=1e-9)


@pytest.mark.parametrize(
    ("make", "options", "message"),
    [
        (lambda: None, {}, "objective=None describes no function"),
        (lambda: [[1, 0], [1]], {}, "is ragged"),
        (lambda: [1, sp.Symbol("a")], {}, "A[1]=a is not a finite real number"),
        (lambda: [1, 2], {"rule": lambda t, x, v: x}, "rule returns shape (2,)"),
        (lambda: [1, 2], {"rule": lambda t, x, v: None}, "rule returns None"),
        (lambda: [1, 2], {"rule": lambda x: 1}, "give a function rule(t, x, v)"),
        (lambda: rl.Function(1, 2), {}, "value=1 is not callable"),
        (lambda: rl.Function(sum, np.sinh, lambda x: x), {}, "give a function hvp(x, v)"),
        (lambda: rl.Function(sum, np.sinh, minimum="0"), {}, "minimum='0' is not"),
        (lambda: rl.Function(np.cosh, np.sinh), {}, "value returns shape (2,)"),
        (lambda: rl.Function(sum, lambda x: [x, 1]), {}, "gradient returns [array("),
    ],
)
def test_bad_input_in_python_gets_one_line(make, options, message):
    with pytest.raises(ValueError, match=re.escape(message)) as error:
        rl.simulate(make(), [1, 1], **options, **SETTING)
    assert "\n" not in str(error.value)


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("", "one of --eigenvalues"),
        ("--eigenvalues 1 --function x^2", "one of --eigenvalues"),
        ("--knots 0,1", "--curvatures goes with"),
        ("--knots 0,1 --curvatures 1,nan", "curvatures[1]='nan'"),
        ("--eigenvalues 1,2 --x0 1", "give 2"),
        ("--eigenvalues 1,,2", "empty entry"),
        ("--eigenvalues 1,nan", "eigenvalues[1]='nan'"),
        ("--eigenvalues 1,-2", "indefinite"),
        ("--eigenvalues absent.txt", "cannot be read"),
        ("--eigenvalues 1 --alpha 0", "alpha='0'"),
        ("--eigenvalues 1 --lam -1", "lam='-1'"),
        ("--eigenvalues 1 --gamma 0", "gamma=0"),
        ("--eigenvalues 1 --restarts 0", "restarts=0"),
        ("--eigenvalues 1 --t0 2 --t-end 1", "t_end='1'"),
        ("--eigenvalues 1 --gap 0", "gap='0'"),
        ("--eigenvalues 1 --rule none", "give t_end or gap"),
        ("--eigenvalues 1 --rule fast", "rule='fast'"),
        ("--eigenvalues 1 --v0 1", "give t0 > 0"),
        ("--eigenvalues 1 --digits 20 --t0 1", "digits=20"),
        ("--eigenvalues 1 --plot gap.doc", "plot='gap.doc'"),
        ("--function x^2 --digits 20", "needs a quadratic"),
        ("--function x^2 --b 1", "b goes with"),
        ("--function x^2 --beta 1/L", "uses L"),
        ("--function x^2 --minimum 2", "minimum=2"),
        ("--function sqrt(x1) --x0 -1", "nan at x0=[-1]"),
        ("--function x1", "unbounded below"),
        ("--function x^2-y^2 --x0 1,0", "unbounded below"),
        ("--function x0^2", "the variable x0, which is out of range: use x1 to"),
        ("--function 5", "is a constant"),
        ("--eigenvalues 1 --t0 -1", "give 0, or 1e-100"),
        ("--function x1^2+a", "unknown name 'a'"),
        ("--function \"__import__('os').getcwd()\"", "calls something unknown"),
    ],
)
def test_bad_input_gets_one_line(cli, words, message):
    outcome = cli(COMMAND, *shlex.split(words))
    assert (outcome.status, outcome.out, outcome.err.count("\n")) == (2, "", 1)
    assert message in outcome.err


@pytest.mark.parametrize(
    ("text", "x", "derivatives"),
    [
        ("log(cosh(x))", 1000, [1000 - np.log(2), 1, 0]),
        ("log(1 + exp(x))", 800, [800, 1, 0]),
        ("x^x", 2, [4, 4 + 4 * np.log(2), 2 + 4 * (1 + np.log(2)) ** 2]),
        ("abs(x)^3 + max(x, 0, -1)^2 + min(x, 1)^2", -2, [12, -16, 14]),
    ],
)
def test_the_derivatives_of_a_formula(text, x, derivatives):
    phi, point = Formula(text), np.array([float(x)])
    found = phi.value(point), *phi.gradient(point), *phi.hvp(point, np.ones(1))
    assert_allclose(found, derivatives, rtol=1e-14, atol=1e-25)


@pytest.mark.parametrize("text", ["log(x)", "x^(1/3)"])
def test_a_formula_has_no_gradient_outside_its_domain(text):
    assert np.isnan(Formula(text).gradient(-np.ones(1))).all()


def test_log_cosh_near_zero_is_a_quadratic():
    run = rl.simulate("log(cosh(x))", [1e-9], restarts=1, **SETTING)
    quadratic = rl.simulate([1], restarts=1, **SETTING)
    assert_allclose([run.durations, run.ratios], [quadratic.durations, quadratic.ratios], rtol=1e-9)


@pytest.mark.parametrize(("start", "height"), [(1, 0.5), (1e-200, np.log10(0.5) - 400)])
def test_the_plot_marks_the_restarts_at_any_scale(start, height):
    run = rl.simulate([1], [start], restarts=4, **SETTING)
    ax = run.plot(Figure().add_subplot())
    curve, marks = ax.lines
    assert curve.get_ydata()[0] == pytest.approx(height)
    assert_allclose(marks.get_xdata(), np.cumsum(run.durations))
    assert "time" in ax.get_xlabel()
    assert "gap" in ax.get_ylabel()


@pytest.mark.parametrize("x0", [0, 1])
def test_the_command_saves_a_plot(cli, tmp_path, x0):
    assert cli(f"{COMMAND} --eigenvalues 1 --x0 {x0} --plot", tmp_path / "gap.png").status == 0
    assert (tmp_path / "gap.png").read_bytes().startswith(b"\x89PNG")


def test_a_plot_is_saved_although_the_reader_has_left(tmp_path, monkeypatch):
    def emit(*_, **__):
        raise BrokenPipeError

    monkeypatch.setattr("restartlab.commands.options.emit", emit)
    with pytest.raises(BrokenPipeError):
        simulate_command("3", "1", eigenvalues="1", plot=str(tmp_path / "gap.png"))
    assert (tmp_path / "gap.png").read_bytes().startswith(b"\x89PNG")


def test_a_function_given_by_its_knots(cli):
    found = cli(
        "simulate --alpha 1 --beta 0 --lambda 1 --knots=-1,5 --curvatures 8/2,4 --format json"
    )
    assert found.json["durations"][0] == pytest.approx(special.jn_zeros(0, 1)[0] / 2, rel=1e-10)


@pytest.mark.slow
def test_a_barrier_written_with_math_runs_like_its_formula():
    phi = rl.Function(lambda x: sum(v - math.log(v) for v in x), lambda x: 1 - 1 / x)
    options = {"x0": [1e-3, 5], "alpha": 3, "beta": 0.1, "lam": "1/6", "restarts": 3}
    found, expected = (rl.simulate(f, **options) for f in (phi, "x - log(x) + y - log(y)"))
    assert found.status == "restarts_reached"
    np.testing.assert_allclose(found.durations, expected.durations, rtol=1e-7)


def test_a_run_on_many_eigenvalues_stops_at_the_gap_asked_for():
    a = np.geomspace(1, 50, 700)
    run = rl.simulate(a, alpha=3, beta=0.1, gap=1e-3)
    assert a @ run.position(run.t_end) ** 2 / 2 == pytest.approx(1e-3, rel=1e-9)
