import copy
import csv
import io
import json
import os
import pickle
import re
import signal
import subprocess
import sys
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
from restartlab.display.spelling import spelled

REFERENCE = json.loads((Path(__file__).parents[3] / "data" / "constants.json").read_text())
PROBLEM = {"alpha": 3, "L": 100, "mu": 1}
FLAGS = "--alpha 3 --L 100 --mu 1"
UPPER_BOUNDS = {"M", "T_upper"}


@pytest.fixture(autouse=True)
def _in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def table(text, encoding="utf-8"):
    Path("in.csv").write_bytes(text.encode(encoding))
    return "in.csv"


def parsed(text):
    return list(csv.DictReader(io.StringIO(text)))


def column(result, name):
    return [row[name] for row in result.rows]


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


def test_no_best_row_where_nothing_is_proven():
    result = rl.sweep(**PROBLEM, beta=0, lam=[0.5, 1])
    assert result.best("paper") is result.best("energy") is None
    assert "No row has a proven rate by the paper" in repr(result)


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


# Tables


@pytest.mark.parametrize(
    ("text", "encoding"),
    [
        ("beta,lam\n0.5,0\n1.25,1/6", "utf-8"),
        ("\ufeffβ;Λ\r\n0,5;0\r\n;\r\n1,25;1/6\r\n", "utf-8"),
        ("My runs: beta, lam\n\nLAMBDA\tBeta\n0\t0.5\n1/6\t1.25\n", "utf-16"),
        ("sep=;\nbeta;lambda\n5e-1;0\n1.25;1/(2*α)\n", "utf-8"),
        ("# beta   lam\n  0.5   0  # slow\n# 9 9\n 1.25   1/6\n", "utf-8"),
        ('"$\\beta$","λ (delay)"\n"0,5",0\n"1,25",1/6\n', "utf-8"),
        ("| beta | lam |\n|---|---|\n| 0.5 | 0 |\n| 1.25 | 1/6 |\n", "utf-8"),
        (",beta,lam,\n0,0.5,0,\n,beta,lam,\n1,1.25,1/6,\n", "utf-8"),
        ("étude;beta;lam\nv1.5;0,5;0\n1.234;1,25;1/6\n", "cp1252"),
    ],
)
def test_a_table_is_read_however_it_was_saved(text, encoding):
    result = rl.sweep(table(text, encoding), **PROBLEM)
    assert column(result, "beta") == ["0.5", "1.25"]
    assert column(result, "exact") == [None, "lam=1/6"]
    assert not result.errors


def test_one_column_with_decimal_commas():
    result = rl.sweep(table("beta\n0,5\n1,25\n"), **PROBLEM, lam=0)
    assert column(result, "beta") == ["0.5", "1.25"]


def test_flags_fill_and_multiply_the_rows_and_other_columns_are_copied(cli):
    text = 'id,beta,notes,tau\n#1,1,"two\nlines; a # sign",tau3\n007,2,50 % − more,\n'
    rows = parsed(cli(f"sweep {table(text)} {FLAGS} --lam 0,1").out)
    assert [(row["line"], row["id"], row["lam"]) for row in rows] == [
        ("2", "#1", "0"), ("2", "#1", "1"), ("4", "007", "0"), ("4", "007", "1"),
    ]  # fmt: skip
    assert [row["input_notes"] for row in rows[1:3]] == ["two\nlines; a # sign", "50 % − more"]
    assert [row["exact"] for row in rows[1:3]] == ["tau=tau3", ""]


def test_bad_rows_are_reported_by_line_and_the_rest_go_on(cli):
    text = 'beta,lam\n1,0\n-1,0\n\n1,\n0,5,0\n"1,0\n1,1/6/2025\n#REF!,0\n2,0\n'
    outcome = cli(f"sweep {table(text)} {FLAGS}")
    rows = {row["line"]: row for row in parsed(outcome.out)}
    assert outcome.status == 2
    assert [line for line, row in rows.items() if row["paper_tau3"]] == ["2", "10"]
    reasons = {
        "3": "beta >= 0",
        "5": "is empty",
        "6": "3 cells",
        "7": "quote",
        "8": "date",
        "9": "'#REF!'",
    }
    for line, reason in reasons.items():
        assert reason in rows[line]["error"], line
        assert f"line {line}: " in outcome.err


