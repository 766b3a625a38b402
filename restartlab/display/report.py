"""The base of every result. A command's own modules import the blocks from here too."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from typing import Any

from restartlab.display.blocks import Block, Cell, Code, Heading, Math, Table
from theory.isolation import isolated

__all__ = ["Block", "Cell", "Code", "Heading", "Math", "Result", "Table"]


class Result(ABC):
    """A result that shows itself in a terminal, in a notebook and in LaTeX.

    A dataclass that derives from this needs ``repr=False``.
    """

    @abstractmethod
    def to_dict(self) -> dict[str, Any]:
        """The document that ``--format json`` prints."""

    @abstractmethod
    def _blocks(self) -> Sequence[Block]: ...

    @isolated()
    def to_latex(self) -> str:
        """The report as ``--format latex`` prints it.

        Returns
        -------
        str
            A fragment to paste into a paper. It needs amsmath and no other package.

        Examples
        --------
        >>> import restartlab as rl
        >>> "tabular" in rl.bounds(alpha=3, beta=1, lam=0, L=100, mu=1).to_latex()
        True
        """
        from restartlab.display import latex

        return latex.render(self._blocks())

    @isolated()
    def _repr_html_(self) -> str:
        from restartlab.display import html

        return html.render(self._blocks())

    @isolated()
    def __repr__(self) -> str:
        from restartlab.display import terminal

        return terminal.render(self._blocks())
