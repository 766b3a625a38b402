"""The one reader of expressions: for parameters, claims and functions.

Python's parser builds a syntax tree, and the few kinds of node that are mathematics become exact
SymPy objects. Nothing is executed. Every power is sized before it is computed.
"""

import ast
import operator
import re
import warnings
from collections.abc import Callable, Mapping
from decimal import Decimal
from difflib import get_close_matches
from functools import reduce
from inspect import signature

import sympy as sp

from theory.arithmetic import FUNCTIONS, enclose

MAX_LENGTH = 10_000
MAX_DEPTH = 30
MAX_EXPONENT = 3_000
"""Of a power, and of ten in the size of any number on the way."""
_MAX_BITS = 13_000  # below the size of integer that Python refuses to print
_MAX_RADICAND_BITS = 4_000

_SPELLINGS = str.maketrans(
    {"α": "alpha", "β": "beta", "λ": "lam", "μ": "mu", "µ": "mu", "τ": "tau", "κ": "kappa"}
    | {"Ψ": "Psi", "π": "pi", "^": "**", "²": "**2", "³": "**3", "×": "*", "·": "*", "−": "-"}
    | {"≤": "<=", "≥": ">=", "≠": "!="}
)
_CALLS: dict[str, Callable[..., sp.Expr]] = {name: getattr(sp, name) for name in FUNCTIONS} | {
    "ln": sp.log,
    "sqrt": sp.sqrt,
    "abs": sp.Abs,
    "min": sp.Min,
    "max": sp.Max,
}
_ALIASES = {"Min": "min", "Max": "max", "Abs": "abs", "E": "exp(1)", "lambda": "lam"}
"""With these, what SymPy prints reads back."""
_RELATIONS = {
    ast.Lt: sp.Lt, ast.LtE: sp.Le, ast.Gt: sp.Gt, ast.GtE: sp.Ge, ast.Eq: sp.Eq, ast.NotEq: sp.Ne,
}  # fmt: skip
_PLAIN = "use numbers, names, + - * / ^ and brackets"


class _Fault(Exception):
    """What is wrong and what to do, in words that follow the name and the value."""


Builders = Mapping[str, Callable[..., sp.Expr]]
"""By name, what builds ``name(a, b)`` or ``name[a]`` from the values between the brackets.

A builder refuses by a ``ValueError``, whose words follow the text in the message.
"""


def read_expression(
    text: str,
    names: Mapping[str, sp.Expr],
    label: str,
    *,
    calls: Builders | None = None,
    subscripts: Builders | None = None,
) -> sp.Expr:
    """The exact value of ``text``, in which ``names`` may occur. Errors call it ``label``."""
    return _read(text, label, _Reader.number, names, calls or {}, subscripts or {})


def read_statement(
    text: str,
    names: Mapping[str, sp.Expr],
    label: str,
    *,
    calls: Builders | None = None,
    subscripts: Builders | None = None,
) -> sp.Basic:
    """Comparisons joined by ``and``, ``or`` and ``not``, left as they were written."""
    return _read(text, label, _Reader.statement, names, calls or {}, subscripts or {})


def names_in(text: str) -> set[str]:
    """The words of ``text`` that could be names."""
    return set(re.findall(r"(?<![\w.])[A-Za-z_]\w*", _spelled_out(text[:MAX_LENGTH])))


def quote(label: str, value: object) -> str:
    """``label=value``, cut to fit in a one-line message."""
    text = repr(value)
    return f"{label}={text if len(text) <= 70 else text[:60] + '…' + text[-6:]}"


def _spelled_out(text: str) -> str:
    plain = " ".join(text.split()).translate(_SPELLINGS)
    return re.sub(r"\b[A-Za-z]+\b", lambda word: _ALIASES.get(word[0], word[0]), plain)


def _read(
    text: str,
    label: str,
    rule: Callable[["_Reader", ast.expr, int], sp.Basic],
    names: Mapping[str, sp.Expr],
    calls: Builders,
    subscripts: Builders,
) -> sp.Basic:
    try:
        if len(text) > MAX_LENGTH:
            raise _Fault(f"is too long: use at most {MAX_LENGTH} characters")
        source = _spelled_out(text)
        return rule(_Reader(source, names, calls, subscripts), _syntax_tree(source), 0)
    except _Fault as fault:
        raise ValueError(f"{quote(label, text)} {fault}") from None


