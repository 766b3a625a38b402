"""What was measured on the witnesses of a method."""

from dataclasses import dataclass, field
from typing import Any, Self

import numpy as np

from checks.orbits.mixtures import FirstLeg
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
        The steps of each leg of a period. It is empty if the run has no period with a restart.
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
    kappa: AttainedRate


@dataclass(frozen=True)
class LateRestart:
    """A quadratic on which the first restart comes far too late. Later legs are shorter.

    Attributes
    ----------
    steps : int
        Of the first leg, or as many of them as were replayed.
    restarted : bool
        Whether the last of them ends in the restart.
    witness : MethodWitness
    history : ndarray of shape (steps + 1,)
        The gap after each of them.
    """

    steps: int
    restarted: bool
    witness: MethodWitness
    history: Array = field(compare=False, repr=False)

    @classmethod
    def _of(cls, leg: FirstLeg) -> Self:
        witness = MethodWitness._of(leg.objective, leg.start)
        return cls(len(leg.gaps) - 1, leg.ended, witness, leg.gaps)

    def to_dict(self) -> dict[str, Any]:
        return {"steps": self.steps, "restarted": self.restarted, "witness": self.witness.to_dict()}


def steps_to_cut(history: Array) -> int | None:
    """From which step on the gap stays cut by ``CUT``, if the replay gets that far."""
    above = np.flatnonzero(history > CUT * history[0])[-1]
    return int(above) + 1 if above + 1 < len(history) else None
