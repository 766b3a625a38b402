"""What Hypothesis draws: short decimals, every special case, and a way back to the cube."""

import numpy as np
import pytest
from hypothesis import given, settings, strategies as st

from checks.drawing.decimals import draw_decimal
from checks.drawing.space import Space
from checks.drawing.strategies import examples
from restartlab.commands.check.space import read_space


def drawn(strategy, count):
    found = []
    settings(max_examples=count)(given(strategy)(lambda each: found.append(each)))()
    return found


@pytest.mark.parametrize(
    ("low", "high", "digits"),
    [(1, 50, 2), (0.25, 7, 2), (2.9, 2.95, 4), (1, 1.000001, 8), (1e-30, 1e30, 2), (99, 101, 2)],
)
def test_a_decimal_is_short_and_within_its_range(low, high, digits):
    numbers = [float(x) for x in drawn(st.composite(draw_decimal)(low, high), 60)]
    assert low <= min(numbers) < max(numbers) <= high
    assert numbers == [float(f"{x:.{digits}g}") for x in numbers]


@pytest.fixture(scope="module")
def quadratics():
    return drawn(examples(Space()), 200)


def test_hypothesis_meets_each_case_of_the_theory(quadratics):
    special = {
        "p = 0": lambda c: c.lam == 0,
        "p = 1": lambda c: 2 * c.alpha * c.lam == 1,
        "p > 1": lambda c: 2 * c.alpha * c.lam > 1,
        "small α": lambda c: c.alpha < 0.5,
        "β = 0": lambda c: c.beta == 0,
        "μ = L": lambda c: c.mu == c.L,
        "ill-conditioned": lambda c: c.L > 1000 * c.mu,
        "clustered": lambda c: len(c.x0) > 1 and np.ptp(c.curvatures) < 1e-2 * c.curvatures[0],
    }
    cases = [example.case for example in quadratics]
    assert [name for name, meets in special.items() if not any(map(meets, cases))] == []


def test_the_cube_has_the_same_parameters_and_mostly_the_same_spectrum(quadratics):
    same_spectrum = 0
    for case, (space, coordinates) in quadratics:
        again = space.case(space.point_near(case.parameters, coordinates))
        assert again.doubles == pytest.approx(case.doubles, rel=1e-2)
        same_spectrum += again.eigenvalues == case.eigenvalues
    assert same_spectrum > len(quadratics) / 2


@pytest.mark.parametrize("pins", [{"eigenvalues": [2, 30]}, {"x0": [1, 0, 3]}])
def test_hypothesis_keeps_a_pinned_list_and_draws_the_other(pins):
    ((name, entries),) = pins.items()
    cases = [example.case for example in drawn(examples(read_space({}, "smooth", **pins)), 30)]
    assert {getattr(case, name) for case in cases} == {tuple(entries)}
    assert len({(case.eigenvalues, case.x0) for case in cases}) > 5
    assert all(
        case.mu <= min(case.eigenvalues) <= max(case.eigenvalues) <= case.L for case in cases
    )
