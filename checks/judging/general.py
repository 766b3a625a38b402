"""Any function, solved by the simulator's general engine and again in another form by SciPy.

Both give x, x' and x'' at any time. The gap, the ratio of a leg and their errors follow from those
in the same way, in ``_AnyFunction``. Most of the care there goes to two places where doubles lose
digits: next to the minimiser, and on a leg so short that the gap hardly falls.
"""

import math
from abc import abstractmethod
from typing import Self

import numpy as np
from numpy.polynomial.legendre import leggauss

from checks.examples.case import Case
from checks.judging.agreement import Referee, SecondSolver
from checks.judging.curvature import require_curvature, require_gaps
from checks.judging.hessian_free import Integration
from checks.judging.solvers import (
    LegEnd,
    Motion,
    Solver,
    Unresolved,
    Unsettled,
    dot,
    length,
    uneven,
)
from checks.judging.variants import SPEEDS, Variant, change_of_variables
from numerics.arrays import EPSILON, Array
from numerics.objectives.bounded import Bounded
from numerics.objectives.families import Transformed
from numerics.parameters import Doubles
from numerics.simulator.engines import run_scheme
from numerics.simulator.scheme import PaperRule, Scheme, Stop
from numerics.simulator.trajectory import Status, Trajectory

_NEAREST = 1e-6
"""No leg starts nearer to the minimiser, as a fraction of the size of its coordinates: rounding
would then be felt at the stated error."""
_SMALLEST_SIZE = 1e-90
"""Nearer to 0 than this, products of three coordinates approach the end of the doubles."""
_CANCELLATION = 1e-2
"""A gap below this share of the terms of φ − φ* has lost two digits or more to their difference."""
_NODES, _WEIGHTS = leggauss(12)


