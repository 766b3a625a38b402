"""Legs of a formula in three variables: the compiled path against solve_ivp and bare heyoka.

The peers get their derivatives written by hand and a series start, and check nothing. Our time is
that of the whole call, with the search for the minimiser. Errors are against long doubles.
"""

import math
import time
from functools import partial

import heyoka as hy
import numpy as np
from scipy.integrate import solve_ivp

import restartlab as rl
from benchmarks.timing import report

ALPHA, BETA, LAM, LEGS = 3.0, 1.0, 1 / 6, 30
FORMULA = "x^2/2 + 5*y^2 + z^2 + z^4 + log(cosh(x + y + z))"
T0 = 1e-8


def accelerations(op, t, x, v):
    """x'' for ``FORMULA``, with the functions of the library ``op``."""
    slope, square = op.tanh(x[0] + x[1] + x[2]), x[2] * x[2]
    bend = (1.0 - slope * slope) * (v[0] + v[1] + v[2])
    g = x[0] + slope, 10.0 * x[1] + slope, x[2] * (2.0 + 4.0 * square) + slope
    Hv = v[0] + bend, 10.0 * v[1] + bend, (2.0 + 12.0 * square) * v[2] + bend
    return [-ALPHA / t * v[i] - BETA * Hv[i] - g[i] for i in range(3)]


def criterion(op, t, x, v):
    a = accelerations(op, t, x, v)
    return sum(v[i] * (a[i] + ALPHA / t * LAM * v[i]) for i in range(3))


def first_state(x):
    push = np.array(accelerations(np, T0, x, 0 * x))
    return np.concatenate([x, push * T0 / (ALPHA + 1)])


def solve_ivp_leg(x, rtol):
    def field(t, y):
        return [*y[3:], *accelerations(math, t, y[:3].tolist(), y[3:].tolist())]

    def event(t, y):
        return criterion(math, t, y[:3].tolist(), y[3:].tolist())

    event.terminal, event.direction = True, -1
    options = {"events": event, "rtol": rtol, "atol": rtol * abs(x).max() / 1000}
    run = solve_ivp(field, (T0, np.inf), first_state(x), "DOP853", **options)
    return run.t[-1], run.y[:3, -1]


def heyoka_leg(kind):
    """Its tolerance is absolute below 1, so the state is kept in units of the leg's start."""
    x, v = hy.make_vars("x", "y", "z"), hy.make_vars("u", "v", "w")
    real = [[hy.par[0] * entry for entry in vector] for vector in (x, v)]
    a = [entry / hy.par[0] for entry in accelerations(hy, hy.time, *real)]
    stop = criterion(hy, hy.time, *real) / hy.par[0] ** 2
    event = hy.t_event(stop, direction=hy.event_direction.negative, cooldown=kind(0), fp_type=kind)
    system = [*zip(x, v, strict=True), *zip(v, a, strict=True)]
    integrator = hy.taylor_adaptive(system, np.ones(6, kind), t_events=[event], fp_type=kind)

    def leg(x0):
        integrator.time, integrator.pars[0] = kind(T0), abs(x0).max()
        integrator.state[:] = first_state(x0) / integrator.pars[0]
        integrator.propagate_until(kind(1e6))
        return integrator.time, integrator.state[:3] * integrator.pars[0]

    return leg


def restarted(leg, kind=float):
    durations, x = [], np.ones(3, kind)
    for _ in range(LEGS):
        T, x = leg(x)
        durations.append(T)
    return np.array(durations)


def ours():
    return rl.simulate(FORMULA, alpha=ALPHA, beta=BETA, lam=LAM, restarts=LEGS).durations


def seconds(work, span=0.0):
    """The mean CPU time of ``work``, repeated until ``span`` seconds have passed."""
    start, count = time.process_time(), 0
    while not count or time.process_time() - start < span:
        work()
        count += 1
    return (time.process_time() - start) / count


def main():
    truth = restarted(heyoka_leg(np.longdouble), np.longdouble)
    rl.simulate([1], alpha=ALPHA, beta=BETA)  # So that imports do not count as compiling.
    cached = hy.llvm_state.get_diskcache_enabled()
    hy.llvm_state.set_diskcache_enabled(False)
    print(f"  first call, which derives and compiles: {seconds(ours):.2f} s")
    hy.llvm_state.set_diskcache_enabled(cached)
    works = {
        "ours": ours,
        "heyoka": partial(restarted, heyoka_leg(float)),
        "solve_ivp": partial(restarted, partial(solve_ivp_leg, rtol=1e-13)),
    }
    rounds = [[seconds(work, 1.0) for work in works.values()] for _ in range(4)]
    best = dict(zip(works, np.min(rounds, axis=0), strict=True))
    for name, work in works.items():
        error = float(abs(work() / truth - 1).max())
        print(f"  {name}: {1e3 * best[name] / LEGS:.3g} ms a leg, T is off by {error:.0e} at most")
    report("solve_ivp over ours", best["solve_ivp"] / best["ours"], at_least=100)
    report("ours over bare heyoka", best["ours"] / best["heyoka"], at_most=5)
