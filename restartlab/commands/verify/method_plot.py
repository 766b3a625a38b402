"""The picture of a proved rate: the bound on the gap, against the gradients taken."""

from collections.abc import Mapping

import numpy as np
from matplotlib.axes import Axes

from restartlab.commands.verify.method_guarantee import Guaranteed
from restartlab.display.canvas import COLOURS, axes, set_long_title

_STYLES = ("-", "--", ":")


def plot_guarantees(rows: Mapping[str, Guaranteed], title: str, ax: Axes | None) -> Axes:
    """A line for each method that has a rate, down to the gap at which its cost is counted."""
    ax = axes(ax)
    for (name, row), colour, style in zip(rows.items(), COLOURS, _STYLES, strict=False):
        kappa, C, cost = row.certified.kappa, row.certified.C, row.cost
        if kappa and C and cost:
            gaps = C * np.exp(-kappa * np.array([0, cost.steps]))
            ax.semilogy(
                [0, cost.gradients], gaps, style, color=colour, label=f"{name}: κ = {kappa}"
            )
        else:
            ax.plot([], [], " ", label=f"{name}: no rate is proved")
    ax.set(xlabel="gradients", ylabel="proved bound on gap / first gap", xlim=(0, None))
    set_long_title(ax, title)
    ax.legend(fontsize="small", loc="upper right")
    return ax
