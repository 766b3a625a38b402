"""Users' conjectures, the command, and runs on several workers."""

import copy
import os
import pickle
import shlex
import signal
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from fractions import Fraction

import flint
import mpmath
import pytest
from matplotlib.figure import Figure

import restartlab as rl
from numerics.simulator.modal.precise import precise_legs
from numerics.simulator.scheme import SpeedRule


def test_a_counterexample_is_small_true_and_replays(cli):
    status, _, _ = outcome = cli("check --format json --claim", "T >= 2*tau3")
    (claim,) = outcome.json["claims"]
    case = claim["counterexample"]
    assert (status, claim["verdict"], len(case["eigenvalues"])) == (1, "refuted", 1)
    assert max(len(text) for text in case["exact"].values()) <= 4

    exact = {name: Fraction(text) for name, text in case["exact"].items()}
    T = precise_legs(
        [exact["eigenvalues"]],
        [exact["x0"]],
        exact["alpha"],
        exact["beta"],
        SpeedRule(exact["lam"]),
        legs=1,
        digits=15,
    ).durations[0]
    tau3 = rl.bounds(
        **{name: case[name] for name in ("alpha", "beta", "lam", "L", "mu")}
    ).paper.tau3
    assert claim["tightness"] == pytest.approx(float(T / (2 * tau3)))
    assert claim["tightness"] < 1

    again = cli("", *shlex.split(case["replay"])[1:], "--format=json")
    assert (again.status, again.json["examples"]) == (1, 1)
    assert again.json["claims"][0]["tightness"] == claim["tightness"]


@pytest.mark.slow
@pytest.mark.parametrize(
    "words",
    [
        "--claim T[k+1]>=T[k] --legs 4",
        "--claim ratio[k]>=ratio --assume k>=3",
        "--claim gap(t)<=2*exp(-mu*t/L)*gap(0)",
        "--decreasing F+dot(v,v) --family softening",
        "--claim T<=5 --alpha 3 --beta 1 --lambda 1/6 --L 100 --mu 1 --family switching",
    ],
)
def test_each_kind_of_claim_falls_replays_and_is_drawn(cli, tmp_path, words):
    first = cli(f"check {words} --format json --plot", tmp_path / "claim.svg")
    case = first.json["claims"][0]["counterexample"]
    assert (first.status, len(case["x0"]) <= 2) == (1, True)
    again = cli("", *shlex.split(case["replay"])[1:], "--format=json")
    assert (again.status, again.json["examples"]) == (1, 1)
    assert again.json["claims"][0]["counterexample"] == case
    assert ("fails at" in (text := (tmp_path / "claim.svg").read_text()) or "rises at" in text) == (
        (case["leg"] or case["time"]) is not None
    )


def test_a_verdict_says_what_was_searched():
    def words(*claims, **options):
        return " ".join(str(rl.check(*claims, examples=12, **options)).split())

    assert "T >= tau3 held on 12 quadratics" in (yours := words("T >= tau3"))
    assert "--family all" in yours
    assert "--family all" not in words("T_lower")
    assert "T >= tau3 held on 12 spikes" in (spikes := words("T >= tau3", family="spike"))
    assert "--family all" not in spikes


@pytest.fixture(scope="module")
def mixed():
    return rl.check(
        "T_lower",
        "T >= 2*tau3",
        "T[k] > 0",
        "c < 0 and beta == 0",
        decreasing="F + t",
        beta=0,
        examples=10,
    )


def test_a_check_is_a_value(mixed):
    assert copy.deepcopy(mixed) == mixed == pickle.loads(pickle.dumps(mixed))
    assert str(pickle.loads(pickle.dumps(mixed))) == str(mixed)
    assert mixed[0] != mixed[1]


def test_a_frame_has_a_numeric_row_for_each_claim(mixed):
    frame = mixed.to_frame()
    assert list(frame.verdict) == ["held", "refuted", "held", "undecided", "refuted"]
    assert {frame[name].dtype.kind for name in ("tightness", "time", "alpha", "L")} == {"f"}
    assert (frame.tightness[1], frame.time[4]) == (mixed[1].tightness, mixed[4].time)
    assert list(frame.alpha.isna()) == [False, False, False, True, False]


@pytest.mark.slow
def test_no_result_depends_on_the_callers_precision_or_threads(monkeypatch):
    def report(claim):
        result = rl.check(claim, examples=8, beta=0)
        return str(result), result.to_dict(), result[0].tightness, result[0].loose

    claims = ["T >= 2*tau3", "lemma2", "T[2] < T", lambda e: e.T >= 2 * e.tau3]
    serial = [*map(report, claims)]
    monkeypatch.setattr(mpmath.mp, "prec", 20)
    monkeypatch.setattr(flint.ctx, "prec", 10)
    with ThreadPoolExecutor(4) as pool:
        assert [*pool.map(report, claims)] == serial
    assert (mpmath.mp.prec, flint.ctx.prec) == (20, 10)


def test_a_start_out_of_reach_is_refused():
    with pytest.raises(ValueError, match="x0 is out of range"):
        rl.check("velocity_lower", family="stiffening", x0=["1e-161"])


