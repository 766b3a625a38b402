"""``verify`` on good files, on files with one number changed, and on files that are no
certificates. The forgeries that break one condition each are among the checker's own tests."""

import copy
import itertools
import json
import math
import pickle
import random
import subprocess
import sys
from fractions import Fraction

import numpy as np
import pytest
from flint import fmpq

import restartlab as rl
from restartlab.commands.verify import file
from restartlab.commands.verify.api import verify_text
from restartlab.commands.verify.document import MAX_BYTES, Node, number_text
from tests.theory.certificate.forgeries import FINITE, TAIL, changed, load, times
from theory.certificate import checker


def judge(document):
    return verify_text("it", json.dumps(document))


@pytest.mark.parametrize("path", [FINITE, TAIL], ids=lambda path: path.stem)
def test_a_good_file_is_valid_and_gives_what_it_states(cli, path):
    outcome, document = cli("verify --format json", path), load(path)
    assert outcome.status == 0
    assert outcome.json["valid"] is True
    assert outcome.json["certified"] == document["certified"]
    assert outcome.json["parameters"] == document["parameters"]
    assert file.write(file.read(path.read_text())) == path.read_text()


@pytest.mark.slow
def test_a_forgery_is_rejected_without_assertions_too(tmp_path):
    forged = tmp_path / "forged.json"
    forged.write_text(json.dumps(changed(load(), "proofs.Q.pieces.3.flow.I1.1", "-1e-30")))
    command = [sys.executable, "-O", "-m", "restartlab", "verify", forged]
    done = subprocess.run(command, capture_output=True, encoding="utf-8")
    assert done.returncode == 1
    assert "'multipliers'" in done.stdout


def test_weaker_statements_are_accepted():
    weaker = {"T_lower": "1/10", "T_upper": "99", "Q": "0.99", "kappa": "0.01", "C": "2"}
    result = judge(load() | {"certified": weaker})
    assert result.valid
    assert result.certified.T_lower.exact == Fraction(1, 10)
    assert result.certified.one_minus_Q is None


def places(value, place=""):
    if isinstance(value, str):
        yield place
    elif isinstance(value, dict | list):
        for key, item in value.items() if isinstance(value, dict) else enumerate(value):
            yield from places(item, f"{place}.{key}".lstrip("."))


def true_on_quadratics(result):
    """The slowest and the fastest mode, and a mixture, by the simulator."""
    p = {name: float(Fraction(text)) for name, text in result.parameters.items()}
    spectrum, c = [p.pop("mu"), p.pop("L")], result.certified
    T, ratios = rl.first_legs([spectrum] * 3, [[1, 0], [0, 1], [1, 0.05]], **p)
    return all(
        c.T_lower < t <= c.T_upper and ratio <= min(c.Q, math.exp(-c.kappa * t))
        for t, ratio in zip(T, ratios, strict=True)
    )


FACTORS = ("-1", "0", "1/2", "0.999", "1.001", "2")


@pytest.mark.slow
def test_whatever_passes_after_a_parameter_or_a_statement_is_changed_is_true():
    good, passed = load(), 0
    for part in ("parameters", "certified"):
        for place, factor in itertools.product(places(good[part], part), FACTORS):
            if result := judge(changed(load(), place, times(factor))):
                assert true_on_quadratics(result), (place, factor)
                passed += 1
    assert passed >= 10


@pytest.mark.slow
@pytest.mark.parametrize("name", ["T_lower", "T_upper", "Q", "kappa"])
def test_no_change_of_one_number_in_a_proof_lets_it_prove_what_a_leg_refutes(name):
    """A change inside a proof leaves its statement true. So the statement is made false first."""
    T, ratios = rl.first_legs([[1, 4]] * 2, [[1, 0], [0, 1]], alpha=3, beta=0.5, lam=1 / 6)
    good, rng = file.read(FINITE.read_text()), random.Random(0)
    times_proved = good.certified["T_lower"], good.certified["T_upper"]
    proof = load()["proofs"][name]
    if name == "T_lower":
        proof["knots"][-1] = str(1.001 * T.min())
    elif name == "T_upper":
        shrink = times(0.999 * T.max() / float(proof["bound"]))
        proof |= {"knots": [*map(shrink, proof["knots"])], "bound": shrink(proof["bound"])}
    else:
        rates = -np.log(ratios) / T
        proof["bound"] = str(0.999 * ratios.max() if name == "Q" else 1.001 * rates.min())
    check, read = (
        getattr(checker, f"check_{name}"),
        file._subsolution if name == "T_lower" else file._lyapunov,
    )
    numbers = [
        place
        for place in places(proof)
        if place not in ("bound", f"knots.{len(proof['knots']) - 1}")
    ]
    assert len(numbers) > 50
    for place in numbers:
        forged = read(Node(changed(copy.deepcopy(proof), place, times(rng.choice(FACTORS))), ""))
        with pytest.raises(checker.Rejected):
            check(good.parameters, forged, *times_proved * (name in ("Q", "kappa")))


