"""``prove``: how sharp it is, its odd settings, its file, and legs held against its bounds."""

import copy
import json
import math
import pickle
from concurrent.futures import ThreadPoolExecutor
from fractions import Fraction
from pathlib import Path

import flint
import mpmath
import numpy as np
import pytest

import restartlab as rl
from checks.families.function import groups
from checks.proofs import search
from checks.worst.goals import Goal
from checks.worst.quick import quick_switching
from checks.worst.witness import replay
from tests.restartlab.commands.prove.shared import EASY, NAMES, proved
from theory.setting import Setting


# What an independent search proved, with quadratic pieces on fixed knots: T_upper, 1 − Q and κ.
@pytest.mark.slow
@pytest.mark.parametrize(
    ("values", "T_upper", "loss", "kappa"),
    [
        ((3, 1, "1/6", 100), 7.2, 5.39e-5, 0.00360),
        ((3, 0, 0, 100), 3.15, 0.0289, 0.130),
        ((3, 1, 1, 100), 14.4, 3.41e-4, 0.00801),
        ((3, 1, "1/6", 10**4), 13.0, 5.32e-9, 3.54e-5),
    ],
)
def test_it_is_at_least_as_sharp_as_a_simpler_search(values, T_upper, loss, kappa):
    result = proved(*values, 1, effort=1)
    c, exact = result.certified, result.bounds.sharp.T_lower
    assert (1 - 2e-6) * exact < c.T_lower < exact
    assert c.T_upper <= T_upper
    assert c.one_minus_Q >= loss
    assert c.kappa >= kappa
    assert c.Q.exact == 1 - c.one_minus_Q.exact
    assert 1 < c.C <= 1.001 * math.exp(c.kappa * c.T_upper)


@pytest.mark.slow
def test_more_effort_is_sharper():
    rough, fine = (proved(3, 0, 0, 100, 1, effort=effort).certified for effort in (0, 1))
    assert fine.kappa > rough.kappa
    assert fine.Q < rough.Q


SETTINGS = [
    (3, 0, 0, 4, 1),
    (3, "1/10", 1, 100, 1),
    (3, 1, "1/6", 1, 1),
    (3, 0, 1, 2, 2),
    ("1/3", "1/50", "1/2", 4000, 400),
    (20, 30, "1/2", "1/2", "1/500"),
    (10, "1/20", "1/4", 50, 1),
    (1, 0, "1/3", 30, 1),
    ("pi", "1/sqrt(L)", "1/(2*alpha)", "10*sqrt(2)", "sqrt(2)/2"),
]


@pytest.mark.parametrize(
    "values",
    [SETTINGS[0], *(pytest.param(x, marks=pytest.mark.slow) for x in SETTINGS[1:])],
    ids=str,
)
def test_no_leg_beats_a_proved_bound(values):
    result = proved(*values)
    c, setting = result.certified, Setting(**result.parameters)
    assert c.kappa
    witnesses = [replay(case) for goal in Goal if (case := quick_switching(setting, goal))]
    legs = [(witness.T, witness.log_ratio) for witness in witnesses if witness]

    alpha, beta, lam, L, mu = map(float, result.parameters.values())
    rng = np.random.default_rng(0)
    spectra = mu * (L / mu) ** np.clip(rng.uniform(-0.3, 1.3, (300, 4)), 0, 1)
    starts = 10 ** rng.uniform(-3, 0, spectra.shape)
    T, ratios = rl.first_legs(spectra, starts, alpha=alpha, beta=beta, lam=lam)
    legs += zip(T, np.log(np.maximum(ratios, 1e-300)), strict=True)
    for T, log_ratio in legs:
        assert c.T_lower < T <= (c.T_upper or math.inf)
        assert -math.expm1(log_ratio) >= c.one_minus_Q
        assert -log_ratio >= c.kappa * T

    run = rl.simulate(spectra[0], starts[0], alpha=alpha, beta=beta, lam=lam, restarts=5)
    t = np.linspace(0, run.t_end, 200)
    assert (run.log_gap(t) - run.log_gap(0) <= math.log(c.C) - c.kappa * t).all()


@pytest.mark.slow
@pytest.mark.parametrize("values", [SETTINGS[0], SETTINGS[1], SETTINGS[6]], ids=str)
def test_the_search_of_check_finds_nothing_against_them_in_any_family(values):
    c = proved(*values).certified
    claims = [f"T > {c.T_lower}", f"ratio <= {c.Q}", f"ratio <= exp(-{c.kappa}*T)"]
    claims += [f"T <= {c.T_upper}"] * bool(c.T_upper)
    assert len(groups()["all"]) > 5
    result = rl.check(*claims, family="all", examples=60, **dict(zip(NAMES, values, strict=True)))
    assert [claim.verdict for claim in result.claims] == ["held"] * len(claims)


