"""The functions that are given by their curvature, against mpmath's quadrature of it."""

import math

import mpmath
import numpy as np
import pytest

from numerics.objectives.separable import Separable
from numerics.objectives.switching import Switching

KNOTS = [-1, -0.5, -0.49, 0.25]
STEPS, HEIGHTS = [-0.2, 0.3, 0.02], [7, 100, 1]


def integrals(curvature, minimiser, x, breaks):
    """φ(x) and φ'(x)."""
    low, high = sorted([minimiser, x])
    cuts = [low, *(b for b in breaks if low < b < high), high][:: 1 if x > minimiser else -1]
    with mpmath.workdps(25):
        value = mpmath.quad(lambda s: (x - s) * curvature(s), cuts)
        return float(value), float(mpmath.quad(curvature, cuts))


@pytest.mark.parametrize(
    "heights", [[2, 1, 100, 3], [1, 9, 2, 50, 50, 1, 4], [1, 1, 1, 1, 100, 100, 100, 1, 70, 5]]
)
@pytest.mark.parametrize("x", [-3, -1 + 1e-9, -0.7, -0.495, 0, 2])
def test_a_switching_function_has_the_bernstein_polynomials_for_its_curvature(heights, x):
    d = (len(heights) - 1) // 3

    def curvature(s):
        k = sum(s >= knot for knot in KNOTS[1:-1])
        u = min(max((s - KNOTS[k]) / (KNOTS[k + 1] - KNOTS[k]), 0), 1)
        terms = (math.comb(d, j) * u**j * (1 - u) ** (d - j) for j in range(d + 1))
        return sum(h * term for h, term in zip(heights[d * k :], terms, strict=False))

    phi, at = Switching(KNOTS, heights), np.array([x], dtype=float)
    expected = pytest.approx((*integrals(curvature, -1, x, KNOTS), curvature(x)), rel=1e-12, abs=0)
    assert (phi.value(at), phi.gradient(at)[0], phi.hvp(at, np.ones(1))[0]) == expected
    rows = at[None]
    assert (phi.values(rows)[0], phi.gradients(rows).item(), phi.hvps(rows, 1).item()) == expected


@pytest.mark.parametrize("x", [-2, -0.06, -1e-12, 1e-5, 0.07, 0.31, 40])
def test_a_separable_function_keeps_its_digits_down_to_the_minimiser(x):
    def curvature(s):
        first, second = ((1 + (s - c) / mpmath.hypot(s - c, STEPS[2])) / 2 for c in STEPS[:2])
        return HEIGHTS[0] * (1 - first) + HEIGHTS[1] * (first - second) + HEIGHTS[2] * second

    phi, at = Separable(np.array([STEPS, [0, 0, 1]]), np.array([HEIGHTS, [3] * 3])), np.full(2, x)
    value, slope = integrals(curvature, 0, x, [-0.3, -0.2, -0.1, 0.2, 0.3, 0.4, 1])
    assert phi.value(at) == pytest.approx(value + 1.5 * x * x, rel=1e-11, abs=0)
    assert phi.gradient(at) == pytest.approx([slope, 3 * x], rel=1e-12, abs=0)
    assert phi.hessian(at) == pytest.approx(np.diag([float(curvature(x)), 3]), rel=1e-12, abs=0)


@pytest.mark.parametrize(
    ("kind", "knots", "curvatures", "cause"),
    [
        (Switching, [0], [1], "two numbers or more, and has 1"),
        (Switching, [0, 2, 2], [1, 1, 1], "2.0 after 2.0"),
        (Switching, [0, 1, 2], [1, 1, 1, 1], "4 curvatures do not fit 3 knots"),
        (Switching, [0, 1], [1, -5], "-5 to 1"),
        (Separable, [0, 1, 1], [1, 1], "3 numbers for the steps and 2 curvatures"),
        (Separable, [2, 1, 1], [1, 1, 1], r"\[2, 1, 1\]"),
        (Separable, [0, 1, 0], [1, 1, 1], r"\[0, 1, 0\]"),
        (Separable, [0, 1, 1], [1, -4, 1], "has -4"),
    ],
)
def test_lists_that_give_no_function_are_refused(kind, knots, curvatures, cause):
    with pytest.raises(ValueError, match=cause):
        kind(knots, curvatures)
