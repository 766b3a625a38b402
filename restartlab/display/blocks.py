"""What a result has to say, apart from the medium that it is shown in."""

from collections.abc import Sequence
from dataclasses import dataclass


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
