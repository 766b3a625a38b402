"""How close each claim came to failing."""

from collections.abc import Sequence

import mpmath
from matplotlib.axes import Axes

from restartlab.display.canvas import BLUE, GREY, VERMILION, axes, literal

_STYLES = {"held": (BLUE, "o"), "refuted": (VERMILION, "X"), "undecided": (GREY, "s")}
_DECADES = 4
"""A tightness further from 1 than this is drawn at the edge, so that the others stay apart."""
_LONGEST_NAME = 40


def plot_tightness(claims: Sequence[tuple[str, str, mpmath.mpf | None]], ax: Axes | None) -> Axes:
    """``claims`` has a name, a verdict and a tightness for each row."""
    ax = axes(ax)
    figure = ax.get_figure(root=True)
    if figure is not None and len(figure.axes) == 1:
        figure.set_figheight(max(figure.get_figheight(), 1 + 0.19 * len(claims)))
    ratios = {row: ratio for row, (_, _, ratio) in enumerate(claims) if ratio and ratio > 0}
    near = [float(ratio) for ratio in ratios.values() if abs(mpmath.log10(ratio)) <= _DECADES]
    low, high = min([0.2, *near]) / 2, max([5, *near]) * 2
    shown = {row: float(min(max(ratio, low), high)) for row, ratio in ratios.items()}
    ax.axvline(1, color=GREY, linewidth=0.8)
    for verdict, (colour, marker) in _STYLES.items():
        if rows := [row for row in ratios if claims[row][1] == verdict]:
            ax.hlines(rows, 1, [shown[row] for row in rows], color=colour, linewidth=1)
            ax.plot([], [], marker, color=colour, label=verdict)
        for row in rows:
            arrow = "<" if ratios[row] < low else ">" if ratios[row] > high else None
            ax.plot(shown[row], row, arrow or marker, color=colour)
    for row, (_, verdict, ratio) in enumerate(claims):
        if row not in ratios:
            _note(ax, row, f"{verdict}, no ratio", "left")
        elif not low <= ratios[row] <= high:
            _note(ax, row, f"off the scale{_size(ratio)}", "left" if shown[row] < 1 else "right")
    ax.set_yticks(range(len(claims)), [_label(name) for name, _, _ in claims], fontsize="small")
    ax.set(xscale="log", xlim=(low / 1.2, high * 1.2), ylim=(len(claims) - 0.5, -0.5))
    ax.set(xlabel="tightness: observed / bound at the closest example", ylabel="claim")
    if ratios:
        ax.legend(loc="lower left", bbox_to_anchor=(0, 1), ncols=3, frameon=False)
    return ax


def _note(ax: Axes, row: int, text: str, aligned: str) -> None:
    ax.text(1, row, f" {text} ", ha=aligned, va="center", fontsize="small")


def _size(ratio: mpmath.mpf) -> str:
    """Nothing, if even its exponent is too long to show."""
    return f": {mpmath.nstr(ratio, 2, max_fixed=0)}" if abs(mpmath.log10(ratio)) < 1e12 else ""


def _label(name: str) -> str:
    return literal(name if len(name) <= _LONGEST_NAME else name[: _LONGEST_NAME - 1] + "…")
