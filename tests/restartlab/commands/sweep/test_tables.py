"""Tables of parameters that a sweep reads, its own files among them."""

from pathlib import Path

import pytest

import restartlab as rl
from tests.restartlab.commands.sweep.shared import FLAGS, PROBLEM, column, parsed, table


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
