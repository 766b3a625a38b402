"""Bounds and worst cases on one logarithmic axis."""

from collections.abc import Mapping, Sequence
from typing import Any

from matplotlib.axes import Axes

from restartlab.display.canvas import BLUE, GREEN, PURPLE, VERMILION, axes

_STYLES = ((BLUE, "s"), (GREEN, "D"), (VERMILION, "^"), (PURPLE, "o"))
_ROOM = 1e4
"""A bound further than this beyond all the other figures is drawn at the edge."""


def plot_worst(
    rows: Mapping[str, Sequence[Any]], columns: Sequence[str], title: str, ax: Axes | None
) -> Axes:
    """Each row has a number and its text, or ``None``, for each column. The last is there."""
    ax = axes(ax)
    edge = _ROOM * max(float(row[-1][0]) for row in rows.values())
    for column, (name, (colour, marker)) in enumerate(zip(columns, _STYLES, strict=True)):
        ax.plot([], [], marker, color=colour, label=name)
        for place, row in enumerate(rows.values()):
            if row[column] is not None:
                value, text = row[column]
                x, y = float(min(value, edge)), place + 0.17 * (column - 1.5)
                ax.plot(x, y, ">" if value > edge else marker, color=colour)
                side = (
                    {"xytext": (-7, 0), "ha": "right"} if value > edge / 30 else {"xytext": (7, 0)}
                )
                ax.annotate(
                    text, (x, y), textcoords="offset points", va="center", size="small", **side
                )
    for place in range(1, len(rows)):
        ax.axhline(place - 0.5, color="0.85", linewidth=0.8)
    ax.set_yticks(range(len(rows)), list(rows))
    ax.set(xscale="log", ylim=(len(rows) - 0.5, -0.5), ylabel="quantity", title=title)
    ax.set_xlim(right=2 * edge)
    ax.set_xlabel("time, or share of the gap removed (an arrow is off the scale)")
    ax.legend(loc="lower right", fontsize="small")
    return ax
