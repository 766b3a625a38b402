"""The result of ``sweep``."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from decimal import Decimal
from functools import cached_property
from typing import TYPE_CHECKING, Any

from flint import fmpz

from restartlab.commands.sweep.columns import (
    LABELS,
    OBSERVED,
    OUR_BOUNDS,
    VALUES,
    Row,
    foremost,
    how_to_add,
    plotted,
    rate_sources,
    source_of,
)
from restartlab.commands.sweep.frame import numeric_frame
from restartlab.commands.sweep.plan import NAMES, exact_values
from restartlab.display.decimals import counted
from restartlab.display.names import listing, symbol
from restartlab.display.report import Block, Cell, Math, Result, Table
from restartlab.inputs.refusals import quote
from theory.isolation import isolated

if TYPE_CHECKING:
    from matplotlib.axes import Axes

LOST = "lost: "
"""Begins the ``error`` of a row whose worker died."""
_MOST_SHOWN, _MOST_NOTES = 20, 6


@dataclass(frozen=True, repr=False)
class Sweep(Result):
    """The rows of a sweep, as ``restartlab.sweep`` returns them.

    Attributes
    ----------
    columns : list of str
        The headings, in the order of the CSV file.
    rows : list of dict
        The cells by heading, in the order asked for. A number is decimal text, since it may leave
        the range of doubles, and an empty cell is ``None``.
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
    _swept: list[str]
    _observed_on: str | None

    @property
    def errors(self) -> list[str]:
        """One line for each row that is bad or lost, with its place."""
        return [f"{_place(row)}: {row['error']}" for row in self.rows if row["error"]]

    @property
    def complete(self) -> bool:
        """No row is missing through an interrupt or a lost worker."""
        lost = any((row["error"] or "").startswith(LOST) for row in self.rows)
        return len(self.rows) == self.planned and not lost

    def best(self, source: str = "energy") -> Row | None:
        """The first row with the largest proven rate κ.

        Parameters
        ----------
        source : {"energy", "paper", "certified"}
            Whose κ counts. The last needs a sweep with ``prove=True``.

        Returns
        -------
        dict or None
            One of ``rows``, or ``None`` if none has such a rate.

        Examples
        --------
        >>> import restartlab as rl
        >>> rl.sweep(alpha=3, beta=[0.1, 1], lam=0, L=100, mu=1).best("paper")["beta"]
        '0.1'
        """
        if source not in (known := rate_sources(VALUES)):
            raise ValueError(f"{quote('source', source)} is unknown: give {', '.join(known)}")
        if (column := f"{source}_kappa") not in self.columns:
            raise ValueError(
                f"{quote('source', source)} is not in this sweep: {how_to_add(column)}"
            )
        return _best_of(self.rows, source)

    def plot(self, ax: "Axes | None" = None, *, show: str = "kappa") -> "Axes":
        """Draw lines over one parameter, or a heat map over two.

        Parameters
        ----------
        ax : matplotlib.axes.Axes, optional
            Where to draw. By default, in a new figure.
        show : str
            A column such as ``"paper_tau3"``, or a constant such as ``"T_upper"``. Of a constant,
            lines have every version. A heat map has the certified one, or else the energy bound's.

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

        columns = plotted(show, self.columns)
        swept = [name for name in self._varying if name in self._swept]
        best = {f"{source}_kappa": self.best(source) for source in rate_sources(self.columns)}
        return plot_sweep(self._sound, swept, columns, best, self._fixed, ax)

    @isolated()
    def to_frame(self) -> Any:
        """The rows as a pandas frame, with the parameters and values as the nearest doubles.

        Returns
        -------
        pandas.DataFrame
            It has ``columns``, and then the logarithm of each κ and T_upper, as in
            ``log10_paper_kappa``. An absent value is NaN. Copied columns stay text.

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
        best = {source: self._winners(source) for source in rate_sources(self.columns)}
        return {
            "columns": list(self.columns),
            "rows": list(map(dict, self.rows)),
            "best": {source: list(map(dict, rows)) for source, rows in best.items()},
            "observed_on": self._observed_on,
            "errors": self.errors,
            "planned": self.planned,
            "complete": self.complete,
        }

    def _winners(self, source: str) -> list[Row]:
        """The best row for each L and μ, which are the problem's, unless nothing else varies."""
        groups: dict[object, list[Row]] = {}
        for row in self._sound:
            groups.setdefault((row["L"], row["mu"]), []).append(row)
        chosen = list(groups.values()) if any(each[1:] for each in groups.values()) else [self.rows]
        return [best for rows in chosen if (best := _best_of(rows, source))]

    @cached_property
    def _sound(self) -> list[Row]:
        return [row for row in self.rows if not row["error"]]

    @cached_property
    def _varying(self) -> list[str]:
        return [name for name in NAMES if len({_exact(row, name) for row in self._sound}) > 1]

    @property
    def _fixed(self) -> str:
        """The parameters that all rows share."""
        first = self._sound[0] if self._sound else {}
        names = [name for name in NAMES if first.get(name) and name not in self._varying]
        return listing({name: _exact(first, name) for name in names})

    def _blocks(self) -> list[Block]:
        opening, *rest = self._summary()
        rates = [f"{source}_kappa" for source in rate_sources(self.columns)]
        rates.remove(main := foremost(rates))
        shown = ["paper_tau3", *rates, f"{source_of(main)}_T_upper", main]
        shown += OBSERVED * bool(self._observed_on)
        header: list[Cell] = [self._index, *map(symbol, self._varying), *shown]
        table = Table("", header, self._cells(self._sound, shown))
        return [opening, *[table] * bool(self._sound), *rest]

    def _summary(self) -> list[Block]:
        """All but the table of rows."""
        count = counted(len(self.rows), "row{s}")
        opening = f"{count}, with {self._fixed}." if self._fixed else f"{count}."
        return [opening, *self._rates(), *self._remarks()]

    def _rates(self) -> Iterator[Block]:
        header: list[Cell] = [self._index, *map(symbol, self._varying), symbol("kappa")]
        for source in rate_sources(self.columns):
            title = LABELS[source] + " (this project's, not peer reviewed)" * (source in OUR_BOUNDS)
            if winners := self._winners(source):
                each = " for each L and μ" * (len(winners) > 1)
                cells = self._cells(winners, [f"{source}_kappa"])
                yield Table(f"Best proven rate{each}, by {title}", header, cells)
            else:
                yield f"No row has a proven rate by {title}."

    def _remarks(self) -> Iterator[str]:
        yield "Each bound is rounded to its safe side."
        yield from self._absences()
        if self._observed_on:
            yield f"Observed: the first leg on the quadratic with {self._observed_on}."
        errors = list(dict.fromkeys(self.errors))
        yield from errors[:_MOST_SHOWN]
        if errors[_MOST_SHOWN:]:
            yield f"{len(errors) - _MOST_SHOWN} more errors are in the CSV and the JSON."
        if len(self.rows) < self.planned:
            yield f"Interrupted after {len(self.rows)} of {self.planned} rows."

    def _absences(self) -> Iterator[str]:
        """Each reason for empty cells, with the first row that has it."""
        places: dict[str, list[str]] = {}
        for row in self.rows:
            for note in re.split(r"(?<=\.) (?=No)", row["notes"]) if row["notes"] else ():
                places.setdefault(note, []).append(_place(row))
        for note, (first, *others) in list(places.items())[:_MOST_NOTES]:
            yield f"{first}{f' and {len(others)} more' * bool(others)}: {note}"
        if len(places) > _MOST_NOTES:
            yield "The column notes of the CSV and the JSON has the other reasons."

    @property
    def _index(self) -> str:
        return "line" if "line" in self.columns else "row"

    def _cells(self, rows: Sequence[Row], columns: Sequence[str]) -> list[list[Cell]]:
        """The rows of a table, less those in the middle if they are many."""
        half = _MOST_SHOWN // 2
        cells: list[list[Cell]] = [
            [
                str(row[self._index]),
                *(_exact(row, name) for name in self._varying),
                *(Math.decimal(cell) if (cell := row[each]) else "absent" for each in columns),
            ]
            for row in ([*rows[:half], *rows[-half:]] if rows[_MOST_SHOWN:] else rows)
        ]
        if rows[_MOST_SHOWN:]:
            cells.insert(half, ["…"] * len(cells[0]))
        return cells


def _best_of(rows: Sequence[Row], source: str) -> Row | None:
    rated = [row for row in rows if row[f"{source}_kappa"]]
    return max(rated, key=lambda row: _size(str(row[f"{source}_kappa"])), default=None)


def _size(text: str) -> tuple[fmpz, str]:
    """Orders positive decimals exactly, however long their exponents."""
    mantissa, _, exponent = text.partition("e")
    number = Decimal(mantissa)
    return fmpz(exponent.lstrip("+") or 0) + number.adjusted(), mantissa.replace(".", "").strip("0")


def _place(row: Row) -> str:
    return f"line {row['line']}" if "line" in row else f"row {row['row']}"


def _exact(row: Row, name: str) -> str:
    return exact_values(row["exact"]).get(name) or row.get(name) or "best"
