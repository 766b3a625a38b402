"""Statements in text: about one leg, about all legs, and about all times."""

import copy

import numpy as np
import pytest
import sympy as sp
from scipy.optimize import brentq
from scipy.special import jv

import restartlab as rl
from checks.examples.case import Case
from checks.judging.claim import State
from checks.judging.general import HessianFreeSolver
from checks.judging.rough import trial_of
from checks.judging.solvers import Unsettled
from checks.judging.trial import Trial
from restartlab.commands.check.statements import read_claim

EXAMPLE = {"alpha": 3, "beta": 1, "lam": "1/6", "L": 100, "mu": 1}
TINY_RATIO = {"alpha": 1000, "beta": 0, "lam": "9/10", "L": 1, "mu": 1, "x0": [1]}
BESSEL = {"alpha": 3, "beta": 0, "lam": 1, "L": 1, "mu": 1, "x0": [1]}
TWO_MODES = {"alpha": 3, "beta": 0, "lam": 0, "eigenvalues": [1, 9], "x0": [2, 1]}
SMOOTH = TWO_MODES | {"family": "stiffening"}


def bessel_legs(count):
    """The times and gaps of ``TWO_MODES``, where a mode is 2 J₁(ωt)/(ωt)."""
    omega, x = np.array([1.0, 3.0]), np.array([2.0, 1.0])

    def slope_of_speed(t):
        z = np.multiply.outer(t, omega)
        return (jv(2, z) / z * (jv(1, z) / z - 3 * jv(2, z) / z**2)) @ (x**2 * omega**3)

    times, gaps, grid = [], [x**2 @ omega**2 / 2], np.linspace(0.01, 5, 5000)
    for _ in range(count):
        i = np.argmax(slope_of_speed(grid) <= 0)
        times.append(brentq(slope_of_speed, grid[i - 1], grid[i], xtol=1e-15))
        x = x * 2 * jv(1, omega * times[-1]) / (omega * times[-1])
        gaps.append(x**2 @ omega**2 / 2)
    return np.array(times), np.array(gaps)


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
        ("T <= 3.831705970207512315614436", BESSEL, "held"),
        ("T <= 3.831705970207512315614435", BESSEL, "refuted"),
        ("tau1^2 > 2*tau2^2", {"beta": 0}, "undecided"),
        # By Bessel functions, the ratio here is 1.221909759e-147.
        ("ratio >= 1e-80", TINY_RATIO, "refuted"),
        ("log(ratio) >= -338", TINY_RATIO, "refuted"),
        ("1.2219e-147 < ratio < 1.222e-147", TINY_RATIO, "held"),
        ("T <= 1", TINY_RATIO | {"assume": "ratio == 0"}, "undecided"),
        ("ratio >= 0", {"beta": 0, "lam": 1}, "held"),
        ("ratio > 0", {"beta": 0, "lam": 1}, "refuted"),
        ("sin(T_upper) >= 0.999", EXAMPLE, "undecided"),
        ("energy_Q == Q", EXAMPLE | {"beta": 1e10, "L": 1e30}, "refuted"),
        ("C <= 1", EXAMPLE | {"beta": 1e10, "L": 1e30}, "refuted"),
        ("T < 0", {"beta": 0, "assume": "tau1^2 == 2*tau2^2"}, "undecided"),
        ("log(alpha - 1) < 7", {}, "held"),
        ("Tfv > 1e30", EXAMPLE | {"beta": "2 - 1e-20", "L": 1}, "undecided"),
        ("Tfv > T_upper", {"beta": 3, "mu": 1, "lam": 0}, "held"),
        ("T >= sharp_T_lower", {"beta": 0, "L": 1, "mu": 1}, "held"),
        ("T >= sharp_T_lower*(1 + 1e-20)", {"beta": 0, "L": 1, "mu": 1}, "refuted"),
    ],
)
def test_rounding_neither_refutes_nor_hides(claim, options, verdict):
    assert rl.check(claim, **options, examples=12).verdict == verdict


@pytest.mark.slow
@pytest.mark.parametrize(
    ("claim", "verdict"),
    [
        ("tan(pi/2 - ratio) > 0", "held"),
        ("abs(exp(sqrt(T))) > 1", "held"),
        ("tan(pi/2 - 2*alpha*ratio) > 1e9", "refuted"),
        ("tan(pi*alpha - T) <= tan(pi*alpha - T0)", "held"),
        ("sqrt(alpha - 1)^2 >= 0", "undecided"),
        ("exp(log(alpha - 1)) > 0", "undecided"),
        ("max(sqrt(alpha - 1), T) < 0", "undecided"),
        ("beta/beta < 1", "undecided"),
        ("alpha > 0 implies T > 0", "held"),
    ],
)
def test_sympy_changes_neither_a_claim_nor_its_domain(claim, verdict):
    """Also after a copy, which is how it reaches a worker. "undecided" is for no real value."""
    result = rl.check(claim, **TWO_MODES | {"alpha": "1/2"})[0]
    assert (result.verdict, result.unsettled) == (verdict, 0)
    if result.closest:
        again = copy.deepcopy(read_claim("claim", claim, 1)).judge(trial_of(result.closest))
        assert again == result._reading


