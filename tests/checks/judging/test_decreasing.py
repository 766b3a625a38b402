"""A user's Lyapunov function along a leg."""

import numpy as np
import pytest
from scipy.special import jv

import restartlab as rl

ONE_MODE = {"alpha": 3, "beta": 0, "lam": 0, "eigenvalues": [4], "x0": [5]}
NESTEROV = "t^2*F + 2*norm(e + t*v/2)^2"
"""That of Su, Boyd and Candès for α = 3."""


@pytest.mark.slow
@pytest.mark.parametrize(
    ("function", "options", "verdict"),
    [
        ("F + dot(v,v)/2", {}, "held"),
        ("F + dot(v,v)/2", {"family": "all"}, "held"),
        ("F", {"beta": 0, "lam": 1}, "held"),
        ("-norm(v)", {"lam": 0, "family": "smooth"}, "held"),
        ("-norm(v)", ONE_MODE | {"lam": "1e-3"}, "refuted"),
        ("F + dot(v,v)", {}, "refuted"),
        (NESTEROV, {"alpha": 3, "beta": 0, "family": "smooth"}, "held"),
        (NESTEROV, {"alpha": 10, "beta": 0}, "refuted"),
        ("dot(g, e) - 2*F", ONE_MODE, "held"),
        ("max(F, dot(v,v)/2) + abs(tan(pi/2 - 1/(1 + F)))", ONE_MODE, "held"),
        ("min(-F, -40)", ONE_MODE, "refuted"),
        ("F + t", ONE_MODE, "refuted"),
        ("F + t", ONE_MODE | {"assume": "t > 0.1"}, "held"),
        ("alpha", ONE_MODE, "held"),
        ("1/(t - T/3)", ONE_MODE, "undecided"),
        ("-tan(2*t)", ONE_MODE, "undecided"),
        ("1/(t - 2*T)", ONE_MODE, "held"),
    ],
)
def test_verdicts(function, options, verdict):
    assert rl.check(decreasing=function, **options, examples=8).verdict == verdict


def test_the_time_and_the_rate_of_a_rise_are_those_of_bessel_functions():
    """With x = 5 J₁(2t)/t, the function F + 4|v|² has the rate −28xv − 24v²/t."""

    def rate(t):
        x, v = 5 * jv(1, 2 * t) / t, -10 * jv(2, 2 * t) / t
        return -28 * x * v - 24 * v**2 / t

    t = np.linspace(1e-3, 1.1, 10_000)
    claim = rl.check(decreasing="F + 4*dot(v,v)", **ONE_MODE)[0]
    assert claim.verdict == "refuted"
    assert claim.time == pytest.approx(t[rate(t).argmax()], abs=0.02)
    assert float(claim.to_dict()["counterexample"]["observed"]) == pytest.approx(rate(claim.time))
    assert f"t = {claim.time:.7g}" in " ".join(str(claim).split())


def test_a_rise_within_a_thin_spike_is_found():
    """The gradient's norm falls abruptly there, for about a thousandth of the leg."""
    pins = {"alpha": 3, "beta": 0, "lam": 0, "L": 100, "mu": 1, "family": "spike", "x0": [0]}
    function = "5*F - dot(g,g)"
    assert rl.check(decreasing=function, **pins, spike=["-0.9", "1e-4"])
    claim = rl.check(decreasing=function, **pins, spike=["-0.2", "1e-4"])[0]
    assert claim.verdict == "refuted"
    assert 2 * jv(1, claim.time) / claim.time == pytest.approx(0.8, abs=0.01)
