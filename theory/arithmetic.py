"""One SymPy expression, evaluated in mpmath's numbers, in Arb's balls or in any other kind.

``lambdify`` is no use for this: it can round a rational to a double on the way, and knows no Arb.
"""

import math
import operator
from collections.abc import Callable, Hashable, Mapping
from functools import lru_cache
from typing import Any, Protocol

import mpmath
import sympy as sp
from flint import arb, ctx, fmpq
from mpmath.ctx_mp import MPContext

Number = Any
"""A number of whichever arithmetic is in use."""
_Step = tuple[Callable[..., Number], tuple[int, ...]]

FUNCTIONS = ("exp", "log", "sin", "cos", "tan", "atan", "sinh", "cosh", "tanh", "asinh")


class Arithmetic(Hashable, Protocol):
    @property
    def bits(self) -> int: ...

    def rational(self, numerator: int, denominator: int = 1) -> Number: ...

    def function(self, name: str) -> Callable[..., Number]:
        """One of ``FUNCTIONS``, or sqrt, log1p, pi, Min or Max; for mpmath, also mpf."""


class Balls:
    """Arb at its current precision. A ball contains the true value; NaN could be anything."""

    @property
    def bits(self) -> int:
        return int(ctx.prec)

    def rational(self, numerator: int, denominator: int = 1) -> arb:
        return arb(fmpq(numerator, denominator))

    def function(self, name: str) -> Callable[..., Number]:
        method: Callable[..., Number] = getattr(arb, name.lower())
        return method


class Floats:
    """mpmath in a context of its own, which leaves the precision of ``mpmath.mp`` alone."""

    def __init__(self, bits: int) -> None:
        self.bits = bits
        self.context = MPContext()
        self.context.prec = bits

    def rational(self, numerator: int, denominator: int = 1) -> Number:
        return self.context.mpf(numerator) / denominator

    def function(self, name: str) -> Callable[..., Number]:
        special: dict[str, Callable[..., Number]] = {"Min": min, "Max": max}
        return special.get(name) or getattr(self.context, name)


BALLS = Balls()


def compute(expression: sp.Expr, values: Mapping[sp.Symbol, Number], kind: Arithmetic) -> Number:
    """The value of ``expression``, with ``values`` in the place of its symbols."""
    if expression.is_Rational:
        return kind.rational(expression.p, expression.q)
    symbols, constants, steps = _compile(expression, kind, kind.bits)
    slots = [*(values[symbol] for symbol in symbols), *constants]
    for operation, operands in steps:
        if len(operands) == 2:
            slots.append(operation(slots[operands[0]], slots[operands[1]]))
        else:
            slots.append(operation(slots[operands[0]]))
    return slots[-1]


def enclose(number: sp.Expr, bits: int = 64) -> arb:
    """A ball around an expression without symbols."""
    with ctx.workprec(bits):
        ball: arb = compute(number, {}, BALLS)
    return ball


def midpoint(ball: arb) -> mpmath.mpf:
    return mpmath.mp.make_mpf(ball.mid()._mpf_)


def to_sympy(ball: arb, bits: int) -> sp.Float:
    """The midpoint, rounded to ``bits``."""
    return sp.Float(midpoint(ball), precision=bits)


def sign(number: sp.Expr) -> int:
    """The exact sign of a real expression without symbols."""
    if number.is_Rational:
        return int(number.p > 0) - int(number.p < 0)
    for bits in (64, 1024, 16384):
        ball = enclose(number, bits)
        if ball > 0 or ball < 0:
            return 1 if ball > 0 else -1
    top = sp.expand(sp.numer(sp.together(number)))
    if top == 0 or (sp.count_ops(number) < 100 and number.equals(0)):
        return 0
    raise ValueError(f"cannot decide whether {number} is zero: write the values more simply")


def to_float(number: sp.Expr) -> float:
    """The nearest double."""
    return float(number.p / number.q if number.is_Rational else number.evalf(30))


def bits_for(digits: int) -> int:
    return math.ceil(digits * math.log2(10))


@lru_cache(maxsize=2048)
def _compile(
    expression: sp.Expr, kind: Arithmetic, bits: int
) -> tuple[list[sp.Symbol], list[Number], list[_Step]]:
    """A straight-line program that computes each distinct subexpression once.

    ``bits`` is there for the cache, since the constants are rounded to it.
    """
    symbols = list(expression.free_symbols)
    leaves = list(expression.atoms(sp.Rational, sp.Float, sp.NumberSymbol))
    constants = [_constant(leaf, kind) for leaf in leaves]
    slot = {node: index for index, node in enumerate([*symbols, *leaves])}
    steps: list[_Step] = []

    def emit(operation: Callable[..., Number], *operands: int) -> int:
        steps.append((operation, operands))
        return len(symbols) + len(leaves) + len(steps) - 1

    def fold(operation: Callable[..., Number], nodes: tuple[sp.Expr, ...]) -> int:
        result = visit(nodes[0])
        for node in nodes[1:]:
            result = emit(operation, result, visit(node))
        return result

    def visit(node: sp.Expr) -> int:
        if node not in slot:
            slot[node] = translate(node)
        return slot[node]

    def translate(node: sp.Expr) -> int:
        name = type(node).__name__
        if node.is_Add or node.is_Mul:
            return fold(operator.add if node.is_Add else operator.mul, node.args)
        if node.is_Pow and node.exp == sp.S.Half:
            return emit(kind.function("sqrt"), visit(node.base))
        if node.is_Pow and node.exp.is_Integer:
            return emit(_integer_power(int(node.exp)), visit(node.base))
        if node.is_Pow:
            return fold(getattr(kind, "power", operator.pow), node.args)
        if name in ("Min", "Max"):
            return fold(kind.function(name), node.args)
        if name == "log" and node.args[0].is_Add and node.args[0].args[0] == 1:
            return emit(kind.function("log1p"), fold(operator.add, node.args[0].args[1:]))
        if name == "Abs" or name in FUNCTIONS:
            return emit(abs if name == "Abs" else kind.function(name), visit(node.args[0]))
        raise ValueError(f"{node} is not a finite real number")

    visit(expression)
    return symbols, constants, steps


def _constant(leaf: sp.Expr, kind: Arithmetic) -> Number:
    if leaf.is_Rational or leaf.is_Float:
        return compute(sp.Rational(leaf), {}, kind)
    return kind.function("pi")() if leaf is sp.pi else kind.function("exp")(kind.rational(1))


def _integer_power(n: int) -> Callable[[Number], Number]:
    # Arb's general power gives NaN for a ball that contains zero; a product does not.
    if 2 <= n <= 8:
        return lambda x: math.prod([x] * (n - 1), start=x)
    return lambda x: x**n