def test_legs_and_gaps_are_those_of_bessel_functions():
    times, gaps = bessel_legs(4)
    values = {"T[4]": times[3], "ratio[3]": gaps[3] / gaps[2], "gap(0)": gaps[0]}
    values |= {"gap(T[1] + T[2])": gaps[2], f"gap({times[:3].sum():.15f})": gaps[3]}
    for term, value in values.items():
        assert rl.check(f"abs({term}/{value:.15g} - 1) < 1e-9", **TWO_MODES), term
    growth = times[1:] / times[:-1]
    claim = rl.check(f"T[k+1]/T[k] <= {growth[0] + 1e-9:.15f}", **TWO_MODES, legs=3)[0]
    assert (claim.verdict, claim.leg) == ("refuted", 2)
    assert claim.tightness == pytest.approx(growth[1] / growth[0], rel=1e-8)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("claim", "options", "verdict"),
    [
        ("T[k] >= tau3 and ratio[k] <= Q", {"examples": 15}, "held"),
        ("T[k+1] == T[k]", {"L": 2, "mu": 2, "examples": 5}, "held"),
        ("T[k] > T[k-1]", BESSEL | {"lam": 0}, "refuted"),
        ("T[k] <= T", TWO_MODES | {"legs": 1}, "held"),
        ("T[k] <= T", TWO_MODES | {"legs": 2}, "refuted"),
        ("T[k] > T", TWO_MODES | {"assume": "k == 2"}, "held"),
        ("T[k] > T", TWO_MODES | {"assume": "k > 10"}, "undecided"),
        ("T[2] > 0", BESSEL, "undecided"),
        ("ratio[2*k] <= 1/100", SMOOTH, "refuted"),
        ("T[k] >= sharp_T_lower", SMOOTH, "held"),
        ("gap(t) <= gap(0)", {"examples": 6}, "held"),
        ("gap(t) <= gap(0)", EXAMPLE | {"family": "spike", "examples": 4}, "held"),
        ("gap(t) < gap(0)", TWO_MODES, "refuted"),
        # The gap starts as 1 − t²/4, so the root starts as t/2.
        ("sqrt(1 - gap(t)/gap(0)) >= t/1000 or t > 1", BESSEL, "held"),
        ("gap(t) < gap(0)", TWO_MODES | {"assume": "t > 0"}, "held"),
        ("gap(t) <= C*exp(-kappa*t)*gap(0)", SMOOTH, "held"),
        ("gap(t) <= exp(-kappa*t)*gap(0)", EXAMPLE | {"examples": 1}, "refuted"),
        ("gap(t) <= exp(-kappa*t)*gap(0)", TWO_MODES | {"assume": "t > 1"}, "held"),
        ("gap(t) <= 2*exp(-mu*t/L)*gap(0)", {}, "refuted"),
        ("gap(t + 1) <= gap(t)", TWO_MODES | {"legs": 2}, "held"),
        ("gap(T) == ratio*gap(0)", SMOOTH, "held"),
        ("gap(200) <= 1e-9", SMOOTH, "held"),
        ("t < T or gap(t) <= gap(T)", SMOOTH | {"legs": 2}, "held"),
    ],
)
def test_claims_about_legs_and_times(claim, options, verdict):
    assert rl.check(claim, **options).verdict == verdict


@pytest.mark.parametrize(
    ("claim", "state"),
    [
        ("Tfv > 10", State.HOLDS),
        ("T <= Tfv and T/Tfv < 1/2", State.HOLDS),
        ("Tfv < 10 or Tfv < 20", State.FAILS),
        ("Tfv > 100", State.CLOSE),
        ("Tfv < 60 or Tfv > 100", State.CLOSE),
        ("Tfv > 60 and Tfv < 100", State.CLOSE),
        ("not (Tfv > 60 and Tfv < 100)", State.CLOSE),
        ("(Tfv - 80)^2 > 400", State.CLOSE),
        ("Tfv != 80", State.CLOSE),
        ("Tfv - log(Tfv) > 10", State.HOLDS),
        (lambda e: e.Tfv > 10 and e.T / e.Tfv < 0.5, State.HOLDS),
        (lambda e: e.Tfv < 10, State.CLOSE),
        (lambda e: not 60 < e.Tfv < 100, State.CLOSE),
        (lambda e: abs(e.Tfv - 1e9) > 1, State.CLOSE),
    ],
)
def test_a_restart_that_has_not_come_by_50_may_come_at_any_later_time(claim, state, monkeypatch):
    def give_up(trial):
        raise Unsettled(50.0)

    trial = trial_of(Case(*map(sp.S, (3, 0, 0, 1, 1)), (sp.S(1),), (sp.S(1),)))
    monkeypatch.setattr(Trial, "Tfv", property(give_up))
    assert read_claim("claim", claim, 1).judge(trial).state is state


