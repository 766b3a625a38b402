"""How often check refutes claims that are barely false; and what the other families cost.

``python -m benchmarks.bench_search [SEEDS [WORD]]`` tries only the claims whose line has WORD.
"""

import math
import sys
import time
from importlib.util import find_spec

import restartlab as rl
from benchmarks.timing import report


def at(text, **more):
    """α, β, λ and L, with μ = 1."""
    return dict(zip(("alpha", "beta", "lam", "L"), text.split(), strict=True)) | {"mu": 1} | more


def clauses(e):
    return e.T * e.mu**0.5 <= 6.48 or e.alpha > 3 or e.lam > 1 / 6 or e.beta**2 * e.mu > 1


def opaque(e):
    """It compares a plain float, so it has no margin to follow."""
    return math.log(e.T) <= math.log(2.778)


def rate(e):
    return -math.log(e.ratio) / e.T >= 0.154


ALL = {"family": "all"}
SCALED = {"alpha": 3, "beta": "0.1/sqrt(mu)", "lam": "1/6", "L": "100*mu"}
TRUE = ("T >= tau3", "ratio <= 1", "T >= T0")

# Each has the claims, of which the last is false, and the options. The comments give the worst
# value known, from `worst`. Most claims are 2% inside it.
FALSE_CLAIMS = [
    (["T <= 5"], at("3 1 1/6 100") | ALL),  # 6.62
    (["T >= 1/sqrt(L)"], ALL),
    (["T <= 2.8"], at("3 1/10 1/6 100")),  # 2.835
    (["T <= 5/sqrt(mu) or alpha > 3 or beta*sqrt(mu) > 1"], {}),
    # Quadratics, at pinned parameters
    (["T <= 3.034"], at("3 0 1/6 100")),  # 3.096
    (["T <= 22.85"], at("3 1/10 1 100")),  # 23.32
    (["T*sqrt(mu) < 5.98"], at("10 1/20 1/4 50")),  # 6.106
    (["T >= 0.5875"], at("3 1 1/6 100")),  # 0.5761
    (["1 - ratio >= 0.2703"], at("3 1/10 1/6 100")),  # 0.2650
    (["ratio <= 0.9263"], at("3 0 0 100")),  # 1 − 0.0723
    (["1 - ratio > 0.844"], at("10 1/20 1/4 50")),  # 0.8277
    ([opaque], at("3 1/10 1/6 100")),
    (["T[k] <= 2.778"], at("3 1/10 1/6 100")),
    # All functions, at pinned parameters
    (["T <= 6.48"], at("3 1 1/6 100") | ALL),
    (["T <= 11.07"], at("3 1 1/6 10000") | ALL),  # 11.3
    (["T <= 22.85"], at("3 1/10 1 100") | ALL),  # a quadratic's
    (["T <= 3.03"], at("3 1/10 1/6 100") | ALL),  # 3.1, by a separable function
    (["T >= 0.01542"], at("3 1 1/6 100") | ALL),  # 0.01512
    (["T >= 0.01542"], at("3 1 1/6 100", family="spike")),
    (["1 - ratio >= 5.75e-5"], at("3 1 1/6 100") | ALL),  # 5.64e-5
    (["1 - ratio >= 0.0349"], at("3 0 0 100") | ALL),  # 0.0342
    (["1 - ratio >= 0.1234"], at("1 3/10 1/2 10") | ALL),  # 0.121
    (["1 - ratio >= 5.75e-9"], at("3 1 1/6 10000") | ALL),  # 5.63e-9
    (["ratio <= exp(-0.266*T)"], at("3 0 1/6 100") | ALL),  # 0.261
    ([rate], at("3 0 0 100") | ALL),  # 0.151
    # Free parameters, which reach the same worst cases in a corner
    (["T <= 2.778/sqrt(mu)"], SCALED),
    (["T <= 3.034"], at("1:3 0:1 0:1/6 1:100")),
    (["T*sqrt(mu) <= 3.034 or alpha > 3 or lam > 1/6 or beta*sqrt(mu) > 1 or L > 100*mu"], {}),
    (["T*sqrt(L) >= 2.346 or alpha < 3"], {}),  # 2.300
    (["1 - ratio >= 0.0737"], {"alpha": (3, 10), "L": (1, 100), "mu": 1}),
    (["1 - ratio >= 7.37*mu/L"], {"assume": "alpha >= 3 and L >= 100*mu and L <= 200*mu"}),
    (["T <= 6.48"], at("1:3 0:1 0:1/6 1:100") | ALL),
    (["T <= 11.07"], at("3 1 1/6 1:") | ALL),
    (["T >= 1.53e-4"], at("3 1 1/6 1:") | ALL),  # 1.500e-4 at L = 1e4
    ([clauses], {"L": "100*mu"} | ALL),
    (["1 - ratio >= 5.75e-5 or alpha < 3 or lam < 1/6 or beta^2*mu > 1 or L > 100*mu"], ALL),
    (["T >= 1.02*sharp_T_lower"], ALL),
    (["sharp_T_lower"], {"strengthen": 1.01}),
    (["sharp_T_lower"], at("3 1 1/6 100", strengthen=1.01) | ALL),
    # Among several
    ([*TRUE, "T <= 2.778"], at("3 1/10 1/6 100")),
    ([*TRUE, "T <= 5/sqrt(mu) or alpha > 3 or beta*sqrt(mu) > 1"], {}),
    (["paper", "project", "1 - ratio >= 0.0737 or alpha < 3 or L > 100*mu"], {}),
    ([*TRUE, "T <= 6.48 or alpha > 3 or lam > 1/6 or beta > 1"], {"L": 100, "mu": 1} | ALL),
]


def refutations(seeds=10, word=""):
    shares = []
    for claims, options in FALSE_CLAIMS:
        names = [getattr(claim, "__name__", claim) for claim in claims]
        line = f"{'; '.join(names)} [{' '.join(f'{k}={v}' for k, v in options.items())}]"
        if word not in line:
            continue
        start = time.process_time()
        results = [rl.check(*claims, **options, seed=seed)[-1] for seed in range(seeds)]
        seconds = (time.process_time() - start) / seeds
        marks = "".join("x" if result.verdict == "refuted" else "." for result in results)
        print(f"  {marks} {seconds:5.1f} s  {line}", flush=True)
        shares.append(marks.count("x") / seeds)
    report(f"share refuted, of {len(shares)} claims", sum(shares) / len(shares), at_least=1)


def seconds_an_example(*claims, **options):
    rl.check(*claims, **options, examples=10)  # It derives the formulas, and compiles.
    start = time.process_time()
    result = rl.check(*claims, **options, examples=250)
    return (time.process_time() - start) / result.examples


def cost_of_the_families():
    print(f"  {'with' if find_spec('heyoka') else 'without'} the extra 'fast'")
    for what, claims in (("one statement", ["T >= tau3"]), ("the named claims", [])):
        quadratic = seconds_an_example(*claims)
        print(f"  {what}, on a quadratic: {1e3 * quadratic:.1f} ms")
        for family in ("smooth", "spike", "switching"):
            ratio = seconds_an_example(*claims, family=family) / quadratic
            report(f"{what}, on {family} over a quadratic", ratio, at_most=2)


def main():
    refutations()
    cost_of_the_families()


if __name__ == "__main__":
    refutations(int(sys.argv[1]) if sys.argv[1:] else 10, "".join(sys.argv[2:3]))
