"""Any function, solved by the simulator's general engine and again in another form by SciPy."""

import math
from abc import abstractmethod
from typing import Self

import numpy as np
from numpy.polynomial.legendre import leggauss

from checks.examples.case import Case
from checks.judging.agreement import Referee, SecondSolver
from checks.judging.curvature import require_curvature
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
from numerics.simulator.scheme import Scheme, Stop
from numerics.simulator.trajectory import Status, Trajectory

_NEAREST = 1e-6
"""No leg starts nearer to the minimiser, as a share of the size of its coordinates: rounding
would then be felt at the stated error."""
_NODES, _WEIGHTS = leggauss(12)


class _AnyFunction(Solver):
    """What the two solvers share: all that follows from x and x'."""

    def __init__(self, case: Case) -> None:
        self._case, self._objective, self._x0 = case, case.objective, case.start
        self._parameters = case.doubles
        # Our own families keep their relative accuracy next to 0. The user's, as eˣ − x, may not.
        self._size = max(length(self._minimiser), length(self._x0) if case.given else 1e-90)

    @abstractmethod
    def _states(self, t: Array) -> tuple[Array, Array, Array]:
        """x, x' and x''."""

    @abstractmethod
    def moved(self, x0: Array) -> Self: ...

    @property
    def rounding(self) -> float:  # type: ignore[override]
        return float(Solver.rounding * (1 + self._size / length(self._x0 - self._minimiser) / 10))

    def leg(self, lam: float | None, t_max: float = math.inf, nudge: float = 0.0) -> LegEnd:
        T = self.restart(lam, t_max)
        if T == math.inf:
            return LegEnd(T)
        x, v, _ = states = self._states(np.array([0, T]))
        path = self._motion_of(*states)
        # The end is off along x' by the error of T, and off any way by rounding.
        shift = 1e-4 * self.noise * T * math.sqrt(abs(dot(path.v, path.Hv)[1]) / path.F[0])
        size = self._size if self._case.given else length(x[1])
        shift += 10 * EPSILON * size / length(path.x[0])
        (log_ratio,), (rounding,) = self._falls(x, path)
        resolved = length(path.x[1]) > _NEAREST * self._size and log_ratio > 2 * math.log(
            100 * shift + 1e-300
        )
        end = x[1] + nudge * T * v[1] * uneven(len(self._x0))
        return LegEnd(T, float(log_ratio), rounding, shift, self.moved(end) if resolved else None)

    def log_fall(self, t: Array) -> tuple[Array, Array]:
        states = self._states(np.append(0.0, t))
        return self._falls(states[0], self._motion_of(*states))

    @np.errstate(all="ignore")
    def _falls(self, x: Array, path: Motion) -> tuple[Array, Array]:
        """From the first row. A loss below rounding lies between the two tangents of a convex φ."""
        moved, (F0, F), (g0, g) = x[1:] - x[0], *((y[0], y[1:]) for y in (path.F, path.gradient))
        error = (abs(dot(g - g0, moved)) / 2 + 10 * EPSILON * dot(abs(g0), abs(x[0]))) / F0
        tiny = (error < self.rounding) & (F > F0 / 2) & (self._case.given is None)
        logs = np.where(tiny, np.log1p(dot(g + g0, moved) / (2 * F0)), np.log(F.clip(0) / F0))
        return logs, np.where(tiny, error, self.rounding)

    def varied(self, variant: Variant) -> Self:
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
        phi = self._objective
        F = np.array([*map(self._gap, x)]) if self._case.given else phi.values(x)
        return Motion(x - self._minimiser, v, acceleration, phi.gradients(x), phi.hvps(x, v), F)

    def _gap(self, x: Array) -> float:
        """Of the user's φ. Where φ − φ* cancels, it is ∇φ integrated from the minimiser."""
        phi, minimiser = self._objective, self._minimiser
        assert phi.minimum is not None
        gap, e = phi.value(x) - phi.minimum, x - minimiser
        curvature = length(phi.gradient(x)) / (length(e) or 1)
        terms = abs(phi.minimum) + curvature * max(1, length(minimiser)) ** 2
        if gap > 1e-2 * terms:
            return gap
        integral = _WEIGHTS @ phi.gradients(minimiser + np.outer((_NODES + 1) / 2, e)) @ e / 2
        return float(integral) if abs(integral - gap) < 8 * EPSILON * terms else gap


