"""Proved rates against runs of ``rl.igahd``, closed forms, and PEPit's worst cases."""

import math

import numpy as np
import pytest
from hypothesis import assume, given, settings, strategies as st

import restartlab as rl


class Kinked(rl.Objective):
    """μ‖x‖²/2 + (L − μ) Σ h(⟨a_i, x⟩), with orthonormal a_i. Its curvature jumps between μ and L.

    h(t) is half the squared distance from t to an interval that holds 0; or else t²/2 less that.
    """

    def __init__(self, L, seed):
        rng = np.random.default_rng(seed)
        self.n, self.L, self.mu = int(rng.integers(1, 5)), L, 1.0
        self.basis = np.linalg.qr(rng.standard_normal((self.n, self.n)))[0]
        self.low, self.high = 10.0 ** rng.uniform(-6, 0, (2, self.n)) * [[-1], [1]]
        self.inside = rng.random(self.n) < 0.5
        self.weights = (L - 1) * rng.choice([0, 1, 1, rng.random()], self.n)
        self.start = rng.standard_normal(self.n) * 10.0 ** rng.uniform(-2, 0, self.n)

    def _parts(self, x):
        t = self.basis @ x
        near = np.clip(t, self.low, self.high)
        values = np.where(self.inside, near * (t - near / 2), (t - near) ** 2 / 2)
        return values, np.where(self.inside, near, t - near)

    def value(self, x):
        return x @ x / 2 + self.weights @ self._parts(x)[0]

    def gradient(self, x):
        return x + (self.weights * self._parts(x)[1]) @ self.basis


def fractions(low, high):
    return st.fractions(low, high, max_denominator=12)


methods = st.fixed_dictionaries(
    {"method": st.sampled_from(["igahd", "fista"]), "L": st.integers(2, 12), "mu": st.just(1)},
    optional={
        "alpha": fractions(1, 6),
        "beta": fractions(0, 1).map(lambda share: f"{share}*h"),
        "lam": fractions(0, 1),
        "h": st.sampled_from(["1/sqrt(L)", "1/sqrt(2*L)", "3/(pi*sqrt(L))"]),
        "rule": st.sampled_from(["speed", "function", "gradient", "none"]),
        "k_min": st.integers(0, 6),
        "period": st.integers(2, 9),
        "momentum": st.sampled_from(["(j-1)/(j+2)", "1/2", "4*j/(j^2+9)", "-1/4"]),
        "restart_when": st.sampled_from(
            ["j*dot(step, last_step) < (j-1)*norm(last_step)^2", "rise + dot(g, step)/j >= 0"]
        ),
    },
)
restarts = st.sampled_from([{}, {"keep": True}, {"discard": True}, {"as_printed": True}])


def holds_on_random_functions(method):
    certificate = rl.prove(**method)
    kappa, C, most = vars(certificate.certified).values()
    assume(kappa is not None)  # A drawn method may diverge. Hypothesis objects if many do.
    steps = min(300, int(200 / kappa))
    for seed in range(12):
        phi = Kinked(method["L"], seed)
        run = rl.igahd(phi, phi.start, **certificate.options, maxiter=steps, gtol=0, history=True)
        gaps = run.history / run.history[0]
        assert np.all(gaps <= C * np.exp(-kappa * np.arange(len(gaps))) * (1 + 1e-9))
        ends = run.restart_steps[gaps[run.restart_steps] > 1e-200]
        assert most is None or np.all(np.diff(ends, prepend=0) <= most)


@settings(max_examples=2)
@given(methods, restarts)
def test_no_step_passes_the_bound(method, restart):
    holds_on_random_functions(method | restart)


@pytest.mark.slow
@settings(max_examples=60)
@given(methods, restarts)
def test_no_step_of_many_methods_passes_the_bound(method, restart):
    holds_on_random_functions(method | restart)


