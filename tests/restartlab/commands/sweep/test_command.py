"""Running a sweep: refusals, output, interruption and workers."""

import os
import re
import signal
import subprocess
import sys
from pathlib import Path

import pytest

import restartlab as rl
from restartlab.commands.prove import api as prove_api
from restartlab.display.spelling import spelled
from tests.restartlab.commands.sweep.shared import FLAGS, PROBLEM, parsed, table


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("--lam 0", "beta is missing"),
        ("--beta 0:1 --lam 0", "LOW:HIGH:COUNT"),
        ("--beta 0:1:1 --lam 0", "bad COUNT"),
        ("--beta 0:1:1e9 --lam 0", "bad COUNT"),
        ("--beta 0:1:5:log --lam 0", "logarithm of 0"),
        ("--beta 1,,2 --lam 0", "beta='1,,2' has an empty entry"),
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
        ("--beta 1 --lam 0 --plot no/p.png", "plot='no/p.png'"),
        ("--beta 1 --lam 0 --show cost_steps", "add --method"),
        ("--beta 1 --lam 0 --period 5", "period='5' describes an algorithm"),
        ("--method adam", "method='adam'"),
        ("--method fista --tau tau3", "tau='tau3' is for the equation"),
        ("--method fista --observe", "observe=True is for the equation"),
        ("--method fista --keep --discard", "keep=True and discard=True"),
        ("--method fista --period 2.5", "period='2.5' is no count"),
        ("--method fista --h 1,2", "h='1' is not covered"),
        ("--method fista --show T_upper", "it is about the equation"),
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
    assert "No κ (paper) in row 2 and 1 more: Proposition 2" in report


def test_the_documented_json_keys_are_all_there_are():
    page = (Path(__file__).parents[4] / "docs" / "sweep.md").read_text(encoding="utf-8")
    cells = re.findall(r"^\| (`.*?) \|", page.split("## JSON")[1].split("##")[0], re.M)
    keys = re.findall(r"\w+", " ".join(cells))
    assert keys == list(rl.sweep(**PROBLEM, beta=1, lam=0).to_dict())


def test_the_file_and_the_formats_hold_the_same_rows(cli):
    command = f"sweep {FLAGS} --beta 0.1,1 --lam 0,1"
    piped, saved = cli(command), cli(f"{command} --out out.csv --format json --plot p.png")
    assert piped.status == saved.status == 0
    assert piped.out == Path("out.csv").read_text(encoding="utf-8")
    written = [{k: spelled(v or "") for k, v in row.items()} for row in saved.json["rows"]]
    assert parsed(piped.out) == written
    assert "Best proved rate, by the energy bound (this project's)" in piped.err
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
    seen, prove = [], prove_api.prove

    def watching(**setting):
        seen.append(len(parsed(Path("out.csv").read_text())) if os.listdir() else 0)
        return prove(**setting | {"L": 1e300})  # This is refused at once.

    monkeypatch.setattr(prove_api, "prove", watching)
    rl.sweep(**PROBLEM, beta=[1, 2, 3], lam=0, prove=True, out="out.csv")
    assert seen == [0, 1, 2]


@pytest.mark.slow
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


@pytest.mark.slow
def test_processes_give_the_same_rows():
    alone, shared = rl.sweep(**GRID), rl.sweep(**GRID, jobs=2, out="out.csv")
    assert shared.rows == alone.rows
    assert len(alone.errors) == 45
    assert sorted(int(row["row"]) for row in parsed(Path("out.csv").read_text())) == [*range(1, 91)]


@pytest.mark.slow
def test_a_dask_cluster_gives_the_same_rows():
    distributed = pytest.importorskip("distributed")
    with distributed.LocalCluster(
        n_workers=1, threads_per_worker=1, host="127.0.0.1", dashboard_address="127.0.0.1:0"
    ) as cluster:
        assert rl.sweep(**GRID, scheduler=cluster.scheduler_address).rows == rl.sweep(**GRID).rows


def test_the_rows_of_a_lost_worker_are_reported(cli, monkeypatch):
    from checks.workers import Lost
    from restartlab.commands.sweep import api as sweep

    def losing_the_second(tasks, jobs, cluster):
        yield from ((k, Lost("it died") if k == 1 else task()) for k, task in enumerate(tasks))

    monkeypatch.setattr(sweep, "run_tasks", losing_the_second)
    outcome = cli(f"sweep {FLAGS} --beta 0:39:40 --lam 0 --jobs 2")
    rows = parsed(outcome.out)
    assert (outcome.status, len(rows)) == (3, 40)
    assert {row["beta"]: row["error"] for row in rows if row["error"]} == dict.fromkeys(
        "23", "lost: it died"
    )
