"""The search for a minimiser, where the objective does not know its own.

It steers by ∇φ, so it reaches the last digit of x even where φ is lost in rounding or out of range.

The method is Newton's, with conjugate gradients and a line search (Nocedal and Wright, Numerical
Optimization, section 7.1).
"""

from collections import deque
from functools import partial
from typing import NamedTuple

import numpy as np

from numerics.arrays import EPSILON, Array
from numerics.objectives.objective import Objective
from numerics.simulator.flow.linear import generic, norm, solve

_MAX_STEPS = 500
"""A limit on work. Near a minimum with some curvature, a handful of steps reach rounding."""
_MAX_ESCAPES = 10
"""How often the search may go on from a point where ∇φ = 0 that is no minimum. A convex φ has
none."""


class Minimiser(NamedTuple):
    x: Array
    error: float = 0.0
    """About its distance from the true one."""


def find_minimiser(objective: Objective, x0: Array) -> Minimiser | None:
    """The local minimiser that Newton's method reaches from x0, or ``None``."""
    x = x0
    for _ in range(_MAX_ESCAPES):
        found = _stationary_point(objective, x)
        if found is None or (lower := _way_down(objective, found.x, x)) is None:
            return found
        x = lower
    return None


def _way_down(objective: Objective, x: Array, origin: Array) -> Array | None:
    """A point near x that is lower, if there is one. x was reached from ``origin``.

    It looks straight on, for a point of inflection such as x³ has, and to both sides along a
    direction of negative curvature, for a saddle.
    """
    tried: deque[Array] = deque(maxlen=1)

    def hvp(p: Array) -> Array:
        tried.append(p / norm(p))
        return objective.hvp(x, p)

    # Conjugate gradients stop at a direction of negative curvature, if they meet one.
    solve(hvp, generic(len(x)), rtol=1e-8, steps=200)
    aside = max(norm(x), norm(origin), 1.0) * tried[0]
    for step in np.array([x - origin, aside, -aside]) / 1000:
        falling = objective.gradient(x + step) @ step < 0
        if falling and objective.value(x + step) < objective.value(x):
            return np.asarray(x + step)
    return None


def _stationary_point(objective: Objective, x0: Array) -> Minimiser | None:
    """Where Newton's method finds ∇φ = 0 from x0, of shape (n,). It may be a saddle.

    Where the Hessian is not positive definite, the step follows −∇φ instead.
    """
    x, moved, value = x0, np.inf, objective.value(x0)
    ceiling = value + 1e-9 * abs(value)
    for _ in range(_MAX_STEPS):
        g = objective.gradient(x)
        if not g.any():
            return Minimiser(x, EPSILON * norm(x))
        step = solve(partial(objective.hvp, x), -g, rtol=1e-8, steps=2000)
        if step is None or not step.any():
            step = -g / norm(g) * (moved if moved < np.inf else norm(x) or 1.0)
        scale = max(norm(x), norm(x0))
        after = _line_search(objective, x, step, ceiling)
        if after is None:
            return Minimiser(x, norm(step)) if norm(step) <= 1e-7 * scale else None
        before, moved, x = moved, norm(after - x), after
        if norm(x) < 1e-12 * scale and not objective.gradient(0 * x).any():
            return Minimiser(np.zeros_like(x))
        if moved <= EPSILON * norm(x) or before <= moved <= 1e-9 * scale:
            return Minimiser(x, max(moved, EPSILON * norm(x)))
    return Minimiser(x, moved) if moved <= 1e-9 * scale else None


def _line_search(objective: Objective, x: Array, step: Array, ceiling: float) -> Array | None:
    """A point along ``step`` where φ is below ``ceiling`` and has lost most of its slope."""
    direction = step / norm(step)
    descent = abs(objective.gradient(x) @ direction)
    short, long, t = 0.0, np.inf, 1.0
    while short < t < long:
        point = x + t * step
        if not np.isfinite(point).all():
            return None
        slope = objective.gradient(point) @ direction
        allowed = objective.value(point) <= ceiling or ceiling == np.inf
        if allowed and abs(slope) <= descent / 10:
            return point
        short, long = (t, long) if allowed and slope < 0 else (short, t)
        t = 2 * t if long == np.inf else (short + long) / 2
    return None
