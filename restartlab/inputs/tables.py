"""A text table as rows of cells, however a person or a spreadsheet saved it.

Matrices (``grids``) and a sweep's parameters (``records``) are both split here. Cells stay text, so
that ``1/6`` and ``0.1`` can be read exactly. In those that are numbers, the decimal mark becomes a
point and the marks between thousands are removed.
"""

import csv
import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import suppress
from typing import NamedTuple

COMMENT = r"(?:#(?!N/A|[A-Z/0]+[!?])|%|//|```)"
"""What begins a comment. A spreadsheet's failed cells, such as #REF!, are none."""
TOTAL = re.compile(r"(?:grand |sub-?)?totals?:?|sum(?:me)?:?|gesamt|average|mean|Σ", re.I)
"""The label of a row that a spreadsheet has worked out from the others."""
_COMMENTS = re.compile(rf'^[ \t]*"?{COMMENT}.*|[ \t](?=% |#){COMMENT}.*', re.M)
_DECLARED = re.compile(r'\A"?sep=(.)"?$', re.M | re.I)
_SUSPECT = re.compile(r"\d(?:['dD]| \d{3}|\.\d\d0\b)")
"""Text without this, and without commas in its cells, needs no rewriting."""
_STARTS_AS_NUMBER = re.compile(r"""[\s"',;]*[-+]?[.,]?\d""")
WORD = re.compile(r"[^\W\d_]{3}")
MAX_HEADINGS = 50
_SAMPLE = 200
"""The lines at each end of a file that decide its separator."""
_MAX_CELL_LINES = 100
SPELLINGS = str.maketrans("−\xa0\u202f\u2009’．，－＋", "-   '.,-+")

_NUMBER = re.compile(r"[-+]?[\d.,][\d.,' ]*(?:[eEdD][-+]?\d+)?")
_WITH_POINT = re.compile(r"[-+]?(?:\d*|[1-9]\d{0,2}(?:[,' ]\d{3})+)(?:\.\d*)?(?:[eEdD].+)?")
_WITH_COMMA = re.compile(r"[-+]?(?:\d*|[1-9]\d{0,2}(?:[.' ]\d{3})+)(?:,\d*)?(?:[eEdD].+)?")
_QUOTED = '0"'
"""Stands for a quoted cell. It begins like a number, but a comma beside it is no decimal mark."""
_CELL_WITH_COMMA = re.compile(rf"{_QUOTED}|[-+\deE]+(,\d[-+\deE]*)?")
_TWO_NAMES = re.compile(r"[^,]*,[^,\s][^,]*")
"""The heading of two columns. In a title, a blank would follow the comma."""
_PLAIN = {".": str.maketrans("dD", "ee", ",' "), ",": str.maketrans("dD,", "ee.", ".' ")}


class TextRow(NamedTuple):
    line: int
    """Counted from 1."""
    cells: list[str]


def split_table(source: str, text: str, *, column: bool = False) -> Iterator[TextRow]:
    """The rows of ``text`` that hold anything, headings included, without their empty last cells.

    With ``column``, one column is expected, so lines such as ``1,5`` hold one number each. Errors
    begin with ``source``.
    """
    declared = _DECLARED.match(text)
    text = _COMMENTS.sub("", text[declared.end() if declared else 0 :].translate(SPELLINGS))
    lines = text.split("\n")
    separator = declared[1] if declared else _separator(lines, column)
    lines = [line.rstrip(" \t;,") for line in lines]
    may_have_commas = "," in text and (separator != "," or '"' in text)
    if not (may_have_commas or separator == ";" or _SUSPECT.search(text)):
        return split_rows(lines, separator)
    return plain_numbers(source, lambda: split_rows(lines, separator), separator)


def split_rows(lines: Sequence[str], separator: str, start: int = 0) -> Iterator[TextRow]:
    """The rows that hold anything. A quoted cell may span lines; a lone quote spoils only one."""
    while start < len(lines):
        cells, length = split_line(lines[start], separator), 1
        if lines[start].count('"') % 2:
            ahead = (line + "\n" for line in lines[start : start + _MAX_CELL_LINES])
            reader = csv.reader(ahead, delimiter=separator, skipinitialspace=True, strict=True)
            with suppress(csv.Error):
                cells, length = _trimmed(next(reader)), reader.line_num
        if cells:
            yield TextRow(start + 1, cells)
        start += length


