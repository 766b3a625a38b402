"""A root that has no closed form, as a SymPy function: it has a value, derivatives and limits."""

import math
from collections.abc import Callable, Mapping
from typing import Any

import sympy as sp
from flint import arb, ctx

from theory.algebra import coefficients, first_root, solve_linear
from theory.arithmetic import BALLS, Arithmetic, Number, compute, enclose, sign
from theory.exact import SYMBOLIC, NoClosedForm, simple_fraction
from theory.implicit import Implicit


class RootIn(Implicit):
    """``RootIn(Lambda(x, f), a, b)``: the x in (a, b) with f < 0 before it and f > 0 after it.

    Whoever builds one must know that there is such a point, and 0 ≤ a.
    """

    nargs = 3

    def solve(self, values: Mapping[sp.Symbol, Number], kind: Arithmetic) -> Number:
        """The root; among balls, one that provably contains it, or NaN."""
        if kind is SYMBOLIC:
            return self._closed_form(values)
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

    def _closed_form(self, values: Mapping[sp.Symbol, sp.Expr]) -> sp.Expr:
        """The root, if it or its square is a simple fraction."""
        (x,), body = self.args[0].args
        with ctx.workprec(512):
            ball = self.solve({key: enclose(value, 512) for key, value in values.items()}, BALLS)
            for power in (1, 2):
                guess = simple_fraction(ball**power)
                if enclose(guess, 512).overlaps(ball**power):
                    root = sp.root(guess, power)
                    if sign(compute(body, {**values, x: root}, SYMBOLIC)) == 0:
                        return root
        raise NoClosedForm

    def _ball(self) -> arb:
        inner = {root: sp.Dummy() for arg in self.args for root in arg.atoms(Implicit)}
        outer = self.func(*(arg.xreplace(inner) for arg in self.args))
        ball: arb = outer.solve({name: root._ball() for root, name in inner.items()}, BALLS)
        return ball

    def _eval_subs(self, old: sp.Expr, new: sp.Expr) -> sp.Expr | None:
        (x,), body = self.args[0].args
        if old == x:
            return self
        if x in new.free_symbols:  # The caller's t is not the unknown t.
            unknown = sp.Dummy(x.name, positive=True)
            renamed = self.args[0].func(unknown, body.xreplace({x: unknown}))
            return self.func(renamed, *self.args[1:])._subs(old, new)
        return None

    def _eval_derivative(self, symbol: sp.Symbol) -> sp.Expr:
        """By the implicit function theorem."""
        (x,), body = self.args[0].args
        if symbol == x:
            return sp.S.Zero
        slopes = [body.diff(symbol), body.diff(x)]
        if body.is_polynomial(x):  # Each power once: SymPy walks through every copy of the root.
            slopes = [_in_powers(slope, x) for slope in slopes]
        return (-slopes[0] / slopes[1]).subs(x, self)

    def _leading(self, small: sp.Symbol) -> sp.Expr:
        function, a, b = self.args
        (x,), body = function.args
        if a == 0 and body.is_polynomial(x):
            return _least_root_leading(x, body, b, small)
        at_zero = [arg.subs(small, 0) for arg in self.args]
        if not sp.Tuple(*at_zero).has(sp.nan, sp.zoo, sp.oo, -sp.oo):
            return self.func(*at_zero)
        raise NotImplementedError(f"the leading term of {self}")

    def _eval_rewrite_as_tractable(self, *args: sp.Expr, limitvar: Any = None) -> sp.Expr | None:
        """SymPy's last resort for a limit, here for a root that grows as a share of b does.

        Such a root has logarithms in its expansion. Its relative error is written as an unknown
        that fades more slowly than they do, so a limit that depends on the error shows the unknown.
        """
        (x,), body = self.args[0].args
        if limitvar is None or body.is_polynomial(x) or not self.has(limitvar):
            return None
        share, b = sp.Dummy(positive=True), self.args[2]
        shape = sp.limit(body.subs(x, share * b) / body.subs(x, b), limitvar, sp.oo)
        if not (shape.is_polynomial(share) and sp.degree(shape, share) == 1):
            return None
        share = solve_linear(shape, share)
        error = sp.Dummy("undecided") / sp.log(sp.log(limitvar))
        return share * b * (1 + error) if share.is_positive else None

    @staticmethod
    def _imp_(f: Callable[[Any], Any], a: Any, b: Any) -> Any:
        """What ``lambdify`` calls: bisection to the last bit, on numbers or on arrays."""
        while True:
            middle = (a + b) / 2
            value = f(middle)
            inside = (a < middle) & (middle < b)
            if not (inside.any() if hasattr(inside, "any") else inside):
                return middle + 0 * value  # NaN stays NaN.
            left, right = value < 0, 1 - (value < 0)
            a, b = left * middle + right * a, left * b + right * middle

    def _sympystr(self, printer: Any) -> str:
        f, a, b = self.args
        x = sp.Symbol(f.variables[0].name, positive=True)  # A Dummy would be printed as _t.
        return "root({1}, {2} < {0} < {3})".format(*map(printer._print, (x, f(x), a, b)))

    def _latex(self, printer: Any, exp: str | None = None) -> str:
        f, a, b = self.args
        x, body, a, b = map(printer._print, (*f.variables, f.expr, a, b))
        root = rf"\operatorname*{{root}}_{{{a} < {x} < {b}}}\left[{body}\right]"
        return root if exp is None else rf"\left({root}\right)^{{{exp}}}"

    def _pythoncode(self, printer: Any) -> str:
        f, a, b = self.args
        return "RootIn(lambda {}: {}, {}, {})".format(
            *map(printer._print, (*f.variables, f.expr, a, b))
        )

    _numpycode = _mpmathcode = _lambdacode = _pythoncode


