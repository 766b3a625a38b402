"""A leg as a stream of panels, from SciPy's integrators stepped by hand.

The integrator is set up anew for each stretch over which the scales of the motion hold. It sees
the displacement and the velocity in units of the speed, so its tolerances are relative to the
motion, however small that has become and wherever it takes place.

In few variables it is LSODA (Petzold, SIAM J. Sci. Stat. Comput. 4, 1983), which turns to stiff
steps by itself. In many it is DOP853 (Hairer, Nørsett and Wanner, Solving Ordinary Differential
Equations I), and BDF once stiffness makes that the cheaper.
"""

import math
import warnings
from collections.abc import Iterator
from typing import Any

import numpy as np
from scipy.integrate import BDF, DOP853, LSODA, DenseOutput, OdeSolver

from numerics.arrays import Array
from numerics.objectives.objective import SMALL
from numerics.simulator.flow.chebyshev import STATE
from numerics.simulator.flow.equation import NOISE_LIMIT, Equation, Instant
from numerics.simulator.flow.halt import Halt, Noisy
from numerics.simulator.flow.linear import largest, norm
from numerics.simulator.flow.panel import Panel, final_speed, fit_panel
from numerics.simulator.flow.series import series_start
from numerics.simulator.trajectory import Status
from numerics.simulator.watch import report

_RESCALE = 30
"""A stretch ends when a scale has changed by this factor."""
_MAX_PANELS = 50
"""A stretch also ends after so many, and its noise is then measured anew."""
_MAX_STEPS = 128
"""The steps in one panel. This and the next only limit how many are held at once."""
_MAX_WARM_UP = 2000
"""The steps in the first panel of a stretch."""
_MAX_ENTRIES = 2**20
"""Variables times steps that are held at once."""


def panels(equation: Equation, x: Array, v: Array, limit: float) -> Iterator[Panel]:
    """The motion of one leg, as panels in order of time. The rule plays no part here.

    Parameters
    ----------
    equation : Equation
    x, v : ndarray, shape (n,)
        The start. If the clock is at 0, the equation fixes the velocity, and v is not used.
    limit : float
        The last panel ends at this time since the leg began. It may be infinite, since panels are
        computed only as they are asked for.
    """
    time_scale = min(equation.first_time_scale(x, v, equation.curvature(x)), limit)
    if equation.clock == 0:
        first = series_start(equation, x, time_scale)
        yield first
        point = first.last_point()
    else:
        at_rest = equation.acceleration(0.0, 0 * v, equation.objective.gradient(x), 0 * v)
        point = Instant(0.0, x, v, max(norm(v), time_scale * norm(at_rest)), time_scale)
    yield from onwards(equation, point, limit)


def onwards(equation: Equation, point: Instant, limit: float) -> Iterator[Panel]:
    """The motion from a point at which the equation is regular, until the time ``limit``."""
    stops, time_scale = [limit], point.time_scale
    while stops:
        if point.s >= stops[-1]:
            stops.pop()
            continue
        stretch = _Stretch(equation, point, stops[-1])
        for panel in stretch:
            yield panel
            report()
            point = panel.last_point()
        if stretch.trouble is not None:  # Take that step again, in two halves.
            if stretch.trouble - point.s <= 64 * np.spacing(point.s or time_scale):
                raise Halt(Status.FAILED, "∇φ is NaN, infinite or not smooth on the trajectory.")
            stops += [stretch.trouble, (point.s + stretch.trouble) / 2]


