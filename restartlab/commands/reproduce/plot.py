"""The paper's figures, and its tables as pictures."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from numerics.experiments import printed
from numerics.experiments.records import Entry, Experiment, Subfigure
from restartlab.display.canvas import BLUE, COLOUR_MAP, GREEN, GREY, ORANGE, PURPLE, SIZE, VERMILION

_GAP = "φ − φ*"
_CLOCKS = {"t": "time t", "k": "step k"}
_STYLES: dict[str, dict[str, Any]] = {
    printed.NO_RESTART: {"color": BLUE, "linewidth": 0.9},
    printed.SPEED: {"color": VERMILION},
    printed.HALFWAY: {"color": ORANGE},
    printed.EXTENDED: {"color": GREEN},
    printed.WARM_SPEED: {"color": GREY, "linestyle": "-."},
    printed.WARM_EXTENDED: {"color": PURPLE, "linestyle": "--"},
    "AVD": {"color": BLUE, "linewidth": 0.9},
    "DIN-AVD": {"color": VERMILION},
    "HR-DIN-AVD": {"color": GREEN, "linestyle": "--"},
}


def draw(experiment: Experiment, title: str, figure: Figure) -> Figure:
    """Size ``figure`` for the experiment, and fill it."""
    figure.set_layout_engine("constrained")
    figure.suptitle(title, fontsize="medium")
    if experiment.entries:
        _entries([entry for entry in experiment.entries if entry.comparable], figure)
    else:
        _panels(experiment.panels, figure)
    return figure


def _panels(panels: Sequence[Subfigure], figure: Figure) -> None:
    """They are stacked, so that the figure is as narrow as any other, and fits a paper's column."""
    columns = 1 + (len(panels) > 3)
    rows = len(panels) // columns
    figure.set_size_inches(SIZE[0], 1.4 + 2 * rows)
    for panel, ax in zip(panels, figure.subplots(rows, columns, squeeze=False).flat, strict=True):
        ax.set_title(panel.title.replace(", n =", "\nn =", columns - 1), fontsize="medium")
        ax.set_xlabel(_CLOCKS[panel.clock])
        ax.margins(x=0)
        ax.grid(alpha=0.25)
        (_criteria if panel.criteria else _gaps)(panel, ax)
    lines = {line.get_label(): line for ax in figure.axes for line in ax.get_lines()}
    named = [line for label, line in lines.items() if not str(label).startswith("_")]
    columns = 3 if max(len(str(line.get_label())) for line in named) <= 14 else 2
    figure.legend(
        handles=named, loc="outside lower center", ncols=columns, frameon=False, fontsize="small"
    )


def _gaps(panel: Subfigure, ax: Axes) -> None:
    for curve in panel.gaps:
        ax.plot(curve.x, curve.y, label=curve.label, **_STYLES[curve.label])
    gaps = np.concatenate([curve.y for curve in panel.gaps])
    ax.set(ylabel=_GAP, yscale="log" if gaps.max() > 10 * gaps.min() else "linear")


def _criteria(panel: Subfigure, ax: Axes) -> None:
    colours = colormaps[COLOUR_MAP](np.linspace(0.1, 0.75, len(panel.criteria)))
    ax.axhline(0, color=GREY, linewidth=0.8)
    for curve, colour in zip(panel.criteria, colours, strict=True):
        ax.plot(curve.x, curve.y, color=colour, label=curve.label)
        ax.plot(curve.x[curve.y <= 0][0], 0, "o", color=colour, markersize=4)
    ax.set_ylabel("⟨x″, x′⟩ + λ (α/t) |x′|²")
    right = ax.twinx()
    for curve in panel.gaps:
        right.plot(curve.x, curve.y, "--", color=VERMILION, label=curve.label)
    right.set_ylabel(_GAP, color=VERMILION)


def _entries(entries: Sequence[Entry], figure: Figure) -> None:
    figure.set_size_inches(SIZE[0], 1.9 + 0.4 * len(entries))
    ax = figure.add_subplot()
    paper = ax.axvline(0, color=VERMILION, label="the paper")
    for row, entry in enumerate(entries):
        percent = 100 * (entry.ours / entry.paper - 1)
        (dots,) = ax.plot(percent, [row] * len(percent), "o", color=BLUE, alpha=0.6, markersize=5)
    dots.set_label("ours, a dot for each draw")
    labels = [f"{entry.problem}:\n{entry.quantity}" for entry in entries]
    ax.set_yticks(range(len(entries)), labels, fontsize="small")
    ax.xaxis.set_major_formatter("{x:g}%")
    ax.set_xlabel("difference from the paper")
    ax.set_ylim(len(entries) - 0.5, -0.5)
    ax.grid(alpha=0.25)
    figure.legend(handles=[paper, dots], loc="outside lower center", ncols=2, frameon=False)
