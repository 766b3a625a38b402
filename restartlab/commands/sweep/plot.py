"""A sweep's values as lines over one parameter, or as a heat map over two."""

from collections.abc import Mapping, Sequence
from itertools import cycle
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.lines import Line2D

from restartlab.commands.sweep.columns import LABELS, WORDS, Row, foremost, source_of
from restartlab.commands.sweep.grid import Grid, label, levels
from restartlab.commands.sweep.heat_map import heat_map
from restartlab.commands.sweep.scales import (
    axis_label,
    decades_of,
    is_vast,
    label_decades,
    legend_below,
    places,
    set_scale,
    set_title,
    setting,
    source_label,
)
from restartlab.display.canvas import (
    BLUE,
    COLOURS,
    GREEN,
    GREY,
    ORANGE,
    PURPLE,
    VERMILION,
    axes,
    literal,
)

_LOOKS = [
    (VERMILION, "--", "x"), (BLUE, "-", "."), (ORANGE, ":", "+"), (GREEN, "-.", "d"),
    (PURPLE, "-", "."),
]  # fmt: skip
_STYLES = dict(zip(LABELS, cycle(_LOOKS)))
"""The colour, line and marker of each source."""
_STAR: dict[str, Any] = {
    "marker": "*",
    "markersize": 11,
    "color": "white",
    "markeredgecolor": "black",
    "linestyle": "",
    "zorder": 3,
}
_MOST_LINES = 3
"""With more values of the second parameter, a heat map reads better than a line for each."""

Best = Mapping[str, Row | None]
"""The row to mark in a column."""


def plot_sweep(grid: Grid, columns: Sequence[str], best: Best, ax: Axes | None) -> Axes:
    """``columns`` are versions of one constant. Past two parameters, see ``_plane``."""
    ax = axes(ax)
    title = literal(grid.caption)
    set_title(ax, title)
    filled = [column for column in columns if any(row[column] for row in grid.rows)]
    if not filled:
        ax.set(xlabel=axis_label([*grid.axes, "row"][0]), ylabel=axis_label(columns[0]))
        ax.text(0.5, 0.5, "no row has this value", ha="center", transform=ax.transAxes)
        return ax
    rows, main = grid.distinct, foremost(filled)
    # The parameter with the most values runs across, but a number does so before a word.
    names = sorted(
        grid.axes, key=lambda name: (name in WORDS, -len(levels(rows, name)), name != "L")
    )
    if len(names) > 2:
        anchor = best.get(f"{source_of(main)}_kappa") or best[foremost(list(best))] or rows[0]
        if plane := _plane(rows, anchor, held=names[2:]):
            held = [setting(anchor, name) for name in names[2:]]
            set_title(ax, ", ".join(filter(None, [title, *held])))
        rows, names = (plane, names[:2]) if plane else (rows, [])
    if len(names) == 2 and len(levels(rows, names[1])) > _MOST_LINES:
        x, y = (name for name in grid.axes if name in names)
        heat_map(ax, rows, x, y, main, best.get(main))
    else:
        _lines(ax, rows, names or ["row"], filled, best)
    return ax


def _plane(rows: Sequence[Row], anchor: Row, held: Sequence[str]) -> list[Row]:
    """The rows that agree with ``anchor`` on ``held``; or none, if they are too few to draw."""
    plane = [row for row in rows if all(label(row, name) == label(anchor, name) for name in held)]
    return plane if len(plane) >= 4 else []


def _lines(
    ax: Axes, rows: Sequence[Row], names: Sequence[str], columns: Sequence[str], best: Best
) -> None:
    """If the first column's values lie vastly apart from the others', it gets its own panel."""
    x, *by = names
    rows = [rows[int(k)] for k in np.argsort(places(rows, x), kind="stable")]
    if len(columns) == 1 or not is_vast(np.concatenate([decades_of(rows, c) for c in columns])):
        legend_below(ax, _panel(ax, rows, x, by, columns, best))
        return
    # Insets keep both panels within the one Axes that the caller gave.
    lower = ax.inset_axes((0, 0, 1, 0.42))
    upper = ax.inset_axes((0, 0.47, 1, 0.53), sharex=lower)
    key = _panel(lower, rows, x, by, columns[:1], best)
    key += _panel(upper, rows, x, by, columns[1:], best)
    legend_below(ax, list({line.get_label(): line for line in key}.values()))
    upper.set_xlabel("")
    upper.tick_params(which="both", labelbottom=False)
    ax.set_axis_off()


def _panel(
    ax: Axes,
    rows: Sequence[Row],
    x: str,
    by: Sequence[str],
    columns: Sequence[str],
    best: Best,
) -> list[Line2D]:
    """A line for each column, and for each value of ``by``, which has one parameter or none.

    The dashes tell the sources apart. The colour does too, unless it is needed for ``by``. Returns
    the entries of the legend.
    """
    across = places(rows, x)
    parts = [np.ones(len(rows), bool)]
    key = []
    if by:
        labels = np.array([label(row, by[0]) for row in rows])
        parts = [labels == level for level in levels(rows, by[0])]
        for colour, part in zip(COLOURS, parts, strict=False):
            example = rows[int(part.argmax())]
            key.append(Line2D([], [], color=colour, label=setting(example, by[0])))
    for column in columns:
        colour, dashes, marker = _STYLES[source_of(column)]
        is_joined = x not in ("row", *WORDS)
        style: dict[str, Any] = {
            "linestyle": dashes if is_joined else "",
            "marker": marker if parts[0].sum() <= 50 or not is_joined else "",
            "markersize": 4,
            "label": source_label(column),
        }
        for k, part in enumerate(parts):
            heights = decades_of(rows, column)[part]
            ax.plot(across[part], heights, color=COLOURS[k] if by else colour, **style)
        key.append(Line2D([], [], color=GREY if by else colour, **style))
    for column in columns:
        if (is_best := np.array([row is best.get(column) for row in rows])).any():
            ax.plot(across[is_best], decades_of(rows, column)[is_best], **_STAR)
    if any(row is best.get(column) for column in columns for row in rows):
        key.append(Line2D([], [], label="best", **_STAR))

    decades = np.concatenate([decades_of(rows, column) for column in columns])
    if is_vast(decades):
        ax.set_yscale("function", functions=(np.arcsinh, np.sinh))
    label_decades(ax.yaxis, decades)
    set_scale(ax, "x", x, rows)
    ax.set_ylabel(axis_label(columns[0]))
    ax.grid(alpha=0.3)
    return key
