"""The named claims hold, and each can fail."""

import numpy as np
import pytest
from hypothesis import given, strategies as st
from scipy.integrate import quad

import restartlab as rl
from checks.claims import CLAIMS
from checks.drawing.cube import DIMENSION
from checks.drawing.space import Space
from checks.judging import rough
from checks.judging.claim import State
from checks.judging.rough import trial_of
from numerics.simulator.flow.compiled import SWITCH
from numerics.simulator.modal import panels

# The search refutes each bound when it is made this many times stronger.
REFUTED_AT = dict.fromkeys(CLAIMS, 1.05) | {
    "sharp_T_lower": 1.01,
    "T_lower": 1.7,
    "M_inequality": 4,
    "T_upper_p0": 5,
    "T_upper_between": 5,
    "T_upper_p1": 1e5,
    "ratio_upper": 4.5,
    "envelope": 30,
    "energy_ratio": 3.5,
    "energy_lyapunov": 1.3,
    "energy_T_upper": 5,
    "energy_envelope": 10,
    "energy_envelope_fv": 10,
}


@pytest.fixture(scope="module")
def suite():
    return rl.check(examples=300, seed=1)


@pytest.mark.slow
def test_every_claim_holds_on_quadratics(suite):
    assert {claim.name: claim.verdict for claim in suite.claims} == dict.fromkeys(CLAIMS, "held")
    assert min(claim.examples for claim in suite.claims) >= 10


@pytest.mark.slow
def test_loose_bounds_are_called_loose(suite):
    loose = {claim.name for claim in suite.claims if claim.loose}
    assert {name for name, factor in REFUTED_AT.items() if factor > 10} <= loose
    assert not loose & {name for name, factor in REFUTED_AT.items() if factor < 2}
    assert "could not show a mistake" in " ".join(str(suite).split())


@pytest.mark.slow
@pytest.mark.parametrize("name", CLAIMS)
def test_a_bound_made_too_strong_is_refuted(name):
    stronger = rl.check(name, strengthen=REFUTED_AT[name])
    assert stronger.verdict == "refuted"
    case = stronger.counterexample
    assert (
        rl.check(name, **case.parameters, eigenvalues=case.eigenvalues, x0=case.x0).verdict
        == "held"
    )


@pytest.mark.slow
@pytest.mark.parametrize("family", ["softening", "stiffening", "logsumexp", "spike", "switching"])
def test_every_claim_holds_on_the_other_families(family):
    result = rl.check(family=family, examples=6, seed=2)
    assert not [claim.name for claim in result.claims if claim.counterexample or claim.unsettled]
    assert result["energy_envelope_fv"].examples > 0


@pytest.mark.slow
@pytest.mark.parametrize("beta", [0, 1])
def test_the_sharp_time_is_within_a_hundredth_where_it_is_exact(beta):
    pins = {"alpha": 3, "beta": beta, "lam": "1/6", "L": 100, "mu": 1}
    assert rl.bounds(**pins).sharp.exact
    assert rl.check("sharp_T_lower", **pins, family="all", examples=40)
    assert rl.check("sharp_T_lower", **pins, family="all", strengthen=1.01).verdict == "refuted"


@pytest.mark.parametrize(
    ("alpha", "beta", "L", "mu", "spike"),
    [(30, 0.00226, 2270, 2270, [-0.99, 2.5e-6]), (28.4, 45.2, 966e-6, 232e-6, [-0.93, 1.3e-5])],
)
def test_a_motion_that_is_lost_next_to_the_minimiser_leaves_nothing_open(alpha, beta, L, mu, spike):
    claims = ("T_before_Tfv", "energy_envelope", "energy_envelope_fv")
    assert rl.check(*claims, alpha=alpha, beta=beta, lam=1, L=L, mu=mu, spike=spike, family="spike")


