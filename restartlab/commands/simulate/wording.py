"""The table of a run's legs, and the words for its ending."""

from collections.abc import Callable
from typing import Any

import mpmath
import numpy as np
from flint import arb, ctx
from numpy.typing import NDArray

from numerics.simulator.trajectory import Status
from restartlab.display.blocks import abridged
from restartlab.display.digits import rounded
from restartlab.display.report import Cell, Math, Table
from theory.arithmetic import bits_for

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
    durations: NDArray[Any], ratio: Callable[[int], Any], digits: NDArray[np.int_], every_leg: bool
) -> Table:
    """Every leg, or as many as fit on a screen, with only their sound digits."""
    legs = range(len(durations))
    rows: list[list[Cell]] = [
        ["…"] * 3 if k is None else [str(k + 1), *map(shown, (durations[k], ratio(k)), digits[k])]
        for k in (legs if every_leg else abridged(legs))
    ]
    return Table("", ["leg", Math("T", "T"), "ratio"], rows)


def shown(value: Any, digits: int) -> Math:
    if not digits or not mpmath.isfinite(value):
        return Math("?", "?")
    with ctx.workprec(2 * bits_for(int(digits)) + 64):
        return rounded(arb(value), int(digits)).math()
