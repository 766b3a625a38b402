"""A sweep's values over two parameters: a cell for each row, or a dot if the rows form no grid."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.cm import ScalarMappable
from matplotlib.collections import PatchCollection
from matplotlib.colors import FuncNorm, Normalize
from matplotlib.patches import Patch, Rectangle

from restartlab.commands.sweep.cells import shortened
from restartlab.commands.sweep.columns import Row, source_of
from restartlab.commands.sweep.grid import label, levels
from restartlab.commands.sweep.scales import (
    CHARACTER,
    axis_label,
    decades_of,
    font_size,
    is_vast,
    label_decades,
    legend_below,
    places,
    set_scale,
    short_label,
    size_in_points,
    source_label,
)
from restartlab.display.canvas import COLOUR_MAP, GREY, VERMILION, literal

_MOST_NUMBERED = 10
"""Cells along one side, past which the cells get no numbers."""
_SMALLEST_FONT = 0.8
"""As a share of the small font. A number that needs less gets fewer digits instead."""
_NO_PROOF: dict[str, Any] = {
    "facecolor": "white",
    "edgecolor": "0.7",
    "hatch": "////",
    "linewidth": 0,
}
_BEST: dict[str, Any] = {"fill": False, "edgecolor": VERMILION, "linewidth": 2}


def heat_map(ax: Axes, rows: Sequence[Row], x: str, y: str, column: str, best: Row | None) -> None:
    """``best`` is the row to mark, if any."""
    decades = decades_of(rows, column)
    norm = FuncNorm((np.arcsinh, np.sinh)) if is_vast(decades) else Normalize()
    is_a_grid = len(levels(rows, x)) * len(levels(rows, y)) <= 2 * len(rows)
    colours, key = (_cells if is_a_grid else _dots)(ax, rows, x, y, column, best, norm)
    name = f"{axis_label(column)}, {source_label(column)}"
    label_decades(ax.figure.colorbar(colours, ax=ax, label=name).ax.yaxis, decades)
    if is_a_grid:
        _ticks(ax.yaxis, rows, y)
        ax.figure.figure.draw_without_rendering()  # The layout settles how wide a cell is.
        _ticks(ax.xaxis, rows, x)
        if max(len(levels(rows, x)), len(levels(rows, y))) <= _MOST_NUMBERED:
            _numbers(ax, _by_cell(rows, x, y), column, norm)
    legend_below(ax, key)


def _by_cell(rows: Sequence[Row], x: str, y: str) -> dict[tuple[int, int], Row]:
    """The row of each cell, by how far across and how far up that is."""
    across, up = ({level: k for k, level in enumerate(levels(rows, name))} for name in (x, y))
    return {(across[label(row, x)], up[label(row, y)]): row for row in rows}


def _cells(
    ax: Axes, rows: Sequence[Row], x: str, y: str, column: str, best: Row | None, norm: Normalize
) -> tuple[ScalarMappable, list[Artist]]:
    """The cells are all of one size, so that each value of a parameter has a place for its tick.

    Returns the colours, and the entries of the legend.
    """
    cells = _by_cell(rows, x, y)
    across, up = len(levels(rows, x)), len(levels(rows, y))
    heights = np.full((up, across), np.nan)
    for (i, j), decade in zip(cells, decades_of(list(cells.values()), column), strict=True):
        heights[j, i] = decade
    edges = np.arange(across + 1) - 0.5, np.arange(up + 1) - 0.5
    colours = ax.pcolormesh(*edges, heights, norm=norm, cmap=COLOUR_MAP)
    key: list[Artist] = []
    for (i, j), row in cells.items():
        if row is best:
            ax.add_patch(Rectangle((i - 0.5, j - 0.5), 1, 1, clip_on=False, zorder=3, **_BEST))
            key.append(Patch(label="best", **_BEST))
    if empty := [place for place, row in cells.items() if not row[column]]:
        squares = [Rectangle((i - 0.5, j - 0.5), 1, 1) for i, j in empty]
        ax.add_collection(PatchCollection(squares, **_NO_PROOF))
        key.append(Patch(label=_absent(column), **_NO_PROOF))
    return colours, key


def _ticks(axis: Axis, rows: Sequence[Row], name: str) -> None:
    """A tick for each value. Labels that do not fit are turned, and then some are left out."""
    examples = {label(row, name): row for row in rows}
    labels = [short_label(examples[level], name) for level in levels(rows, name)]
    exact = [literal(level) for level in levels(rows, name)]
    if len(set(labels)) < len(labels):
        labels = exact
    is_across = axis is axis.axes.xaxis
    width, height = size_in_points(axis.axes)
    font, pitch = font_size("small"), (width if is_across else height) / len(labels)
    is_turned = is_across and max(map(len, labels)) * CHARACTER * font > pitch
    every = math.ceil(1.1 * font / pitch)
    shown = [text if k % every == 0 else "" for k, text in enumerate(labels)]
    axis.set_ticks(range(len(labels)), shown, fontsize=font, rotation=90 if is_turned else 0)
    axis.set_label_text(axis_label(name) + " (rounded)" * (labels != exact))


def _numbers(ax: Axes, cells: dict[tuple[int, int], Row], column: str, norm: Normalize) -> None:
    """Each value in its cell, to as many safe digits as fit."""
    width = size_in_points(ax)[0] / np.ptp(ax.get_xlim())
    filled = {place: cell for place, row in cells.items() if (cell := row[column])}
    for digits in (4, 3, 2):
        texts = {place: shortened(column, cell, digits) for place, cell in filled.items()}
        if digits < 4:  # A power of ten gets a line of its own.
            texts = {place: text.replace("e", "\ne") for place, text in texts.items()}
        longest = max(len(line) for text in texts.values() for line in text.splitlines())
        font = min(font_size("medium" if digits == 4 else "small"), width / (CHARACTER * longest))
        if font >= _SMALLEST_FONT * font_size("small"):
            break
    else:
        return
    for (i, j), text in texts.items():
        shade = norm(decades_of([cells[i, j]], column)[0])
        colour = "white" if shade < 0.55 else "black"
        ax.text(i, j, text, ha="center", va="center", fontsize=font, color=colour)


def _dots(
    ax: Axes, rows: Sequence[Row], x: str, y: str, column: str, best: Row | None, norm: Normalize
) -> tuple[ScalarMappable, list[Artist]]:
    set_scale(ax, "x", x, rows)
    set_scale(ax, "y", y, rows)
    across, up, decades = places(rows, x), places(rows, y), decades_of(rows, column)
    colours = ax.scatter(across, up, c=decades, norm=norm, cmap=COLOUR_MAP)
    key: list[Artist] = []
    if (is_best := np.array([row is best for row in rows])).any():
        ring: dict[str, Any] = {"mec": VERMILION, "mfc": "none", "mew": 2, "markersize": 11}
        key += ax.plot(across[is_best], up[is_best], "o", label="best", **ring)
    if (empty := np.array([not row[column] for row in rows])).any():
        key += ax.plot(across[empty], up[empty], "x", color=GREY, label=_absent(column))
    return colours, key


def _absent(column: str) -> str:
    return "not observed" if source_of(column) == "observed" else "no proof"
