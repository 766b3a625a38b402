"""The one reader of expressions: for parameters, claims and functions.

A recursive-descent parser turns the tokens into exact SymPy objects. Nothing is executed. A product
needs no sign where it can mean one thing only, as in 2α; 1/2α, e^2x and √2L are refused.
"""

import unicodedata
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from difflib import get_close_matches
from inspect import signature

import sympy as sp

from restartlab.inputs.notation import Token, tokens
from restartlab.inputs.operations import CALLS, Misread, call, checked, combine, literal, power
from restartlab.inputs.refusals import quote
from theory.symbols import PARAMETERS

MAX_LENGTH = 10_000
MAX_DEPTH = 30
"""Each level takes a dozen of Python's 1,000 frames. The length is a limit on SymPy's time."""

Builders = Mapping[str, Callable[..., sp.Expr]]
"""By name, what builds ``name(a, b)`` or ``name[a]`` from the values between the brackets.

A builder refuses by a ``ValueError``, whose words follow the text in the message.
"""

_CONSTANTS = {"pi": sp.pi, "e": sp.E, "E": sp.E}
_RELATIONS = ("<", "<=", ">", ">=", "==", "!=")
_BRACKETS = {"(": ")", "{": "}"}
_END = Token("end", "")
_PLAIN = "use numbers, names, + - * / ^ and brackets"
_TOO_DEEP = f"is nested too deeply: use at most {MAX_DEPTH} levels"
_HINTS = {
    ",": "has a comma: give one value, with a point for decimals",
    "=": "has a single =: compare with ==",
    "implies": "has a chain of implications, which reads two ways: add brackets",
    "": "is not an expression, since it ends too soon: complete it, and close its brackets",
}


def read_expression(
    text: str, names: Mapping[str, sp.Expr], label: str, **more: Builders
) -> sp.Expr:
    """The exact value of ``text``, in which ``names`` may occur. Errors call it ``label``.

    ``more`` may have the ``calls`` and the ``subscripts`` that it can use.
    """
    with _named(label, text):
        return _number(_Parser(text, names, **more).whole())


def read_statement(
    text: str, names: Mapping[str, sp.Expr], label: str, **more: Builders
) -> sp.Basic:
    """Likewise for comparisons joined by ``and``, ``or`` and ``not``, left as they were written.

    ``A implies B`` becomes ``not A or B``.
    """
    with _named(label, text):
        return _statement(_Parser(text, names, **more).whole())


def names_in(text: str) -> set[str]:
    """The words of ``text`` that could be names."""
    return {token.text for token in tokens(text[:MAX_LENGTH]) if token.kind == "name"}


@contextmanager
def _named(label: str, text: str) -> Iterator[None]:
    try:
        yield
    except (Misread, RecursionError) as error:
        cause = error if isinstance(error, Misread) else _TOO_DEEP
        raise ValueError(f"{quote(label, text)} {cause}") from None


def _number(value: sp.Basic) -> sp.Expr:
    if not isinstance(value, sp.Expr):
        raise Misread("is not plain mathematics: it has a comparison where a number belongs")
    return value


def _statement(value: sp.Basic) -> sp.Basic:
    if isinstance(value, sp.Expr):
        raise Misread("compares nothing: write a statement such as 'T >= 2*tau3'")
    return value


