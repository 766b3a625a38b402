"""Numbers as the text of a sweep's cells, and back.

A parameter is written as a decimal, which a spreadsheet cannot take for a date as it does 1/6.
Where that loses something, the column ``exact`` has the value too, as in ``lam=1/6; tau=tau3``.
"""

import re
from collections.abc import Mapping
from contextlib import suppress
from decimal import ROUND_CEILING, ROUND_FLOOR, ROUND_HALF_EVEN, Context, Decimal
from typing import NamedTuple

import sympy as sp
from flint import fmpz

from restartlab.commands.sweep.columns import CERTIFIED, STEP_COUNTS, Row, constant_of, safe_side
from restartlab.display.decimals import Rounded
from restartlab.display.digits import rounded
from restartlab.inputs.numbers import RoundedText, Value, read_number
from theory.arithmetic import enclose, sign
from theory.certify import Evaluator
from theory.setting import Setting

PARAMETER_DIGITS = 15
"""As many as a spreadsheet keeps."""
_BITS_AGAINST_CANCELLING = 16_384
"""The terms of a typed value are below 1e3000, and the value is above 1e-300."""
_ROUNDINGS = {"up": ROUND_CEILING, "down": ROUND_FLOOR, "nearest": ROUND_HALF_EVEN}


class Remark(NamedTuple):
    """Why some cells of a row are empty, or what else there is to know of them."""

    columns: tuple[str, ...]
    reason: str
    text: str
    """The whole sentence, as it stands in the column ``notes``."""


class ComputedRow(NamedTuple):
    cells: Row
    remarks: tuple[Remark, ...] = ()
    is_stored: bool = False
    """Its certified values were read from a saved sweep, and not proved again."""


def parameter_cells(values: Mapping[str, sp.Expr], setting: Setting | None = None) -> Row:
    """A cell for each of ``values``, and ``exact``. A time such as τ3/2 needs its ``setting``."""
    cells: Row = {}
    inexact = []
    for name, value in values.items():
        cells[name] = text = decimal(value, setting)
        if value != sp.Rational(*Decimal(text).as_integer_ratio()):
            exact = str(value).replace("Min", "min").replace("Max", "max")
            cells[name] = RoundedText(text, exact)
            inexact.append(f"{name}={exact}")
    return cells | {"exact": "; ".join(inexact) or None}


def decimal(value: sp.Expr, setting: Setting | None = None) -> str:
    """The nearest of 15 digits, without trailing zeros."""
    if setting is not None and not value.is_number:
        ball = Evaluator(setting, PARAMETER_DIGITS).enclose(lambda at: at.paper.time(value))
    elif sign(value) == 0:
        return "0"
    else:
        ball = enclose(value, 128 if value.is_Rational else _BITS_AGAINST_CANCELLING)
    return str(rounded(ball, PARAMETER_DIGITS).shortest())


def exact_values(cell: str | None) -> dict[str, str]:
    """The values in a cell of the column ``exact``."""
    return dict(re.findall(r"(\w+)=([^;]+)", cell or ""))


def restored(values: Mapping[str, Value], exact: Mapping[str, str]) -> dict[str, Value]:
    """A value from ``exact`` stands in for the decimal that was written for it, and no other."""
    given = dict(values)
    for name in exact.keys() & given.keys():
        with suppress(ValueError):
            if decimal(read_number(name, given[name])) == decimal(read_number(name, exact[name])):
                given[name] = exact[name]
    return given


def shortened(column: str, cell: str, digits: int) -> str:
    """A value to at most ``digits`` digits, on its safe side. A count of steps stays whole.

    Q keeps the digits of its distance from 1: to four digits, 0.99982222 is 0.9998223.
    """
    mantissa, _, exponent = cell.partition("e")
    number = Decimal(mantissa)
    if column in STEP_COUNTS or not number:
        return cell
    if constant_of(column) == "Q" and not exponent and number < 1:
        digits += -(1 - number).adjusted() - 1
    short = Context(digits, _ROUNDINGS[safe_side(column)]).create_decimal(number)
    figures = "".join(map(str, short.as_tuple().digits))
    if column in CERTIFIED:  # These are exact, so the zeros that fill them up are true digits.
        figures = figures.ljust(digits, "0")
    return str(Rounded("", figures, int(fmpz(exponent.lstrip("+") or 0)) + short.adjusted()))


def size(cell: str) -> tuple[fmpz, str]:
    """A key that orders positive decimals exactly, however long their exponents."""
    mantissa, _, exponent = cell.partition("e")
    number = Decimal(mantissa)
    return fmpz(exponent.lstrip("+") or 0) + number.adjusted(), mantissa.replace(".", "").strip("0")
