"""The rows to compute: each row of a table, with each combination of the listed values."""

import math
from collections.abc import Mapping
from itertools import product
from typing import Any, NamedTuple

from restartlab.commands.sweep.cells import exact_values
from restartlab.commands.sweep.columns import METHOD_NUMBERS
from restartlab.commands.sweep.ranges import MAX_ROWS, METHOD_SYMBOLS, read_values
from restartlab.commands.sweep.table import InputTable
from restartlab.inputs.numbers import Value
from restartlab.inputs.parameters import read_parameters
from restartlab.inputs.records import Record, Records
from restartlab.inputs.refusals import quote
from theory.symbols import PARAMETERS

_NO_TABLE = Records([], [], [Record(0, {}, [], None)])


class PlannedRow(NamedTuple):
    values: dict[str, Value]
    """As they were given. They are read by whichever worker gets the row."""
    exact: dict[str, str]
    """What the column ``exact`` says of them, if the table is an earlier sweep's."""
    stored: dict[str, str]
    """What else that sweep wrote in the row."""
    record: Record


class SweepPlan(NamedTuple):
    rows: list[PlannedRow]
    listed: list[str]
    """The parameters that were given several values."""
    records: Records


def read_plan(
    table: InputTable | None, given: Mapping[str, Any], *, is_about_a_method: bool
) -> SweepPlan:
    """``given`` has each parameter's values, or ``None``. The last one listed changes fastest."""
    symbols = METHOD_SYMBOLS if is_about_a_method else PARAMETERS
    lists = {
        name: read_values(name, each, symbols) for name, each in given.items() if each is not None
    }
    numbers = {name: each for name, each in lists.items() if name in METHOD_NUMBERS}
    read_parameters({name: each[0] for name, each in numbers.items() if len(each) == 1}, symbols)
    _require_each_once(table, given, ("L", "mu") if is_about_a_method else tuple(PARAMETERS))
    records, stored_rows = (table.records, table.stored) if table else (_NO_TABLE, [{}])
    if (count := len(records.rows) * math.prod(map(len, lists.values()))) > MAX_ROWS:
        raise ValueError(f"rows={count} is too many: sweep at most {MAX_ROWS} at a time")
    rows = []
    for record, stored in zip(records.rows, stored_rows, strict=True):
        listed = exact_values(stored.get("exact"))
        exact = {name: listed[name] for name in listed if name in record.parameters}
        for values in product(*lists.values()):
            flags = dict(zip(lists, values, strict=True))
            rows.append(PlannedRow({**record.parameters, **flags}, exact, stored, record))
    return SweepPlan(rows, [name for name in lists if len(lists[name]) > 1], records)


def _require_each_once(
    table: InputTable | None, given: Mapping[str, Any], required: tuple[str, ...]
) -> None:
    """No parameter may be both an argument and a column. A ``required`` one must be either."""
    columns = table.records.parameters if table else []
    for name, values in given.items():
        if table and values is not None and name in columns:
            raise ValueError(f"{quote(name, values)} is also a column of {table.source}: drop one")
        if name in required and values is None and name not in columns:
            remedy = "give a value, a list or a range"
            if table:
                found = ", ".join([*columns, *map(repr, table.records.copied)])[:200]
                remedy += f", or add its column to {table.source}, which has {found}"
            raise ValueError(f"{name} is missing: {remedy}")
