"""The tables of ``bounds``."""

from collections.abc import Mapping, Sequence
from typing import Any

import sympy as sp

from restartlab.commands.bounds.functions import TIME_FUNCTIONS
from restartlab.display.blocks import BLANK, Cell, Table
from restartlab.display.constant import Constant
from restartlab.display.digits import Rounding, rounded
from restartlab.display.names import symbol
from theory.arithmetic import enclose
from theory.families import FAMILIES, BoundConstant, BoundFamily, Guarantee

_ANSWERS = {True: "yes", False: "no", None: "absent"}
_LONGEST_VALUE = 8
_DIGITS_OF_BEST = 4


def best_table(bounds: Any, winners: Mapping[Guarantee, BoundConstant]) -> Table:
    """The best bound of each kind, and the C that goes with the best κ."""
    kinds = Guarantee.T_lower, Guarantee.T_upper, Guarantee.one_minus_Q, Guarantee.kappa
    chosen = {kind: winners.get(kind) for kind in kinds}
    rate = winners.get(Guarantee.kappa)
    chosen[Guarantee.C] = rate and FAMILIES[rate.family].guarantees[Guarantee.C]
    rows = [
        [
            symbol(kind.name),
            _cell(each(bounds) if each else None, _DIGITS_OF_BEST, kind.value.safe_side),
            kind.value.meaning,
            FAMILIES[each.family].label if each else "",
        ]
        for kind, each in chosen.items()
    ]
    return Table("The best closed forms", ["", "value", "meaning", "from"], rows)


def side_by_side(bounds: Any, families: Sequence[BoundFamily], digits: int) -> Table:
    """A column for each of these families, and a row for each constant that any of them has."""
    rows = []
    for name in dict.fromkeys(name for family in families for name in family.constants):
        constants = [family.constants.get(name) for family in families]
        cells = [_cell(it(bounds), digits, it.safe_side) if it else BLANK for it in constants]
        rows.append([symbol(name), *cells, next(filter(None, constants)).meaning])
    return Table("", ["", *(family.label for family in families), "meaning"], rows)


def family_table(family: BoundFamily, values: Any, digits: int, certify: bool) -> Table:
    """``values`` holds the family's constants. With ``certify``, enclosures replace meanings."""
    rows: list[list[Cell]] = []
    for name, constant in family.constants.items():
        value = getattr(values, name)
        ends = [_cell(value, digits, "down"), _cell(value, digits, "up")]
        beside = ends if certify else [constant.meaning]
        rows.append([symbol(name), _cell(value, digits, constant.safe_side), *beside])
    for name, meaning in family.flags.items():
        rows.append([name, _ANSWERS[getattr(values, name)], *(["", ""] if certify else [meaning])])
    header = ["", "value", *(["at least", "at most"] if certify else ["meaning"])]
    return Table(family.title, header, rows)


def functions_table(time: str, values: Mapping[str, Constant | None], digits: int) -> Table:
    rows = []
    for name, value in values.items():
        function = TIME_FUNCTIONS[name]
        meaning = "not defined here" if value is None else value.note or function.meaning
        rows.append([symbol(name), _cell(value, digits, function.safe_side), meaning])
    return Table(f"The paper's functions at t = {time}", ["", "value", "meaning"], rows)


def short_listing(values: Mapping[str, sp.Expr]) -> str:
    """Such as "α = 3, β ≈ 0.03162", for a title. A value that is long to write is rounded."""

    def entry(name: str, value: sp.Expr) -> str:
        if len(str(value)) <= _LONGEST_VALUE:
            return f"{symbol(name).text} = {value}"
        return f"{symbol(name).text} ≈ {rounded(enclose(value, 256), 4).shortest()}"

    return ", ".join(entry(name, value) for name, value in values.items())


def _cell(value: Constant | None, digits: int, side: Rounding) -> Cell:
    return "absent" if value is None else value._cell(digits, side)
