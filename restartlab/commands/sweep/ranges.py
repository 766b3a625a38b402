"""The values that a sweep gives to one parameter: one, a list, or a range."""

from collections.abc import Iterable, Mapping
from decimal import Context, Decimal

import sympy as sp

from restartlab.commands.sweep.columns import COUNTS, WORDS
from restartlab.inputs.expressions import MAX_LENGTH
from restartlab.inputs.lists import items
from restartlab.inputs.numbers import Value, read_number
from restartlab.inputs.parameters import read_parameters
from restartlab.inputs.refusals import quote
from restartlab.inputs.vectors import read_list
from theory import symbols
from theory.arithmetic import sign
from theory.symbols import PARAMETERS

Values = Value | Iterable[Value]
"""A value; a range ``"LOW:HIGH:COUNT"`` or ``"LOW:HIGH:COUNT:log"``; or a list of those."""

MAX_ROWS = 100_000
"""A limit on memory, since a result holds all its rows as text."""
_FACTOR = Context(prec=6)
"""Rounds the steps of a logarithmic range, so that a row's parameters can be typed again."""
METHOD_SYMBOLS = PARAMETERS | {"h": sp.Symbol("h", positive=True)}
"""What the values of a method may use, as β does in ``0:h:5``."""
Symbols = Mapping[str, sp.Expr]


def read_values(name: str, given: Values, known: Symbols) -> list[Value]:
    """The values of ``name``. What is wrong whatever the other parameters are is refused here."""
    if name in WORDS:
        return _words(name, given)
    values: list[Value] = []
    for entry in read_list(name, given, {*known, *symbols.TIMES}):
        if isinstance(entry, str) and ":" in entry:
            values += _range(name, entry, known)
        else:
            _symbolic(name, entry, known)
            values.append(entry)
        if len(values) > MAX_ROWS:
            raise ValueError(f"{quote(name, given)} has too many values: give at most {MAX_ROWS}")
    return values


def _words(name: str, given: Values) -> list[Value]:
    """A formula may hold commas and blanks, so several of them can only be given as a sequence."""
    if name in ("momentum", "restart_when") and isinstance(given, str):
        return [given]
    if not (words := items(name, given)):
        raise ValueError(f"{quote(name, given)} is empty: give a value")
    return words


def _symbolic(name: str, value: Value, known: Symbols) -> sp.Expr:
    if name != "tau":
        return read_parameters({name: value}, known)[name]
    time = read_number(name, value, PARAMETERS | symbols.TIMES)
    if time.is_nonpositive:
        raise ValueError(f"{quote(name, value)} is out of range: give 0 < tau < tau2")
    return time


def _range(name: str, text: str, known: Symbols) -> list[Value]:
    first, last, *rest = (part.strip() for part in text[:MAX_LENGTH].split(":"))
    scale = rest.pop().lower() if len(rest) == 2 else "lin"
    if len(rest) != 1 or scale not in ("lin", "log"):
        raise ValueError(
            f"{quote(name, text)} is not a range: give LOW:HIGH:COUNT or LOW:HIGH:COUNT:log"
        )
    if not (rest[0].isdecimal() and len(rest[0]) < 20 and 2 <= int(rest[0]) <= MAX_ROWS):
        raise ValueError(f"{quote(name, text)} has a bad COUNT: give 2 to {MAX_ROWS} points")
    low, high = _symbolic(name, first, known), _symbolic(name, last, known)
    if scale == "log" and any(end.is_number and sign(end) == 0 for end in (low, high)):
        raise ValueError(
            f"{quote(name, text)} takes the logarithm of 0: list it apart, as in '0,0.01:1:9:log'"
        )
    steps = int(rest[0]) - 1
    shares = [sp.Rational(k, steps) for k in range(1, steps)]
    inner: list[Value]
    if scale == "lin" and low.is_Rational and high.is_Rational:
        inner = [low + (high - low) * share for share in shares]
    elif scale == "lin":
        inner = [f"({first})*{1 - share} + ({last})*{share}" for share in shares]
    elif (high / low).is_number:
        ratio = Decimal(str((high / low).evalf(20)))
        factors = [_FACTOR.plus(ratio ** (Decimal(share.p) / share.q)) for share in shares]
        inner = [f"({first})*{factor}" for factor in factors]
    else:
        inner = [f"({first})*exp({share}*log(({last})/({first})))" for share in shares]
    if name in COUNTS and low.is_Integer and high.is_Integer:
        whole = (round(read_number(name, point)) for point in inner)
        return list(dict.fromkeys([low, *whole, high]))
    return [first, *inner, last]