class _Stretch:
    """The panels that one integrator gives, from ``origin`` towards the time ``stop``."""

    def __init__(self, equation: Equation, origin: Instant, stop: float) -> None:
        self.equation, self.origin, self.stop, self.n = equation, origin, stop, len(origin.x)
        self.trouble: float | None = None
        """The end of the step after the last panel, if that step cannot be trusted."""
        if not origin.speed < np.inf:
            raise Halt(Status.FAILED, "The trajectory leaves the range of doubles.")
        if origin.speed == 0:
            raise Noisy
        self.accuracy = equation.accuracy(origin)
        if self.accuracy.tolerance > NOISE_LIMIT:
            if origin.s > 0:
                raise Noisy
            self.accuracy = self.accuracy._replace(tolerance=NOISE_LIMIT)
        self._broken_at: float | None = None
        self._implicit = self._suits_implicit(origin)
        self._solver = self._integrator()

    def __iter__(self) -> Iterator[Panel]:
        """Gather the integrator's steps into panels.

        A panel takes as many steps as one polynomial fits. After a success the next tries half as
        many again, and after a failure half as many: 4, 7, 11, 17, then 8 if 17 were too many.
        """
        steps = self._warm_up()
        most = max(1, min(_MAX_STEPS, _MAX_ENTRIES // self.n))
        count = max(len(steps), min(most, _MAX_STEPS if self._implicit else 4))
        for _ in range(_MAX_PANELS):
            while len(steps) < count and (step := self._step()):
                steps.append(step)
            if not steps:
                self.trouble = self._broken_at
                return
            count, grow = min(count, len(steps)), True
            while not (panel := self._panel(steps[:count])):
                if count == 1:
                    self.trouble = self._time(steps[0].t)
                    return
                count, grow = count // 2, False
            yield panel
            if self._is_outgrown(panel):
                return
            del steps[:count]
            if grow:
                count += count // 2 + 1
            count = min(most, count)

    def _warm_up(self) -> list[DenseOutput]:
        """LSODA's first steps, which are tiny until it notices stiffness.

        They all go into one panel: on a short one, the slope of x' would be mostly error.
        """
        steps: list[DenseOutput] = []
        wanted = isinstance(self._solver, LSODA)
        while wanted and len(steps) < _MAX_WARM_UP and (step := self._step()):
            steps.append(step)
            wanted = step.t < self.origin.time_scale / 10
        return steps

    def _suits_implicit(self, point: Instant) -> bool:
        """Whether to take a multistep method that copes with stiffness, rather than DOP853."""
        scheme, left = self.equation.scheme, self.stop - point.s
        damping = scheme.beta * self.accuracy.curvature
        damping += scheme.alpha / (self.equation.clock + point.s)
        explicit_cost = damping * min(point.s, left)
        if self.n <= SMALL:  # LSODA is the faster, stiff or not, but takes some steps to start.
            return explicit_cost > 20 or left > 4 * point.time_scale
        return explicit_cost > max(1000, 50 * self.equation.objective.solve_cost(self.n))

    def _is_outgrown(self, panel: Panel) -> bool:
        """Whether the scales that the integrator was set up for no longer suit the motion."""
        now, then = panel.last_point(), self.origin
        return (
            not 1 / _RESCALE < now.speed / then.speed < _RESCALE
            or now.time_scale > _RESCALE * then.time_scale
            or (not self._implicit and self._suits_implicit(now))
        )

    def _integrator(self) -> OdeSolver:
        """Its state y has shape (2n,): x − ``origin.x`` and x', over ``origin.speed``."""
        origin, equation, n = self.origin, self.equation, self.n
        beta = equation.scheme.beta
        tolerance = self.accuracy.tolerance / math.sqrt(n)
        rate = equation.rate(self.accuracy.curvature)
        options: dict[str, Any] = {
            "rtol": equation.tolerance,
            "atol": np.repeat([tolerance * max(origin.time_scale, beta), tolerance], n),
            "first_step": min(
                origin.time_scale / 4, 1 / rate if rate else np.inf, self.stop - origin.s
            ),
        }
        method: Any = DOP853
        if self._implicit:
            method, options["jac"] = LSODA if n <= SMALL else BDF, self._jacobian
        # Time counts from the origin, where the first steps can be far shorter than ulp(s).
        y = np.concatenate([np.zeros(n), origin.v / origin.speed])
        solver: OdeSolver = method(self._slope, 0.0, y, self.stop - origin.s, **options)
        return solver

    def _position(self, y: Array) -> Array:
        return self.origin.x + self.origin.speed * y[: self.n]

    def _slope(self, elapsed: float, y: Array) -> Array:
        """y' for the integrator's state y, of shape (2n,), at the time since ``origin``."""
        s, v = self.origin.s + elapsed, y[self.n :]
        g, Hv = self.equation.forces(self._position(y), v, self.origin.speed)
        a = self.equation.acceleration(s, v, g, Hv)
        if not math.isfinite(a.sum()):  # The integrators do not all survive a NaN.
            self._broken_at = self._broken_at or min(s, self.stop)
            return np.zeros_like(y)
        return np.concatenate([v, a])

    def _jacobian(self, elapsed: float, y: Array) -> Any:
        return self.equation.jacobian(self.origin.s + elapsed, self._position(y))

    def _step(self) -> DenseOutput | None:
        solver = self._solver
        if solver.status != "running" or self._broken_at is not None:
            return None
        with warnings.catch_warnings(action="ignore", category=UserWarning):
            complaint = solver.step()
        if complaint:
            self._broken_at = min(self._time(solver.t) + self.origin.time_scale, self.stop)
            return None
        step = solver.dense_output()
        return step if self._broken_at is None else None

    def _time(self, elapsed: float) -> float:
        return self.stop if elapsed == self._solver.t_bound else self.origin.s + elapsed

    def _panel(self, steps: list[DenseOutput]) -> Panel | None:
        """The one panel across these consecutive steps, or ``None`` if no polynomial fits them."""
        begin, end = steps[0].t_old, steps[-1].t
        span = self._time(begin), self._time(end)
        if not span[0] < span[1]:
            return None
        times = begin + (end - begin) * STATE.nodes
        shares = np.split(times, np.searchsorted(times, [step.t for step in steps[:-1]]))
        y = np.hstack(
            [step(share) for step, share in zip(steps, shares, strict=True) if share.size]
        )
        d, v = np.ascontiguousarray(y[: self.n].T), np.ascontiguousarray(y[self.n :].T)
        if len(steps) > 1 and largest(v) > _RESCALE * min(final_speed(v), _RESCALE):
            return None  # Its slow part would be resolved only relative to its fast part.
        return fit_panel(self.equation, self.origin, self.accuracy, span, d, v)
