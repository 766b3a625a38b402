"""Exact values, values that are no bounds, NumPy, and independence of the caller's state."""

import copy
import pickle
from concurrent.futures import ThreadPoolExecutor

import mpmath
import numpy as np
import pandas as pd
import pytest
from flint import ctx
from matplotlib.figure import Figure

import restartlab as rl
from theory.families import CONSTANTS

EXAMPLE = {"alpha": 3, "beta": 1, "lam": "1/6", "L": 100, "mu": 1}
LATE = "bounds --alpha 3 --beta 0.1 --lam 0.1 --L 50 --mu 2"


def at(setting, **more):
    return rl.bounds(**dict(zip(EXAMPLE, setting.split(), strict=True)), **more)


@pytest.fixture(scope="module")
def b():
    return rl.bounds(**EXAMPLE)


@pytest.mark.parametrize(
    ("setting", "tau", "path", "text"),
    [
        ("1 0 0 100 1", None, "paper.tau2", "0.2"),
        ("1 0 0 100 1", None, "paper.Psi", "0.64"),
        ("1 0 0 1e-4 1e-4", None, "paper.tau2", "200"),
        ("1 0 0 1e100 1", None, "paper.tau2", "2e-50"),
        ("3 0 1 3 1", None, "paper.tau3", "1"),
        ("1 0 1/2 16-4*sqrt(13) 1", None, "paper.tau3", "1"),  # nested radicals
        ("3 1 1/6 100 1", "0.005", "energy.tau_Q", "0.005"),
        ("1 0 0 4 1", "1/2", "paper.one_minus_Q", None),
        ("3 0 1/3 1 1", "sqrt(2)", "paper.Q", "0.84"),
        ("4+1e-60 1 0 1 1", None, "energy.c", None),
        ("1 3/2 1/2 2 2", None, "sharp.T_lower", "1.5"),  # R = 2 + 2/t
        ("1 0 0 100+1e-60 1", None, "paper.tau2", None),
    ],
)
def test_only_an_exact_value_is_printed_exactly(setting, tau, path, text):
    value = CONSTANTS[path](at(setting, tau=tau))
    if text is None:
        assert value.enclosure[0] != value.enclosure[1]
    else:
        assert (str(value), *value.enclosure) == (text, text, text)
        assert float(value) == float(text)


def test_a_root_without_a_closed_form_may_be_exact():
    # c = 1/2 solves c³ = (βμ − 3c/2)(2(1 − cβ)μ − αc²/2) here: 1/8 = (1/4)(1 − 1/2).
    assert at("4 1 0 1 1").energy.c.enclosure == ("0.5", "0.5")


def test_exact_values_in_the_table(cli):
    rows = cli("bounds --alpha 1 --beta 0 --lam 0 --L 100 --mu 1 --at 0.19").out.splitlines()
    assert {("τ2", "0.2"), ("H", "0.54875")} <= {tuple(row.split()[:2]) for row in rows}
    assert at("3 0 1 3 1").paper.tau3 == 1
    assert at("3 0 1 3 1").G("sqrt(12)") != 0 == at("3 0 1 3 1").G("sqrt(8)")


def test_a_value_past_its_hypotheses_is_marked_as_no_bound(cli):
    row = next(
        line for line in cli(LATE, "--at", "0.15").out.splitlines()[::-1] if line[:2] == "Q "
    )
    assert "0.99648" in row
    assert "no bound, as t > τ3" in row
    document = cli(LATE, "--at", "0.15", "--at", "0.05", "--at", "0.3", "--format", "json").json
    assert document["at"]["0.15"]["Q"].startswith("0.99648")
    assert document["notes"] == [
        "Q at t = 0.15 is no bound, as t > τ3.",
        "Ψ at t = 0.3 is no bound, as t > τ2.",
    ]
    result = at("3 0.1 0.1 50 2")
    with pytest.warns(UserWarning, match="no bound") as caught:
        late = result.Q(0.15)
    assert caught[0].filename == __file__
    assert "no bound" in repr(pickle.loads(pickle.dumps(late)))
    assert result.Q("tau3").note is None
    with pytest.warns(UserWarning, match="no bound"):
        result.Q([0.05, 0.15])


def test_the_better_bound_is_marked(b):
    small = at("3 1/1000 0 1 1")
    assert small.best == {
        "T_lower": "sharp",
        "T_upper": "paper",
        "Q": "energy",
        "one_minus_Q": "energy",
        "kappa": "paper",
    }
    first = next(line for line in str(small).splitlines() if line.startswith("T_upper"))
    assert first.split()[1] == "11.15"
    assert first.endswith("the paper")
    assert b.best["T_upper"] == b.best["kappa"] == "energy"
    assert "T_upper" not in at("3 0 1 1 1").best


