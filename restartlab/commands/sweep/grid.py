"""How the rows of a sweep are laid out: what varies, which is best, and what lies next to it."""

import math
from collections.abc import Collection, Iterator, Sequence
from functools import cached_property
from itertools import pairwise
from typing import NamedTuple

from restartlab.commands.sweep.cells import size
from restartlab.commands.sweep.columns import (
    EQUATION_PARAMETERS,
    METHOD_PARAMETERS,
    STEP_COUNTS,
    VALUES,
    WORDS,
    Row,
    heading_text,
    is_about_a_method,
)
from restartlab.inputs.numbers import RoundedText

_PROBLEM = ("L", "mu")
"""These describe the function. The user cannot choose them, so no value of theirs is best."""
_USUALLY_FOLLOWING = ("momentum", "restart_when", "tau", "h", "beta", "lam", "mu")
"""Of two parameters that move together, the earlier here is taken to follow the other."""


class Neighbour(NamedTuple):
    """The next row along one parameter, with the others held."""

    name: str
    side: str
    """"least" towards smaller values, and "greatest" towards larger."""
    row: Row | None
    """``None`` past the edge of the grid."""


class Grid:
    """The rows that were computed. They need not fill a grid, though they mostly do.

    ``listed`` names the parameters that were given several values, and ``tabled`` those that came
    from the columns of a table.
    """

    def __init__(
        self,
        columns: Sequence[str],
        rows: Sequence[Row],
        listed: Collection[str],
        tabled: Collection[str],
    ) -> None:
        self.rows = [row for row in rows if not row["error"]]
        self.is_about_a_method = is_about_a_method(columns)
        names = METHOD_PARAMETERS if self.is_about_a_method else EQUATION_PARAMETERS
        self._names = [name for name in names if name in columns]
        self._listed, self._tabled = listed, tabled

    @cached_property
    def varying(self) -> list[str]:
        return [name for name in self._names if len(levels(self.rows, name)) > 1]

    @cached_property
    def distinct(self) -> list[Row]:
        """One row for each setting, as a cell of a table or a point of a picture needs.

        Two sweeps that were joined may have proved different things for one setting. The row with
        the greatest certified κ then stands for it. It does so whole, since its C goes with that κ.
        """
        settings: dict[object, list[Row]] = {}
        for row in self.rows:
            settings.setdefault(tuple(label(row, name) for name in self.varying), []).append(row)
        kept = {
            id(best_of(rows, "certified") or max(rows, key=_count_of_values))
            for rows in settings.values()
        }
        return [row for row in self.rows if id(row) in kept]

    @cached_property
    def axes(self) -> list[str]:
        """The parameters that vary of themselves. With β = 1/√L, that is L and not β.

        A table does not say that β was 1/√L. There it is known by moving in step with L.
        """
        axes = [name for name in self.varying if name in (*self._listed, *self._tabled)]
        for name in _USUALLY_FOLLOWING:
            others = [other for other in axes if other != name]
            is_tabled = name in axes and name in self._tabled
            if is_tabled and any(_move_together(self.rows, name, other) for other in others):
                axes = others
        return axes

    @property
    def fixed(self) -> str:
        """The parameters that all rows share, such as "α = 3, L = 100"."""
        first = self.rows[0] if self.rows else {}
        shared = [name for name in self._names if first.get(name) and name not in self.varying]
        return described(first, [name for name in shared if (name, first[name]) != ("k_min", "1")])

    @property
    def caption(self) -> str:
        """What the axes leave unsaid: ``fixed``, and each parameter that follows them."""
        following = [name for name in self.varying if name not in self.axes]
        parts = [self.fixed, *(f"{heading_text(name)} varies too" for name in following)]
        return ", ".join(filter(None, parts))

    @cached_property
    def contests(self) -> list[list[Row]]:
        """The rows that compete with each other: those of one L and μ, or all if no more varies."""
        groups: dict[object, list[Row]] = {}
        for row in self.rows:
            groups.setdefault(tuple(row[name] for name in _PROBLEM), []).append(row)
        return list(groups.values()) if any(each[1:] for each in groups.values()) else [self.rows]

    def winners(self, source: str) -> list[Row]:
        """The best row of each contest."""
        return [best for rows in self.contests if (best := best_of(rows, source))]

    def neighbours(self, row: Row) -> Iterator[Neighbour]:
        """On both sides of ``row``, along each number that the user can choose."""
        for name in self.axes:
            if name in (*_PROBLEM, *WORDS) or not row[name]:
                continue
            held = [other for other in self.axes if other != name]
            line = {
                position(each, name): each
                for each in self.distinct
                if each[name] and all(label(each, other) == label(row, other) for other in held)
            }
            if len(line) > 1:
                here = position(row, name)
                below = max((place for place in line if place < here), default=here)
                above = min((place for place in line if place > here), default=here)
                yield Neighbour(name, "least", line[below] if below != here else None)
                yield Neighbour(name, "greatest", line[above] if above != here else None)

    def goes_beyond(self, row: Row, name: str, side: str) -> bool:
        """Whether any row, whatever its other parameters, lies past ``row`` on this ``side``."""
        places = [position(each, name) for each in self.rows if each[name]]
        return position(row, name) != (min if side == "least" else max)(places)


def best_of(rows: Sequence[Row], source: str) -> Row | None:
    """The first row with the largest κ."""
    rated = [row for row in rows if row.get(f"{source}_kappa")]
    return max(rated, key=lambda row: size(str(row[f"{source}_kappa"])), default=None)


def label(row: Row, name: str) -> str:
    """A parameter's exact value, such as 1/6. An empty τ means the best one.

    A method's usual h = 1/√L and β = h are called so, and then stay the same while L varies.
    """
    if name in ("beta", "h") and STEP_COUNTS[0] in row:
        if name == "beta" and row["beta"] == row["h"]:
            return "h"
        if name == "h" and math.isclose(
            position(row, "h") ** 2 * position(row, "L"), 1, rel_tol=2e-14
        ):
            return "1/√L"
    if isinstance(cell := row[name], RoundedText):
        return cell.exact
    return cell or ("best" if name == "tau" else "none")


def described(row: Row, names: Sequence[str]) -> str:
    """Such as "β = 0, λ = 1/3"."""
    return ", ".join(
        f"{heading_text(name)}{':' if name in WORDS else ' ='} {label(row, name)}" for name in names
    )


def position(row: Row, name: str) -> float:
    """Of a parameter that is a number. An empty cell, such as no period, comes after all."""
    return float(row[name] or "inf")


def levels(rows: Sequence[Row], name: str) -> list[str]:
    """The labels of a parameter's values: numbers in rising order, and words as they come."""
    examples = {label(row, name): row for row in rows}
    if name in WORDS:
        return list(examples)
    return sorted(examples, key=lambda level: position(examples[level], name))


def _count_of_values(row: Row) -> int:
    return sum(bool(row.get(column)) for column in VALUES)


def _move_together(rows: Sequence[Row], name: str, other: str) -> bool:
    """Each value of one goes with one value of the other, and numbers only rise or only fall."""
    partner = {label(row, other): label(row, name) for row in rows}
    if any(partner[label(row, other)] != label(row, name) for row in rows):
        return False
    own = {level: k for k, level in enumerate(levels(rows, name))}
    steps = [b - a for a, b in pairwise(own[partner[level]] for level in levels(rows, other))]
    return all(step > 0 for step in steps) or all(step < 0 for step in steps)
