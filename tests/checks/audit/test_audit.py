import shlex
from collections import Counter
from dataclasses import replace
from fractions import Fraction
from itertools import islice

import pytest
import sympy as sp
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.integrate import solve_ivp

import restartlab as rl
from checks.audit import PARTS, errata, hypotheses
from checks.audit.prover.claims import chain, decide, points
from checks.audit.prover.regions import EVERYWHERE, at_least, fixed, interval
from theory import energy, lower, printed, upper
from theory.arithmetic import enclose
from theory.roots import RootIn
from theory.symbols import L, alpha, beta, c, lam, mu, t, tau

R = sp.Rational
x, y = sp.symbols("x y", positive=True)
z = sp.Symbol("z", real=True)
OPEN, CLOSED = interval(x, 0, 1), interval(x, 0, 1, "[]")


def verdict(*links, on=EVERYWHERE):
    (claim,) = chain(*links, on=on)
    return decide(claim).verdict


def steps():
    return (step for part in PARTS for step in part.steps())


def claims():
    return [(step.name, claim) for step in steps() for claim in step.claims]


def first_surprise():
    findings = (step.judge(part.source) for part in PARTS for step in part.steps())
    return next((f for f in findings if f.verdict != f.expected), None)


@pytest.fixture(scope="module")
def report():
    return rl.audit()


@pytest.fixture(scope="module")
def cases(report):
    findings = report.to_dict()["findings"]
    return {f["name"].split(".")[1]: f["counterexample"] for f in findings if f["counterexample"]}


# The prover


@pytest.mark.parametrize(
    ("links", "region"),
    [
        ((x * (1 - x), ">", 0), OPEN),
        ((x * (1 - x), ">=", 0), CLOSED),
        ((x**2 - x + R(3, 10), ">", 0), EVERYWHERE),
        ((z**2 - 2 * z * x + x**2, ">=", 0), EVERYWHERE),
        ((sp.sqrt(x**2 + y), ">", x), EVERYWHERE),
        ((sp.sqrt(x) + sp.sqrt(y), ">", sp.sqrt(x + y)), EVERYWHERE),
        ((abs(x - 1), "=", 1 - x), CLOSED),
        ((x ** (y + 1), "=", x * sp.exp(y * sp.log(x))), EVERYWHERE),
        ((x * y, "<", 1), OPEN & interval(y, 0, 1 / x)),
        ((sp.exp(1), "<", R(2719, 1000)), EVERYWHERE),
    ],
)
def test_a_true_claim_is_proved(links, region):
    assert verdict(*links, on=region) == "proved"


@pytest.mark.parametrize(
    ("links", "region"),
    [
        ((x * (1 - x), ">", 0), interval(x, 0, 1, "(]")),
        ((x * (1 - x), ">", 0), interval(x, 0, 1, "[)")),
        ((x + y - 2, ">", 0), at_least(x, 1) & at_least(y, 1)),
        ((z**2, ">", 0), fixed(z, 0)),
        ((z, ">=", 0), EVERYWHERE),
        ((sp.log(x), ">=", 0), EVERYWHERE),
        ((abs(x - 1), "=", 1 - x), EVERYWHERE),
        ((sp.sqrt(x), ">=", x), OPEN | at_least(x, 1)),
        ((x**y, "=", x ** (2 * y)), EVERYWHERE),
        ((sp.exp(1), "<", R(2718, 1000)), EVERYWHERE),
    ],
)
def test_a_false_claim_is_refuted(links, region):
    assert verdict(*links, on=region) == "refuted"


@pytest.mark.parametrize(
    ("links", "region"),
    [
        (((x - R(1, 7)) ** 2, ">", 0), OPEN),  # false at one point
        (((x - R(1, 7)) ** 2, ">", R(1, 10**30)), OPEN),  # false on a sliver
        (((1 - x**2) / (1 - x), "=", 1 + x), CLOSED),  # undefined at an end
        ((1 / (7 * x - 1), "=", 1 / (7 * x - 1)), OPEN),  # undefined inside
        ((sp.sqrt(x - 1), ">=", 0), OPEN),  # not real
        ((sp.exp(x), ">", 1 + x), EVERYWHERE),  # true at every point tried
        ((sp.sin(x) ** 2, "<=", 1), EVERYWHERE),
    ],
)
def test_what_only_sampling_supports_is_undecided(links, region):
    assert verdict(*links, on=region) == "undecided"


