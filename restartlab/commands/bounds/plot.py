"""H and G, with the times that they define and the least restart time."""

from collections.abc import Mapping

import numpy as np
from flint import arb, ctx
from matplotlib.axes import Axes

from restartlab.commands.bounds.functions import TIME_FUNCTIONS
from restartlab.commands.bounds.tables import short_listing
from restartlab.display.canvas import BLUE, GREEN, GREY, VERMILION, axes
from restartlab.display.digits import rounded
from restartlab.display.names import symbol
from theory.arithmetic import BALLS
from theory.constants import Paper
from theory.setting import Setting

_POINTS = 400
_WIDEST_LINEAR = 8
"""Times that are further apart than this factor get a logarithmic axis."""
_TALLEST_G = 4
"""A greater G(0) would flatten H, so G is then divided by it."""
_FURTHEST = 1e100
"""In units of τ1. A T_lower beyond this is in the legend, but off the axis."""


def draw(ax: Axes | None, setting: Setting, T_lower: arb | None, exact: bool | None) -> Axes:
    ax = axes(ax)
    with ctx.workprec(128):
        paper = Paper(setting, BALLS)
        marks = {name: getattr(paper, name) for name in ("tau3", "tau2", "tau1")}
        decade = rounded(paper.tau1, 1).exponent
        decade = decade if abs(decade) > 3 else 0  # The times may be past the range of doubles.
        unit = arb(10) ** decade
        places = {name: float(time / unit) for name, time in marks.items()}
        least = places["tau3"] if T_lower is None else float(T_lower / unit)
        t = _times(ax, min(places["tau3"], least), min(max(places["tau1"], least), _FURTHEST))
        H, G = (
            np.array([float(TIME_FUNCTIONS[name].at(paper, unit * each)) for each in [0.0, *t]])
            for name in ("H", "G")
        )
    scaled = G[0] > _TALLEST_G
    G = G / G[0] if scaled else G
    shown = t <= 1.05 * places["tau1"]  # Past τ1 they bound nothing.
    ax.plot(t[shown], H[1:][shown], color=BLUE, label="H(t)")
    ax.plot(t[shown], G[1:][shown], "--", color=VERMILION, label="G(t)/G(0)" if scaled else "G(t)")
    ax.axhline(0, color=GREY, linewidth=0.6)
    _mark(ax, places)
    if T_lower is not None:
        kind = "least $T$" if exact else r"$T_{\rm lower}$"
        label = f"{kind}: {rounded(T_lower, 4, 'down')}"
        ax.axvline(min(least, _FURTHEST**2), color=GREEN, linestyle="-.", label=label)
    ax.set_title(short_listing(setting.parameters), fontsize="medium", wrap=True)
    ax.set_xlabel(f"time t, in units of 1e{decade}" if decade else "time t")
    ax.set(xlim=(t[0], t[-1]), ylim=(-0.3 * G[0], 1.15 * G[0]))
    ax.legend(loc="upper right", framealpha=1, fontsize="small")
    return ax


def _times(ax: Axes, first: float, last: float) -> np.ndarray:
    if last < _WIDEST_LINEAR * first:
        return np.linspace(0, 1.1 * last, _POINTS)
    ax.set_xscale("log")
    return np.geomspace(first / 10, 2 * last, 4 * _POINTS)


def _mark(ax: Axes, places: Mapping[str, float]) -> None:
    for name, height, offset in (
        ("tau3", 0, (-17, -13)),
        ("tau2", 0.5, (4, 5)),
        ("tau1", 0, (4, 5)),
    ):
        point = (places[name], height)
        ax.plot(*point, "ko", markersize=5)
        ax.annotate(symbol(name).text, point, offset, textcoords="offset points")
