"""Claims in Python: neither rounding nor underflow may decide them."""

import math
from fractions import Fraction
from math import exp

import numpy as np
import pytest
from scipy import special

import restartlab as rl

EXAMPLE = {"alpha": 3, "beta": 1, "lam": "1/6", "L": 100, "mu": 1}
TINY_RATIO = {"alpha": 1000, "beta": 0, "lam": "9/10", "L": 1, "mu": 1}
LONG = {"alpha": 3, "beta": 0, "lam": 0, "L": "1e-6", "mu": "1e-6", "x0": [1]}
"""T is 2300, so exp(−T) is below the range of doubles."""
TWO_MODES = {"alpha": 3, "beta": 0, "lam": 0, "eigenvalues": [1, 9], "x0": [2, 1]}


def decay(T):
    return math.exp(-T)


def with_a_closure(function):
    return lambda e: function(-e.T) > 0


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
        (lambda e: np.exp(-np.array([e.T, e.T])).min() > 0, LONG, "undecided"),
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


def test_the_report_says_what_was_not_confirmed():
    bare = rl.check(lambda e: special.jv(1, e.T) > 9, **TWO_MODES)[0]
    assert bare.confirmed.startswith("by its own arithmetic in doubles, which is not confirmed")
    assert "confirmed in mpmath" not in " ".join(str(bare).split())
    assert "not for steps in bare doubles" in rl.check(lambda e: e.T > 9, **TWO_MODES)[0].confirmed


def test_the_users_math_and_state_are_left_alone():
    seen = []
    rl.check(lambda e: seen.append(math.sqrt(e.L)) or True, **TWO_MODES)
    assert seen[0] == 3
    assert type(math.sqrt(4)) is type(decay(1)) is float


@pytest.mark.parametrize(
    ("claim", "words"), [(lambda e: e.T, "return true or false"), (lambda e: e.T[0] > 0, "leg 0")]
)
def test_a_predicate_that_is_no_claim_is_refused(claim, words):
    with pytest.raises(ValueError, match=words):
        rl.check(claim, examples=2)
