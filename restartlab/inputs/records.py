"""A table with named columns: some hold parameters, and the rest is text to carry along.

Unlike a matrix it may hold any words, so its header decides what separates the cells, and only the
parameters' cells are read as numbers.
"""

import re
import unicodedata
from collections.abc import Iterable, Sequence
from itertools import chain, islice
from pathlib import Path
from typing import NamedTuple

from restartlab.inputs import tables
from restartlab.inputs.tables import TextRow, split_line, split_rows
from restartlab.inputs.text import decoded, is_plain_utf8, read_bytes

_NAMES = {
    "alpha": "alpha", "α": "alpha", "beta": "beta", "β": "beta",
    "lam": "lam", "lambda": "lam", "λ": "lam", "l": "L", "mu": "mu", "μ": "mu",
    "tau": "tau", "τ": "tau",
}  # fmt: skip
_SEPARATORS = ",;\t| "
_COMMENT_MARK = re.compile(r"^[#%]+ *(?=\w)")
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
    needs_mark: bool = False
    """The copied text is not ASCII, and its file was saved as by Excel, not as plain UTF-8."""


def read_records(source: str, path: Path, most: int) -> Records:
    """Up to ``most`` rows under the header of the file. Errors begin with ``source``."""
    data = read_bytes(source, path)
    lines = decoded(source, data).split("\n")
    top, separator, header = _header(source, lines)
    columns = parameter_columns(source, header)
    labelled = 0 not in columns.values()
    below = split_rows(lines, separator, top + 1)
    rows = list(islice((row for row in below if _is_data(row.cells, header, labelled)), most + 1))
    if len(rows) > most:
        raise ValueError(f"{source} has too many rows: give at most {most}")
    if not rows:
        raise ValueError(f"{source} has no rows under its header on line {top + 1}: add some")
    others = [
        k
        for k, heading in enumerate(header)
        if k not in columns.values() and (heading or any(_cell(row, k) for row in rows))
    ]
    totals = _totals(rows)
    cells = [
        TextRow(row.line, [_as_number(_cell(row, k)) for k in columns.values()]) for row in rows
    ]
    counted = cells[: len(rows) - len(totals)]
    plain = [*tables.plain_numbers(source, lambda: counted, separator), *cells[len(counted) :]]
    records = [
        Record(
            row.line,
            dict(zip(columns, numbers, strict=True)),
            [_cell(row, k) for k in others],
            totals.get(row.line)
            or _misfit(lines[row.line - 1], row.cells, header, separator)
            or _date(columns, numbers),
        )
        for row, (_, numbers) in zip(rows, plain, strict=True)
    ]
    headings = [header[k] or f"column_{k + 1}" for k in others]
    copied = "".join(chain(headings, *(record.copied for record in records)))
    return Records(list(columns), headings, records, not (copied.isascii() or is_plain_utf8(data)))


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
        below = next(split_rows(lines, separator, top + 1), TextRow(0, [])).cells
        named = {_name(cell) for cell in cells} - {None}
        fits = len(below) == len(cells) and not named <= set(map(_name, below))
        return len(named) if fits or separator != " " else 0, fits

    filled = (top for top, line in enumerate(lines) if line.strip(" \t,;"))
    candidates = [
        (top, separator, cells)
        for top in islice(filled, tables.MAX_HEADINGS)
        for separator in _SEPARATORS
        if any(map(_name, cells := split_line(_COMMENT_MARK.sub("", lines[top]), separator)))
    ]
    if not candidates:
        raise ValueError(
            f"{source} has no header that names a parameter: begin it with a line such as "
            "alpha,beta,lam,L,mu, and save it as UTF-8"
        )
    return max(candidates, key=merit)


def parameter_columns(source: str, header: Sequence[str]) -> dict[str, int]:
    """The place in ``header`` of each parameter that it names."""
    columns: dict[str, int] = {}
    for k, heading in enumerate(header):
        if (name := _name(heading)) and columns.setdefault(name, k) != k:
            raise ValueError(
                f"{source} has two columns for {name}, {header[columns[name]]!r} and {heading!r}: "
                "rename one"
            )
    return columns


def _is_data(cells: list[str], header: list[str], labelled: bool) -> bool:
    """Not a comment, a ruled line or the header again. A label may be ``#1``."""
    if cells == header or _RULE.fullmatch("".join(cells)):
        return False
    is_label = labelled and len(cells) > 1 and re.match(r"[#%]\w", cells[0])
    return bool(is_label or not re.match(tables.COMMENT, cells[0]))


def _totals(rows: Sequence[TextRow]) -> dict[int, str]:
    """The faults of the last rows, by line, if their labels say that they sum up the others."""
    faults = {}
    for line, cells in reversed(rows):
        if not tables.TOTAL.fullmatch(label := next(filter(None, cells))):
            break
        faults[line] = f"{label!r} marks a row of totals: delete it, or give it another label"
    return faults


def _misfit(line: str, cells: list[str], header: list[str], separator: str) -> str | None:
    unclosed = line.count('"') % 2 and "\n" not in "".join(cells)
    if unclosed and len(cells) < len(header) and separator in cells[-1]:
        return f"a quote is never closed in {line[:40]!r}: close it, or delete it"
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


def _cell(row: TextRow, k: int) -> str:
    return row.cells[k] if k < len(row.cells) else ""


def _as_number(cell: str) -> str:
    return re.sub(r"\s+# .*", "", cell).translate(tables.SPELLINGS)
