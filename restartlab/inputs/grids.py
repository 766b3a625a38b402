"""The block of numbers in a text table, without its title, header and row labels."""

import math
import re
from collections.abc import Iterator
from fractions import Fraction
from itertools import chain, islice
from typing import Any

import numpy as np
from numpy.typing import NDArray

from restartlab.inputs.containers import Refusal
from restartlab.inputs.tables import COMMENT, MAX_HEADINGS, TOTAL, WORD, TextRow, split_table

_MISSING = re.compile(r"[-+]?(nan|inf|infinity|∞)|n/?a|null|none|#.*", re.I)
_NUMERIC = re.compile(r"[-+.,($€'=]*\d")
_COLUMN_NAME = re.compile(r"[a-z\d_]\w*|[A-Z]\d*")
_FRACTION = re.compile(r"[-+]?\d{1,300}/0*[1-9]\d{0,300}")
_COMMENT_BETWEEN = re.compile(rf"^ *[-+.\d].*\n\s*(?P<comment>(?:{COMMENT}.*\n\s*)++)[-+.\d]", re.M)
_BRACKETS = re.compile(r"^[ \t]*(?:\w+ *= *)?\[[\[ ]*|\][\] ]*(?=[,;]?[ \t]*$)", re.M)


def read_grid(
    source: str, text: str, notes: list[str], *, vector: bool, exact: bool
) -> NDArray[Any]:
    """The numbers of ``text`` in two dimensions: doubles, or with ``exact`` their own digits.

    What had to be left out or interpreted is told in ``notes``.
    """
    rows = split_table(source, _unbracketed(source, text, vector), column=vector)
    head = list(islice(rows, MAX_HEADINGS))
    labelled = not any(_is_value(row.cells[0]) for row in head if row.cells[0])
    first = next((k for k, row in enumerate(head) if _is_data(row.cells, labelled)), None)
    if first is None:
        raise ValueError(f"{source} holds no rows of numbers: give a table of them")
    if _has_corner(head[first:], vector):
        first += 1
    if vector:
        _judge_empty_rows(source, text, head[:first], head[first].line, notes)
    if first:
        line, cells = head[first - 1]
        if first > 1 and vector and re.search(r"(?<!\S)-?\d*\.\d+(?!\S)", " ".join(cells)):
            raise ValueError(
                f"{source}, line {line}: {' '.join(cells)[:40]!r} may be an entry or a heading; "
                "leave only the number, or put # before it"
            )
        notes.append(f"{source}: the heading ends on line {line}, {' '.join(cells)[:40]!r}.")
    indent = min(_blanks(row.cells) for row in head[first:])
    indexed = first and _blanks(head[first - 1].cells) == indent + 1
    has_labels = bool(indexed or (labelled and not indent))
    if has_labels:
        notes.append(f"{source}: the first column is read as row labels.")
    grid = _numbers(source, chain(head[first:], rows), indent, has_labels, exact)
    if between := _COMMENT_BETWEEN.search(text):  # As two calls of numpy.savetxt leave.
        line = text.count("\n", 0, between.start("comment")) + 1
        notes.append(f"{source}: the numbers around the comment on line {line} are one array.")
    return _without_counts(source, grid, notes, vector=vector, headed=bool(first))


def _judge_empty_rows(
    source: str, text: str, headings: list[TextRow], first_line: int, notes: list[str]
) -> None:
    """Refuse a line ``""`` that stands for a missing entry. The numbers begin on ``first_line``.

    In one column, an empty row and a missing entry are both written so. Above a heading it is an
    empty row, and among the numbers a missing entry. Between the two, the heading decides: under a
    column's name such as ``x0`` an entry is missing, and under a title such as ``My start`` the
    row is left out with a note.
    """
    last = headings[-1] if headings else TextRow(0, ["No heading"])
    for empty in re.finditer(r'^""$', text, re.M):
        line = text.count("\n", 0, empty.start()) + 1
        if line < last.line:
            continue
        if line > first_line or _COLUMN_NAME.fullmatch(" ".join(last.cells)):
            raise ValueError(
                f"{source}, line {line}: the entry is empty; write a number, or delete the line"
            )
        notes.append(f"{source}: line {line} is read as an empty row, not as a missing entry.")