@pytest.mark.parametrize(
    ("fast", "parameters", "eigenvalues", "x0"),
    [
        ("1", (16.5, 0.01, 0.858, 199, 1), [199], [1.48]),
        ("0", (0.13, 0.00155, 1, 1810, 1240), [1759, 1399, 1264], [0.9167, -3.964, 0.8355]),
    ],
)
def test_a_function_value_restart_at_the_minimiser_leaves_nothing_open(
    monkeypatch, fast, parameters, eigenvalues, x0
):
    monkeypatch.setenv(SWITCH, fast)
    pins = dict(zip(("alpha", "beta", "lam", "L", "mu"), parameters, strict=True))
    claims = ("T_before_Tfv", "energy_envelope_fv")
    assert rl.check(*claims, **pins, eigenvalues=eigenvalues, x0=x0, family="stiffening")


def test_a_spike_whose_first_leg_is_lost_does_not_count():
    pins = {"alpha": 30, "beta": 3, "lam": 0.778, "L": 3.68, "mu": 1, "spike": [-0.1391, 0.00081]}
    claim = rl.check("T_lower", **pins, family="spike")[0]
    assert (claim.verdict, claim.examples, claim.unsettled) == ("undecided", 0, 0)


@pytest.mark.slow
def test_only_the_spike_comes_near_tau3_when_damping_is_strong():
    pins = {"alpha": 3, "beta": 1, "lam": "1/6", "L": 100, "mu": 1}
    assert rl.check("T_lower", **pins, strengthen=60, examples=100).verdict == "held"
    assert rl.check("T_lower", **pins, strengthen=2, family="spike").verdict == "refuted"


def test_the_energy_identity_notices_a_solver_with_the_wrong_equation(monkeypatch):
    cases = [Space().case(point) for point in np.random.default_rng(0).random((10, DIMENSION))]
    monkeypatch.setattr(
        panels, "displacement", lambda m, t, v, z: z + (m.alpha + 1.01 * m.B * t) * v
    )
    states = {CLAIMS["energy_identity"].screen(trial_of(case)).state for case in cases}
    assert State.FAILS in states


def test_scaling_notices_a_solver_that_is_not_invariant(monkeypatch):
    monkeypatch.setattr(rough, "Quadratic", lambda a: rl.Quadratic(a + 1e-6))
    assert (
        CLAIMS["scaling"].screen(trial_of(Space().case(np.zeros(DIMENSION)))).state is State.FAILS
    )


def test_doubles_and_mpmath_read_an_example_alike():
    case = rl.check(
        "T > 0", alpha="2.5", beta="0.3", lam="0.1", eigenvalues=[1, 30], x0=[1, "0.1"]
    )[0].closest
    trial = trial_of(case)
    for claim in CLAIMS.values():
        first, second = claim.screen(trial), claim.screen(trial.careful)
        assert first.state is second.state, claim.name
        if first.state is State.HOLDS:
            assert float(first.tightness) == pytest.approx(float(second.tightness), rel=1e-6)


@given(rl.strategies.cases(family="all"), st.randoms(use_true_random=True))
def test_every_family_has_its_curvature_between_mu_and_L(case, random):
    phi, n = case.objective, len(case.x0)
    x = np.array([random.gauss(0, 1) * 10 ** random.uniform(-2, 1) for _ in range(n)])
    if case.spike:
        x = float(case.spike[0]) + x * float(case.spike[1])
    hessian = np.array([phi.hvp(x, e) for e in np.eye(n)])
    low, high = np.linalg.eigvalsh(hessian)[[0, -1]]
    assert case.doubles.mu * (1 - 1e-9) <= low <= high <= case.doubles.L * (1 + 1e-9)
    h = 1e-4 * (float(case.spike[1]) if case.spike else 0.01)
    for e in np.eye(n):
        change = (phi.gradient(x + h * e) - phi.gradient(x - h * e)) / (2 * h)
        noise = 1e-15 * np.abs(phi.gradient(x)).max() / h
        np.testing.assert_allclose(change, hessian @ e, atol=1e-6 * high + noise)
    if not case.spike:
        corners = [(knot - phi.knots[0]) / x[0] for knot in getattr(phi, "knots", ())]
        inner = [s for s in corners if 0 < s < 1] or None
        rise = quad(
            lambda s: phi.gradient(phi.minimiser + s * x) @ x,
            0,
            1,
            points=inner,
            epsabs=0,
            limit=500,
        )
        assert phi.value(phi.minimiser + x) == pytest.approx(rise[0], rel=1e-6, abs=0)
