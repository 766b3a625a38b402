"""A sweep's CSV file, written row by row.

Excel reads UTF-8 only after a byte-order mark, which Python's ``csv`` would take for a part of the
first heading. So our own cells are ASCII, and both read them.
"""

import csv
import os
import re
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import TextIO

from restartlab.commands.sweep.columns import EQUATION_PARAMETERS, Row
from restartlab.display.spelling import spelled
from restartlab.inputs.paths import blaming_output, output_path, read_path
from restartlab.inputs.refusals import quote

Destination = str | os.PathLike[str] | TextIO | None

_NOT_CSV = re.compile(
    r"\.(xls.?|ods|numbers|tsv|json|tex|html?|md|pdf|png|svg|np[yz]|mat|h5|parquet|pkl|gz|zip)",
    re.I,
)
_OUR_TEXT = (*EQUATION_PARAMETERS, "notes", "error")
_NUMBER = re.compile(r"[-+]?[\d.,]+(?:[eE][-+]?\d+)?")
_FORMULA = re.compile(r'(^|[;\t\n])(?=[\s"]*[-=+@＝＋－＠])')
"""Where a formula could begin, also in a spreadsheet that splits cells at semicolons or tabs."""


def require_writable(out: Destination, table: Path | None, overwrite: bool) -> None:
    """Refuse, before any work, an output that cannot be written or would destroy something."""
    if out is None or hasattr(out, "write"):
        return
    if not isinstance(out, str | os.PathLike):
        raise ValueError(f"{quote('out', out)} is no file: give a path, or an open text file")
    path, shown = output_path("out", out), quote("out", str(out))
    if _NOT_CSV.fullmatch(path.suffix):
        raise ValueError(f"{shown} names another format, but the output is CSV: end it in .csv")
    if path.exists() and table is not None and path.samefile(table):
        raise ValueError(f"{shown} is the table that is read: name another file")
    if path.exists() and not overwrite:
        raise ValueError(
            f"{shown} exists: name another file, or add --overwrite (in Python, overwrite=True)"
        )


@contextmanager
def writing(
    out: Destination, columns: Sequence[str], *, overwrite: bool, marked: bool
) -> Iterator[Callable[[Row], None]]:
    """Yield a function that writes a row and flushes it.

    A file is opened for its first row, so that a sweep that cannot start leaves an old one alone.
    If it is ``marked``, it begins with a byte-order mark.
    """
    file: TextIO | None = None

    def write(row: Row) -> None:
        nonlocal file
        if out is None:
            return
        row = row | {column: spelled(row.get(column) or "") for column in _OUR_TEXT}
        lines = [[row[column] or "" for column in columns]]
        if file is None:
            if isinstance(out, str | os.PathLike):
                file = stack.enter_context(
                    _open(out, overwrite, "utf-8-sig" if marked else "utf-8")
                )
            else:
                file = out
            lines.insert(0, list(columns))
        csv.writer(file, lineterminator="\n").writerows(map(_inert, line) for line in lines)
        file.flush()

    with ExitStack() as stack:
        yield write


def _open(out: str | os.PathLike[str], overwrite: bool, encoding: str) -> TextIO:
    with blaming_output(quote("out", str(out))):
        return read_path("out", out).open("w" if overwrite else "x", encoding=encoding, newline="")


def _inert(cell: str) -> str:
    """The cell with an apostrophe before whatever a spreadsheet would run."""
    return cell if _NUMBER.fullmatch(cell) else _FORMULA.sub(r"\1'", cell)