def split_line(line: str, separator: str) -> list[str]:
    """The cells, without the empty ones at the end. A space as separator stands for any blanks."""
    if '"' in line:
        with suppress(csv.Error):
            line = line.strip() if separator == " " else line
            return _trimmed(next(csv.reader([line], delimiter=separator, skipinitialspace=True)))
    return _trimmed(line.split(None if separator == " " else separator))


def plain_numbers(
    source: str, rows: Callable[[], Iterable[TextRow]], separator: str
) -> Iterator[TextRow]:
    """The rows with their numbers rewritten. They are gone through twice, and need not be kept."""
    mark = _decimal_mark(source, rows(), separator)
    return (TextRow(line, [_plain(cell, mark) for cell in cells]) for line, cells in rows())


def _trimmed(cells: list[str]) -> list[str]:
    cells = [cell.strip() for cell in cells]
    while cells and not cells[-1]:
        cells.pop()
    return cells


def _separator(lines: list[str], column: bool) -> str:
    """The mark between cells. For a single column it is a bar, which then occurs nowhere."""
    filled = [re.sub(r'"[^"]*"', _QUOTED, line).strip() for line in lines if line.strip(" \t,;")]
    sample = filled[:_SAMPLE] + filled[_SAMPLE:][-_SAMPLE:]
    data = [line for line in sample if _STARTS_AS_NUMBER.match(line) and not WORD.search(line)]
    body = [line.rstrip(";") for line in data or sample[-2:]]
    for mark in ";\t|":
        if any(mark in line for line in body) and not (mark == "\t" and ",\t" in body[0]):
            return mark
    headings = [line for line in sample if line not in data]
    ends_in_semicolon = any(line.endswith(";") for line in data)
    if ends_in_semicolon and re.search(r";\s*\w", "".join(headings)):
        return ";"
    if not any("," in line for line in body):
        return " "
    if all(_CELL_WITH_COMMA.fullmatch(cell) for line in body for cell in line.split()):
        if any(" " in line for line in body):
            return " "
        labelled = _is_indexed(body) or (headings and _TWO_NAMES.fullmatch(headings[-1]))
        if column and (len(body) > 1 or ends_in_semicolon) and not labelled:
            return "|"
    return ","


def _is_indexed(lines: list[str]) -> bool:
    """Whether the lines begin with a count, as in ``0,5`` ``1,7`` ``2,3``."""
    counts = [line.partition(",")[0] for line in lines[:_SAMPLE] if "," in line]
    size = min(len(lines), _SAMPLE)
    return any(counts == [str(first + k) for k in range(size)] for first in (0, 1))


def _decimal_mark(source: str, rows: Iterable[TextRow], separator: str) -> str:
    """The mark that the table's own numbers prove. 1,234 proves nothing: it reads both ways."""
    examples: dict[str, tuple[int, str]] = {}
    for line, cells in rows:
        for cell in cells:
            examples.setdefault(_kind(cell), (line, cell))
    if "." in examples and "," in examples:
        raise ValueError(
            "{} has both decimal points (line {}: {}) and decimal commas (line {}: {}): "
            "use one kind".format(source, *examples["."], *examples[","])
        )
    if "." in examples or "," in examples:
        return "." if "." in examples else ","
    # Semicolons go with decimal commas. And who writes 4 for 4.000 does not write 3.000 for 3.
    if separator == ";":
        doubt = examples.get("1.234") or examples.get("1.230")
    else:
        padded = examples.get("1.230") if "whole" in examples and separator != "," else None
        doubt = examples.get("1,234") or examples.get("1,230") or padded
    if doubt:
        line, cell = doubt
        raise ValueError(
            f"{source}, line {line}: the mark in {cell} is ambiguous, decimal or thousands; "
            f"write {cell.replace(',', '.')}0 or {re.sub('[.,]', '', cell)}"
        )
    return "," if separator == ";" else "."


def _kind(cell: str) -> str:
    """The decimal mark that a cell proves, or else the likeness of what it leaves open."""
    if not _NUMBER.fullmatch(cell):
        return "text"
    if "," not in cell and "." not in cell:
        return "whole"
    point, comma = _WITH_POINT.fullmatch(cell), _WITH_COMMA.fullmatch(cell)
    if not (point and comma):
        return "." if point else "," if comma else "text"
    mark = "." if "." in cell else ","
    return mark if re.search("[eEdD]", cell) else f"1{mark}23{0 if cell.endswith('0') else 4}"


def _plain(cell: str, mark: str) -> str:
    pattern = _WITH_POINT if mark == "." else _WITH_COMMA
    is_number = _NUMBER.fullmatch(cell) and pattern.fullmatch(cell)
    return cell.translate(_PLAIN[mark]) if is_number else cell
