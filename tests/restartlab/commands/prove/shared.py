from functools import cache

import restartlab as rl

NAMES = ("alpha", "beta", "lam", "L", "mu")
EASY = "prove --alpha 3 --beta 0 --lam 0 --L 4 --mu 1 --effort 0"


@cache
def proved(*values, effort=0):
    return rl.prove(**dict(zip(NAMES, values, strict=True)), effort=effort)
