"""What a result has to say, apart from the medium that it is shown in."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any


@dataclass(frozen=True)
class Math:
    """A formula of our own making. A plain ``str`` is always escaped; ``latex`` never is."""

    text: str
    latex: str


@dataclass(frozen=True)
class Code:
    """Text to copy, such as a command. Only LaTeX wraps it."""

    text: str


@dataclass(frozen=True)
class Heading:
    """The title of the blocks that follow."""

    text: str


Cell = str | Math


@dataclass(frozen=True)
class Table:
    title: str
    header: Sequence[Cell]
    rows: Sequence[Sequence[Cell]]


Block = str | Heading | Math | Code | Table
"""A paragraph, a heading, a displayed formula, a line to copy, or a table."""


class Result(ABC):
    """A result that shows itself in a terminal, in a notebook and in LaTeX.

    A dataclass that derives from this needs ``repr=False``.
    """

    @abstractmethod
    def to_dict(self) -> dict[str, Any]:
        """The document that ``--format json`` prints."""

    @abstractmethod
    def _blocks(self) -> Sequence[Block]: ...

    def to_latex(self) -> str:
        """A fragment to paste into a paper. It needs amsmath and no other package."""
        from restartlab.display import latex

        return latex.render(self._blocks())

    def _repr_html_(self) -> str:
        from restartlab.display import html

        return html.render(self._blocks())

    def __repr__(self) -> str:
        from restartlab.display import terminal

        return terminal.render(self._blocks())