@settings(max_examples=150)
@given(
    st.lists(st.integers(-2, 4), min_size=6, max_size=6),
    st.sampled_from([">", ">="]),
    st.sampled_from(["()", "[)", "(]", "[]"]),
)
def test_a_proved_claim_holds_on_a_grid(weights, relation, ends):
    terms = (1, x, y, x * y, -(x**2), sp.sqrt(x + y))
    f = sum(weight * term for weight, term in zip(weights, terms, strict=True))
    proved = verdict(f, relation, 0, on=interval(x, 0, 1, ends) & at_least(y, x)) == "proved"
    xs = [R(1, 100), R(1, 2), R(99, 100)] + [0] * (ends[0] == "[") + [1] * (ends[1] == "]")
    grid = (f.subs({x: a, y: a + b}) for a in xs for b in (0, R(1, 3), 1, 100))
    assert not proved or all(sp.Rel(value, 0, relation) for value in grid)


def test_a_symbol_takes_one_interval():
    with pytest.raises(ValueError, match="two intervals"):
        OPEN & CLOSED


# The hypotheses


def contains(region, point):
    def inside(symbol, low, high, ends):
        value, low, high = (f.xreplace(point) for f in (symbol, low, high))
        above = value >= low if ends[0] == "[" else value > low
        return bool(above and (value <= high if ends[1] == "]" else value < high))

    return any(all(inside(s, *limits) for s, limits in cell.limits) for cell in region.cells)


def fractions(low, high):
    return st.fractions(low, high, max_denominator=8).map(R)


@settings(max_examples=100)
@given(*[fractions(Fraction(1, 8), 4)] * 3, fractions(0, 2), fractions(0, 1))
def test_the_regions_are_the_sets_that_they_are_named_for(a, l, time, b, delay):
    point = {alpha: a, L: l, t: time, beta: b, lam: delay}
    for region, condition in [
        (hypotheses.before_tau1(t), t < printed.tau1),
        (hypotheses.before_tau2(t), t < printed.tau2),
        (hypotheses.CASE_ONE, alpha >= 1 + 2 * alpha * lam),
        (hypotheses.CASE_TWO, alpha < 1 + 2 * alpha * lam),
        (hypotheses.P_BETWEEN, (lam > 0) & (2 * alpha * lam < 1)),
    ]:
        assert contains(region, point) == bool(condition.xreplace(point))


def test_every_claim_is_true_at_a_point_of_each_of_its_cells():
    # Arb on the expressions themselves shares nothing with the certificates; and no cell is empty.
    for name, (left, relation, right, region) in claims():
        for cell in region.cells:
            (point,) = islice(points(cell, left.free_symbols | right.free_symbols), 1)
            ball = enclose((left - right).xreplace(point), 256)
            tiny = abs(ball) < 1e-50
            true = {"=": tiny, "<": ball < 0, ">": ball > 0}
            assert true[relation[0]] or (tiny and len(relation) == 2), (name, point)


# Corruption


def test_no_claim_is_proved_once_it_is_reversed_or_shifted():
    reverse = {"<": ">=", "<=": ">", ">": "<=", ">=": "<"}
    for name, claim in claims():
        if claim.relation == "=":
            wrong = claim._replace(right=claim.right + R(1, 10**20))
        else:
            wrong = claim._replace(relation=reverse[claim.relation])
        assert decide(wrong).verdict != "proved", name


def corruptions(form):
    """``form`` with each of its formulas in turn a little off."""
    if isinstance(form, dict):
        return [form | {key: wrong} for key in list(form)[-1:] for wrong in corruptions(form[key])]
    if isinstance(form, tuple):
        return [(*form[:k], f * R(101, 100), *form[k + 1 :]) for k, f in enumerate(form)]
    return [form * R(101, 100)]


PRINTED = [
    name
    for name, form in vars(printed).items()
    if isinstance(form, sp.Expr | tuple | dict) and name[0] != "_"
    if not getattr(form, "is_Symbol", False) and name != "p"
]


@pytest.mark.parametrize("name", PRINTED)
def test_a_corrupted_printed_form_is_caught(name, monkeypatch):
    for wrong in corruptions(getattr(printed, name)):
        monkeypatch.setattr(printed, name, wrong)
        assert first_surprise() is not None


def ending_in(derivation, change):
    *first, last = derivation.steps
    return replace(derivation, steps=(*first, last._replace(right=change(last.right))))


