"""The result of ``sweep``."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import TYPE_CHECKING, Any

from restartlab.commands.sweep.cells import ComputedRow
from restartlab.commands.sweep.columns import (
    VALUES,
    Row,
    how_to_add,
    is_about_a_method,
    rate_sources,
    shown_columns,
)
from restartlab.commands.sweep.frame import numeric_frame
from restartlab.commands.sweep.grid import Grid, best_of
from restartlab.commands.sweep.report import Report
from restartlab.display import latex
from restartlab.display.report import Block, Result
from restartlab.inputs.refusals import quote
from theory.isolation import isolated

if TYPE_CHECKING:
    from matplotlib.axes import Axes

LOST = "lost: "
"""Begins the ``error`` of a row whose worker died."""


class _Default(str):
    """A default that can be told from the same word, given on purpose."""


_ENERGY = _Default("energy")


@dataclass(frozen=True, repr=False)
class Sweep(Result):
    """The rows of a sweep, as ``restartlab.sweep`` returns them.

    Attributes
    ----------
    columns : list of str
        The headings, in the order of the CSV file.
    rows : list of dict
        The cells by heading, in the order asked for. A number is decimal text, since it may leave
        the range of doubles, and an empty cell is ``None``. A parameter such as 1/6 is rounded,
        but keeps its value in ``.exact``, and every function of restartlab takes it for that.
    planned : int
        How many rows were asked for. After an interrupt there are fewer.

    Examples
    --------
    >>> import restartlab as rl
    >>> result = rl.sweep(alpha=3, beta=[0.1, 1], lam="1/6", L=100, mu=1, tau="tau3")
    >>> result.rows[1]["paper_kappa"]
    '1.712804433e-9487159'
    """

    columns: list[str]
    rows: list[Row]
    planned: int
    _computed: list[ComputedRow] = field(compare=False)
    """The same rows, with their remarks."""
    _listed: list[str]
    _tabled: list[str]
    _observed_on: str | None
    _digits: int
    """Of a value in a report."""
    _show: str | None

    @property
    def errors(self) -> list[str]:
        """One line for each row that is bad or lost, with its place."""
        place = "line" if "line" in self.columns else "row"
        return [f"{place} {row[place]}: {row['error']}" for row in self.rows if row["error"]]

    @property
    def complete(self) -> bool:
        """No row is missing through an interrupt or a lost worker."""
        lost = any((row["error"] or "").startswith(LOST) for row in self.rows)
        return len(self.rows) == self.planned and not lost

    @property
    def stored(self) -> int:
        """How many rows have values of ``prove`` that were read from a saved sweep."""
        return sum(row.is_stored for row in self._computed)

    def best(self, source: str = _ENERGY) -> Row | None:
        """The first row with the largest proved rate κ.

        Parameters
        ----------
        source : {"energy", "paper", "certified"}
            Whose κ counts. The last needs a sweep with ``prove=True``. In a sweep of a method it is
            the only one, and the default.

        Returns
        -------
        dict or None
            One of ``rows``, or ``None`` if none has such a rate. Its parameters can be passed on
            to ``bounds`` or ``prove`` as they are.

        Examples
        --------
        >>> import restartlab as rl
        >>> rl.sweep(alpha=3, beta=[0.1, 1], lam=0, L=100, mu=1).best("paper")["beta"]
        '0.1'
        """
        if source is _ENERGY and is_about_a_method(self.columns):
            source = "certified"
        if source not in (known := rate_sources(VALUES)):
            raise ValueError(f"{quote('source', source)} is unknown: give {', '.join(known)}")
        if (column := f"{source}_kappa") not in self.columns:
            remedy = how_to_add(column, self.columns)
            raise ValueError(f"{quote('source', source)} is not in this sweep: {remedy}")
        return best_of(self.rows, source)

    def plot(self, ax: "Axes | None" = None, *, show: str = "kappa") -> "Axes":
        """Draw lines over one parameter, or a heat map over two.

        Parameters
        ----------
        ax : matplotlib.axes.Axes, optional
            Where to draw. By default, in a new figure.
        show : str
            A column such as ``"paper_tau3"``, or a constant such as ``"T_upper"``. Of a constant,
            lines have every version. A heat map has that of ``prove``, or else the energy bound's.

        Returns
        -------
        matplotlib.axes.Axes

        Examples
        --------
        >>> import restartlab as rl
        >>> rl.sweep(alpha=3, beta=[0.1, 1], lam=0, L=100, mu=1).plot(show="M").get_ylabel()
        '$M$'
        """
        from restartlab.commands.sweep.plot import plot_sweep

        sources = rate_sources(self.columns)
        best = {f"{source}_kappa": best_of(self._grid.distinct, source) for source in sources}
        return plot_sweep(self._grid, shown_columns(show, self.columns), best, ax)

    @isolated()
    def to_latex(self, show: str | None = None) -> str:
        """The report with every row, or the table of one constant alone, for a paper.

        Parameters
        ----------
        show : str, optional
            A constant or a column, as for ``plot``. The result is then a bare ``tabular``. Over two
            parameters it has a row for each value of one, and a column for each of the other.

        Returns
        -------
        str
            A fragment that needs amsmath and no other package.

        Examples
        --------
        >>> import restartlab as rl
        >>> result = rl.sweep(alpha=3, beta=[0, 1], lam=[0, "1/6"], L=100, mu=1)
        >>> print(result.to_latex(show="tau3").splitlines()[4])
        0 & $0.1095$ & $0.1341$ \\\\
        """
        report = self._report()
        if (show := show or self._show) is None:
            return latex.render(report.whole())
        columns = shown_columns(show, self.columns)
        table = report.table_of(columns)
        caption = f"{table.title}; {self._grid.caption}."
        return latex.bare(table, [caption, *report.about_table_of(columns)])

    @isolated()
    def to_frame(self) -> Any:
        """The rows as a pandas frame, with the parameters and values as the nearest doubles.

        Returns
        -------
        pandas.DataFrame
            It has ``columns``, and then the logarithm of each κ and T_upper, as in
            ``log10_paper_kappa``. An absent value is NaN. Copied columns stay text.
            ``sweep`` takes the frame, or some of its rows, in the place of a file.

        Warns
        -----
        UserWarning
            If a double would turn a value into 0 or infinity, or Q or C into 1. That cell is NaN,
            and the value is in a column ``log10_*`` or ``*_one_minus_Q``.

        Examples
        --------
        >>> import restartlab as rl
        >>> frame = rl.sweep(alpha=3, beta=[0.1, 1], lam=0, L=100, mu=1).to_frame()
        >>> float(frame.beta[frame.energy_kappa.idxmax()])
        0.1
        """
        return numeric_frame(self.columns, self.rows)

    def to_dict(self) -> dict[str, Any]:
        """The document that ``--format json`` prints.

        Returns
        -------
        dict
            A copy of the rows, with the best of them, the errors and whether any is missing.

        Examples
        --------
        >>> import restartlab as rl
        >>> list(rl.sweep(alpha=3, beta=1, lam=0, L=100, mu=1).to_dict()["best"])
        ['paper', 'energy']
        """
        best = {source: self._grid.winners(source) for source in rate_sources(self.columns)}
        return {
            "columns": list(self.columns),
            "rows": list(map(dict, self.rows)),
            "best": {source: list(map(dict, rows)) for source, rows in best.items()},
            "observed_on": self._observed_on,
            "errors": self.errors,
            "planned": self.planned,
            "complete": self.complete,
            "stored": self.stored,
        }

    @cached_property
    def _grid(self) -> Grid:
        return Grid(self.columns, self.rows, self._listed, self._tabled)

    def _report(self) -> Report:
        return Report(
            self.columns, self._computed, self._grid, self._digits, self.errors, self.planned,
            self._observed_on,
        )  # fmt: skip

    def _blocks(self) -> Sequence[Block]:
        if self._show is None:
            return self._report().whole()
        return self._report().only(shown_columns(self._show, self.columns))

    def _screen(self) -> Sequence[Block]:
        return self._report().screen() if self._show is None else self._blocks()