@pytest.mark.parametrize(
    "words", ["T_upper_p1 --lam 0", "T_lower --assume T<0", "--claim c>0 --beta 0"]
)
def test_no_example_within_the_hypotheses_is_undecided(cli, words):
    outcome = cli(f"check {words} --examples 20 --format json")
    (claim,) = outcome.json["claims"]
    assert (outcome.status, claim["verdict"], claim["examples"]) == (3, "undecided", 0)


@pytest.mark.parametrize(
    ("option", "named"),
    [
        ("lemma3", "lemma2"),
        ("--claim=T", "claim='T'"),
        ("--claim=T>=tau4", "tau4"),
        ("--claim=__import__('os')", "__import__"),
        ("--claim=T<9**9**9**9", "9**9"),
        ("--claim=T[0]>0", "T[0]"),
        ("--claim=T[k/2]>0", "T[k/2]"),
        ("--claim=T[t]>0", "T[t]"),
        ("--claim=T[1e9]>0", "from 1 to 1000"),
        ("--claim=gap(-1)>0", "gap(-1)"),
        ("--decreasing=F+v", "vector v"),
        ("--decreasing=dot(v,F)", "dot(v,F)"),
        ("--decreasing=dot(v*g,v)", "misuses dot"),
        ("--decreasing=F<=1", "F<=1"),
        ("--legs=0", "legs=0"),
        ("--radius=2", "radius"),
        ("--claim=T>0 --strengthen=2", "strengthen=2"),
        ("--assume=", "assume=''"),
        ("--examples=0", "examples=0"),
        ("--seed=-1", "seed=-1"),
        ("--jobs=0", "jobs=0"),
        ("--family=cubic", "cubic"),
        ("--alpha=5:1", "5:1"),
        ("--alpha=1e9", "1e9"),
        ("--lam=0:2", "0:2"),
        ("--mu=5 --L=1:2", "mu='5'"),
        ("--x0=0,0", "x0"),
        ("--eigenvalues=1,-1", "-1"),
        ("--plot=picture.txt", "picture.txt"),
    ],
)
def test_bad_input(cli, option, named):
    status, out, err = cli(f"check {option}")
    assert (status, out, err.count("\n")) == (2, "", 1)
    assert named in err


def test_a_users_text_stays_text():
    def holds(example):
        return example.T > 0

    holds.__name__ = r"<b>$x$ \input{y} & 5%"
    result = rl.check(holds, examples=5)
    assert "<b>$" not in result._repr_html_()
    assert r"\$x\$ \textbackslash{}input\{y\} \& 5\%" in result.to_latex()
    ax = result.plot(Figure().add_subplot())
    ax.figure.draw_without_rendering()
    assert ax.get_xlabel().startswith("tightness")


CLAIMS = ("T >= tau3", "T <= 1500*T0")


@pytest.fixture(scope="module")
def alone():
    return rl.check(*CLAIMS, examples=1001, seed=3).to_dict()


@pytest.mark.slow
def test_one_seed_gives_one_result_on_processes(alone):
    assert rl.check(*CLAIMS, examples=1001, seed=3, jobs=2).to_dict() == alone


@pytest.mark.slow
def test_one_seed_gives_one_result_on_dask(alone, tmp_path):
    distributed = pytest.importorskip("distributed")
    with distributed.LocalCluster(
        n_workers=2,
        threads_per_worker=2,
        host="127.0.0.1",
        dashboard_address=None,
        local_directory=tmp_path,
    ) as cluster:
        result = rl.check(*CLAIMS, examples=1001, seed=3, scheduler=cluster.scheduler_address)
    assert result.to_dict() == alone


@pytest.mark.slow
def test_a_lost_worker_is_never_a_pass():
    parent = os.getpid()

    def dies(example):
        return os.getpid() == parent or os._exit(1)

    result = rl.check(dies, examples=10, jobs=2)
    assert (result.verdict, bool(result)) == ("undecided", False)
    assert "lost" in result.incomplete


def test_an_interrupt_keeps_what_was_found():
    calls = []

    def interrupted(example):
        calls.append(example)
        if len(calls) == 60:
            raise KeyboardInterrupt
        return True

    result = rl.check("T >= 2*tau3", interrupted)
    assert [(claim.verdict, claim.examples > 0) for claim in result.claims] == [
        ("refuted", True),
        ("undecided", True),
    ]


@pytest.mark.slow
@pytest.mark.skipif(os.name != "posix", reason="sends SIGINT to a process group")
def test_ctrl_c_prints_a_report_and_leaves_no_folder(tmp_path):
    command = [
        sys.executable,
        "-m",
        "restartlab",
        "check",
        "T_lower",
        "--examples=1000000",
        "--jobs=2",
    ]
    with subprocess.Popen(
        command,
        cwd=tmp_path,
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        text=True,
        start_new_session=True,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.default_int_handler),
    ) as process:
        assert "of 1000000" in process.stderr.readline()
        os.killpg(process.pid, signal.SIGINT)
        out, err = process.communicate(timeout=120)
    assert (process.returncode, "Traceback" in err) == (3, False)
    assert "interrupted" in out
    assert "T_lower came closest" in out
    assert not list(tmp_path.iterdir())
