import copy
import pickle
import shlex
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from fractions import Fraction

import flint
import mpmath
import numpy as np
import pytest
import sympy as sp
from scipy.integrate import solve_ivp

import restartlab as rl
from theory import printed
from theory.constants import Energy
from theory.symbols import mu, tau

R = sp.Rational


@pytest.fixture(scope="module")
def report():
    return rl.audit()


@pytest.fixture(scope="module")
def cases(report):
    findings = report.to_dict()["findings"]
    return {f["name"].split(".")[1]: f["counterexample"] for f in findings if f["counterexample"]}


@pytest.mark.slow
def test_a_refuted_step_gives_its_point_and_status_1(cli, monkeypatch):
    right, wrong = printed.loss_integral, printed.loss_integral.subs(tau**3, tau**4)
    monkeypatch.setattr(printed, "loss_integral", wrong)
    outcome = cli("audit --format json")
    found = next(f for f in outcome.json["findings"] if f["name"] == "proposition3.integral")
    assert (outcome.status, found["verdict"]) == (1, "refuted")
    assert found["name"] in outcome.json["unexpected"]
    point = {s: R(found["counterexample"][s.name]) for s in right.free_symbols}
    assert (wrong - right).diff(tau).subs(point) != 0


@pytest.mark.slow
def test_an_undecided_step_gives_status_3(cli, monkeypatch):
    disguised = printed.loss_integral * (sp.sin(mu) ** 2 + sp.cos(mu) ** 2)
    monkeypatch.setattr(printed, "loss_integral", disguised)
    outcome = cli("audit")
    assert outcome.status == 3
    assert "proposition3.integral is undecided, not proved" in " ".join(outcome.out.split())


def test_every_verdict_is_the_documented_one(report, cli, monkeypatch):
    monkeypatch.setattr("restartlab.commands.audit.api.audit", lambda: report)
    assert "proposition3.integral" in cli("audit --full").out
    outcome = cli("audit --format json")
    findings = outcome.json["findings"]
    assert (outcome.status, outcome.json["unexpected"], report.unexpected) == (0, [], [])
    assert Counter(outcome.json["counts"]) == Counter(f["verdict"] for f in findings)
    assert len({f["name"] for f in findings}) == len(findings)
    paper = ("solution", "H.", "proposition", "criterion", "lemma", "corollary", "tau3")
    for f in findings:
        assert bool(f["kind"]) == bool(f["counterexample"]) == bool(f["correction"])
        assert (f["verdict"] == "refuted") == (f["kind"] == "error")
        assert (f["source"] == "paper") == (f["name"].startswith(paper) or f["kind"] == "error")
    assert Counter(f["kind"] for f in findings if f["kind"]) == Counter(
        error=3, gap=1, slip=2, sharpening=1
    )


def test_the_report_is_a_value_and_a_frame(report):
    assert pickle.loads(pickle.dumps(report)) == copy.deepcopy(report) == report
    table = report.to_frame()
    assert table["verdict"].tolist() == [finding.verdict for finding in report.findings]
    assert table["command"].notna().sum() == 7


@pytest.mark.slow
def test_it_depends_on_no_precision_and_no_thread(report, monkeypatch):
    expected = report.to_dict()
    monkeypatch.setattr(flint.ctx, "prec", 10)
    monkeypatch.setattr(mpmath.mp, "prec", 20)
    with ThreadPoolExecutor(2) as pool:
        again, document = pool.submit(rl.audit), pool.submit(report.to_dict)
    assert (again.result(), document.result()) == (report, expected)
    assert (flint.ctx.prec, mpmath.mp.prec) == (10, 20)


