"""bounds against importing SymPy; check and worst against legs by solve_ivp."""

import subprocess
import sys
import time
from functools import partial

import numpy as np

import restartlab as rl
from benchmarks.baseline import solve_ivp_leg
from benchmarks.timing import best_time, report
from checks.trial import Trial

SETTINGS = ("3 1 1/6 100 1", "3 1/10 1 100 1", "3 1000 1/12 1e12 1e-3", "1/10 0 0 1e4 1")
NAMES = ("alpha", "beta", "lam", "L", "mu")


def python(*arguments):
    subprocess.run([sys.executable, *arguments], check=True, capture_output=True)


def bounds():
    for setting in SETTINGS:
        flags = [f"--{name}={value}" for name, value in zip(NAMES, setting.split(), strict=True)]
        commands = (("-c", "import sympy"), ("-m", "restartlab", "bounds", *flags))
        rounds = [[best_time(partial(python, *c), 1) for c in commands] for _ in range(7)]
        yardstick, ours = np.min(rounds, axis=0)
        report(f"bounds {setting} ({ours:.2f} s) over import sympy", ours / yardstick, at_most=3)


def check():
    cases, release = [], Trial.release
    Trial.release = lambda trial: (cases.append((trial.case, trial.T)), release(trial))
    ours = best_time(lambda: rl.check(examples=1000), 1)
    Trial.release = release
    # LSODA, as DOP853 needs minutes for a stiff one; and no further than T, as it can miss that.
    start = time.perf_counter()
    for case, T in cases:
        solve_ivp_leg(case.curvatures, case.start, *case.doubles[:3], "LSODA", t_end=1.01 * T)
    theirs = time.perf_counter() - start
    print(
        f"  check, {len(cases)} examples: {ours:.1f} s; their first legs by LSODA: {theirs:.1f} s"
    )
    report("check over solve_ivp", ours / theirs, at_most=1)


def worst():
    rng = np.random.default_rng(0)
    for setting in (SETTINGS[0], "3 1/10 1/6 100 1", SETTINGS[1], "3 0 1 100 1", SETTINGS[3]):
        values = dict(zip(NAMES, setting.split(), strict=True))
        alpha, beta, lam, L, mu = map(float, rl.bounds(**values).parameters.values())
        spectra = mu * (L / mu) ** rng.random((100, 4))
        legs = partial(solve_ivp_leg, x0=np.ones(4), alpha=alpha, beta=beta, lam=lam)
        theirs = 10 * best_time(partial(lambda f, rows: [f(a) for a in rows], legs, spectra), 1)
        ours = best_time(partial(rl.worst, **values), 1)
        report(f"worst {setting} ({ours:.2f} s) over 1,000 legs", ours / theirs, at_most=1)


def main():
    bounds()
    check()
    worst()