def _syntax_tree(source: str) -> ast.expr:
    if not source:
        raise _Fault("is empty: give a value")
    if "#" in source or not source.isascii():
        stray = next(char for char in source if char == "#" or not char.isascii())
        raise _Fault(f"contains {stray!r}: {_PLAIN}")
    try:
        with warnings.catch_warnings(action="ignore"):
            return ast.parse(source, mode="eval").body
    except (RecursionError, MemoryError):
        raise _Fault(f"is nested too deeply: use at most {MAX_DEPTH} levels") from None
    except (SyntaxError, ValueError) as error:
        if "nested" in str(error):
            raise _Fault(f"is nested too deeply: use at most {MAX_DEPTH} levels") from None
        raise _Fault(f"is not an expression: {_PLAIN}; write 2*x for 2x, == for =") from None


class _Reader:
    def __init__(
        self, source: str, names: Mapping[str, sp.Expr], calls: Builders, subscripts: Builders
    ) -> None:
        self.source, self.calls, self.subscripts = source, calls, subscripts
        self.names = {"pi": sp.pi, **names}

    def statement(self, node: ast.expr, depth: int) -> sp.Basic:
        _limit_depth(depth)
        match node:
            case ast.BoolOp(op, parts):
                join = sp.And if isinstance(op, ast.And) else sp.Or
                return join(*(self.statement(part, depth + 1) for part in parts), evaluate=False)
            case ast.UnaryOp(ast.Not(), operand):
                return sp.Not(self.statement(operand, depth + 1), evaluate=False)
            case ast.Compare(left, ops, rest) if all(type(op) in _RELATIONS for op in ops):
                sides = [self.number(side, depth + 1) for side in (left, *rest)]
                links = [
                    _RELATIONS[type(op)](sides[i], sides[i + 1], evaluate=False)
                    for i, op in enumerate(ops)
                ]
                return sp.And(*links, evaluate=False) if len(links) > 1 else links[0]
        self.number(node, depth)
        raise _Fault("compares nothing: write a statement such as 'T >= 2*tau3'")

    def number(self, node: ast.expr, depth: int) -> sp.Expr:
        _limit_depth(depth)
        return _checked(self._number(node, depth + 1))

    def _number(self, node: ast.expr, depth: int) -> sp.Expr:
        match node:
            case ast.Constant(int() | float()):
                return _literal(self.source[node.col_offset : node.end_col_offset])
            case ast.Name(name):
                return self._named(name)
            case ast.UnaryOp(ast.USub() | ast.UAdd() as op, operand):
                return self.number(operand, depth) * (-1 if isinstance(op, ast.USub) else 1)
            case ast.BinOp(_, ast.Add() | ast.Sub(), _):
                return self._chain(node, depth, {ast.Add: operator.add, ast.Sub: operator.sub})
            case ast.BinOp(_, ast.Mult() | ast.Div(), _):
                return self._chain(node, depth, {ast.Mult: operator.mul, ast.Div: _quotient})
            case ast.BinOp(base, ast.Pow(), exponent):
                return _power(self.number(base, depth), self.number(exponent, depth))
            case ast.Call(ast.Name(name), arguments, []) if name in self.calls:
                return self._built(name, self.calls[name], arguments, depth)
            case ast.Subscript(ast.Name(name), index) if name in self.subscripts:
                return self._built(name, self.subscripts[name], [index], depth)
            case ast.Subscript() if self.subscripts:
                raise _Fault(f"has a stray index: only {', '.join(self.subscripts)} take one")
            case ast.Call(ast.Name(name), arguments, []) if name in _CALLS:
                return _call(name, [self.number(argument, depth) for argument in arguments])
            case ast.Call():
                known = ", ".join([*self.calls, *_CALLS])
                raise _Fault(f"calls something unknown: the functions are {known}")
            case ast.Tuple():
                raise _Fault("has a comma: give one value, with a point for decimals")
        raise _Fault(f"is not plain mathematics: {_PLAIN}")

    def _built(
        self, name: str, build: Callable[..., sp.Expr], nodes: list[ast.expr], depth: int
    ) -> sp.Expr:
        arguments = [self.number(node, depth) for node in nodes]
        try:
            signature(build).bind(*arguments)
        except TypeError:
            usage = ", ".join(signature(build).parameters)
            raise _Fault(f"misuses {name}: write {name}({usage})") from None
        try:
            return build(*arguments)
        except ValueError as error:
            raise _Fault(str(error)) from None

    def _chain(
        self, node: ast.expr, depth: int, operations: Mapping[type, Callable[..., sp.Expr]]
    ) -> sp.Expr:
        """A long sum or product, which is one level deep however many terms it has."""
        links = []
        while isinstance(node, ast.BinOp) and type(node.op) in operations:
            links.append((operations[type(node.op)], node.right))
            node = node.left
        return reduce(
            lambda total, link: _sized(link[0](total, self.number(link[1], depth))),
            reversed(links),
            self.number(node, depth),
        )

    def _named(self, name: str) -> sp.Expr:
        if name in self.names:
            return self.names[name]
        if name in self.calls or name in self.subscripts:
            brackets = "(…)" if name in self.calls else "[…]"
            raise _Fault(f"has {name} on its own: write {name}{brackets}")
        if name.lower() in ("nan", "inf", "infinity", "oo"):
            raise _Fault("is not finite: give a finite number")
        known = get_close_matches(name, self.names, cutoff=0.7) or list(self.names)[:40]
        raise _Fault(f"has the unknown name {name[:40]!r}: use a number, or {', '.join(known)}")


