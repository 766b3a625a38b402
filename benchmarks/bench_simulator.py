"""The quadratic engines against solve_ivp and heyoka, and how their cost scales."""

import subprocess
import sys
import time

import numpy as np

import restartlab as rl
from benchmarks.baseline import solve_ivp_leg
from benchmarks.timing import best_time, report
from numerics.simulator.modal.precise import precise_legs
from numerics.simulator.scheme import SpeedRule

ALPHA, BETA, LAM = 3.0, 1.0, 1 / 6


def ours(a, x0, restarts, beta=BETA):
    run = rl.simulate(rl.Quadratic(a), x0, alpha=ALPHA, beta=beta, lam=LAM, restarts=restarts)
    assert len(run.durations) == restarts
    return run.durations


def restarted(leg, x0, restarts):
    durations, x = [], x0
    for _ in range(restarts):
        T, x = leg(x / np.abs(x).max())
        durations.append(T)
    return np.array(durations)


def heyoka_leg(a):
    import heyoka as hy

    n, t0 = len(a), 1e-6
    x, v = (hy.make_vars(*(f"{name}{i}" for i in range(n))) for name in "xv")
    drag = ALPHA / hy.time
    acceleration = [-(drag + BETA * a[i]) * v[i] - a[i] * x[i] for i in range(n)]
    criterion = hy.sum([v[i] * (acceleration[i] + LAM * drag * v[i]) for i in range(n)])
    event = hy.t_event(criterion, direction=hy.event_direction.negative, cooldown=0.0)
    system = [*zip(x, v, strict=True), *zip(v, acceleration, strict=True)]
    integrator = hy.taylor_adaptive(system, [1.0] * (2 * n), t_events=[event], tol=1e-10)

    def leg(x0):
        integrator.time = t0
        integrator.state[:n], integrator.state[n:] = x0, -a * x0 * t0 / (ALPHA + 1)
        integrator.propagate_until(1e6)
        return integrator.time, integrator.state[:n].copy()

    return leg


def many_restarts():
    a, x0 = np.sort(np.random.default_rng(0).uniform(0.01, 1, 40)), np.ones(40)
    a[[0, -1]] = 0.01, 1
    expected, mine = ours(a, x0, 1000), best_time(lambda: ours(a, x0, 1000), 7)
    print(f"  n = 40, 1000 restarts: {mine:.4f} s")
    peers = [
        ("solve_ivp", lambda x: solve_ivp_leg(a, x, ALPHA, BETA, LAM), 1, 100),
        ("heyoka", heyoka_leg(a), 5, 2),
    ]
    for name, leg, repeats, target in peers:
        error = np.abs(restarted(leg, x0, 1000) / expected - 1).max()
        theirs = best_time(lambda leg=leg: restarted(leg, x0, 1000), repeats)
        print(f"  {name}: {theirs:.3f} s, T differs by {error:.0e} at most")
        report(f"{name} over ours", theirs / mine, at_least=target)


def batch():
    rng, count = np.random.default_rng(0), 10_000
    a = [10 ** rng.uniform(0, 2, n) for n in rng.integers(1, 9, count)]
    x0 = [rng.normal(size=len(each)) for each in a]
    alpha, beta = 10 ** rng.uniform(-0.5, 1, count), 10 ** rng.uniform(-2, 0, count)
    lam = rng.uniform(0, 1, count)

    def together():
        return rl.first_legs(a, x0, alpha=alpha, beta=beta, lam=lam).durations

    cases = list(zip(a, x0, alpha, beta, lam, strict=True))[::5]
    mine, start = best_time(together), time.perf_counter()
    durations = [solve_ivp_leg(*case)[0] for case in cases]
    theirs, found = 5 * (time.perf_counter() - start), together()[::5]
    errors = np.abs(durations / found - 1)
    print(f"  10,000 first legs: {mine:.3f} s; solve_ivp {theirs:.0f} s, from every fifth")
    disputed = np.flatnonzero(errors > 1e-6)
    judged = [
        precise_legs(*cases[i][:4], SpeedRule(cases[i][4]), legs=1, digits=10).durations[0]
        for i in disputed
    ]
    print(
        f"  T differs by {np.median(errors):.0e} (median), and by over 1e-6 in {len(disputed)}; "
        f"mpmath sides with ours in {sum(abs(judged / found[disputed] - 1) < 1e-9)}"
    )
    report("solve_ivp over ours", theirs / mine, at_least=100)


def stiffness():
    for n, restarts in ((3, 5), (40, 5), (40, 1000)):
        times = [
            best_time(lambda a=a, k=restarts: ours(a, 1 / a, k), 7)
            for a in (np.geomspace(0.01, 10.0**decades, n) for decades in range(0, 13, 2))
        ]
        what = f"β²L up to 1e12 over β²L = 1, n = {n}, {restarts} restarts"
        report(what, max(times) / times[0], at_most=10)


def large(n):
    a = np.random.default_rng(0).uniform(0.01, 100, n)
    seconds = best_time(lambda: ours(a, np.ones(n), 20), 2)
    with open("/proc/self/status") as status:
        peak = next(int(line.split()[1]) for line in status if line.startswith("VmHWM"))
    each = f"{seconds / n * 1e6:.2f} µs an eigenvalue"
    print(f"  n = {n:.0e}, 20 restarts: {seconds:.3f} s, {each}, {peak / 1e6:.2f} GB")


def main():
    many_restarts()
    batch()
    stiffness()
    for n in (10**4, 10**5, 10**6):
        script = f"from benchmarks.bench_simulator import large; large({n})"
        sys.stdout.flush()
        subprocess.run([sys.executable, "-c", script], check=True)