class _AnyFunction(Solver):
    """What the two solvers share: all that follows from x and x'."""

    def __init__(self, case: Case) -> None:
        self._case, self._objective, self._x0 = case, case.objective, case.start
        self._parameters = case.doubles
        # Rounding in x is taken relative to this length. Our own families keep their relative
        # accuracy next to 0. The user's, as eˣ − x, may not, so there the start's length counts.
        least = length(self._x0) if case.given else _SMALLEST_SIZE
        self._size = max(length(self._minimiser), least)

    @abstractmethod
    def _states(self, t: Array) -> tuple[Array, Array, Array]:
        """x, x' and x'' at m times, each of shape (m, n)."""

    @abstractmethod
    def moved(self, x0: Array) -> Self:
        """The same method on the same function, from rest at x0."""

    @property
    def rounding(self) -> float:  # type: ignore[override]
        """It grows as the start nears the minimiser, where x − x* keeps fewer digits than x.

        At 0.001 from the minimiser 1, three digits are lost. `Solver.rounding` has one to spare.
        """
        magnification = self._size / length(self._x0 - self._minimiser)
        return float(Solver.rounding * (1 + magnification / 10))

    def leg(self, rule: PaperRule, t_max: float = math.inf, nudge: float = 0.0) -> LegEnd:
        """The leg's end, its errors, and a solver for the next leg if that can be trusted.

        ``shift`` is how far the end may be off, in the units of √ratio. A leg that ends at the
        minimiser to within that has a ratio of which we know only that it is small. A nudge moves
        the next start along the velocity, by unequal amounts in each variable.
        """
        T = self.restart(rule, t_max)
        if T == math.inf:
            return LegEnd(T)
        x, v, acceleration = self._states(np.array([0, T]))
        path = self._motion_of(x, v, acceleration)
        # The end is off along x' by the error of T, and off any way by rounding.
        shift = self._shift(T, path)
        size = self._size if self._case.given else length(x[1])
        shift += 10 * EPSILON * size / length(path.x[0])
        log_ratios, roundings = self._falls(x, path)
        log_ratio, rounding = log_ratios[0], roundings[0]
        # A next leg needs a start that is well clear of the minimiser, and of its own error.
        clear_of_error = log_ratio > 2 * math.log(100 * shift + 1e-300)
        resolved = clear_of_error and length(path.x[1]) > _NEAREST * self._size
        end = x[1] + nudge * T * v[1] * uneven(len(self._x0))
        return LegEnd(T, float(log_ratio), rounding, shift, self.moved(end) if resolved else None)

    def log_fall(self, t: Array) -> tuple[Array, Array]:
        states = self._states(np.append(0.0, t))
        return self._falls(states[0], self._motion_of(*states))

    @np.errstate(all="ignore")
    def _falls(self, x: Array, path: Motion) -> tuple[Array, Array]:
        """ln of each later row's gap over the first row's, and a bound on the rounding in it.

        A leg may lose only 1e-15 of the gap, which a quotient of two gaps cannot show. But a convex
        φ changes over a step d by between ⟨∇φ, d⟩ at its start and ⟨∇φ, d⟩ at its end. Where those
        two are closer than the rounding of the gap, their mean is the better value.
        """
        moved = x[1:] - x[0]
        F0, F = path.F[0], path.F[1:]
        g0, g = path.gradient[0], path.gradient[1:]
        error = (abs(dot(g - g0, moved)) / 2 + 10 * EPSILON * dot(abs(g0), abs(x[0]))) / F0
        tiny = (error < self.rounding) & (F > F0 / 2) & (self._case.given is None)
        logs = np.where(tiny, np.log1p(dot(g + g0, moved) / (2 * F0)), np.log(F.clip(0) / F0))
        return logs, np.where(tiny, error, self.rounding)

    def varied(self, variant: Variant) -> Self:
        """The same method on c·φ(Bx), with the c and B that scale or rotate the example."""
        B, speed = change_of_variables(len(self._x0), variant), SPEEDS[variant]
        alpha, beta, lam, L, mu = self._parameters
        assert isinstance(self._objective, Bounded)
        return self._with(
            _objective=Transformed(self._objective, B, speed**2 / float(B[0] @ B[0])),
            _parameters=Doubles(alpha, beta / speed, lam, L * speed**2, mu * speed**2),
        ).moved(np.linalg.solve(B, self._x0).astype(float))

    @property
    def _minimiser(self) -> Array:
        assert self._objective.minimiser is not None
        return self._objective.minimiser

    def _motion_of(self, x: Array, v: Array, acceleration: Array) -> Motion:
        """The whole state, from x, x' and x'' of shape (m, n)."""
        phi = self._objective
        if self._case.given:
            require_gaps(self._case, x)
        F = np.array([*map(self._gap, x)]) if self._case.given else phi.values(x)
        return Motion(x - self._minimiser, v, acceleration, phi.gradients(x), phi.hvps(x, v), F)

    def _gap(self, x: Array) -> float:
        """The gap of the user's φ.

        Near the minimiser the difference φ − φ* cancels. The integral of ∇φ from the minimiser does
        not, and takes its place if the two agree within the rounding of the difference.
        """
        phi, minimiser = self._objective, self._minimiser
        assert phi.minimum is not None
        gap, e = phi.value(x) - phi.minimum, x - minimiser
        curvature = length(phi.gradient(x)) / (length(e) or 1)
        # We cannot see the terms of the user's formula. Those of a parabola have this size.
        terms = abs(phi.minimum) + curvature * max(1, length(minimiser)) ** 2
        if gap > _CANCELLATION * terms:
            return gap
        integral = _WEIGHTS @ phi.gradients(minimiser + np.outer((_NODES + 1) / 2, e)) @ e / 2
        return float(integral) if abs(integral - gap) < 8 * EPSILON * terms else gap


