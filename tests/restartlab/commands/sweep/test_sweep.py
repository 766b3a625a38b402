"""What a sweep computes, and the result that holds it."""

import copy
import json
import pickle
from decimal import Decimal
from fractions import Fraction
from pathlib import Path

import flint
import mpmath
import numpy as np
import pytest
from scipy.optimize import brentq
from scipy.special import jv, jvp

import restartlab as rl
from benchmarks.baseline import solve_ivp_leg
from tests.restartlab.commands.sweep.shared import PROBLEM, column, parsed, table

REFERENCE = json.loads((Path(__file__).parents[3] / "data" / "constants.json").read_text())
UPPER_BOUNDS = {"M", "T_upper"}


def split(text):
    """Mantissa and exponent, since some exponents are past even Decimal's range."""
    mantissa, _, exponent = text.partition("e")
    number = Decimal(mantissa)
    shift = number.adjusted()
    return Fraction(number) / Fraction(10) ** shift, int(exponent or 0) + shift


# Values


@pytest.mark.parametrize("case", REFERENCE, ids=lambda case: ",".join(case["parameters"].values()))
def test_constants_are_the_reference_values_rounded_to_the_safe_side(case):
    (row,) = rl.sweep(**case["parameters"], tau="tau3").rows
    for name, expected in case["paper"].items():
        if expected is None:
            assert row[f"paper_{name}"] is None
            assert f"paper_{name}" in row["notes"]
            continue
        (ours, power), (true, true_power) = split(row[f"paper_{name}"]), split(expected)
        margin = ours * Fraction(10) ** (power - true_power) - true
        assert 0 <= (margin if name in UPPER_BOUNDS else -margin) <= Fraction(1, 10**9), name


@pytest.mark.parametrize("beta", [0, 1, "1e15"])
def test_each_cell_is_the_safe_end_of_the_enclosure_that_bounds_gives(beta):
    (row,) = rl.sweep(**PROBLEM, beta=beta, lam="1/7", digits=25).rows
    result = rl.bounds(**PROBLEM, beta=beta, lam="1/7", digits=25)
    for source in ("paper", "energy"):
        for name, constant in vars(getattr(result, source)).items():
            expected = constant and str(constant)
            if constant and name not in ("tau_T", "t0"):
                expected = constant.enclosure[name in {*UPPER_BOUNDS, "Q", "C", "D"}]
            assert row[f"{source}_{name}"] == expected, (source, name)
    assert 1 - Fraction(row["paper_Q"]) == Fraction(row["paper_one_minus_Q"]) > 0


@pytest.mark.parametrize(
    ("given", "expected"),
    [
        ("0:1:5", ["0", "0.25", "0.5", "0.75", "1"]),
        ("0,0.01:100:3:log", ["0", "0.01", "1", "100"]),
        ("1:10:3:log", ["1", "3.16228", "10"]),
        ("2:1:2", ["2", "1"]),
        ("min(1, 2), 1/sqrt(L)", ["1", "0.1"]),
        ("0:min(1, 1/sqrt(L)):3", ["0", "0.05", "0.1"]),
        ("mu:L:3:log", ["1", "10", "100"]),
        (np.array([0.1, 2500]), ["0.1", "2500"]),
        (range(2), ["0", "1"]),
        ([Fraction(1, 8), "1e-20"], ["0.125", "1e-20"]),
    ],
)
def test_ways_to_give_values(given, expected):
    assert column(rl.sweep(**PROBLEM, beta=given, lam=0), "beta") == expected


def test_a_range_follows_another_parameter_and_ends_exactly_on_p_equal_to_one():
    result = rl.sweep(alpha=[2, 3], beta=1, lam="0:1/(2*alpha):2", L=100, mu=1, tau="tau3")
    assert column(result, "alpha") == ["2", "2", "3", "3"]
    assert column(result, "lam") == ["0", "0.25", "0", "0.166666666666667"]
    assert result.rows[3]["exact"] == "lam=1/6; tau=tau3"
    assert result.rows[3]["paper_kappa"] == "1.712804433e-9487159"