def test_copied_text_never_becomes_a_formula(cli):
    cells = ["=1+1", "+A1", "-A1", "@SUM(A1)", "a;=1+1", "-1.5"]
    text = "=head,beta\n" + "".join(f"{cell},1\n" for cell in cells) + "bad,=1+1\n"
    rows = parsed(cli(f"sweep {table(text)} {FLAGS} --lam 0").out)
    expected = ["'=1+1", "'+A1", "'-A1", "'@SUM(A1)", "a;'=1+1", "-1.5", "bad"]
    assert [row["'=head"] for row in rows] == expected
    assert rows[-1]["beta"] == "'=1+1"


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "no header"),
        ("1,0\n2,0\n", "no header"),
        ("beta,lam\n", "no rows"),
        ("beta,β,lam\n1,1,0\n", "two columns for beta"),
        ("beta,lamda\n1,0\n", "lam is missing"),
        ("beta,lam,mu\n1,0,1\n", "mu='1' is also a column"),
        ("beta;lam\n1.234;0\n", "ambiguous"),
        ("beta;lam\n0,5;0.5\n", "both decimal points"),
        pytest.param("beta,lam\n" + "1,0\n" * 100_001, "too many rows", id="long"),
    ],
)
def test_an_unusable_table_is_refused_whole(cli, text, message):
    status, out, err = cli(f"sweep {table(text)} {FLAGS}")
    assert (status, out, err.count("\n")) == (2, "", 1)
    assert message in err


@pytest.mark.parametrize("text", ["beta;lam\n0,5;0\nTotal;0.5\n", "run,beta,lam\na,1,0\nSum,1,0\n"])
def test_a_row_of_totals_is_named_and_not_computed(text):
    result = rl.sweep(table(text), **PROBLEM)
    assert [bool(cell) for cell in column(result, "paper_tau3")] == [True, False]
    assert "row of totals" in result.errors[0]


def test_a_released_file_opens_with_the_same_constants():
    path = Path(__file__).parents[3] / "released" / "7a75f90" / "sweep.csv"
    stored, rows = parsed(path.read_text("utf-8")), rl.sweep(path, observe=True).rows
    assert len(stored) == 8
    for old, new in zip(stored, rows, strict=True):
        assert {name: new[name] or "" for name in old} == old


def test_an_edited_cell_wins_over_the_column_exact():
    written = rl.sweep(**PROBLEM, beta=["1/3", "1/7"], lam="1/6", tau="tau3", out="out.csv")
    assert column(rl.sweep("out.csv"), "paper_kappa") == column(written, "paper_kappa")
    text = Path("out.csv").read_text().replace("0.333333333333333", "0.33")
    edited, same = rl.sweep(table(text)).rows
    assert (edited["beta"], edited["exact"]) == ("0.33", "lam=1/6")
    assert edited["tau"] == written.rows[0]["tau"]
    assert same["exact"] == "beta=1/7; lam=1/6; tau=tau3"


def test_the_file_is_ascii_so_that_excel_and_csv_both_read_it():
    rl.sweep(**PROBLEM, beta=["2α", "-λ - 1"], lam=1, out="out.csv")
    good, bad = parsed(Path("out.csv").read_text("ascii"))
    assert "lambda <= 1/(2alpha)" in good["notes"]
    assert (good["row"], bad["row"]) == ("1", "2")


@pytest.mark.parametrize(
    ("saved", "written"), [("utf-8", "utf-8"), ("utf-8-sig", "utf-8-sig"), ("cp1252", "utf-8-sig")]
)
def test_copied_text_is_marked_for_excel_if_it_came_from_there(saved, written):
    rl.sweep(table("beta,who\n1,Zoë\n", saved), **PROBLEM, lam=0, out="out.csv")
    assert Path("out.csv").read_bytes().startswith("row,".encode(written))
    assert parsed(Path("out.csv").read_text(written))[0]["who"] == "Zoë"


# The result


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


