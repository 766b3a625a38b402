"""An expression on a cell, as a quotient of polynomials on a box.

A symbol between a and b becomes a + (b − a)u, and one above a becomes a + y, so the box covers the
cell. A logarithm, an exponential or a symbolic power becomes a new variable that keeps only its
sign. This forgets something, which can cost a proof but cannot make a false one. Every divisor,
radicand and base must have a proved sign, in the expression as it was given, so an expression
with a value here is defined on the whole cell.
"""

from dataclasses import dataclass
from functools import reduce
from operator import add, mul

import sympy as sp

from checks.audit.prover.box import RING, BoxPolynomial, Signs, Uncertain, Variables, times
from checks.audit.prover.regions import RegionCell

_ONE = RING.constant(1)
_KINDS = (sp.Symbol, sp.Add, sp.Mul, sp.Pow, sp.exp, sp.log, sp.Abs)


@dataclass(frozen=True)
class Quotient:
    top: BoxPolynomial
    bottom: BoxPolynomial

    @staticmethod
    def of(top: BoxPolynomial, bottom: BoxPolynomial = _ONE) -> "Quotient":
        common = top.gcd(bottom)
        return Quotient(top / common, bottom / common)

    def __add__(self, other: "Quotient") -> "Quotient":
        top = self.top * other.bottom + other.top * self.bottom
        return Quotient.of(top, self.bottom * other.bottom)

    def __mul__(self, other: "Quotient") -> "Quotient":
        return Quotient.of(self.top * other.top, self.bottom * other.bottom)

    def __pow__(self, n: int) -> "Quotient":
        top, bottom = (self.top, self.bottom) if n >= 0 else (self.bottom, self.top)
        return Quotient(top ** abs(n), bottom ** abs(n))


class Chart:
    """Raises ``Uncertain`` wherever it cannot show that an expression is defined."""

    def __init__(self, cell: RegionCell) -> None:
        self._cell, self._box = cell, Variables()
        self._values: dict[sp.Expr, Quotient] = {}
        self._defined: set[sp.Expr] = set()
        for x, (low, _, _) in cell.limits:
            # SymPy has already written |x| as x, so the cell must not let x turn negative.
            if x.is_nonpositive or (x.is_nonnegative and -1 in self.compare(low, sp.S.Zero)):
                raise Uncertain(f"the sign that SymPy assumes for {x}")

    def compare(self, left: sp.Expr, right: sp.Expr) -> Signs:
        """Every sign that left − right takes on the cell, and perhaps more."""
        self._require_defined(left)
        self._require_defined(right)
        return self._signs(left, -right)

    def _require_defined(self, f: sp.Expr) -> None:
        """From the leaves up, and before any symbol of ``f`` is replaced by its one value."""
        if f in self._defined or f.is_Rational:
            return
        if not isinstance(f, _KINDS):
            raise Uncertain(f"the kind of {f}")
        limits = self._cell.interval(f) if f.is_Symbol else None
        for part in f.args if limits is None else {limits.low, limits.high} - {sp.oo}:
            self._require_defined(part)
        if isinstance(f, sp.log):
            self._require(f.args[0], 1)
        elif f.is_Pow and not (f.exp.is_Integer and f.exp > 0):
            bases = (-1, 1) if f.exp.is_Integer else (0, 1) if _is_root(f) and f.exp > 0 else (1,)
            self._require(f.base, *bases)
        self._defined.add(f)

    def _signs(self, *terms: sp.Expr) -> Signs:
        value = reduce(add, (self._value(self._cell.pin(term)) for term in terms))
        return times(self._box.signs(value.top), self._box.signs(value.bottom))

    def _require(self, f: sp.Expr, *allowed: int) -> None:
        if not self._signs(f).issubset(allowed):
            raise Uncertain(f"the sign of {f}")

    def _value(self, f: sp.Expr) -> Quotient:
        if f not in self._values:
            self._values[f] = self._translate(f)
        return self._values[f]

    def _translate(self, f: sp.Expr) -> Quotient:
        if f.is_Rational:
            return Quotient(RING.constant(f.p), RING.constant(f.q))
        if f.is_Symbol:
            return self._symbol(f)
        if f.is_Add or f.is_Mul:
            return reduce(add if f.is_Add else mul, map(self._value, f.args))
        if f.is_Pow and (f.exp.is_Integer or _is_root(f)):
            return self._power(f.base, f.exp)
        if f.is_Pow:
            return self._exp(f.exp * self._split_log(f.base))
        if isinstance(f, sp.exp):
            return self._exp(f.args[0])
        if isinstance(f, sp.log):
            split = self._split_log(f.args[0])
            return Quotient.of(self._box.line()) if split == f else self._value(split)
        if isinstance(f, sp.Abs):
            return self._abs(f.args[0])
        raise Uncertain(f"the kind of {f}")

    def _symbol(self, x: sp.Symbol) -> Quotient:
        if (limits := self._cell.interval(x)) is None:
            return Quotient.of(self._box.line())
        low, high, ends = self._cell.pin(limits.low), self._cell.pin(limits.high), limits.ends
        if high == sp.oo:
            return self._value(low) + Quotient.of(self._box.half_line(ends))
        return self._value(low) + self._value(high - low) * Quotient.of(self._box.unit(ends))

    def _power(self, base: sp.Expr, exponent: sp.Rational) -> Quotient:
        if exponent < 0:
            self._require(base, -1, 1)
        if exponent == sp.S.Half:
            return self._square_root(base)
        root = base if exponent.is_Integer else sp.Pow(base, sp.S.Half, evaluate=False)
        return self._value(root) ** int(exponent.p)

    def _square_root(self, f: sp.Expr) -> Quotient:
        self._require(f, 0, 1)
        value = self._value(f)
        signs = self._box.signs(value.bottom)
        if signs not in ({1}, {-1}):
            raise Uncertain(f"the sign of the denominator of {f}")
        return Quotient(self._box.square_root(value.top * value.bottom), value.bottom * min(signs))

    def _abs(self, f: sp.Expr) -> Quotient:
        signed = -f if -1 in self._signs(f) else f
        self._require(signed, 0, 1)
        return self._value(signed)

    def _split_log(self, f: sp.Expr) -> sp.Expr:
        """ln f as a sum over its factors, all of which must be positive."""
        if f.is_Mul:
            return sp.Add(*map(self._split_log, f.args))
        if isinstance(f, sp.exp):
            return f.args[0]
        if f.is_Pow:
            return f.exp * self._split_log(f.base)
        self._require(f, 1)
        return sp.log(f)

    def _exp(self, exponent: sp.Expr) -> Quotient:
        """A product with one factor for each term of the exponent."""
        self._value(exponent)  # It must be defined.
        return reduce(mul, map(self._exp_of_term, sp.Add.make_args(sp.expand_mul(exponent))))

    def _exp_of_term(self, term: sp.Expr) -> Quotient:
        multiple, rest = term.as_coeff_Mul()
        if not multiple.is_Integer:
            multiple, rest = 1, term
        if isinstance(rest, sp.log):
            return self._value(rest.args[0]) ** int(multiple)
        key = sp.Function("exp_of")(rest)
        if key not in self._values:
            self._values[key] = Quotient.of(self._box.half_line("()"))
        return self._values[key] ** int(multiple)


def _is_root(power: sp.Pow) -> bool:
    """It is an odd power of a square root."""
    return bool(power.exp.is_Rational and power.exp.q == 2)
