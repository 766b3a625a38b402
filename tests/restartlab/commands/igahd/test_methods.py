"""FISTA, periods and a user's own formulas, against loops written out from their definitions."""

import math

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import restartlab as rl
from tests.restartlab.commands.igahd.shared import ONES, A, gradient, phi, solve


def iterates(**options):
    return solve(maxiter=120, gtol=0, return_all=True, **options).allvecs


def fista(fires, *, keep=True, steps=120):
    x = y = ONES
    t, j, seen = 1, 1, [x]
    for _ in range(steps):
        new = y - A * y / 100
        if j > 1 and fires(j, x, y, new):
            x = y = new if keep else x
            t, j = 1, 1
        else:
            t = (1 + math.sqrt(1 + 4 * t * t)) / 2
            x, y = new, new + (t - 1) / ((1 + math.sqrt(1 + 4 * t * t)) / 2) * (new - x)
            j += 1
        seen.append(x)
    return seen


@pytest.mark.parametrize(
    ("options", "fires"),
    [
        ({}, lambda j, x, y, new: (y - new) @ (new - x) > 0),
        ({"rule": "function"}, lambda j, x, y, new: phi(new) > phi(x)),
        ({"rule": "none", "period": 25}, lambda j, x, y, new: j == 25),
        ({"period": 7, "k_min": 50}, lambda j, x, y, new: j == 7),
        ({"discard": True}, lambda j, x, y, new: (y - new) @ (new - x) > 0),
        (
            {"restart_when": "rise + dot(g, step)/j > -norm(g)^2/1000"},
            lambda j, x, y, new: (
                phi(new) - phi(x) + (A * y) @ (new - x) / j > -(A * y) @ (A * y) / 1000
            ),
        ),
    ],
)
def test_fista_follows_its_definition(options, fires):
    expected = fista(fires, keep="discard" not in options)
    assert_allclose(iterates(method="fista", **options), expected, rtol=1e-8, atol=1e-15)


@pytest.mark.parametrize(
    ("named", "spelled"),
    [
        ({}, {"momentum": "1 - 3/(j+3)"}),
        ({}, {"restart_when": "norm(step)^2 < (1 - 2*alpha*lam/j)*dot(last_step, last_step)"}),
        ({"lam": 0}, {"restart_when": "dot(step - last_step, step + last_step) < 0"}),
        ({"rule": "gradient"}, {"restart_when": "dot(g, step) > 0"}),
        ({"rule": "function"}, {"restart_when": "0 < j*rise"}),
        ({"method": "fista", "rule": "gradient", "keep": True}, {"method": "fista"}),
        ({"beta": 0.05}, {"beta": "h/2"}),
    ],
)
def test_two_ways_to_write_a_method_run_alike(named, spelled):
    assert_array_equal(iterates(**named), iterates(**spelled))


def test_the_speed_rule_can_be_asked_of_fista():
    assert not np.array_equal(iterates(method="fista", rule="speed"), iterates(method="fista"))


def test_a_step_of_length_zero_delays_no_restart():
    """On x²/2 from 1, with h² = 1/2 and θ = −1, the second step has y = 1 and x⁺ = x = 1/2."""
    options = {"h": "sqrt(1/2)", "beta": 0, "momentum": -1, "maxiter": 3, "history": True}
    for rule in ({"rule": "none", "period": 3}, {"restart_when": "norm(step)^2 > 0", "k_min": 2}):
        result = rl.igahd(rl.Quadratic([1.0]), [1.0], **options, **rule, keep=True)
        assert result.history.tolist() == [1 / 2, 1 / 8, 1 / 8, 1 / 32]
        assert result.restart_steps.tolist() == [3]
    tie = rl.igahd(rl.Quadratic([1.0]), [1.0], **options, restart_when="rise >= 0")
    assert tie.restart_steps.tolist() == [2]


@pytest.mark.parametrize("size", [2.0**-700, 2.0**400])
def test_a_test_does_not_depend_on_the_size_of_x(size):
    options = {"L": 100, "maxiter": 100, "gtol": 0, "history": True}
    options["restart_when"] = "dot(g, last_step) > 3*dot(step, last_step) - 4*norm(step)^2"
    usual, scaled = (rl.igahd(phi, x0, jac=gradient, **options) for x0 in (ONES, size * ONES))
    assert usual.restarts > 0
    assert_array_equal(scaled.restart_steps, usual.restart_steps)


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"method": "adam"}, "method='adam' is unknown"),
        ({"period": 1}, "period=1 is out of range"),
        ({"keep": True, "discard": True}, "give one of them"),
        ({"keep": True, "as_printed": True}, "give one of them"),
        ({"momentum": "1/(j-5)"}, "divides by zero at j = 5"),
        ({"momentum": "1/(j-1)", "as_printed": True}, "divides by zero at j = 1"),
        ({"momentum": "sqrt(j)"}, "not rational in j"),
        ({"momentum": "1/(j+1)^500"}, "too high a power"),
        ({"restart_when": "rise > 1"}, "no constant term"),
        ({"restart_when": "rise^2 > 0"}, "is not a sum"),
        ({"restart_when": "norm(step) < norm(last_step)"}, "is not a sum"),
        ({"restart_when": "g*step > 0"}, "is not a sum"),
        ({"restart_when": "dot(g, 1) > 0"}, "no sum of step"),
        ({"restart_when": "rise > 0 or dot(g, step) > 0"}, "not one inequality"),
        ({"restart_when": "rise/(j^2 - 49) > 0"}, "divides by zero at j = 7"),
        ({"restart_when": "1e-200*1e-200*rise > 0"}, "out of range"),
        ({"restart_when": len}, "is no text"),
    ],
)
def test_a_bad_description_is_refused(options, words):
    with pytest.raises(ValueError, match=words):
        solve(**options)


def test_a_pole_that_is_never_reached_does_no_harm():
    assert solve(momentum="1/(j-1)").success
    assert solve(momentum="1/(10-j)", period=9).success
