"""Blocks as LaTeX that pdflatex compiles with amsmath alone, within the margins of an article."""

from collections.abc import Sequence

from restartlab.display.blocks import Block, Code, Heading, Math, Table
from restartlab.display.latex_table import STRETCH, tabulars
from restartlab.display.latex_text import prose, typed
from restartlab.display.latex_width import lines

_LINE = 32
"""The width of the page in em, less the indent of a formula's later lines."""
_BEGIN = (
    r"\par\begingroup\raggedright\allowdisplaybreaks\setlength{\parskip}{\medskipamount}"
    rf"\renewcommand{{\arraystretch}}{{{STRETCH}}}"
)
_END = r"\par\endgroup"


def render(blocks: Sequence[Block]) -> str:
    # A displayed formula belongs to the paragraph before it.
    parts = ("\n" * (not isinstance(block, Math)) + _block(block) for block in blocks)
    return "\n".join([_BEGIN, *parts, _END])


def _block(block: Block) -> str:
    if isinstance(block, Table):
        title = [_heading(block.title)] if block.title else []
        return "\n".join([*title, *(rf"{piece}\par\medskip" for piece in tabulars(block))])
    if isinstance(block, Heading):
        return _heading(block.text)
    if isinstance(block, Math):
        return _display(block.latex)
    if isinstance(block, Code):
        return rf"{{\small\texttt{{{typed(block.text)}}}\par}}"
    return prose(block) + r"\nopagebreak" * block.endswith(":")


def _heading(text: str) -> str:
    return rf"\medskip\textbf{{\boldmath {prose(text)}}}\par\nopagebreak"


def _display(formula: str) -> str:
    broken = lines(formula, _LINE)
    if len(broken) == 1:
        return rf"\[ {broken[0]} \]"
    return "\\begin{align*}\n& " + " \\\\\n& \\quad ".join(broken) + "\n\\end{align*}"
