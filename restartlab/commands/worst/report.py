"""What ``worst`` prints: the table, and what is needed to read it, within one screen.

A witness can have hundreds of numbers, so the witnesses are left to the JSON.
"""

import math
from collections.abc import Iterator

from checks.worst.long_run import LEGS
from checks.worst.witness import Quality
from restartlab.commands.worst.comparison import PROVED, QUANTITIES, Comparison, Row
from restartlab.commands.worst.extreme import Extreme
from restartlab.display.blocks import BLANK, Cell, Table
from restartlab.display.decimals import approximate

_ASTRONOMICAL = 1e20
"""A bound on T that is this many times the longest leg would be taken for a fault of ours."""


def table(comparison: Comparison) -> Table:
    """The worst cases come first. A family of bounds that gives none here has no row."""
    rows = [_line(label, row) for label, row in comparison.attained().items()]
    for label, row in comparison.guaranteed().items():
        if row:
            rows.append(_line(label.removeprefix("the "), row))
        if row and label == PROVED:
            rows.append(["bracket's width", *(_width(comparison, row, q) for q in QUANTITIES)])
    return Table("", ["", *(quantity.heading for quantity in QUANTITIES.values())], rows)


def _line(label: str, row: Row) -> list[Cell]:
    return [label, *(row[name].cell if name in row else BLANK for name in QUANTITIES)]


def _width(comparison: Comparison, proved: Row, name: str) -> Cell:
    """Rounded up, so that the truth lies within it."""
    if name not in proved:
        return BLANK
    share = float(comparison.factor(name, proved[name])) - 1
    return f"{math.ceil(1e4 * share) / 1e4:.2%}" if math.isfinite(share) else BLANK


def legend(comparison: Comparison) -> str:
    """One paragraph, which says what the figures rest on and explains the marks that occur."""
    return " ".join(_sentences(comparison))


def _sentences(comparison: Comparison) -> Iterator[str]:
    yield (
        "The worst cases are numerical, not proved: each is simulated on a witness. κ is the least "
        f"rate of one leg, and the long run that over {LEGS} legs. The JSON has the witnesses, "
        "with commands that replay them."
    )
    extremes = [*comparison.general.values(), *comparison.quadratic.values()]
    if any(extreme.status is not Quality.REFINED for extreme in extremes):
        yield "Where ≥ or ≤ stands, the search met its limits, and a worse case may exist."
    if comparison.certified is not None:
        yield "The truth lies in the bracket, between the proved bound and the worst function."
    if comparison.bounds.notes:
        yield "'restartlab bounds' says why a closed form is absent."
    for label, row in comparison.guaranteed().items():
        if "T_max" in row and comparison.factor("T_max", row["T_max"]) > _ASTRONOMICAL:
            yield (
                f"{row['T_max'].cell.text} is no misprint: {label} allows a leg that long, and its "
                "κ is −ln(Q) divided by that time."
            )


def long_leg(example: Extreme) -> str:
    """The sentence that follows the note that there is no bound."""
    return f"With n = {len(example.witness.x0)} the leg lasts {approximate(example.T, 4)}."
