"""A trial: one example, and all that a claim can ask about it.

A claim compares an observation, such as the restart time T, with a bound from the theory, such as
τ3. A trial supplies both. It computes each when it is first asked for, and keeps it for the other
claims on the same example.

This file says what can be asked. Who answers is left to the subclasses: the simulator in ``rough``,
and a second method in ``careful``. A claim is written once and runs on either, so its numbers may
be doubles or mpmath's.
"""

import math
from abc import ABC, abstractmethod
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

import numpy as np
import sympy as sp
from flint import arb

from checks.examples.case import Case, moving_modes
from checks.judging.restarts import Chain, Restarts
from checks.judging.solvers import ArrayArithmetic, LegEnd, Motion, Numbers, Solver
from checks.judging.variants import SPEEDS, Variant
from numerics.parameters import Doubles
from numerics.simulator.scheme import FUNCTION_RULE, PaperRule, SpeedRule
from theory.arithmetic import Number, compute, midpoint
from theory.certify import Evaluator
from theory.constants import NotApplicable
from theory.families import CONSTANTS
from theory.setting import Setting
from theory.symbols import PARAMETERS

SHARES = np.array([0.08, 0.15, 0.25, 0.4, 0.55, 0.7, 0.85, 0.98])
"""Where an estimate is tried within an interval of time, as fractions of the interval. The paper's
estimates become equalities as t → 0, where no solver could decide them, so these keep away from 0.
"""


class Constants:
    """The theory's constants at one setting, as balls that are right to so many digits.

    A ball is some twelve digits narrower than is asked, so that its rounding is certain.
    """

    def __init__(self, setting: Setting, digits: int) -> None:
        self._evaluator = Evaluator(setting, digits=digits)
        self._balls: dict[str, arb | None] = {}

    def ball(self, name: str) -> arb:
        """A constant such as "paper.tau3". Raises ``NotApplicable`` if the theory has none here.

        One that depends on a free time τ, as the bound Q on the ratio does, is taken at its best τ.
        """
        if name not in self._balls:
            try:
                self._balls[name] = self._evaluator.enclose(CONSTANTS[name])
            except NotApplicable:
                self._balls[name] = None
        if (ball := self._balls[name]) is None:
            raise NotApplicable(f"there is no {name} here")
        return ball


class FirstLeg(NamedTuple):
    """The time of the first restart, and the gap then over the gap at the start."""

    T: Number
    ratio: Number


@dataclass
class Observations:
    """The answers that a trial has given, which ``CarefulTrial.repeat`` goes through.

    Every first leg and every restart time is entered here by the one method that computes it, so
    a new observation that is built on those methods is checked without being listed anywhere.
    """

    first_legs: dict[Variant, FirstLeg] = field(default_factory=dict)
    restart_times: dict[tuple[PaperRule, float], Number] = field(default_factory=dict)
    """By the rule, and by the time up to which the restart was looked for."""


