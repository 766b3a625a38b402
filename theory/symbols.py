"""The paper's symbols, with the signs that it assumes."""

import sympy as sp
from sympy.printing.latex import tex_greek_dictionary

LATEX: dict[sp.Symbol, str] = {}
"""How to typeset the symbols whose names SymPy would not set well."""


def named(name: str, latex: str, **assumptions: bool) -> sp.Symbol:
    symbol = sp.Symbol(name, **assumptions)
    LATEX[symbol] = latex
    return symbol


alpha, L, mu = sp.symbols("alpha L mu", positive=True)
beta = sp.Symbol("beta", nonnegative=True)
lam = named("lam", r"\lambda", nonnegative=True)
# Python reserves the name lambda. This lets a user's own ``sympy.latex`` print lam as λ too.
tex_greek_dictionary.setdefault("lam", LATEX[lam])
t, s, tau = sp.symbols("t s tau", positive=True)

p = 2 * alpha * lam

PARAMETERS = {"alpha": alpha, "beta": beta, "lam": lam, "L": L, "mu": mu}

# Constants, where a later formula refers to them by name.
tau1, tau2, tau3, M, Q, T, c, D, t0 = sp.symbols("tau1 tau2 tau3 M Q T c D t0", positive=True)
TIMES = {"tau1": tau1, "tau2": tau2, "tau3": tau3}
T_upper = named("T_upper", r"T_{\mathrm{upper}}", positive=True)
F0 = named("F0", "F_0", positive=True)
"""The gap φ(z) − φ* at the start of a leg."""
