"""A list, a vector and a function mean the same in every command, and in Python."""

from fractions import Fraction

import numpy as np
import pandas as pd
import pytest
import sympy as sp
from scipy import sparse

import restartlab as rl
from restartlab.inputs.vectors import read_doubles, read_entries, read_list
from theory.symbols import PARAMETERS

RULE = {"alpha": 3, "beta": "0.1", "lam": 0}
CLASS = {"L": 10, "mu": 1}


@pytest.mark.parametrize(
    "given",
    [[1, -2], (1, -2), range(1, -3, -3), [[1], [-2]], np.array([[1.0, -2.0]]), pd.Series([1, -2]),
     pd.DataFrame({"x": [1, -2]}), sp.Matrix([1, -2]), sparse.csr_array([[1, -2]]),
     np.ma.array([1, -2]), iter([1, -2]), ["1", Fraction(-2)],
     "1,-2", "1, -2", "1 -2", " 1\t−2\n", "[1 -2]", "[1, -2]", "(1, -2)", "{1, -2}", "[1; -2]",
     "1,0; -2,0", "2 / 2, 1 - 3", "2 / 2  1 - 3", "min(1, 5) -max(1, 2)",
     "1 (-2)", "1,-2.e0", "1, -2 sqrt(1)"],
    ids=lambda given: given if isinstance(given, str) else type(given).__name__,
)  # fmt: skip
def test_every_form_gives_the_same_vector(given):
    assert read_doubles("x0", given).tolist() == [1, -2]


@pytest.mark.parametrize(
    ("given", "cause"),
    [("1 -2, 3", "reads two ways"), ("1 2, 3", "reads two ways"), ("1 000", "reads two ways"),
     ("2 mu", "reads two ways"), ("1,,2", "empty entry"), ("1,2,", "empty entry"),
     ("[]", "empty entry"), ("start.csv", "cannot be read"), (np.eye(2), "one row or one column"),
     ({1, 2}, "give a list"), ({1: 5, 2: 6}, "give a list")],
    ids=repr,
)  # fmt: skip
def test_a_doubtful_vector_is_refused(given, cause):
    with pytest.raises(ValueError, match=f"^x0.*{cause}"):
        read_entries("x0", given, PARAMETERS)


@pytest.mark.parametrize(
    ("given", "expected"),
    [("[0.1, 1]", ["0.1", "1"]), ("0.1 1", ["0.1", "1"]), ("0,1; 1", ["0.1", "1"]),
     ("0 1/(2 * alpha)", ["0", "1/(2 * alpha)"]), ("1, min(2, L) ,1/6", ["1", "min(2, L)", "1/6"]),
     ("0 : 1 : 5", ["0 : 1 : 5"]), ("0.01 L", ["0.01 L"]), ("L -1", ["L -1"]), ("L/2", ["L/2"]),
     ((x for x in (Fraction(1, 3), 2**70)), [Fraction(1, 3), 2**70]), (sp.pi, [sp.pi])],
    ids=lambda given: given if isinstance(given, str) else "",
)  # fmt: skip
def test_the_values_of_a_parameter(given, expected):
    assert read_list("beta", given, PARAMETERS) == expected


def test_a_file_does_not_hide_a_parameter(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "L").write_text("7\n")
    assert read_list("mu", "L", PARAMETERS) == ["L"]
    assert read_list("mu", "./L", PARAMETERS) == ["7"]


def test_a_sweep_does_not_take_a_pair_in_a_list_for_two_values():
    with pytest.raises(ValueError, match=r"beta=\(0\.1, 1\) is not a real number"):
        rl.sweep(alpha=3, beta=[(0.1, 1)], lam=0, L=100, mu=1)


def first_times(eigenvalues, x0):
    """T of the first leg, from each command that takes a quadratic and a start."""
    case = rl.check("T > 0", **RULE, eigenvalues=eigenvalues, x0=x0, examples=1)[0].closest
    return [
        rl.simulate(case.objective, case.start, **RULE, restarts=1).durations[0],
        rl.simulate([1, 10], x0, **RULE, restarts=1).durations[0],
        rl.first_legs([eigenvalues], [x0], **RULE).durations[0],
        float(rl.sweep(**RULE, **CLASS, eigenvalues=eigenvalues, x0=x0).rows[0]["observed_T"]),
    ]


