"""All that a claim can ask about one example: observations on one side, constants on the other.

Everything is computed when it is first asked for, and is then shared by all claims.
"""

import math
from collections.abc import Callable, Iterable
from functools import cached_property
from operator import attrgetter
from typing import Literal

import mpmath
import numpy as np
import sympy as sp
from flint import arb
from numpy.polynomial.legendre import leggauss

from checks.examples.case import Case
from checks.judging.solvers import (
    FlowSolver,
    KummerSolver,
    Motion,
    Numbers,
    Solver,
    TableSolver,
    Unsettled,
)
from numerics.arrays import Array
from numerics.objectives.quadratic import Quadratic
from numerics.parameters import Doubles
from numerics.simulator.modal.batch import first_legs
from numerics.simulator.scheme import Dynamics
from theory.arithmetic import Number, compute, midpoint
from theory.certify import Evaluator
from theory.symbols import PARAMETERS

Variant = Literal["plain", "scaled", "rotated"]
SHARES = np.array([0.08, 0.15, 0.25, 0.4, 0.55, 0.7, 0.85, 0.98])
"""Of an interval of time. The estimates become equalities as t → 0, so these keep off it."""
_SPEED, _STRETCH = 3, 7
"""The scaled example runs this much faster, from a start this much smaller."""
_GAUSS_NODES, _GAUSS_WEIGHTS = leggauss(14)
_LEGS = 3
_PATIENCE = 4
"""The function value rule may never fire. Claims follow it for this many times T."""


class _Arrays:
    """The arithmetic of a solver's arrays, for ``theory.arithmetic.compute``."""

    def __init__(self, solver: Solver | None = None) -> None:
        self.solver, self.bits = solver, 53

    def rational(self, numerator: int, denominator: int = 1) -> Number:
        if self.solver is None:
            return numerator / denominator
        return self.solver.number(sp.Rational(numerator, denominator))

    def function(self, name: str) -> Callable[..., Number]:
        return getattr(np, name) if self.solver is None else self.solver.function(name)


_DOUBLES = _Arrays()


class Trial:
    """An example in doubles; or, if ``careful``, in mpmath or at the integrator's limit."""

    def __init__(self, case: Case, *, careful: bool = False) -> None:
        self.case, self.careful = case, careful
        self.exact = careful and case.family == "quadratic"
        self.noise = (
            (KummerSolver if careful else TableSolver).noise
            if case.family == "quadratic"
            else self.solver.noise
        )
        values = map(self.solver.number, case.parameters.values()) if self.exact else case.doubles
        self.alpha, self.beta, self.lam, self.L, self.mu = self._values = Doubles(*values)
        self.arithmetic = _Arrays(self.solver) if self.exact else _DOUBLES
        self._evaluator = Evaluator(case.setting, digits=40 if careful else 8)
        self._constants: dict[str, Number] = {}
        self._legs: dict[Variant, tuple[Number, Number]] = {}
        self._early: dict[str, tuple[Numbers, Motion]] = {}
        self._cohort = [self]

    @classmethod
    def cohort(cls, cases: Iterable[Case]) -> list["Trial"]:
        """Trials whose first legs are computed together, by the batch engine."""
        trials = [cls(case) for case in cases]
        quadratics = [trial for trial in trials if trial.case.family == "quadratic"]
        for trial in quadratics:
            trial._cohort = quadratics
        return trials

    def release(self) -> None:
        """Free the tables, which would otherwise live as long as the cohort."""
        vars(self).pop("solver", None)
        vars(self).pop("refined", None)

    @cached_property
    def refined(self) -> "Trial":
        return Trial(self.case, careful=True)

    @cached_property
    def solver(self) -> Solver:
        case = self.case
        if case.family != "quadratic":
            dynamics = Dynamics(*case.doubles[:2])
            return FlowSolver(case.objective, case.start, dynamics, careful=self.careful)
        return KummerSolver(case, TableSolver(case)) if self.careful else TableSolver(case)

    # The theory's side

    def ball(self, constant: str) -> arb:
        """Such as "paper.tau3", at its best τ. Raises ``NotApplicable``."""
        return self._evaluator.enclose(attrgetter(constant))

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
    def ratio_error(self) -> Number:
        """Next to 1 the ratio is far more accurate than T, and next to 0 less."""
        relative = self.noise * (1e-3 - mpmath.log(self.ratio)) if self.ratio else 0
        if not self.careful:
            return relative * self.ratio + 1e-8 * self.noise**2
        # An error in T moves the end of the leg, which may be all but at the minimiser.
        end = self.solver.motion(np.array([self.T]))
        shift = 1e-4 * self.noise * self.T * ((end.v * end.Hv).sum() / self.start.F) ** 0.5
        return relative * self.ratio + shift * (shift + 2 * self.ratio**0.5)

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
        return min(self.solver.restart(None, float(_PATIENCE * self.T)), _PATIENCE * self.T)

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
            if self.case.family == "quadratic" and not self.careful:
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

    def restarted(self, lam: Number | None) -> tuple[Numbers, Numbers]:
        """Times across the first few legs, and ln F(t)/F(0) there."""
        solver, clock, level = self.solver, 0.0, 0.0
        times, logs, log = [], [], self.arithmetic.function("log")
        t_max = math.inf if lam is not None else float(_PATIENCE * self.T)
        for _ in range(_LEGS):
            T = solver.restart(lam, t_max)
            t = np.linspace(0, 1, 5) * min(T, t_max)
            path = solver.motion(t)
            times.append(clock + t[1:])
            logs.append(level + log(path.F[1:] / path.F[0]))
            clock, level = times[-1][-1], logs[-1][-1]
            if t_max < T or level < -25:  # Nearer the minimiser, rounding would choose the path.
                break
            solver = solver.moved(path.x[-1])
        return np.concatenate(times), np.concatenate(logs)

    def _solve_alone(self, variant: Variant) -> tuple[Number, Number]:
        solver, speed = self.solver, _SPEED if variant == "scaled" else 1
        if variant != "plain" and isinstance(solver, FlowSolver):
            n = len(solver.x0)
            B = _STRETCH * np.eye(n) if variant == "scaled" else _rotation(n)
            solver = solver.transformed(B, speed)
        elif variant != "plain":
            solver = Trial(_exact_variant(self.case, variant), careful=True).solver
        T = solver.restart(self.lam)
        before, after = solver.motion(np.array([0, T])).F
        return T * speed, after / before


