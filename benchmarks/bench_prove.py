"""prove and verify against the bounds command; and how far the proofs are from the worst functions.

``python -m benchmarks.bench_prove rows [EFFORT]`` prints the brackets at nine settings, and
``python -m benchmarks.bench_prove random`` tries 120 random ones. Each takes many minutes.
"""

import math
import sys
import tempfile
import time
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from pathlib import Path

import numpy as np

import restartlab as rl
from benchmarks.bench_commands import NAMES, python
from benchmarks.timing import best_time, report

ROWS = (
    "3 1 1/6 100 1",
    "3 1/10 1/6 100 1",
    "3 0 0 100 1",
    "3 0 1/6 100 1",
    "3 1 1 100 1",
    "1 3/10 1/2 10 1",
    "3 1/100 1/6 1e4 1",
    "3 0 1/6 1e4 1",
    "3 1 1/6 1e4 1",
)
BOUNDS = ("T_upper", "one_minus_Q", "kappa")


def main():
    flags = [f"--{name}={value}" for name, value in zip(NAMES, ROWS[0].split(), strict=True)]
    with tempfile.TemporaryDirectory() as folder:
        path = str(Path(folder) / "certificate.json")
        commands = (("bounds", *flags), ("prove", *flags, "--out", path), ("verify", path))
        runs = [partial(python, "-m", "restartlab", *command) for command in commands]
        bounds, prove, verify = np.min([[best_time(r, 1) for r in runs] for _ in range(3)], axis=0)
    report(f"prove ({prove:.1f} s) over bounds", prove / bounds, at_most=30)
    report(f"verify ({verify:.2f} s) over bounds", verify / bounds, at_most=5)


def bracket(values, effort=1):
    """The proved bounds, their factors from the worst functions found, and the proof's CPU time."""
    setting, start = dict(zip(NAMES, values, strict=True)), time.process_time()
    c = rl.prove(**setting, effort=effort).certified
    seconds, worst = time.process_time() - start, rl.worst(**setting).general
    factors = (
        (c.T_upper or math.nan) / worst.T_max.value,
        worst.Q.loss / (c.one_minus_Q or math.nan),
        worst.kappa.value / (c.kappa or math.nan),
    )
    pairs = (f"{getattr(c, n)} ({f - 1:.1%})" for n, f in zip(BOUNDS, factors, strict=True))
    print(" ", *values, "|", " | ".join(pairs), f"| {seconds:.1f} s", flush=True)
    assert not any(factor < 1 for factor in factors), "a witness beats a proved bound"
    return (*factors, seconds)


def random_settings(seed=1):
    """100 with β > 0 and any λ, and 20 with β = 0 and λ ≤ 1/(2α); evenly in the logarithms."""
    rng = np.random.default_rng(seed)
    for k in range(120):
        low, high = np.log([[0.3, 0.01, 1, 1e-3], [30, 3, 1e4, 1e3]])
        alpha, damping, condition, mu = np.exp(rng.uniform(low, high))
        beta, most_lam = (damping / math.sqrt(mu), 1) if k % 6 else (0, min(1, 0.5 / alpha))
        yield [f"{x:.4g}" for x in (alpha, beta, most_lam * rng.random(), condition * mu, mu)]


def summary(settings, effort=1):
    with ProcessPoolExecutor(2) as pool:
        *factors, seconds = np.transpose([*pool.map(partial(bracket, effort=effort), settings)])
    for name, column in zip(BOUNDS, factors, strict=True):
        quantiles = np.nanquantile(column, [0.5, 0.9, 1]).round(3)
        print(
            f"{name}: {np.isfinite(column).sum()} of {len(column)}; median, 90%, most {quantiles}"
        )
    print(f"seconds: median {np.median(seconds):.1f}, most {seconds.max():.1f}")


if __name__ == "__main__":
    which, *effort = sys.argv[1:]
    settings = {"rows": map(str.split, ROWS), "random": random_settings()}[which]
    summary(settings, *map(int, effort))
