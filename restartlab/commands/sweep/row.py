"""One row of a sweep: its parameters, constants and observations, as decimal text."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from decimal import Decimal
from typing import NamedTuple

import sympy as sp

from restartlab.commands.sweep.columns import BOUNDS, CERTIFIED, Row, constant_of
from restartlab.commands.sweep.observe import ObservedQuadratic
from restartlab.commands.sweep.plan import NAMES, PlannedRow
from restartlab.display.absent import where_applicable
from restartlab.display.digits import decimal_text, rounded
from restartlab.inputs.numbers import Value, read_number
from restartlab.inputs.setting import read_setting
from theory.arithmetic import enclose, sign
from theory.certify import Evaluator
from theory.setting import Setting
from theory.symbols import PARAMETERS

_PARAMETER_DIGITS = 15
"""As many as a spreadsheet keeps."""
_BITS_AGAINST_CANCELLING = 16_384
"""The terms of a typed value are below 1e3000, and the value is above 1e-300."""


class RowOptions(NamedTuple):
    digits: int
    observed: ObservedQuadratic | None
    effort: int | None
    """Of ``prove``, or ``None`` to prove nothing."""


def compute_rows(planned: Sequence[PlannedRow], options: RowOptions) -> list[Row]:
    """A worker's task. A row that is refused has only its ``error``."""
    rows: list[Row] = []
    for each in planned:
        try:
            rows.append(_row(_setting(each.values, each.exact), options))
        except ValueError as error:
            rows.append({"error": str(error)})
    return rows


def constants(setting: Setting, digits: int) -> tuple[Row, list[str]]:
    """The cells of ``BOUNDS``, and why the empty ones are empty."""
    evaluator = Evaluator(setting, digits)
    return where_applicable(lambda column: decimal_text(evaluator, BOUNDS[column]), BOUNDS)


def _row(setting: Setting, options: RowOptions) -> Row:
    cells, notes = constants(setting, options.digits)
    if options.effort is not None:
        try:
            certified, reasons = _certified(setting, options.effort)
        except ValueError as reason:
            certified, reasons = {}, [f"Nothing certified: {reason}."]
        cells, notes = cells | certified, notes + reasons
    if options.observed:
        try:
            cells |= options.observed.first_leg(setting, options.digits)
        except ValueError as reason:
            notes.append(f"Nothing observed: {reason}.")
    return _parameters(setting) | cells | {"notes": " ".join(notes) or None}


def _certified(setting: Setting, effort: int) -> tuple[Row, list[str]]:
    from restartlab.commands.prove.api import prove

    proof = prove(**setting.parameters, effort=effort)
    found = proof.to_dict()["certified"]
    cells = {column: found[constant_of(column)] for column in CERTIFIED}
    reasons = (note.removeprefix("No ") for note in proof.notes if note.startswith("No "))
    return cells, [f"No certified {reason}" for reason in reasons]


def _setting(values: Mapping[str, Value], exact: Mapping[str, str]) -> Setting:
    """A value from ``exact`` stands in for the decimal that was written for it, and no other."""
    given = dict(values)
    for name in exact.keys() & PARAMETERS.keys():
        with suppress(ValueError):
            if _decimal(read_number(name, given[name])) == _decimal(read_number(name, exact[name])):
                given[name] = exact[name]
    tau = given.pop("tau", "")
    if "tau" in exact:
        with suppress(ValueError):
            setting = read_setting(given, exact["tau"])
            if _decimal(read_number("tau", tau)) == _parameters(setting)["tau"]:
                return setting
    return read_setting(given, None if tau == "" else tau)


def _parameters(setting: Setting) -> Row:
    """Decimals, which a spreadsheet cannot take for dates, and what they leave out in ``exact``."""
    cells: Row = {}
    inexact = []
    for name in NAMES:
        if (value := getattr(setting, name)) is not None:
            cells[name] = text = _decimal(value, setting)
            if value != sp.Rational(*Decimal(text).as_integer_ratio()):
                inexact.append(f"{name}={value}".replace("Min", "min").replace("Max", "max"))
    return cells | {"exact": "; ".join(inexact) or None}


def _decimal(value: sp.Expr, setting: Setting | None = None) -> str:
    """Without trailing zeros. A time such as τ3/2 needs its ``setting``."""
    if setting is not None and not value.is_number:
        ball = Evaluator(setting, _PARAMETER_DIGITS).enclose(lambda at: at.paper.time(value))
    elif sign(value) == 0:
        return "0"
    else:
        ball = enclose(value, 128 if value.is_Rational else _BITS_AGAINST_CANCELLING)
    return str(rounded(ball, _PARAMETER_DIGITS).shortest())
