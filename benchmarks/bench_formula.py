"""Legs of several formulas: the compiled path against solve_ivp and bare heyoka.

The peers get their derivatives written by hand and a series start, and check nothing. solve_ivp
gets floats in three variables, and arrays in more. Our time is that of the whole call, with the
search for the minimiser. Errors are against long doubles.
"""

import math
import time
from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import heyoka as hy
import numpy as np
from scipy.integrate import solve_ivp

import restartlab as rl
from benchmarks.timing import report

ALPHA, BETA, LAM, LEGS = 3.0, 1.0, 1 / 6, 30
T0 = 1e-8


class Problem(NamedTuple):
    name: str
    formula: str
    n: int
    forces: Callable
    """``forces(op, x, v)`` gives ∇φ and ∇²φ v, with the functions of the library ``op``."""

    def accelerations(self, op, t, x, v):
        g, Hv = self.forces(op, x, v)
        if isinstance(g, np.ndarray):
            return -ALPHA / t * v - BETA * Hv - g
        return [-ALPHA / t * v[i] - BETA * Hv[i] - g[i] for i in range(self.n)]

    def criterion(self, op, t, x, v):
        a = self.accelerations(op, t, x, v)
        if isinstance(a, np.ndarray):
            return v @ (a + ALPHA / t * LAM * v)
        return sum(v[i] * (a[i] + ALPHA / t * LAM * v[i]) for i in range(self.n))

    def first_state(self, x):
        push = np.array(self.accelerations(np, T0, x, 0 * x))
        return np.concatenate([x, push * T0 / (ALPHA + 1)])


def log_cosh(op, x, v):
    slope, square = op.tanh(x[0] + x[1] + x[2]), x[2] * x[2]
    bend = (1.0 - slope * slope) * (v[0] + v[1] + v[2])
    g = x[0] + slope, 10.0 * x[1] + slope, x[2] * (2.0 + 4.0 * square) + slope
    return g, (v[0] + bend, 10.0 * v[1] + bend, (2.0 + 12.0 * square) * v[2] + bend)


def quartic(op, x, v):
    difference = x[0] - 2.0 * x[1]
    square = difference * difference
    slope, bend = square * difference, 3.0 * square * (v[0] - 2.0 * v[1])
    g = x[0] + slope, 2.0 * x[1] - 2.0 * slope, 4.0 * x[2]
    return g, (v[0] + bend, 2.0 * v[1] - 2.0 * bend, 4.0 * v[2])


def square_roots(n):
    """Σ (xᵢ²/2 + aᵢ√(1 + xᵢ²)), with aᵢ = i."""
    weights = np.arange(1.0, n + 1)

    def term(op, a, x, v):
        square = 1.0 + x * x
        share = a / op.sqrt(square)
        return x * (1.0 + share), v * (1.0 + share / square)

    def forces(op, x, v):
        if op is np:
            return term(np, weights, x, v)
        return zip(*map(partial(term, op), weights.tolist(), x, v), strict=True)

    formula = " + ".join(f"x{i}^2/2 + {i}*sqrt(1 + x{i}^2)" for i in range(1, n + 1))
    return Problem(f"square roots, n = {n}", formula, n, forces)


PROBLEMS = (
    Problem("ln cosh, n = 3", "x^2/2 + 5*y^2 + z^2 + z^4 + log(cosh(x + y + z))", 3, log_cosh),
    Problem("quartic, n = 3", "x^2/2 + y^2 + 2*z^2 + (x - 2*y)^4/4", 3, quartic),
    square_roots(3),
    square_roots(10),
)


def solve_ivp_leg(problem, x):
    n, rtol = problem.n, 1e-13

    def arguments(t, y):
        return (math, t, y[:n].tolist(), y[n:].tolist()) if n <= 3 else (np, t, y[:n], y[n:])

    def field(t, y):
        a = problem.accelerations(*arguments(t, y))
        return [*y[n:], *a] if n <= 3 else np.concatenate([y[n:], a])

    def event(t, y):
        return problem.criterion(*arguments(t, y))

    event.terminal, event.direction = True, -1
    options = {"events": event, "rtol": rtol, "atol": rtol * abs(x).max() / 1000}
    run = solve_ivp(field, (T0, np.inf), problem.first_state(x), "DOP853", **options)
    return run.t[-1], run.y[:n, -1]


