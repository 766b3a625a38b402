"""An expression as a list of elementary steps, each of which SymPy differentiates.

Written out in full, the second derivative of a nested formula can be exponentially long. Step by
step, with the chain rule between them, it is a few times as long as the formula.
"""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from functools import reduce
from operator import mul
from typing import Any

import sympy as sp


class UnitStep(sp.Function):  # type: ignore[misc]
    """0 below zero, 1 above it and 1/2 at it. Its derivative is taken to be 0."""

    def fdiff(self, argindex: int = 1) -> sp.Expr:
        return sp.S.Zero


class Greater(sp.Function):  # type: ignore[misc]
    """max(a, b), without the costly attempts of ``sympy.Max`` to order its arguments."""

    def fdiff(self, argindex: int = 1) -> sp.Expr:
        return UnitStep(self.args[argindex - 1] - self.args[2 - argindex])


class Coefficient(sp.Symbol):  # type: ignore[misc]
    """A number whose value is given later. It is no variable, so the tape passes over it."""

    @property
    def free_symbols(self) -> set[sp.Symbol]:
        return set()


class Tape:
    """Assignments ``symbol = expression``, in the order of their evaluation."""

    def __init__(self) -> None:
        self.steps: list[tuple[sp.Symbol, sp.Expr]] = []
        self._names: dict[sp.Expr, sp.Symbol] = {}

    def record(self, expression: sp.Expr) -> sp.Expr:
        """Add the steps that compute ``expression``, and give what then stands for it."""
        if expression.is_Symbol or not expression.free_symbols:
            return expression
        parts, kind = [self.record(part) for part in expression.args], expression.func
        if kind is sp.Abs:
            return self._name(Greater(parts[0], -parts[0]))
        if kind is sp.Min:
            return reduce(lambda a, b: self._name(-Greater(-a, -b)), parts)
        if kind in (sp.Add, sp.Mul, sp.Max):
            join = Greater if kind is sp.Max else kind
            return reduce(lambda a, b: self._name(join(a, b)), parts)
        return self._name(kind(*parts))

    def gradient(self, output: sp.Expr, inputs: Sequence[sp.Symbol]) -> list[sp.Expr]:
        """Add the steps for the gradient of ``output``, by the chain rule from last to first."""
        slopes: dict[sp.Expr, sp.Expr] = defaultdict(lambda: sp.S.Zero, {output: sp.S.One})
        for name, step in self.steps[::-1]:
            for source in _sources(step):
                slopes[source] = self._name(slopes[source] + slopes[name] * step.diff(source))
        return [slopes[variable] for variable in inputs]

    def derivative(
        self, outputs: Sequence[sp.Expr], direction: Mapping[sp.Symbol, sp.Symbol]
    ) -> list[sp.Expr]:
        """Add the steps for the derivative of ``outputs`` as the inputs move in ``direction``."""
        rates: dict[sp.Expr, sp.Expr] = dict(direction)
        for name, step in self.steps[:]:
            rates[name] = self._name(sp.Add(*(step.diff(u) * rates[u] for u in _sources(step))))
        return [rates.get(output, sp.S.Zero) for output in outputs]

    @property
    def is_analytic(self) -> bool:
        """No step has a kink, as abs, min and max do."""
        return not any(step.has(Greater) for _, step in self.steps)

    def replay(
        self, op: Any, inputs: Mapping[sp.Symbol, Any], outputs: Sequence[sp.Expr]
    ) -> list[Any]:
        """``outputs`` in the expressions of the library ``op``, whose functions have our names."""
        known = dict(inputs)

        def translated(step: sp.Expr) -> Any:
            if step.is_Symbol:
                return known[step]
            if not step.has(sp.Symbol):
                return op.expression(float(step))
            parts = [translated(part) for part in step.args]
            if step.is_Pow:
                return _power(op, parts[0], parts[1], step.exp)
            if step.is_Add or step.is_Mul:
                return op.sum(parts) if step.is_Add else reduce(mul, parts)
            return getattr(op, step.func.__name__)(*parts)

        for name, step in self.steps:
            known[name] = translated(step)
        return [translated(output) for output in outputs]

    def _name(self, step: sp.Expr) -> sp.Expr:
        if step.is_Symbol or not step.free_symbols:
            return step
        if step not in self._names:
            self._names[step] = sp.Symbol(f"w{len(self.steps)}")
            self.steps.append((self._names[step], step))
        return self._names[step]


def _power(op: Any, base: Any, raised_to: Any, exponent: sp.Expr) -> Any:
    """Whole powers by multiplying: the series of a general one divides by its base, maybe 0."""
    if exponent.free_symbols:
        return op.exp(raised_to * op.log(base))
    if not (exponent.is_Integer and exponent > 2):
        return base**raised_to
    return reduce(lambda so_far, bit: so_far**2 * base if bit == "1" else so_far**2,
                  f"{int(exponent):b}"[1:], base)  # fmt: skip


def _sources(step: sp.Expr) -> list[sp.Symbol]:
    """In a fixed order, so that sums round alike in every process."""
    return sorted(step.free_symbols, key=lambda symbol: symbol.name)