def test_rates_far_below_the_doubles_are_ranked():
    result = rl.sweep(**PROBLEM, beta=[1, 0.1, 10, 0], lam="1/6", tau="tau3")
    assert all(float(kappa or 0) == 0 for kappa in column(result, "paper_kappa"))
    assert result.best("paper")["beta"] == "0.1"
    stiff = rl.sweep(**PROBLEM, beta=["3e20", "1e20", "2e20"], lam="1/6")
    assert stiff.best("paper")["beta"] == "1e+20"


def test_the_best_rows_are_named_for_each_source_and_problem(cli):
    grid = [(beta, lam) for beta in ("0.003", "0.03", "1") for lam in ("0", "1")]
    best = cli("sweep --alpha 3 --beta 0.003,0.03,1 --lam 0,1 --L 10,1e4 --mu 1 --format json")
    assert list(best.json["best"]) == ["paper", "energy"]
    for source, winners in best.json["best"].items():
        assert [row["L"] for row in winners] == ["10", "10000"]
        for row in winners:
            results = [rl.bounds(alpha=3, beta=b, lam=lam, L=row["L"], mu=1) for b, lam in grid]
            rates = [getattr(result, source).kappa or 0 for result in results]
            assert (row["beta"], row["lam"]) == grid[rates.index(max(rates))]


def test_no_best_row_where_nothing_is_proved():
    result = rl.sweep(**PROBLEM, beta=0, lam=[0.5, 1])
    assert result.best("paper") is result.best("energy") is None
    assert "No row has a proved rate by the paper" in repr(result)


def test_observations_agree_with_solve_ivp_and_name_their_quadratic():
    result = rl.sweep(**PROBLEM, beta=[0, 0.25], lam=0.125, observe=True)
    a = np.array([1.0, 10, 100])
    assert len(result.rows) == 2
    for row in result.rows:
        T, x = solve_ivp_leg(a, np.ones(3), 3, float(row["beta"]), 0.125)
        assert float(row["observed_T"]) == pytest.approx(T, rel=1e-8)
        assert float(row["observed_ratio"]) == pytest.approx(a @ x**2 / a.sum(), rel=1e-8)
    assert "mu, sqrt(mu*L), L" in result.to_dict()["observed_on"]


def test_a_chosen_quadratic_must_lie_in_the_class():
    inside, outside = rl.sweep(alpha=3, beta=0, lam=0, L=[4, 2], mu=1, eigenvalues=[4], x0=[7]).rows
    # u = 2 J1(s)/s with s = 2t, so the speed is J2(s)/s.
    peak = brentq(lambda s: s * jvp(2, s) - jv(2, s), 1, 4, xtol=1e-14)
    assert inside["observed_T"] == f"{peak / 2:.8f}"
    assert outside["observed_T"] is outside["error"] is None
    assert "the eigenvalue 4 is outside [μ, L]" in outside["notes"]


# The result


@pytest.mark.parametrize("way", [dict, copy.deepcopy, lambda row: pickle.loads(pickle.dumps(row))])
def test_the_best_row_passes_on_its_own_values(way):
    best = way(rl.sweep(**PROBLEM, beta=["1/300", 1], lam="1/(2*alpha)").best())
    assert (best["lam"], best["lam"].exact) == ("0.166666666666667", "1/6")
    setting = {name: best[name] for name in ("alpha", "beta", "lam", "L", "mu")}
    again = rl.bounds(**setting)
    assert (again.parameters["beta"], again.parameters["lam"]) == (Fraction(1, 300), Fraction(1, 6))
    assert again.paper.kappa is not None
    assert rl.sweep(**setting).rows == [best]


def test_an_empty_error_is_false_in_a_frame_with_a_bad_row():
    frame = rl.sweep(table("beta\n1\n-1\n"), **PROBLEM, lam=0).to_frame()
    assert [bool(error) for error in frame.error] == [False, True]
    assert frame.error.astype(bool).tolist() == [False, True]


def test_a_sweep_is_a_value():
    result = rl.sweep(**PROBLEM, beta=[0, 1], lam="1/6", observe=True)
    result.to_dict()["rows"][0].clear()
    assert copy.deepcopy(result) == pickle.loads(pickle.dumps(result)) == result
    assert result == rl.sweep(**PROBLEM, beta=[0, 1], lam="1/6", observe=True)
    assert result != rl.sweep(**PROBLEM, beta=[0, 2], lam="1/6", observe=True)


