"""The tests of sign, against eigenvalues, sampled values and mpmath."""

import mpmath
import numpy as np
import pytest
from flint import fmpq
from hypothesis import given, strategies as st

from theory.certificate import signs
from theory.certificate.signs import F, e, g, s, v, w

small = st.integers(-3, 3)


@given(st.lists(small, min_size=1, max_size=8))
def test_bernstein_coefficients_give_their_polynomial_back(b):
    f = signs.polynomial([fmpq(x) for x in b])
    again = [signs.factor(c, signs.ONE) for c in signs.bernstein(f)]
    assert signs.polynomial(again) == f
    assert (again[0], again[-1]) == (b[0], b[-1])
    assert all(signs.least(f) <= f(fmpq(k, 16), 0, 0, 0, 0, 0) for k in range(17))


def test_a_dip_between_positive_ends_is_seen():
    assert signs.least(100 * (s - fmpq(1, 2)) ** 2 - 1) < 0


def test_semidefinite_agrees_with_the_eigenvalues():
    rng, verdicts = np.random.default_rng(0), []
    for _ in range(400):
        root = rng.integers(-1, 2, (rng.integers(1, 5), 4))
        M = root.T @ root
        i, j = rng.integers(4, size=2)
        M[i, j] = M[j, i] = M[i, j] + rng.integers(-1, 2)
        vectors = (e, v, g, w)
        form = -sum(int(M[a, b]) * vectors[a] * vectors[b] for a in range(4) for b in range(4))
        verdicts.append(signs.never_positive(form))
        assert verdicts[-1] == (np.linalg.eigvalsh(M)[0] > -1e-9)
    assert 100 < sum(verdicts) < 300


@pytest.mark.parametrize(
    ("form", "semidefinite", "definite"),
    [
        (0 * e, True, False),
        (-e * e - v * v - g * g - F, True, True),
        (-e * e - v * v - g * g + F / 10**30, False, False),
        (-((e + v) ** 2) - g * g, True, False),
        (-v * v + e * v / 10**30, False, False),  # a zero pivot with a row that is not zero
        (-e * e - v * v - g * g + e * w, False, False),
        (-e * e - v * v - g * g + e * F, False, False),  # no form at all
        (-e * e - v * v - g * g + 1, False, False),
    ],
)
def test_the_edges_of_definiteness(form, semidefinite, definite):
    assert signs.never_positive(form) == semidefinite
    assert signs.never_positive(form, definite=True) == definite


@pytest.mark.parametrize("x", [fmpq(1, 10**12), fmpq(1, 3), fmpq(7), fmpq(40), fmpq(700)])
def test_the_exponential_is_bounded_tightly_and_never_wrongly(x):
    with mpmath.workdps(400):
        scaled = int(mpmath.exp(mpmath.mpf(int(x.p)) / int(x.q)) * 10**30)
    assert not signs.exp_at_most(x, fmpq(scaled, 10**30))
    assert signs.exp_at_most(x, fmpq(scaled, 10**30) * (1 + fmpq(1, 10**20)))


def test_an_exponent_out_of_range_shows_nothing():
    assert not signs.exp_at_most(fmpq(701), fmpq(10) ** 400)
    assert not signs.exp_at_most(fmpq(2), fmpq(-10))
