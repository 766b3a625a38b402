"""The table that a sweep starts from: a CSV file or a pandas frame, perhaps an earlier sweep's."""

import math
import os
import sys
from collections.abc import Collection
from decimal import Decimal
from pathlib import Path
from typing import Any, NamedTuple

import sympy as sp

from restartlab.commands.sweep.cells import PARAMETER_DIGITS
from restartlab.commands.sweep.columns import (
    CLOSING,
    METHOD_PARAMETERS,
    OBSERVED,
    STEP_COUNTS,
    VALUES,
)
from restartlab.commands.sweep.ranges import MAX_ROWS
from restartlab.display.decimals import exact_text
from restartlab.inputs.numbers import RoundedText, simplest_rational
from restartlab.inputs.paths import read_path
from restartlab.inputs.records import Record, Records, parameter_columns, read_records
from restartlab.inputs.refusals import quote


class InputTable(NamedTuple):
    source: str
    """What to call it in a message."""
    path: Path | None
    records: Records
    stored: list[dict[str, str]]
    """For each record, the cells that an earlier sweep wrote, by their column."""
    is_about_a_method: bool


def read_table(table: object, *, is_about_a_method: bool) -> InputTable:
    """The file of a sweep of a method is known for one, whatever ``is_about_a_method`` says."""
    pandas = sys.modules.get("pandas")
    if pandas is not None and isinstance(table, pandas.DataFrame):
        source, path = "the frame", None
        records = _frame_records(source, table)
    elif isinstance(table, str | os.PathLike):
        path = read_path("table", table)
        source = quote("table", str(path))
        records = read_records(source, path, MAX_ROWS)
    else:
        raise ValueError(
            f"{quote('table', table)} is no table: give a CSV file or a pandas frame, or give the "
            "values by keyword, as in beta=[0.1, 1]"
        )
    is_saved = "exact" in records.copied
    ours = {*VALUES, *CLOSING, "checksum"} - (set() if is_saved else set(OBSERVED))
    stored = [
        {name: cell for name, cell in zip(records.copied, row.copied, strict=True) if name in ours}
        for row in records.rows
    ]
    is_about_a_method |= {"method", *STEP_COUNTS} <= set(records.copied)
    if is_about_a_method:
        if "tau" in records.parameters:
            raise ValueError(f"{source} has a column tau, which a method has no use for: rename it")
        records = _moved(records, to_parameters=METHOD_PARAMETERS)
    if is_saved and path is None:
        # A frame has only the nearest doubles of what the sweep will compute or read once more.
        computed = {*ours, "row", "line", *(f"log10_{column}" for column in VALUES)}
        records = _moved(records, dropped=computed)
    return InputTable(source, path, records, stored, is_about_a_method)


def _moved(
    records: Records, to_parameters: Collection[str] = (), dropped: Collection[str] = ()
) -> Records:
    """``records`` with some of the columns that it would copy taken as parameters, or dropped."""
    taken = {name: k for k, name in enumerate(records.copied) if name in to_parameters}
    kept = [k for k, name in enumerate(records.copied) if name not in (*taken, *dropped)]
    rows = []
    for row in records.rows:
        # Our file has an apostrophe before a formula that begins with a sign.
        more = {name: row.copied[k].removeprefix("'") for name, k in taken.items()}
        copied = [row.copied[k] for k in kept]
        rows.append(row._replace(parameters=row.parameters | more, copied=copied))
    headings = [records.copied[k] for k in kept]
    return records._replace(parameters=[*records.parameters, *taken], copied=headings, rows=rows)


def _frame_records(source: str, frame: Any) -> Records:
    """An index that has a name counts as a column."""
    named = [name for name in frame.index.names if name is not None and name not in frame.columns]
    frame = frame.reset_index(named) if named else frame
    if not 0 < len(frame) <= MAX_ROWS:
        raise ValueError(f"{source} has {len(frame)} rows: give 1 to {MAX_ROWS}")
    header = [str(name) for name in frame.columns]
    parameters = parameter_columns(source, header)
    others = [k for k in range(len(header)) if k not in parameters.values()]
    columns = []
    for k, name in enumerate(header):
        series = frame.iloc[:, k]
        is_parameter = k in parameters.values() or name in METHOD_PARAMETERS
        text = _parameter_text if is_parameter else _decimal_text if name in VALUES else str
        cells = zip(series.array, series.isna(), strict=True)
        columns.append(["" if is_empty else text(cell) for cell, is_empty in cells])
    rows = [
        Record(0, {name: row[k] for name, k in parameters.items()}, [row[k] for k in others], None)
        for row in zip(*columns, strict=True)
    ]
    return Records(list(parameters), [header[k] for k in others], rows)


def _parameter_text(cell: object) -> str:
    """A float as it was most likely typed: as a fraction or a decimal, whichever is shorter.

    ``pandas.read_csv`` may miss the float nearest to a decimal by a unit or two in its last place.
    """
    if not isinstance(cell, float) or not math.isfinite(cell):
        return cell.exact if isinstance(cell, RoundedText) else str(cell)
    fraction, decimal = simplest_rational(float(cell)), _decimal_text(cell)
    figures = len(Decimal(decimal).normalize().as_tuple().digits)
    is_shorter = figures <= len(f"{fraction.numerator}{fraction.denominator}")
    is_near = abs(float(decimal) - cell) <= 2 * math.ulp(cell)
    return decimal if is_shorter and is_near else str(fraction)


def _decimal_text(cell: object) -> str:
    """A float to the 15 digits that it is sure to keep."""
    if not isinstance(cell, float) or not math.isfinite(cell):
        return str(cell)
    return exact_text(sp.Rational(f"{cell:.{PARAMETER_DIGITS}g}"))
