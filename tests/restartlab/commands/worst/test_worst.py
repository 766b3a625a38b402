import copy
import math
import pickle
import shlex
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from functools import cache
from types import SimpleNamespace

import flint
import mpmath
import numpy as np
import pytest
import sympy as sp
from matplotlib.figure import Figure
from scipy.special import j1

import restartlab as rl
from checks.worst.functions import worst_function
from checks.worst.goals import Goal
from checks.worst.quadratics import QuadraticSearch
from checks.worst.witness import Witness
from theory.setting import Setting

SETTINGS = [
    (3, 1, "1/6", 100, 1),
    (3, "0.1", "1/6", 100, 1),
    (20, "0.03", "0.4", 150, 3),
]
SMALL = (3, 1, 1, 4, 1)
"""Quick: the damping is strong enough for a ride to beat every sum."""


NO_RIVAL = Witness(None, T=1.0, log_ratio=-1.0)


def parameters(setting):
    return dict(zip(("alpha", "beta", "lam", "L", "mu"), setting, strict=True))


@cache
def worst(setting):
    return rl.worst(**parameters(setting))


@cache
def proved():
    return rl.worst(**parameters(SMALL), prove=True, effort=0)


@pytest.mark.parametrize(
    ("setting", "quadratic", "general"),
    [
        (SETTINGS[0], (0.576, 2.75, 0.62), (0.01512, 5.64e-5, 0.00367, 6.61)),
        (SETTINGS[1], (0.275, 2.83, 0.265), (0.1508, 0.00563, 0.0373, 2.90)),
    ],
)
def test_figures_from_an_independent_search(setting, quadratic, general):
    T_min, T_max, Q = worst(setting).quadratic
    assert (T_min.value, T_max.value, 1 - Q.value) == pytest.approx(quadratic, rel=0.01)
    found = worst(setting).general
    (T_min, Q), T_max, kappa = found, found.T_max, found.kappa
    assert (T_min.value, 1 - Q.value, kappa.value) == pytest.approx(general[:3], rel=0.002)
    assert 1 < T_max.value / general[3] < 1.33  # Past that it would beat a proof.


@pytest.mark.parametrize(
    "setting", [*SETTINGS[:2], pytest.param(SETTINGS[2], marks=pytest.mark.slow)]
)
def test_the_command_of_each_witness_gives_its_value(cli, setting):
    document = worst(setting).to_dict()
    assert list(document["general"]) == ["T_min", "T_max", "Q", "kappa", "long_run"]
    for name, found in [*document["quadratic"].items(), *document["general"].items()]:
        witness = found["witness"]
        assert witness["mu"] <= min(witness["eigenvalues"])
        assert max(witness["eigenvalues"]) <= witness["L"]
        run = cli("", *shlex.split(witness["replay"])[1:], "--format=json").json
        assert len(run["durations"]) == found["legs"] == (20 if name == "long_run" else 1)
        T, ratio = sum(run["durations"]), math.prod(run["ratios"])
        rate = -math.log(ratio) / T
        replayed = {"Q": ratio, "kappa": rate, "long_run": rate}.get(name, T)
        assert replayed == pytest.approx(found["value"], rel=1e-7, abs=0)


@pytest.mark.slow
def test_no_example_of_the_checks_beats_a_worst_quadratic():
    setting = SETTINGS[2]
    T_min, T_max, Q = worst(setting).quadratic
    claims = (
        f"T >= {T_min.value * (1 - 1e-6)}",
        f"T <= {T_max.value * (1 + 1e-3)}",
        f"ratio <= {Q.value + 1e-3 * min(Q.value, Q.loss)}",
    )
    assert {T_min.status, T_max.status, Q.status} == {"refined"}
    assert rl.check(*claims, **parameters(setting), examples=300).verdict == "held"


@pytest.mark.slow
def test_a_worst_ratio_of_1e_minus_14_is_found():
    a, share = np.meshgrid(np.geomspace(5, 8, 10), np.geomspace(1e-8, 1e-4, 300))
    spectra = np.column_stack([np.ones(a.size), a.ravel()])
    starts = np.column_stack([share.ravel(), np.ones(a.size)])
    scan = rl.first_legs(spectra, starts, alpha=74, beta=0, lam=0.77).ratios.max()
    Q = QuadraticSearch(Setting(*map(sp.Rational, (74, 0, "0.77", 8, 1)))).worst(Goal.LEAST_LOSS)
    assert Q.quality == "refined"
    assert 1 <= math.exp(Q.log_ratio) / scan < 1.1


