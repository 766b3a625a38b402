from dataclasses import replace
from fractions import Fraction
from itertools import islice

import pytest
import sympy as sp
from hypothesis import given, settings, strategies as st

from checks.audit import hypotheses
from checks.audit.parts import certificate, least_time
from checks.audit.prover.claims import decide
from checks.audit.prover.points import points
from checks.audit.run import PROOFS
from theory import energy, lower, printed, upper
from theory.arithmetic import enclose
from theory.certificate.forms import Forms
from theory.roots import RootIn
from theory.sharp import riccati
from theory.symbols import L, alpha, beta, c, lam, mu, t, tau

R = sp.Rational


def steps():
    return ((source, step) for source, part in PROOFS.values() for step in part())


def claims():
    return [(step.name, claim) for _, step in steps() for claim in step.claims]


def first_surprise():
    findings = (step.judge(source) for source, step in steps())
    return next((f for f in findings if f.verdict != f.expected), None)


pytestmark = pytest.mark.slow


@pytest.fixture(scope="module", autouse=True)
def _sound_at_first():
    """This also derives every formula before one of them is corrupted."""
    assert first_surprise() is None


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
    assert len(claims()) > 200
    for name, (left, relation, right, region) in claims():
        for cell in region.cells:
            (point,) = islice(points(cell, left.free_symbols | right.free_symbols), 1)
            ball = enclose((left - right).xreplace(point), 256)
            tiny = abs(ball) < 1e-50
            true = {"=": tiny, "<": ball < 0, ">": ball > 0}
            assert true[relation[0]] or (tiny and len(relation) == 2), (name, point)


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
    wrongs = corruptions(getattr(printed, name))
    assert wrongs
    for wrong in wrongs:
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
        (energy, "kappa", scaled, "energy.whole_leg"),
        (energy, "c", lambda f: RootIn(f.args[0].subs(alpha, 0), *f.args[1:]), "energy.square"),
        (energy, "T_upper", lambda f: RootIn(*f.args[:2], f.args[2] / 2), "root.T.end"),
    ],
)
def test_a_corrupted_derivation_is_refuted(module, name, change, step, monkeypatch):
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
def test_a_corrupted_energy_formula_is_refuted(name, change, step, monkeypatch):
    wrong = change(getattr(energy, name)())
    monkeypatch.setattr(energy, name, lambda: wrong)
    found = first_surprise()
    assert (found.name, found.verdict) == (step, "refuted")


def verdicts(part):
    return {step.name: step.judge("project").verdict for step in part.steps()}


@pytest.mark.parametrize(
    ("name", "change", "step"),
    [
        ("line", lambda f: f.subs(L, mu), "sharp.criterion"),
        ("least_slope", lambda f: f.subs(beta**2, 0), "sharp.least_slope"),
        ("edges", lambda edges: edges[::-1], "sharp.bands"),
        ("bands", lambda bands: (bands[0], bands[0], bands[2]), "sharp.bands"),
        ("linear_form", lambda form: (form[0] + 1, form[1]), "sharp.linear"),
    ],
)
def test_a_corrupted_riccati_equation_is_refuted(name, change, step, monkeypatch):
    wrong = change(getattr(riccati, name)())
    monkeypatch.setattr(riccati, name, lambda: wrong)
    assert verdicts(least_time)[step] == "refuted"


@pytest.mark.parametrize(
    ("name", "change", "step", "verdict"),
    [
        ("rates", lambda f: f | {"v": f["v"].subs(beta, 0)}, "flow", "refuted"),
        ("tK", lambda f: f.subs(lam, 0), "criterion", "refuted"),
        ("at_any_point", lambda f: f | {"I1": f["I1"].subs(mu, mu / 2)}, "any_point", "refuted"),
        ("during_a_leg", lambda f: f | {"S": -f["S"]}, "during_a_leg", "refuted"),
        ("during_a_leg", lambda f: f | {"new": -f["K"]}, "during_a_leg", "undecided"),
        (
            "while_running",
            lambda f: f | {"K_mu": f["K_mu"].subs(mu, L)},
            "while_running",
            "refuted",
        ),
        ("at_a_restart", lambda f: f | {"K_L": f["K_L"].subs(L, mu)}, "at_a_restart", "refuted"),
        ("riccati", lambda f: f.subs(beta**2, 0), "riccati", "refuted"),
        ("threshold", lambda f: f.subs(L, mu), "threshold", "refuted"),
        ("threshold", lambda f: f + alpha**2, "corners", "refuted"),
        ("riccati_slack", lambda f: (f[0], (f[0] + f[2]) / 2, f[2]), "all_curvatures", "refuted"),
    ],
)
def test_a_corrupted_form_of_the_checker_is_noticed(name, change, step, verdict, monkeypatch):
    right = getattr(Forms, name)
    monkeypatch.setattr(Forms, name, lambda *arguments: change(right(*arguments)))
    assert verdicts(certificate)[f"certificate.{step}"] == verdict
