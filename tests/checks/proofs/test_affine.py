import pytest

from checks.proofs.affine import MONOMIALS, as_line, as_vector
from theory.certificate.signs import F, e, s, v


def test_a_line_gives_its_two_rows():
    constant, slope = as_line(lambda t: 2 * e * v + (3 - 5 * t) * F)
    assert {k: x for k, x in zip(MONOMIALS, constant, strict=True) if x} == {"ev": 2, "F": 3}
    assert {k: x for k, x in zip(MONOMIALS, slope, strict=True) if x} == {"F": -5}


@pytest.mark.parametrize("factor", [lambda t: t * t, lambda t: t * (t - 1) * (t - 2)])
def test_a_higher_power_of_time_is_an_error(factor):
    with pytest.raises(ValueError, match="degree"):
        as_line(lambda t: factor(t) * F)


@pytest.mark.parametrize("form", [e * F, F + 1, s * F, v])
def test_a_term_that_has_no_place_is_an_error(form):
    with pytest.raises(ValueError, match="has a term"):
        as_vector(form)