def _unbracketed(source: str, text: str, vector: bool) -> str:
    """The rows of an array as Python or MATLAB writes it."""
    if "[" not in text:
        return text
    if len(names := re.findall(r"^[ \t]*(\w+) *= *\[", text, re.M)) > 1:
        raise ValueError(f"{source} holds {', '.join(names[:5])}: give each array its own file")
    if not vector and re.fullmatch(r"\s*(\w+ *= *)?\[[^\n\[]*\];?\s*", text):
        text = text.replace(";", "\n")
    return _BRACKETS.sub("", re.sub(r"\] *,? *\[", "\n", text))


def _is_value(cell: str) -> bool:
    """Whether the cell is meant as a number, sound or not."""
    return bool(_MISSING.fullmatch(cell) or (_NUMERIC.match(cell) and not WORD.search(cell)))


def _blanks(cells: list[str]) -> int:
    return next(k for k, cell in enumerate(cells) if cell)


def _is_data(cells: list[str], labelled: bool) -> bool:
    filled = cells[_blanks(cells) :]
    if labelled:
        return len(filled) > (not _is_value(filled[0])) and all(map(_is_value, filled[1:]))
    values = sum(map(_is_value, filled))
    if _is_value(filled[0]):
        return 2 * values >= len(filled) or not WORD.search(" ".join(filled))
    return values == len(filled) - 1 > 1


def _has_corner(rows: list[TextRow], vector: bool) -> bool:
    """Whether the first row counts the columns, after an empty cell above the row labels."""
    if len(rows) < 2 or _blanks(cells := rows[0].cells) != _blanks(rows[1].cells) + 1:
        return False
    counts = cells[_blanks(cells) :]
    return _counts(counts, (0, 1)) if len(counts) > 1 else vector and counts == ["0"]


def _counts(cells: Any, starts: tuple[int, ...]) -> bool:
    given = [str(cell).removesuffix(".0") for cell in cells]
    return any(all(cell == str(k) for k, cell in enumerate(given, start)) for start in starts)


def _numbers(
    source: str, rows: Iterator[TextRow], indent: int, has_labels: bool, exact: bool
) -> NDArray[Any]:
    """The rows, less ``indent`` empty columns and then a column of labels, if they have one."""
    flat: list[Any] = []
    first = next(rows)
    width = len(first.cells) - indent - has_labels
    for line, cells in chain([first], rows):
        entries = cells if any(cells[:indent]) else cells[indent + has_labels :]
        place = f"{source}, line {line}"
        if TOTAL.fullmatch(cells[_blanks(cells)]):
            raise ValueError(f"{place}: {cells[_blanks(cells)]!r} is a row of totals; delete it")
        numbers = [finite(place, cell) for cell in entries]
        if len(entries) != width:
            raise ValueError(
                f"{source} is ragged: line {line} has {len(entries)} entries, but line "
                f"{first.line} has {width}; give every row as many"
            )
        flat += entries if exact else numbers
    return np.array(flat, dtype=object if exact else float).reshape(-1, max(width, 1))


def finite(place: str, cell: str) -> float:
    """The nearest double. Errors begin with ``place``."""
    try:
        number = float(cell)
    except ValueError:
        number = float(Fraction(cell)) if _FRACTION.fullmatch(cell) else math.nan
    if not math.isfinite(number):
        raise Refusal(f"{place}: {cell[:40]!r} is not a finite number; write one, like -1.5e-3")
    if number == 0 and re.match(r"[-+0.]*[1-9]", cell):
        raise Refusal(f"{place}: {cell[:40]!r} is too small: give at least 1e-300")
    return number


def _without_counts(
    source: str, grid: NDArray[Any], notes: list[str], *, vector: bool, headed: bool
) -> NDArray[Any]:
    """The grid less a row or a column that only counts, where its shape is wrong with it."""
    rows, columns = grid.shape
    one_row_too_many = rows == 2 < columns if vector else rows == columns + 1 > 2
    if one_row_too_many and _counts(grid[0], (0,)):
        notes.append(f"{source}: the first row, which counts the columns, is read as a heading.")
        return grid[1:]
    one_too_many = rows > 1 and columns == (2 if vector else rows + 1)
    if not (one_too_many and _counts(grid[:, 0], (0, 1))):
        return grid
    if vector and all(Fraction(cell).denominator == 1 for cell in grid[:, 1]):
        raise ValueError(
            f"{source} is ambiguous: its lines may hold a count and a value, or one number with a "
            "decimal comma; give one column, with decimal points"
        )
    if not (headed or vector):
        return grid
    notes.append(f"{source}: the first column, which counts, is read as row labels.")
    return grid[:, 1:]
