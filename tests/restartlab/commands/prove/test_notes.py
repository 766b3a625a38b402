"""``prove`` says what happened: to its solver, to a bound that it lacks, to a file it replaces."""

import itertools
import json
import pickle
from fractions import Fraction
from pathlib import Path
from types import SimpleNamespace

import clarabel
import pytest

import restartlab as rl
from checks.proofs import search
from tests.restartlab.commands.prove.shared import EASY, proved

OTHER = Path(__file__).parents[3] / "data" / "certificate.json"
"""For α = 3, β = 1/2, λ = 1/6, L = 4, μ = 1."""


class PanicException(BaseException):
    """As Rust's panics reach Python."""


def with_solver(monkeypatch, answer):
    """``answer(k, solve)`` stands in for Clarabel's k-th solve."""
    real, count = clarabel.DefaultSolver, itertools.count()

    def solver(*problem):
        return SimpleNamespace(solve=lambda: answer(next(count), real(*problem).solve))

    monkeypatch.setattr(clarabel, "DefaultSolver", solver)


def raising(error, at=None):
    def answer(k, solve):
        if at in (None, k):
            raise error
        return solve()

    return answer


def kinds(result):
    return [(note.kind, note.absent) for note in result.notes]


@pytest.mark.slow
@pytest.mark.parametrize("at", [0, 1])
def test_a_panic_fails_one_solve_and_the_rest_is_kept(cli, monkeypatch, at):
    usual = proved(3, 0, 0, 4, 1).certified
    with_solver(monkeypatch, raising(PanicException, at))
    outcome = cli(EASY, "--format", "json")
    assert outcome.status == 0
    assert float(outcome.json["certified"]["T_upper"]) < 1.05 * usual.T_upper
    assert float(outcome.json["certified"]["kappa"]) > 0.95 * usual.kappa
    assert [note["kind"] for note in outcome.json["note_details"]] == ["solver_failed"]


def test_a_solver_that_always_panics_leaves_T_lower_and_names_the_closed_forms(monkeypatch):
    with_solver(monkeypatch, raising(PanicException))
    result = proved.__wrapped__(3, 0, 0, 4, 1)
    assert result.certified.T_lower == 1.149955
    assert kinds(result) == [
        ("solver_failed", ("T_upper",)),
        ("solver_failed", ("one_minus_Q", "Q")),
        ("needs_other_bound", ("kappa", "C")),
    ]
    assert "broke down" in result.notes[0]
    quoted = float(result.notes[0].rpartition("the paper gives T_upper = ")[2].rstrip("."))
    assert 1 <= quoted / result.bounds.paper.T_upper < 1.001
    assert kinds(pickle.loads(pickle.dumps(result))) == kinds(result)


def test_ctrl_c_is_no_panic(monkeypatch):
    with_solver(monkeypatch, raising(KeyboardInterrupt))
    with pytest.raises(KeyboardInterrupt):
        proved.__wrapped__(3, 0, 0, 4, 1)


@pytest.mark.slow
def test_an_answer_that_the_solver_disowns_is_not_used(monkeypatch):
    def answer(k, solve):
        real = solve()
        status = clarabel.SolverStatus.PrimalInfeasible
        return SimpleNamespace(x=real.x, s=real.s, z=real.z, status=status)

    with_solver(monkeypatch, answer)
    result = proved.__wrapped__(3, 0, 0, 4, 1)
    assert result.certified.T_upper is None
    assert result.notes[0].kind == "solver_failed"
    assert "has no solution" in result.notes[0]


@pytest.mark.slow
def test_a_T_lower_far_from_the_exact_one_is_reported(monkeypatch):
    whole = search.find_subsolution

    def cut_short(box):
        proof = whole(box)
        return type(proof)(proof.knots[:-1], proof.rho[:-1])

    monkeypatch.setattr(search, "find_subsolution", cut_short)
    (note,) = proved.__wrapped__(3, 0, 0, 4, 1).notes
    assert note.kind == "not_sharp"
    assert "T_lower = 1.149955" in note


def test_where_there_is_no_bound_the_note_says_so_and_gives_the_quadratic():
    result = proved(3, 0, 1, 9, 1)
    assert kinds(result) == [("no_bound", ("T_upper", "kappa", "C"))]
    assert "there is no bound" in result.notes[0]
    assert "eigenvalues" in result.notes[0]
    assert result.certified.Q < 1


@pytest.mark.slow
def test_an_overdamped_leg_gets_its_T_upper():
    """With L = μ there is one function, and the simulator gives its leg."""
    result = proved(30, 10, 1, 1, 1)
    T = rl.simulate([1], [1], alpha=30, beta=10, lam=1, restarts=1).durations[0]
    assert T < result.certified.T_upper < 1.05 * T
    assert result.notes == []
    assert len(str(result.certified.C)) < 10


@pytest.mark.slow
def test_an_absent_bound_has_the_cause_that_was_seen_and_the_closed_form_that_holds():
    result = proved(3, 10**6, 0, 1, "1/2")
    assert kinds(result) == [("no_proof", ("T_upper",))]
    assert "the solver converged" in result.notes[0]
    assert "the energy bound gives T_upper = 3.245e+7" in result.notes[0]


def test_out_says_when_it_replaces_a_certificate_for_other_parameters(cli, tmp_path):
    path = tmp_path / "c.json"
    path.write_bytes(OTHER.read_bytes())
    (note,) = cli(EASY, "--format", "json", "--out", path).json["note_details"]
    assert note["kind"] == "replaced"
    assert "beta = 0.5, lam = 1/6" in note["text"]
    assert rl.verify(path).parameters["beta"] == "0"


@pytest.mark.filterwarnings("error")
def test_save_warns_only_if_something_is_lost(tmp_path):
    result, path = proved(3, 0, 0, 4, 1), tmp_path / "c.json"
    result.save(path)
    result.save(path)
    document = json.loads(path.read_text())
    document["certified"]["kappa"] = str(Fraction(document["certified"]["kappa"]) * 2)
    for earlier, loss in ((json.dumps(document), "a better κ"), (OTHER.read_text(), "other param")):
        path.write_text(earlier)
        with pytest.warns(UserWarning, match=loss):
            result.save(path)


def test_a_file_that_only_speaks_of_certificates_is_left_alone(tmp_path):
    path, text = tmp_path / "notes.txt", 'The "format": "restartlab-certificate" is JSON.'
    path.write_text(text)
    with pytest.raises(ValueError, match="is no certificate"):
        proved(3, 0, 0, 4, 1).save(path)
    assert path.read_text() == text
