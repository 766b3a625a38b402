"""All that a claim can ask about one example: observations on one side, constants on the other.

Everything is computed when it is first asked for, and is then shared by all claims.
"""

import math
import zlib
from collections.abc import Iterable
from contextlib import suppress
from functools import cached_property

import numpy as np
import sympy as sp
from flint import arb
from numpy.polynomial.legendre import leggauss

from checks.examples.case import Case, moving_modes
from checks.judging.agreement import SecondSolver
from checks.judging.curvature import OutsideClass
from checks.judging.general import FlowSolver, HessianFreeSolver
from checks.judging.quadratics import KummerSolver, TableSolver
from checks.judging.restarts import Chain, Restarts
from checks.judging.solvers import (
    INPUT_SHIFT,
    ArrayArithmetic,
    LegEnd,
    Motion,
    Numbers,
    Solver,
    Unresolved,
    Unsettled,
)
from checks.judging.variants import SPEEDS, Variant, variant_in_doubles
from numerics.parameters import Doubles
from numerics.simulator.engines import run_batch
from theory.arithmetic import Number, compute, midpoint
from theory.certify import Evaluator
from theory.constants import NotApplicable
from theory.families import CONSTANTS
from theory.symbols import PARAMETERS

SHARES = np.array([0.08, 0.15, 0.25, 0.4, 0.55, 0.7, 0.85, 0.98])
"""Of an interval of time. The estimates become equalities as t → 0, so these keep off it."""
_GAUSS_NODES, _GAUSS_WEIGHTS = leggauss(14)
_LEGS = 3
"""For an envelope. Every leg is the first from some start, so more would add little."""
_PATIENCE = 4
"""The function value rule may never fire. Claims follow it for this many times T."""
_ONE_IN_QUADRATICS, _ONE_IN_OTHERS = 200, 400
"""So many examples for each that is solved twice though no claim is in doubt.
That adds a tenth or so to the work."""
_LARGE_COHORT = 24
"""A simple one of so many is solved twice as well, since only they reach the batch engine."""


_DOUBLES = ArrayArithmetic()


