"""What the searches over quadratics share: how hard to search, and the change of units.

A search works on mixtures of modes, in the units that make μ = 1. A witness is an exact quadratic
in the user's units, which the simulator has replayed. `Quadratics` goes from one to the other.
"""

import math
from functools import cached_property
from typing import NamedTuple

import numpy as np
import sympy as sp

from checks.examples.case import Case, decimal, decimals, in_doubles
from checks.worst.criteria import Criteria, Mixture
from checks.worst.goals import Goal, normalised
from checks.worst.programme import Budget, Programme
from checks.worst.spectra import best_mode
from checks.worst.witness import Witness, replay
from numerics.arrays import Array
from theory.setting import Setting


class SearchLimits(NamedTuple):
    """How hard to search."""

    accuracy: float
    """The relative accuracy that is sought in T, and in the loss."""
    bands: tuple[float, ...]
    """For the greatest T, how fast the modes on offer may be: the ``radians`` of each `band` of
    eigenvalues, in the order in which they are tried."""
    zooms: int
    """How often the grid of eigenvalues may be made finer around those that are in use."""
    peaks: int
    """How many peaks of the ratio over T are climbed, in each window of T."""
    budget: int
    """The ``Budget`` of the search for the greatest T. Each scan of the ratio gets twice this."""


FULL = SearchLimits(accuracy=1e-4, bands=(40.0, 160.0), zooms=4, peaks=3, budget=2_500_000)
"""It seeks a tenth of the error that ``Quality.REFINED`` promises, and takes some seconds."""
ROUGH = SearchLimits(accuracy=2e-3, bands=(25.0,), zooms=0, peaks=1, budget=200_000)
"""Within about 1%, in a tenth of the time."""


class Quadratics:
    """The quadratics of one setting."""

    def __init__(self, setting: Setting, limits: SearchLimits) -> None:
        self.setting, self.limits = setting, limits
        self._doubles = in_doubles(setting)
        self.p = normalised(self._doubles)

    @cached_property
    def shortest(self) -> Witness:
        """The shortest leg. It is a single mode's, since a sum of positive criteria is positive."""
        return self.single_mode(Goal.LEAST_T)

    def single_mode(self, goal: Goal) -> Witness:
        """The worst quadratic of one variable."""
        a = best_mode(self.p, goal, min(self.limits.zooms, 2))
        witness = self.witness(Mixture.single(a))
        assert witness is not None, "the eigenvalue was chosen among those that restart"
        return witness

    def programme(self, a: Array, end: float, reference: Mixture, budget: Budget) -> Programme:
        """For the eigenvalues ``a``, from just before the least T to ``end``."""
        start = 0.9 * self.T(self.shortest)
        return Programme(Criteria(self.p, a, start, end, reference), budget)

    def case(self, mixture: Mixture) -> Case:
        """The mixture in ten digits. A mode's gap is ax²/2, so its start x goes with √(w/a).

        The start is scaled to have the greatest entry 1.
        """
        log_x0 = (mixture.log_w - np.log(mixture.a)) / 2
        x0 = decimals(np.exp(log_x0 - log_x0.max()), 10)
        eigenvalues = tuple(map(self._exact, (mixture.a * self._doubles.mu).tolist()))
        return Case(**self.setting.parameters, eigenvalues=eigenvalues, x0=x0)

    def witness(self, mixture: Mixture) -> Witness | None:
        """The mixture as the simulator sees it; ``None`` if that finds no restart."""
        return replay(self.case(mixture))

    def mixture(self, witness: Witness) -> Mixture:
        """The way back from `witness`. The weights are right up to a common factor."""
        a = witness.case.curvatures / self._doubles.mu
        return Mixture(a, np.log(a) + 2 * np.log(witness.case.start))

    def T(self, witness: Witness) -> float:
        """The length of its leg, in the units that make μ = 1."""
        return witness.T * math.sqrt(self._doubles.mu)

    def _exact(self, eigenvalue: float) -> sp.Expr:
        """Rounding must not carry an eigenvalue out of [μ, L], so one near an end is that end."""
        if eigenvalue <= self._doubles.mu * (1 + 1e-9):
            return self.setting.mu
        if eigenvalue >= self._doubles.L * (1 - 1e-9):
            return self.setting.L
        return decimal(eigenvalue, 10)
