"""How close each claim came to failing."""

from collections.abc import Sequence

import mpmath
from matplotlib.axes import Axes

from restartlab.plots.canvas import BLUE, GREY, VERMILION, axes, literal

_STYLES = {"held": (BLUE, "o"), "refuted": (VERMILION, "X"), "undecided": (GREY, "s")}
_DECADES = 12


def plot_tightness(claims: Sequence[tuple[str, str, mpmath.mpf | None]], ax: Axes | None) -> Axes:
    """``claims`` has a name, a verdict and a tightness for each row."""
    ax = axes(ax)
    figure = ax.get_figure(root=True)
    if figure is not None and len(figure.axes) == 1:
        figure.set_figheight(max(figure.get_figheight(), 1 + 0.19 * len(claims)))
    ax.axvline(1, color=GREY, linewidth=0.8)
    for verdict, (colour, marker) in _STYLES.items():
        rows = [
            i for i, (_, its, ratio) in enumerate(claims) if its == verdict and (ratio or 0) > 0
        ]
        x = [_shown(claims[row][2]) for row in rows]
        if rows:
            ax.hlines(rows, 1, x, color=colour, linewidth=1)
            ax.plot(x, rows, marker, color=colour, label=verdict)
    for row, (_, verdict, ratio) in enumerate(claims):
        if not (ratio or 0) > 0:
            ax.text(1, row, f" {verdict}, no ratio", va="center", fontsize="small")
        elif abs(mpmath.log10(ratio)) > _DECADES:
            ax.annotate(
                "off the scale",
                (_shown(ratio), row),
                (0, 4),
                textcoords="offset points",
                fontsize="x-small",
            )
    ax.set_yticks(
        range(len(claims)), [literal(name[:40]) for name, _, _ in claims], fontsize="small"
    )
    ax.set(xscale="log", ylim=(len(claims) - 0.5, -0.5), ylabel="claim")
    ax.set_xlabel("tightness: observed / bound at the closest example")
    low, high = ax.get_xlim()
    ax.set_xlim(min(low, 0.09), max(high, 11))
    if ax.get_legend_handles_labels()[0]:
        ax.legend(loc="best")
    return ax


def _shown(ratio: mpmath.mpf) -> float:
    return float(min(max(ratio, 10.0**-_DECADES), 10.0**_DECADES))
