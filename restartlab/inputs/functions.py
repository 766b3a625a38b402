"""An objective from its formula, such as ``x1^2/2 + log(cosh(x2))``."""

import math
import re
from collections.abc import Sequence
from functools import cached_property, lru_cache
from typing import Any

import numpy as np
import sympy as sp
from mpmath.ctx_mp import MPContext

from numerics.arrays import Array
from numerics.objectives.objective import SMALL, Objective, Program
from restartlab.inputs.expressions import names_in, read_expression
from restartlab.inputs.programs import program_of
from restartlab.inputs.refusals import quote
from restartlab.inputs.tape import Tape
from theory.arithmetic import FUNCTIONS
from theory.isolation import isolated

MAX_VARIABLES = 1000
"""About as many as fit into the longest expression."""
MAX_COMPILED = 3000
"""Steps of a tape that heyoka compiles within a few seconds."""
_LETTERS = ("x", "y", "z")


class Formula(Objective):
    """φ as text in x1, x2, … or in x, y, z. SymPy derives its gradient and its Hessian."""

    n: int
    exact_gradient = True

    def __init__(self, text: str, minimum: float | None = None) -> None:
        self.text, self.minimum = text, minimum
        self.n, self._value, self._gradient, self._hvp, self._program = _translate(text)

    def __reduce__(self) -> tuple[Any, ...]:
        """Compiled code does not pickle, so it is made again from the text."""
        known = {name: getattr(self, name) for name in ("L", "mu", "minimiser", "minimum")}
        return Formula, (self.text,), known

    @cached_property
    def program(self) -> Program | None:
        return self._program

    def value(self, x: Array) -> float:
        return float(self._value(x.tolist())[0])

    def gradient(self, x: Array) -> Array:
        return np.array(self._gradient(x.tolist())[1:], float)

    def hvp(self, x: Array, v: Array) -> Array:
        return np.array(self._hvp(x.tolist() + v.tolist()), dtype=float)

    def gradients(self, X: Array) -> Array:
        return np.array([self._gradient(x) for x in X.tolist()], dtype=float)[:, 1:]


@lru_cache(maxsize=32)
@isolated()
def _translate(text: str) -> tuple[int, "_Compiled", "_Compiled", "_Compiled", Program | None]:
    """The number of variables; φ, ∇φ and ∇²φ v as functions; and the last two as a program."""
    places = _places(text)
    n = max(places.values()) + 1
    x, v = (sp.symbols(f"{letter}:{n}", real=True) for letter in "xv")
    tape = Tape()
    expression = read_expression(text, {name: x[k] for name, k in places.items()}, "function")
    phi = tape.record(expression)
    value = _Compiled(x, tape, [phi])
    slopes = tape.gradient(phi, x)
    # φ comes along, so that its gradient is NaN wherever it is undefined itself.
    gradient = _Compiled(x, tape, [phi, *slopes])
    products = tape.derivative(slopes, dict(zip(x, v, strict=True)))
    compiles = tape.is_analytic and n <= SMALL and len(tape.steps) <= MAX_COMPILED
    program = program_of(expression, x) if compiles else None
    return n, value, gradient, _Compiled(x + v, tape, products), program


def _places(text: str) -> dict[str, int]:
    """The index of each variable of ``text``."""
    names = names_in(text)
    numbered = {n: int(m[1]) - 1 for n in names if (m := re.fullmatch(r"x_?(\d{1,9})", n))}
    if not numbered:
        last = max((k for k, letter in enumerate(_LETTERS) if letter in names), default=None)
        if last is not None:
            return {letter: k for k, letter in enumerate(_LETTERS[: last + 1])}
        read_expression(text, {"x1": sp.Symbol("x1")}, "function")
    source, remedy = quote("function", text), f"use x1 to x{MAX_VARIABLES}, or x, y, z"
    if not numbered:
        raise ValueError(f"{source} is a constant: make it depend on a variable; {remedy}")
    for name, k in sorted(numbered.items()):
        if not 0 <= k < MAX_VARIABLES:
            raise ValueError(f"{source} has the variable {name}, which is out of range: {remedy}")
    return numbered


class _Compiled:
    """A tape as a function of doubles. It gives NaN outside the domain.

    Where a part overflows, as cosh x does in ln cosh x, mpmath's unbounded exponents take over.
    """

    def __init__(self, inputs: Sequence[sp.Symbol], tape: Tape, outputs: list[sp.Expr]) -> None:
        self._inputs, self._steps, self._outputs = inputs, tape.steps[:], outputs
        self._in_doubles = self._compile({})

    def _compile(self, names: dict[str, Any]) -> Any:
        modules = [names | {"Greater": max, "UnitStep": lambda u: (u > 0) + (u == 0) / 2}, "math"]
        return sp.lambdify(self._inputs, self._outputs, modules, cse=lambda e: (self._steps, e))

    def __call__(self, arguments: list[float]) -> list[float]:
        try:
            values: list[float] = self._in_doubles(*arguments)
            if math.isfinite(sum(values)):
                return values
        except (ArithmeticError, TypeError, ValueError):
            pass
        mp, function = self._unbounded
        try:
            return [float(value) for value in function(*map(mp.mpf, arguments))]
        except (ArithmeticError, TypeError, ValueError):
            return [math.nan] * len(self._outputs)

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
        return mp, self._compile(names)
