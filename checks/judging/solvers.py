"""The lazy solution of an example, from each of the three engines, behind one interface."""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable
from typing import Any, NamedTuple, Self

import numpy as np

from checks.examples.case import Case
from numerics.arrays import Array
from numerics.objectives.families import Transformed
from numerics.objectives.objective import Objective
from numerics.simulator.engines import run_scheme
from numerics.simulator.modal.polynomials import Tangency
from numerics.simulator.modal.precise import Kummer, NoRestart, bracket, merged
from numerics.simulator.modal.search import Positive
from numerics.simulator.modal.spectrum import Spectrum
from numerics.simulator.scheme import Dynamics, FunctionRule, SpeedRule, Stop
from numerics.simulator.trajectory import Status, Trajectory
from theory.arithmetic import Number, sign

Numbers = Any
"""An array of doubles, or of mpmath numbers."""


class Unsettled(Exception):
    """The engine could not say when, or whether, the restart comes."""

    def __init__(self, not_before: float = 0.0) -> None:
        self.not_before = not_before


class Motion(NamedTuple):
    """The solution at m times. Vectors have shape (m, n), and x is taken from the minimiser."""

    x: Numbers
    v: Numbers
    acceleration: Numbers
    gradient: Numbers
    Hv: Numbers
    F: Numbers


class Solver(ABC):
    """From one start. ``lam=None`` is the function value rule."""

    noise: float
    """Bounds the relative error of what it returns, with a wide margin."""
    x0: Numbers

    @abstractmethod
    def restart(self, lam: Number | None, t_max: float = math.inf) -> Number:
        """The restart time; infinity if it comes after ``t_max``, or provably never."""

    @abstractmethod
    def motion(self, t: Numbers) -> Motion:
        """With no restart."""

    def moved(self, x0: Numbers) -> Self:
        """The same problem from another start, which is taken from the minimiser."""
        other = object.__new__(type(self))
        vars(other).update(vars(self), x0=x0)
        return other

    def number(self, exact: Any) -> Number:
        return float(exact)

    def function(self, name: str) -> Callable[..., Numbers]:
        """A function that works on its arrays, by SymPy's name."""
        function: Callable[..., Numbers] = getattr(np, name)
        return function


def _modal_motion(a: Numbers, x: Numbers, v: Numbers, acceleration: Numbers) -> Motion:
    return Motion(x, v, acceleration, a * x, a * v, (a * x * x).sum(axis=1) / 2)


class TableSolver(Solver):
    """A quadratic, in doubles."""

    noise = 1e-10

    def __init__(self, case: Case) -> None:
        modes = merged(case.curvatures.tolist(), case.start.tolist())
        self.a, start = np.array(list(modes)), np.array([math.hypot(*x) for x in modes.values()])
        self.x0, self._frequency = start / start.max(), math.sqrt(self.a.max())
        alpha, beta = case.doubles[:2]
        self._spectrum = Spectrum(self.a / self.a.max(), alpha, beta * self._frequency)
        least = min((a for a, x in zip(case.eigenvalues, case.x0, strict=True) if x != 0))
        self._overdamped = sign(case.beta**2 * least - 4) >= 0

    def restart(self, lam: float | None, t_max: float = math.inf) -> float:
        spectrum = self._spectrum
        if lam is None and self._overdamped:
            return math.inf
        log_w, end = np.log(spectrum.a) + 2 * np.log(np.abs(self.x0)), t_max * self._frequency
        found = spectrum.duration(log_w, lam, end)
        if not isinstance(found, Positive):
            return found / self._frequency
        if found.t == end:
            return math.inf
        raise Unsettled(found.t / self._frequency)

    def motion(self, t: Array) -> Motion:
        u, v, z, log_scale = self._spectrum.sample(t * self._frequency)
        x0 = self.x0 * np.exp(log_scale)
        return _modal_motion(self.a, x0 * u, -self.a * x0 * t[:, None] * v, -self.a * x0 * z)


