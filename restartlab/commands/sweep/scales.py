"""The axes of a sweep's pictures.

Heights and colours are decades, log10 of a value, since the values leave the range of doubles.
"""

import textwrap
from collections.abc import Sequence

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.font_manager import FontProperties
from matplotlib.ticker import FixedLocator, FuncFormatter, MaxNLocator
from matplotlib.transforms import ScaledTranslation

from numerics.arrays import Array
from restartlab.commands.sweep.columns import (
    COUNTS,
    LABELS,
    OUR_BOUNDS,
    WORDS,
    Row,
    heading,
    log10,
    source_of,
)
from restartlab.commands.sweep.grid import label, levels
from restartlab.display.canvas import literal

CHARACTER = 0.64
"""The width of a digit, as a share of the size of the font."""
_MOST_EVEN_DECADES = 60
_LONGEST_LABEL = 6
"""The characters of a parameter's value in a picture, past which it is rounded."""
_PADDING = 15
"""In points: the ticks, and the gaps around the labels of an axis."""


def places(rows: Sequence[Row], name: str) -> Array:
    """Where each row lies along a parameter. Words lie at 0, 1, 2 and so on."""
    if name in WORDS:
        words = levels(rows, name)
        return np.array([words.index(label(row, name)) for row in rows], dtype=float)
    return np.array([float(row[name] or "nan") for row in rows])


def decades_of(rows: Sequence[Row], column: str) -> Array:
    """NaN for an empty cell, and for one whose very exponent is past the range of doubles."""
    logs = np.array([log10(row[column] or "nan") for row in rows])
    return np.where(abs(logs) < 1e300, logs, np.nan)


def is_vast(decades: Array) -> bool:
    """Whether an even scale of decades would squeeze most of the values into one line."""
    known = decades[np.isfinite(decades)]
    return bool(known.size and np.ptp(known) > _MOST_EVEN_DECADES)


def label_decades(axis: Axis, decades: Array) -> None:
    """Ticks that read as the values. A vast axis has three, at round exponents."""
    known = decades[np.isfinite(decades)]
    if is_vast(decades):
        low, high = np.arcsinh([known.min(), known.max()])
        evenly = np.sinh(low + (high - low) * np.array([0.1, 0.5, 0.9]))
        units = 10 ** np.floor(np.log10(np.clip(abs(evenly), 2, np.ptp(known) / 5) / 2))
        axis.set_major_locator(FixedLocator((units * np.round(evenly / units)).tolist()))
    elif known.size and (np.ptp(known) > 2 or abs(known).max() > _MOST_EVEN_DECADES):
        axis.set_major_locator(MaxNLocator("auto", integer=True, steps=[1, 2, 5, 10]))
    elif known.size:
        values = np.asarray(MaxNLocator(6).tick_values(10 ** known.min(), 10 ** known.max()))
        if np.ptp(known) > 0.8:
            values = np.outer(10.0 ** (np.arange(4) + np.floor(known.min())), [1, 2, 5]).ravel()
        axis.set_major_locator(FixedLocator(np.log10(values[values > 0]).tolist()))
        axis.set_major_formatter(FuncFormatter(lambda power, _: f"{10**power:.12g}"))
        return
    axis.set_major_formatter(FuncFormatter(lambda power, _: f"$10^{{{power + 0:.12g}}}$"))


def set_scale(ax: Axes, which: str, name: str, rows: Sequence[Row]) -> None:
    """Label the axis "x" or "y", and make it logarithmic if that spreads the values better."""
    axis, values = ax.xaxis if which == "x" else ax.yaxis, places(rows, name)
    axis.set_label_text(axis_label(name))
    positive = np.unique(values[values > 0])
    if name in WORDS:
        words = levels(rows, name)
        axis.set_ticks(range(len(words)), map(literal, words))
        ax.set(**{f"{which}lim": (-0.5, len(words) - 0.5)})
    elif name != "row" and len(positive) > 2 and np.median(positive) < 0.3 * positive[-1]:
        scale = ax.set_xscale if which == "x" else ax.set_yscale
        if np.nanmin(values) > 0:
            scale("log")
        else:
            scale("symlog", linthresh=10 ** np.floor(np.log10(positive[0])), linscale=0.6)
    elif name in ("row", *COUNTS):
        axis.set_major_locator(MaxNLocator(integer=True))


def set_title(ax: Axes, *lines: str) -> None:
    """Each of ``lines`` is wrapped at its commas, to the width that the axes have."""
    width = int(size_in_points(ax)[0] / (0.55 * font_size("medium")))
    unbroken = (line.replace(" ", "\0").replace(",\0", ", ") for line in lines if line)
    wrapped = (textwrap.fill(line, max(width, 20), break_long_words=False) for line in unbroken)
    ax.set_title("\n".join(wrapped).replace("\0", " "), fontsize="medium")


def legend_below(ax: Axes, key: Sequence[Artist]) -> None:
    """Under the horizontal axis: that is, under its tick labels and its own label."""
    if key:
        turned = [len(tick.get_text()) for tick in ax.get_xticklabels() if tick.get_rotation()]
        ticks = font_size("small") * max(1, CHARACTER * max(turned, default=0))
        points = ticks + font_size("medium") + _PADDING
        below = ax.transAxes + ScaledTranslation(0, -points / 72, ax.figure.dpi_scale_trans)
        columns = 3 if size_in_points(ax)[0] > 30 * font_size("small") else 2
        ax.legend(
            handles=key, ncols=columns, fontsize="small", frameon=False, borderaxespad=0,
            loc="upper center", bbox_to_anchor=(0.5, 0), bbox_transform=below,
        )  # fmt: skip


def size_in_points(ax: Axes) -> tuple[float, float]:
    """Its width and its height."""
    points_a_pixel = 72 / ax.figure.dpi
    return ax.bbox.width * points_a_pixel, ax.bbox.height * points_a_pixel


def font_size(name: str) -> float:
    """In points, of a size such as "small"."""
    return FontProperties(size=name).get_size_in_points()


def axis_label(column: str) -> str:
    cell = heading(column)
    return cell if isinstance(cell, str) else f"${cell.latex}$"


def source_label(column: str) -> str:
    source = source_of(column)
    if source not in OUR_BOUNDS:
        return LABELS[source]
    return LABELS[source].removeprefix("the ").removeprefix("a ")


def short_label(row: Row, name: str) -> str:
    """The exact value if it is short, such as 1/6, and else three digits of it."""
    exact = label(row, name)
    if name in WORDS or len(exact) <= _LONGEST_LABEL:
        return literal(exact)
    return f"{float(row[name] or 'nan'):.3g}"


def setting(row: Row, name: str) -> str:
    """Such as "β = 0.1", or "β ≈ 0.316"."""
    value = short_label(row, name)
    if name in WORDS:
        return f"{axis_label(name)}: {value}"
    return f"{axis_label(name)} {'=' if value == label(row, name) else '≈'} {value}"