def heyoka_leg(problem, kind):
    """Its tolerance is absolute below 1, so the state is kept in units of the leg's start."""
    n = problem.n
    x, v = ([hy.expression(f"{letter}{i}") for i in range(n)] for letter in "xv")
    real = [[hy.par[0] * entry for entry in vector] for vector in (x, v)]
    a = [entry / hy.par[0] for entry in problem.accelerations(hy, hy.time, *real)]
    stop = problem.criterion(hy, hy.time, *real) / hy.par[0] ** 2
    event = hy.t_event(stop, direction=hy.event_direction.negative, cooldown=kind(0), fp_type=kind)
    system = [*zip(x, v, strict=True), *zip(v, a, strict=True)]
    options = {"t_events": [event], "fp_type": kind, "compact_mode": kind is not float}
    integrator = hy.taylor_adaptive(system, np.ones(2 * n, kind), **options)

    def leg(x0):
        integrator.time, integrator.pars[0] = kind(T0), abs(x0).max()
        integrator.state[:] = problem.first_state(x0) / integrator.pars[0]
        integrator.propagate_until(kind(1e6))
        return integrator.time, integrator.state[:n] * integrator.pars[0]

    return leg


def restarted(leg, n, kind=float):
    durations, x = [], np.ones(n, kind)
    for _ in range(LEGS):
        T, x = leg(x)
        durations.append(T)
    return np.array(durations)


def ours(formula):
    return rl.simulate(formula, alpha=ALPHA, beta=BETA, lam=LAM, restarts=LEGS).durations


def seconds(work, span=0.0):
    """The mean CPU time of ``work``, repeated until ``span`` seconds have passed."""
    start, count = time.process_time(), 0
    while not count or time.process_time() - start < span:
        work()
        count += 1
    return (time.process_time() - start) / count


def compiling():
    """With the cache on disk turned off, so that an earlier run does not help."""
    rl.simulate([1], alpha=ALPHA, beta=BETA)  # So that imports do not count as compiling.
    cached = hy.llvm_state.get_diskcache_enabled()
    hy.llvm_state.set_diskcache_enabled(False)
    times = [seconds(partial(ours, f"x^2/2 + {a}*y^2 + log(cosh(x + z))")) for a in range(1, 7)]
    hy.llvm_state.set_diskcache_enabled(cached)
    print(f"  first call, which derives and compiles: {times[0]:.2f} s")
    report("five other coefficients over the first", sum(times[1:]) / times[0], at_most=0.5)


def compare(problem):
    """The least time of each solver on one formula, over rounds in which they take turns."""
    truth = restarted(heyoka_leg(problem, np.longdouble), problem.n, np.longdouble)
    works = {
        "ours": partial(ours, problem.formula),
        "heyoka": partial(restarted, heyoka_leg(problem, float), problem.n),
        "solve_ivp": partial(restarted, partial(solve_ivp_leg, problem), problem.n),
    }
    errors = {name: float(abs(work() / truth - 1).max()) for name, work in works.items()}
    rounds = [[seconds(work, 0.5) for work in works.values()] for _ in range(4)]
    best = dict(zip(works, np.min(rounds, axis=0), strict=True))
    gain, cost = best["solve_ivp"] / best["ours"], best["ours"] / best["heyoka"]
    print(f"  {problem.name}: solve_ivp over ours {gain:.3g}, ours over bare heyoka {cost:.3g}")
    for name, error in errors.items():
        print(f"    {name}: {1e3 * best[name] / LEGS:.3g} ms a leg, T is within {error:.0e}")
    return gain, cost


def main():
    compiling()
    gains, costs = zip(*map(compare, PROBLEMS), strict=True)
    print(f"  solve_ivp over ours: from {min(gains):.3g} to {max(gains):.3g}")
    print(f"  ours over bare heyoka: from {min(costs):.3g} to {max(costs):.3g}")
    report("solve_ivp over ours, on the first formula", gains[0], at_least=100)
    report("ours over bare heyoka, on the first formula", costs[0], at_most=5)
