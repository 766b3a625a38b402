"""Claims in Python: neither rounding nor underflow may decide them."""

import math
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction
from functools import cache, partial
from math import exp

import numpy as np
import pytest
from scipy import special

import restartlab as rl
from checks.judging.rough import trial_of

EXAMPLE = {"alpha": 3, "beta": 1, "lam": "1/6", "L": 100, "mu": 1}
TINY_RATIO = {"alpha": 1000, "beta": 0, "lam": "9/10", "L": 1, "mu": 1}
LONG = {"alpha": 3, "beta": 0, "lam": 0, "L": "1e-6", "mu": "1e-6", "x0": [1]}
"""T is 2300, so exp(−T) is below the range of doubles."""
TWO_MODES = {"alpha": 3, "beta": 0, "lam": 0, "eigenvalues": [1, 9], "x0": [2, 1]}


def decay(T):
    return math.exp(-T)


def with_a_closure(function):
    return lambda e: function(-e.T) > 0


@pytest.mark.slow
@pytest.mark.parametrize(
    ("claim", "options", "verdict"),
    [
        (lambda e: e.T >= e.T0, {"lam": 0}, "held"),
        (lambda e: e.T >= e.T0 * (1 + 1e-13), {"lam": 0}, "refuted"),
        (lambda e: e.T > e.T0, {"lam": 0, "family": "softening"}, "refuted"),
        (lambda e: e.kappa > 0, {}, "held"),
        (lambda e: e.ratio <= 0, TINY_RATIO, "refuted"),
        (lambda e: e.Tfv < math.inf, {"beta": 3, "mu": 1}, "refuted"),
        (lambda e: e.Tfv / 2 == math.inf, {"beta": 3, "mu": 1}, "held"),
        (lambda e: e.T_upper < math.inf, EXAMPLE, "held"),
        (lambda e: math.log(e.Q) < 0, EXAMPLE | {"L": 1e9}, "held"),
        (lambda e: float(e.Q) < 1, EXAMPLE | {"L": 1e9}, "held"),
        (lambda e: np.array(e.Q, dtype=float) < float("1"), EXAMPLE | {"L": 1e9}, "undecided"),
        (lambda e: float(e.T) ** -400 > 0, LONG, "held"),
        (lambda e: 0.5 ** float(e.T) == 0, LONG, "refuted"),
        (lambda e: math.log(e.T_upper) < 1e30, EXAMPLE, "held"),
        (lambda e: math.log(e.T) < 0, EXAMPLE, "refuted"),
        (lambda e: math.sqrt(e.alpha - 1) < 0, {"alpha": "1/2"}, "undecided"),
        (lambda e: e.lam < 1 / (2 * e.alpha), {"lam": "1/(2*alpha)"}, "refuted"),
        (lambda e: e.lam == Fraction(1, 6), EXAMPLE, "held"),
        (lambda e: e.T <= e.T_upper, {"assume": lambda e: e.p < 1}, "held"),
        (lambda e: math.exp(-e.T) > 0, LONG, "held"),
        (lambda e: math.exp(-e.T) == 0, LONG, "refuted"),
        (lambda e: exp(-float(e.T)) > 0, LONG, "held"),
        (lambda e: decay(e.T) > 0, LONG, "held"),
        (with_a_closure(math.exp), LONG, "held"),
        (lambda e: np.exp(-e.T) > 0, LONG, "held"),
        (lambda e: special.erfc(e.T) > 0, LONG, "held"),
        (lambda e: np.exp(-np.array([e.T, e.T])).min() > 0, LONG, "held"),
        (lambda e: 1 + math.exp(-e.T / 50) > 1, LONG, "held"),
        (lambda e: 1 + math.exp(-e.T) > 1, LONG, "undecided"),
        (lambda e: np.float64(2) * e.T > np.sqrt(e.T) * np.int64(3), LONG, "held"),
        (lambda e: len(e.case.x0) < 2, TWO_MODES, "refuted"),
        (lambda e: e.T[2] > e.T[1] and e.gap(e.T) < e.gap(0), TWO_MODES, "held"),
        (lambda e: all(e.T[k + 1] <= e.T[k] for k in range(1, 4)), TWO_MODES, "refuted"),
    ],
)
def test_rounding_neither_refutes_nor_hides(claim, options, verdict):
    assert rl.check(claim, **options, examples=8).verdict == verdict


def exceeds(e, least, function=None):
    return (function or math.exp)(-e.T) > least


@dataclass
class Exceeds:
    """It compares by its fields, so it cannot be hashed."""

    least: float

    def __call__(self, e):
        return math.exp(-e.T) > self.least

    def method(self, e):
        return decay(e.T) > self.least


