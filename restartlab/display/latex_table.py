"""A table as ``tabular`` environments, each of which fits a page of the ``article`` class.

Widths are counts of characters, each taken to be as wide as a digit. There are three rules:

1. A column of short cells is as wide as its widest. A column of long ones wraps.
2. Columns that do not fit beside the others go into a further piece, below.
3. Rows that do not fit on one page go into a further piece too.

Every piece repeats the header, and the leading columns that say which row is which.
"""

import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from restartlab.display.blocks import Cell, Math, Table
from restartlab.display.latex_text import LONGEST_WORD, breakable, prose

STRETCH = 1.25
"""The height of a row of one line, in lines."""
_PAGE, _GAP = 74.6, 2.6
"""The characters of the small font across the page, and in the gap between two columns."""
_LINE = _PAGE - 2
"""What a table may take of that, since a word can be a little wider than as many digits."""
_LONGEST_TEXT, _LONGEST_NUMBER = 14, 36
"""Longer ones may wrap: text at its blanks, and a number anywhere."""
_MOST_LINES = 40
"""An article's page holds 50 small lines. The rest is for the title, the header and our error."""


class _Column(NamedTuple):
    cells: Sequence[Cell]
    """The header comes first."""
    least: float
    """The width that it must have."""
    full: float
    """The width at which none of its cells wraps."""


def tabulars(table: Table) -> Iterator[str]:
    """The pieces of ``table``, from left to right, and each of those from top to bottom."""
    for group in _side_by_side(_columns(table), table.keys):
        widths = _widths(group)
        kinds = [
            "l" if width >= column.full else rf"p{{{width / _PAGE:.3f}\linewidth}}"
            for column, width in zip(group, widths, strict=True)
        ]
        header, *rows = zip(*(column.cells for column in group), strict=True)
        for page in _pages(rows, widths):
            yield rf"{{\small{tabular(header, page, kinds)}}}"


def is_small(table: Table) -> bool:
    """Whether it fits a page whole in the normal font, which is a tenth larger than the small."""
    width = sum(column.full + _GAP for column in _columns(table)) - _GAP
    return 1.1 * width <= _LINE and len(table.rows) <= _MOST_LINES


def tabular(header: Sequence[Cell], rows: Sequence[Sequence[Cell]], kinds: Sequence[str]) -> str:
    """One environment, whatever its size. ``kinds`` has LaTeX's type of each column, such as l."""
    begin = rf"\begin{{tabular}}[t]{{@{{}}{''.join(kinds)}@{{}}}}"
    rule = r"\hline\noalign{\smallskip}"  # An exponent in the next row would touch a bare one.
    body = [_row(row, kinds) for row in rows]
    return "\n".join([begin, rule, _row(header, kinds), rule, *body, r"\hline", r"\end{tabular}"])


def _columns(table: Table) -> list[_Column]:
    """A header in words wraps at any blank, so that it does not widen a column of numbers."""
    columns = []
    for header, *body in zip(table.header, *table.rows, strict=True):
        least = max([_least_width(header, longest_text=0), *map(_least_width, body)])
        columns.append(_Column([header, *body], least, max(map(_length, [header, *body]))))
    return columns


def _length(cell: Cell) -> int:
    """The e of 1e-7 becomes "× 10", which takes three characters more."""
    text = cell if isinstance(cell, str) else cell.text
    return len(text) + 3 * (text.count("e-") + text.count("e+"))


def _least_width(cell: Cell, longest_text: int = _LONGEST_TEXT) -> int:
    if isinstance(cell, Math):
        return min(_length(cell), _LONGEST_NUMBER)
    longest_word = max(map(_length, cell.split(" ")))
    return max(min(_length(cell), longest_text), min(longest_word, LONGEST_WORD))


def _side_by_side(columns: Sequence[_Column], keys: int) -> Iterator[list[_Column]]:
    """Groups of columns that fit a line. Each begins with the first ``keys`` columns.

    If the keys leave too little of the line for some column, only the first is repeated.
    """
    if any(_spare([*columns[:keys], column]) < 0 for column in columns[keys:]):
        keys = 1
    group = list(columns[:keys])
    for column in columns[keys:]:
        if len(group) > keys and _spare([*group, column]) < 0:
            yield group
            group = list(columns[:keys])
        group.append(column)
    yield group


def _spare(columns: Sequence[_Column]) -> float:
    """What is left of the line when each column has its least width."""
    return _LINE + _GAP - sum(column.least + _GAP for column in columns)


def _widths(columns: Sequence[_Column]) -> list[float]:
    """The spare width goes to the columns in proportion to what they lack of their full width."""
    lack = sum(column.full - column.least for column in columns)
    if lack <= _spare(columns):
        return [column.full for column in columns]
    share = _spare(columns) / lack if lack else 0
    return [column.least + share * (column.full - column.least) for column in columns]


def _pages(rows: Sequence[Sequence[Cell]], widths: Sequence[float]) -> list[list[Sequence[Cell]]]:
    """The rows in pieces, none of which is taller than a page."""
    pages: list[list[Sequence[Cell]]] = [[]]
    used = 0.0
    for row in rows:
        height = max(map(_lines, row, widths)) + STRETCH - 1
        if pages[-1] and used + height > _MOST_LINES:
            pages.append([])
            used = 0
        pages[-1].append(row)
        used += height
    return pages


def _lines(cell: Cell, width: float) -> int:
    """A ragged line is not filled to its end, so a cell that wraps counts as a tenth longer."""
    return 1 if _length(cell) <= width else math.ceil(1.1 * _length(cell) / width)


def _row(cells: Sequence[Cell], kinds: Sequence[str]) -> str:
    r"""``\raggedright`` takes over ``\\``, so a row whose last cell wraps has another ending."""
    parts = []
    for cell, kind in zip(cells, kinds, strict=True):
        latex = f"${breakable(cell.latex)}$" if isinstance(cell, Math) else prose(cell)
        parts.append(rf"\raggedright {latex}" if kind.startswith("p") else latex)
    return " & ".join(parts) + (r" \tabularnewline" if kinds[-1].startswith("p") else r" \\")
