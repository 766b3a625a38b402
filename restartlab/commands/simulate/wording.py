"""The table of a run's legs, and the words for its ending."""

from collections.abc import Callable
from typing import Any

import mpmath
import numpy as np
from flint import arb, ctx
from numpy.typing import NDArray

from numerics.simulator.trajectory import Status
from restartlab.display.digits import rounded
from restartlab.display.report import Cell, Math, Table
from theory.arithmetic import bits_for

_ROWS_AT_EACH_END = 15
"""So that a long run fits on one screen. The JSON and the frame have every leg."""
MEANINGS = {
    Status.RESTARTS: "the run made the restarts asked for",
    Status.TIME: "the run lasted until the time asked for",
    Status.GAP: "the gap fell to the value asked for",
    Status.MINIMISER: "the trajectory is at the minimiser, or too near it to go on",
    Status.NEVER: "the criterion stays positive for ever",
    Status.HORIZON: "the motion has died away, with the criterion still positive",
    Status.LIMIT: "a limit on work keeps the run from the end asked for",
    Status.INTERRUPTED: "the work was stopped, and these are the legs so far",
    Status.TANGENT: "the criterion comes too close to zero to tell whether it gets there",
    Status.STALLED: "the criterion is not positive as a leg starts",
    Status.FAILED: "the run could not be finished",
}


def legs_table(
    durations: NDArray[Any], ratio: Callable[[int], Any], digits: NDArray[np.int_]
) -> Table:
    """The first and the last legs, with only their sound digits."""
    rows: list[list[Cell]] = []
    count = len(durations)
    for k in range(count):
        if min(k, count - 1 - k) < _ROWS_AT_EACH_END or count == 2 * _ROWS_AT_EACH_END + 1:
            rows.append([str(k + 1), *map(shown, (durations[k], ratio(k)), digits[k])])
        elif k == _ROWS_AT_EACH_END:
            rows.append(["…"] * 3)
    return Table("", ["leg", Math("T", "T"), "ratio"], rows)


def shown(value: Any, digits: int) -> Math:
    if not digits or not mpmath.isfinite(value):
        return Math("?", "?")
    with ctx.workprec(2 * bits_for(int(digits)) + 64):
        return rounded(arb(value), int(digits)).math()
