"""What SymPy needs to know of a positive number that an equation defines."""

from functools import lru_cache
from typing import Any

import sympy as sp
from flint import arb, ctx
from sympy.core.function import AppliedUndef

from theory.arithmetic import to_sympy
from theory.isolation import isolated


class Implicit(sp.Function):  # type: ignore[misc]
    """A subclass gives ``_ball`` and ``_leading``, and ``evalf`` and ``limit`` then work."""

    is_commutative = True
    is_positive: bool | None = True

    @property
    def is_number(self) -> bool:
        """SymPy compares only numbers, and would take the unknown of a root for a free symbol."""
        return not (self.free_symbols or self.has(AppliedUndef))

    def _ball(self) -> arb:
        """The value at Arb's current precision, or NaN."""
        raise NotImplementedError

    def _leading(self, small: sp.Symbol) -> sp.Expr:
        """The leading term as the positive ``small`` tends to 0."""
        raise NotImplementedError

    def _eval_evalf(self, prec: int) -> sp.Float | None:
        # SymPy asks for each occurrence, and at many precisions that differ by a few bits.
        ball = _enclosure(self, 1 << max(7, prec.bit_length()))
        return None if ball is None else to_sympy(ball, prec)

    def _eval_as_leading_term(self, x: sp.Symbol, logx: Any, cdir: int) -> sp.Expr:
        small, side = sp.Dummy(positive=True), -1 if cdir == -1 else 1
        near = self.subs(x, side * small)
        lead = near._leading(small) if isinstance(near, Implicit) else near.as_leading_term(small)
        return lead.subs(small, side * x)

    def _eval_is_meromorphic(self, x: sp.Symbol, a: sp.Expr) -> None:
        return None

    def _eval_nseries(self, *arguments: Any, **options: Any) -> sp.Expr:
        # SymPy's own would expand each argument apart, which means nothing here.
        raise NotImplementedError(f"only the leading term of {self} is known, and no series")


@lru_cache(maxsize=256)
@isolated()
def _enclosure(number: Implicit, bits: int) -> arb | None:
    if not number.is_number:
        return None
    for factor in (2, 8):
        with ctx.workprec(factor * bits + 64):
            ball = number._ball()
        if ball.is_finite() and ball.rel_accuracy_bits() >= bits:
            return ball
    return None


class Piecewise(sp.Piecewise):  # type: ignore[misc]
    """Its limits take the case that holds near the point, and not at it.

    SymPy's printers find a function by the name of its class, so that has to stay.
    """

    def _eval_as_leading_term(self, x: sp.Symbol, logx: Any, cdir: int) -> sp.Expr:
        small = (-1 if cdir == -1 else 1) * sp.Dummy(positive=True)
        pieces = [(f, condition.subs(x, small)) for f, condition in self.args]
        pieces = [(f, condition) for f, condition in pieces if condition is not sp.false]
        for f, condition in pieces:
            if len(pieces) == 1 or condition.subs(abs(small), 0) is sp.true:
                return f.as_leading_term(x, logx=logx, cdir=cdir)
        raise NotImplementedError("the case is still open: give more of the parameters")