class Trial:
    """An example as the simulator solves it; or, if ``careful``, as a second method does."""

    def __init__(self, case: Case, *, careful: bool = False, rough: "Trial | None" = None) -> None:
        self.case, self.careful = case, careful
        self._rough = (rough or Trial(case)) if careful else None
        self.quadratic = case.family == "quadratic"
        self.exact = careful and self.quadratic
        values = map(self.solver.number, case.parameters.values()) if self.exact else case.doubles
        self.alpha, self.beta, self.lam, self.L, self.mu = self._values = Doubles(*values)
        self.arithmetic = ArrayArithmetic(self.solver) if self.exact else _DOUBLES
        one_in = _ONE_IN_QUADRATICS if self.quadratic else _ONE_IN_OTHERS
        self.sampled = zlib.crc32(np.append(case.doubles, case.start).tobytes()) % one_in == 0
        """It is to be solved twice in any event. That depends on the example alone."""
        self._evaluator = Evaluator(case.setting, digits=40 if careful else 8)
        self._balls: dict[str, arb | None] = {}
        self._constants: dict[str, Number] = {}
        self._legs: dict[Variant, tuple[Number, Number]] = {}
        self._early: dict[str, tuple[Numbers, Motion]] = {}
        self._cohort = [self]
        self._compared: set[str] = set()

    @classmethod
    def cohort(cls, cases: Iterable[Case]) -> list["Trial"]:
        """Trials whose first legs are computed together, by the batch engine."""
        trials = [cls(case) for case in cases]
        quadratics = [trial for trial in trials if trial.quadratic]
        for trial in quadratics:
            trial._cohort = quadratics
        if len(quadratics) >= _LARGE_COHORT:
            min(quadratics, key=lambda x: (abs(len(x.case.x0) - 2), x.alpha)).sampled = True
        return trials

    @cached_property
    def has_one_mode(self) -> bool:
        """It is a quadratic that moves along one eigenvalue, so all its legs are alike."""
        return len(moving_modes(self.case)) == 1

    def release(self) -> None:
        """Free the tables, which would otherwise live as long as the cohort."""
        for name in ("solver", "refined", "chain", "restarts"):
            vars(self).pop(name, None)

    @property
    def rough(self) -> "Trial":
        return self._rough or self

    @cached_property
    def refined(self) -> "Trial":
        return self if self.careful else Trial(self.case, careful=True, rough=self)

    @cached_property
    def solver(self) -> Solver:
        if self.quadratic:
            return KummerSolver(self.case) if self.careful else TableSolver(self.case)
        if not self.careful:
            return FlowSolver(self.case)
        assert isinstance(self.rough.solver, FlowSolver)
        return HessianFreeSolver(self.case, self.rough.solver)

    @property
    def noise(self) -> float:
        """The solver's. Read it after the values that it is for."""
        return TableSolver.noise if self.quadratic and not self.careful else self.solver.noise

    def cross_check(self, *, always: bool = False) -> None:
        """Have the second method repeat what the simulator did. Raises ``Disagreement``.

        With ``always``, that is at least the first leg.
        """
        repeated = vars(self).keys() & {"solver", "T0", "Tfv", "Tfv_or_less", "restarts"}
        repeated |= {"solver"} if always else set()
        with np.errstate(all="ignore"), suppress(Unsettled, OutsideClass):
            for name in sorted((repeated | self._legs.keys()) - self._compared):
                self._compared.add(name)
                if name in ("plain", "solver"):
                    self._compare_first_legs("plain")
                elif name == "restarts":
                    self.refined.restarts.leg(min(self.restarts.followed, 2) or 1)
                elif name in repeated:
                    getattr(self.refined, name)
            for variant in self.refined._legs if self._compared else ():
                self._compare_first_legs(variant)

    def _compare_first_legs(self, variant: Variant) -> None:
        """The second solver compares all else as it goes, but cannot see the batch engine."""
        (T, ratio), (fine_T, fine_ratio) = self.first_leg(variant), self.refined.first_leg(variant)
        second = self.refined.solver
        assert isinstance(second, SecondSolver)
        if self.quadratic:
            # Storing a rotated matrix moves its least eigenvalue by about 1e-16 L.
            room = 1 + 1e-3 * self.L / self.mu * (variant == "rotated")
            size = self.ratio_error / self.noise if variant == "plain" else room
            second.referee.compare("the restart time", T, fine_T, room * T)
            second.referee.compare("the ratio", ratio, fine_ratio, size)

    # The theory's side

    def ball(self, constant: str) -> arb:
        """Such as "paper.tau3", at its best τ. Raises ``NotApplicable``."""
        if constant not in self._balls:
            try:
                self._balls[constant] = self._evaluator.enclose(CONSTANTS[constant])
            except NotApplicable:
                self._balls[constant] = None
        if (ball := self._balls[constant]) is None:
            raise NotApplicable(f"there is no {constant} here")
        return ball

    def constant(self, name: str) -> Number:
        """As ``ball``, as a number. One that doubles cannot hold is left in mpmath."""
        if name not in self._constants:
            ball = self.ball(name)
            if not self.exact and 1e-300 < (double := float(ball)) < 1e300:
                self._constants[name] = double
            else:
                value = midpoint(ball)
                self._constants[name] = self.solver.number(value) if self.exact else value
        return self._constants[name]

    def formula(self, expression: sp.Expr, values: dict[sp.Symbol, Numbers]) -> Numbers:
        """A derived expression at the parameters and ``values``."""
        parameters = dict(zip(PARAMETERS.values(), self._values, strict=True))
        return compute(expression, parameters | values, self.arithmetic)

    # The simulator's side

    @property
    def T(self) -> Number:
        return self.first_leg("plain")[0]

    @property
    def ratio(self) -> Number:
        return self.first_leg("plain")[1]

    @cached_property
    def end(self) -> LegEnd:
        """Of the first leg. Its ``log_ratio`` keeps a loss that ``ratio`` would round away."""
        if self.quadratic and not self.careful:
            return LegEnd.of(self.T, self.ratio, TableSolver.rounding, INPUT_SHIFT)
        self.first_leg("plain")
        return self.chain.first[1]

    @property
    def ratio_error(self) -> Number:
        error = self.end.ratio_error(self.noise)
        return error if self.exact or error < 1e-300 else float(error)

    @cached_property
    def chain(self) -> Chain:
        return Chain(self.solver, self.lam)

    @cached_property
    def restarts(self) -> Restarts:
        rough = self.rough.restarts if self.careful else None
        return Restarts(self.chain, self.solver, self.lam, rough)

    @cached_property
    def T0(self) -> Number:
        return self.T if self.case.lam == 0 else self.solver.restart(0.0)

    @cached_property
    def Tfv(self) -> Number:
        """Infinity if the rule provably never fires."""
        return self.solver.restart(None)

    @cached_property
    def Tfv_or_less(self) -> Number:
        """T^fv, or a time several times T if it comes after that."""
        patience = self.rough.patience
        return min(self.solver.restart(None, patience), self.solver.number(patience))

    @cached_property
    def patience(self) -> float:
        """How long to wait for the function value rule: less, if the motion is lost before."""
        wanted = float(_PATIENCE * self.T)
        try:
            if not self.quadratic:
                self.solver.restart(None, wanted)
        except Unresolved as lost:
            if lost.not_before < 1.01 * self.T:
                raise
            return float(self.T + lost.not_before) / 2
        return wanted

    @cached_property
    def start(self) -> Motion:
        return Motion(*(part[0] for part in self.solver.motion(np.zeros(1))))

    def early(self, until: str) -> tuple[Numbers, Motion]:
        """The times ``SHARES`` of a constant such as "tau1", and the motion then."""
        if until not in self._early:
            times = SHARES * self.constant(f"paper.{until}")
            self._early[until] = times, self.solver.motion(times)
        return self._early[until]

    def first_leg(self, variant: Variant) -> tuple[Number, Number]:
        """T and the ratio. The scaled and the rotated example should give the plain one's."""
        if variant not in self._legs:
            if self.quadratic and not self.careful:
                _solve_together(self._cohort, variant)
            else:
                self._legs[variant] = self._solve_alone(variant)
        if math.isnan(self._legs[variant][0]):
            raise Unsettled
        return self._legs[variant]

    def loss(self, t: Numbers) -> Numbers:
        """1 − F(t)/F(0), for t ≤ τ1. In doubles it is integrated: it may be below rounding."""
        if self.careful:
            return 1 - self.solver.motion(t).F / self.start.F
        path = self.solver.motion(np.outer(t, (_GAUSS_NODES + 1) / 2).ravel())
        rate = -(path.gradient * path.v).sum(axis=1).reshape(len(t), -1)
        return t / 2 * (rate @ _GAUSS_WEIGHTS) / self.start.F

    def restarted(self, lam: Number | None) -> tuple[Numbers, Numbers, Numbers]:
        """Times across the first few legs; ln F(t)/F(0) there; and the rounding in that."""
        t_max = math.inf if lam is not None else self.rough.patience
        chain = self.chain if lam is not None else Chain(self.solver, None, t_max)
        columns = [np.zeros((3, 1))]
        for k in range(1, _LEGS + 1):
            # Nearer the minimiser, rounding would choose the path.
            if columns[-1][1, -1] < -25 or (found := chain.get(k)) is None:
                break
            t = np.linspace(0.25, 1, 4) * min(found[1].T, t_max)
            columns.append(columns[-1][:, -1:] + np.array([t, *found[0].log_fall(t)]))
        times, logs, rounding = np.concatenate(columns[1:], axis=1)
        return times, logs, rounding

    def _solve_alone(self, variant: Variant) -> tuple[Number, Number]:
        chain = self.chain if variant == "plain" else Chain(self.solver.varied(variant), self.lam)
        solver, end = chain.first
        return end.T * SPEEDS[variant], solver.function("exp")(end.log_ratio)


def _solve_together(trials: list[Trial], variant: Variant) -> None:
    speed = SPEEDS[variant]
    problems = [
        variant_in_doubles(trial.case.curvatures, trial.case.start, variant) for trial in trials
    ]
    parameters = np.array([trial.case.doubles[:3] for trial in trials]) / [1, speed, 1]
    legs = run_batch([a for a, _ in problems], [x for _, x in problems], parameters)
    for trial, (T, ratio) in zip(trials, legs.T.tolist(), strict=True):
        trial._legs[variant] = T * speed, ratio
