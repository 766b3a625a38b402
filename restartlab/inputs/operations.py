"""Arithmetic on a user's values, in SymPy. Each result is real, and sized before it is computed."""

import re
from collections.abc import Callable
from decimal import Decimal
from functools import lru_cache

import sympy as sp

from theory.arithmetic import FUNCTIONS, enclose

MAX_EXPONENT = 3_000
"""Of a power, and of ten in the size of any number on the way."""
_MAX_BITS = 13_000  # below the 4,300 digits of the longest integer that Python prints
_MAX_RADICAND_BITS = 4_000  # SymPy looks for the factors of a radicand
_MOST_ARGUMENTS = 20
_NOT_REAL = "is not a finite real number: check its roots, logarithms and divisors"
_TOO_LARGE = f"is too large to work out: use short exponents, within ±{MAX_EXPONENT}"


class Misread(ValueError):
    """What is wrong and what to do, in words that follow the name and the value."""


def literal(digits: str) -> sp.Rational:
    exponent = re.sub(r"^[^eE]*[eE]?[-+]?0*", "", digits)
    if len(exponent) > 5 or int(exponent or 0) > MAX_EXPONENT:
        raise Misread(_TOO_LARGE)
    return checked(sp.Rational(*Decimal(digits).as_integer_ratio()))


def combine(left: sp.Expr, sign: str, right: sp.Expr) -> sp.Expr:
    """One step of a sum or a product. Until that is whole, only its rational part is sized."""
    if sign == "/" and right == 0:
        raise Misread("divides by zero: give a finite value")
    if sign in "-/":
        right = -right if sign == "-" else _on_same_domain(sp.Pow, right, sp.S.NegativeOne)
    value = _on_same_domain(sp.Add if sign in "+-" else sp.Mul, left, right)
    if _bits(value.as_coeff_Add()[0] + value.as_coeff_Mul()[0]) > _MAX_BITS:
        raise Misread(_TOO_LARGE)
    return value


def power(base: sp.Expr, exponent: sp.Expr) -> sp.Expr:
    """SymPy works out rational powers of rational factors at once, so those are sized first."""
    if base is sp.E:
        return checked(_exp(exponent))
    if exponent.is_number and not abs(enclose(exponent)) <= MAX_EXPONENT:
        raise Misread(_TOO_LARGE)
    _limit_roots(base, exponent)
    return checked(_on_same_domain(sp.Pow, base, exponent))


def call(name: str, arguments: list[sp.Expr]) -> sp.Expr:
    """One of ``CALLS``."""
    if name not in ("min", "max"):
        if len(arguments) != 1:
            raise Misread(f"misuses {name}: give it one argument")
    elif not 2 <= len(arguments) <= _MOST_ARGUMENTS:
        raise Misread(f"misuses {name}: give it 2 to {_MOST_ARGUMENTS} arguments")
    return checked(CALLS[name](*arguments))


def checked(value: sp.Expr) -> sp.Expr:
    if value.has(sp.I, sp.zoo, sp.nan, sp.oo, -sp.oo):
        raise Misread(_NOT_REAL)
    if _bits(value) > _MAX_BITS:
        raise Misread(_TOO_LARGE)
    if value.is_number and not value.is_Rational:
        size = abs(enclose(value, 1024))
        if size.is_nan():
            raise Misread(_NOT_REAL)
        if not size < 10**MAX_EXPONENT or 0 < size * 10**MAX_EXPONENT < 1:
            raise Misread(_TOO_LARGE)
    return value


def _on_same_domain(kind: Callable[..., sp.Expr], *operands: sp.Expr) -> sp.Expr:
    """Unsimplified where SymPy would forget a condition, as in (√x)² = x or x/x = 1.

    A claim could otherwise be refuted where it has no value.
    """
    value = kind(*operands)
    kept = all(_conditions(operand) <= _conditions(value) for operand in operands)
    return value if kept else kind(*operands, evaluate=False)


@lru_cache(maxsize=8192)
def _conditions(value: sp.Expr) -> frozenset[tuple[sp.Expr, str]]:
    """What must hold for ``value`` to be real, and is not known to."""
    found = set().union(*map(_conditions, value.args))
    if (value.is_Pow or isinstance(value, sp.log)) and (inner := value.args[0]).free_symbols:
        if not (value.is_Pow and value.exp.is_Integer) and not inner.is_nonnegative:
            found.add((inner, "≥ 0"))
        if (not value.is_Pow or value.exp.is_negative) and not inner.is_nonzero:
            found.add((inner, "≠ 0"))
    return frozenset(found)


def _bits(value: sp.Expr) -> int:
    sizes = (max(abs(r.p), r.q).bit_length() for r in value.atoms(sp.Rational))
    return int(max(sizes, default=1))


def _limit_roots(base: sp.Expr, exponent: sp.Expr) -> None:
    bits = _bits(base)
    for r in exponent.atoms(sp.Rational):
        if (bits - 1) * abs(r.p) > 10 * _MAX_BITS or (r.q > 1 and bits > _MAX_RADICAND_BITS):
            raise Misread(_TOO_LARGE)


def _exp(x: sp.Expr) -> sp.Expr:
    for logarithm in x.atoms(sp.log):  # exp(k log y) turns into y^k
        _limit_roots(logarithm.args[0], x.xreplace({logarithm: sp.Dummy()}))
    return _on_same_domain(sp.exp, x)


def _extreme(kind: Callable[..., sp.Expr], *values: sp.Expr) -> sp.Expr:
    try:  # Ordering symbolic arguments is slow, and gains nothing.
        return kind(*values, evaluate=all(value.is_Rational for value in values))
    except ValueError:
        raise Misread(_NOT_REAL) from None


CALLS: dict[str, Callable[..., sp.Expr]] = {name: getattr(sp, name) for name in FUNCTIONS} | {
    "exp": _exp,
    "sqrt": lambda x: power(x, sp.S.Half),
    "min": lambda *values: _extreme(sp.Min, *values),
    "max": lambda *values: _extreme(sp.Max, *values),
    # SymPy would rewrite these two, now or once a parameter is put in, with functions that we do
    # not evaluate: tan(π/2 − x) as cot(x), and |exp(√x)| by the real part of √x.
    "tan": lambda x: combine(sp.sin(x), "/", sp.cos(x)),
    "abs": lambda x: sp.Abs(x) if x.is_extended_real else _extreme(sp.Max, x, -x),
}
