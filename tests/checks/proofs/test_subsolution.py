"""The proved T_lower against the exact one, which Taylor series in ball arithmetic give."""

import itertools
from fractions import Fraction

import pytest
import sympy as sp

import restartlab as rl
from checks.proofs.search import enclosing_box
from checks.proofs.subsolution import find_subsolution
from theory.certificate.checker import check_T_lower
from theory.setting import Setting

STIFF = itertools.product(("1/1000", 200), (100, 10**6), (0, 1), (1, "1.000001"))


@pytest.mark.parametrize(
    "values",
    [
        (200, 100, 1, 1),
        (3, 10**4, 0, 1),
        (3, 0, "1/6", 100),
        ("1/1000", "1/10", 1, 10**4),
        *(pytest.param(values, marks=pytest.mark.slow) for values in STIFF),
    ],
    ids=str,
)
def test_it_is_within_a_millionth_of_the_least_restart_time(values):
    setting = Setting(*map(sp.Rational, (*values, 1)))
    box = enclosing_box(setting)
    proved = Fraction(str(check_T_lower(box, find_subsolution(box))))
    exact = Fraction(str(rl.bounds(**setting.parameters, digits=20).sharp.T_lower))
    assert (1 - 1e-6) * exact < proved < exact
