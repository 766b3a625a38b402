"""Blocks as plain text, in the characters that standard output can print."""

import io
import shutil
import sys
import textwrap
from collections.abc import Sequence

from rich import box
from rich.console import Console
from rich.table import Table as RichTable
from rich.text import Text

from restartlab.display.blocks import Block, Cell, Code, Heading, Math, Table, plain
from restartlab.display.spelling import spelled


def render(blocks: Sequence[Block]) -> str:
    width = min(max(shutil.get_terminal_size((100, 24)).columns, 60), 120)
    return "\n\n".join(_block(block, width) for block in blocks)


def _block(block: Block, width: int) -> str:
    if isinstance(block, Table):
        return _text(_table(block, width))
    if isinstance(block, Code):
        return textwrap.indent(_text(block), "    ")
    if isinstance(block, Math):
        return _wrapped(_text(block), width, indent=4)
    return _wrapped(_text(block), width)


def _wrapped(text: str, width: int, indent: int = 0) -> str:
    """Lines break at blanks, but not around an equals sign. Later ones are indented twice."""
    lines = textwrap.fill(
        text.replace(" = ", "\0=\0"),
        width,
        initial_indent=" " * indent,
        subsequent_indent="  " * indent,
        break_long_words=False,
        break_on_hyphens=False,
    )
    return lines.replace("\0=\0", " = ")


def _table(table: Table, width: int) -> str:
    grid = RichTable(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, padding=(0, 1, 0, 0))
    needed = 0
    for column in zip(table.header, *table.rows, strict=True):
        # Prose may wrap, but a number is never folded or cut: the table grows instead.
        cells = [_text(cell) for cell in column]
        prose = max(map(len, cells)) > 30 and all(isinstance(cell, str) for cell in column[1:])
        pieces = [word for cell in cells for word in cell.split()] if prose else cells
        least = max(20 * prose, *map(len, pieces))
        grid.add_column(Text(cells[0]), min_width=least, no_wrap=not prose)
        needed += least + 2
    for row in table.rows:
        grid.add_row(*(Text(_text(cell)) for cell in row))
    sink = io.StringIO()
    Console(file=sink, width=max(width, needed), color_system=None, force_jupyter=False).print(grid)
    lines = [table.title, *sink.getvalue().splitlines()]
    return "\n".join(line.rstrip() for line in lines if line.strip())


def _text(part: Cell | Code | Heading) -> str:
    """A script whose output is redirected on Windows has cp1252, with no Greek."""
    encoding = getattr(sys.stdout, "encoding", None) or "utf-8"
    return spelled(plain(part), encoding)