class _Equation(sp.Lambda):  # type: ignore[misc]
    """The function of a root, marked so that ``sympy.cse`` takes nothing out of it."""

    is_Atom = True


def sealed(expression: sp.Expr) -> sp.Expr:
    """The same expression, with roots that are safe in ``sympy.cse`` and ``lambdify(cse=True)``.

    SymPy's search for common parts knows no bound variables. In root(t² − L)/t² it would compute
    t² once, from the caller's t, and use that value inside the root as well. So the search is kept
    out of each root, and each unknown becomes a symbol that no caller has.
    """

    def seal(root: RootIn) -> RootIn:
        (x,), body = root.args[0].args
        unknown = sp.Dummy(x.name, dummy_index=0, positive=True)  # Equal in every process.
        return RootIn(_Equation(unknown, body.xreplace({x: unknown})), *root.args[1:])

    return expression.replace(lambda part: isinstance(part, RootIn), seal)


def _in_powers(f: sp.Expr, x: sp.Symbol) -> sp.Expr:
    return sp.Add(*(sp.factor(c) * x**k for k, c in enumerate(coefficients(sp.expand(f), x))))


def _least_root_leading(x: sp.Symbol, f: sp.Expr, end: sp.Expr, small: sp.Symbol) -> sp.Expr:
    """For a polynomial f, by the first edge of its Newton polygon: the terms that balance f(0)."""
    factors = (sp.factor(c) for c in coefficients(-f, x))
    terms = {k: c.leadterm(small) for k, c in enumerate(factors) if c != 0}
    order = max((terms[0][1] - power) / k for k, (_, power) in terms.items() if k)
    edge = {k: sp.factor(c) for k, (c, power) in terms.items() if power + k * order == terms[0][1]}
    stride = math.gcd(*edge)
    if max(edge) == stride:
        root = (-edge[0] / edge[stride]) ** sp.Rational(1, stride)
    elif max(edge) == 2 * stride:
        root = sp.root(first_root(*(edge.get(k * stride, sp.S.Zero) for k in range(3))), stride)
    else:
        ends = [each.leadterm(small) for each in (end.args if end.func is sp.Min else [end])]
        if max(power for _, power in ends) != order:
            raise NotImplementedError(f"the leading term of a root of {f}")
        bound = sp.Min(*(c for c, power in ends if power == order), evaluate=False)
        root = RootIn(_Equation(x, -sum(c * x**k for k, c in edge.items())), 0, bound)
    return root * small**order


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
