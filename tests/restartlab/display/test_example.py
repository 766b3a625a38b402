import pickle

import numpy as np
import pytest
import sympy as sp
from matplotlib.figure import Figure
from scipy.special import j1

import restartlab as rl
from restartlab.display import cases
from restartlab.inputs.functions import Formula

S = sp.Rational
PARAMETERS = S(3), S(0), S(0), S(100), S(1)
SWITCHING = rl.Case(
    *PARAMETERS, (S(100),), (S(0),), "switching",
    knots=(S(-1), S(-1, 2), S(-1, 4)), levels=tuple(S(k, 8) for k in (1, 0, 8, 3, 3, 5, 2)),
)  # fmt: skip
SEPARABLE = rl.Case(
    *PARAMETERS, (S(100), S(10)), (S(1), S(2)), "separable",
    knots=tuple(S(k, 10) for k in (-2, 3, 1, 0, 0, 5)),
    levels=tuple(map(S, (0, 1, "1/2", 1, 1, 0))),
)  # fmt: skip


@pytest.mark.parametrize("case", [SWITCHING, SEPARABLE])
def test_the_formula_in_the_json_is_the_function(case):
    typed, phi = Formula(cases.document(case)["function"]), case.objective
    points = np.random.default_rng(0).uniform(-1.5, 0.5, (20, len(case.x0)))
    offset = typed.value(phi.minimiser)
    assert [typed.value(x) - offset for x in points] == pytest.approx(phi.values(points), rel=1e-9)
    assert np.array([typed.hvp(x, x) for x in points]) == pytest.approx(phi.hvps(points, points))


@pytest.mark.parametrize("case", [SWITCHING, SEPARABLE])
def test_an_example_is_a_value(case):
    assert case.objective.mu == 1
    assert pickle.loads(pickle.dumps(case)) == case


@pytest.mark.parametrize("add", [Figure.add_subplot, lambda figure: figure.add_axes((0, 0, 1, 1))])
def test_the_picture_of_a_mode_shows_bessels_function(add):
    figure = Figure()
    top = rl.Case(*PARAMETERS, (S(4),), (S(1),)).plot(add(figure))
    (t, criterion), (_, gap), (_, curvature) = (ax.lines[0].get_data() for ax in figure.axes)
    assert top is figure.axes[0]
    assert t[-1] == pytest.approx(2.29991 / 2, rel=1e-5)
    assert criterion[[0, -1]] == pytest.approx([1, 0], abs=1e-5)
    assert gap == pytest.approx((j1(2 * t) / t) ** 2)
    assert curvature == pytest.approx(4)


def test_a_counterexample_draws_itself():
    case = rl.check("T >= 2*tau3", examples=20).counterexample
    assert isinstance(case, rl.Case)
    assert "restart at T" in case.plot(Figure().add_subplot()).figure.axes[2].get_xlabel()
