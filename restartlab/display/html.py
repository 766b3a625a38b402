"""Blocks as HTML, with formulas left to the notebook's MathJax."""

from collections.abc import Sequence
from html import escape

from restartlab.display.blocks import Block, Cell, Code, Heading, Math, Table

_LEFT = 'style="text-align:left"'
_COMMAND = 'style="margin:0 0 1em 2em; white-space:pre; overflow:auto"'


def render(blocks: Sequence[Block]) -> str:
    return "<div>\n" + "\n".join(map(_block, blocks)) + "\n</div>"


def _block(block: Block) -> str:
    if isinstance(block, Table):
        head = "".join(f"<th {_LEFT}>{_cell(cell)}</th>" for cell in block.header)
        body = "\n".join(
            "<tr>" + "".join(f"<td {_LEFT}>{_cell(cell)}</td>" for cell in row) + "</tr>"
            for row in block.rows
        )
        title = _block(Heading(block.title)) if block.title else ""
        return (
            f'{title}<table style="margin-left:0"><thead><tr>{head}</tr></thead>'
            f"<tbody>\n{body}\n</tbody></table>"
        )
    if isinstance(block, Heading):
        return f"<p><b>{_cell(block.text)}</b></p>"
    if isinstance(block, Math):
        return f'<p style="overflow:auto hidden">$${escape(block.latex)}$$</p>'
    if isinstance(block, Code):
        return f"<pre {_COMMAND}>{escape(block.text)}</pre>"
    return f"<p>{_cell(block)}</p>"


def _cell(cell: Cell) -> str:
    if isinstance(cell, Math):
        return f"${escape(cell.latex)}$"
    # MathJax typesets whatever stands between its delimiters, except inside <code>.
    return f"<code>{escape(cell)}</code>" if "$" in cell or "\\" in cell else escape(cell)
