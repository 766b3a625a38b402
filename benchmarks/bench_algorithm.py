"""Algorithm 1: the cost of a step, and the work to reach a gap of 1e-10 beside two peers."""

import contextlib
from collections.abc import Callable
from functools import partial

import numpy as np
from modopt.opt.algorithms import ForwardBackward
from modopt.opt.gradient import GradParent
from modopt.opt.proximity import IdentityProx
from scipy.optimize import minimize
from sklearn.datasets import load_breast_cancer, load_wine
from sklearn.preprocessing import scale

import restartlab as rl
from benchmarks.timing import best_time, report
from numerics.arrays import Array
from numerics.experiments.discrete import instances
from numerics.experiments.learning import FULL, draw_samples

GAP = 1e-10
MAX_GRADIENTS = 100_000
Solver = Callable[[rl.Objective, Array, int], object]
"""Runs on an objective from a start, for at most that many steps."""


def igahd(phi: rl.Objective, x0: Array, steps: int, **options: float) -> object:
    return rl.igahd(phi, x0, maxiter=steps, gtol=0, **options)


def fista(phi: rl.Objective, x0: Array, steps: int, xi: float) -> None:
    """Each restart multiplies the cap on the momentum by ξ, which modopt requires below 1."""

    def get_grad(x: Array) -> None:
        gradient.grad = phi.gradient(x)

    gradient = GradParent(x0.copy(), np.copy, np.copy, get_grad=get_grad, verbose=False)
    ForwardBackward(
        x0,
        gradient,
        IdentityProx(),
        cost=None,
        beta_param=1 / phi.L,
        restart_strategy="adaptive-1",
        xi_restart=xi,
        auto_iterate=False,
        progress=False,
    ).iterate(steps)


def lbfgsb(phi: rl.Objective, x0: Array, steps: int) -> object:
    options = {"maxiter": steps, "maxfun": steps, "ftol": 0, "gtol": 0}
    return minimize(phi.value, x0, jac=phi.gradient, method="L-BFGS-B", options=options)


SOLVERS: dict[str, Solver] = {
    "igahd": igahd,
    "igahd λ=1": partial(igahd, lam=1),
    "igahd λ=1 β=0": partial(igahd, lam=1, beta=0),
    "FISTA ξ=0.96": partial(fista, xi=0.96),
    "FISTA ξ≈1": partial(fista, xi=1 - 1e-9),
    "L-BFGS-B": lbfgsb,
}


class Finished(Exception):
    """The solver has used the gradients that it was allowed."""


def run_until(solver: Solver, phi: rl.Objective, x0: Array, done: Callable[[int, Array], bool]):
    """The number of gradients after which ``done`` first held, if it did."""
    calls = 0

    def gradient(x: Array) -> Array:
        nonlocal calls
        calls += 1
        result = phi.gradient(x)
        if done(calls, x):
            raise Finished
        return result

    with contextlib.suppress(Finished):
        solver(rl.Function(phi.value, gradient, L=phi.L), x0, 2 * MAX_GRADIENTS)
    return calls


def race(solver: Solver, phi: rl.Objective, x0: Array) -> str:
    """Count the gradients until one is taken within GAP of φ*, then time just that many."""
    least = np.inf

    def close(calls: int, x: Array) -> bool:
        nonlocal least
        least = min(least, phi.value(x) - phi.minimum)
        return least <= GAP or calls == MAX_GRADIENTS

    needed = run_until(solver, phi, x0, close)
    if least > GAP:
        return f"gap {least:.0e} at {needed}"
    seconds = best_time(lambda: run_until(solver, phi, x0, lambda calls, x: calls == needed))
    return f"{needed}, {1e3 * seconds:.1f} ms"


def problems() -> dict[str, tuple[rl.Objective, Array]]:
    chosen = {name: (phi, x0) for name, (phi, x0, _) in instances(np.random.default_rng(0)).items()}
    for name, load, model in (
        ("Logistic, breast cancer", load_breast_cancer, rl.KernelLogistic),
        ("Multinomial, wine", load_wine, rl.KernelMultinomial),
    ):
        features, labels = load(return_X_y=True)
        phi = model(scale(features), labels, sigma=3, theta=0.1, landmarks=50)
        chosen[name] = phi, np.zeros(phi.n)
    return chosen


def step_cost(phi: rl.KernelMultinomial, steps: int = 10) -> None:
    """A step takes two gradients, and each of those multiplies by KGᵀ and by its transpose."""
    K, x0 = phi.sketch, np.zeros(phi.n)
    X = np.ones((len(phi.classes) - 1, K.shape[1]))
    ways = (lambda: X @ K.T @ K), (lambda: [K @ x @ K for x in X])
    # Restarts save gradients, so the yardstick counts only the products that the run makes.
    gradients = range(igahd(phi, x0, steps).njev)
    way = min(ways, key=best_time)
    works = (lambda: igahd(phi, x0, steps)), (lambda: [way() for _ in gradients])
    ours, bare = np.min([[best_time(w, 1) for w in works] for _ in range(4)], axis=0) / steps
    what = f"{type(phi).__name__} step, {1e3 * ours:.1f} ms, over its products, {1e3 * bare:.1f} ms"
    report(what, ours / bare, at_most=1.3)


def main() -> None:
    n, m = FULL
    print(f"  kernel problems with n = {n}, m = {m}")
    features, labels = draw_samples(n, np.random.default_rng(0))
    for model in labels:
        step_cost(model(features, labels[model], sigma=15, landmarks=m))
    print(f"  gradients and time to a gap of {GAP:g}; real data: σ = 3, θ = 0.1, 50 landmarks")
    print(
        "  igahd has λ = 1/6 and β = h unless stated; FISTA is modopt's, with adaptive-1 restarts"
    )
    print("  | problem |", " | ".join(SOLVERS), "|")
    for name, (phi, x0) in problems().items():
        cells = [race(solver, phi, x0) for solver in SOLVERS.values()]
        print(f"  | {name} |", " | ".join(cells), "|", flush=True)