@pytest.mark.parametrize("restart", ["discard", "keep", "as_printed"])
def test_the_lyapunov_function_falls_along_a_run(restart):
    """With the states worked out here, from the iterates that ``rl.igahd`` gives."""
    certificate = rl.prove(method="igahd", L=9, mu=1, **{restart: True})
    rho, functions = math.exp(-certificate.certified.kappa), {}
    for seed in range(5):
        phi = Kinked(9, seed)
        run = rl.igahd(
            phi, phi.start, **certificate.options, maxiter=30, gtol=0, history=True, return_all=True
        )
        p = z = phi.start
        j, at_rest, ceiling = 1, True, certificate.certified.C * run.history[0]
        for k, x in enumerate(run.allvecs):
            state = {"e": x, "d": x - p}
            for name, point in {"": x, "p": p, "z": z}.items():
                state |= {f"g{name}": phi.gradient(point), f"F{name}": phi.value(point)}
            count = None if at_rest else j
            if count not in functions:
                functions[count] = certificate.lyapunov(count)
            V = functions[count](**state)
            assert state["F"] <= V <= ceiling
            z = x + j / (j + 3) * (x - p) - (phi.gradient(x) - phi.gradient(p)) / 9
            restarted = k + 1 in run.restart_steps
            at_rest, j, ceiling = (
                restarted and restart != "as_printed",
                1 if restarted else j + 1,
                rho * V,
            )
            p = run.allvecs[min(k + 1, run.nit)] if at_rest else x


@pytest.mark.parametrize(("L", "step"), [(2, 1), (100, 1), (100, 1 / 4), (10**5, 1)])
def test_gradient_descent_has_its_known_rate(L, step):
    options = {"beta": 0, "momentum": 0, "rule": "none", "h": f"sqrt({step}/L)"}
    proved = rl.prove(method="igahd", L=L, mu=1, **options).certified
    known = -2 * math.log1p(-step / L)  # Attained on μx²/2.
    assert 0.995 * known <= proved.kappa <= known
    assert 1 <= proved.C <= 1.01


def pepit_worst_case(restarts, *, L, beta_h, momentum, keep, speed_test):
    """The greatest gap after ``len(restarts)`` steps, of which the marked ones end in a restart."""
    from PEPit import PEP
    from PEPit.functions import SmoothStronglyConvexFunction

    problem = PEP()
    phi = problem.declare_function(SmoothStronglyConvexFunction, mu=1 / L, L=1)
    least = phi(phi.stationary_point())
    x = p = problem.set_initial_point()
    problem.set_initial_condition(phi(x) - least <= 1)
    j = 1
    for restart in restarts:
        y = (
            x
            if j == 1
            else x + momentum(j) * (x - p) - beta_h * (phi.gradient(x) - phi.gradient(p))
        )
        new = y - phi.gradient(y)
        if speed_test and j > 1:
            slowing = (1 - 1 / j) * (x - p) ** 2 - (new - x) ** 2
            problem.add_constraint(slowing >= 0 if restart else slowing <= 0)
        if restart:
            x = p = new if keep else x
        else:
            x, p = new, x
        j = 1 if restart else j + 1
    problem.set_performance_metric(phi(x) - least)
    return problem.solve(solver="CLARABEL", verbose=0)


def legs(*lengths):
    return [j == length for length in lengths for j in range(1, length + 1)]


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore:Solution may be inaccurate")
@pytest.mark.parametrize("lengths", [(2, 2, 2, 2), (3, 3, 3), (4, 4), (2, 5), (7,)])
def test_pepit_stays_under_the_bound_of_algorithm_1(lengths):
    proved = rl.prove(method="igahd", L=10, mu=1).certified
    options = {"L": 10, "beta_h": 1, "momentum": lambda j: j / (j + 3), "keep": False}
    worst = pepit_worst_case(legs(*lengths), **options, speed_test=True)
    bound = proved.C * math.exp(-proved.kappa * sum(lengths))
    assert bound / 100 < worst <= bound


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore:Solution may be inaccurate")
def test_pepit_comes_near_the_bound_of_a_period():
    options = {"momentum": "(j-1)/(j+2)", "rule": "none", "period": 4}
    proved = rl.prove(method="fista", L=10, mu=1, **options).certified
    options = {"L": 10, "beta_h": 0, "momentum": lambda j: (j - 1) / (j + 2), "keep": True}
    for steps in (1, 3, 4, 8, 10):
        worst = pepit_worst_case(legs(4, 4, 4)[:steps], **options, speed_test=False)
        bound = proved.C * math.exp(-proved.kappa * steps)
        assert bound / (1.1 * proved.C) < worst <= bound or steps % 4
        assert worst <= bound
