"""The gap along the replays of a method's witnesses, under the proved bound."""

from collections.abc import Mapping

import numpy as np
from matplotlib.axes import Axes

from numerics.arrays import Array
from restartlab.commands.verify.method_guarantee import CertifiedRate
from restartlab.commands.worst.method_rates import CUT, steps_to_cut
from restartlab.display.canvas import BLUE, GREEN, ORANGE, VERMILION, axes, set_long_title


def plot_replays(
    replays: Mapping[str, Array], proved: CertifiedRate | None, title: str, ax: Axes | None
) -> Axes:
    """Each replay has the gap after each step. The axes end where all have been cut by ``CUT``."""
    ax = axes(ax)
    last = max(steps_to_cut(gaps) or len(gaps) - 1 for gaps in replays.values())
    if proved and proved.kappa and proved.C:
        steps = np.linspace(0, last, 50)
        bound = proved.C * np.exp(-proved.kappa * steps)
        ax.semilogy(
            steps, bound, "--", color=ORANGE, label=f"proved: κ = {proved.kappa._cell().text}"
        )
    for (label, gaps), colour in zip(replays.items(), (VERMILION, BLUE, GREEN), strict=False):
        ax.semilogy(gaps[: last + 1] / gaps[0], color=colour, linewidth=1.2, label=label)
    top = max(np.max(line.get_ydata()) for line in ax.lines)
    ax.set(xlabel="steps", ylabel="gap / first gap", xlim=(0, last))
    ax.set_ylim(max(CUT, ax.get_ylim()[0]), 3 * top)
    set_long_title(ax, title)
    ax.legend(fontsize="small", loc="best")
    return ax
