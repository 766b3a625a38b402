"""Bounds and worst quadratics, each by its distance from the worst function found."""

import math
from collections.abc import Mapping, Sequence
from itertools import cycle

from matplotlib.axes import Axes

from restartlab.display.canvas import BLUE, GREEN, GREY, ORANGE, PURPLE, SKY, VERMILION, axes

_STYLES = {
    "proved": (ORANGE, "P"),
    "worst function found": (VERMILION, "^"),
    "worst quadratic": (PURPLE, "o"),
}
_FAMILY_STYLES = ((BLUE, "s"), (GREEN, "D"), (SKY, "X"), (GREY, "p"))
_EDGE = 1e6
"""A figure further away than this factor is drawn as an arrow at the edge."""
_TICKS = {1.1: "1.1", 1.5: "1.5", 10: "10", 1e4: "10⁴"}


def _place(log_factor: float) -> float:
    """Linear within a tenth of 1, and then ever more compressed: 3% and 10⁶ must both show."""
    return math.asinh(10 * max(-math.log(_EDGE), min(log_factor, math.log(_EDGE))))


def plot_worst(
    series: Mapping[str, Sequence[tuple[int, float, str]]],
    quantities: Sequence[str],
    title: str,
    ax: Axes | None,
) -> Axes:
    """Each series has, for some quantities: the index, ln of how much worse it is, and a text."""
    ax, others = axes(ax), cycle(_FAMILY_STYLES)
    for label, points in series.items():
        colour, marker = _STYLES.get(label) or next(others)
        if points:
            ax.plot([], [], marker, color=colour, label=label)
        for row, log_factor, text in points:
            present = [name for name, each in series.items() if row in (point[0] for point in each)]
            x, y = _place(log_factor), row + 0.19 * (present.index(label) - (len(present) - 1) / 2)
            arrow = ">" if x > 0 else "<"
            ax.plot(x, y, arrow if abs(log_factor) > math.log(_EDGE) else marker, color=colour)
            left = x > _place(5) or -_place(5) < x < 0 or label == "worst function found"
            side = {"xytext": (-7, 0), "ha": "right"} if left else {"xytext": (7, 0)}
            ax.annotate(text, (x, y), textcoords="offset points", va="center", size=8, **side)
            if label == "proved":
                ax.fill_betweenx([row - 0.5, row + 0.5], 0, x, color=colour, alpha=0.2, linewidth=0)
    ax.axvline(0, color=VERMILION, linewidth=0.6, zorder=0)
    for row in range(1, len(quantities)):
        ax.axhline(row - 0.5, color="0.85", linewidth=0.8)
    ticks = {0.0: "1"} | {
        sign * _place(math.log(factor)): operator + text
        for factor, text in _TICKS.items()
        for sign, operator in ((1, "×"), (-1, "÷"))
    }
    ax.set_xticks(list(ticks), list(ticks.values()))
    ax.set_yticks(range(len(quantities)), quantities)
    reach = 1.05 * _place(math.inf)
    ax.set(xlim=(-reach, reach), ylim=(len(quantities) - 0.5, -0.5), ylabel="quantity", title=title)
    bracket = "; the truth lies in the shade" if series.get("proved") else ""
    ax.set_xlabel(f"how many times worse than the worst function found{bracket}")
    ax.legend(loc="upper center", bbox_to_anchor=(0.5, -0.16), ncols=3, frameon=False, fontsize=8)
    return ax
