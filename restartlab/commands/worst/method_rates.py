"""What was measured on the witnesses of a method."""

from dataclasses import dataclass, field
from typing import Any, Self

import numpy as np

from checks.orbits.mixtures import FirstLeg
from checks.orbits.replay import mean_rate
from checks.orbits.search import Attained
from numerics.arrays import Array
from restartlab.commands.worst.method_witness import MethodWitness
from restartlab.display.decimals import finite_or_none

CUT = 1e-10
"""The factor by which the gap is cut, where steps are counted."""


@dataclass(frozen=True)
class AttainedRate:
    """A rate that a method keeps up on some function.

    Attributes
    ----------
    value : float
        κ per step. It is negative if the method diverges, and infinite if it ends at the minimiser.
    steps : int
        For how many steps the witness was replayed. One that is no quadratic lasts no longer.
    legs : tuple of int
        The steps of each leg of a period. It is empty if no leg that recurs, or no late one, ends.
    witness : MethodWitness
    history : ndarray of shape (steps + 1,)
        The gap after each step of that replay.
    """

    value: float
    steps: int
    legs: tuple[int, ...]
    witness: MethodWitness
    history: Array = field(compare=False, repr=False)

    @classmethod
    def _of(cls, found: Attained) -> Self:
        (objective, start, prediction, orbit), (rate, gaps, legs) = found
        witness = MethodWitness._of(objective, start, orbit, prediction.periods_to_build)
        return cls(rate, len(gaps) - 1, legs, witness, gaps)

    def to_dict(self) -> dict[str, Any]:
        head = {"value": finite_or_none(self.value), "steps": self.steps, "legs": list(self.legs)}
        return head | {"witness": self.witness.to_dict()}


@dataclass(frozen=True)
class MethodRates:
    """The slowest that was found among some functions.

    Attributes
    ----------
    kappa : AttainedRate
        The least rate. It is ``long_run``, unless a first restart that comes far too late gives a
        slower one. That then lasts for its ``steps``, which are the first leg.
    long_run : AttainedRate
        The least rate that was found and can be kept up for ever.
    """

    kappa: AttainedRate
    long_run: AttainedRate

    @classmethod
    def _of(cls, found: Attained, leg: FirstLeg | None) -> Self:
        long_run = AttainedRate._of(found)
        if leg is None or mean_rate(leg.gaps) >= long_run.value:
            return cls(long_run, long_run)
        steps, witness = len(leg.gaps) - 1, MethodWitness._of(leg.objective, leg.start)
        legs = (steps,) if leg.ended else ()
        return cls(AttainedRate(mean_rate(leg.gaps), steps, legs, witness, leg.gaps), long_run)

    def to_dict(self) -> dict[str, Any]:
        return {name: rate.to_dict() for name, rate in vars(self).items()}


def steps_to_cut(history: Array) -> int | None:
    """From which step on the gap stays cut by ``CUT``, if the replay gets that far."""
    above = np.flatnonzero(history > CUT * history[0])[-1]
    return int(above) + 1 if above + 1 < len(history) else None
