"""The paper's symbols, with the signs that it assumes."""

import sympy as sp

alpha, L, mu = sp.symbols("alpha L mu", positive=True)
beta, lam = sp.symbols("beta lambda", nonnegative=True)
t, s, tau = sp.symbols("t s tau", positive=True)

p = 2 * alpha * lam

PARAMETERS = {"alpha": alpha, "beta": beta, "lam": lam, "L": L, "mu": mu}