def test_the_worst_ratio_is_that_of_a_scan_of_two_modes():
    a, share = np.meshgrid(np.geomspace(10, 100, 40), np.geomspace(0.01, 3, 200))
    spectra, starts = (np.column_stack([np.ones(a.size), each.ravel()]) for each in (a, share))
    scan = rl.first_legs(spectra, starts, alpha=3, beta=0.1, lam=1 / 6).ratios.max()
    assert 0 <= worst(SETTINGS[1]).quadratic.Q.value - scan < 0.01


@pytest.mark.parametrize("goal", [Goal.LEAST_T, Goal.LEAST_LOSS])
def test_a_spike_far_thinner_than_rounding_at_one_still_works(goal):
    setting = Setting(*map(sp.Rational, (3, 1, "1/6", "1e9", 1)))
    found = worst_function(setting, goal, SimpleNamespace(worst=lambda *_, **__: NO_RIVAL))
    # For large βL the spike restarts at (1 + αλ)/(βL), having lost μT²/(α + 1) of the gap.
    # Starting on the curvature L, it comes 0.8% later and loses 1.2% less, as at L = 1e4.
    late, loss = (1, 1) if goal is Goal.LEAST_T else (1.008, 0.988)
    assert found.T / 1.5e-9 == pytest.approx(late, rel=3e-3)
    assert found.loss / (1.5e-9**2 / 4) == pytest.approx(loss, rel=2e-3)


def test_with_one_curvature_every_worst_case_is_the_one_mode():
    result = worst((3, 0, 0, 1, 1))
    assert {extreme.witness for extreme in vars(result.general).values()} == {
        result.quadratic.Q.witness
    }
    T = 2.2999103
    assert result.general.kappa.value == pytest.approx(-2 * math.log(2 * j1(T) / T) / T)
    assert result.general.long_run.value == pytest.approx(result.general.kappa.value)


def test_a_leg_that_ends_at_the_minimiser_has_an_infinite_rate(cli, tmp_path):
    command = "worst --alpha 3 --beta 0 --lam 1 --L 1 --mu 1"
    found = cli(command, "--format=json").json["general"]
    assert found["kappa"]["value"] is found["long_run"]["value"] is None
    assert found["long_run"]["legs"] == 1
    assert "∞" in cli(command, "--plot", tmp_path / "worst.png").out


@pytest.mark.slow
def test_a_leg_that_outlasts_the_horizon_is_said_to():
    result = worst((3, 0, 1, 8, 1))
    assert result.unbounded is None  # L/μ is too small for the theorem.
    assert "there is no bound" not in str(result)
    assert result.to_dict()["quadratic"]["T_max"]["status"] == "horizon"
    assert (result.general.T_max.status, result.general.kappa.status) == ("horizon", "partial")
    assert any("unbounded" in note for note in result.notes)
    longest = result.general.T_max
    assert result.general.kappa.value <= -math.log1p(-longest.loss) / longest.T * (1 + 1e-6)
    assert f"≥ {math.floor(10 * longest.value) / 10}" in str(result)


@pytest.mark.slow
def test_where_it_is_proved_that_there_is_no_bound_the_quadratic_is_given(cli):
    result = worst((3, 0, 1, 9, 1))
    assert "there is no bound" in " ".join(str(result).split())
    assert [note.kind for note in result.notes if "there is no bound" in note] == ["no_bound"]
    example = result.to_dict()["unbounded"]
    run = cli("", *shlex.split(example["witness"]["replay"])[1:], "--format=json").json
    assert run["durations"][0] == pytest.approx(example["value"]) == result.general.T_max.value
    assert example["value"] > 70
    assert (result.general.T_max.status, result.general.kappa.status) == ("horizon", "partial")


def test_the_long_run_is_nearly_as_slow_as_one_leg():
    result = worst(SETTINGS[0])
    found = result.general.long_run
    case = found.witness
    run = rl.simulate(case.objective, case.start, alpha=3, beta=1, lam="1/6", restarts=found.legs)
    assert found.legs == len(run.durations) >= 20
    assert 1 <= case.objective.mu <= case.objective.L <= 100
    assert -np.log(run.ratios).sum() / run.durations.sum() == pytest.approx(found.value)
    assert 0.003624 < result.general.kappa.value < found.value < 0.0039
    assert result.quadratic.long_run.value > 100 * found.value


@pytest.mark.parametrize(
    "setting", [SETTINGS[0], pytest.param((3, 0, 1, 9, 1), marks=pytest.mark.slow)]
)
def test_the_answer_comes_first_and_fits_a_screen(monkeypatch, setting):
    monkeypatch.setenv("COLUMNS", "80")
    lines = str(worst(setting)).splitlines()
    assert lines[4].startswith("worst function")
    assert len(lines) <= 24
    assert max(map(len, lines)) <= 80


