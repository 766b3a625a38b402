"""What a user's statement may mention, and how such a formula is rewritten.

``T[k+1]``, ``gap(t)`` and ``dot(v, g)`` each become one symbol, so that a statement is a formula
in symbols alone, and ``Lookups`` remembers what each stands for.

SymPy likes to simplify: it turns tan(π/2 − x) into cot x, which we cannot evaluate, and β/β into 1,
which changes where a claim is defined. So substituting, differentiating and pickling are done here
in ways that leave the user's formula as it was written.
"""

from collections.abc import Mapping
from itertools import combinations_with_replacement
from typing import Any, Literal, NamedTuple

import sympy as sp

from checks.judging.restarts import MAX_LEGS
from theory import vectors
from theory.arithmetic import FUNCTIONS
from theory.families import CLAIM_NAMES
from theory.symbols import PARAMETERS, p

OBSERVED = ("T", "ratio", "T0", "Tfv")
NAMES = (
    {name: sp.Symbol(name, real=True) for name in (*OBSERVED, *CLAIM_NAMES)} | PARAMETERS | {"p": p}
)
"""The names that have one value on an example."""
k = sp.Symbol("k", integer=True)
t = sp.Symbol("t", real=True)
F = sp.Symbol("F", real=True)
GAP0 = sp.Symbol("gap(0)", positive=True)

VECTORS = {"e": vectors.e, "v": vectors.v, "g": vectors.grad, "w": vectors.Hv}
PRODUCTS = {
    sp.Symbol(f"dot({a}, {b})", real=True): (a, b)
    for a, b in combinations_with_replacement(VECTORS, 2)
}
"""The symbol of each inner product, and the names of its two vectors. These are e = x − x*, v = x',
g = ∇φ(x), and w = ∇²φ(x) v, which occurs in derivatives only."""
_EVALUATED = {*FUNCTIONS, "Abs", "Min", "Max"}


class Lookup(NamedTuple):
    """T or the ratio of the leg ``argument``, or the gap at that time."""

    name: Literal["T", "ratio", "gap"]
    argument: sp.Expr


class Lookups(dict[sp.Symbol, Lookup]):
    """What the symbols of one statement stand for.

    The reader of the statement calls ``T``, ``ratio`` and ``gap`` as it meets them. Each returns a
    symbol, or raises a ``ValueError`` whose message continues the words "the claim".
    """

    def T(self, index: sp.Expr) -> sp.Expr:
        return self._of_leg("T", index)

    def ratio(self, index: sp.Expr) -> sp.Expr:
        return self._of_leg("ratio", index)

    def gap(self, time: sp.Expr) -> sp.Expr:
        if time.is_negative:
            raise ValueError(f"has gap({time}): the time starts at 0")
        known = {sp.S.Zero: GAP0, NAMES["T"]: NAMES["ratio"] * GAP0}
        return known[time] if time in known else self._symbol(f"gap({time})", Lookup("gap", time))

    def _of_leg(self, name: Literal["T", "ratio"], index: sp.Expr) -> sp.Expr:
        """The index must be a·k + b, with whole numbers a ≥ 0 and b."""
        offset, step = index.coeff(k, 0), index.coeff(k)
        if not (offset.is_Integer and step.is_Integer and step >= 0 and index == offset + step * k):
            raise ValueError(f"has {name}[{index}]: give a leg such as 2, k or k+1")
        if max(abs(offset), step) > MAX_LEGS or (offset < 1 and not step):
            raise ValueError(f"has {name}[{index}]: count legs from 1 to {MAX_LEGS}")
        return NAMES[name] if index == 1 else self._symbol(f"{name}[{index}]", Lookup(name, index))

    def _symbol(self, text: str, lookup: Lookup) -> sp.Symbol:
        self[symbol := sp.Symbol(text, real=True)] = lookup
        return symbol


