"""What a sweep says: the best row first, then all the rows, then why cells are empty."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

from restartlab.commands.sweep.cells import ComputedRow, shortened
from restartlab.commands.sweep.columns import (
    LABELS,
    METHOD_CERTIFIED,
    OBSERVED,
    OUR_BOUNDS,
    Row,
    foremost,
    heading,
    heading_text,
    rate_sources,
    source_of,
)
from restartlab.commands.sweep.grid import Grid, best_of, described, label, levels
from restartlab.display.blocks import BLANK, abridged, plain
from restartlab.display.decimals import counted
from restartlab.display.report import Block, Cell, Math, Table

_MOST_LISTED = 12
"""More rows than this, over two parameters, go on a screen as one table of κ."""
_MOST_ACROSS = 6
"""The columns of rates that fit in such a table."""
_MOST_ERRORS, _MOST_REASONS, _MOST_WINNERS_DISCUSSED = 20, 4, 3
_LIMITS = (("beta", "0"), ("lam", "0"), ("lam", "1"), ("k_min", "1"), ("period", "2"))
"""The values past which a parameter cannot go."""
_SAFE = "Each bound is rounded to its safe side."


@dataclass(frozen=True)
class Report:
    columns: Sequence[str]
    rows: Sequence[ComputedRow]
    grid: Grid
    digits: int
    errors: Sequence[str]
    planned: int
    observed_on: str | None

    def summary(self) -> list[Block]:
        """All but the table of rows."""
        return [*self._answer(), *self._rivals(), *self._remarks(self._shown)]

    def whole(self) -> list[Block]:
        return self._around(self._table(self._title(), self.grid.rows, self._shown), self._shown)

    def screen(self) -> list[Block]:
        """The whole, if it is short. Otherwise κ alone over two parameters, or the outer rows."""
        rows, axes = self.grid.rows, self.grid.axes
        if len(rows) <= _MOST_LISTED:
            return self.whole()
        is_about_rates = self.grid.winners(self._main) and not self.observed_on
        if is_about_rates and len(axes) == 2 and len(levels(rows, axes[1])) <= _MOST_ACROSS:
            columns = [f"{self._main}_kappa"]
            table = self.table_of(columns)
        else:
            columns = self._shown
            table = self._table(self._title(), rows, columns)
        lines = [line or ["…"] * len(table.header) for line in abridged(table.rows)]
        is_whole = columns == self._shown and lines == table.rows
        return self._around(replace(table, rows=lines), columns, is_whole=is_whole)

    def _around(
        self, table: Table, columns: Sequence[str], *, is_whole: bool = True
    ) -> list[Block]:
        """The report whose main table is this one, with values from these columns."""
        tables = [table] if self.grid.rows else []
        remarks = self._remarks(columns, is_whole=is_whole)
        return [*self._answer(), *tables, *self._rivals(), *remarks]

    def only(self, columns: Sequence[str]) -> list[Block]:
        """The report of one constant, of which ``columns`` has each version."""
        table = self.table_of(columns)
        return [*self._answer(), table, *self._remarks(self._in_table_of(columns))]

    def table_of(self, columns: Sequence[str]) -> Table:
        """Over two parameters, a row for each value of one and a column for each of the other."""
        column = foremost(columns)
        title = heading_text(column)
        if len(self._in_table_of(columns)) == 1:
            title += _whose(source_of(column))
        rows = self.grid.rows
        if len(self.grid.axes) != 2:
            listed = self._table(title, rows, columns, marked=len(columns) > 1)
            if not self.grid.varying:
                return listed
            unnumbered = [row[1:] for row in listed.rows]
            return Table(title, listed.header[1:], unnumbered, listed.keys - 1)
        down, across = self.grid.axes
        cells = {
            (label(row, down), label(row, across)): self._value(row, column)
            for row in self.grid.distinct
        }
        tops = levels(rows, across)
        body: list[list[Cell]] = [
            [left, *(cells.get((left, top), "") for top in tops)] for left in levels(rows, down)
        ]
        return Table(title, [_corner(down, across), *tops], body)

    def about_table_of(self, columns: Sequence[str]) -> Iterator[str]:
        """What a reader must know of ``table_of`` where it stands alone."""
        if source_of(foremost(columns)) != "observed":
            yield _SAFE
        else:
            unknown = "a quadratic that the saved sweep does not name"
            where = f"the quadratic with {self.observed_on}" if self.observed_on else unknown
            yield f"These are no bounds: they are of the first leg on {where}."
        if self.errors:
            yield f"Left out: {counted(len(self.errors), 'row{s}')} with an error."
        yield from self.caveats()

    def caveats(self) -> Iterator[str]:
        """What a reader must know before quoting any table of this sweep."""
        if stored := sum(row.is_stored for row in self.rows):
            yield (
                f"The proved values of {counted(stored, 'row{s}')} were read from a saved "
                "sweep, and not proved again. To prove them, add --prove (in Python, prove=True)."
            )
        if len(self.rows) < self.planned:
            yield f"Interrupted after {len(self.rows)} of {self.planned} rows."

    @property
    def _main(self) -> str:
        """The source whose rate the user should choose by."""
        return source_of(foremost([f"{source}_kappa" for source in rate_sources(self.columns)]))

    @property
    def _shown(self) -> list[str]:
        """The columns of the table of rows: those of the main source first."""
        if self.grid.is_about_a_method:
            return list(METHOD_CERTIFIED)
        main = self._main
        constants = ("kappa", "C", "T_upper") if main == "certified" else ("kappa", "T_upper")
        rivals = [source for source in reversed(rate_sources(self.columns)) if source != main]
        return [
            *(f"{main}_{constant}" for constant in constants),
            *(f"{source}_kappa" for source in rivals),
            "paper_tau3",
            *(OBSERVED if self.observed_on else ()),
        ]

    def _in_table_of(self, columns: Sequence[str]) -> Sequence[str]:
        return [foremost(columns)] if len(self.grid.axes) == 2 else columns

    def _title(self) -> str:
        if self.grid.is_about_a_method:
            return "All rows"
        return f"All rows, by {LABELS[self._main]} unless marked"

    # The answer

    def _answer(self) -> Iterator[Block]:
        count, fixed = counted(len(self.rows), "row{s}"), self.grid.fixed
        yield f"{count}, with {fixed}." if fixed else f"{count}."
        main = self._main
        if winners := self.grid.winners(main):
            each = " for each L and μ" if winners[1:] else ""
            columns = METHOD_CERTIFIED if self.grid.is_about_a_method else [f"{main}_kappa"]
            yield self._table(f"Best proved rate{each}{_whose(main)}", winners, columns)
            if sentences := [*self._unproved(), *self._surroundings(winners), *self._cheaper()]:
                yield " ".join(sentences)
        else:
            yield f"No row has a proved rate by {LABELS[main]}."
        yield from self.caveats()

    def _unproved(self) -> Iterator[str]:
        rows = self.grid.rows
        if count := sum(not row[f"{self._main}_kappa"] for row in rows):
            verb = "has" if count == 1 else "have"
            yield f"{count} of the {len(rows)} rows {verb} no such proof."

    def _surroundings(self, winners: Sequence[Row]) -> Iterator[str]:
        """Whether a better setting may lie where the sweep has no proof, or has not looked."""
        if len(winners) > _MOST_WINNERS_DISCUSSED:
            yield from self._surroundings_counted(winners)
            return
        for best in winners:
            subject = self._place(best).capitalize() if winners[1:] else "The best row"
            unproved, edges = self._next_to(best)
            if unproved:
                where = " and at ".join(unproved)
                yield f"{subject} lies next to a row without a proof, at {where}."
            if edges:
                yield f"{subject} lies on the edge of the grid: {'; '.join(edges)}."

    def _surroundings_counted(self, winners: Sequence[Row]) -> Iterator[str]:
        unproved, edges = zip(*map(self._next_to, winners), strict=True)
        if count := sum(map(bool, unproved)):
            yield f"Best rows next to a row without a proof: {count} of {len(winners)}."
        if count := sum(map(bool, edges)):
            yield f"Best rows on the edge of the grid: {count} of {len(winners)}."

    def _next_to(self, best: Row) -> tuple[list[str], list[str]]:
        """The neighbours of ``best`` that have no rate, and the edges that it lies on, in words."""
        unproved, edges = [], []
        for name, side, row in self.grid.neighbours(best):
            if row is None:
                edges.append(self._edge(best, name, side))
            elif not row[f"{self._main}_kappa"]:
                unproved.append(described(row, [name]))
        return unproved, edges

    def _edge(self, best: Row, name: str, side: str) -> str:
        """A row that failed may have tried a value beyond, and so may one with other parameters."""
        opening = f"{described(best, [name])} is the {side} value"
        if (name, best[name]) in _LIMITS:
            return f"{opening} there is"
        tried = "computed" if self.errors else "tried"
        held = " with the other parameters held" * self.grid.goes_beyond(best, name, side)
        return f"{opening} {tried}{held}, so a better one may lie beyond"

    def _cheaper(self) -> Iterator[str]:
        """The best κ need not take the fewest gradients: C counts too, and β > 0 doubles them."""
        column = "certified_cost_gradients"
        if column not in self.columns:
            return
        cheaper = []
        for rows in self.grid.contests:
            priced = [row for row in rows if row[column]]
            if best := best_of(priced, "certified"):
                cheapest = min(priced, key=lambda row: int(str(row[column])))
                if cheapest[column] != best[column]:
                    cheaper.append(f"{self._place(cheapest)} needs {cheapest[column]}")
        if cheaper:
            more = ", and so on" if cheaper[_MOST_WINNERS_DISCUSSED:] else ""
            listed = ", ".join(cheaper[:_MOST_WINNERS_DISCUSSED])
            yield f"The best rate does not take the fewest gradients: {listed}{more}."

    def _rivals(self) -> Iterator[Block]:
        """The rows that the other, weaker bounds would choose."""
        rows: list[list[Cell]] = []
        for source in reversed(rate_sources(self.columns)):
            if source == self._main:
                continue
            winners = self.grid.winners(source)
            if not winners:
                yield f"No row has a proved rate by {LABELS[source]}."
            for row in winners:
                rows.append([LABELS[source], *self._keys(row), self._value(row, f"{source}_kappa")])
        if rows and len(self.grid.rows) > 1:
            header = ["by", self._index, *map(heading, self.grid.varying), heading("paper_kappa")]
            yield Table("Best by the other bounds", header, rows)

    # Tables

    def _table(
        self, title: str, rows: Sequence[Row], columns: Sequence[str], *, marked: bool = False
    ) -> Table:
        """The source of the first column goes without saying, unless all are to be ``marked``."""
        main = None if marked else source_of(columns[0])
        keys = [self._index, *map(heading, self.grid.varying)]
        header = [*keys, *(_marked(column, main) for column in columns)]
        cells = [[*self._keys(row), *(self._value(row, each) for each in columns)] for row in rows]
        return Table(title, header, cells, len(keys))

    def _keys(self, row: Row) -> list[Cell]:
        return [str(row[self._index]), *(label(row, name) for name in self.grid.varying)]

    def _value(self, row: Row, column: str) -> Cell:
        cell = row[column]
        return Math.decimal(shortened(column, cell, self.digits)) if cell else BLANK

    @property
    def _index(self) -> str:
        return "line" if "line" in self.columns else "row"

    def _place(self, row: Row) -> str:
        return f"{self._index} {row[self._index]}"

    # Remarks

    def _remarks(self, columns: Sequence[str], *, is_whole: bool = True) -> Iterator[str]:
        legend = _SAFE
        if self.grid.is_about_a_method:
            legend += (
                " After k steps the gap is at most C exp(−κk) of its start. The steps and the "
                "gradients are enough to cut it by 1e-10."
            )
        yield legend if is_whole else f"{legend} --full, or .in_full(), lists every row."
        yield from self._reasons(columns)
        if self.observed_on:
            yield f"Observed: the first leg on the quadratic with {self.observed_on}."
        errors = list(dict.fromkeys(self.errors))
        yield from errors[:_MOST_ERRORS]
        if errors[_MOST_ERRORS:]:
            yield f"{len(errors) - _MOST_ERRORS} more errors are in the CSV and the JSON."

    def _reasons(self, columns: Sequence[str]) -> Iterator[str]:
        """Why cells of these columns are empty: each reason once, with its first row."""
        places: dict[tuple[tuple[int, ...], str], list[str]] = {}
        for row in self.rows:
            for remark in row.remarks:
                empty = tuple(k for k, column in enumerate(columns) if column in remark.columns)
                if empty or not remark.columns:
                    places.setdefault((empty, remark.reason), []).append(self._place(row.cells))
        leftmost_first = sorted(places, key=lambda key: key[0][:1])
        for empty, reason in leftmost_first[:_MOST_REASONS]:
            first, *others = places[empty, reason]
            where = f"{first} and {len(others)} more" if others else first
            names = ", ".join(plain(_marked(columns[k], self._main)) for k in empty)
            names = " or ".join(names.rsplit(", ", 1))
            yield f"No {names} in {where}: {reason}" if empty else f"In {where}: {reason}"
        if len(places) > _MOST_REASONS:
            yield "The other reasons are among the notes of the CSV and the JSON."


def _whose(source: str) -> str:
    if source == "observed":
        return ", observed"
    return f", by {LABELS[source]}" + (" (this project's)" if source in OUR_BOUNDS else "")


def _marked(column: str, main: str | None) -> Cell:
    """A column's heading, with its source unless that is the ``main`` one."""
    source = source_of(column)
    return heading(column) if source == main else f"{heading_text(column)} ({source})"


def _corner(down: str, across: str) -> Math:
    r"""Such as β \ λ."""
    cells = heading(down), heading(across)
    latex = (rf"\text{{{cell}}}" if isinstance(cell, str) else cell.latex for cell in cells)
    return Math(" \\ ".join(map(plain, cells)), r" \;\backslash\; ".join(latex))
