"""Roots that have no closed form: as SymPy objects, as numbers and as enclosures."""

from collections.abc import Callable, Mapping
from typing import Any

import sympy as sp
from flint import arb, ctx

from theory.arithmetic import BALLS, Arithmetic, Number, compute


class RootIn(sp.Function):  # type: ignore[misc]
    """``RootIn(Lambda(x, f), a, b)``: the x in (a, b) with f < 0 before it and f > 0 after it.

    Whoever builds one must know that there is such a point, and 0 ≤ a. ``evalf`` computes it.
    """

    nargs = 3

    def solve(self, values: Mapping[sp.Symbol, Number], kind: Arithmetic) -> Number:
        """The root; among balls, one that provably contains it, or NaN."""
        function, *ends = self.args
        (x,), body = function.args
        known = dict(values)
        a, b = (compute(end, values, kind) for end in ends)

        def f(point: Number) -> Number:
            known[x] = point
            return compute(body, known, kind)

        if kind is not BALLS:
            return _locate(f, a, b, kind, lambda number: number)
        root = _locate(lambda point: f(point).mid(), a.mid(), b.mid(), kind, arb.mid)
        for eighths in (6, 5, 4):  # The other symbols may be roots too, with errors of their own.
            radius = (root * arb(2) ** (-eighths * kind.bits // 8)).mid()
            left, right = (root - radius).mid(), (root + radius).mid()
            if a < left < b and f(left) < 0 and (right > b or f(right) > 0):
                return left.union(right)
        return arb.nan()

    def _eval_evalf(self, prec: int) -> sp.Float | None:
        if self.free_symbols:
            return None
        for factor in (2, 8, 32):
            with ctx.workprec(factor * prec + 64):
                ball = self.solve({}, BALLS)
                if ball.is_finite():
                    mantissa, exponent = map(int, ball.mid().man_exp())
                    return sp.Float(mantissa * sp.Integer(2) ** exponent, precision=prec)
        return None

    def _sympystr(self, printer: Any) -> str:
        f, a, b = self.args
        return "root({1}, {2} < {0} < {3})".format(
            *map(printer._print, (*f.variables, f.expr, a, b))
        )

    def _latex(self, printer: Any, exp: str | None = None) -> str:
        f, a, b = self.args
        x, body, a, b = map(printer._print, (*f.variables, f.expr, a, b))
        root = rf"\operatorname*{{root}}_{{{a} < {x} < {b}}}\left[{body}\right]"
        return root if exp is None else rf"\left({root}\right)^{{{exp}}}"


def _locate(
    f: Callable[[Number], Number],
    a: Number,
    b: Number,
    kind: Arithmetic,
    point: Callable[[Number], Number],
) -> Number:
    """Secant steps inside a bracket that is halved, in ratio, whenever they fall behind.

    The ends may be poles, so f is never taken there. The root may lie many decades below b.
    """
    two, sqrt = kind.rational(2), kind.function("sqrt")
    shrink, x = two, point((a + b) / 2)
    seen = [(x, f(x))]
    while seen[-1][1] > 0 and len(seen) < 20:
        b, x, shrink = x, point(a + (x - a) / shrink), shrink * shrink
        seen.append((x, f(x)))
    a = x
    close, done = two ** (-kind.bits // 4), two ** (-3 * kind.bits // 4 - 8)
    steps = [b, b]
    while b - a > done * a and len(seen) < 3 * kind.bits:
        (x0, f0), (x1, f1) = seen[-2:] if len(seen) > 1 else seen * 2
        if not abs(f1) > 0:  # zero, or NaN for want of precision
            break
        x = x1 if f0 == f1 else point(x1 - f1 * (x1 - x0) / (f1 - f0))
        if abs(x - x1) < done * x and 0 < abs(x1 - x0) < close * x:
            break
        if not (a < x < b <= 2 * a and abs(x - x1) < steps[-2] / 2):
            x = point(sqrt(a * b))
        steps.append(abs(x - x1))
        seen.append((x, f(x)))
        a, b = (a, x) if seen[-1][1] > 0 else (x, b)
    return x
