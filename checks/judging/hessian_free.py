"""A second way to integrate the equation, which has only φ in common with the simulator.

With u = x' + β∇φ(x) the Hessian drops out (Alvarez, Attouch, Bolte and Redont, J. Math. Pures
Appl. 81, 2002), and a thin spike of curvature is only a step in ∇φ:

    x' = u − β∇φ(x),    u' = −(α/t) x' − ∇φ(x).

SciPy's LSODA integrates this with a tolerance of 1e-13. Its restart times are usually good to
1e-10, and each is compared with the simulator's.
"""

import math
import warnings
from bisect import bisect_left
from collections.abc import Callable
from functools import partial

import numpy as np
from scipy.integrate import LSODA
from scipy.optimize import brentq

from checks.judging.solvers import Unsettled, length
from numerics.arrays import EPSILON, Array
from numerics.objectives.objective import Objective
from numerics.parameters import Doubles

_TOLERANCE = 1e-13
"""Close to the least that SciPy accepts, which is 100 roundings."""
_FIRST = 1e-7
"""The start, in units of the shortest time scale. Up to it x' = −t∇φ/(α + 1) within this fraction,
and that error then shrinks faster than 1/t."""
_STRETCH = 8
"""The tolerances are set anew when the time has grown, or the speed has fallen, by this factor."""
_STIFFEST = 1e4
"""Beyond this β²L, x' would be lost in the difference u − β∇φ, so the Hessian is kept."""
_MOST_STEPS = 200_000
"""A limit on memory, since each step is kept. Past it the example is undecided."""
_AROUND_HINT = 1 + np.outer([-1, 1], np.geomspace(1e-12, 1e-4, 9)).ravel()
"""Multiples of the hint, ever closer to 1. A spike may make the criterion negative only briefly."""

_Step = Callable[[float], tuple[Array, Array]]
"""x and x' at a time within one step."""


class Integration:
    """The motion from rest at ``x0``, extended as far as it is asked for."""

    def __init__(self, objective: Objective, x0: Array, parameters: Doubles) -> None:
        """The friction α/t is singular at t = 0, so the first, tiny step is taken by hand.

        On it x' = −t∇φ/(α + 1), which is the first term of the solution's series. ``_ends`` has the
        time at which each step ends, and ``_steps`` the function that gives the state within it.
        """
        self._phi = objective
        self._alpha, self._beta, _, self._L, _ = parameters
        # The part of β that is folded into u: all of it, or none.
        self._folded = self._beta if self._beta**2 * self._L <= _STIFFEST else 0.0
        self._first_acceleration = a = -objective.gradient(x0) / (self._alpha + 1)
        self._ends = [_FIRST / (self._beta * self._L + math.sqrt(self._L))]
        self._steps: list[_Step] = [lambda t: (x0 + a * t * t / 2, a * t)]

    def states(self, t: Array) -> tuple[Array, Array, Array]:
        """x, x' and x'' at m times, each of shape (m, n)."""
        while self._ends[-1] < t.max():
            self._extend(t.max())
        x, v, acceleration = np.array([self._state(s) for s in t.tolist()]).swapaxes(0, 1)
        return x, v, acceleration

    def first_zero(self, f: Callable[[Array], Array], hint: float, t_max: float) -> float:
        """The first time at which f is not positive; infinity if that is after ``t_max``.

        The sign of f is read at the end of every step, and around ``hint``. The window that is
        searched ends just after the hint at first. It moves earlier if f is not positive at its
        beginning, and later if f is positive all through it.
        """
        end = min(hint * _AROUND_HINT.max(), t_max)
        low = end * 1e-3
        for _ in range(10):
            self.states(np.array([end]))
            times = np.unique([*self._ends, *hint * _AROUND_HINT, low, end])
            times = times[(low <= times) & (times <= end)]
            fired = np.flatnonzero(f(times) <= 0)
            if fired.size and fired[0]:
                a, b = times[fired[0] - 1 : fired[0] + 1]
                return float(brentq(lambda t: f(np.array([t]))[0], a, b, xtol=1e-15 * a))
            if fired.size:
                low, end = low * 1e-3, low
            elif end == t_max:
                return math.inf
            else:
                low, end = end, min(1.5 * end, t_max)
        raise Unsettled

    def _state(self, t: float) -> tuple[Array, Array, Array]:
        x, v = self._steps[bisect_left(self._ends, t)](t)
        if t <= self._ends[0]:
            return x, v, self._first_acceleration
        return x, v, -self._alpha / t * v - self._beta * self._phi.hvp(x, v) - self._phi.gradient(x)

    def _extend(self, until: float) -> None:
        """Integrate one more stretch of time, with tolerances that suit its speed.

        The unknowns are the change of x since the stretch began, and u less β∇φ at its beginning.
        Both are of the size of the motion, so that a relative tolerance means something however
        little x moves. The absolute tolerance is never below what rounding leaves in ∇φ.
        """
        phi, alpha, folded, t0 = self._phi, self._alpha, self._folded, self._ends[-1]
        x0, v0, acceleration = self._state(t0)
        g0, n = phi.gradient(x0), len(x0)

        def unfold(y: Array) -> tuple[Array, Array, Array]:
            """x, x' and ∇φ(x), from the 2n unknowns."""
            g = phi.gradient(x := x0 + y[:n])
            return x, y[n:] - folded * (g - g0), g

        def within(step: Callable[[float], Array], t: float) -> tuple[Array, Array]:
            return unfold(step(t))[:2]

        def rates(t: float, y: Array) -> Array:
            x, v, g = unfold(y)
            kept = 0.0 if folded == self._beta else self._beta * phi.hvp(x, v)
            return np.concatenate([v, -alpha / t * v - g - kept])

        time_scale = min(t0, self._L**-0.5)
        speed = length(v0) + time_scale * length(acceleration) / 10
        rounding = EPSILON * (length(g0) + length(phi.hvp(x0, x0))) * (folded + time_scale)
        error = _TOLERANCE * speed + rounding
        # ``error`` is for the n velocities. The n positions get it times the shortest time scale.
        shortest = min(time_scale, 1 / (folded * self._L + 1 / time_scale))
        atol = np.repeat([error * shortest, error], n)
        if not (np.isfinite(atol).all() and error > 1e-290):
            raise Unsettled
        start, end = np.concatenate([0 * x0, v0]), min(_STRETCH * t0, 1.001 * until)
        solver = LSODA(rates, t0, start, end, rtol=_TOLERANCE, atol=atol)
        while solver.status == "running":
            with warnings.catch_warnings(action="ignore"):
                failure = solver.step()
            if failure or len(self._ends) > _MOST_STEPS:
                raise Unsettled
            self._ends.append(solver.t)
            self._steps.append(partial(within, solver.dense_output()))
            _, v, g = unfold(solver.y)
            if _STRETCH**2 * (length(v) + time_scale * length(g)) < speed:
                return
