"""The few operations that the derivations need, in forms that take milliseconds.

``bounds`` derives every formula each time that it runs, which leaves no time for ``simplify``,
``solve`` or the limits behind a definite ``integrate``. The tests and the audit use those.
"""

from functools import cache

import sympy as sp


def derivative(f: sp.Expr, x: sp.Symbol) -> sp.Expr:
    """``f.diff(x)``, without the ``Derivative`` that SymPy builds at each node of a formula."""
    if not f.has(x):
        return sp.S.Zero
    if f.is_Add:
        return sp.Add(*(derivative(term, x) for term in f.args))
    if f.is_Mul:
        factors = f.args
        return sp.Add(
            *(
                sp.Mul(*factors[:k], derivative(factor, x), *factors[k + 1 :])
                for k, factor in enumerate(factors)
                if factor.has(x)
            )
        )
    if f.is_Pow and not f.exp.has(x):
        return f * (derivative(f.base, x) * f.exp / f.base)
    if isinstance(f, sp.log):
        return derivative(f.args[0], x) / f.args[0]
    return sp.S.One if f == x else f.diff(x)


def integrate_powers(f: sp.Expr, x: sp.Symbol, lower: sp.Expr, upper: sp.Expr) -> sp.Expr:
    """∫ f dx for a sum of powers of x. A symbolic power is taken not to be −1.

    A lower limit of 0 needs every power to be above −1.
    """
    total = sp.S.Zero
    for term in sp.Add.make_args(sp.expand_mul(f)):
        coefficient, dependent = term.as_independent(x, as_Add=False)
        k = sp.expand_mul(x * derivative(dependent, x) / dependent).powsimp() if term.has(x) else 0
        if k == -1:
            total += coefficient * sp.log(upper / lower)
        else:
            total += coefficient * (upper ** (k + 1) - (lower ** (k + 1) if lower else 0)) / (k + 1)
    return total


def coefficients(f: sp.Expr, x: sp.Expr) -> list[sp.Expr]:
    """The coefficients of a polynomial in x, from the constant term up."""
    powers = sp.collect(sp.expand_mul(sp.expand_multinomial(f)), x, evaluate=False)
    degree = max(0 if power == 1 else power.as_base_exp()[1] for power in powers or [1])
    return [powers.get(x**k, sp.S.Zero) for k in range(degree + 1)]


def solve_linear(f: sp.Expr, x: sp.Expr) -> sp.Expr:
    """The x at which ``f``, of degree one in x, is zero."""
    unknown = sp.Dummy()
    f = f.xreplace({x: unknown})
    return -f.xreplace({unknown: 0}) / derivative(f, unknown)


def first_root(c0: sp.Expr, c1: sp.Expr, c2: sp.Expr) -> sp.Expr:
    """The least positive root of c0 + c1 x + c2 x², where c0 > 0 ≥ c1.

    It is found as one over the greatest root for 1/x. That form adds two terms of one sign, so it
    loses no digits when β²L is large, and it survives c2 = 0.
    """
    (a, b, c), root = _greatest_root()
    return (1 / root).xreplace({a: c0, b: c1, c: c2})


@cache
def _greatest_root() -> tuple[tuple[sp.Symbol, ...], sp.Expr]:
    a, b, c, y = sp.symbols("a b c y", cls=sp.Dummy)
    roots = sp.roots(sp.Poly([a, b, c], y), multiple=True)
    return (a, b, c), sp.together(max(roots, key=lambda root: root.xreplace({a: 1, b: 0, c: -1})))