def scaled(f):
    return f * R(99, 100)


@pytest.mark.parametrize(
    ("module", "name", "change", "step"),
    [
        (lower, "tau2", scaled, "H.tau2"),
        (lower, "G", lambda G: G + beta * t**3, "lemma2.G"),
        (upper, "M", scaled, "proposition2.M"),
        (upper, "kappa", scaled, "lemma1.rate"),
        (energy, "D", scaled, "energy.V_from_above"),
        (energy, "kappa", scaled, "energy.last_leg"),
        (energy, "c", lambda f: RootIn(f.args[0].subs(alpha, 0), *f.args[1:]), "energy.square"),
        (energy, "T_upper", lambda f: RootIn(*f.args[:2], f.args[2] / 2), "root.T.end"),
    ],
)
def test_a_corrupted_derivation_is_refuted(module, name, change, step, report, monkeypatch):
    wrong = ending_in(getattr(module, name)(), change)
    monkeypatch.setattr(module, name, lambda: wrong)
    found = first_surprise()
    assert (found.name, found.verdict) == (step, "refuted")


@pytest.mark.parametrize(
    ("name", "change", "step"),
    [
        ("one_minus_Q", lambda f: f + tau**4, "energy.integral"),
        ("best_t0", lambda f: 1 / c, "best.t0"),
        ("decay_form", lambda form: form._replace(vv=beta * mu - c), "energy.form"),
    ],
)
def test_a_corrupted_energy_formula_is_refuted(name, change, step, report, monkeypatch):
    wrong = change(getattr(energy, name)())
    monkeypatch.setattr(energy, name, lambda: wrong)
    found = first_surprise()
    assert (found.name, found.verdict) == (step, "refuted")


def test_a_refuted_step_gives_its_point_and_status_1(cli, monkeypatch):
    right, wrong = printed.loss_integral, printed.loss_integral.subs(tau**3, tau**4)
    monkeypatch.setattr(printed, "loss_integral", wrong)
    outcome = cli("audit --format json")
    found = next(f for f in outcome.json["findings"] if f["name"] == "proposition3.integral")
    assert (outcome.status, found["verdict"]) == (1, "refuted")
    assert found["name"] in outcome.json["unexpected"]
    point = {s: R(found["counterexample"][s.name]) for s in right.free_symbols}
    assert (wrong - right).diff(tau).subs(point) != 0


def test_an_undecided_step_gives_status_3(cli, monkeypatch):
    disguised = printed.loss_integral * (sp.sin(mu) ** 2 + sp.cos(mu) ** 2)
    monkeypatch.setattr(printed, "loss_integral", disguised)
    outcome = cli("audit")
    assert outcome.status == 3
    assert "proposition3.integral is undecided, not proved" in " ".join(outcome.out.split())


def test_a_mended_formula_is_no_longer_refuted(monkeypatch):
    monkeypatch.setattr(printed, "T_p_between", upper.T_from_beta(2 * alpha * lam))
    found = next(errata.findings())
    assert (found.verdict, found.expected, found.counterexample) == ("held", "refuted", None)


# The report


def test_every_verdict_is_the_documented_one(report, cli):
    outcome = cli("audit --format json")
    findings = outcome.json["findings"]
    assert (outcome.status, outcome.json["unexpected"], report.unexpected) == (0, [], [])
    assert Counter(outcome.json["counts"]) == Counter(f["verdict"] for f in findings)
    assert len({f["name"] for f in findings}) == len(findings)
    for f in findings:
        assert (f["verdict"] == "refuted") == bool(f["counterexample"]) == bool(f["correction"])
        ours = f["name"].startswith(("correction", "energy", "root", "best"))
        assert f["source"] == ("project" if ours or f["verdict"] == "held" else "paper")


def test_the_report_shows_in_every_medium(report):
    assert "not peer reviewed" in repr(report)
    assert "<td" in report._repr_html_()
    assert "?" not in report.to_latex()  # which stands for a character that LaTeX lacks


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


def test_each_command_replays_its_counterexample(cases, cli):
    for case in cases.values():
        replay = cli(*shlex.split(case["command"])[1:], "--format", "json").json
        if "eigenvalues" in case:
            key, value = "T", replay["durations"][0]
        else:
            key = "M" if "M" in case["observed"] else "tau3"
            value = replay["paper"][key]
        assert float(value) == pytest.approx(float(case["observed"][key]), rel=1e-8)
