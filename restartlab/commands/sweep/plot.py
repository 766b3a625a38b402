"""A sweep's values as lines over one parameter, or as a heat map over two.

Heights are decades, log10 of a value, since the values themselves leave the range of doubles.
"""

import textwrap
from collections.abc import Mapping, Sequence
from itertools import cycle
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.cm import ScalarMappable
from matplotlib.colors import FuncNorm, Normalize
from matplotlib.ticker import FixedLocator, FuncFormatter, MaxNLocator

from numerics.arrays import Array
from restartlab.commands.sweep.columns import (
    LABELS,
    OUR_BOUNDS,
    VALUES,
    Row,
    constant_of,
    foremost,
    log10,
    source_of,
)
from restartlab.display.canvas import (
    BLUE,
    COLOUR_MAP,
    COLOURS,
    GREEN,
    ORANGE,
    PURPLE,
    VERMILION,
    axes,
)
from restartlab.display.names import symbol

_LOOKS = [
    (VERMILION, "--", "x"), (BLUE, "-", "."), (ORANGE, ":", "+"), (PURPLE, "-.", "d"),
    (GREEN, "-", "."),
]  # fmt: skip
_STYLES = dict(zip(LABELS, cycle(_LOOKS)))
"""The colour, line and marker of each source."""
_STAR: dict[str, Any] = {
    "marker": "*",
    "markersize": 13,
    "markeredgecolor": "black",
    "linestyle": "",
    "zorder": 3,
}
_LONGEST_TITLE = 70
_MOST_LINES = 3
_MOST_EVEN_DECADES = 60


def plot_sweep(
    rows: Sequence[Row],
    varying: Sequence[str],
    columns: Sequence[str],
    best: Mapping[str, Row | None],
    title: str,
    ax: Axes | None,
) -> Axes:
    """``best`` has the row to mark in a column. Past two parameters, see ``_slice``."""
    ax = axes(ax)
    ax.set_title(textwrap.shorten(title, _LONGEST_TITLE, placeholder=" …"), fontsize="medium")
    filled = [column for column in columns if any(row[column] for row in rows)]
    if not filled:
        ax.set(xlabel=_label(varying[0] if varying else "row"), ylabel=_label(columns[0]))
        ax.text(0.5, 0.5, "no row has this value", ha="center", transform=ax.transAxes)
        return ax
    rows = [row for row in rows if all(row[name] for name in varying)] or rows
    main = foremost(filled)
    names = sorted(varying, key=lambda name: -len({row[name] for row in rows}))
    if len(names) > 2:
        rows, names = _slice(ax, rows, names, best.get(main))
    if len(names) == 2 and len({row[names[1]] for row in rows}) > _MOST_LINES:
        x, y = (name for name in varying if name in names)
        _heat_map(ax, rows, x, y, main, best.get(main))
    else:
        _lines(ax, rows, names or ["row"], filled, best)
    return ax


def _slice(
    ax: Axes, rows: Sequence[Row], names: list[str], best: Row | None
) -> tuple[Sequence[Row], list[str]]:
    """The plane of the first two names through the best row; if it has too few, all by number."""
    anchor, held = best or rows[0], names[2:]
    plane = [row for row in rows if all(row[name] == anchor[name] for name in held)]
    if len(plane) < 4:
        return rows, ["row"]
    settings = [ax.get_title(), *(_setting(name, anchor[name]) for name in held)]
    ax.set_title(", ".join(filter(None, settings)), fontsize="medium")
    return plane, names[:2]


def _lines(
    ax: Axes,
    rows: Sequence[Row],
    names: Sequence[str],
    columns: Sequence[str],
    best: Mapping[str, Row | None],
) -> None:
    """If the first column's values lie vastly apart from the others', it gets its own panel."""
    x, *by = names
    rows = sorted(rows, key=lambda row: float(row[x] or "nan"))
    if len(columns) == 1 or not _is_vast(np.concatenate([_decades(rows, c) for c in columns])):
        _panel(ax, rows, x, by, columns, best)
        return
    # Insets keep both panels within the one Axes that the caller gave.
    lower = ax.inset_axes((0, 0, 1, 0.48))
    upper = ax.inset_axes((0, 0.52, 1, 0.48), sharex=lower)
    _panel(lower, rows, x, by, columns[:1], best)
    _panel(upper, rows, x, by, columns[1:], best)
    upper.set_xlabel("")
    upper.tick_params(which="both", labelbottom=False)
    ax.set_axis_off()


def _panel(
    ax: Axes,
    rows: Sequence[Row],
    x: str,
    by: Sequence[str],
    columns: Sequence[str],
    best: Mapping[str, Row | None],
) -> None:
    levels = list(dict.fromkeys(row[by[0]] for row in rows)) if by else [None]
    for column in columns:
        colour, dashes, marker = _STYLES[source_of(column)]
        source = _source(column)
        for k, level in enumerate(levels):
            part = [row for row in rows if not by or row[by[0]] == level]
            if any(row[column] for row in part):
                ax.plot(
                    _numbers(part, x),
                    _decades(part, column),
                    color=COLOURS[k] if by else colour,
                    linestyle="" if x == "row" else dashes,
                    marker=marker if len(part) <= 50 or x == "row" else "",
                    markersize=5,
                    label=f"{source}, {_setting(by[0], level)}" if by else source,
                )
    marked = [(row, column) for column in columns if (row := best.get(column)) and row in rows]
    for k, (row, column) in enumerate(marked):
        point = _numbers([row], x), _decades([row], column)
        ax.plot(*point, color="white", label="" if k else "best proven rate", **_STAR)
    decades = np.concatenate([_decades(rows, column) for column in columns])
    if _is_vast(decades):
        ax.set_yscale("function", functions=(np.arcsinh, np.sinh))
    _label_decades(ax.yaxis, decades)
    _scale(ax, "x", x, _numbers(rows, x))
    ax.set_ylabel(_label(columns[0]))
    ax.grid(alpha=0.3)
    ax.legend(fontsize="small")


