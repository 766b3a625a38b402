"""Blocks as LaTeX that pdflatex compiles with amsmath alone, and that fits an article's page."""

from collections.abc import Sequence

from restartlab.display.blocks import Block, Code, Displayed, Heading, Math, Table
from restartlab.display.latex_formula import lines
from restartlab.display.latex_table import STRETCH, is_small, tabular, tabulars
from restartlab.display.latex_text import prose, typed
from restartlab.display.spelling import spelled

_BEGIN = (
    r"\par\begingroup\raggedright\allowdisplaybreaks\setlength{\parskip}{\medskipamount}"
    rf"\renewcommand{{\arraystretch}}{{{STRETCH}}}"
)
_END = r"\par\endgroup"


def render(blocks: Sequence[Block]) -> str:
    # A displayed formula belongs to the paragraph before it.
    parts = ("\n" * (not isinstance(block, Math)) + _block(block) for block in blocks)
    return "\n".join([_BEGIN, *parts, _END])


def bare(table: Table, comments: Sequence[str]) -> str:
    """A table with nothing around it, for an author's own float. ``comments`` follow it, unprinted.

    One that is too large for a page still comes in pieces.
    """
    if is_small(table):
        body = tabular(table.header, table.rows, ["l"] * len(table.header))
    else:
        body = "\\par\\medskip\n".join(tabulars(table))
    one_line_each = (" ".join(spelled(comment).split()) for comment in comments)
    return "\n".join([body, *(f"% {line}" for line in one_line_each), ""])


def _block(block: Block) -> str:
    if isinstance(block, Table):
        title = [_heading(block.title)] if block.title else []
        return "\n".join([*title, *(rf"{piece}\par\medskip" for piece in tabulars(block))])
    if isinstance(block, Heading):
        return _heading(block.text)
    if isinstance(block, Displayed):
        return _display(lines(block.left, block.relation, block.right))
    if isinstance(block, Math):
        return _display([block.latex])
    if isinstance(block, Code):
        return rf"{{\small\texttt{{{typed(block.text)}}}\par}}"
    return prose(block) + r"\nopagebreak" * block.endswith(":")


def _heading(text: str) -> str:
    return rf"\medskip\textbf{{\boldmath {prose(text)}}}\par\nopagebreak"


def _display(formula: Sequence[str]) -> str:
    """``formula`` is given line by line."""
    if len(formula) == 1:
        return rf"\[ {formula[0]} \]"
    return "\\begin{align*}\n& " + " \\\\\n& ".join(formula) + "\n\\end{align*}"
