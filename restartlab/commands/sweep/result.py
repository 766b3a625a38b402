"""The result of ``sweep``."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from decimal import Decimal
from functools import cached_property
from typing import TYPE_CHECKING, Any

from flint import fmpz

from restartlab.commands.sweep.row import CONSTANTS, OBSERVED, SOURCES, Probe, Row
from restartlab.display.names import listing, symbol
from restartlab.display.report import Block, Cell, Math, Result, Table
from restartlab.inputs.expressions import quote
from theory.symbols import PARAMETERS

if TYPE_CHECKING:
    from matplotlib.axes import Axes

LOST = "lost: "
"""Begins the ``error`` of a row whose worker died."""
_NAMES = (*PARAMETERS, "tau")
_MOST_SHOWN, _MOST_NOTES = 20, 6


@dataclass(frozen=True, eq=False, repr=False)
class Sweep(Result):
    """The rows of a sweep, as its CSV file has them."""

    columns: list[str]
    rows: list[Row]
    """In the order asked for. Numbers are decimal text, since they leave the range of doubles."""
    planned: int
    """How many rows were asked for. After an interrupt there are fewer."""
    _swept: list[str]
    _probe: Probe | None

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
        """The first row with the largest proven rate κ, by ``"paper"`` or by ``"energy"``.

        ``None`` if no row has one.
        """
        if source not in SOURCES:
            raise ValueError(f"{quote('source', source)} is unknown: give 'paper' or 'energy'")
        return _best_of(self.rows, source)

    def plot(self, ax: "Axes | None" = None, *, show: str = "kappa") -> "Axes":
        """Draw lines over one parameter, or a heat map over two.

        ``show`` is a column such as ``"paper_tau3"``, or a constant such as ``"T_upper"``. Of a
        constant, lines have both versions, and a heat map has the energy bound's if there is one.
        """
        from restartlab.commands.sweep.plot import plot_sweep

        columns = plotted(show, observed=self._probe is not None)
        swept = [name for name in self._varying if name in self._swept]
        best = {f"{source}_kappa": self.best(source) for source in SOURCES}
        return plot_sweep(self._sound, swept, columns, best, self._fixed, ax)

    def to_dict(self) -> dict[str, Any]:
        return {
            "columns": self.columns,
            "rows": self.rows,
            "best": {source: self._winners(source) for source in SOURCES},
            "observed_on": str(self._probe) if self._probe else None,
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
        return [name for name in _NAMES if len({_exact(row, name) for row in self._sound}) > 1]

    @property
    def _fixed(self) -> str:
        """The parameters that all rows share."""
        first = self._sound[0] if self._sound else {}
        names = [name for name in _NAMES if first.get(name) and name not in self._varying]
        return listing({name: _exact(first, name) for name in names})

    def _blocks(self) -> list[Block]:
        opening, *rest = self._summary()
        shown = ["paper_tau3", "paper_kappa", "energy_T_upper", "energy_kappa"]
        shown += OBSERVED * bool(self._probe)
        header: list[Cell] = [self._index, *map(symbol, self._varying), *shown]
        table = Table("", header, self._cells(self._sound, shown))
        return [opening, *[table] * bool(self._sound), *rest]

    def _summary(self) -> list[Block]:
        """All but the table of rows."""
        count = f"{len(self.rows)} row{'s' * (len(self.rows) != 1)}"
        opening = f"{count}, with {self._fixed}." if self._fixed else f"{count}."
        return [opening, *self._rates(), *self._remarks()]

    def _rates(self) -> Iterator[Block]:
        header: list[Cell] = [self._index, *map(symbol, self._varying), symbol("kappa")]
        for source, title in SOURCES.items():
            if winners := self._winners(source):
                each = " for each L and μ" * (len(winners) > 1)
                cells = self._cells(winners, [f"{source}_kappa"])
                yield Table(f"Best proven rate{each}, by {title}", header, cells)
            else:
                yield f"No row has a proven rate by {title}."

    def _remarks(self) -> Iterator[str]:
        yield "Each bound is rounded to its safe side."
        yield from self._absences()
        if self._probe:
            yield f"Observed: the first leg on the quadratic with {self._probe}."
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
                *(_number(row[column]) for column in columns),
            ]
            for row in ([*rows[:half], *rows[-half:]] if rows[_MOST_SHOWN:] else rows)
        ]
        if rows[_MOST_SHOWN:]:
            cells.insert(half, ["…"] * len(cells[0]))
        return cells


def plotted(show: str, *, observed: bool) -> list[str]:
    """The columns that ``show`` stands for."""
    known = [*CONSTANTS, *OBSERVED]
    columns = [column for column in known if show in (column, column.split("_", 1)[1])]
    if columns and columns[0] in OBSERVED and not observed:
        raise ValueError(
            f"{quote('show', show)} is not in this sweep: add --observe (in Python, observe=True)"
        )
    if columns:
        return columns
    names = ", ".join(dict.fromkeys(column.split("_", 1)[1] for column in known))
    raise ValueError(
        f"{quote('show', show)} is not in this sweep: give {names}, or a column such as paper_kappa"
    )


def _best_of(rows: Sequence[Row], source: str) -> Row | None:
    rated = [row for row in rows if row[f"{source}_kappa"]]
    return max(rated, key=lambda row: _size(str(row[f"{source}_kappa"])), default=None)


def _size(text: str) -> tuple[fmpz, tuple[int, ...]]:
    """Orders positive decimals of equally many digits exactly, however long their exponents."""
    mantissa, _, exponent = text.partition("e")
    number = Decimal(mantissa)
    return fmpz(exponent.lstrip("+") or 0) + number.adjusted(), number.as_tuple().digits


def _place(row: Row) -> str:
    return f"line {row['line']}" if "line" in row else f"row {row['row']}"


def _exact(row: Row, name: str) -> str:
    listed = (row["exact"] or "").split("; ")
    exact = (each.removeprefix(f"{name}=") for each in listed if each.startswith(f"{name}="))
    return next(exact, row.get(name) or "best")


def _number(text: str | None) -> Cell:
    if text is None:
        return "absent"
    mantissa, _, exponent = text.partition("e")
    return Math(text, mantissa + rf" \times 10^{{{exponent.lstrip('+')}}}" * bool(exponent))
