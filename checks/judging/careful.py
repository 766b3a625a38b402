"""An example as a second method solves it, and all that is compared with the simulator.

The second method has the last word on a claim that the simulator finds false, or too close to
call. It also checks the simulator, in two ways:

- Whatever it computes, it compares as it goes. Its solver is a ``SecondSolver``, which holds every
  state and every restart time against the simulator's, and ``Restarts`` compares the later legs.
- ``repeat`` makes it compute what the simulator has been asked, even if no claim asks it again.

Either raises ``Disagreement`` if the two methods differ by far more than their errors.
"""

from abc import abstractmethod
from collections.abc import Callable
from contextlib import suppress
from functools import cached_property, partial

import numpy as np

from checks.judging.agreement import SecondSolver
from checks.judging.curvature import OutsideClass
from checks.judging.general import FlowSolver, HessianFreeSolver
from checks.judging.quadratics import KummerSolver
from checks.judging.restarts import CarefulRestarts
from checks.judging.solvers import ArrayArithmetic, Numbers, Unsettled
from checks.judging.trial import Constants, Observations, Trial
from checks.judging.variants import Variant
from numerics.parameters import Doubles
from theory.arithmetic import Number, midpoint

_LEGS_REPEATED = 2
"""The second leg shows whether a restart hands on the right state. Later ones use the same code."""


class CarefulTrial(Trial):
    """What the two second methods have in common."""

    is_careful = True

    def __init__(self, rough: Trial, parameters: Doubles) -> None:
        super().__init__(rough.case, Constants(rough.case.setting, digits=40), parameters)
        self._rough = rough

    @property
    @abstractmethod
    def solver(self) -> SecondSolver: ...

    @property
    def rough(self) -> Trial:
        return self._rough

    @property
    def careful(self) -> "CarefulTrial":
        return self

    @cached_property
    def restarts(self) -> CarefulRestarts:
        return CarefulRestarts(self.chain, self.rough.restarts)

    @property
    def horizon(self) -> float:
        """The simulator's, so that both methods answer the same question."""
        return self.rough.horizon

    def loss(self, t: Numbers) -> Numbers:
        return 1 - self.solver.motion(t).F / self.start.F

    def repeat(self, observed: Observations, legs: int) -> None:
        """Compute again what the simulator has ``observed``, and the ``legs`` that it followed.

        The first leg is repeated in any case, since every other observation lies on its path. Its
        scaled and rotated copies are compared only if a claim has already asked this trial for
        them, because each costs as much again. What a method cannot compute is passed over.
        """
        variants: set[Variant] = {"plain", *self.observations.first_legs}
        comparisons: list[Callable[[], object]] = [
            *(partial(self._compare_first_legs, variant) for variant in sorted(variants)),
            *(partial(self.restart_time, *question) for question in observed.restart_times),
        ]
        if legs:
            comparisons.append(partial(self.restarts.leg, min(legs, _LEGS_REPEATED)))
        for compare in comparisons:
            with np.errstate(all="ignore"), suppress(Unsettled, OutsideClass):
                compare()

    @abstractmethod
    def _compare_first_legs(self, variant: Variant) -> None:
        """Hold T and the ratio against the simulator's."""


class CarefulQuadratic(CarefulTrial):
    """A quadratic, by Kummer's function in mpmath, from the exact parameters."""

    in_mpmath = True

    def __init__(self, rough: Trial) -> None:
        self._solver = KummerSolver(rough.case)
        self.arithmetic = ArrayArithmetic(self._solver)
        super().__init__(rough, Doubles(*map(self._solver.number, rough.case.parameters.values())))

    @property
    def solver(self) -> KummerSolver:
        return self._solver

    def constant(self, name: str) -> Number:
        return self.solver.number(midpoint(self.constants.ball(name)))

    def _compare_first_legs(self, variant: Variant) -> None:
        """``KummerSolver`` compares itself with a ``TableSolver``, but that is not enough here.

        The rough trial takes its first leg from ``run_scheme``, so that needs its own comparison.
        """
        rough = self.rough
        first, second = rough.first_leg(variant), self.first_leg(variant)
        # Storing a rotated matrix moves its least eigenvalue by about 1e-16 L, which is no fault.
        allowance = 1 + 1e-3 * rough.L / rough.mu if variant == "rotated" else 1
        ratio_size = rough.end.ratio_size(rough.noise) if variant == "plain" else allowance
        self.solver.referee.compare("the restart time", first.T, second.T, allowance * first.T)
        self.solver.referee.compare("the ratio", first.ratio, second.ratio, ratio_size)


class CarefulFunction(CarefulTrial):
    """Any other function, by a second integrator in doubles."""

    def __init__(self, rough: Trial, simulator: FlowSolver) -> None:
        super().__init__(rough, rough.case.doubles)
        self._simulator = simulator

    @cached_property
    def solver(self) -> HessianFreeSolver:
        return HessianFreeSolver(self.case, self._simulator)

    def _compare_first_legs(self, variant: Variant) -> None:
        """``HessianFreeSolver.leg`` compares both numbers, so it is enough to ask for the leg."""
        self.first_leg(variant)
