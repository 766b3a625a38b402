"""The items of a list, however it is given."""

from fractions import Fraction

import numpy as np
import pandas as pd
import pytest
import sympy as sp

from restartlab.inputs.lists import items


@pytest.mark.parametrize(
    "given",
    [[1, 2], (1, 2), range(1, 3), {1: 1, 2: 2}.values(), [[1], [2]], np.array([[1.0, 2.0]]),
     pd.Series([1, 2]), sp.Matrix([1, 2])],
)  # fmt: skip
def test_any_collection(given):
    assert items(given) == [1, 2]


def test_text_is_split_outside_its_brackets():
    assert items("1, min(2, L) ,1/6") == ["1", "min(2, L)", "1/6"]


def test_values_stay_exact():
    assert items(x for x in (Fraction(1, 3), "1/6", 2**70)) == [Fraction(1, 3), "1/6", 2**70]
    assert items(sp.pi) == [sp.pi]
