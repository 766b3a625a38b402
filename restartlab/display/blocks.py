"""What a result has to say, apart from the medium that it is shown in."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Self, TypeVar

if TYPE_CHECKING:
    import sympy as sp

_Row = TypeVar("_Row")
_MOST_ROWS, _ROWS_AT_EACH_END = 30, 10


@dataclass(frozen=True)
class Math:
    """A formula of our own making. A plain ``str`` is always escaped; ``latex`` never is."""

    text: str
    latex: str

    @classmethod
    def decimal(cls, text: str) -> Self:
        """A number such as 1.5e-07, however it was rounded, with its power of ten set as one."""
        digits, e, power = text.partition("e")
        power = re.sub(r"^\+?(-?)0*(?=\d)", r"\1", power)
        factor = "" if digits == "1" else rf"{digits} \times "
        return cls(text, f"{factor}10^{{{power}}}" if e else digits)


@dataclass(frozen=True)
class Displayed(Math):
    """A formula that keeps its SymPy expressions, so that LaTeX can break it if it is long."""

    left: "sp.Expr | None"
    relation: str
    """In LaTeX. It is empty if there is no left side."""
    right: "sp.Expr"


@dataclass(frozen=True)
class Code:
    """Text to copy, such as a command. Only LaTeX wraps it."""

    text: str


@dataclass(frozen=True)
class Heading:
    """The title of the blocks that follow."""

    text: str


Cell = str | Math
BLANK = Math("–", r"\text{--}")
"""A cell that does not apply."""


@dataclass(frozen=True)
class Table:
    title: str
    header: Sequence[Cell]
    rows: Sequence[Sequence[Cell]]
    keys: int = 1
    """How many leading columns say which row is which. Each piece of a cut table repeats them."""


Block = str | Heading | Math | Code | Table
"""A paragraph, a heading, a displayed formula, a line to copy, or a table."""


def plain(part: Cell | Code | Heading) -> str:
    """Its text, without any LaTeX."""
    return part if isinstance(part, str) else part.text


def abridged(rows: Sequence[_Row]) -> list[_Row | None]:
    """The rows that fit on a screen: all, or the first and the last with ``None`` between."""
    if len(rows) <= _MOST_ROWS:
        return list(rows)
    return [*rows[:_ROWS_AT_EACH_END], None, *rows[-_ROWS_AT_EACH_END:]]