@pytest.mark.parametrize(
    "kind",
    [
        lambda least: partial(exceeds, least=least),
        lambda least: partial(exceeds, least=least, function=math.exp),
        lambda least: lambda e, function=math.exp: function(-e.T) > least,
        Exceeds,
        lambda least: Exceeds(least).method,
        lambda least: partial(Exceeds(least)),
    ],
)
def test_every_kind_of_callable_is_judged_as_a_lambda_is(kind):
    assert rl.check(kind(0), **LONG).verdict == "held"
    assert rl.check(kind(1e-9), **LONG).verdict == "refuted"


HIDDEN = {"exp": math.exp}
"""Nothing finds ``math`` in here, as nothing does in another module."""


@pytest.mark.parametrize(
    "claim",
    [
        lambda e: HIDDEN["exp"](-e.T) > 0,
        lambda e: e.T > 1 and HIDDEN["exp"](-e.T) * e.L > 0,
        lambda e: HIDDEN["exp"](-1 / e.L) > 0,
        lambda e: not isinstance(e.T, float) or HIDDEN["exp"](-e.T) > 0,
        cache(partial(exceeds, least=0)),
        lambda e: cache(HIDDEN["exp"])(-e.T) > 0,
        lambda e: special.expit(-e.T) > 0,
        lambda e: Decimal(e.T) + Decimal("1e-40") > Decimal(e.T) + 0,
        lambda e: np.float32(e.T) + np.float32(1e-5) > np.float32(e.T),
        lambda e: np.exp(-1e4 * e.case.start).min() > 0,
        lambda e: e.T.real + 1e-14 > e.T.real,
    ],
)
def test_a_true_claim_that_its_own_doubles_find_false_is_undecided(claim):
    result = rl.check(claim, **LONG)[0]
    assert (result.verdict, result.counterexample, result.unsettled) == ("undecided", None, 1)


@pytest.mark.slow
@pytest.mark.parametrize(
    "claim",
    [
        lambda e: np.mean([e.T, e.T[2]]) > 9,
        lambda e: (np.sqrt(np.array([1.0, 2.0]) * e.T) > 9).all(),
        lambda e: np.std([e.T[k] for k in (1, 2, 3)]) > 9,
        lambda e: math.isclose(e.T, 9),
        lambda e: math.isinf(e.Tfv) or not math.isfinite(e.T_upper),
        lambda e: math.fsum([e.T, 1]) > math.hypot(9, e.T),
        lambda e: int(e.T) > 9 or math.ceil(e.T) > 9 or round(e.T, 2) > 9,
        lambda e: e.alpha in {1, 2},
        lambda e: print(f"{e.T:.3f}", e.ratio) or e.T > 9,
    ],
)
def test_common_steps_are_followed_and_can_refute(claim):
    assert rl.check(claim, **TWO_MODES).verdict == "refuted"


def test_another_library_can_let_a_claim_hold_but_cannot_refute_it():
    assert rl.check(lambda e: special.jv(1, e.T) < 9, **TWO_MODES).verdict == "held"
    assert rl.check(lambda e: special.jv(1, e.T) > 9, **TWO_MODES).verdict == "undecided"


def test_a_comparison_in_bare_doubles_is_perturbed_even_after_one_that_we_follow():
    """The two sides differ by a few roundings, far less than the error of either integrator."""
    pins = TWO_MODES | {"family": "softening"}
    T = trial_of(rl.check("T > 0", **pins)[0].closest).T
    assert rl.check(lambda e: e.T > 0 and e.T.real < T + 1e-14, **pins).verdict == "undecided"


def test_an_example_that_meets_its_assumption_only_in_doubles_refutes_nothing():
    def underflows(e):
        return e.T > 0 and HIDDEN["exp"](-e.T) == 0

    assert rl.check("T < 1", assume=underflows, **LONG).verdict == "undecided"
    left_out = rl.check("T < 1", assume=lambda e: special.jv(1, e.T) > 9, **TWO_MODES)[0]
    assert (left_out.examples, left_out.unsettled) == (0, 0)


def test_the_users_math_and_state_are_left_alone():
    seen = []
    rl.check(lambda e: seen.append(math.sqrt(e.L)) or True, **TWO_MODES)
    assert seen[0] == 3
    assert type(math.sqrt(4)) is type(decay(1)) is float


@pytest.mark.parametrize(
    ("claim", "words"),
    [
        (lambda e: e.T, "return true or false"),
        (lambda e: (e.T[k] > 9 for k in (1, 2)), "return true or false"),
        (lambda e: e.T[0] > 0, "leg 0"),
    ],
)
def test_a_predicate_that_is_no_claim_is_refused(claim, words):
    with pytest.raises(ValueError, match=words):
        rl.check(claim, examples=2)