def test_a_sweep_ignores_the_callers_precision(monkeypatch):
    usual = rl.sweep(**PROBLEM, beta="sqrt(2)", lam="1/6", observe=True)
    monkeypatch.setattr(flint.ctx, "prec", 10)
    with mpmath.workdps(5):
        assert rl.sweep(**PROBLEM, beta="sqrt(2)", lam="1/6", observe=True) == usual
        assert (flint.ctx.prec, mpmath.mp.dps) == (10, 5)


@pytest.mark.filterwarnings("error")
def test_a_frame_has_numbers_and_nan_where_a_value_is_absent():
    frame = rl.sweep(table("id,beta\n007,0\nb,1/3\nc,x\n"), **PROBLEM, lam=0).to_frame()
    assert set(frame.select_dtypes(exclude="number")) == {"id", "exact", "notes", "error"}
    assert frame.beta[:2].tolist() == [0, 1 / 3]
    assert frame.energy_kappa.isna().tolist() == [True, False, True]
    assert frame.paper_tau3[0] == pytest.approx(0.012**0.5, rel=1e-9)


def test_a_frame_never_turns_a_value_into_zero_one_or_infinity():
    result = rl.sweep(**PROBLEM, beta=[1, "1e15"], lam="1/6", tau="tau3")
    with pytest.warns(UserWarning, match="paper_T_upper, paper_Q, paper_C, paper_kappa") as caught:
        frame = result.to_frame()
    assert caught[0].filename == __file__
    assert not frame.filter(regex="^(paper|energy)").isin([0, 1, np.inf]).any(axis=None)
    assert frame.log10_paper_kappa[0] == pytest.approx(np.log10(1.712804433) - 9487159, rel=1e-14)
    assert 0 < frame.paper_one_minus_Q[1] < 1e-17


# Proofs


@pytest.fixture(scope="module")
def proved():
    return rl.sweep(alpha=3, beta=["1/3", 0], lam=1, L=4, mu=1, observe=True, effort=0, jobs=2)


@pytest.mark.slow
def test_certified_bounds_hold_the_observed_leg_and_beat_the_energy_bound(proved):
    row = {name: float(cell) for name, cell in proved.rows[0].items() if "_" in name and cell}
    assert row["certified_T_lower"] <= row["observed_T"] <= row["certified_T_upper"]
    assert row["observed_ratio"] <= row["certified_Q"] < row["energy_Q"]
    assert row["certified_kappa"] > 5 * row["energy_kappa"]
    assert proved.to_dict()["best"]["certified"] == [proved.best("certified")] == proved.rows[:1]
    assert "Best proved rate, by a certificate" in str(proved)
    labels = [text.get_text() for text in proved.plot().get_legend().get_texts()]
    assert "certificate" in labels


@pytest.mark.slow
def test_a_row_without_a_certified_rate_says_why_and_keeps_the_rest(proved):
    row = proved.rows[1]
    assert row["certified_kappa"] is row["error"] is None
    assert row["paper_tau3"]
    assert "No certified κ or C: " in row["notes"]


def test_an_interrupted_proof_loses_no_finished_row(monkeypatch):
    def prove(beta, **_):
        if beta == 2:
            raise ValueError("it is past a limit")
        if beta == 3:
            raise KeyboardInterrupt
        return rl.verify(Path(__file__).parents[3] / "data" / "certificate.json")

    monkeypatch.setattr("restartlab.commands.prove.api.prove", prove)
    result = rl.sweep(**PROBLEM, beta=[1, 2, 3], lam=0, prove=True, out="out.csv")
    assert [bool(cell) for cell in column(result, "certified_kappa")] == [True, False]
    assert not result.complete
    assert result.rows[1]["notes"] == "Nothing certified: it is past a limit."
    assert len(parsed(Path("out.csv").read_text())) == 2


def test_the_certified_rate_is_asked_for_in_vain_without_prove():
    with pytest.raises(ValueError, match=r"source='certified' .* prove=True"):
        rl.sweep(**PROBLEM, beta=1, lam=0).best("certified")
