"""An objective from its formula, such as ``x1^2/2 + log(cosh(x2))``."""

import re
from collections.abc import Sequence
from functools import cached_property
from typing import Any

import numpy as np
import sympy as sp
from mpmath.ctx_mp import MPContext

from numerics.arrays import Array
from numerics.objective import Objective
from restartlab.inputs.expressions import names_in, quote, read_expression
from theory.arithmetic import FUNCTIONS

MAX_VARIABLES = 200
_MAX_GROWTH = 150_000
_LETTERS = ("x", "y", "z")


class Formula(Objective):
    """φ as text in x1, x2, … or in x, y, z. SymPy derives its gradient and its Hessian."""

    n: int

    def __init__(self, text: str) -> None:
        self.text = text
        places = _places(text)
        self.n = max(places.values()) + 1
        x, v = (sp.symbols(f"{letter}:{self.n}", real=True) for letter in "xv")
        phi = read_expression(text, {name: x[k] for name, k in places.items()}, "function")
        # SymPy differentiates |u| as a complex modulus unless it can prove that u is real.
        phi = phi.replace(sp.Abs, lambda u: sp.Max(u, -u, evaluate=False))
        gradient = self._gradient_of(phi, x)
        product = self._gradient_of(sp.Add(*(g * w for g, w in zip(gradient, v, strict=True))), x)
        self._value, self._gradient = _Compiled(x, [phi]), _Compiled(x, gradient)
        self._hvp = _Compiled(x + v, product)

    def value(self, x: Array) -> float:
        return float(self._value(x.tolist())[0])

    def gradient(self, x: Array) -> Array:
        return self._gradient(x.tolist())

    def hvp(self, x: Array, v: Array) -> Array:
        return self._hvp(x.tolist() + v.tolist())

    def _gradient_of(self, phi: sp.Expr, x: Sequence[sp.Symbol]) -> list[sp.Expr]:
        if _growth(phi)[1] > _MAX_GROWTH:
            raise ValueError(
                f"{quote('function', self.text)} has derivatives too long to write out: "
                "give callables instead, with rl.Function"
            )
        parts = (sp.Add(*(t.diff(w) for t in sp.Add.make_args(phi) if t.has(w))) for w in x)
        return [part.replace(sp.DiracDelta, lambda *_: sp.S.Zero) for part in parts]


def _places(text: str) -> dict[str, int]:
    """The index of each variable of ``text``."""
    names = names_in(text)
    numbered = {n: int(m[1]) - 1 for n in names if (m := re.fullmatch(r"x_?(\d{1,9})", n))}
    if not numbered:
        last = max((k for k, letter in enumerate(_LETTERS) if letter in names), default=None)
        if last is not None:
            return {letter: k for k, letter in enumerate(_LETTERS[: last + 1])}
        read_expression(text, {"x1": sp.Symbol("x1")}, "function")
    if not numbered or not all(0 <= k < MAX_VARIABLES for k in numbered.values()):
        raise ValueError(
            f"{quote('function', text)} needs other variables: "
            f"use x1 to x{MAX_VARIABLES}, or x, y, z"
        )
    return numbered


def _growth(expression: sp.Basic) -> tuple[int, int]:
    """The number of nodes of an expression, and about that of its gradient."""
    parts = [_growth(argument) for argument in expression.args]
    size = 1 + sum(part[0] for part in parts)
    varying = sum(part[1] > 0 for part in parts)
    copies = 0 if expression.is_Add else varying * size
    return size, expression.is_Symbol + copies + sum(part[1] for part in parts)


class _Compiled:
    """Expressions as a function of doubles. It gives NaN outside their domain.

    Where a part overflows, as cosh x does in ln cosh x, mpmath's unbounded exponents take over.
    """

    def __init__(self, symbols: Sequence[sp.Symbol], expressions: list[sp.Expr]) -> None:
        self._symbols, self._expressions = symbols, expressions
        self._in_doubles = sp.lambdify(symbols, expressions, "math", cse=True)

    def __call__(self, arguments: list[float]) -> Array:
        try:
            values = np.array(self._in_doubles(*arguments), dtype=float)
            if np.isfinite(values).all():
                return values
        except (ArithmeticError, TypeError, ValueError):
            pass
        mp, function = self._unbounded
        try:
            return np.array([float(value) for value in function(*map(mp.mpf, arguments))])
        except (ArithmeticError, TypeError, ValueError):
            return np.full(len(self._expressions), np.nan)

    @cached_property
    def _unbounded(self) -> tuple[MPContext, Any]:
        mp = MPContext()
        mp.dps = 30

        def guarded(name: str) -> Any:
            def function(u: Any) -> Any:
                if name not in ("log", "atan", "asinh") and mp.mag(u) > 1100:
                    raise OverflowError  # Its argument reduction alone could take for ever.
                return getattr(mp, name)(u)

            return function

        names = {name: guarded(name) for name in FUNCTIONS} | {"sqrt": mp.sqrt}
        return mp, sp.lambdify(self._symbols, self._expressions, [names, "math"], cse=True)