@pytest.mark.parametrize("form", ["{} {}", "[{}, {}]", "{};{}", "path", "name"])
def test_every_command_reads_a_vector_alike(tmp_path, form):
    def written(name, *entries):
        (path := tmp_path / name).write_text("{}\n{}\n".format(*entries))
        return {"path": path, "name": str(path)}.get(form) or form.format(*entries)

    expected = rl.simulate([1, 10], [1, -2], **RULE, restarts=1).durations[0]
    found = first_times(written("a.txt", 1, 10), written("x.txt", 1, -2))
    assert found == pytest.approx([expected] * 4, rel=1e-9)


@pytest.mark.parametrize("command", ["check --claim T>0", "simulate", "sweep --L 10 --mu 1"])
def test_a_negative_entry_after_a_blank_is_no_subtraction(cli, command):
    done = cli(f"{command} --alpha 3 --beta 0 --lam 0 --eigenvalues", "10 -1")
    assert (done.status, "-1" in done.err) == (2, True)


def test_what_a_file_leaves_out_is_a_warning_of_one_line(cli, tmp_path):
    (path := tmp_path / "betas.csv").write_text("beta\n0.1\n1\n")
    done = cli("sweep --alpha 3 --lam 0 --L 10 --mu 1 --beta", path)
    assert (done.status, len(done.out.splitlines())) == (0, 3)
    assert done.err.startswith("warning: beta=")
    assert "the heading ends on line 1" in done.err.splitlines()[0]


HIDING = np.ma.array([1.0, 10.0], mask=[False, True])


@pytest.mark.parametrize(
    "call",
    [
        lambda: rl.simulate(HIDING, **RULE),
        lambda: rl.simulate([HIDING, [10, 200]], **RULE),
        lambda: rl.simulate([1, 10], HIDING, **RULE),
        lambda: rl.simulate([1, 10], list(HIDING), **RULE),
        lambda: rl.simulate([1, 10], b=HIDING, **RULE),
        lambda: rl.simulate([1, 10], v0=HIDING, t0=1, **RULE),
        lambda: rl.Quadratic(HIDING),
        lambda: rl.igahd(rl.Quadratic([1, 10]), HIDING),
        lambda: rl.first_legs([HIDING], [[1, 1]], **RULE),
        lambda: rl.first_legs([[1, 10]], HIDING[None], **RULE),
        lambda: rl.first_legs([[1], [2]], [[1], [1]], alpha=HIDING, beta=0),
        lambda: rl.check("T > 0", eigenvalues=HIDING),
        lambda: rl.check("T > 0", objective="x^2 + y^2", x0=HIDING, **CLASS),
        lambda: rl.sweep(alpha=HIDING, beta=0, lam=0, **CLASS),
        lambda: rl.sweep(**RULE, **CLASS, eigenvalues=HIDING),
    ],
)
def test_masked_entries_are_refused(call):
    with pytest.raises(ValueError, match="has masked entries"):
        call()


x, y = sp.symbols("x y")
MATRIX = [[5.5, 4.5], [4.5, 5.5]]


@pytest.mark.parametrize(
    "objective",
    [((x - y) ** 2 + 10 * (x + y) ** 2) / 4, MATRIX, np.array(MATRIX), sparse.csr_array(MATRIX),
     sp.Matrix(MATRIX), "file"],
    ids=lambda objective: type(objective).__name__,
)  # fmt: skip
def test_check_takes_a_function_as_simulate_does(objective, tmp_path):
    if isinstance(objective, str):
        np.save(objective := tmp_path / "A.npy", MATRIX)
    T = rl.simulate([1, 10], [1, 3], **RULE, restarts=1).durations[0]  # In its eigenvectors.
    assert rl.simulate(objective, [2, 1], **RULE, restarts=1).durations[0] == pytest.approx(T)
    claim = f"abs(T - {T}) < 1e-6"
    assert rl.check(claim, objective=objective, x0=[2, 1], **RULE, **CLASS, examples=1)


def test_the_gradient_rule_is_the_function_value_rule():
    run = rl.simulate([1], alpha=3, beta=0, rule="gradient", restarts=1)
    assert run.durations[0] == pytest.approx(3.8317059702)  # The first zero of J₁.
    assert "is the function value rule" in run.notes[0]
