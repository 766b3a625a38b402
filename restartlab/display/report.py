"""The base of every result. A command's own modules import the blocks from here too."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from restartlab.display.blocks import Block, Cell, Code, Heading, Math, Table
from theory.isolation import isolated

__all__ = ["Block", "Cell", "Code", "Heading", "Math", "Result", "Table"]


class Result(ABC):
    """A result that shows itself in a terminal, in a notebook and in LaTeX.

    LaTeX gets the whole report, which is ``_blocks``. A terminal and a notebook get ``_screen``,
    which is the same unless the whole would be too long for one screen.

    A dataclass that derives from this needs ``repr=False``.
    """

    @abstractmethod
    def to_dict(self) -> dict[str, Any]:
        """The document that ``--format json`` prints."""

    @abstractmethod
    def _blocks(self) -> Sequence[Block]: ...

    def _screen(self) -> Sequence[Block]:
        return self._blocks()

    def in_full(self) -> "Result":
        """The report with all that it leaves out to fit on one screen, as ``--full`` prints it.

        Returns
        -------
        Result
            To print, or to show in a notebook.

        Examples
        --------
        >>> import restartlab as rl
        >>> run = rl.simulate([1, 10], [1, 1], alpha=3, beta=1, restarts=50)
        >>> "…" in str(run), "…" in str(run.in_full())
        (True, False)
        """
        return _InFull(self)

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

        return html.render(self._screen())

    @isolated()
    def __repr__(self) -> str:
        from restartlab.display import terminal

        return terminal.render(self._screen())


@dataclass(frozen=True, repr=False)
class _InFull(Result):
    """A result that shows its whole report on a screen too."""

    result: Result

    def to_dict(self) -> dict[str, Any]:
        return self.result.to_dict()

    def to_latex(self) -> str:
        return self.result.to_latex()

    def _blocks(self) -> Sequence[Block]:
        return self.result._blocks()
