"""What a sweep says, on a screen and in LaTeX."""

import re
from fractions import Fraction

import pytest

import restartlab as rl
from restartlab.commands.sweep.cells import shortened
from tests.restartlab.commands.sweep.shared import PROBLEM, SAVED, parsed, table


@pytest.fixture(scope="module")
def saved():
    return rl.sweep(SAVED)


def tabulars(latex):
    """Each as a list of rows, with the header first."""
    pieces = re.findall(r"\\begin{tabular}(.*?)\\end{tabular}", latex, re.S)
    lines = (re.findall(r"^(.* & .*) \\\\$", piece, re.M) for piece in pieces)
    return [[[cell.strip("$") for cell in line.split(" & ")] for line in each] for each in lines]


def flat(result):
    return " ".join(repr(result).split())


def test_the_best_certified_row_comes_first_with_what_lies_around_it(saved):
    assert tabulars(saved.to_latex())[0][1] == ["4", "0", "1/3", "0.08574"]
    answer = " ".join(" ".join(repr(saved).splitlines()[:10]).split())
    assert "2 of the 25 rows have no such proof" in answer
    assert "next to a row without a proof, at λ = 0.5" in answer
    assert "on the edge of the grid: β = 0 is the least value there is" in answer


def test_an_edge_is_named_only_if_the_best_row_lies_on_it():
    inside = flat(rl.sweep(**PROBLEM, beta=[0.0001, 0.006, 1], lam=0))
    assert "edge" not in inside
    assert "next to" not in inside
    assert "β = 0.1 is the least value tried" in flat(rl.sweep(**PROBLEM, beta=[1, 0.1], lam=0))
    assert "edge" not in flat(rl.sweep(alpha=3, beta=1, lam=0, L=[10, 100], mu=1))


def test_the_latex_has_every_row_with_its_parameters_in_every_piece():
    result = rl.sweep(**PROBLEM, beta="0.1:4:40", lam="1/6")
    assert "…" in repr(result)
    latex, seen = result.to_latex(), {}
    assert r"\_" not in latex
    for header, *rows in tabulars(latex)[1:-1]:
        assert header[:2] == ["row", r"\beta"]
        for name in header[2:]:
            seen.setdefault(name, []).extend(row[1] for row in rows)
    assert len(seen) == 4
    assert all(betas == [row["beta"] for row in result.rows] for betas in seen.values())


def test_show_gives_a_bare_table_over_two_parameters(saved, cli):
    latex = saved.to_latex(show="kappa")
    assert cli("sweep --show kappa --format latex", SAVED).out == latex + "\n"
    printed = [line for line in latex.splitlines() if not line.startswith("%")]
    assert printed[0].startswith(r"\begin{tabular}")
    assert printed[-1] == r"\end{tabular}"
    ((header, *rows),) = tabulars(latex)
    assert header == [r"\beta \;\backslash\; \lambda", "0", "1/6", "1/3", "0.5", "1"]
    assert [row[0] for row in rows] == ["0", "0.003", "0.01", "0.03", "0.1"]
    shown = [Fraction(cell.replace(r"\text{--}", "0")) for row in rows for cell in row[1:]]
    assert shown == [Fraction(row["certified_kappa"] or 0) for row in parsed(SAVED.read_text())]


@pytest.mark.parametrize(
    ("column", "cell", "expected"),
    [
        ("energy_kappa", "0.0004925694455", "0.0004925"),
        ("paper_kappa", "1.712804433e-9487159", "1.712e-9487159"),
        ("paper_T_upper", "9.999100000e+3064320", "1.000e+3064321"),
        ("paper_M", "109083.9564", "1.091e+5"),
        ("certified_C", "1.0000001", "1.001"),
        ("certified_kappa", "0.0162", "0.01620"),
        ("paper_Q", "0.9998222222223", "0.9998223"),
        ("paper_one_minus_Q", "0.0001777777777", "0.0001777"),
        ("observed_T", "0.23217", "0.2322"),
        ("certified_cost_steps", "123456", "123456"),
    ],
)
def test_four_digits_lie_on_the_safe_side(column, cell, expected):
    assert shortened(column, cell, 4) == expected


def test_digits_that_were_asked_for_are_shown():
    result = rl.sweep(**PROBLEM, beta=0, lam=0, digits=20)
    assert "0.10954451150103322269" in repr(result)  # τ3 = √0.012


def test_an_edge_is_not_called_the_last_value_tried_if_another_row_went_further():
    failing = rl.sweep(**PROBLEM, beta=[0.001, 0.002, 1], lam=0, tau=0.1)  # At β = 1, τ2 < 0.1.
    assert "β = 0.002 is the greatest value computed," in " ".join(repr(failing).split())
    assert "% Left out: 1 row with an error." in failing.to_latex("kappa")
    ragged = rl.sweep(table("beta,lam\n0.001,0\n0.002,0\n1,0.1\n"), **PROBLEM)
    assert "β = 0.002 is the greatest value tried with the other" in " ".join(repr(ragged).split())


def test_a_bare_table_names_a_parameter_that_follows_its_axes():
    result = rl.sweep(alpha=3, beta="1/sqrt(L)", lam=[0, 0.1], L=[10, 1000], mu=1)
    assert "alpha = 3, mu = 1, beta varies too." in result.to_latex("kappa")


def test_a_bare_table_of_observed_values_names_its_quadratic_and_claims_no_safe_side():
    text = rl.sweep(**PROBLEM, beta=[0, 1], lam=0, eigenvalues=[1, 7]).to_latex("observed_T")
    assert "eigenvalues (1, 7)" in text
    assert "safe side" not in text