# The command


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("--lam 0", "beta is missing"),
        ("--beta 0:1 --lam 0", "LOW:HIGH:COUNT"),
        ("--beta 0:1:1 --lam 0", "bad COUNT"),
        ("--beta 0:1:1e9 --lam 0", "bad COUNT"),
        ("--beta 0:1:5:log --lam 0", "logarithm of 0"),
        ("--beta 1,,2 --lam 0", "beta='' is empty"),
        ("--beta 1 --lam 0:2:3", "lam='2' is out of range"),
        ("--beta lam --lam beta", "depends on itself"),
        ("--beta 0:1:1000 --lam 0:1:101", "rows=101000"),
        ("--beta 1,2 --lam 0 --mu 101", "mu='101' is above L='100'"),
        ("--beta 1 --lam 0 --tau 0", "tau='0'"),
        ("--beta 1 --lam 0 --digits 101", "digits=101"),
        ("--beta 1 --lam 0 --x0 1,1", "x0='1,1'"),
        ("--beta 1 --lam 0 --eigenvalues 0,1", "eigenvalues='0'"),
        ("--beta 1 --lam 0 --plot p.png --show T", "show='T'"),
        ("--beta 1 --lam 0 --plot p.txt", "plot='p.txt'"),
        ("--beta 1 --lam 0 --plot p.png --out p.png", "would replace"),
        ("--beta 1 --lam 0 --out no/out.csv", "out='no/out.csv'"),
        ("--beta 1 --lam 0 --out out.XLSX", "the output is CSV"),
        ("--beta 1,2 --lam 0 --eigenvalues 1,1000", "1000 is outside [μ, L] = [1, 100]"),
        ("--beta 1 --lam 0 --plot p.png --show observed_T", "add --observe"),
        ("--beta 1 --lam 0 --plot p.png --show certified_kappa", "add --prove"),
        ("absent.csv", "table='absent.csv'"),
    ],
)
def test_bad_input_is_refused_in_one_line_before_anything_is_written(cli, words, message):
    status, out, err = cli(f"sweep {FLAGS} {words}")
    assert (status, out, err.count("\n"), os.listdir()) == (2, "", 1, [])
    assert message in err


@pytest.mark.parametrize("given", [{"table": [PROBLEM, PROBLEM]}, {"out": 3}, {"beta": [PROBLEM]}])
def test_an_argument_of_the_wrong_kind_is_named(given):
    with pytest.raises(ValueError, match=f"{next(iter(given))}="):
        rl.sweep(**PROBLEM | {"beta": 1, "lam": 0} | given)


def test_a_report_says_why_values_are_absent():
    report = " ".join(repr(rl.sweep(**PROBLEM, beta=1, lam=[0, 0.5, 1])).split())
    assert "row 2 and 1 more: No paper_T_upper, paper_C, paper_kappa: Proposition 2" in report


def test_the_documented_json_keys_are_all_there_are():
    page = (Path(__file__).parents[4] / "docs" / "sweep.md").read_text(encoding="utf-8")
    keys = re.findall(r"^\| `(\w+)`", page.split("## JSON")[1].split("##")[0], re.M)
    assert keys == list(rl.sweep(**PROBLEM, beta=1, lam=0).to_dict())


def test_the_file_and_the_formats_hold_the_same_rows(cli):
    command = f"sweep {FLAGS} --beta 0.1,1 --lam 0,1"
    piped, saved = cli(command), cli(f"{command} --out out.csv --format json --plot p.png")
    assert piped.status == saved.status == 0
    assert piped.out == Path("out.csv").read_text(encoding="utf-8")
    written = [{k: spelled(v or "") for k, v in row.items()} for row in saved.json["rows"]]
    assert parsed(piped.out) == written
    assert "Best proven rate, by the paper" in piped.err
    assert "not peer reviewed" in piped.err
    assert r"\times 10^{-11}" in cli(f"{command} --format latex").out
    assert Path("p.png").read_bytes().startswith(b"\x89PNG")


def test_no_file_is_replaced_unasked_and_the_input_never(cli):
    table("beta\n1")
    command = f"sweep in.csv {FLAGS} --lam 0"
    Path("old.csv").write_text("precious")
    os.link("in.csv", "alias.csv")
    assert "add --overwrite" in cli(f"{command} --out old.csv").err
    assert "the table that is read" in cli(f"{command} --out alias.csv --overwrite").err
    assert cli(f"{command} --out old.csv --overwrite --scheduler nonsense://").status == 2
    assert (Path("old.csv").read_text(), Path("in.csv").read_text()) == ("precious", "beta\n1")
    assert cli(f"{command} --out old.csv --overwrite").status == 0
    assert len(parsed(Path("old.csv").read_text())) == 1


def test_each_row_is_on_disk_before_the_next_is_computed(monkeypatch):
    from restartlab.commands.sweep import row as sweep_row

    seen, constants = [], sweep_row.constants

    def watching(*arguments):
        seen.append(len(parsed(Path("out.csv").read_text())) if os.listdir() else 0)
        return constants(*arguments)

    monkeypatch.setattr(sweep_row, "constants", watching)
    rl.sweep(**PROBLEM, beta=[1, 2, 3], lam=0, out="out.csv")
    assert seen == [0, 1, 2]