def _limit_depth(depth: int) -> None:
    if depth > MAX_DEPTH:
        raise _Fault(f"is nested too deeply: use at most {MAX_DEPTH} levels")


def _too_large() -> _Fault:
    return _Fault(f"is too large to work out: use short exponents, within ±{MAX_EXPONENT}")


def _literal(digits: str) -> sp.Rational:
    match = re.fullmatch(r"[\d_.]+(?:[eE][+-]?0*(\d+))?", digits)
    if not match:
        raise _Fault(f"is not plain mathematics: {_PLAIN}")
    if len(match[1] or "") > 5 or int(match[1] or 0) > MAX_EXPONENT:
        raise _too_large()
    return sp.Rational(*Decimal(digits).as_integer_ratio())


def _quotient(top: sp.Expr, bottom: sp.Expr) -> sp.Expr:
    if bottom == 0:
        raise _Fault("divides by zero: give a finite value")
    return top / bottom


def _power(base: sp.Expr, exponent: sp.Expr) -> sp.Expr:
    """SymPy works out rational powers of rational factors at once, so those are sized first."""
    if exponent.is_number and not abs(enclose(exponent)) <= MAX_EXPONENT:
        raise _too_large()
    _limit_roots(base, exponent)
    return base**exponent


def _limit_roots(base: sp.Expr, exponent: sp.Expr) -> None:
    bits = _bits(base)
    for power in exponent.atoms(sp.Rational):
        if (bits - 1) * abs(power.p) > 10 * _MAX_BITS or (
            power.q > 1 and bits > _MAX_RADICAND_BITS
        ):
            raise _too_large()


def _call(name: str, arguments: list[sp.Expr]) -> sp.Expr:
    several = name in ("min", "max")
    if not (2 <= len(arguments) <= 20 if several else len(arguments) == 1):
        raise _Fault(
            f"misuses {name}: give it {'2 to 20 arguments' if several else 'one argument'}"
        )
    if name == "sqrt":
        return _power(arguments[0], sp.S.Half)
    if name == "exp":
        for logarithm in arguments[0].atoms(sp.log):  # exp(k log x) turns into x^k
            _limit_roots(logarithm.args[0], arguments[0].xreplace({logarithm: sp.Dummy()}))
    # Ordering symbolic arguments is slow, and gains nothing.
    return _CALLS[name](*arguments, evaluate=not several or all(a.is_Rational for a in arguments))


def _bits(value: sp.Expr) -> int:
    sizes = (max(abs(r.p), r.q).bit_length() for r in value.atoms(sp.Rational))
    return int(max(sizes, default=1))


def _sized(value: sp.Expr) -> sp.Expr:
    if _bits(value.as_coeff_Add()[0] + value.as_coeff_Mul()[0]) > _MAX_BITS:
        raise _too_large()
    return value


def _checked(value: sp.Expr) -> sp.Expr:
    if value.has(sp.I, sp.zoo, sp.nan, sp.oo, -sp.oo):
        raise _Fault("is not a finite real number: check its roots, logarithms and divisors")
    if _bits(value) > _MAX_BITS:
        raise _too_large()
    if value.is_number and not value.is_Rational:
        ball = enclose(value, 1024)
        if ball.is_nan():
            raise _Fault("is not a finite real number: check its roots, logarithms and divisors")
        size = abs(ball)
        if not size < 10**MAX_EXPONENT or 0 < size * 10**MAX_EXPONENT < 1:
            raise _too_large()
    return value
