"""A user's own momentum and test: from text to rational functions of j, and back."""

from collections.abc import Mapping

import numpy as np
import sympy as sp

from numerics.igahd.method import PRODUCTS, VECTORS, Factors, RationalFunction
from restartlab.inputs.expressions import Builders, read_statement
from restartlab.inputs.numbers import Value, read_number
from restartlab.inputs.refusals import quote
from theory.arithmetic import sign, to_float
from theory.methods.contents import MOST_DEGREE

_MOST_POWERS = 200
"""A formula that could multiply out to a higher degree is refused before SymPy tries."""

_J = sp.Symbol("j", positive=True)
_VECTORS = {name: sp.Symbol(name, real=True) for name in VECTORS}
_TERMS = {name: sp.Symbol(name, real=True) for name in (*PRODUCTS, "rise")}
_EXAMPLE = "such as 'dot(g, step) > 0'"


def read_momentum(value: Value, names: Mapping[str, sp.Expr], counts: range) -> RationalFunction:
    """θ_j, which must be defined at each of ``counts``."""
    expression = read_number("momentum", value, {**names, "j": _J})
    return _rational_function(expression, quote("momentum", value), counts)


def read_test(text: str, names: Mapping[str, sp.Expr], counts: range) -> tuple[Factors, bool]:
    """The factors of a test that is made at ``counts``, and whether it fires on a tie."""
    shown = quote("restart_when", text)
    if not isinstance(text, str):
        raise ValueError(f"{shown} is no text: write an inequality, {_EXAMPLE}")
    known = {**names, **_VECTORS, "rise": _TERMS["rise"], "j": _J}
    calls: Builders = {"dot": _dot, "norm": lambda a: sp.sqrt(_dot(a, a))}
    statement = read_statement(text, known, "restart_when", calls=calls)
    if getattr(statement, "rel_op", None) not in ("<", "<=", ">", ">="):
        raise ValueError(f"{shown} is not one inequality: write one, {_EXAMPLE}")
    # The parser leaves the square of a root as it is written, and ``doit`` takes it.
    parts = _linear_parts((statement.gts - statement.lts).doit(), _TERMS)
    if not parts:
        raise ValueError(
            f"{shown} is not a sum of dot(a, b), norm(a)^2 and rise, with factors in j and no "
            f"constant term: write one, {_EXAMPLE}"
        )
    factors = {term: _rational_function(part, shown, counts) for term, part in parts.items()}
    return factors, statement.rel_op.endswith("=")


def _dot(a: sp.Expr, b: sp.Expr) -> sp.Expr:
    """The inner product of two sums of vectors, in the symbols of ``_TERMS``."""
    left, right = _linear_parts(a, _VECTORS), _linear_parts(b, _VECTORS)
    if not left or not right:
        raise ValueError(f"has an inner product of what is no sum of {', '.join(VECTORS)}")
    product = sp.S.Zero
    for term, pair in PRODUCTS.items():
        for first, second in {pair, pair[::-1]}:
            product += left.get(first, 0) * right.get(second, 0) * _TERMS[term]
    return product


def _linear_parts(expression: sp.Expr, symbols: Mapping[str, sp.Symbol]) -> dict[str, sp.Expr]:
    """The factor of each symbol, if ``expression`` is a sum of their multiples; or nothing."""
    if _degree_at_most(expression) > _MOST_POWERS:
        return {}
    parts = {name: expression.diff(symbol) for name, symbol in symbols.items()}
    if any(part.free_symbols - {_J} for part in parts.values()):
        return {}
    if sp.cancel(expression.subs(dict.fromkeys(symbols.values(), 0))) != 0:
        return {}
    return {name: part for name, part in parts.items() if sp.cancel(part) != 0}


def _degree_at_most(expression: sp.Expr) -> int:
    """A bound on the degree of the numerator and the denominator, without multiplying out."""
    if expression.is_Symbol or expression.is_number:
        return int(expression.is_Symbol)
    if expression.is_Pow and expression.exp.is_Integer:
        return abs(int(expression.exp)) * _degree_at_most(expression.base)
    return sum(map(_degree_at_most, expression.args))


def _rational_function(expression: sp.Expr, shown: str, counts: range) -> RationalFunction:
    too_high = ValueError(f"{shown} has too high a power of j: keep within j^{MOST_DEGREE}")
    if _degree_at_most(expression) > _MOST_POWERS:
        raise too_high
    if not expression.is_rational_function(_J):
        raise ValueError(f"{shown} is not rational in j: write a quotient such as (j-1)/(j+2)")
    top, bottom = (sp.Poly(part, _J) for part in sp.together(expression).as_numer_denom())
    if max(top.degree(), bottom.degree()) > MOST_DEGREE:
        raise too_high
    # The leading coefficient of the denominator becomes 1, so that one function has one form.
    numerator, denominator = (
        tuple(coefficient / bottom.LC() for coefficient in reversed(part.all_coeffs()))
        for part in (top, bottom)
    )
    sizes = [abs(to_float(x)) for x in (*numerator, *denominator) if sign(x) != 0]
    if not all(1e-150 < size < 1e150 for size in sizes):
        raise ValueError(f"{shown} is out of range: keep its coefficients within 1e±150")
    roots = np.polynomial.polynomial.polyroots([to_float(x) for x in denominator])
    for j in sorted({round(float(root.real)) for root in roots}):
        if j in counts and sign(bottom.as_expr().subs(_J, j)) == 0:
            raise ValueError(f"{shown} divides by zero at j = {j}: give one that is defined there")
    return RationalFunction(numerator, denominator)


def formula(function: RationalFunction) -> sp.Expr:
    """A function with exact coefficients, in SymPy's symbol j."""
    top, bottom = (
        sum((coefficient * _J**k for k, coefficient in enumerate(part)), sp.S.Zero)
        for part in (function.numerator, function.denominator)
    )
    return top / bottom


def momentum_text(momentum: RationalFunction) -> str:
    """Text that ``read_momentum`` reads back as exactly this function."""
    return str(formula(momentum))


def restart_when_text(factors: Factors, fires_on_tie: bool = False) -> str:
    """Text that ``read_test`` reads back as exactly this test."""
    total = sp.Add(*(formula(factor) * _TERMS[term] for term, factor in factors.items()))
    return f"{total} {'>=' if fires_on_tie else '>'} 0"
