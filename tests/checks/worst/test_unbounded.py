"""The theorem of docs/no-bound.md, held against Bessel functions and against the simulator."""

import numpy as np
import pytest
import sympy as sp
from scipy.optimize import brentq
from scipy.special import hyp0f1, hyp1f1, jn_zeros

import restartlab as rl
from checks.audit.parts import no_bound
from checks.audit.prover.regions import at_least
from checks.worst.unbounded import unbounded_quadratics
from checks.worst.witness import replay
from restartlab.display.unbounded import no_bound_note
from theory.setting import Setting
from theory.symbols import alpha


def setting(text):
    return Setting(*map(sp.sympify, text.split()))


def mode(alpha, s):
    """u and u′, as the series of Bessel functions."""
    order = (alpha + 1) / 2
    return hyp0f1(order, -s * s / 4), -s / (alpha + 1) * hyp0f1(order + 1, -s * s / 4)


@pytest.mark.parametrize("text", ["2 0 1 196/9 1", "3 0 1 9 1", "3 0 1 36 4", "pi 0 1 1e6 1"])
def test_the_quadratics_lie_in_the_class(text):
    case = unbounded_quadratics(setting(text)).case(7)
    assert len(case.x0) == 7
    assert all(case.mu < eigenvalue < case.L for eigenvalue in case.eigenvalues)


@pytest.mark.parametrize("value", ["2345/1000", "2718281828/10**9", "2+10**-30", "pi", "200"])
def test_the_example_has_short_numbers_whatever_alpha_is(value):
    case = unbounded_quadratics(setting(f"{value} 0 1 100 4")).case()
    a = case.doubles.alpha
    omega = np.linspace(1, (4 * a + 6) / (3 * a - 3), 201)[1::2]
    assert case.curvatures == pytest.approx(4 * omega**2, rel=1e-11)
    assert case.start == pytest.approx(omega ** (a / 2 - 1), rel=1e-11)
    assert max(len(str(number)) for number in case.eigenvalues + case.x0) < 30


@pytest.mark.parametrize(
    "text",
    [
        "3 0 1 9-10**-30 1",
        "3 10**-30 1 99 1",
        "3 0 1-10**-30 99 1",
        "199/100 0 1 999 1",
        "1 0 1 9 1",
    ],
)
def test_nothing_is_claimed_outside_the_hypotheses(text):
    assert unbounded_quadratics(setting(text)) is None
    assert no_bound_note(setting(text)) is None


@pytest.mark.parametrize("alpha", [2, 2.5, 3, 10, 40])
def test_the_gap_of_the_limit_falls_at_every_time(alpha):
    spread = float(unbounded_quadratics(setting(f"{alpha} 0 1 100 1")).highest)
    nodes, weights = np.polynomial.legendre.leggauss(300)
    omega = 1 + (spread - 1) * (nodes + 1) / 2
    u, slope = mode(alpha, np.linspace(0.01, 60, 900)[:, None] * omega)
    assert ((u * slope) @ (weights * omega ** (alpha + 1)) < 0).all()


@pytest.mark.parametrize("text", ["2 0 1 100 1", "3 0 1 9 1", "10 0 1 300 100"])
def test_the_first_leg_grows_with_the_dimension_and_its_rate_falls(text):
    quadratics = unbounded_quadratics(setting(text))
    few, many = replay(quadratics.case(20)), replay(quadratics.case(120))
    assert many.T > 4 * few.T
    assert many.rate < few.rate / 2
    omega, start = np.sqrt(many.case.curvatures), many.case.start
    u, slope = mode(
        many.case.doubles.alpha, many.T * np.linspace(0.001, 1.0001, 2000)[:, None] * omega
    )
    falls = (u * slope) @ (omega**3 * start**2) < 0
    assert falls[:-1].all()
    assert not falls[-1]


@pytest.mark.parametrize("alpha", [0.3, 1, 3])
def test_the_gaussian_weight_gives_the_stated_gap(alpha):
    omega = np.linspace(0, 2, 4001)[1:] ** 3  # Crowded near 0, where the weight is not smooth.
    weight = omega ** (alpha + 2 / 3) * np.exp(-omega * omega)
    t = np.array([0.5, 2, 7])
    gap = mode(alpha, t[:, None] * omega)[0] ** 2 @ weight / weight.sum()
    assert gap == pytest.approx(hyp1f1(alpha / 2, alpha, -t * t), rel=1e-6)


def test_a_narrow_spectrum_has_short_legs():
    assert 2.04 < (brentq(lambda s: np.tan(s) - s, 4, 4.6) / np.pi) ** 2 < 2.05
    j, turn = jn_zeros(1, 1)[0], jn_zeros(2, 1)[0]
    assert 1.79 < (turn / j) ** 2 < 1.8
    rng = np.random.default_rng(0)
    spectra, starts = rng.uniform(1, 1.79, (50, 6)), rng.lognormal(0, 3, (50, 6))
    assert rl.first_legs(spectra, starts, alpha=3, beta=0, lam=1).durations.max() <= j


def test_the_note_describes_the_quadratics():
    note = no_bound_note(setting("3 0 1 100 4"))
    assert (note.kind, note.absent) == ("no_bound", ("T_upper", "kappa", "C"))
    assert "[2, 6]" in note
    assert "ω^(0.5)" in note


@pytest.mark.parametrize(
    ("name", "wrong", "steps"),
    [
        ("SPREAD", (alpha + 1) / (alpha - 1), "spread"),
        ("ABOVE", (alpha + 1) / 2, "above spread"),
        ("BELOW", (alpha - 1) / 2, "below spread"),
        ("COVERED", at_least(alpha, 1), "integrals below"),
        ("q", 1 + no_bound.c / no_bound.s**2, "equation comparison"),
        ("K", no_bound.G, "integrals turn"),
        ("G", 2 * no_bound.G, "integrals power"),
    ],
)
def test_the_audit_refutes_a_wrong_formula(monkeypatch, name, wrong, steps):
    monkeypatch.setattr(no_bound, name, wrong)
    named = {f"no_bound.{step}" for step in steps.split()}
    verdicts = [step.judge("project").verdict for step in no_bound.steps() if step.name in named]
    assert verdicts == ["refuted"] * len(named)


def test_the_audit_proves_every_step_that_it_does_not_assume():
    assert {step.judge("project").verdict for step in no_bound.steps()} == {"proved", "assumed"}
