"""How often check refutes claims that are barely false; and what the other families cost.

``python -m benchmarks.bench_search [SEEDS [WORD]]`` runs only the claims. SEEDS is a count, or a
range such as 10:20, which leaves out its end. WORD picks the claims whose line has it, and each
line begins with "first leg" or "later legs".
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

S = at("3 1 1/6 100") | ALL
UNDAMPED = at("3 0 0 100") | ALL
SHORT_CORNER = at("3:10 0:1 1/6:1 1:100") | ALL
LONG_CORNER = at("1:3 0:1 0:1/6 1:100") | ALL
AWAY_FROM_S = "alpha < 3 or lam < 1/6 or beta^2*mu > 1 or L > 100*mu"


def third_leg(e):
    return e.T[3] >= 0.0159


# These are 5% inside the value in the comment, which a repeated or a delayed worst leg attains.
FALSE_ON_LATER_LEGS = [
    (["T[2] >= 0.0159"], S),  # 0.01512
    (["T[k] + T[k+1] >= 0.0318"], S),
    ([third_leg], S),
    (["1 - ratio[5] >= 5.92e-5"], S),  # 5.64e-5
    (["ratio[k]*ratio[k+1]*ratio[k+2] <= 1 - 1.78e-4"], S),  # 1 − 1.695e-4
    (["T[3] <= 6.29"], S),  # 6.618
    (["T[k] + T[k+1] <= 12.57"], S),
    (["T[3] <= 172*T[2]"], S),  # 0.01512, and then 2.753
    (["T[3] >= T[2]/172"], S),  # 2.753, and then 0.0152
    (["gap(5) <= (1 - 0.0196)*gap(0)"], S),  # 1 − 0.0187
    (["gap(t) <= 2*exp(-0.1*t)*gap(0)"], S),  # a rate of 0.0038
    # Without Hessian damping
    (["1 - ratio[3] >= 0.0341"], UNDAMPED),  # 0.0324
    (["1 - ratio[k]*ratio[k+1] >= 0.1147"], UNDAMPED),  # 0.1093
    (["ratio[2] <= exp(-0.1433*T[2])"], UNDAMPED),  # 0.1364
    (["gap(t) <= 1.5*exp(-0.463*t)*gap(0)"], UNDAMPED),  # a rate of 0.437
    (["T[4] <= 2.94"], at("3 0 1/6 100")),  # 3.096, by a quadratic
    (["T[3] <= 2.94"], at("3 1/10 1/6 100") | ALL),  # 3.097, by a separable function
    (["T[5] <= 27.6"], at("3 0 1 100")),  # 29.05, by a quadratic, at a function value restart
    # Free parameters, which reach the same values in a corner
    (["T[k] + T[k+1] >= 0.0318"], SHORT_CORNER),
    (["T[3] <= 6.29"], LONG_CORNER),
    ([f"ratio[2]*ratio[3] <= 1 - 1.186e-4 or {AWAY_FROM_S}"], ALL),  # 1 − 1.129e-4
    (["gap(t) <= 1.001*exp(-0.004*t)*gap(0)"], SHORT_CORNER),  # 0.00378 up to t = 15
    (["1 - ratio[3] >= 0.0341"], at("3 0 0 1:100") | ALL),
]


def refutations(seeds=range(10), word=""):
    for part, table in (("first leg", FALSE_CLAIMS), ("later legs", FALSE_ON_LATER_LEGS)):
        shares = []
        for claims, options in table:
            names = "; ".join(getattr(claim, "__name__", claim) for claim in claims)
            line = f"{part}: {names} [{' '.join(f'{k}={v}' for k, v in options.items())}]"
            if word not in line:
                continue
            start = time.process_time()
            results = [rl.check(*claims, **options, seed=seed)[-1] for seed in seeds]
            seconds = (time.process_time() - start) / len(seeds)
            marks = "".join("x" if result.verdict == "refuted" else "." for result in results)
            print(f"  {marks} {seconds:5.1f} s  {line}", flush=True)
            shares.append(marks.count("x") / len(seeds))
        if shares:
            what = f"{part}: share refuted, of {len(shares)} claims"
            report(what, sum(shares) / len(shares), at_least=1)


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
        for family in ("smooth", "spike", "switching", "repeated"):
            ratio = seconds_an_example(*claims, family=family) / quadratic
            report(f"{what}, on {family} over a quadratic", ratio, at_most=2)


def main():
    refutations()
    cost_of_the_families()


if __name__ == "__main__":
    seeds = range(*map(int, sys.argv[1].split(":"))) if sys.argv[1:] else range(10)
    refutations(seeds, "".join(sys.argv[2:3]))