class _Parser:
    """One method for each level of precedence, from the loosest to the tightest."""

    def __init__(self, text: str, names: Mapping[str, sp.Expr], **more: Builders) -> None:
        if len(text) > MAX_LENGTH:
            raise Misread(f"is too long: use at most {MAX_LENGTH} characters")
        self.ahead = [_END, *reversed(tokens(text))]
        self.names = names
        self.calls, self.subscripts = more.get("calls", {}), more.get("subscripts", {})
        self.depth = self.open_bars = 0
        self.bare_end = 0
        """How many tokens were ahead when an exponent or a radicand without brackets ended."""

    def whole(self) -> sp.Basic:
        if self.next is _END:
            raise Misread("is empty: give a value")
        value = self.implication()
        self.expect("")
        return value

    def implication(self) -> sp.Basic:
        premise = self.disjunction()
        if not self.take("implies"):
            return premise
        unless = sp.Not(_statement(premise), evaluate=False)
        return sp.Or(unless, _statement(self.disjunction()), evaluate=False)

    def disjunction(self) -> sp.Basic:
        parts = self.listed("or", self.conjunction)
        return sp.Or(*map(_statement, parts), evaluate=False) if parts[1:] else parts[0]

    def conjunction(self) -> sp.Basic:
        parts = self.listed("and", self.comparison)
        return sp.And(*map(_statement, parts), evaluate=False) if parts[1:] else parts[0]

    def comparison(self) -> sp.Basic:
        if self.take("not"):
            return sp.Not(_statement(self.nested(self.comparison)), evaluate=False)
        side, links = self.sum(), []
        while relation := self.take(*_RELATIONS):
            left, side = _number(side), _number(self.sum())
            links.append(sp.Rel(left, side, relation, evaluate=False))
        return sp.And(*links, evaluate=False) if links[1:] else (links or [side])[0]

    def sum(self) -> sp.Basic:
        total = first = self.product()
        while sign := self.take("+", "-"):
            total = combine(_number(total), sign, _number(self.product()))
        return first if total is first else checked(total)

    def product(self) -> sp.Basic:
        total = first = self.factor()
        sign = ""
        while sign := self.take("*", "/") or self.unwritten_product(after=sign):
            total = combine(_number(total), sign, _number(self.factor()))
        return first if total is first else checked(total)

    def unwritten_product(self, *, after: str) -> str:
        """``*`` if a factor follows with no sign. A number never does: 1 000 is no product."""
        openers = ("(", "√") if self.open_bars else ("(", "√", "|")
        if self.next.kind != "name" and self.next.text not in openers:
            return ""
        if after == "/":
            raise Misread("reads two ways, as 1/2α does: write 1/(2*α) or 1/2*α")
        if self.bare_end == len(self.ahead):
            raise Misread("reads two ways, as e^2x and √2x do: write e^(2*x) or e^2*x")
        return "*"

    def factor(self) -> sp.Basic:
        if sign := self.take("+", "-"):
            value = _number(self.nested(self.factor))
            return -value if sign == "-" else value
        base = self.atom()
        if self.next.kind != "raised" and self.next.text != "^":
            return base
        if self.bare_end == len(self.ahead):
            raise Misread("reads two ways, as √x^2 does: write √(x^2) or (√x)^2")
        exponent = self.operand(self.factor) if self.take("^") else literal(self.ahead.pop().text)
        return power(_number(base), exponent)

    def atom(self) -> sp.Basic:
        if self.next.kind == "number":
            return literal(self.ahead.pop().text)
        if self.next.kind == "fraction":
            return sp.Rational(unicodedata.numeric(self.ahead.pop().text)).limit_denominator(10)
        if self.next.kind == "name":
            return self.named(self.ahead.pop().text)
        if self.take("√"):
            return call("sqrt", [self.operand(self.atom)])
        if self.take("|"):
            self.open_bars += 1
            value = call("abs", [_number(self.nested(self.sum))])
            self.open_bars -= 1
            self.expect("|")
            return value
        closing = _BRACKETS[self.expect(*_BRACKETS)]
        value = self.nested(self.implication)
        self.expect(closing)
        return value

    def named(self, name: str) -> sp.Expr:
        if self.take("["):
            if name not in self.subscripts:
                takers = (
                    f"only {', '.join(self.subscripts)} take" if self.subscripts else "none takes"
                )
                raise Misread(f"has an index after {name[:40]}: {takers} one")
            return _built(name, self.subscripts[name], self.arguments("]"))
        # α(α + 1) is a product. Q(t) is not, since the paper has a function Q.
        if name not in (*PARAMETERS, "pi") and self.take("("):
            if name in self.calls:
                return _built(name, self.calls[name], self.arguments(")"))
            if name in CALLS:
                return call(name, self.arguments(")"))
            known = ", ".join([*self.calls, *CALLS])
            raise Misread(f"calls something unknown, {name[:20]}: the functions are {known}")
        if name in self.names or name in _CONSTANTS:
            return self.names[name] if name in self.names else _CONSTANTS[name]
        if name in (*CALLS, *self.calls, *self.subscripts):
            brackets = "[…]" if name in self.subscripts else "(…)"
            raise Misread(f"has {name} on its own: write {name}{brackets}")
        if name.lower() in ("nan", "inf", "infinity", "oo"):
            raise Misread("is not finite: give a finite number")
        allowed = [*self.names, "pi"]
        near = get_close_matches(name, allowed, cutoff=0.7) or allowed[:40]
        raise Misread(f"has the unknown name {name[:40]!r}: use a number, or {', '.join(near)}")

    def arguments(self, closing: str) -> list[sp.Expr]:
        values = self.listed(",", lambda: _number(self.nested(self.sum)))
        self.expect(closing)
        return values

    def operand(self, rule: Callable[[], sp.Basic]) -> sp.Expr:
        """An exponent or a radicand."""
        bare = self.next.text not in _BRACKETS
        value = _number(self.nested(rule))
        if bare:
            self.bare_end = len(self.ahead)
        return value

    def listed(self, separator: str, rule: Callable[[], sp.Basic]) -> list[sp.Basic]:
        values = [rule()]
        while self.take(separator):
            values.append(rule())
        return values

    def nested(self, rule: Callable[[], sp.Basic]) -> sp.Basic:
        self.depth += 1
        if self.depth > MAX_DEPTH:
            raise Misread(_TOO_DEEP)
        value = rule()
        self.depth -= 1
        return value

    @property
    def next(self) -> Token:
        return self.ahead[-1]

    def take(self, *signs: str) -> str:
        """The next token if it is one of ``signs``, and otherwise nothing."""
        return self.ahead.pop().text if self.next.text in signs else ""

    def expect(self, *signs: str) -> str:
        kind, text = self.next
        if text in signs:
            return self.take(text)
        if kind == "doubtful":
            raise Misread(f"has {text[:40]!r}, which reads two ways: write 1.5, 1e-3 or 2*e")
        raise Misread(_HINTS.get(text, f"is not plain mathematics at {text[:40]!r}: {_PLAIN}"))


def _built(name: str, build: Callable[..., sp.Expr], arguments: list[sp.Expr]) -> sp.Expr:
    try:
        signature(build).bind(*arguments)
    except TypeError:
        usage = ", ".join(signature(build).parameters)
        raise Misread(f"misuses {name}: write {name}({usage})") from None
    try:
        return checked(build(*arguments))
    except ValueError as error:
        raise Misread(str(error)) from None