@pytest.mark.slow
def test_a_wrong_constant_gives_status_1_and_a_command_that_shows_it(cli, monkeypatch):
    monkeypatch.setattr(Energy, "kappa", property(lambda block: block.c))
    outcome = cli("audit --format json")
    assert (outcome.status, outcome.json["unexpected"]) == (1, ["value.energy.kappa"])
    (case,) = (
        f["counterexample"] for f in outcome.json["findings"] if "value.energy.k" in f["name"]
    )
    replay = cli(*shlex.split(case["command"])[1:], "--format", "json").json
    assert float(replay["energy"]["kappa"]) == pytest.approx(float(case["observed"]["kappa"]))


def test_the_report_shows_in_every_medium(report):
    assert repr(report).startswith("Every verdict is the documented one.")
    assert len(repr(report).splitlines()) < 40
    full = repr(report.in_full())
    for text in (repr(report), full):
        assert " ".join(text.split()).count("not peer reviewed") == 1
    assert all(finding.name in full for finding in report.findings)
    assert "<td" in report._repr_html_()
    assert "?" not in report.in_full().to_latex()  # which stands for a character that LaTeX lacks


@pytest.mark.parametrize(
    ("name", "figures"),
    [
        ("bound_on_T", {"T": 2.74719, "printed_bound": 7.1e-34}),
        ("Q_at_infimum", {"T": 2.75281, "tau2": 1.52764, "printed_Q": -114.27}),
        ("range_of_lambda", {"T": 1.91933, "Tfv": 1.80066}),
        # τ3² = 9/5, so H = 17/20, Ψ = (14/17)², M = 8/(τ3³Ψ), and the integral is 5/(2τ3).
        (
            "no_damping",
            {"M": 8 / 1.8**1.5 * (17 / 14) ** 2, "integral_to_infinity": 2.5 / 1.8**0.5},
        ),
        ("missing_reset", {"B_in_table": 0.06711}),
        ("case_of_example", {"by_case_one": 4.8**0.5, "by_case_two": 3**0.5}),
    ],
)
def test_the_figures_of_the_counterexamples(name, figures, cases):
    for key, figure in figures.items():
        tolerance = 1e-2 if key == "printed_bound" else 5e-5
        assert float(cases[name]["observed"][key]) == pytest.approx(figure, rel=tolerance, abs=0)


@pytest.mark.parametrize("name", ["bound_on_T", "Q_at_infimum", "range_of_lambda", "p_above_one"])
def test_scipy_finds_the_same_restart(name, cases):
    a, b, delay = (float(Fraction(cases[name][key])) for key in ("alpha", "beta", "lam"))

    def flow(time, state):
        return [state[1], -(a / time + b) * state[1] - state[0]]

    def criterion(time, state):
        return state[1] * (flow(time, state)[1] + delay * a / time * state[1])

    start = 1e-7
    run = solve_ivp(
        flow, (start, 3), [1, -start / (a + 1)], events=criterion, rtol=1e-10, atol=1e-18
    )
    assert run.t_events[0][0] == pytest.approx(float(cases[name]["observed"]["T"]), rel=1e-7)


@pytest.mark.slow
def test_each_command_replays_its_counterexample(cases, cli):
    assert len(cases) == 7
    for case in (case for name, case in cases.items() if name != "missing_reset"):
        replay = cli(*shlex.split(case["command"])[1:], "--format", "json").json
        if "eigenvalues" in case:
            key, value = "T", replay["durations"][0]
        else:
            key = "M" if "M" in case["observed"] else "tau3"
            value = replay["paper"][key]
        assert float(value) == pytest.approx(float(case["observed"][key]), rel=1e-8)


def test_the_listing_without_its_reset_has_the_rate_of_its_linear_recurrence(cases):
    # It restarts at every step, so j = 1. The slowest eigenvalue is 1, and h² = βh = 1/100.
    momentum, step = 1 / 4 - 1 / 100, 1 - 1 / 100
    root = max(np.roots([1, -step * (1 + momentum), step * momentum]))
    B = float(cases["missing_reset"]["observed"]["B_of_listing"])
    assert pytest.approx(-2 * np.log(root), rel=0.02) == B
