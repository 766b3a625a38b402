"""bounds against importing SymPy; check and worst against legs by solve_ivp."""

import subprocess
import sys
import time
from functools import partial
from unittest.mock import patch

import numpy as np

import restartlab as rl
from benchmarks.baseline import CutShort, solve_ivp_leg
from benchmarks.timing import best_time, report
from checks.judging.claim import Claim

SETTINGS = ("3 1 1/6 100 1", "3 1/10 1 100 1", "3 1000 1/12 1e12 1e-3", "1/10 0 0 1e4 1")
THREE_BANDS = "3 1/100 1 100 1"
"""Here the least restart time takes the longest way."""
NAMES = ("alpha", "beta", "lam", "L", "mu")


def python(*arguments):
    subprocess.run([sys.executable, *arguments], check=True, capture_output=True)


def bounds():
    for setting in (*SETTINGS, THREE_BANDS):
        flags = [f"--{name}={value}" for name, value in zip(NAMES, setting.split(), strict=True)]
        commands = (("-c", "import sympy"), ("-m", "restartlab", "bounds", *flags))
        rounds = [[best_time(partial(python, *c), 1) for c in commands] for _ in range(7)]
        yardstick, ours = np.min(rounds, axis=0)
        report(f"bounds {setting} ({ours:.2f} s) over import sympy", ours / yardstick, at_most=3)


def check():
    """A leg that needs over 20,000 evaluations is cut short, which flatters solve_ivp."""
    cases, judge = {}, Claim.judge

    def noting(claim, trial):
        cases[id(trial.case)] = trial.case
        return judge(claim, trial)

    with patch.object(Claim, "judge", noting):
        ours = best_time(lambda: rl.check(examples=1000), 1)
    print(f"  check, {len(cases)} examples: {ours:.1f} s")
    for method in ("DOP853", "LSODA"):
        start, cut = time.perf_counter(), 0
        for case in cases.values():
            try:
                solve_ivp_leg(case.curvatures, case.start, *case.doubles[:3], method, 20_000)
            except CutShort:
                cut += 1
        theirs = time.perf_counter() - start
        print(f"  their first legs by {method}: {theirs:.1f} s, with {cut} cut short")
        report(f"check over {method}", ours / theirs, at_most=1)


def worst():
    rng = np.random.default_rng(0)
    more = ("3 1/10 1/6 100 1", "3 0 1 100 1", "100 0 1 1000 1")
    for setting in (*SETTINGS[:2], SETTINGS[3], *more):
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
