"""A table as ``tabular`` environments, each of which fits a page of the ``article`` class."""

import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from restartlab.display.blocks import Cell, Math, Table
from restartlab.display.latex_text import breakable, prose
from restartlab.display.latex_width import width

STRETCH = 1.25
"""The height of a row of one line, in lines."""
_LINE, _GAP = 35.5, 1.3
"""The width of the page and that between two columns, in em of the small font."""
_PROSE = 14
"""The narrowest that a column of text is made."""
_MOST_LINES = 40
"""An article's page holds 50 small lines. The rest is for the title, the header and our error."""


class _Column(NamedTuple):
    cells: list[str]
    """The header comes first."""
    least: float
    natural: float


def tabulars(table: Table) -> Iterator[str]:
    """Each piece repeats the header and the first column."""
    key, *others = zip(table.header, *table.rows, strict=True)
    first = _column(key, _LINE / 2)
    columns = [_column(cells, _LINE - first.least - _GAP) for cells in others]
    for group in _side_by_side(first, columns):
        widths = _widths(group)
        wraps = [size < column.natural for column, size in zip(group, widths, strict=True)]
        head, *rows = zip(*(column.cells for column in group), strict=True)
        for page in _pages(rows, widths):
            body = [_row(head, wraps), r"\hline", *(_row(row, wraps) for row in page)]
            begin = rf"{{\small\begin{{tabular}}[t]{{@{{}}{_preamble(widths, wraps)}@{{}}}}"
            yield "\n".join([begin, r"\hline", *body, r"\hline", r"\end{tabular}}"])


def _column(cells: Sequence[Cell], room: float) -> _Column:
    """Text and headers wrap readily, but a number only if it does not fit in ``room``."""
    latex = [f"${breakable(c.latex)}$" if isinstance(c, Math) else prose(c) for c in cells]
    widths = list(map(width, latex))
    needs = [
        size if isinstance(cell, Math) else min(size, _PROSE)
        for cell, size in zip(cells, widths, strict=True)
    ]
    if isinstance(cells[0], str):
        needs[0] = max(width(prose(word)) for word in cells[0].split(" "))
    return _Column(latex, min(max(needs), room), max(widths))


def _side_by_side(first: _Column, others: Sequence[_Column]) -> Iterator[list[_Column]]:
    group = [first]
    for column in others:
        if group[1:] and _spare([*group, column]) < 0:
            yield group
            group = [first]
        group.append(column)
    yield group


def _spare(columns: Sequence[_Column]) -> float:
    return _LINE + _GAP - sum(column.least + _GAP for column in columns)


def _widths(columns: Sequence[_Column]) -> list[float]:
    """The room to spare goes to the columns in proportion to what they lack."""
    lack = sum(column.natural - column.least for column in columns)
    cut = max(0, 1 - _spare(columns) / lack) if lack else 0
    return [column.natural - cut * (column.natural - column.least) for column in columns]


def _preamble(widths: Sequence[float], wraps: Sequence[bool]) -> str:
    """The widest column that wraps takes what the others leave of the actual line."""
    kinds = [
        f"p{{{size:.1f}em}}" if wrap else "l" for size, wrap in zip(widths, wraps, strict=True)
    ]
    if any(wraps):
        widest = max(range(len(widths)), key=lambda k: widths[k] * wraps[k])
        kinds[widest] = rf"p{{\dimexpr\linewidth-{_LINE - widths[widest]:.1f}em\relax}}"
    return "".join(kinds)


def _pages(rows: Sequence[Sequence[str]], widths: Sequence[float]) -> list[list[Sequence[str]]]:
    """The rows in pieces, none of which is taller than a page."""
    pages: list[list[Sequence[str]]] = [[]]
    used = 0.0
    for row in rows:
        height = max(map(_height, row, widths)) + STRETCH - 1
        if pages[-1] and used + height > _MOST_LINES:
            pages.append([])
            used = 0
        pages[-1].append(row)
        used += height
    return pages


def _height(cell: str, room: float) -> int:
    """In lines. A ragged line is not filled to its end."""
    return 1 if width(cell) <= room else math.ceil(1.1 * width(cell) / room)


def _row(cells: Sequence[str], wraps: Sequence[bool]) -> str:
    ragged = (r"\raggedright " * wrap + cell for cell, wrap in zip(cells, wraps, strict=True))
    return " & ".join(ragged) + (r" \tabularnewline" if wraps[-1] else r" \\")
