"""T_lower as a SymPy function of the five parameters."""

from typing import Any

import mpmath
import sympy as sp
from flint import arb, ctx

from theory.algebra import solve_linear
from theory.arithmetic import enclose, sign
from theory.implicit import Implicit
from theory.sharp import riccati
from theory.sharp.crossing import TooManySteps, least_time
from theory.sharp.riccati import q, rho, w_dot
from theory.symbols import PARAMETERS, t


class LeastTime(Implicit):
    """``LeastTime(α, β, λ, L, μ)`` is T_lower. It is also defined at μ = 0."""

    nargs = 5

    @classmethod
    def eval(cls, *args: sp.Expr) -> sp.Expr | None:
        alpha, beta, lam, L, mu = args
        if beta == 0 and (L, mu) != (1, 1):  # Then R does not depend on μ, and L only scales time.
            return cls(alpha, 0, lam, 1, 1) / sp.sqrt(L)
        return None

    def _ball(self) -> arb:
        return _enclosure(self.args, ctx.prec // 2)

    def fdiff(self, argindex: int = 1) -> sp.Expr:
        return LeastTimeDerivative(*self.args, argindex - 1)

    def _leading(self, small: sp.Symbol) -> sp.Expr:
        """In units of 1/√L, T_lower is continuous in α, β√L, λ and μ/L."""
        a, damping, delay, top, bottom = self.args
        scaled = (a, damping * sp.sqrt(top), delay, sp.S.One, bottom / top)
        limits = [sp.limit(each, small, 0) for each in scaled]
        if not limits[0].is_zero and not sp.Tuple(*limits).has(sp.oo):
            return LeastTime(*limits) / sp.sqrt(top).as_leading_term(small)
        if limits[1].has(sp.oo) and limits[4].is_zero and not limits[0].has(sp.oo):
            values = dict(zip(PARAMETERS.values(), self.args, strict=True))
            return _spike_time().xreplace(values).as_leading_term(small)
        raise NotImplementedError(f"the leading term of {self}")

    @staticmethod
    def _imp_(*values: Any) -> Any:
        return _numerically(LeastTime, values)

    def _sympystr(self, printer: Any) -> str:
        return f"T_lower({printer.stringify(self.args, ', ')})"

    def _latex(self, printer: Any, exp: str | None = None) -> str:
        power = "" if exp is None else f"^{{{exp}}}"
        arguments = ", ".join(map(printer._print, self.args))
        return rf"T_{{\mathrm{{lower}}}}{power}\left({arguments}\right)"


class LeastTimeDerivative(Implicit):
    """The same five arguments, and then the place of each that T_lower is differentiated by.

    Its value is a difference quotient at a tiny step, so its digits are not proved.
    """

    is_positive, is_real = None, True

    def _ball(self) -> arb:
        bits, places = ctx.prec // 2, self.args[5:]
        point = [sp.Rational(x) if x.is_Float else x for x in self.args[:5]]
        share = sp.Rational(1, 2**bits)

        def quotient(point: list[sp.Expr], places: tuple[int, ...]) -> arb:
            if not places:
                return _enclosure(tuple(point), (len(self.args) - 4) * bits)
            k, moved = places[0], list(point)
            moved[k] += steps[k]
            rise = quotient(moved, places[1:]) - quotient(point, places[1:])
            return rise / enclose(steps[k], ctx.prec)

        # Each step leads away from the nearer end of its parameter's range.
        a, damping, delay, top, bottom = point
        inward = [1 if sign(2 * x - 1) < 0 else -1 for x in (delay, bottom / top)]
        sizes = (a, damping + 1 / sp.sqrt(top), inward[0], top, inward[1] * top)
        steps = [share * size for size in sizes]
        with ctx.workprec((len(places) + 2) * bits):
            return quotient(point, places)

    def fdiff(self, argindex: int = 1) -> sp.Expr:
        return LeastTimeDerivative(*self.args, argindex - 1)

    @staticmethod
    def _imp_(*values: Any) -> Any:
        return _numerically(LeastTimeDerivative, values)


def _enclosure(parameters: tuple[sp.Expr, ...], bits: int) -> arb:
    exact = tuple(sp.Rational(x) if x.is_Float else x for x in parameters)
    try:
        return least_time(exact, bits).time if _within_hypotheses(*exact) else arb.nan()
    except TooManySteps:
        return arb.nan()


def _numerically(function: type[Implicit], values: tuple[Any, ...]) -> Any:
    """What ``lambdify`` calls, with floats, arrays or mpmath's numbers. NaN if there is none."""
    if any(getattr(value, "ndim", 0) for value in values):
        import numpy as np

        return np.vectorize(lambda *each: _numerically(function, each), otypes=[float])(*values)
    precise = any(isinstance(value, mpmath.mpf) for value in values)
    digits = mpmath.mp.dps + 2 if precise else 17
    exact = [sp.Float(value, digits) for value in values]
    value = sp.nan
    if all(each.is_finite for each in exact):
        value = function(*map(sp.Rational, exact)).evalf(digits)
    return (mpmath.mpf if precise else float)(value if value.is_Float else "nan")


def _spike_time() -> sp.Expr:
    """T_lower as β²L and L/μ grow: the first band's R is then its pole alone."""
    pole = riccati.R_OF_W.xreplace({rho: 0, w_dot: 0, q: 1})
    return sp.factor(solve_linear(sp.expand_mul(t * (pole - riccati.line())), t))


def _within_hypotheses(*parameters: sp.Expr) -> bool:
    alpha, beta, lam, L, mu = parameters
    return min(map(sign, (alpha, L))) > 0 and min(map(sign, (beta, lam, 1 - lam, mu, L - mu))) >= 0
