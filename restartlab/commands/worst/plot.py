"""Bounds and worst quadratics, each by its distance from the worst function found.

Each quantity has a band of the picture, and in it a line for each row of the table that has a
value. The worst function lies on the vertical axis. Bounds lie to its right, since they must allow
for worse, and quadratics to its left.
"""

import math
from itertools import cycle

import mpmath
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from restartlab.commands.worst.comparison import FOUND, PROVED, QUADRATIC, QUANTITIES, Comparison
from restartlab.display.blocks import Math
from restartlab.display.canvas import BLUE, GREEN, GREY, ORANGE, PURPLE, SIZE, SKY, VERMILION, axes

_STYLES = {PROVED: (ORANGE, "P"), FOUND: (VERMILION, "^"), QUADRATIC: (PURPLE, "o")}
_FAMILY_STYLES = ((BLUE, "s"), (GREEN, "D"), (SKY, "X"), (GREY, "p"))
_LOG_EDGE = math.log(1e6)
"""A figure further away than this factor is drawn as an arrow at the edge."""
_TICKS = {1.5: "1.5", 10: "10", 1e6: "10⁶"}
_LINE, _SURROUNDINGS = 0.17, 1.7
"""In inches: the height of a line, and that of the title, the axis and the legend together."""


def _place(log_factor: float) -> float:
    """Linear within a tenth of 1, and then ever more compressed: 3% and 10⁶ must both show."""
    return math.asinh(10 * max(-_LOG_EDGE, min(log_factor, _LOG_EDGE)))


def plot_worst(comparison: Comparison, title: str, ax: Axes | None) -> Axes:
    ax = axes(ax)
    rows = comparison.attained() | comparison.guaranteed()
    family_styles = cycle(_FAMILY_STYLES)
    styles = {label: _STYLES.get(label) or next(family_styles) for label in rows}

    line, middles = 0.0, []
    for name in QUANTITIES:
        top = line
        entries = {label: row[name] for label, row in rows.items() if name in row}
        bottom = top + len(entries) + 0.4
        for index, (label, entry) in enumerate(entries.items()):
            log_factor = float(mpmath.log(comparison.factor(name, entry)))
            _point(ax, log_factor, top + 0.7 + index, _label(entry.cell), styles[label])
            if label == PROVED:
                edge = _place(log_factor)
                ax.fill_betweenx([top, bottom], 0, edge, color=ORANGE, alpha=0.2, linewidth=0)
        ax.axhline(bottom, color="0.85", linewidth=0.8)
        middles.append((top + bottom) / 2)
        line = bottom

    ax.set_yticks(middles, [quantity.heading.text for quantity in QUANTITIES.values()])
    ax.set(ylim=(line, 0), title=title)
    _factor_axis(ax, has_bracket=bool(rows.get(PROVED)))
    _legend(ax, {label: style for label, style in styles.items() if rows[label]})
    _fit_height(ax, line)
    return ax


def _label(number: Math) -> str:
    """As in the table. But a huge exponent is set as a power of ten, so as to look meant."""
    _, _, exponent = number.text.partition("e")
    return f"${number.latex}$" if len(exponent.lstrip("+-")) > 3 else number.text


def _point(ax: Axes, log_factor: float, y: float, text: str, style: tuple[str, str]) -> None:
    """A marker, with its value on the side that has more space."""
    colour, marker = style
    if abs(log_factor) > _LOG_EDGE:
        marker = ">" if log_factor > 0 else "<"
    x = _place(log_factor)
    ax.plot(x, y, marker, color=colour)
    far = math.log(4)
    on_the_left = log_factor > far or -far < log_factor <= 0
    ax.annotate(
        text,
        (x, y),
        xytext=(-7 if on_the_left else 7, 0),
        textcoords="offset points",
        ha="right" if on_the_left else "left",
        va="center",
    )


def _factor_axis(ax: Axes, has_bracket: bool) -> None:
    ticks = {0.0: "1"}
    for factor, text in _TICKS.items():
        ticks[_place(math.log(factor))] = f"×{text}"
        ticks[-_place(math.log(factor))] = f"÷{text}"
    ax.set_xticks(list(ticks), list(ticks.values()))
    reach = 1.06 * _place(math.inf)
    ax.set_xlim(-reach, reach)
    ax.axvline(0, color=VERMILION, linewidth=0.6, zorder=0)
    bracket = "\n(the truth lies in the shade)" if has_bracket else ""
    ax.set_xlabel(f"times worse than the worst function found{bracket}")


def _legend(ax: Axes, styles: dict[str, tuple[str, str]]) -> None:
    """Below the label of the axis, at a distance that does not depend on the picture's height."""
    for label, (colour, marker) in styles.items():
        ax.plot([], [], marker, color=colour, label=label)
    label_lines = ax.get_xlabel().count("\n") + 1
    ax.legend(
        loc="upper center",
        bbox_to_anchor=(0.5, 0),
        borderaxespad=2 + 1.2 * label_lines,
        ncols=2,
        frameon=False,
        handletextpad=0.2,
        columnspacing=0.8,
    )


def _fit_height(ax: Axes, lines: float) -> None:
    """Make a figure of our default size tall enough. One that the user has laid out stays as is."""
    figure = ax.figure
    if not isinstance(figure, Figure) or len(figure.axes) > 1:
        return
    if tuple(figure.get_size_inches()) == SIZE:
        figure.set_size_inches(SIZE[0], _SURROUNDINGS + _LINE * lines)
