"""A formula as a ``Program`` for the simulator to compile, with its numbers left open.

Compiling takes seconds, so formulas that differ only in their coefficients share their code. The
*pattern* of ``3*x^2 + log(cosh(2*y))`` is ``c0*x^2 + c1*log(cosh(c2*y))``, with the constants 3, 1
and 2. Exponents belong to the pattern, since the code for x² is not that for x³.
"""

from collections.abc import Sequence
from functools import cache, lru_cache
from typing import Any

import numpy as np
import sympy as sp

from numerics.objectives.objective import Forces, Program
from restartlab.inputs.tape import Coefficient, Tape
from theory.isolation import isolated


def program_of(phi: sp.Expr, x: Sequence[sp.Symbol]) -> Program:
    """``phi`` is an expression in the variables ``x`` that has no kink."""
    constants: list[float] = []

    def coefficient(number: sp.Expr) -> Coefficient:
        constants.append(float(number))
        return Coefficient(f"c{len(constants) - 1}")

    @cache  # A part that occurs twice is then still computed once.
    def pattern(part: sp.Expr) -> sp.Expr:
        if not part.free_symbols:
            return coefficient(part)
        if part.is_Pow and not part.exp.free_symbols:
            return pattern(part.base) ** part.exp
        if part.is_Add or part.is_Mul:
            number, rest = part.as_independent(*x, as_Add=part.is_Add)
            operands = map(pattern, sorted(part.func.make_args(rest), key=_outline))
            numbers = [] if number is part.func.identity else [coefficient(number)]
            return part.func(*numbers, *operands)
        return part.func(*map(pattern, part.args)) if part.args else part

    # Each term of the whole sum gets a coefficient, even if that is 1, since a loop often has one.
    terms = [term.as_independent(*x, as_Add=False) for term in sp.Add.make_args(phi)]
    terms = sorted((term for term in terms if term[1].free_symbols), key=lambda t: _outline(t[1]))
    whole = sp.Add(*(coefficient(factor) * pattern(rest) for factor, rest in terms))
    return Program(_forces(whole, tuple(x)), np.array([constants]))


@lru_cache(maxsize=4096)
def _outline(part: sp.Expr) -> str:
    """A key for sorting that ignores coefficients. SymPy's own order depends on their values."""
    if not part.args or not part.free_symbols:
        return str(part) if part.free_symbols else ""
    if part.is_Pow and not part.exp.free_symbols:
        return f"({_outline(part.base)})^{part.exp}"
    return f"{part.func.__name__}({','.join(sorted(map(_outline, part.args)))})"


@lru_cache(maxsize=64)
def _forces(pattern: sp.Expr, x: tuple[sp.Symbol, ...]) -> Forces:
    """The same function for the same pattern, since the simulator finds compiled code by it."""

    @isolated()
    def forces(op: Any, position: Any, velocity: Any, constants: Any) -> tuple[Any, Any]:
        tape, v = Tape(), sp.symbols(f"v:{len(x)}", real=True)
        slopes = tape.gradient(tape.record(pattern), x)
        products = tape.derivative(slopes, dict(zip(x, v, strict=True)))
        inputs = dict(zip(x + v, [*position, *velocity], strict=True))
        inputs |= {Coefficient(f"c{k}"): constant for k, constant in enumerate(constants)}
        outputs = tape.replay(op, inputs, slopes + products)
        return outputs[: len(x)], outputs[len(x) :]

    return forces
