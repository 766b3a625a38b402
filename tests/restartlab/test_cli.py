"""The command as a process: its streams, its arguments and its exit status."""

import io
import os
import re
import subprocess
import sys

import pytest

import restartlab as rl
from restartlab.display.spelling import spelled

PROGRAM = [sys.executable, "-m", "restartlab"]
FLAGS = "--alpha 3 --beta 1 --lam 1/6 --L 100 --mu 1"


def commands(cli):
    return re.findall(r"^  (\w+)  ", cli("--help").out.split("Commands:")[1], re.M)


def test_the_commands_are_listed_in_the_order_of_use(cli):
    released = ["bounds", "derive", "simulate", "check", "audit", "worst", "sweep", "reproduce"]
    assert [name for name in commands(cli) if name in released] == released


def test_wherever_there_is_lam_there_is_lambda(cli):
    pages = {name: cli(f"{name} --help").out for name in commands(cli)}
    takers = {name for name, page in pages.items() if re.search(r"^  --lam\b", page, re.M)}
    assert takers >= {"bounds", "simulate", "check", "worst", "sweep"}
    assert {name for name, page in pages.items() if "--lambda" in page} == takers


@pytest.mark.slow
@pytest.mark.parametrize("words", [["--caf\udce9"], [*FLAGS.split(), "--tau", "\udce9"]])
def test_an_argument_that_is_no_unicode_is_bad_input(words):
    done = subprocess.run([*PROGRAM, "bounds", *words], capture_output=True)
    assert (done.returncode, done.stderr.count(b"\n")) == (2, 1)
    assert rb"\udce9" in done.stderr


@pytest.mark.parametrize("encoding", ["cp1252", "ascii", "cp932"])
def test_a_result_prints_in_any_encoding(monkeypatch, encoding):
    result = rl.bounds(alpha=3, beta=1, lam="1/6", L=100, mu=1)
    numbers = re.findall(r"\d\.\d+", str(result))
    monkeypatch.setattr(sys, "stdout", io.TextIOWrapper(io.BytesIO(), encoding))
    print(result, flush=True)
    printed = sys.stdout.buffer.getvalue().decode(encoding)
    assert re.findall(r"\d\.\d+", printed) == numbers != []
    assert "\\u" not in printed


def test_symbols_are_spelled_out_only_where_they_must_be():
    text = "λ ≤ 1/(2α), Ψ(τ3) − 2μF0·βL, 10⁻²³ é日"
    plain = "lambda <= 1/(2alpha), Psi(tau3) - 2mu F0*beta L, 10^-23 \\xe9\\u65e5"
    assert spelled(text) == plain
    assert spelled("é × λ", "cp1252") == "é × lambda"


@pytest.mark.slow
@pytest.mark.parametrize(
    "words",
    [
        f"sweep {FLAGS} --beta 1,2,3",
        f"sweep {FLAGS} --beta 1,2,3 --format json",
        "simulate --eigenvalues 1,10 --alpha 3 --beta 1 --restarts 500",
    ],
    ids=["csv", "report", "simulate"],
)
def test_a_closed_pipe_costs_no_picture(tmp_path, words):
    reader, writer = os.pipe()
    os.close(reader)
    command = [*PROGRAM, *words.split(), "--plot", tmp_path / "p.png"]
    done = subprocess.run(command, stdout=writer, stderr=writer)
    os.close(writer)
    assert done.returncode == 141
    assert (tmp_path / "p.png").read_bytes().startswith(b"\x89PNG")