@pytest.mark.parametrize(
    ("place", "change", "cause"),
    [
        ("format", "other", "is no certificate"),
        ("version", 3, "version 3, which this release cannot read: upgrade"),
        ("version", True, "version True"),
        ("version", "1", "version '1'"),
        ("proofs", ..., "top level lacks 'proofs'"),
        ("proofs.R", {}, "proofs has the unknown key 'R'"),
        ("certified.speed", None, "certified has the unknown key 'speed'"),
        ("parameters.L", 4, "parameters.L is 4, but should be a decimal or a fraction in quotes"),
        ("parameters.L", ["4", "5"], "parameters.L is"),
        ("parameters.beta", ["1", "2", "3"], "parameters.beta should be a list of 1 to 2"),
        *(
            ("certified.kappa", text, f"certified.kappa is {text!r:.40}")
            for text in ("nan", "inf", "1/0", "1e9999999", "", " 1", "1_0", "٣", "1" * 401, 0.1)
        ),
        ("proofs.Q.pieces.2.V.F", [], r"proofs.Q.pieces\[2\].V.F should be a list"),
        ("proofs.Q.pieces.2.V.F", ["1"] * 12, "1 to 11 entries"),
        ("proofs.Q.knots", ["1"] * 602, "1 to 601 entries"),
        ("proofs.Q.start", {"\x1b[2J": 1}, r"proofs.Q.start.\\x1b\[2J should be"),
        ("proofs.Q.knots", [f"1/{10**300 + k}" for k in range(9)], "common denominator"),
        ("version", 10**500, "more than 400 characters"),
        ("proofs.Q.start", [], "proofs.Q.start should be an object"),
    ],
)
def test_a_malformed_file_is_refused_with_the_place(place, change, cause):
    with pytest.raises(ValueError, match=cause):
        judge(changed(load(), place, change))


@pytest.mark.parametrize(
    ("make", "cause"),
    [
        (lambda good: good[: len(good) // 2], "cut short"),
        (lambda good: b"", "cut short"),
        (lambda good: b"[]", "no certificate"),
        (lambda good: b"[" * 100_000, "nested too deeply"),
        (lambda good: bytes(range(256)), "not text"),
        (lambda good: good + b" " * MAX_BYTES, "at most 4 MB"),
        (lambda good: good.replace(b'"mu"', b'"L": "1e9", "mu"'), "the key 'L' twice"),
        (lambda good: good.replace(b'"1/6"', '"1/\ufeff6"'.encode()), "U+FEFF"),
        (lambda good: good.decode().replace("1/6", "1\ufeff/6").encode("utf-16"), "U+FEFF"),
    ],
)
def test_a_broken_file_gets_one_line(cli, tmp_path, make, cause):
    path = tmp_path / "broken.json"
    path.write_bytes(make(FINITE.read_bytes()))
    status, out, err = cli("verify", path)
    assert (status, out, err.count("\n")) == (2, "", 1)
    assert "broken.json" in err
    assert cause in err


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_a_file_saved_again_on_windows_still_verifies(tmp_path, encoding):
    (tmp_path / "c.json").write_text(FINITE.read_text(), encoding, newline="\r\n")
    assert rl.verify(tmp_path / "c.json").valid


@pytest.mark.parametrize(
    ("value", "text"),
    [
        ("0", "0"),
        ("100", "100"),
        ("-1/8", "-0.125"),
        ("1/6", "1/6"),
        ("3/2000000", "1.5e-6"),
        ("10000000000", "1e10"),
    ],
)
def test_numbers_are_written_exactly(value, text):
    assert number_text(fmpq(value)) == text


def test_verify_loads_no_solver_for_an_algorithm():
    path = str(FINITE.parent / "methods" / "discard.json")
    script = f"import sys, restartlab; assert restartlab.verify({path!r}); print(*sys.modules)"
    loaded = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True).stdout
    packages = {name.split(".")[0] for name in loaded.split()}
    assert "theory" in packages
    assert not packages & {"clarabel", "checks", "scipy"}


def test_verify_loads_no_solver_and_no_code_of_the_search():
    script = (
        f"import sys, restartlab; assert restartlab.verify({str(FINITE)!r}); print(*sys.modules)"
    )
    loaded = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True).stdout
    packages = {name.split(".")[0] for name in loaded.split()}
    assert "theory" in packages
    assert not packages & {"clarabel", "checks", "numerics", "numpy", "scipy"}


def test_the_result_is_a_value_and_draws_V_between_the_gap_and_the_bound():
    result = rl.verify(FINITE)
    assert pickle.loads(pickle.dumps(result)) == copy.deepcopy(result) == result
    assert result.to_frame().set_index("name").value["kappa"] == result.certified.kappa
    bound, V, gap, _ = (line.get_ydata() for line in result.plot().lines)
    assert (V <= bound).all()
    assert V[-1] >= gap[-1]
    assert max(result.plot(bound="T_upper").lines[0].get_ydata()) <= 0
    with pytest.raises(ValueError, match="bound='C' has no V"):
        result.plot(bound="C")


def test_the_report_has_each_stated_bound_with_its_meaning(cli):
    stated, lines = load()["certified"], cli("verify", FINITE).out.splitlines()
    for name, meaning in (("T_lower", "at least"), ("T_upper", "at most"), ("kappa", "rate")):
        assert [line for line in lines if f" {stated[name]} " in line and meaning in line]
