"""Objectives that come in pieces, on SciPy's path and, with heyoka, in compiled code."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.optimize import brentq

from numerics.objectives.families import Spike, Transformed
from numerics.objectives.quadratic import Quadratic
from numerics.objectives.switching import Switching
from numerics.parameters import Doubles
from numerics.simulator.engines import run_scheme
from numerics.simulator.scheme import Scheme, Stop

DIN, ONE = Scheme(Doubles(3, 1, 1 / 6)), np.ones(1)
both_paths = pytest.mark.parametrize("fast", [True, False])


@both_paths
@pytest.mark.parametrize("mirror", [1, -1])
@pytest.mark.parametrize(("drop", "L"), [(1e-2, 100), (1e-15, 1e8)])
def test_a_thin_piece_sets_off_the_restart(fast, mirror, drop, L):
    knots = -drop * (1 + 1e-7 * np.arange(2, -1, -1))
    phi = Transformed(Switching([-1, *knots], [1, 1, L, 1]), mirror * np.eye(1))
    plain = run_scheme(Quadratic(ONE), ONE, DIN, Stop(1))
    arrival = np.sqrt(8 * drop)  # From rest, x has moved by t²/(2(α + 1)).
    if drop > 1e-9:
        arrival = brentq(lambda t: plain.position(t)[0] - 1 + drop, 0, plain.t_end)
    found = run_scheme(phi, 0 * ONE, DIN, Stop(1), fast=fast)
    assert found.durations[0] == pytest.approx(arrival, rel=1e-6, abs=0)


@both_paths
def test_a_smooth_spike_that_moves_the_gradient_by_1e_12_is_met(fast):
    plain = run_scheme(Quadratic(ONE), ONE, DIN, Stop(1))
    arrival = brentq(lambda t: plain.position(t)[0] - 1 + 1e-4, 0, plain.t_end)
    found = run_scheme(Spike(1, 100, -1e-4, 1e-14), 0 * ONE, DIN, Stop(1), fast=fast)
    assert found.durations[0] == pytest.approx(arrival, rel=1e-7)  # The knots are 5e-8 from it.


@both_paths
def test_knots_are_crossed_both_ways_and_from_a_start_on_one(fast):
    knots, t = [0, 0.01, 0.1, 0.1001, 1], np.linspace(0, 12, 25)
    problem = ONE, Scheme(Doubles(1, 0), None), Stop(t_end=12)
    found = run_scheme(Switching(knots, [1] * 5), *problem, fast=fast)
    assert_allclose(found.position(t), run_scheme(Quadratic(ONE), *problem).position(t), atol=1e-10)


def test_a_leg_from_rest_on_a_knot_ends(cli, monkeypatch):
    """The ramp is so thin that the leg is nearly that of the same start without it."""
    monkeypatch.setenv("RESTARTLAB_FAST", "0")
    command = "simulate --alpha 6.3 --beta 1 --lam 0.5851 --restarts 1 --x0 1.000002 --format json"
    knots, curvatures = "0,0.39878645,0.39881705,0.3988476101,0.3988476712,1", "1,1,46.54,46.54,1,1"
    without = cli(command, "--knots", knots, "--curvatures", curvatures).json
    on_knot = cli(command, "--knots", f"{knots},1.000002", "--curvatures", f"{curvatures},46.54")
    assert on_knot.json["durations"] == pytest.approx(without["durations"], rel=1e-3)
