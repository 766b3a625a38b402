"""The user's own φ, as a part of an example."""

from copy import copy
from dataclasses import dataclass, field
from typing import Self

import numpy as np

from numerics.arrays import Array
from numerics.objectives.objective import Objective


@dataclass(frozen=True)
class Given:
    """An objective that knows its minimiser. Unlike the objective, this equals its own copy."""

    objective: Objective = field(compare=False)
    formula: str | None
    """As ``--function`` reads it; ``None`` for an objective that was given in Python."""
    _fingerprint: tuple[float, ...] = field(repr=False)
    """The minimiser, and φ at a point next to it."""

    @classmethod
    def of(cls, objective: Objective, minimiser: Array, formula: str | None = None) -> Self:
        """The caller's ``objective`` is left as it is."""
        known = copy(objective)
        known.n, known.minimiser = len(minimiser), minimiser
        known.minimum = objective.value(minimiser.copy())
        nearby = objective.value(minimiser + 1e-3 * np.sqrt(np.arange(len(minimiser)) + 2))
        return cls(known, formula, (*minimiser.tolist(), float(np.nan_to_num(nearby))))

    @property
    def n(self) -> int:
        return len(self._fingerprint) - 1

    @property
    def minimiser(self) -> Array:
        return np.array(self._fingerprint[:-1])
