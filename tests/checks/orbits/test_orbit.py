"""The exact check, against the inequalities of Taylor, Hendrickx and Glineur as they print them."""

from dataclasses import replace

import numpy as np
import pytest

from checks.orbits.orbit import Orbit

MU, L = 1.0, 10.0


def least_slack(orbit, periods):
    """Over all pairs of these periods and the minimiser, as a share of the pair's values."""
    phi = orbit.function(periods)
    x, g, f = phi.points, phi.point_gradients, phi.point_values
    dx, dg = x[:, None] - x, g[:, None] - g
    least = (dg**2).sum(-1) / L + MU * (dx**2).sum(-1) - 2 * MU / L * (dx * dg).sum(-1)
    slack = f[:, None] - f - (g * dx).sum(-1) - least / (2 * (1 - MU / L))
    return (slack / (abs(f[:, None]) + abs(f) + 1e-300))[~np.eye(len(f), dtype=bool)].min()


def on_a_quadratic(points, ratio, tangents, lead_in=0, curvature=4.0):
    points = np.array(points, dtype=float)
    values = curvature * (points**2).sum(axis=1) / 2
    return Orbit(points, curvature * points, values, lead_in, ratio, np.array(tangents), MU, L)


def test_it_agrees_with_the_inequalities_of_many_periods():
    rng, verdicts = np.random.default_rng(0), []
    for _ in range(150):
        shape = rng.uniform(0.6, 0.9), rng.normal(size=2) ** 3, rng.integers(2)
        orbit = on_a_quadratic(rng.normal(size=(3, 4)), *shape)
        orbit = replace(orbit, gradients=orbit.gradients + rng.normal(size=(3, 4)))
        verdicts.append((orbit.is_interpolable(), least_slack(orbit, 2) > 0))
        assert verdicts[-1][0] == (least_slack(orbit, 40) > 0)
    assert set(verdicts) == {(True, True), (False, True), (False, False)}


@pytest.mark.parametrize("sideways", [0.7, -0.7])
def test_a_pair_that_fails_only_after_a_whole_turn_is_found(sideways):
    """The gradients circulate, so the value is inconsistent once the orbit has come round."""
    orbit = on_a_quadratic([[1, 0]], 0.97, [np.tan(0.28 * np.pi)])
    assert orbit.is_interpolable()
    orbit = replace(orbit, gradients=np.array([[4, sideways]]))
    assert least_slack(orbit, 4) > 0 > least_slack(orbit, 12)
    assert not orbit.is_interpolable()


def test_the_last_bit_of_a_value_decides():
    orbit = on_a_quadratic([[1, 0], [1, 0]], 0.5, [0.0])
    assert orbit.is_interpolable()
    assert not replace(orbit, values=np.array([2, np.nextafter(2, 3)])).is_interpolable()


@pytest.mark.parametrize("curvature", [0.999, 10.001])
def test_a_curvature_outside_the_class_fails(curvature):
    assert not on_a_quadratic([[1, 0]], 0.5, [0.3], curvature=curvature).is_interpolable()


@pytest.mark.parametrize("ratio", [0, 1, 1.5, -0.5, 1 - 1e-9])
def test_an_orbit_that_does_not_clearly_shrink_is_not_accepted(ratio):
    assert not on_a_quadratic([[1, 0]], ratio, [0.3]).is_interpolable()