class FlowSolver(_AnyFunction):
    """The general engine, with a tolerance of 1e-11 for each step."""

    noise = 1e-6

    def __init__(self, case: Case) -> None:
        super().__init__(case)
        self._restarts: dict[tuple[float | None, float], float] = {}
        self._longest: Trajectory | None = None
        """Up to its restart, a run under any rule is the motion without one."""

    def restart(self, lam: float | None, t_max: float = math.inf) -> float:
        if (lam, t_max) not in self._restarts:
            run = self._run(Scheme.with_delay(self._parameters, lam), Stop(1, t_max))
            if not len(run.durations) and run.status is not Status.TIME:
                e = run.leg(0, np.array([run.t_end])).position[0] - self._minimiser
                raise (Unresolved if length(e) < _NEAREST * self._size else Unsettled)(run.t_end)
            self._restarts[lam, t_max] = float(run.durations.min(initial=math.inf))
        return self._restarts[lam, t_max]

    def motion(self, t: Array) -> Motion:
        return self._motion_of(*self._states(t))

    def moved(self, x0: Array) -> Self:
        return self._with(_x0=x0, _restarts={}, _longest=None)

    def _states(self, t: Array) -> tuple[Array, Array, Array]:
        if not t.any():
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

    def _run(self, scheme: Scheme, stop: Stop) -> Trajectory:
        run = run_scheme(self._objective, self._x0, scheme, stop, tolerance=1e-11)
        if self._case.given:
            require_curvature(self._case, lambda t: run.leg(0, t).position, run.t_end)
        if self._longest is None or self._longest.t_end < run.t_end:
            self._longest = run
        return run


class HessianFreeSolver(SecondSolver, _AnyFunction):
    """``hessian_free.Integration``, as a solver."""

    guide: FlowSolver

    def __init__(self, case: Case, guide: FlowSolver) -> None:
        super().__init__(case)
        self.guide, self.alpha = guide, case.doubles.alpha
        self.referee = Referee(case, "a second integrator", guide.noise)
        self._integration = Integration(self._objective, self._x0, case.doubles)

    @property
    def noise(self) -> float:  # type: ignore[override]
        """At least twice the greatest difference from the engine, so both back a refutation."""
        return min(max(1e-8, 2 * self.referee.greatest), 1.0)

    def moved(self, x0: Array) -> Self:
        integration = Integration(self._objective, x0, self._parameters)
        return self._with(_x0=x0, _integration=integration, guide=self.guide.moved(x0))

    def leg(self, lam: float | None, t_max: float = math.inf, nudge: float = 0.0) -> LegEnd:
        first, second = self.guide.leg(lam, t_max), super().leg(lam, t_max)
        if max(first.T, second.T, self.referee.greatest) < math.inf:
            size = first.ratio_error(self.guide.noise) / self.guide.noise
            name, f = ("the ratio", math.exp) if first.log_ratio < -1 else ("ratio − 1", math.expm1)
            self.referee.compare(name, f(first.log_ratio), f(second.log_ratio), size)
        return second

    def varied(self, variant: Variant) -> Self:
        return super().varied(variant)._with(guide=self.guide.varied(variant))

    def _restart(self, lam: float | None, t_max: float, hint: float | None) -> float:
        assert hint is not None
        T = self._integration.first_zero(lambda t: self.criterion(t, lam), hint, t_max)
        return math.inf if t_max < T else T

    def _states(self, t: Array) -> tuple[Array, Array, Array]:
        return self._integration.states(t)

    def _motion(self, t: Array) -> Motion:
        return self._motion_of(*self._states(t))
