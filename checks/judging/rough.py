"""An example as the simulator solves it: in doubles, and quickly.

Every example is solved in this way first. That is enough to say that a claim holds by more than
the simulator's error, but never that it fails.
"""

import math
import zlib
from abc import abstractmethod
from functools import cached_property

import numpy as np
from numpy.polynomial.legendre import leggauss

from checks.examples.case import Case
from checks.judging.careful import CarefulFunction, CarefulQuadratic, CarefulTrial
from checks.judging.general import FlowSolver
from checks.judging.quadratics import TableSolver
from checks.judging.restarts import RoughRestarts
from checks.judging.solvers import INPUT_SHIFT, LegEnd, Unsettled
from checks.judging.trial import Constants, FirstLeg, Trial
from checks.judging.variants import SPEEDS, Variant, variant_in_doubles
from numerics.arrays import Array
from numerics.objectives.quadratic import Quadratic
from numerics.simulator.engines import run_scheme
from numerics.simulator.scheme import FUNCTION_RULE, Scheme, Stop

_GAUSS_NODES, _GAUSS_WEIGHTS = leggauss(14)
_HORIZON = 4
"""The named claims wait for the function value rule for this many times T."""


def trial_of(case: Case) -> "RoughTrial":
    """The trial on which to judge claims about this example. Nothing is computed yet."""
    return RoughQuadratic(case) if case.function.is_quadratic else RoughFunction(case)


class RoughTrial(Trial):
    """What the simulator's two engines have in common."""

    sampled_one_in: int
    """Of so many examples, one is solved twice though no claim is in doubt on it. The numbers are
    chosen so that this adds about a tenth to the work."""

    def __init__(self, case: Case) -> None:
        super().__init__(case, Constants(case.setting, digits=8), case.doubles)

    @property
    def rough(self) -> "RoughTrial":
        return self

    @property
    @abstractmethod
    def careful(self) -> CarefulTrial: ...

    @cached_property
    def is_sampled(self) -> bool:
        """It is to be solved twice in any event.

        A checksum of the example decides, so that every worker and every replay decides alike.
        """
        checksum = zlib.crc32(np.append(self.case.doubles, self.case.start).tobytes())
        return checksum % self.sampled_one_in == 0

    def cross_check(self) -> None:
        """Have the second method repeat what the simulator has found. Raises ``Disagreement``."""
        self.careful.repeat(self.observations, self.restarts.followed)

    @cached_property
    def restarts(self) -> RoughRestarts:
        return RoughRestarts(self.chain, self.solver, self.rule)

    def loss(self, t: Array) -> Array:
        """It may be far below the rounding in F, so it is the integral of −F′ = −⟨∇φ, x'⟩.

        At τ3 the loss may be 1e-20, and 1 − F(t)/F(0) would then be 0 in doubles. The integrand has
        all its digits however small it is, and Gauss's rule with 14 nodes sums it.
        """
        path = self.solver.motion(np.outer(t, (_GAUSS_NODES + 1) / 2).ravel())
        rate = -(path.gradient * path.v).sum(axis=1).reshape(len(t), -1)
        return np.asarray(t / 2 * (rate @ _GAUSS_WEIGHTS) / self.start.F)


class RoughQuadratic(RoughTrial):
    """A quadratic, by the engine that solves each mode apart."""

    sampled_one_in = 200
    noise = TableSolver.noise

    @cached_property
    def solver(self) -> TableSolver:
        return TableSolver(self.case)

    @cached_property
    def careful(self) -> CarefulQuadratic:
        return CarefulQuadratic(self)

    @property
    def horizon(self) -> float:
        return float(_HORIZON * self.T)

    @property
    def end(self) -> LegEnd:
        return LegEnd.of(self.T, self.ratio, TableSolver.rounding, INPUT_SHIFT)

    def _solve_first_leg(self, variant: Variant) -> FirstLeg:
        """By the same call as ``simulate`` makes, so that a check covers that whole path."""
        speed = SPEEDS[variant]
        eigenvalues, x0 = variant_in_doubles(self.case.curvatures, self.case.start, variant)
        scheme = Scheme(self.case.doubles._replace(beta=self.beta / speed))
        run = run_scheme(Quadratic(eigenvalues), x0, scheme, Stop(restarts=1))
        if not len(run.durations) or math.isnan(run.durations[0]):
            raise Unsettled
        return FirstLeg(float(run.durations[0]) * speed, float(run.ratios[0]))


class RoughFunction(RoughTrial):
    """Any other function, by the engine that integrates the equation step by step."""

    sampled_one_in = 400

    @cached_property
    def solver(self) -> FlowSolver:
        return FlowSolver(self.case)

    @cached_property
    def careful(self) -> CarefulFunction:
        return CarefulFunction(self, self.solver)

    @cached_property
    def horizon(self) -> float:
        """It is shorter than usual if the simulator cannot follow the motion that far.

        That happens near the minimiser, where the criterion sinks below its own error.
        """
        usual = float(_HORIZON * self.T)
        try:
            self.solver.restart(FUNCTION_RULE, usual)
        except Unsettled as lost:
            if lost.not_before < 1.01 * self.T:
                raise
            return float(self.T + lost.not_before) / 2
        return usual
