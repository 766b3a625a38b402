"""The explorer's three panels.

The figure is built once, and a redraw only moves its lines. It has no automatic layout and no
mathtext, which would each cost more than all the mathematics.
"""

import io
from itertools import cycle
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, MaxNLocator

from restartlab.commands.explore.scene import LABELS, WITH_RATE, Scene
from restartlab.display.canvas import BLUE, GREEN, GREY, ORANGE, PURPLE, SKY, VERMILION
from restartlab.display.names import symbol

WIDTH = 900
"""In pixels."""
_DPI = 100
_RAISED = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")
_ENVELOPES: tuple[dict[str, Any], ...] = (
    {"color": VERMILION, "linewidth": 4},
    {"color": BLUE, "linestyle": "--"},
    {"color": GREEN, "linestyle": "-."},
    {"color": SKY, "linestyle": ":"},
)
"""The first is wide, since the others often lie on top of it."""
_PANELS: tuple[dict[str, dict[str, Any]], ...] = (
    {
        "H": {"color": GREEN, "label": "H"},
        "G": {"color": PURPLE, "label": "G", "linestyle": "--"},
    },
    {"criterion": {"color": "black"}},
    {
        **{
            source: {"label": f"envelope of {LABELS[source]}", **style}
            for source, style in zip(WITH_RATE, cycle(_ENVELOPES))
        },
        "gap": {"color": "black", "linewidth": 1.2},
        "restarts": {"color": "black", "label": "restart", "ls": "", "marker": "o", "ms": 3.5},
    },
)
_MARKS = {"tau3": (0, 0.0), "tau2": (0, 0.5), "tau1": (0, 0.0), "T": (1, 0.0)}
"""The panel and the height of each marked time."""


class Picture:
    def __init__(self) -> None:
        self._figure = Figure(figsize=(WIDTH / _DPI, 3.6), dpi=_DPI)
        spacing = {"left": 0.075, "right": 0.99, "bottom": 0.13, "top": 0.835, "wspace": 0.3}
        self._axes: list[Axes] = list(
            self._figure.subplots(1, 3, width_ratios=[1, 1, 1.45], gridspec_kw=spacing)
        )
        self.lines = {
            name: ax.plot([], [], **style)[0]
            for ax, panel in zip(self._axes, _PANELS, strict=True)
            for name, style in panel.items()
        }
        self.marks = {name: self._mark(name, self._axes[k]) for name, (k, _) in _MARKS.items()}
        style: dict[str, Any] = {"color": ORANGE, "linestyle": ":", "label": symbol("T_lower").text}
        self.least_T = [ax.axvline(0, **style) for ax in self._axes[:2]]
        self._label()

    def draw(self, scene: Scene, title: str) -> bytes:
        """The scene as a PNG."""
        self._figure.suptitle(title, y=0.985)
        for name, line in self.lines.items():
            line.set_data(*scene.curves[name])
        for name, (dot, label) in self.marks.items():
            time = scene.T if name == "T" else scene.constants["paper"][name]
            label.xy = float(time or "nan"), _MARKS[name][1]
            dot.set_data(*np.transpose([label.xy]))
        for line in self.least_T:
            line.set_xdata([float(scene.constants["sharp"]["T_lower"] or "nan")] * 2)
        self._frame(scene)
        drawn = [self.lines[name] for name in (*WITH_RATE, "restarts")]
        drawn = [line for line in drawn if np.size(line.get_xdata())]
        self._axes[-1].legend(handles=drawn, loc="lower left", fontsize="x-small")
        png = io.BytesIO()
        self._figure.savefig(png, format="png", dpi=_DPI, pil_kwargs={"compress_level": 1})
        return png.getvalue()

    def _mark(self, name: str, ax: Axes) -> tuple[Any, Any]:
        dot = ax.plot([], [], "o", color="black", markerfacecolor="white", markersize=5)[0]
        return dot, ax.annotate(symbol(name).text, (0, 0), (3, 5), textcoords="offset points")

    def _label(self) -> None:
        titles = "No restart before T_lower", "The first restart", "The restarted gap"
        heights = "H(t), G(t)", "criterion × t / |ẋ|²", "gap(t) / gap(0)"
        for ax, title, height in zip(self._axes, titles, heights, strict=True):
            ax.set_title(title, fontsize="medium", y=1)
            ax.set(xlabel="time t", ylabel=height)
            ax.tick_params(labelsize="small")
            ax.locator_params(nbins=4)
        functions, criterion, gap = self._axes
        for ax in (functions, criterion):
            ax.axhline(0, color=GREY, linewidth=0.6, zorder=0)
        functions.ticklabel_format(axis="x", scilimits=(-3, 4))
        functions.legend(loc="upper right", fontsize="small")
        gap.yaxis.set_major_locator(MaxNLocator(5, integer=True, min_n_ticks=1))
        gap.yaxis.set_major_formatter(FuncFormatter(_power_of_ten))

    def _frame(self, scene: Scene) -> None:
        for ax, name in zip(self._axes, ("H", "criterion", "gap"), strict=True):
            ax.set_xlim(0, scene.curves[name].t[-1])
        functions, criterion, gap = self._axes
        top = scene.curves["G"].y[0]  # 1 + αλ, which is where the criterion starts too
        functions.set_ylim(-0.5 * top, 1.15 * top)
        criterion.set_ylim(-top, 1.5 * top)
        decades = scene.curves["gap"].y
        low = min(decades[np.isfinite(decades)].min(), -1)
        high = max(start for source in WITH_RATE for start in (0, *scene.curves[source].y[:1]))
        gap.set_ylim(1.25 * low, high - 0.07 * low)


def _power_of_ten(power: float, _: object) -> str:
    return "10" + f"{round(power)}".translate(_RAISED) if power else "1"
