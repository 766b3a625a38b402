"""Inner products as symbols, which makes an identity hold in any dimension.

A vector is a linear combination of the symbols made by ``vector``. The product of two vectors
stands for their inner product: both are bilinear and symmetric, and nothing else is used.
"""

import sympy as sp

from theory.algebra import derivative
from theory.symbols import LATEX, alpha, beta, named, t

_VECTORS: list[sp.Symbol] = []


def vector(name: str, latex: str) -> sp.Symbol:
    _VECTORS.append(named(name, latex, real=True))
    return _VECTORS[-1]


# The state: e = x − x*, its velocity, and the gradient and Hessian times velocity at x.
e = vector("e", "e")
v = vector("v", "v")
grad = vector("∇φ", r"\nabla\phi")
Hv = vector("∇²φ·v", r"\nabla^2\phi\,v")
F = sp.Symbol("F", nonnegative=True)
"""The gap φ(x) − φ*."""

ACCELERATION = -alpha / t * v - beta * Hv - grad


def along_flow(f: sp.Expr) -> sp.Expr:
    """The time derivative of a function of t, e, v, ∇φ and F along a solution."""
    rates = {t: 1, e: v, v: ACCELERATION, grad: Hv, F: grad * v}
    return sp.Add(*(derivative(f, variable) * rate for variable, rate in rates.items()))


def norm(a: sp.Symbol) -> sp.Symbol:
    return named(f"|{a.name}|", rf"\|{LATEX[a]}\|", positive=True)


def inner(a: sp.Symbol, b: sp.Symbol) -> sp.Expr:
    """The scalar ⟨a, b⟩."""
    if a == b:
        return norm(a) ** 2
    b, a = sorted((a, b), key=_VECTORS.index)
    return named(f"⟨{a.name}, {b.name}⟩", rf"\langle {LATEX[a]}, {LATEX[b]}\rangle", real=True)


def by_product(f: sp.Expr) -> dict[sp.Expr, sp.Expr]:
    """The coefficient of each inner product in ``f``. The terms with none stand under 1."""
    terms: dict[sp.Expr, sp.Expr] = {}
    for term in sp.Add.make_args(sp.expand_mul(sp.expand_multinomial(f))):
        coefficient, product = term.as_independent(*_VECTORS, as_Add=False)
        pair = [a for a, power in product.as_powers_dict().items() for _ in range(power)]
        key = sp.S.One if product == 1 else inner(*pair)
        terms[key] = terms.get(key, sp.S.Zero) + coefficient
    return terms


def scalar(f: sp.Expr) -> sp.Expr:
    """``f`` with each product of two vectors written as their inner product."""
    return sp.Add(*(coefficient * product for product, coefficient in by_product(f).items()))
