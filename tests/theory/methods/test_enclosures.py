"""Enclosures against values at many j, and the test of sign against forms whose sign is known."""

from fractions import Fraction

import mpmath
import pytest
from flint import fmpq
from hypothesis import assume, given, settings, strategies as st

from theory.certificate.checker import Rejected
from theory.methods import enclosures
from theory.methods.contents import FISTA, Quotient
from theory.methods.forms import anywhere_in, never_positive, values, vectors

polynomials = st.lists(st.integers(-30, 30), min_size=1, max_size=4)


def exactly(*polynomials):
    return Quotient(*([(fmpq(c), fmpq(c)) for c in polynomial] for polynomial in polynomials))


def value(polynomial, j):
    return sum(c * fmpq(j) ** k for k, c in enumerate(polynomial))


@settings(max_examples=200)
@given(polynomials, polynomials, st.integers(2, 40))
def test_a_tail_holds_every_later_value(top, bottom, first):
    bottom = [*bottom, *[0] * (len(top) - len(bottom) - 1), 1]
    try:
        low, high = enclosures.momentum(exactly(top, bottom), first, tail=True)
    except Rejected:
        assume(False)
    for j in (*range(first, first + 60), 10**3, 10**6, 10**30):
        assert low <= value(top, j) / value(bottom, j) <= high


def test_the_tail_of_the_papers_momentum_is_tight():
    assert enclosures.momentum(exactly([0, 1], [3, 1]), 9, tail=True) == (fmpq(3, 4), 1)


def test_an_irrational_coefficient_widens_the_enclosure():
    f = Quotient([(fmpq(-2), fmpq(-1))], [(fmpq(3), fmpq(4)), (fmpq(1), fmpq(1))])
    assert enclosures.momentum(f, 2, tail=False) == (fmpq(-2, 5), fmpq(-1, 6))
    assert enclosures.momentum(f, 2, tail=True) == (fmpq(-2, 5), 0)


@pytest.mark.parametrize("shift", [[], [0, 0]])
def test_the_factors_of_a_tail_are_divided_by_one_power_of_j(shift):
    test = {"a": exactly([0, 1], [*shift, 1]), "b": exactly([-8], [*shift, 1])}
    assert enclosures.factors(test, 4, tail=True) == {"a": (1, 1), "b": (-2, 0)}


def test_fistas_momentum_is_enclosed_and_rises():
    with mpmath.workdps(60):
        t, thetas = mpmath.mpf(1), []
        for _ in range(300):
            following = (1 + mpmath.sqrt(1 + 4 * t * t)) / 2
            thetas.append(fmpq(*Fraction(str((t - 1) / following)).as_integer_ratio()))
            t = following
    for j in (1, 2, 3, 50, 299):
        low, high = enclosures.momentum(FISTA, j, tail=False)
        assert low <= thetas[j - 1] <= high < low + fmpq(1, 10**27)
        low, high = enclosures.momentum(FISTA, j, tail=True)
        assert low <= min(thetas[j - 1 :])
        assert high == 1


a, b, F = vectors[0], vectors[-1], values[-1]
s = anywhere_in((fmpq(0), fmpq(1)), "theta")
u = anywhere_in((fmpq(0), fmpq(1)), "rise")
TINY = fmpq(1, 10**40)


@pytest.mark.parametrize(
    ("form", "verdict"),
    [
        (-((a - b) ** 2) - F, True),
        (-((a - b) ** 2) + TINY * b * b, False),
        (-a * a + TINY * a * b, False),
        (-a * a + TINY * F, False),
        (-a * a + TINY, False),  # No form, as the next two are not.
        (-a * a + TINY * b, False),
        (-a * a + a * a * F, False),
        (-((a * s) ** 2), True),
        ((s - TINY) * a * a, False),
        ((TINY - s) * a * a, False),
        ((s * (1 - s) - fmpq(1, 5)) * a * a, False),  # Positive in the middle only.
        ((s * (1 - s) - fmpq(1, 2)) * a * a, True),
        ((s - u - 1) * F, True),
        ((s - u - 1 + TINY) * F, False),  # Positive at one corner only.
        ((s**3 - s**4) * a * a, False),
    ],
)
def test_the_sign_of_a_form(form, verdict):
    assert never_positive(form) == verdict