@pytest.mark.skipif(os.name != "posix", reason="sends SIGINT")
def test_ctrl_c_keeps_the_rows_so_far():
    words = f"-m restartlab sweep {FLAGS} --beta 0:1:20000 --lam 0".split()
    with subprocess.Popen(
        [sys.executable, *words],
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        encoding="utf-8",
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as process:
        first = [process.stdout.readline() for _ in range(4)]
        process.send_signal(signal.SIGINT)
        rows, err = parsed("".join([*first, *process.stdout])), process.stderr.read()
    assert process.returncode == 3
    assert 3 <= len(rows) < 20000
    assert all(row["paper_kappa"] and row["error"] == "" for row in rows)
    assert "Interrupted after" in err


# Workers

GRID = {**PROBLEM, "beta": "0:1:9", "lam": "0:1:5", "tau": ["tau3", 1]}


def test_processes_give_the_same_rows():
    alone, shared = rl.sweep(**GRID), rl.sweep(**GRID, jobs=2, out="out.csv")
    assert shared.rows == alone.rows
    assert len(alone.errors) == 45
    assert sorted(int(row["row"]) for row in parsed(Path("out.csv").read_text())) == [*range(1, 91)]


def test_a_dask_cluster_gives_the_same_rows():
    distributed = pytest.importorskip("distributed")
    with distributed.LocalCluster(
        n_workers=1, threads_per_worker=2, host="127.0.0.1", dashboard_address="127.0.0.1:0"
    ) as cluster:
        assert rl.sweep(**GRID, scheduler=cluster.scheduler_address).rows == rl.sweep(**GRID).rows


def test_the_rows_of_a_lost_worker_are_reported(cli, monkeypatch):
    from checks.workers import Lost
    from restartlab.commands.sweep import api as sweep

    def losing_the_second(tasks, jobs, scheduler):
        yield from ((k, Lost("it died") if k == 1 else task()) for k, task in enumerate(tasks))

    monkeypatch.setattr(sweep, "run_tasks", losing_the_second)
    outcome = cli(f"sweep {FLAGS} --beta 0:39:40 --lam 0 --jobs 2")
    rows = parsed(outcome.out)
    assert (outcome.status, len(rows)) == (3, 40)
    assert {row["beta"]: row["error"] for row in rows if row["error"]} == dict.fromkeys(
        "23", "lost: it died"
    )


# Proofs


@pytest.fixture(scope="module")
def proved():
    return rl.sweep(alpha=3, beta=["1/3", 0], lam=1, L=4, mu=1, observe=True, effort=0, jobs=2)


def test_certified_bounds_hold_the_observed_leg_and_beat_the_energy_bound(proved):
    row = {name: float(cell) for name, cell in proved.rows[0].items() if "_" in name and cell}
    assert row["certified_T_lower"] <= row["observed_T"] <= row["certified_T_upper"]
    assert row["observed_ratio"] <= row["certified_Q"] < row["energy_Q"]
    assert row["certified_kappa"] > 5 * row["energy_kappa"]
    assert proved.to_dict()["best"]["certified"] == [proved.best("certified")] == proved.rows[:1]
    assert "Best proven rate, by a certificate" in str(proved)
    labels = [text.get_text() for text in proved.plot().get_legend().get_texts()]
    assert "certificate (this project's)" in labels


def test_a_row_without_a_certified_rate_says_why_and_keeps_the_rest(proved):
    row = proved.rows[1]
    assert row["certified_kappa"] is row["error"] is None
    assert row["paper_tau3"]
    assert "No certified κ or C: " in row["notes"]


def test_an_interrupted_proof_loses_no_finished_row(monkeypatch):
    from restartlab.commands.sweep import row as sweep_row

    def certified(setting, effort):
        if setting.beta == 2:
            raise ValueError("it is past a limit")
        if setting.beta == 3:
            raise KeyboardInterrupt
        return {"certified_kappa": "0.5"}, []

    monkeypatch.setattr(sweep_row, "_certified", certified)
    result = rl.sweep(**PROBLEM, beta=[1, 2, 3], lam=0, prove=True, out="out.csv")
    assert (column(result, "certified_kappa"), result.complete) == (["0.5", None], False)
    assert result.rows[1]["notes"] == "Nothing certified: it is past a limit."
    assert len(parsed(Path("out.csv").read_text())) == 2


def test_the_certified_rate_is_asked_for_in_vain_without_prove():
    with pytest.raises(ValueError, match=r"source='certified' .* prove=True"):
        rl.sweep(**PROBLEM, beta=1, lam=0).best("certified")