class FlowSolver(_AnyFunction):
    """The general engine, with a tolerance of 1e-11 for each step.

    Its stated error is 100,000 times that. A restart time is the zero of a criterion that may cross
    slowly, so it can be far less accurate than a single step.
    """

    noise = 1e-6

    def __init__(self, case: Case) -> None:
        super().__init__(case)
        self._restarts: dict[tuple[PaperRule, float], float] = {}
        self._longest: Trajectory | None = None
        """The run that went furthest. Up to its restart, it is the motion under every rule."""

    def restart(self, rule: PaperRule, t_max: float = math.inf) -> float:
        """One run of the engine for each rule and each ``t_max``."""
        if (rule, t_max) not in self._restarts:
            run = self._run(Scheme(self._parameters, rule), Stop(1, t_max))
            if not len(run.durations) and run.status is not Status.TIME:
                raise self._why_stopped(run)
            self._restarts[rule, t_max] = float(run.durations.min(initial=math.inf))
        return self._restarts[rule, t_max]

    def motion(self, t: Array) -> Motion:
        return self._motion_of(*self._states(t))

    def moved(self, x0: Array) -> Self:
        return self._with(_x0=x0, _restarts={}, _longest=None)

    def _states(self, t: Array) -> tuple[Array, Array, Array]:
        """From the longest run so far; or from a new one with no restart, if that is too short."""
        if not t.any():  # At rest, (α/t)x' tends to αx'', so x'' = −∇φ/(α + 1).
            x, alpha = np.tile(self._x0, (len(t), 1)), self._parameters.alpha
            return x, 0 * x, 0 * x - self._objective.gradient(self._x0) / (alpha + 1)
        if self._longest is None or self._longest.t_end < t.max():
            run = self._longest
            if run is None or run.status is not Status.MINIMISER:
                run = self._run(Scheme(self._parameters, None), Stop(t_end=float(t.max())))
            if run.status is not Status.TIME:
                raise Unsettled(run.t_end if run.status is Status.MINIMISER else 0.0)
        assert self._longest is not None
        states = self._longest.leg(0, t)
        return states.position, states.velocity, states.acceleration

    def _why_stopped(self, run: Trajectory) -> Unsettled:
        """For a run that has ended before its restart and before its time.

        Either the engine says that it came too near the minimiser, as when a function value restart
        falls just there; or it has failed in another way, but at such a point.
        """
        e = run.leg(0, np.array([run.t_end])).position[0] - self._minimiser
        at_minimiser = run.status is Status.MINIMISER or length(e) < _NEAREST * self._size
        return Unresolved(run.t_end) if at_minimiser else Unsettled(run.t_end)

    def _run(self, scheme: Scheme, stop: Stop) -> Trajectory:
        """Every run goes through here, so the curvature of a user's φ is tested on each."""
        run = run_scheme(self._objective, self._x0, scheme, stop, tolerance=1e-11)
        if self._case.given:
            require_curvature(self._case, lambda t: run.leg(0, t).position, run.t_end)
        if self._longest is None or self._longest.t_end < run.t_end:
            self._longest = run
        return run


class HessianFreeSolver(SecondSolver, _AnyFunction):
    """``hessian_free.Integration``, as a solver.

    It works in doubles too, so it is not much finer than the simulator. What makes it a
    confirmation is that it has another form of the equation, another method, and its own way to
    start from t = 0.
    """

    guide: FlowSolver

    def __init__(self, case: Case, guide: FlowSolver) -> None:
        super().__init__(case)
        self.guide, self.alpha = guide, case.doubles.alpha
        self.referee = Referee(case, "a second integrator", guide.noise)
        self._integration = Integration(self._objective, self._x0, case.doubles)

    @property
    def noise(self) -> float:  # type: ignore[override]
        """At least twice its greatest difference from the simulator so far.

        The error thus covers the simulator's values too, and a refutation rests on both methods.
        If the two have ended a leg at different restarts, no digit is known, and it is 1.
        """
        return 1.0 if self.referee.legs_differ else max(1e-8, 2 * self.referee.greatest)

    def moved(self, x0: Array) -> Self:
        integration = Integration(self._objective, x0, self._parameters)
        return self._with(_x0=x0, _integration=integration, guide=self.guide.moved(x0))

    def leg(self, rule: PaperRule, t_max: float = math.inf, nudge: float = 0.0) -> LegEnd:
        """It also compares the ratio. Next to 1 that is ratio − 1, which keeps its digits."""
        first, second = self.guide.leg(rule, t_max), super().leg(rule, t_max)
        both_end = first.T < math.inf and second.T < math.inf
        if both_end and not self.referee.legs_differ:
            size = first.ratio_size(self.guide.noise)
            name, f = ("the ratio", math.exp) if first.log_ratio < -1 else ("ratio − 1", math.expm1)
            self.referee.compare(name, f(first.log_ratio), f(second.log_ratio), size)
        return second

    def varied(self, variant: Variant) -> Self:
        return super().varied(variant)._with(guide=self.guide.varied(variant))

    def _restart(self, rule: PaperRule, t_max: float, hint: float | None) -> float:
        assert hint is not None
        T = self._integration.first_zero(lambda t: self.criterion(t, rule), hint, t_max)
        return math.inf if t_max < T else T

    def _states(self, t: Array) -> tuple[Array, Array, Array]:
        return self._integration.states(t)

    def _motion(self, t: Array) -> Motion:
        return self._motion_of(*self._states(t))
