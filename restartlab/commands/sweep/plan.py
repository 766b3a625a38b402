"""The rows to compute: each row of a table, with each combination of the listed values."""

import math
import re
from collections.abc import Mapping
from itertools import product
from pathlib import Path
from typing import NamedTuple

from restartlab.commands.sweep.ranges import MAX_ROWS, Values, read_values
from restartlab.inputs.numbers import Value
from restartlab.inputs.parameters import read_parameters
from restartlab.inputs.records import Record, Records, read_records
from restartlab.inputs.refusals import quote
from theory.symbols import PARAMETERS

NAMES = (*PARAMETERS, "tau")
_NO_TABLE = Records([], [], [Record(0, {}, [], None)])


class PlannedRow(NamedTuple):
    values: dict[str, Value]
    """As they were given. They are read by whichever worker gets the row."""
    exact: dict[str, str]
    """What the column ``exact`` says of them, if the table is an earlier sweep's."""
    record: Record


class SweepPlan(NamedTuple):
    rows: list[PlannedRow]
    swept: list[str]
    """The parameters that are a column of the table, or have several values."""
    table: Records


def exact_values(cell: str | None) -> dict[str, str]:
    """The values in a cell such as ``lam=1/6; tau=tau3``."""
    return dict(re.findall(r"(\w+)=([^;]+)", cell or ""))


def read_plan(table: Path | None, given: Mapping[str, Values | None]) -> SweepPlan:
    """``given`` has α, β, λ, L, μ and τ. The last one that is listed changes fastest."""
    lists = {name: read_values(name, each) for name, each in given.items() if each is not None}
    fixed = {name: each[0] for name, each in lists.items() if len(each) == 1 and name != "tau"}
    read_parameters(fixed, PARAMETERS)
    source = quote("table", str(table))
    records = _NO_TABLE if table is None else read_records(source, table, MAX_ROWS)
    for name in given:
        if name in lists and name in records.parameters:
            raise ValueError(f"{quote(name, given[name])} is also a column of {source}: drop one")
        if name != "tau" and name not in lists and name not in records.parameters:
            found = ", ".join([*records.parameters, *map(repr, records.copied)])[:200]
            column = f", or add its column to {source}, which has {found}" * (table is not None)
            raise ValueError(f"{name} is missing: give a value, a list or a range{column}")
    if (count := len(records.rows) * math.prod(map(len, lists.values()))) > MAX_ROWS:
        raise ValueError(f"rows={count} is too many: sweep at most {MAX_ROWS} at a time")
    rows = []
    for record in records.rows:
        listed = exact_values(dict(zip(records.copied, record.copied, strict=True)).get("exact"))
        exact = {name: listed[name] for name in listed if name in record.parameters}
        for values in product(*lists.values()):
            flags = dict(zip(lists, values, strict=True))
            rows.append(PlannedRow({**record.parameters, **flags}, exact, record))
    swept = [name for name in given if name in records.parameters or len(lists.get(name, ())) > 1]
    return SweepPlan(rows, swept, records)
