"""A corrupted engine is reported as our fault, whether the claim is true or false."""

import pickle
from dataclasses import replace
from types import SimpleNamespace

import numpy as np
import pytest

import restartlab as rl
from checks.judging import general, hessian_free, rough
from checks.judging.agreement import Disagreement, Referee
from checks.judging.rough import trial_of
from checks.judging.solvers import Unsettled
from checks.worst.goals import Goal
from checks.worst.quick import quick_switching
from numerics.simulator.flow.compiled import SWITCH
from numerics.simulator.flow.criteria import Criterion
from numerics.simulator.flow.equation import Equation
from numerics.simulator.modal import panels
from numerics.simulator.modal.precise import Kummer
from numerics.simulator.modal.spectrum import Spectrum
from numerics.simulator.scheme import with_lam

PINS = {"alpha": 3, "beta": "0.3", "lam": "1/6", "eigenvalues": [1, 4], "x0": [1, "0.5"]}
SMOOTH = PINS | {"family": "softening"}


def stronger_beta(modes):
    return modes._replace(B=1.05 * modes.B)


def scaled(scheme, name, factor):
    changed = {name: factor * getattr(scheme.doubles, name)}
    return replace(scheme, doubles=scheme.doubles._replace(**changed))


def halved(rule):
    return with_lam(rule, rule.lam / 2)


def halved_rule(criterion):
    return replace(criterion, scheme=replace(criterion.scheme, rule=halved(criterion.scheme.rule)))


def skipping(honest, spectrum, log_w, rule, t_max):
    """As if the search had missed the first zero of the criterion, and found a later one."""
    return honest(spectrum, log_w, rule, t_max)._replace(t=7.0)


def misreported(time_factor, ratio_factor):
    def wrong(honest, *given):
        run = honest(*given)
        return SimpleNamespace(
            durations=time_factor * run.durations, ratios=ratio_factor * run.ratios
        )

    return wrong


# Each has the claim's options, and what stands in for each function, given the honest one.
CORRUPTIONS = {
    "half the delay in the tables": (
        PINS,
        {(panels, "rule_factor"): lambda f, modes, rule, t: f(modes, halved(rule), t)},
    ),
    "1.05β in the equation of a mode": (
        PINS,
        {
            (panels, "from_rest"): lambda f, modes, *rest: f(stronger_beta(modes), *rest),
            (panels, "advance"): lambda f, modes, *rest: f(stronger_beta(modes), *rest),
        },
    ),
    "the tables' displacement off by 1e-6": (
        PINS,
        {(panels, "displacement"): lambda f, *given: f(*given) * (1 + 1e-6)},
    ),
    "a zero skipped in the tables": (PINS, {(Spectrum, "_search"): skipping}),
    "the reported time off by 1e-7": (PINS, {(rough, "run_scheme"): misreported(1 + 1e-7, 1)}),
    "the reported ratio off by 1e-6": (PINS, {(rough, "run_scheme"): misreported(1, 1 + 1e-6)}),
    "Kummer's function at a late time": (
        PINS,
        {(Kummer, "_solution"): lambda f, self, t, *roots: f(self, t * (1 + 1e-6), *roots)},
    ),
    "1.01β in the general engine, compiled if it can be": (
        SMOOTH,
        {
            (general, "run_scheme"): lambda f, phi, x0, scheme, *rest, **more: f(
                phi,
                x0,
                scaled(scheme, "beta", 1.01),
                *rest,
                **more,
            )
        },
    ),
    "1.05β in SciPy's path": (
        SMOOTH,
        {(Equation, "acceleration"): lambda f, self, s, v, g, Hv: f(self, s, v, g, 1.05 * Hv)},
    ),
    "half the delay in SciPy's path": (
        SMOOTH,
        {(Criterion, "sample"): lambda f, self, *rest: f(halved_rule(self), *rest)},
    ),
    "1.01α in the second integrator": (
        SMOOTH,
        {
            (hessian_free.Integration, "__init__"): lambda f, self, phi, x0, parameters: f(
                self, phi, x0, parameters._replace(alpha=1.01 * parameters.alpha)
            )
        },
    ),
}


