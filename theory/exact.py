"""SymPy's own numbers as an arithmetic, to prove that a constant is exactly 0.2 or 1.

No ball can show that: however narrow it is, it reaches to both sides of such a value.
"""

from collections.abc import Callable
from fractions import Fraction

import sympy as sp
from flint import arb

from theory.arithmetic import Number, midpoint

_GREATEST_EXPONENT = 64
"""SymPy multiplies a power out. This bounds the terms of its exponent, and so the time."""


class NoClosedForm(ValueError):
    """The value has no closed form that is quick to find."""


class Symbolic:
    bits = 0

    def rational(self, numerator: int, denominator: int = 1) -> Number:
        return sp.Rational(numerator, denominator)

    def function(self, name: str) -> Callable[..., Number]:
        special: dict[str, Callable[..., Number]]
        special = {"pi": lambda: sp.pi, "log1p": lambda x: sp.log(1 + x)}
        return special.get(name) or getattr(sp, name)

    def power(self, base: sp.Expr, exponent: sp.Expr) -> sp.Expr:
        terms = (max(abs(x.p), x.q) for x in exponent.atoms(sp.Rational))
        if base != 1 and max(terms, default=1) > _GREATEST_EXPONENT:
            raise NoClosedForm
        return base**exponent


SYMBOLIC = Symbolic()


def simple_fraction(ball: arb) -> sp.Rational:
    """The fraction that a narrow ball would be if it were a simple one. It is only a guess."""
    if not ball.is_finite() or not 2.0**-200 < abs(ball) < 2.0**200:
        raise NoClosedForm
    middle = sp.Rational(sp.Float(midpoint(ball), precision=512))
    return sp.Rational(Fraction(middle.p, middle.q).limit_denominator(10**20))
