"""Users' conjectures, the command, and runs on several workers."""

import math
import os
import pickle
import shlex
import signal
import subprocess
import sys
from fractions import Fraction

import pytest
from hypothesis import given
from matplotlib.figure import Figure

import restartlab as rl
from checks.claims import CLAIMS as NAMED
from checks.drawing.space import Space
from checks.search.searcher import Searcher
from numerics.simulator.modal.precise import precise_legs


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
        exact["lam"],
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


@pytest.mark.parametrize(
    "claim",
    [
        "alpha < 50 or beta > 0.001 or lam < 0.9",
        "not (alpha < 0.02 and L/mu > 1e6 and lam > 0.99)",
        "abs(alpha - 7) > 0.2 or abs(lam - 0.4) > 0.02",
        "not (2.9 < alpha < 2.95 and 0.3 < lam < 0.32)",
        "not (0.999 < p < 1 and beta*sqrt(mu) > 10 and L == mu)",
        "L/mu < 1e20 or T < tau3",
        "T*sqrt(mu) < 2000",
        "ratio <= 0.9999",
        "T >= 1.53*tau3",
        lambda e: e.T >= 1.53 * e.tau3,
        lambda e: e.beta**2 * e.L < 1e10 or e.alpha > 0.1,
    ],
)
def test_a_statement_that_fails_only_in_a_corner_falls(claim):
    assert rl.check(claim, examples=500, seed=0).verdict == "refuted"


EXAMPLE = {"alpha": 3, "beta": 1, "lam": "1/6", "L": 100, "mu": 1}
TINY_RATIO = {"alpha": 1000, "beta": 0, "lam": "9/10", "L": 1, "mu": 1}


@pytest.mark.parametrize(
    ("claim", "options", "verdict"),
    [
        ("T >= T0", {}, "held"),
        ("T > T0", {}, "refuted"),
        ("T >= T0*(1 + 1e-20)", {"lam": 0}, "refuted"),
        ("T <= Tfv", {"beta": 0}, "held"),
        ("Q < 1 and kappa > 0 and T <= T_upper", {}, "held"),
        ("2*alpha*lam == 1", {"lam": "1/(2*alpha)"}, "held"),
        ("T <= 1/beta + T", {}, "held"),
        # J_1 has its first zero at 3.83170597020751231561443588630816...
        (
            "T <= 3.831705970207512315614436",
            {"alpha": 3, "beta": 0, "lam": 1, "L": 1, "mu": 1},
            "held",
        ),
        (
            "T <= 3.831705970207512315614435",
            {"alpha": 3, "beta": 0, "lam": 1, "L": 1, "mu": 1},
            "refuted",
        ),
        ("tau1^2 > 2*tau2^2", {"beta": 0}, "undecided"),
        (lambda e: e.T >= e.T0, {"lam": 0}, "held"),
        (lambda e: e.T >= e.T0 * (1 + 1e-13), {"lam": 0}, "refuted"),
        (lambda e: e.T > e.T0, {"lam": 0, "family": "softening"}, "refuted"),
        (lambda e: e.kappa > 0, {}, "held"),
        # By Bessel functions, the ratio here is 1.221909759e-147.
        ("ratio >= 1e-80", TINY_RATIO, "refuted"),
        ("log(ratio) >= -338", TINY_RATIO, "refuted"),
        ("1.2219e-147 < ratio < 1.222e-147", TINY_RATIO, "held"),
        (lambda e: e.ratio <= 0, TINY_RATIO, "refuted"),
        ("T <= 1", TINY_RATIO | {"assume": "ratio == 0"}, "undecided"),
        ("ratio >= 0", {"beta": 0, "lam": 1}, "held"),
        ("ratio > 0", {"beta": 0, "lam": 1}, "refuted"),
        ("sin(T_upper) >= 0.999", EXAMPLE, "undecided"),
        ("energy_Q == Q", EXAMPLE | {"beta": 1e10, "L": 1e30}, "refuted"),
        ("C <= 1", EXAMPLE | {"beta": 1e10, "L": 1e30}, "refuted"),
        ("T < 0", {"beta": 0, "assume": "tau1^2 == 2*tau2^2"}, "undecided"),
        ("log(alpha - 1) < 7", {}, "held"),
        ("Tfv > 1e30", EXAMPLE | {"beta": "2 - 1e-20", "L": 1}, "undecided"),
        (lambda e: e.Tfv < math.inf, {"beta": 3, "mu": 1}, "refuted"),
        (lambda e: e.Tfv / 2 == math.inf, {"beta": 3, "mu": 1}, "held"),
        (lambda e: e.T_upper < math.inf, EXAMPLE, "held"),
        (lambda e: math.log(e.Q) < 0, EXAMPLE | {"L": 1e9}, "undecided"),
        (lambda e: math.log(e.T_upper) < 1e30, EXAMPLE, "undecided"),
        (lambda e: math.log(e.T) < 0, EXAMPLE, "refuted"),
        (lambda e: e.lam < 1 / (2 * e.alpha), {"lam": "1/(2*alpha)"}, "refuted"),
        (lambda e: e.T <= e.T_upper, {"assume": lambda e: e.p < 1}, "held"),
    ],
)
def test_rounding_neither_refutes_nor_hides(claim, options, verdict):
    assert rl.check(claim, **options, examples=30).verdict == verdict