class KummerSolver(Solver):
    """A quadratic, in mpmath, from the exact values. The tables say where to start looking."""

    noise = 1e-32

    def __init__(self, case: Case, guide: TableSolver) -> None:
        modes = merged(case.eigenvalues, case.x0)
        self._kummer = Kummer(list(modes), case.alpha, case.beta, digits=45)
        self.mp, self.a = self._kummer.mp, np.array(self._kummer.a)
        start = np.array([self.mp.norm([self.number(x) for x in xs]) for xs in modes.values()])
        self.x0, self._guide = start / start.max(), guide

    def restart(self, lam: Number | None, t_max: float = math.inf) -> Number:
        rough = self._guess(lam, t_max)
        if rough == math.inf and t_max < math.inf:
            return math.inf
        try:
            hints = () if rough == math.inf else bracket(rough)
            return self._kummer.first_restart(self.x0**2, lam, *hints)
        except NoRestart as reason:
            if reason.args[0] is Status.NEVER:
                return math.inf
            raise Unsettled from None
        except Tangency:
            raise Unsettled from None

    def motion(self, t: Numbers) -> Motion:
        rest = [(1, 0, -a / (self._kummer.alpha + 1), 0) for a in self.a]
        modes = np.array([self._kummer.at(self.mp.mpf(s)) if s else rest for s in t], dtype=object)
        return _modal_motion(self.a, *(modes[..., k] * self.x0 for k in range(3)))

    def number(self, exact: Any) -> Number:
        return self._kummer.number(exact)

    def function(self, name: str) -> Callable[..., Numbers]:
        function: Callable[..., Numbers] = np.frompyfunc(getattr(self.mp, name), 1, 1)
        return function

    def _guess(self, lam: Number | None, t_max: float) -> float:
        if len(self._guide.x0) != len(self.x0):  # eigenvalues that doubles cannot tell apart
            return 0.0
        guide = self._guide.moved((self.x0 / abs(self.x0).max()).astype(float))
        return guide.restart(None if lam is None else float(lam), float(t_max))


class FlowSolver(Solver):
    """Any objective, by the general engine."""

    def __init__(
        self, objective: Objective, x0: Array, dynamics: Dynamics, *, careful: bool = False
    ) -> None:
        self._careful = careful
        self._objective, self.x0, self._dynamics = objective, x0, dynamics
        self._tolerance, self.noise = (3e-14, 1e-8) if careful else (1e-11, 1e-6)
        assert objective.minimiser is not None
        self._minimiser = objective.minimiser
        self._free: Trajectory | None = None

    def restart(self, lam: float | None, t_max: float = math.inf) -> float:
        run = self._run(FunctionRule() if lam is None else SpeedRule(lam), Stop(1, t_max))
        if len(run.durations):
            return float(run.durations[0])
        if run.status is Status.TIME:
            return math.inf
        raise Unsettled(run.t_end)

    def motion(self, t: Array) -> Motion:
        if self._free is None or self._free.t_end < t.max():
            self._free = self._run(None, Stop(t_end=float(t.max())))
            if self._free.status is not Status.TIME:
                raise Unsettled(self._free.t_end if self._free.status is Status.MINIMISER else 0.0)
        states, objective = self._free.leg(0, t), self._objective
        x, v = states.position, states.velocity
        gradient, Hv = list(map(objective.gradient, x)), list(map(objective.hvp, x, v))
        F = np.array(list(map(objective.value, x)))
        e = x - self._minimiser
        return Motion(e, v, states.acceleration, np.array(gradient), np.array(Hv), F)

    def moved(self, x0: Array) -> Self:
        other = super().moved(x0 + self._minimiser)
        other._free = None
        return other

    def transformed(self, B: Array, speed: float) -> "FlowSolver":
        """For φ(Bx), with B a multiple of a rotation, on a clock ``speed`` times as fast."""
        objective = Transformed(self._objective, B, speed**2 / float(B[0] @ B[0]))
        x0 = np.linalg.solve(B, self.x0).astype(float)
        dynamics = Dynamics(self._dynamics.alpha, self._dynamics.beta / speed)
        return FlowSolver(objective, x0, dynamics, careful=self._careful)

    def _run(self, rule: SpeedRule | FunctionRule | None, stop: Stop) -> Trajectory:
        return run_scheme(
            self._objective, self.x0, self._dynamics, rule, stop, tolerance=self._tolerance
        )
