"""The gap along a restarted trajectory."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import FuncFormatter, MaxNLocator

from numerics.arrays import Array
from numerics.simulator.trajectory import Trajectory
from restartlab.commands.simulate.envelope import Envelope
from restartlab.display.canvas import COLOURS, axes
from restartlab.display.decimals import counted

_GAP, _MARKS = "gap", "restarts"
"""The ids of a run's two lines, by which a later run on the same axes finds them."""
_MAX_MARKS = 80
_MAX_DECADES = 220


def plot_gap(
    trajectory: Trajectory, ax: Axes | None, setting: str, envelope: Envelope | None
) -> Axes:
    """The gap on a logarithmic scale, with a mark at each restart, or at some if they are many.

    ``setting`` says what was run. It is the title, or an entry of the legend among several runs.
    """
    ax = axes(ax)
    earlier = [line for line in ax.lines if line.get_gid() == _GAP]
    name = setting.rstrip(".").replace(", on a", "\non a", 1)
    if earlier:
        ax.set_title("")
        earlier[0].set_label(str(earlier[0].get_label()).lstrip("_"))
        next(line for line in ax.lines if line.get_gid() == _MARKS).set_label("restart")
    else:
        ax.set_title(name, fontsize="medium", wrap=True)
    ax.set(xlabel="time $t$", ylabel=r"gap $\phi(x(t)) - \phi^*$")
    if trajectory.t_end == trajectory.t0:
        ax.text(0.5, 0.5, f"no motion: {trajectory.status}", ha="center", transform=ax.transAxes)
        return ax
    stride = len(trajectory.durations) // (_MAX_MARKS + 1) + 1
    marks = trajectory.restart_times[stride - 1 :: stride]
    even = np.linspace(trajectory.t0, trajectory.t_end, np.clip(10**7 // trajectory.n, 100, 1000))
    t = np.union1d(even, marks)
    decades = trajectory.log_gap(t) / np.log(10)
    if np.isneginf(trajectory.log_ratios).any():  # The last gap is 0, and what shows is noise.
        decades[-1] = decades[-2]
    heights = _on_log_scale(ax, decades)
    colour = COLOURS[len(earlier) % len(COLOURS)]
    # Matplotlib leaves a label that begins with an underscore out of the legend.
    ax.plot(t, heights, color=colour, gid=_GAP, label=name if earlier else f"_{name}")
    label = counted(len(marks), "restart{s}") if stride == 1 else f"one restart in {stride}"
    label = label if len(marks) and not earlier else ""
    ax.plot(
        marks,
        heights[np.searchsorted(t, marks)],
        "o",
        c=colour,
        mfc="w",
        ms=4,
        gid=_MARKS,
        label=label,
    )
    if envelope is not None:
        above = _on_log_scale(ax, decades[0] + (envelope.log_C - envelope.kappa * t) / np.log(10))
        kind = "envelope, if φ has this L and μ" if envelope.is_assumed else "proved envelope"
        ax.plot(t, above, "--", color=colour, label=f"{kind}:\n{envelope.label}")
    ax.grid(alpha=0.3)
    if ax.get_legend_handles_labels()[1]:
        ax.legend(loc="lower left", fontsize="x-small" if earlier else "small")
    return ax


def _on_log_scale(ax: Axes, decades: Array) -> Array:
    """Set the y axis, and give the heights on it of the values 10^decades.

    Past the range of doubles the heights are the decades themselves, labelled as powers of ten.
    """
    known = np.where(np.isfinite(decades), decades, np.nan)
    in_range = not (abs(known) > _MAX_DECADES).any()
    if ax.get_yscale() == "log" or (in_range and not ax.lines):
        ax.set_yscale("log")
        return np.asarray(10 ** np.where(abs(known) <= _MAX_DECADES, known, np.nan))
    ax.yaxis.set_major_locator(MaxNLocator(integer=True, steps=[1, 2, 5, 10]))
    ax.yaxis.set_major_formatter(FuncFormatter(lambda power, _: f"$10^{{{power + 0:.10g}}}$"))
    return known
