"""The gap along a restarted trajectory."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import FuncFormatter, MaxNLocator

from numerics.trajectory import Trajectory
from restartlab.plots.canvas import COLOURS, axes

_MAX_MARKS = 150


def plot_gap(trajectory: Trajectory, ax: Axes | None) -> Axes:
    """The gap on a logarithmic scale. What is drawn is its log10, which never leaves the doubles."""
    ax = axes(ax)
    restarts = trajectory.restart_times
    stride = len(restarts) // (_MAX_MARKS + 1) + 1
    marks = restarts[stride - 1 :: stride]
    even = np.linspace(trajectory.t0, trajectory.t_end, np.clip(10**7 // trajectory.n, 100, 1000))
    t = np.union1d(even, marks)
    decades = trajectory.log_gap(t) / np.log(10)
    # A leg that ends at the minimiser has a gap of 0 there, of which doubles show only noise.
    if np.isneginf(trajectory.log_ratios).any():
        decades[-1] = decades[-2]
    colour = COLOURS[len(ax.lines) // 2 % len(COLOURS)]
    ax.plot(t, decades, color=colour)
    label = "restart" if stride == 1 else f"one restart in {stride}"
    heights = decades[np.searchsorted(t, marks)]
    ax.plot(marks, heights, "o", color=colour, mfc="white", ms=4, label=label if len(marks) else "")
    ax.yaxis.set_major_locator(MaxNLocator(integer=True, steps=[1, 2, 5, 10]))
    ax.yaxis.set_major_formatter(FuncFormatter(lambda power, _: f"$10^{{{power + 0:.10g}}}$"))
    ax.set(xlabel="time $t$", ylabel=r"gap $\phi(x(t)) - \phi^*$")
    ax.grid(alpha=0.3)
    if len(marks):
        ax.legend()
    return ax