def _heat_map(ax: Axes, rows: Sequence[Row], x: str, y: str, column: str, best: Row | None) -> None:
    """Cells if the rows fill most of a grid, and dots otherwise."""
    decades, at = _decades(rows, column), (_numbers(rows, x), _numbers(rows, y))
    (xs, i), (ys, j) = (np.unique(values, return_inverse=True) for values in at)
    _scale(ax, "x", x, xs)
    _scale(ax, "y", y, ys)
    norm = FuncNorm((np.arcsinh, np.sinh)) if _is_vast(decades) else Normalize()
    colours: ScalarMappable
    if len(xs) * len(ys) <= 2 * len(rows):
        grid = np.full((len(ys), len(xs)), np.nan)
        grid[j, i] = decades
        edges = _edges(ax.xaxis, xs), _edges(ax.yaxis, ys)
        colours = ax.pcolormesh(*edges, grid, norm=norm, cmap=COLOUR_MAP)
    else:
        colours = ax.scatter(*at, c=decades, norm=norm, cmap=COLOUR_MAP)
    blank = "; blank if absent" * bool(np.isnan(decades).any())
    bar = ax.figure.colorbar(colours, ax=ax, label=f"{_label(column)}, {_source(column)}{blank}")
    _label_decades(bar.ax.yaxis, decades)
    if best and best in rows:
        label = f"best: {_setting(x, best[x])}, {_setting(y, best[y])}"
        ax.plot(_numbers([best], x), _numbers([best], y), color="white", label=label, **_STAR)
        ax.legend(fontsize="small", loc="upper right", bbox_to_anchor=(1, -0.08), frameon=False)


def _numbers(rows: Sequence[Row], name: str) -> Array:
    return np.array([float(row[name] or "nan") for row in rows])


def _decades(rows: Sequence[Row], column: str) -> Array:
    """NaN for an empty cell, and for one whose very exponent is past the range of doubles."""
    logs = np.array([log10(row[column] or "nan") for row in rows])
    return np.where(abs(logs) < 1e300, logs, np.nan)


def _is_vast(decades: Array) -> bool:
    known = decades[np.isfinite(decades)]
    return bool(known.size and np.ptp(known) > _MOST_EVEN_DECADES)


def _label_decades(axis: Axis, decades: Array) -> None:
    """Ticks that read as the values. A vast axis has them evenly in the exponent's own decades."""
    known = decades[np.isfinite(decades)]
    if _is_vast(decades):
        powers = 10.0 ** np.arange(0, 301)
        ticks = np.concatenate([-powers[::-1], [0] * bool(known.max() > 0), powers])
        ticks = ticks[(ticks >= known.min() - 1) & (ticks <= known.max() + 1)]
        if len(ticks) < 3:
            ticks = np.asarray(MaxNLocator(5).tick_values(known.min(), known.max()))
        axis.set_major_locator(FixedLocator(ticks.tolist(), nbins=9))
    elif known.size and (np.ptp(known) > 2 or abs(known).max() > _MOST_EVEN_DECADES):
        axis.set_major_locator(MaxNLocator(integer=True, steps=[1, 2, 5, 10]))
    elif known.size:
        values = np.asarray(MaxNLocator(6).tick_values(10 ** known.min(), 10 ** known.max()))
        if np.ptp(known) > 0.8:
            values = np.outer(10.0 ** (np.arange(4) + np.floor(known.min())), [1, 2, 5]).ravel()
        axis.set_major_locator(FixedLocator(np.log10(values[values > 0]).tolist()))
        axis.set_major_formatter(FuncFormatter(lambda power, _: f"{10**power:.12g}"))
        return
    axis.set_major_formatter(FuncFormatter(lambda power, _: f"$10^{{{power + 0:.12g}}}$"))


def _scale(ax: Axes, which: str, name: str, values: Array) -> None:
    """Label the axis, and make it logarithmic if the values are spread more evenly so."""
    ax.set(**{f"{which}label": _label(name)})
    positive = np.unique(values[values > 0])
    if name == "row":
        ax.xaxis.set_major_locator(MaxNLocator(integer=True))
    elif len(positive) > 2 and np.median(positive) < 0.3 * positive[-1]:
        set_scale = ax.set_xscale if which == "x" else ax.set_yscale
        if values.min() > 0:
            set_scale("log")
        else:
            set_scale("symlog", linthresh=positive[0], linscale=0.3)


def _edges(axis: Axis, centres: Array) -> Array:
    """Halfway between the centres, as the axis shows them."""
    scale = axis.get_transform()
    shown = scale.transform(centres)
    padded = np.pad(shown, 1, mode="reflect", reflect_type="odd")
    return np.asarray(scale.inverted().transform((padded[1:] + padded[:-1]) / 2))


def _source(column: str) -> str:
    source = source_of(column)
    if source not in OUR_BOUNDS:
        return LABELS[source]
    return LABELS[source].removeprefix("the ").removeprefix("a ") + " (this project's)"


def _label(name: str) -> str:
    name = constant_of(name) if name in VALUES else name
    return name if name in ("row", "ratio") else f"${symbol(name).latex}$"


def _setting(name: str, value: str | None) -> str:
    number = float(value or "nan")
    return f"{_label(name)} {'=' if float(f'{number:.4g}') == number else '≈'} {number:.4g}"
