"""The items of a list, however it is given."""

from fractions import Fraction

import numpy as np
import pandas as pd
import pytest
import sympy as sp

import restartlab as rl
from restartlab.commands.sweep.ranges import nonempty
from restartlab.inputs.lists import items


@pytest.mark.parametrize(
    "given",
    [[1, 2], (1, 2), range(1, 3), [[1], [2]], np.array([[1.0, 2.0]]),
     pd.Series([1, 2]), sp.Matrix([1, 2])],
)  # fmt: skip
def test_a_sequence_or_an_array(given):
    assert items(given) == [1, 2]


def test_text_is_split_outside_its_brackets():
    assert items("1, min(2, L) ,1/6") == ["1", "min(2, L)", "1/6"]


def test_values_stay_exact():
    assert items((Fraction(1, 3), "1/6", 2**70)) == [Fraction(1, 3), "1/6", 2**70]
    assert items(sp.pi) == [sp.pi]


def test_a_sweep_takes_any_iterable():
    exact = [Fraction(1, 3), "1/6", 2**70]
    assert nonempty("beta", (x for x in exact)) == exact
    assert nonempty("beta", {1: 1, 2: 2}.values()) == [1, 2]


def test_a_sweep_does_not_take_a_pair_in_a_list_for_two_values():
    with pytest.raises(ValueError, match=r"beta=\(0\.1, 1\) is not a real number"):
        rl.sweep(alpha=3, beta=[(0.1, 1)], lam=0, L=100, mu=1)


@pytest.mark.parametrize("given", [{1, 2}, {1: 5, 2: 6}, frozenset({1, 2})])
@pytest.mark.parametrize("name", ["eigenvalues", "x0"])
def test_a_check_refuses_a_set_or_a_mapping_for_a_vector(name, given):
    with pytest.raises(ValueError, match=f"{name}=.* is not a real number"):
        rl.check("T > 0", examples=1, **{name: given})