def stand_in(wrong, honest):
    return lambda *given, **more: wrong(honest, *given, **more)


def corrupt(monkeypatch, name):
    options, changes = CORRUPTIONS[name]
    if "SciPy" in name:
        monkeypatch.setenv(SWITCH, "0")
    for (owner, attribute), wrong in changes.items():
        monkeypatch.setattr(owner, attribute, stand_in(wrong, getattr(owner, attribute)))
    return options


@pytest.mark.parametrize("options", [PINS, SMOOTH])
def test_the_honest_engines_give_verdicts(options):
    verdicts = [rl.check(claim, **options).verdict for claim in ("T > 0", "T > 100")]
    assert verdicts == ["held", "refuted"]


@pytest.mark.parametrize("claim", ["T > 0", pytest.param("T > 100", marks=pytest.mark.slow)])
@pytest.mark.parametrize("name", CORRUPTIONS)
def test_a_corrupted_engine_gives_no_verdict(monkeypatch, name, claim):
    with pytest.raises(Disagreement, match="a fault in restartlab"):
        rl.check(claim, **corrupt(monkeypatch, name))


def test_a_fault_past_the_first_leg_is_noticed(monkeypatch):
    honest = Spectrum.leg

    def drifting(self, *given):
        leg = honest(self, *given)
        return leg._replace(log_u=leg.log_u + np.array([1e-4, -1e-4]))

    monkeypatch.setattr(Spectrum, "leg", drifting)
    with pytest.raises(Disagreement):
        rl.check("T[2] > 100", **PINS)


@pytest.mark.slow
@pytest.mark.parametrize("name", list(CORRUPTIONS)[:2])
def test_the_command_owns_up_and_names_the_example(monkeypatch, cli, name):
    corrupt(monkeypatch, name)
    status, out, err = cli("check --examples 40")
    assert (status, out) == (70, "")
    assert "Kummer" in err
    assert "restartlab check --claim" in err
    assert "Traceback" not in err


@pytest.mark.parametrize("values", [(np.nan, 1.0, 1.0), (1.0, np.nan, 1.0), (1.0, 2.0, np.nan)])
def test_a_missing_number_is_no_agreement(values):
    with pytest.raises(Unsettled):
        Referee(None, "mpmath", 1e-10).compare("T", *values)


def test_a_disagreement_survives_the_way_back_from_a_worker():
    case = rl.check("T > 0", **PINS)[0].closest
    again = pickle.loads(pickle.dumps(Disagreement("they differ", case)))
    assert (str(again), again.case) == ("they differ", case)


@pytest.mark.parametrize(("goal", "T"), [(Goal.LEAST_T, 0.01512), (Goal.GREATEST_T, 6.616)])
def test_the_second_integrator_follows_the_worst_functions(goal, T):
    case = rl.check("T > 0", alpha=3, beta=1, lam="1/6", L=100, mu=1, examples=1)[0].closest
    trial = trial_of(quick_switching(case.setting, goal))
    assert pytest.approx(T, rel=2e-3) == trial.careful.T
    assert pytest.approx(trial.T, rel=1e-9) == trial.careful.T


def test_the_second_integrator_has_the_zero_of_a_bessel_function():
    """With equal curvatures the function is x²/2, and T the first zero of J₁."""
    pins = {"alpha": 3, "beta": 0, "lam": 1, "eigenvalues": [1], "x0": [1], "family": "softening"}
    second = trial_of(rl.check("T > 0", **pins)[0].closest).careful
    assert pytest.approx(3.8317059702075123, rel=1e-11) == second.T


@pytest.mark.slow
@pytest.mark.parametrize("claim", ["T >= 2*tau3", "T[k+1] <= T[k]", "gap(t) <= gap(0)"])
def test_the_verdict_is_the_same_without_the_compiled_path(monkeypatch, claim):
    fast = rl.check(claim, **SMOOTH, legs=2)[0]
    monkeypatch.setenv(SWITCH, "0")
    slow = rl.check(claim, **SMOOTH, legs=2)[0]
    assert (slow.verdict, slow.closest) == (fast.verdict, fast.closest)
    assert slow.tightness == pytest.approx(fast.tightness, rel=1e-6)
