"""A table with named columns: some hold parameters, and the rest is text to carry along.

Unlike a matrix it may hold any words, so its header decides what separates the cells, and only the
parameters' cells are read as numbers.
"""

import csv
import re
import unicodedata
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from itertools import islice
from pathlib import Path
from typing import NamedTuple

from restartlab.inputs.tables import MAX_HEADINGS, Row, plain_numbers
from restartlab.inputs.text import read_text

_NAMES = {
    "alpha": "alpha", "α": "alpha", "beta": "beta", "β": "beta",
    "lam": "lam", "lambda": "lam", "λ": "lam", "l": "L", "mu": "mu", "μ": "mu",
    "tau": "tau", "τ": "tau",
}  # fmt: skip
_SEPARATORS = ",;\t| "
_MAX_CELL_LINES = 100
_COMMENT = re.compile(r"(?:#(?![A-Z/0]+[!?]|N/A)|%|//|```)")
"""A spreadsheet's failed cells, such as #REF!, are no comments."""
_DATE = re.compile(r"\d{1,4}([-/])\d{1,2}\1\d{1,4}")
_RULE = re.compile(r"[-=:+ ]*")


class Record(NamedTuple):
    line: int
    parameters: dict[str, str]
    copied: list[str]
    fault: str | None
    """Why its cells cannot be taken as they stand."""


class Records(NamedTuple):
    parameters: list[str]
    copied: list[str]
    """The headings of the other columns."""
    rows: list[Record]


def read_records(source: str, path: Path, most: int) -> Records:
    """Up to ``most`` rows under the header of the file. Errors begin with ``source``."""
    lines = read_text(source, path).split("\n")
    top, separator, header = _header(source, lines)
    columns = _parameter_columns(source, header)
    rows = []
    for row in _rows(lines, top + 1, separator):
        if _is_data(row.cells, header, labelled=0 not in columns.values()):
            rows.append(row)
        if len(rows) > most:
            raise ValueError(f"{source} has too many rows: give at most {most}")
    if not rows:
        raise ValueError(f"{source} has no rows under its header on line {top + 1}: add some")
    others = [
        k
        for k, heading in enumerate(header)
        if k not in columns.values() and (heading or any(_cell(row, k) for row in rows))
    ]
    cells = [Row(row.line, [_uncommented(_cell(row, k)) for k in columns.values()]) for row in rows]
    records = [
        Record(
            row.line,
            dict(zip(columns, numbers.cells, strict=True)),
            [_cell(row, k) for k in others],
            _misfit(row.cells, header, separator) or _date(columns, numbers.cells),
        )
        for row, numbers in zip(rows, plain_numbers(source, cells, separator), strict=True)
    ]
    return Records(list(columns), [header[k] or f"column_{k + 1}" for k in others], records)


def _name(heading: str) -> str | None:
    r"""The parameter that ``Lambda``, ``λ``, ``$\lambda$`` or ``λ (delay)`` stands for."""
    word = re.sub(r"\s[(\[].*[)\]]$", "", unicodedata.normalize("NFKC", heading))
    return _NAMES.get(word.strip("$\\'*`: \u200b").casefold())


def _header(source: str, lines: Sequence[str]) -> tuple[int, str, list[str]]:
    """The line that names the most parameters, with its separator and its cells.

    A title or a comment may name them too, so one with as many cells as the next row comes first.
    """

    def merit(candidate: tuple[int, str, list[str]]) -> tuple[int, bool]:
        top, separator, cells = candidate
        below = next(_rows(lines, top + 1, separator), Row(0, [])).cells
        named = {_name(cell) for cell in cells} - {None}
        fits = len(below) == len(cells) and not named <= set(map(_name, below))
        return len(named) if fits or separator != " " else 0, fits

    filled = (top for top, line in enumerate(lines) if line.strip(" \t,;"))
    candidates = [
        (top, separator, cells)
        for top in islice(filled, MAX_HEADINGS)
        for separator in _SEPARATORS
        if any(map(_name, cells := _split(re.sub(r"^[#%]+ *(?=\w)", "", lines[top]), separator)))
    ]
    if not candidates:
        raise ValueError(
            f"{source} has no header that names a parameter: begin it with a line such as "
            "alpha,beta,lam,L,mu, and save it as UTF-8"
        )
    return max(candidates, key=merit)


def _parameter_columns(source: str, header: Sequence[str]) -> dict[str, int]:
    columns: dict[str, int] = {}
    for k, heading in enumerate(header):
        if (name := _name(heading)) and columns.setdefault(name, k) != k:
            raise ValueError(
                f"{source} has two columns for {name}, {header[columns[name]]!r} and {heading!r}: "
                "rename one"
            )
    return columns


def _rows(lines: Sequence[str], start: int, separator: str) -> Iterator[Row]:
    """The rows that hold anything. A quoted cell may span lines; a stray quote spoils only one."""
    while start < len(lines):
        cells, length = _split(lines[start], separator), 1
        if lines[start].count('"') % 2:
            ahead = (line + "\n" for line in lines[start : start + _MAX_CELL_LINES])
            reader = csv.reader(ahead, delimiter=separator, skipinitialspace=True, strict=True)
            with suppress(csv.Error):
                cells, length = _trimmed(next(reader)), reader.line_num
        if cells:
            yield Row(start + 1, cells)
        start += length


def _split(line: str, separator: str) -> list[str]:
    try:
        line = line.strip() if separator == " " else line
        return _trimmed(next(csv.reader([line], delimiter=separator, skipinitialspace=True)))
    except csv.Error:
        return [line]


def _trimmed(cells: list[str]) -> list[str]:
    cells = [cell.strip() for cell in cells]
    while cells and not cells[-1]:
        cells.pop()
    return cells


def _is_data(cells: list[str], header: list[str], *, labelled: bool) -> bool:
    """Not a comment, a ruled line or the header again. A label may be ``#1``."""
    if cells == header or _RULE.fullmatch("".join(cells)):
        return False
    is_label = labelled and len(cells) > 1 and re.match(r"[#%]\w", cells[0])
    return bool(is_label or not _COMMENT.match(cells[0]))


def _misfit(cells: list[str], header: list[str], separator: str) -> str | None:
    count = next((k for k, cell in enumerate(cells) if k >= len(header) and cell[:1] == "#"), None)
    count = count or len(cells)
    if count > len(header) or (count < len(header) and separator == " "):
        return (
            f"{count} cells stand under {len(header)} headings: give one for each, and put quotes "
            f"around a cell that holds {separator!r}"
        )
    return None


def _date(names: Iterable[str], cells: list[str]) -> str | None:
    """A spreadsheet turns 1/6 into 1/6/2025, which would still read as a number."""
    for name, cell in zip(names, cells, strict=True):
        if _DATE.fullmatch(cell):
            return f"{name}={cell!r} is a date: write a decimal, or format the column as text"
    return None


def _cell(row: Row, k: int) -> str:
    return row.cells[k] if k < len(row.cells) else ""


def _uncommented(cell: str) -> str:
    return re.sub(r"\s+# .*", "", cell)