def test_a_restart_that_never_comes_is_later_than_anything():
    assert rl.check("Tfv > T_upper", beta=3, mu=1, lam=0, examples=20).verdict == "held"


@pytest.mark.parametrize(
    ("claim", "options"),
    [
        ("T >= 1e-5", {"L": "1:1e12", "mu": 1}),
        ("T <= 1000", {"mu": "1e-10:1"}),
        (lambda e: e.beta <= 101, {"beta": (0, 10000), "mu": 1}),
        (lambda e: e.lam > 1e-9, {"lam": (1e-9, 1)}),
    ],
)
def test_a_range_is_searched_to_its_ends(claim, options):
    assert rl.check(claim, **{"alpha": 3, "beta": 0, "lam": 0} | options).verdict == "refuted"


def test_a_predicate_without_a_comparison_and_a_start_out_of_reach_are_refused():
    with pytest.raises(ValueError, match="return true or false"):
        rl.check(lambda e: e.T)
    with pytest.raises(ValueError, match="x0 is out of range"):
        rl.check("velocity_lower", family="stiffening", x0=["1e-161"])


def test_an_open_range_of_alpha_stays_within_the_simulators_reach():
    assert rl.check("T >= tau3", alpha=(500, None), examples=20)


def test_an_assumption_narrows_the_search_and_the_count():
    result = rl.check(
        "T >= 3*tau3", assume="alpha == 3 and beta^2*L > 100 and ratio < 0.5", examples=120
    )
    assert result.verdict == "held"
    assert 10 < result[0].examples < 120
    assert result[0].closest.alpha == 3


@pytest.mark.parametrize(
    "words", ["T_upper_p1 --lam 0", "T_lower --assume T<0", "--claim c>0 --beta 0"]
)
def test_no_example_within_the_hypotheses_is_undecided(cli, words):
    outcome = cli(f"check {words} --examples 20 --format json")
    (claim,) = outcome.json["claims"]
    assert (outcome.status, claim["verdict"], claim["examples"]) == (3, "undecided", 0)


@given(
    rl.strategies.cases(
        alpha=(2, 5), beta="1/sqrt(L)", lam="0:1/(2*alpha)", L=(10, None), mu=(1, 20)
    )
)
def test_strategies_keep_to_pins_and_ranges(case):
    assert 2 <= case.alpha <= 5
    assert case.beta**2 * case.L == 1
    assert 0 <= 2 * case.alpha * case.lam <= 1
    assert 1 <= case.mu <= min(20, *case.eigenvalues) <= max(10, *case.eigenvalues) <= case.L


@pytest.mark.parametrize(
    ("option", "named"),
    [
        ("lemma3", "lemma2"),
        ("--claim=T", "claim='T'"),
        ("--claim=T>=tau4", "tau4"),
        ("--claim=__import__('os')", "__import__"),
        ("--claim=T<9**9**9**9", "9**9"),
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


def test_one_seed_gives_one_result_on_processes(alone):
    assert rl.check(*CLAIMS, examples=1001, seed=3, jobs=2).to_dict() == alone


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


def test_a_searcher_that_pauses_and_travels_finds_the_same():
    whole, travelling = (Searcher([NAMED["T_lower"]], Space(), 150, 0) for _ in range(2))
    while not whole.finished:
        list(whole.step())
        list(travelling.step())
        travelling = pickle.loads(pickle.dumps(travelling))
    assert travelling.tallies == whole.tallies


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