def test_an_astronomical_bound_is_explained():
    assert "1.543e+3064320 is no misprint" in " ".join(str(worst(SETTINGS[0])).split())
    assert "misprint" not in str(worst(SMALL))


def test_the_picture_has_the_texts_of_the_table():
    result = worst(SETTINGS[0])
    ax = result.plot(Figure().add_subplot())
    labels = {text.get_text() for text in ax.texts}
    powers = {r"$1.543 \times 10^{3064320}$", r"$4.479 \times 10^{-3064326}$"}
    assert {"6.908e-6", "0.01512", "0.01513", "2.752"} | powers <= labels
    assert all(label in str(result) for label in labels - powers)
    assert len(ax.get_legend().get_texts()) == 5
    assert "not proved" in str(result)
    assert result.to_dict()["certified"] is result.certified is None


def test_a_proof_gives_a_narrow_bracket(cli, monkeypatch):
    result = proved()
    certified, found = result.certified, result.general
    assert certified.T_lower <= found.T_min.value < 1.001 * certified.T_lower
    assert found.T_max.value <= certified.T_upper < 1.4 * found.T_max.value
    assert certified.kappa <= found.kappa.value < 1.4 * certified.kappa
    widths = next(line for line in str(result).splitlines() if line.startswith("bracket's"))
    shown = float(widths.split()[3].rstrip("%")) / 100
    assert 0 <= shown - (certified.T_upper / found.T_max.value - 1) < 1e-4  # It is rounded up.
    assert len(result.plot(Figure().add_subplot()).collections) == 5

    monkeypatch.setattr("restartlab.commands.prove.api.prove", lambda **_: result.certificate)
    document = cli("worst --alpha 3 --beta 1 --lam 1 --L 4 --mu 1 --prove --format json").json
    assert float(document["certified"]["kappa"]) == certified.kappa


@pytest.mark.parametrize(
    ("name", "change"),
    [
        ("T_min", {"value": 0.1}),
        ("T_max", {"value": 9}),
        ("Q", {"loss": 0.1}),
        ("kappa", {"value": 0.1}),
        ("long_run", {"value": 0.1}),
    ],
)
def test_a_witness_that_beats_a_proof_is_our_fault(name, change):
    result = proved()
    general = replace(result.general, **{name: replace(getattr(result.general, name), **change)})
    with pytest.raises(RuntimeError, match=r"fault of restartlab.* beats .*restartlab simulate"):
        replace(result, general=general)


def test_the_result_is_a_value():
    result = proved()
    assert copy.deepcopy(result) == pickle.loads(pickle.dumps(result)) == result != worst(SMALL)
    assert isinstance(result.general.T_max.witness, rl.Case)
    assert pickle.loads(pickle.dumps(result)).quadratic.long_run == result.quadratic.long_run


def test_the_frame_has_numbers():
    result = proved()
    rows = result.to_frame().set_index(["over", "quantity"])
    assert len(rows) == 9
    assert rows.loc["general", "T_max"].family == "switching"
    assert rows.certified["general", "Q"] == result.certified.Q
    assert set(rows.select_dtypes("number")) == {"value", "T", "loss", "variables", "certified"}


def test_neither_threads_nor_the_callers_precision_matter(monkeypatch):
    expected = worst(SMALL).to_dict(), str(worst(SMALL))
    monkeypatch.setattr(flint.ctx, "prec", 10)
    monkeypatch.setattr(mpmath.mp, "prec", 12)

    def run(_):
        result = rl.worst(**parameters(SMALL))
        return result.to_dict(), str(result)

    with ThreadPoolExecutor(2) as pool:
        assert list(pool.map(run, range(2))) == [expected] * 2
    assert (flint.ctx.prec, mpmath.mp.prec) == (10, 12)


def test_a_claim_far_from_tight_does_not_squash_the_picture_of_the_others():
    claims = "T >= tau3", "T >= tau3/1e9 + 0*alpha + 0*beta + 0*lam + 0*mu"
    ax = rl.check(*claims, examples=20).plot(Figure().add_subplot())
    assert ax.get_xlim()[1] < 1e3
    assert "off the scale" in ax.texts[0].get_text()
    assert ax.get_yticklabels()[1].get_text().endswith("…")


@pytest.mark.parametrize(
    "option", ["--alpha=1000", "--L=1e13", "--beta=1e9", "--lam=2", "--effort=77"]
)
def test_settings_past_the_limits_are_refused(cli, option):
    status, _, err = cli("worst --alpha 3 --beta 1 --lam 0 --L 100 --mu 1", option)
    assert status == 2
    assert option.split("=")[1] in err
