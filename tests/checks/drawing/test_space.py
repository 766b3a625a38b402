"""The drawn examples: they hit the edges, keep to the pins, and are valid."""

import numpy as np
import pytest
import sympy as sp

import restartlab as rl
from checks.drawing.cube import DIMENSION
from checks.drawing.space import Space
from checks.examples.given import Given
from restartlab.commands.check.space import read_space


def drawn(space, count):
    points = np.random.default_rng(0).random((count, DIMENSION))
    cases = [case for point in points if (case := space.case(point))]
    assert len(cases) > count / 2
    return cases


def test_the_draws_hit_every_edge():
    cases = drawn(Space(), 400)
    edges = {
        "p = 0": lambda c: c.lam == 0,
        "p near 1": lambda c: 0 < abs(2 * c.alpha * c.lam - 1) < 1e-4,
        "p = 1": lambda c: 2 * c.alpha * c.lam == 1,
        "small α": lambda c: c.alpha < 0.5,
        "β = 0": lambda c: c.beta == 0,
        "μ = L": lambda c: c.mu == c.L,
        "stiff": lambda c: c.beta**2 * c.L > 1e7,
        "clustered": lambda c: len(c.x0) > 2 and np.ptp(c.curvatures) < 1e-4 * c.curvatures[0],
        "one mode": lambda c: len(c.x0) > 2 and np.sort(c.start)[-2] < 1e-3 * c.start.max(),
    }
    assert not [name for name, hit in edges.items() if sum(map(bool, map(hit, cases))) < 3]


def test_all_has_six_families_and_a_pinned_curvature_bounds_each():
    cases = drawn(read_space({"L": 100, "mu": 1}, "all", eigenvalues=[30]), 30)
    assert len({case.family for case in cases}) == 7
    assert {(case.L, case.eigenvalues) for case in cases} == {(100, (30,))}
    assert max(case.objective.L for case in cases) == pytest.approx(30)


@pytest.mark.parametrize("n", [1, 3, 40])
def test_starts_on_a_users_function_surround_its_minimiser(n):
    minimiser = 1000 + np.arange(n) / 3
    phi = rl.Function(lambda x: (x - minimiser) @ (x - minimiser), lambda x: 2 * (x - minimiser))
    space = read_space({"L": 2, "mu": 2}, objective=Given.of(phi, minimiser), radius="1/2")
    offsets = np.array([case.start - minimiser for case in drawn(space, 60)])
    distances = np.linalg.norm(offsets, axis=1)
    assert 0.49e-3 < distances.min() < 1e-3
    assert 0.45 < distances.max() <= 0.5
    assert (offsets.min(axis=0) < -1e-3).all()
    assert (offsets.max(axis=0) > 1e-3).all()


def test_a_move_slides_along_an_edge_and_keeps_the_pure_numbers():
    space = read_space({"lam": "0:1/(2*alpha)"}).parameters
    values = dict(zip(space.order, map(sp.S, ("3", "1", "100", "1/10", "1/6")), strict=True))
    assert space.moved(values, "alpha", sp.S(5))["lam"] == sp.Rational(1, 10)
    assert space.moved(values, "lam", sp.S.One) == values
    faster = space.moved(values, "mu", sp.S(4))
    assert (faster["L"], faster["beta"]) == (400, sp.Rational(1, 20))


SWITCHING = {"family": "switching", "knots": "0,1", "levels": "0,1", "x0": "2"}


@pytest.mark.parametrize(
    ("options", "message"),
    [
        (SWITCHING | {"family": "all"}, "family='switching'"),
        (SWITCHING | {"levels": None}, "give all three"),
        (SWITCHING | {"knots": None, "levels": None}, "give all three"),
        (SWITCHING | {"knots": "1,0"}, "knots has 0.* after 1"),
        (SWITCHING | {"levels": "0,2"}, "levels has 2"),
        (SWITCHING | {"x0": "0"}, "is the minimiser"),
        (SWITCHING | {"x0": "1,2"}, "one variable"),
        (SWITCHING | {"family": "separable"}, "2 knots and 2 levels"),
        ({"family": "separable"}, "give all three"),
        ({"radius": 3}, "radius=3 needs a function"),
    ],
)
def test_a_pin_that_gives_no_example_is_refused(options, message):
    with pytest.raises(ValueError, match=message):
        read_space({}, **options)


def test_check_and_simulate_have_one_limit_on_alpha():
    assert rl.check("T >= tau3", alpha=100_000, examples=3)
    with pytest.raises(ValueError, match="alpha=100001"):
        rl.check("T >= tau3", alpha=100_001)
    with pytest.raises(ValueError, match="alpha=100001"):
        rl.simulate(rl.Quadratic([1]), [1], alpha=100_001, beta=0)


def test_no_spike_is_drawn_whose_width_underflows():
    pins = {"alpha": 3000, "beta": "1/sqrt(mu)", "lam": 1, "L": "0.0051", "mu": "0.0019"}
    space = read_space(pins, "spike")
    cases = [space.case(np.full(DIMENSION, share)) for share in (0, 0.5, 1)]
    assert all(case is None or float(case.spike[1]) ** 2 > 0 for case in cases)
