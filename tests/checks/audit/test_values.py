from functools import lru_cache

import mpmath
import pytest
import sympy as sp

from checks.audit.parts.least_time import EDGES, LINE
from checks.audit.values import exactness, judge
from checks.audit.values.evaluated import Evaluated
from theory import arithmetic, energy, upper
from theory.certify import Evaluator
from theory.constants import Energy, NotApplicable, Paper, Sharp
from theory.families import CONSTANTS
from theory.roots import RootIn
from theory.setting import Setting
from theory.sharp import crossing


def verdicts():
    return {each.name.removeprefix("value."): each.verdict for each in judge.findings()}


def verdict(path, monkeypatch):
    """Of one constant alone, which is quicker."""
    monkeypatch.setattr(judge, "SAFE_SIDES", {path: judge.SAFE_SIDES[path]})
    return verdicts()[path]


@pytest.mark.slow
def test_every_constant_of_every_family_holds():
    assert verdicts() == dict.fromkeys([*CONSTANTS, "sharp.exact"], "held")


@pytest.mark.slow
def test_the_settings_reach_each_side_of_every_hypothesis():
    evaluated = [Evaluated(setting) for setting in judge.SETTINGS]
    for path in ("paper.T_upper", "paper.Q", "energy.c", "energy.Q"):
        assert {k.get(path) is None for k in evaluated} == {True, False}
    free = [k for k in evaluated if k.setting.tau is None]
    assert {k["paper.tau_Q"] < 0.999 * k["paper.tau3"] for k in free} == {True, False}
    both = [k for k in free if k.setting.lam == 0 and k.setting.damped]
    in_alpha = [k.at(upper.T_from_alpha(), tau=k["paper.tau_T"], M=k["paper.M"]) for k in both]
    wins = [
        mpmath.almosteq(T, k["paper.T_upper"], 1e-9) for T, k in zip(in_alpha, both, strict=True)
    ]
    assert set(wins) == {False, True}
    damped = [k for k in evaluated if k.setting.damped]
    ends = [k.at(LINE, t=k["sharp.T_lower"]) for k in damped]
    bands = {sum(R < k.at(edge) for edge in EDGES) for R, k in zip(ends, damped, strict=True)}
    assert bands == {0, 1, 2}


@pytest.mark.slow
@pytest.mark.parametrize("path", CONSTANTS)
def test_any_constant_that_is_a_little_off_is_refuted(path, monkeypatch):
    right, off = Evaluated.get, 1e-7 if path == "sharp.T_lower" else 1e-18

    def get(k, asked):
        x = right(k, asked)
        return x * (1 - mpmath.mpf(off)) if asked == path and x is not None else x

    monkeypatch.setattr(Evaluated, "get", get)
    assert verdict(path, monkeypatch) == "refuted"


def kappa_with_the_root_of_D(block):
    formula = energy.kappa().expression.subs(energy.symbols.Q, sp.Symbol("t", positive=True))
    return block.at(formula, c=block.c, D=block.D**0.5, t=block.Q)


def only_the_bound_in_beta(paper, bounds=Paper._time_bounds):
    return bounds(paper)[-1:]


def a_root_that_is_off(root, values, kind, solve=RootIn.solve):
    return solve(root, values, kind) * (1 + kind.rational(1, 10**15))


def expm1_for_log1p(balls, name, function=arithmetic.Balls.function):
    return function(balls, name.replace("log1p", "expm1"))


def a_bound_on_T_for_any_p_in_case_one(setting, sign=Setting.p_against_one.func):
    return min(sign(setting), 0) if setting.case_one else sign(setting)


def a_late_start_that_ends_too_late(equation, start, walk=crossing._Riccati.crossing):
    return walk(equation, start) * (1 if start.is_zero() else 1.01)


def withheld(block):
    raise NotApplicable


@pytest.mark.slow
@pytest.mark.parametrize(
    ("owner", "name", "wrong", "path", "expected"),
    [
        (Energy, "kappa", property(kappa_with_the_root_of_D), "energy.kappa", "refuted"),
        (Energy, "tau_T", property(lambda block: block.paper.tau_T), "energy.tau_T", "refuted"),
        (Energy, "tau_Q", property(lambda block: block.paper.tau_Q), "energy.tau_Q", "refuted"),
        (Paper, "tau_Q", property(lambda block: block.tau3), "paper.tau_Q", "refuted"),
        (Paper, "_time_bounds", only_the_bound_in_beta, "paper.T_upper", "refuted"),
        (Paper, "C", property(lambda block: 1 / block.Q), "paper.C", "refuted"),
        (Setting, "case_one", property(lambda setting: True), "paper.tau3", "refuted"),
        (
            Setting,
            "p_against_one",
            property(a_bound_on_T_for_any_p_in_case_one),
            "paper.T_upper",
            "refuted",
        ),
        (
            crossing._Riccati,
            "crossing",
            a_late_start_that_ends_too_late,
            "sharp.T_lower",
            "refuted",
        ),
        (RootIn, "solve", a_root_that_is_off, "energy.c", "refuted"),
        (arithmetic.Balls, "function", expm1_for_log1p, "paper.kappa", "refuted"),
        (Sharp, "exact", True, "sharp.exact", "refuted"),
        (Energy, "D", property(withheld), "energy.D", "undecided"),
    ],
)
def test_the_audit_notices_a_corrupted_evaluator(owner, name, wrong, path, expected, monkeypatch):
    # The evaluator keeps its compiled programs, and none may cross from one test to another.
    monkeypatch.setattr(arithmetic, "_compile", lru_cache(arithmetic._compile.__wrapped__))
    monkeypatch.setattr("theory.constants.least_time", lru_cache(crossing.least_time.__wrapped__))
    monkeypatch.setattr(owner, name, wrong)
    assert verdict(path, monkeypatch) == expected


def test_a_wrong_safe_side_and_a_constant_without_a_statement_are_reported(monkeypatch):
    monkeypatch.setattr(judge, "SAFE_SIDES", {"energy.kappa": "up", "energy.new": "up"})
    assert verdicts() == {"energy.kappa": "refuted", "energy.new": "undecided"}


def test_a_near_miss_that_is_called_exact_is_refuted(monkeypatch):
    def by_the_digits(evaluator, quantity, value):
        return evaluator.enclose(quantity).overlaps(arithmetic.enclose(value, 200))

    monkeypatch.setattr(Evaluator, "equals", by_the_digits)
    assert [each.verdict for each in exactness.findings()] == ["refuted"]