def test_at_L_equal_to_mu_the_bounds_close_on_the_only_function():
    c, run = (
        proved(3, 1, "1/6", 1, 1).certified,
        rl.simulate([1], [1], alpha=3, beta=1, lam=1 / 6, restarts=1),
    )
    T, ratio = run.durations[0], run.ratios[0]
    assert (1 - 1e-5) * T < c.T_lower < T < c.T_upper < 1.05 * T
    assert ratio < c.Q < 1.05 * ratio


@pytest.mark.slow
def test_irrational_values_are_saved_as_a_box_around_them(tmp_path):
    proved(*SETTINGS[-1]).save(tmp_path / "c.json")
    result = rl.verify(tmp_path / "c.json")
    assert result.valid
    (low, high), L, mu = (result.parameters[name] for name in ("alpha", "L", "mu"))
    assert Fraction(low) < Fraction("3.14159265358979323846264338327950288") < Fraction(high)
    assert Fraction(high) - Fraction(low) < 1e-20
    assert Fraction(L) ** 2 > 200
    assert Fraction(mu) ** 2 < Fraction(1, 2)


@pytest.mark.slow
def test_what_is_not_found_is_absent_with_a_reason_and_the_rest_is_given(cli):
    """Without β the energy of a mode falls like t^−α, and |v|² may fall like t^−2αλ."""
    outcome = cli("prove --alpha 1 --beta 0 --lam 1/2 --L 30 --mu 1 --effort 0 --format json")
    absent = [name for name, value in outcome.json["certified"].items() if value is None]
    assert (outcome.status, absent) == (0, ["T_upper", "kappa", "C"])
    assert [note.split(":")[0] for note in outcome.json["notes"]] == ["No T_upper", "No κ or C"]
    kinds = [note["kind"] for note in outcome.json["note_details"]]
    assert kinds == ["no_proof", "needs_other_bound"]


def test_the_saved_file_proves_what_was_printed(cli, tmp_path):
    printed = cli(EASY, "--format", "json", "--out", tmp_path / "c.json").json
    checked = cli("verify --format json", tmp_path / "c.json").json
    assert checked["valid"]
    assert json.loads((tmp_path / "c.json").read_text())["certified"] == printed["certified"]
    assert (checked["parameters"], checked["certified"]) == (
        printed["parameters"],
        printed["certified"],
    )


@pytest.mark.slow
def test_a_value_that_the_checker_rejects_is_never_reported(monkeypatch):
    def boastful(*arguments):
        contents, attempts = search.find_certificate(*arguments)
        contents.certified["kappa"] *= 2
        return contents, attempts

    monkeypatch.setattr("restartlab.commands.prove.api.find_certificate", boastful)
    with pytest.raises(RuntimeError, match="checker rejects"):
        rl.prove(alpha=3, beta=0, lam=0, L=4, mu=1, effort=0)


def test_saving_replaces_a_certificate_but_nothing_else(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)  # A message shortens a long path.
    result, path = proved(*SETTINGS[0]), Path("c.json")
    result.save(path)
    result.save(path)
    path.write_text("my notes")
    with pytest.raises(ValueError, match=r"c\.json' exists and is no certificate"):
        result.save(path)
    assert path.read_text() == "my notes"


@pytest.mark.parametrize(
    ("flags", "named"),
    [
        ("--effort 11", "effort=11"),
        ("--lam 2", "lam='2'"),
        ("--alpha 201", "alpha='201'"),
        ("--L 1e13", "L='1e13'"),
        ("--beta 1e9", "beta='1e9'"),
        ("--out nowhere/c.json", "out='nowhere/c.json'"),
    ],
)
def test_bad_input_is_refused_before_the_search(cli, monkeypatch, flags, named):
    monkeypatch.setattr(search, "find_subsolution", None)
    status, out, err = cli(f"{EASY} {flags}")
    assert (status, out) == (2, "")
    assert named in err


def test_the_result_is_a_value_that_works_in_numpy_and_latex():
    result = proved(*SETTINGS[0])
    assert pickle.loads(pickle.dumps(result)) == copy.deepcopy(result) == result
    assert rl.verify(result).certified == result.certified
    kappa = result.certified.kappa
    assert np.exp(-kappa * np.arange(2.0)).tolist() == [1, math.exp(-float(kappa.exact))]
    assert str(kappa) in result.to_latex()


@pytest.mark.slow
def test_neither_threads_nor_the_callers_precision_change_it(monkeypatch):
    expected = proved(*SETTINGS[0])
    monkeypatch.setattr(flint.ctx, "prec", 10)
    monkeypatch.setattr(mpmath.mp, "prec", 15)
    with ThreadPoolExecutor(2) as pool:
        results = list(pool.map(lambda _: proved.__wrapped__(*SETTINGS[0]), range(2)))
    assert results == [expected] * 2
    assert (flint.ctx.prec, mpmath.mp.prec) == (10, 15)
