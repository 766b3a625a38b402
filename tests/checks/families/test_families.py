"""What every family promises. A new family is tried here as soon as its file is there."""

import shlex

import numpy as np
import pytest
import sympy as sp

import restartlab as rl
from checks.drawing.cube import DIMENSION
from checks.families.function import groups
from restartlab.commands.check.space import read_space
from restartlab.display import cases
from restartlab.display.decimals import exact_text
from restartlab.inputs.functions import Formula

SETTING = {"alpha": 3, "beta": "1/5", "lam": "1/6", "L": 20, "mu": 2}
SEPARABLE = {"knots": "-0.2,0.3,0.1,0,0,0.5", "levels": "0,1,0.5,1,1,0", "x0": "1,2"}


@pytest.fixture(scope="module", params=[*groups()["all"], "separable"])
def case(request):
    pins = SEPARABLE if request.param == "separable" else {}
    return read_space(SETTING, request.param, **pins).case(np.full(DIMENSION, 0.55))


def test_its_formula_is_its_function_and_has_its_curvature_between_mu_and_L(case):
    typed, phi = Formula(case.function.formula(exact_text)), case.objective
    points = phi.minimiser + np.outer(np.linspace(0.05, 1, 20), case.start - phi.minimiser)
    offset = typed.value(phi.minimiser)
    assert [typed.value(x) - offset for x in points] == pytest.approx(phi.values(points), rel=1e-7)
    curvatures = np.linalg.eigvalsh([typed.hessian(x) for x in points])
    assert 2 - 1e-9 <= curvatures.min() <= curvatures.max() <= 20 + 1e-9


def test_the_options_of_check_leave_only_that_example(case):
    options = cases.exact_fields(case)
    parameters = {name: options.pop(name) for name in SETTING}
    space = read_space(parameters, **options)
    assert space.case(np.zeros(DIMENSION)) == space.case(np.ones(DIMENSION)) == case


def test_simulate_replays_it(case, cli):
    _, command, *words = shlex.split(cases.simulate_command(case, 2))
    replayed = cli(f"{command} --format json", *words).json
    run = rl.simulate(case.objective, case.start, alpha=3, beta="1/5", lam="1/6", restarts=2)
    assert replayed["durations"] == pytest.approx(run.durations)


def test_an_unknown_family_is_no_quadratic():
    case = rl.Case(*sp.S([3, 0, 0, 1, 1]), sp.S((1,)), sp.S((1,)), family="cubic")
    with pytest.raises(ValueError, match="family='cubic' is unknown"):
        case.objective  # noqa: B018