@pytest.mark.parametrize("claim", ["1/Tfv > 0", "T/Tfv <= 0", lambda e: 1 / e.Tfv > 0])
def test_one_over_a_time_that_never_comes_is_not_taken_for_positive(claim):
    assert rl.check(claim, **BESSEL | {"beta": 3}).verdict == "undecided"


def test_a_clause_with_no_value_does_not_hide_a_slight_failure_of_another():
    claim = "sqrt(alpha - 5) > 0 and T <= T0*(1 - 1e-13)"
    assert rl.check(claim, **TWO_MODES | {"lam": "1e-15"}).verdict == "refuted"


def test_an_equality_does_not_hold_by_an_error_as_large_as_its_sides(monkeypatch):
    monkeypatch.setattr(HessianFreeSolver, "noise", property(lambda solver: 1.0))
    assert rl.check("energy_identity", **SMOOTH).verdict == "held"
    assert rl.check("energy_identity", **SMOOTH, strengthen=1.5).verdict == "undecided"


def test_a_claim_on_every_leg_says_how_many_could_be_read():
    """In one variable, with λ = 1 and β = 0, the first leg ends at the minimiser."""
    (result,) = rl.check("T[k] > 1", **BESSEL)
    assert result.ranges["quadratic"]["k"] == (1, 1)
    assert "past k = 1" in str(result)
    (result,) = rl.check("T[k] > 0.1", **TWO_MODES)
    assert result.ranges["quadratic"]["k"] == (10, 10)
    assert "past k" not in str(result)


def test_a_failure_that_the_second_integrator_has_not_repeated_refutes_nothing(monkeypatch):
    monkeypatch.setattr(HessianFreeSolver, "noise", property(lambda solver: 1.0))
    case = Case(*map(sp.S, (3, 0, 0, 4, 1)), (sp.S(4),), (sp.S(1),), family="softening")
    for legs in (1, 3):
        assert read_claim("claim", "T[k] >= 2", legs).judge(trial_of(case)).state is State.CLOSE


def test_a_loss_below_rounding_keeps_its_digits():
    """The spike ends the leg after a way of 1e-15 on (x + 1)²/2, so the loss is twice that."""
    spike = {"knots": [-1, "-1.001e-15", "-1.0005e-15", "-1e-15"], "levels": [0, 0, 1, 0]}
    pins = {"alpha": 3, "beta": 100, "lam": 0, "L": 1e6, "mu": 1, "x0": [0], "family": "switching"}
    claims = ("1.99e-15 < 1 - ratio < 2.01e-15", "ratio_upper", "energy_envelope")
    assert rl.check(*claims, "gap(t) <= C*exp(-kappa*t)*gap(0)", **pins, **spike, legs=2)
    assert rl.check("1 - ratio > 2.01e-15", **pins, **spike).verdict == "refuted"


def test_the_worst_time_is_found_between_the_samples():
    t = np.linspace(0, bessel_legs(1)[0][0], 200_001)[1:]
    u = 2 * jv(1, np.outer(t, [1, 3])) / np.outer(t, [1, 3])
    excess = u**2 @ [4, 9] / 13 * np.exp(t / 2)
    for factor, verdict in ((1 + 1e-7, "held"), (1 - 1e-7, "refuted")):
        text = f"gap(t) <= {factor * excess.max():.12f}*exp(-t/2)*gap(0)"
        claim = rl.check(text, **TWO_MODES, legs=1)[0]
        assert claim.verdict == verdict
        assert claim.time == pytest.approx(t[excess.argmax()], abs=1e-3)


@pytest.mark.slow
def test_an_assumption_narrows_the_search_and_the_count():
    result = rl.check(
        "T >= 3*tau3", assume="alpha == 3 and beta^2*L > 100 and ratio < 0.5", examples=120
    )
    assert result.verdict == "held"
    assert 10 < result[0].examples < 120
    assert result[0].closest.alpha == 3


@pytest.mark.slow
@pytest.mark.parametrize(
    ("claim", "verdict"),
    [
        ("gap(100*T) <= gap(0)/1000", "held"),
        ("gap(100*T) >= gap(0)/1000", "refuted"),
        ("gap(100*T) <= 1e-250*gap(0)", "undecided"),
        ("gap(100*T) >= 1e-250*gap(0)", "undecided"),
    ],
)
def test_past_the_last_leg_that_doubles_resolve_the_gap_is_only_known_to_be_small(claim, verdict):
    """The minimiser of a spike is −1, so a gap below about 1e-32 is lost in rounding."""
    pins = {"alpha": 3, "beta": 0, "lam": 0.5, "L": 2, "mu": 1}
    assert rl.check(claim, family="spike", **pins, examples=1).verdict == verdict
