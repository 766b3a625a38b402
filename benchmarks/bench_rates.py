"""prove and verify for an algorithm, against the bounds command; and how often a proof is found.

``python -m benchmarks.bench_rates random`` tries 100 random settings of Algorithm 1, in about ten
minutes of processor time.
"""

import sys
import tempfile
import time
from functools import partial
from pathlib import Path

import numpy as np

import restartlab as rl
from benchmarks.bench_commands import python
from benchmarks.timing import best_time, report


def main():
    command = partial(python, "-m", "restartlab")
    with tempfile.TemporaryDirectory() as folder:
        path = str(Path(folder) / "certificate.json")
        prove = partial(command, "prove", "--method=igahd", "--mu=1")
        runs = (
            partial(command, "bounds", "--alpha=3", "--beta=1", "--lam=1/6", "--L=100", "--mu=1"),
            partial(prove, "--L=100", "--out", path),
            partial(command, "verify", path),
        )
        bounds, short, verify = np.min([[best_time(r, 1) for r in runs] for _ in range(3)], axis=0)
    long = best_time(partial(prove, "--L=1e4"), 1)
    report(f"prove at L/μ = 100 ({short:.1f} s) over bounds", short / bounds, at_most=10)
    report(f"verify ({verify:.2f} s) over bounds", verify / bounds, at_most=3)
    report(f"prove at L/μ = 1e4 ({long:.0f} s) over that at 100", long / short, at_most=20)


def random_settings(seed=1):
    """Evenly: α from 1 to 10, β from 0 to h, λ up to 1/(2α), and ln(L/μ) for 2 to 1e4."""
    rng = np.random.default_rng(seed)
    for _ in range(100):
        alpha, beta, lam = rng.uniform(1, 10), rng.random(), rng.random()
        L = np.exp(rng.uniform(np.log(2), np.log(1e4)))
        yield {
            "alpha": f"{alpha:.4g}",
            "beta": f"{beta:.3f}*h",
            "lam": f"{lam:.3f}/(2*alpha)",
            "L": f"{L:.4g}",
        }


def share():
    proved, seconds = 0, []
    for setting in random_settings():
        start = time.process_time()
        certified = rl.prove(method="igahd", mu=1, **setting).certified
        seconds.append(time.process_time() - start)
        proved += certified.kappa is not None and certified.steps is not None
        print(
            " ",
            *setting.values(),
            "|",
            *vars(certified).values(),
            f"| {seconds[-1]:.1f} s",
            flush=True,
        )
    print(f"{proved} of {len(seconds)} have a κ and a greatest length")
    print(f"seconds: median {np.median(seconds):.1f}, most {max(seconds):.1f}")


if __name__ == "__main__":
    share() if sys.argv[1:] == ["random"] else main()
