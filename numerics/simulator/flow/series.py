"""The first panel of a leg that starts at t = 0, where α/t stops every integrator.

It comes from Picard's iteration on Chebyshev points (Clenshaw and Norton, Computer Journal 6,
1963), repeated until a sweep changes the velocity by less than the tolerance.
"""

from functools import lru_cache

import numpy as np

from numerics.arrays import Array
from numerics.simulator.flow.chebyshev import STATE
from numerics.simulator.flow.equation import NOISE_LIMIT, Equation, Instant
from numerics.simulator.flow.halt import Noisy
from numerics.simulator.flow.linear import largest, norm
from numerics.simulator.flow.panel import Panel, fit_panel

_MAX_SWEEPS = 30
"""Each adds a term of the series, and the panel is a fraction of the shortest time scale."""
_MAX_ATTEMPTS = 100
"""Each takes a quarter of the length before, so together they span 60 decades."""


def series_start(equation: Equation, x: Array, length: float) -> Panel:
    """The first panel of the solution that is regular at t = 0.

    Parameters
    ----------
    equation : Equation
        Its clock is at 0.
    x : ndarray, shape (n,)
        The start. The equation itself fixes the first velocity.
    length : float
        The panel is tried at this length, and then at a quarter of it each time until it fits.
    """
    scheme, g = equation.scheme, equation.objective.gradient(x)
    v = equation.regular_velocity(g)
    for attempt in range(_MAX_ATTEMPTS):
        time_scale = length / 4**attempt
        speed = norm(v) + scheme.gamma * norm(g) * (time_scale / (scheme.alpha + 1))
        if not 0 < speed < np.inf:
            continue
        if panel := _picard(equation, Instant(0.0, x, v, speed, time_scale)):
            return panel
    raise Noisy


def _picard(equation: Equation, origin: Instant) -> Panel | None:
    """The panel from ``origin`` across its time scale, or ``None`` if the iteration fails.

    It iterates t x'' + α x' = −t (β∇²φ x' + γ∇φ) − r∇φ, with the right side from the sweep before.
    Each sweep adds a term of the series. The arrays have shape (17, n): a row for each node.
    """
    scheme, unit, length = equation.scheme, origin.speed, origin.time_scale
    accuracy = equation.accuracy(origin)
    accuracy = accuracy._replace(tolerance=min(accuracy.tolerance, NOISE_LIMIT))
    t = length * STATE.nodes[:, None]
    first = np.tile(origin.v / unit, (len(t), 1))
    g, Hv = (np.tile(force, (len(t), 1)) for force in equation.forces(origin.x, first[0], unit))
    if scheme.r:  # The term r∇φ needs ∇φ one order further, or the second sweep would add the most.
        g += t * Hv
    v, last_change = first, np.inf
    for _ in range(_MAX_SWEEPS):
        force = -t * (scheme.beta * Hv + scheme.gamma * g) - scheme.r * (g - g[0])
        previous, v = v, first + _euler_inverse(scheme.alpha) @ force
        d, change = length * STATE.integral @ v, largest(v - previous)
        if change <= accuracy.tolerance:
            return fit_panel(equation, origin, accuracy, (0.0, length), d, v)
        if not change < last_change:
            break
        last_change = change
        g[1:], Hv[1:] = equation.forces_along(origin.x + unit * d[1:], v[1:], unit)
    return None


@lru_cache(maxsize=16)
def _euler_inverse(alpha: float) -> Array:
    """The inverse of w ↦ t w' + α w, on the polynomials that vanish at 0."""
    operator = STATE.nodes[:, None] * STATE.derivative + alpha * np.eye(len(STATE.nodes))
    return np.pad(np.linalg.inv(operator[1:, 1:]), (1, 0))