class Trial(ABC):
    """One example, as one method solves it.

    An observation raises ``Unsettled`` if the method cannot give it, and a constant raises
    ``NotApplicable`` if the theory has none at these parameters.
    """

    is_careful = False
    """The second method answers, and not the simulator."""
    in_mpmath = False
    """Its numbers are mpmath's, with 32 digits that are right. Otherwise they are doubles."""
    arithmetic = ArrayArithmetic()
    """The functions, such as exp, that work on arrays of its numbers."""

    def __init__(self, case: Case, constants: Constants, parameters: Doubles) -> None:
        """``parameters`` are those of the case, in the kind of number that the trial uses."""
        self.case, self.constants, self._parameters = case, constants, parameters
        self.alpha, self.beta, self.lam, self.L, self.mu = parameters
        self.rule = SpeedRule(self.lam)
        self.observations = Observations()
        self._early: dict[str, tuple[Numbers, Motion]] = {}

    # What each method supplies

    @property
    @abstractmethod
    def rough(self) -> "Trial":
        """The same example as the simulator solves it. That may be this very trial."""

    @property
    @abstractmethod
    def careful(self) -> "Trial":
        """The same example as the second method solves it. That may be this very trial."""

    @property
    @abstractmethod
    def solver(self) -> Solver:
        """The motion from the example's start."""

    @property
    @abstractmethod
    def restarts(self) -> Restarts:
        """All the legs of the restarted trajectory, each with its error."""

    @property
    @abstractmethod
    def horizon(self) -> float:
        """How long the named claims wait for the function value rule, which may never fire."""

    @abstractmethod
    def loss(self, t: Numbers) -> Numbers:
        """1 − F(t)/F(0) for the gap F, at times up to τ1, where the paper's estimates end."""

    @property
    def noise(self) -> float:
        """A bound on the relative error of the observations.

        Read it after the values that it is for, since a second integrator learns it as it goes.
        """
        return self.solver.noise

    # The theory's side

    def constant(self, name: str) -> Number:
        """A constant such as "paper.tau3". One that a double cannot hold is left in mpmath."""
        ball = self.constants.ball(name)
        return double if 1e-300 < (double := float(ball)) < 1e300 else midpoint(ball)

    def formula(self, expression: sp.Expr, values: dict[sp.Symbol, Numbers]) -> Numbers:
        """A derived expression, at the example's parameters and at ``values``."""
        parameters = dict(zip(PARAMETERS.values(), self._parameters, strict=True))
        return compute(expression, parameters | values, self.arithmetic)

    # The first leg

    def first_leg(self, variant: Variant = "plain") -> FirstLeg:
        """Of the example, or of a scaled or rotated copy that should give the same."""
        known = self.observations.first_legs
        if variant not in known:
            known[variant] = self._solve_first_leg(variant)
        return known[variant]

    def _solve_first_leg(self, variant: Variant) -> FirstLeg:
        chain = self.chain if variant == "plain" else Chain(self.solver.varied(variant), self.rule)
        solver, end = chain.first
        return FirstLeg(end.T * SPEEDS[variant], solver.function("exp")(end.log_ratio))

    @property
    def T(self) -> Number:
        return self.first_leg().T

    @property
    def ratio(self) -> Number:
        return self.first_leg().ratio

    @property
    def end(self) -> LegEnd:
        """How the first leg ends. Its ``log_ratio`` keeps a loss that ``ratio`` rounds away."""
        return self.chain.first[1]

    @property
    def ratio_error(self) -> Number:
        """A bound on the absolute error of ``ratio``."""
        error = self.end.ratio_error(self.noise)
        return error if self.in_mpmath or error < 1e-300 else float(error)

    @cached_property
    def start(self) -> Motion:
        """The state at t = 0. Its vectors have the shape (n,)."""
        return Motion(*(part[0] for part in self.solver.motion(np.zeros(1))))

    def early(self, until: str) -> tuple[Numbers, Motion]:
        """Some times before the paper's constant ``until``, and the motion then.

        For "tau1" they are 0.08 τ1, 0.15 τ1 and so on, as ``SHARES`` has them.
        """
        if until not in self._early:
            times = SHARES * self.constant(f"paper.{until}")
            self._early[until] = times, self.solver.motion(times)
        return self._early[until]

    # Other rules, from the same start

    def restart_time(self, rule: PaperRule, t_max: float = math.inf) -> Number:
        """When a rule first fires; infinity if that is after ``t_max``, or provably never."""
        known = self.observations.restart_times
        if (rule, t_max) not in known:
            known[rule, t_max] = self.solver.restart(rule, t_max)
        return known[rule, t_max]

    @property
    def T0(self) -> Number:
        """The time of the plain speed restart, which has λ = 0."""
        return self.T if self.case.lam == 0 else self.restart_time(SpeedRule(0.0))

    @property
    def Tfv(self) -> Number:
        """The time of the function value restart."""
        return self.restart_time(FUNCTION_RULE)

    @property
    def Tfv_or_less(self) -> Number:
        """``Tfv``, or the ``horizon`` if that comes first."""
        return min(self.restart_time(FUNCTION_RULE, self.horizon), self.solver.number(self.horizon))

    # Later legs

    @cached_property
    def chain(self) -> Chain:
        """The legs under the example's own rule, without their errors."""
        return Chain(self.solver, self.rule)

    @cached_property
    def legs_are_alike(self) -> bool:
        """Each leg is the first at another scale, as on a quadratic that moves along one mode."""
        return len(moving_modes(self.case)) == 1
