"""The tables of ``bounds``."""

from collections.abc import Collection, Iterator, Mapping
from typing import Any

from restartlab.commands.bounds.functions import TIME_FUNCTIONS
from restartlab.display.blocks import Cell, Table
from restartlab.display.constant import Constant
from restartlab.display.digits import Rounding
from restartlab.display.names import symbol
from theory.families import BoundConstant, BoundFamily

_ANSWERS = {True: "yes", False: "no", None: "absent"}


def family_table(
    family: BoundFamily, values: Any, best: Collection[BoundConstant], digits: int, certify: bool
) -> Table:
    """``values`` holds the family's constants, of which those among ``best`` are marked."""
    ends: list[Rounding] = ["down", "up"] if certify else []

    def rows() -> Iterator[list[Cell]]:
        for name, constant in family.constants.items():
            value = getattr(values, name)
            cells = [_cell(value, digits, side) for side in (constant.safe_side, *ends)]
            yield [symbol(name), *cells, constant.meaning + " (best)" * (constant in best)]
        for name, meaning in family.flags.items():
            yield [name, _ANSWERS[getattr(values, name)], *[""] * len(ends), meaning]

    header = ["", "value", *(["at least", "at most"] * certify), "meaning"]
    return Table(family.title, header, list(rows()))


def functions_table(time: str, values: Mapping[str, Constant | None], digits: int) -> Table:
    rows = []
    for name, value in values.items():
        function = TIME_FUNCTIONS[name]
        meaning = "not defined here" if value is None else value.note or function.meaning
        rows.append([symbol(name), _cell(value, digits, function.safe_side), meaning])
    return Table(f"The paper's functions at t = {time}", ["", "value", "meaning"], rows)


def _cell(value: Constant | None, digits: int, side: Rounding) -> Cell:
    return "absent" if value is None else value._cell(digits, side)
