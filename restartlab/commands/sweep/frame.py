"""A sweep's decimal text as columns of doubles."""

import math
import sys
import warnings
from collections.abc import Sequence
from contextlib import suppress
from decimal import Decimal
from typing import Any

from restartlab.commands.sweep.cells import exact_values
from restartlab.commands.sweep.columns import (
    EQUATION_PARAMETERS,
    NUMBERS,
    VALUES,
    Row,
    constant_of,
    is_about_a_method,
    log10,
)
from restartlab.display.frame import frame
from restartlab.inputs.numbers import read_float

_OFTEN_VAST = ("kappa", "T_upper")


def numeric_frame(columns: Sequence[str], rows: Sequence[Row]) -> Any:
    """See ``Sweep.to_frame``."""
    data: dict[str, list[Any]] = {}
    parameters = NUMBERS if is_about_a_method(columns) else EQUATION_PARAMETERS
    logarithms, lost = {}, []
    for column in columns:
        cells = data[column] = [row[column] for row in rows]
        if column in ("row", "line"):
            data[column] = [int(str(cell)) for cell in cells]
        elif column in parameters:
            data[column] = [_parameter(row, column) for row in rows]
        elif column in VALUES:
            data[column] = [_double(column, cell) if cell else math.nan for cell in cells]
            if sum(map(math.isnan, data[column])) > cells.count(None):
                lost.append(column)
            if constant_of(column) in _OFTEN_VAST or (column in lost and not _near_one(column)):
                logarithms[f"log10_{column}"] = [log10(cell or "nan") for cell in cells]
    if lost:
        warnings.warn(
            f"Some values of {', '.join(lost)} cannot be doubles, and are NaN: use the columns "
            "log10_* and *_one_minus_Q, or the text in .rows",
            stacklevel=4,  # Past to_frame and its decorator.
        )
    return frame(data | logarithms)


def _near_one(column: str) -> bool:
    return constant_of(column) in ("Q", "C")


def _double(column: str, cell: str) -> float:
    number = float(cell)
    if number == 1 and _near_one(column) and Decimal(cell) != 1:
        return math.nan
    is_zero = not float(cell.partition("e")[0])
    return number if is_zero or sys.float_info.min <= number < math.inf else math.nan


def _parameter(row: Row, name: str) -> float:
    """The nearest double, so that ``frame.lam == 1/6``. A bad row's cell may be any text.

    An exact value such as τ3/2 is no number by itself, and then the decimal is taken.
    """
    for text in filter(None, (exact_values(row["exact"]).get(name), str(row[name]))):
        with suppress(ValueError):
            return read_float(name, text)
    return math.nan