def inner_product(a: sp.Expr, b: sp.Expr) -> sp.Expr:
    """Of two sums of multiples of vectors, in the symbols of ``PRODUCTS``.

    So dot(e + t*v, g) becomes dot(e, g) + t·dot(v, g).
    """
    left, right = _multiples(a), _multiples(b)
    return sp.Add(*(
        symbol * (left[x] * right[y] + left[y] * right[x]) / (2 if x == y else 1)
        for symbol, (x, y) in PRODUCTS.items()
    ))  # fmt: skip


def _multiples(vector: sp.Expr) -> dict[str, sp.Expr]:
    """The factor of each of ``VECTORS``.

    For 2e + t·v that is 2, t, 0 and 0. A product of two vectors, or a sum with a bare number in it,
    is no vector and is refused.
    """
    factors = dict.fromkeys(VECTORS, sp.S.Zero)
    if vector in VECTORS.values():
        return {name: sp.S(int(vector == each)) for name, each in VECTORS.items()}
    if vector.is_Add:
        parts = [*map(_multiples, vector.args)]
        return {name: sp.Add(*(part[name] for part in parts)) for name in VECTORS}
    if vector.is_Mul:
        scalar, rest = vector.as_independent(*VECTORS.values(), as_Add=False)
        if not rest.is_Mul:
            return {name: scalar * factor for name, factor in _multiples(rest).items()}
    if vector != 0:
        raise ValueError("misuses dot or norm: give them sums of multiples of e, v and g")
    return factors


def substituted(formula: sp.Expr, values: Mapping[sp.Symbol, sp.Expr]) -> sp.Expr:
    """``xreplace``, which leaves a function as it is written if SymPy would bring in another."""
    if not formula.free_symbols & values.keys():
        return formula
    if formula.is_Symbol:
        return sp.S(values[formula])
    parts = [substituted(part, values) for part in formula.args]
    if formula.is_Add or formula.is_Mul:
        return formula.func(*parts)
    value = formula.func(*parts)
    known = all(type(call).__name__ in _EVALUATED for call in value.atoms(sp.Function))
    return value if known else formula.func(*parts, evaluate=False)


def packed(formula: sp.Basic) -> Any:
    """As nested tuples. SymPy would evaluate a formula anew when it is unpickled or copied."""
    return (formula.func, *map(packed, formula.args)) if formula.args else formula


def unpacked(tree: Any) -> sp.Basic:
    return tree[0](*map(unpacked, tree[1:]), evaluate=False) if isinstance(tree, tuple) else tree


def derivative(f: sp.Expr, rates: Mapping[sp.Symbol, sp.Expr]) -> sp.Expr:
    """By the chain rule, as each symbol moves at its rate. It is 0/0 at a corner of abs or max.

    ``rates`` has the derivative of each symbol that moves. SymPy's own ``diff`` would bring in sign
    and step functions, so |a|' is written as a'·a/|a|, and max(a, b) as (a + b + |a − b|)/2. Any
    other function is differentiated with placeholders for its arguments, which SymPy then cannot
    rewrite.
    """
    if not f.free_symbols & rates.keys():
        return sp.S.Zero
    if f.is_Symbol:
        return rates[f]
    if isinstance(f, sp.Abs):
        return derivative(f.args[0], rates) * f.args[0] / f
    if isinstance(f, sp.Min | sp.Max):
        a, b = f.args[0], f.func(*f.args[1:], evaluate=False)
        spread = sp.Abs(a - b, evaluate=False) * (1 if f.func is sp.Max else -1)
        return derivative((a + b + spread) / 2, rates)
    slots = {sp.Dummy(): part for part in f.args if part.free_symbols & rates.keys()}
    by_part = {part: slot for slot, part in slots.items()}
    outer = f.func(*(by_part.get(part, part) for part in f.args))
    return sp.Add(*(
        substituted(outer.diff(slot), slots) * derivative(part, rates)
        for slot, part in slots.items()
    ))  # fmt: skip