def test_threads_and_the_callers_precision_change_nothing(monkeypatch):
    def text(digits):
        result = rl.bounds(**EXAMPLE | {"lam": "1/2"}, digits=digits)
        derived = rl.derive("tau3", **EXAMPLE | {"lam": 1}).expression.evalf(digits)
        return result.to_dict(), str(result.H("1/7")), f"{result.energy.Q:.6f}", str(derived)

    serial = {digits: text(digits) for digits in (5, 100, 30)}
    monkeypatch.setattr(ctx, "prec", 10)
    with mpmath.workdps(5):
        assert text(30) == serial[30]
        with ThreadPoolExecutor(4) as pool:
            assert list(pool.map(text, [*serial] * 4)) == [*serial.values()] * 4
        assert (ctx.prec, mpmath.mp.dps) == (10, 5)


@pytest.mark.filterwarnings("ignore::UserWarning")
@pytest.mark.parametrize(
    ("name", "defined"),
    [("H", "-++++-"), ("G", "-++++-"), ("Psi", "-+++--"), ("M", "--+---"), ("Q", "--+---")],
)
def test_functions_on_arrays(b, name, defined):
    f, times = getattr(b, name), np.array([-1, 0, 0.005, 0.03, 0.1, np.nan])
    expected = [float(f(t)) if s == "+" else np.nan for t, s in zip(times, defined, strict=True)]
    np.testing.assert_allclose(f(times), expected, rtol=1e-14)
    assert f(times.reshape(2, 3)).shape == (2, 3)
    assert f([]).shape == (0,)
    with pytest.raises(ValueError, match="'soon'"):
        f(["soon"])


def test_constants_in_numpy(b):
    kappa, ts = b.energy.kappa, np.array([0.0, 1e5])
    rate = 1.574563889e-6
    for values in (
        np.exp(-kappa * ts),
        np.exp(ts * -kappa),
        np.exp(-2 * kappa * pd.Series(ts) / 2),
    ):
        assert values.dtype == float
        np.testing.assert_allclose(values, np.exp(-rate * ts))
    assert mpmath.mpf(2) / kappa == 2 / kappa == pytest.approx(2 / rate)
    assert type(np.log(kappa)) is np.float64
    assert np.log(kappa) == pytest.approx(np.log(rate))
    assert np.linspace(0, b.paper.tau1, 3).dtype == np.array([kappa, kappa]).dtype == float


def test_no_constant_becomes_zero_one_or_infinity_in_silence(b):
    ts, Q = np.array([1.0, 2.0]), at("3 1000 1/12 1e12 1e-3").paper.Q
    for lossy in (
        lambda: float(b.paper.kappa),
        lambda: -b.paper.kappa * ts,
        lambda: np.sqrt(b.paper.T_upper),
        lambda: np.asarray(b.paper.T_upper),
    ):
        with pytest.warns(RuntimeWarning, match="past the range of doubles"):
            lossy()
    with pytest.warns(RuntimeWarning, match="use one_minus_Q"):
        Q**ts
    with pytest.warns(RuntimeWarning, match="rounds to"):
        b.Q([1e-12])
    # These need no float.
    assert (ts < b.paper.T_upper).all()
    assert (b.paper.kappa > 0 * ts).all()
    assert np.float64(1) > Q
    assert np.float64(2) * b.paper.kappa > b.paper.kappa > 0


def test_bounds_are_values(b):
    for twin in (copy.deepcopy(b), pickle.loads(pickle.dumps(b)), rl.bounds(**EXAMPLE)):
        assert twin == b
        assert (hash(twin), str(twin)) == (hash(b), str(b))
    assert b != rl.bounds(**EXAMPLE | {"mu": 2})


def test_the_frame_has_numbers_and_loses_none(b):
    table = b.to_frame().set_index(["family", "name"])
    assert table.value["sharp", "T_lower"] == pytest.approx(0.0151206454895)
    assert np.isnan(table.value["paper", "T_upper"])
    assert table.log10["paper", "T_upper"] == pytest.approx(3064320.19, abs=0.01)


@pytest.mark.parametrize("setting", ["3 0 0 100 1", "3 1e200 1/6 1e200 1", "1000 0 1 1 1"])
def test_the_plot_marks_each_time_on_its_curve(setting):
    result = at(setting)
    H, G, _, tau3, tau2, tau1, least = result.plot(Figure().add_subplot()).lines
    for curve, mark in ((G, tau3), (H, tau2), (H, tau1)):
        (x,), (y,) = mark.get_data()
        assert np.interp(x, *curve.get_data()) == pytest.approx(y, abs=1e-3)
    ratio = float(result.sharp.T_lower / result.paper.tau3)
    assert least.get_xdata()[0] / tau3.get_xdata()[0] == pytest.approx(ratio)


def test_the_command_saves_the_plot(cli, tmp_path):
    assert cli(LATE, "--plot", tmp_path / "b.png").status == 0
    assert (tmp_path / "b.png").read_bytes().startswith(b"\x89PNG")