def _solve_together(trials: list[Trial], variant: Variant) -> None:
    speed = _SPEED if variant == "scaled" else 1
    problems = [_variant(trial.case.curvatures, trial.case.start, variant) for trial in trials]
    alpha, beta, lam = np.array([trial.case.doubles[:3] for trial in trials]).T
    legs = first_legs([a for a, _ in problems], [x for _, x in problems], alpha, beta / speed, lam)
    for trial, T, ratio in zip(trials, *(part.tolist() for part in legs), strict=True):
        trial._legs[variant] = T * speed, ratio


def _variant(a: Array, x0: Array, variant: Variant) -> tuple[Array, Array]:
    if variant == "scaled":
        return a * _SPEED**2, x0 / _STRETCH
    if variant == "rotated" and len(a) > 1:
        R = _rotation(len(a))
        dense = Quadratic((R * a) @ R.T)
        assert dense.eigenvalues is not None
        return dense.eigenvalues, dense.to_modes(R @ x0)
    return a, x0


def _exact_variant(case: Case, variant: Variant) -> Case:
    speed = _SPEED if variant == "scaled" else 1
    a, x0 = [each * speed**2 for each in case.eigenvalues], [x / _STRETCH for x in case.x0]
    if variant == "rotated":
        with mpmath.workdps(80):
            R = mpmath.qr(mpmath.matrix(_rotation(len(a))))[0] if len(a) > 1 else -mpmath.eye(1)
            a, modes = mpmath.eigsy(R * mpmath.diag([each.evalf(80) for each in a]) * R.T)
            x0 = modes.T * R * mpmath.matrix([x.evalf(80) for x in x0])
        a, x0 = ([sp.Rational(sp.Float(entry, 80)) for entry in column] for column in (a, x0))
    return Case(case.alpha, case.beta / speed, case.lam, max(a), min(a), tuple(a), tuple(x0))


def _rotation(n: int) -> Array:
    """An orthogonal matrix that mixes every coordinate with every other."""
    return np.asarray(-np.linalg.qr(np.random.default_rng(n).normal(size=(n, n)))[0])
