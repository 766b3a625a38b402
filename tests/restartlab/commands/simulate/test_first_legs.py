"""``rl.first_legs``. Its engine is tested in tests/numerics/simulator/test_modal.py."""

import copy
import pickle

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.special import jn_zeros, jnp_zeros

import restartlab as rl

BESSEL = {"eigenvalues": [[1], [4]], "x0": [[1], [3]], "alpha": 1, "beta": 0}
"""The solution is a multiple of J0(√a t), and its velocity one of J1."""


@pytest.mark.parametrize(
    ("options", "T"),
    [
        ({}, jnp_zeros(1, 1)),
        ({"rule": "speed", "lam": None}, jnp_zeros(1, 1)),
        ({"rule": "speed", "lam": 1}, jn_zeros(0, 1)),
        ({"rule": "function"}, jn_zeros(0, 1)),
        ({"lam": None}, jn_zeros(0, 1)),
        ({"rule": lambda t, x, v: -x @ v}, jn_zeros(0, 1)),
    ],
)
def test_rules_are_given_as_to_simulate(options, T):
    assert_allclose(rl.first_legs(**BESSEL, **options).durations, T / [1, 2], rtol=1e-10)


def test_the_result_is_a_value_and_a_frame():
    legs = rl.first_legs([[9], [1]], [[1], [1]], alpha=3, beta=1, rule="function")
    durations, _ = legs
    assert np.isnan(durations).tolist() == [True, False]
    assert copy.deepcopy(legs) == pickle.loads(pickle.dumps(legs)) == legs
    assert legs != rl.first_legs([[9], [2]], [[1], [1]], alpha=3, beta=1, rule="function")
    assert legs.to_frame().loc[1].to_dict() == {"T": durations[1], "ratio": 0}


def test_numbers_may_be_text():
    by_text = rl.first_legs([[1, "1/3"]], [["1", 2]], alpha=3, beta=["1/2"], lam="1/(2*alpha)")
    by_value = rl.first_legs([[1, 1 / 3]], [[1, 2]], alpha=3, beta=0.5, lam=1 / 6)
    assert np.array_equal(by_text, by_value)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"alpha": -3}, "alpha=-3 is out of range: give alpha > 0"),
        ({"alpha": [-3]}, "alpha=-3 is out of range: give alpha > 0"),
        ({"alpha": [0]}, "alpha=0 is out of range: give alpha > 0"),
        ({"alpha": [1e6]}, "alpha=1e.06 is too large"),
        ({"rule": "none"}, "rule='none' ends no leg"),
        ({"rule": "fast"}, "rule='fast' is unknown"),
        ({"beta": None}, "beta=None is not"),
        ({"eigenvalues": 1}, "eigenvalues=1 is not a list of vectors"),
        ({"x0": [[1, [2]]]}, "is ragged"),
    ],
)
def test_bad_input_is_named(change, message):
    given = {"eigenvalues": [[1]], "x0": [[1]], "alpha": 3, "beta": 1, "lam": 0}
    with pytest.raises(ValueError, match=message):
        rl.first_legs(**given | change)
