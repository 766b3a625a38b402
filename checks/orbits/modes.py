"""The slowest quadratic in one variable, λx²/2, which is called a *mode*.

The method's steps on it are linear, and the test has no constant term. So all that follows a
restart depends only on the direction of the pair (x, p), and once a direction returns, the run
repeats itself. If legs start at rest, that happens at the first restart.
"""

import math

import numpy as np

from checks.orbits.dynamics import Dynamics
from checks.orbits.replay import Candidate, Prediction
from numerics.arrays import Array
from numerics.igahd.method import FistaMomentum, Restart
from numerics.objectives.quadratic import Quadratic

_SAME_DIRECTION = 1e-12
"""The sine of the angle within which a state counts as having returned."""
_UNEVENNESS = math.log(1e4)
"""A run that restarts, but never repeats, does not fall evenly. Its gap may be a factor of 1e4 off
its trend when we stop, so it is credited with that much more fall, lest its rate be understated."""


def slowest_mode(dynamics: Dynamics) -> Candidate:
    """The slowest of a grid of eigenvalues, and of a finer grid around that one."""
    q = dynamics.q
    grid = np.unique(np.r_[np.geomspace(q, 1, 120), np.linspace(q, 1, 60)])
    found = _follow(dynamics, grid, dynamics.horizon)
    best = int(np.argmin([each.rate for each in found]))
    eigenvalue, prediction = grid[best], found[best]
    if prediction.period is not None:
        finer = np.linspace(grid[max(best - 1, 0)], grid[min(best + 1, len(grid) - 1)], 100)
        steps = min(4 * (prediction.lead_in + prediction.period) + 100, dynamics.horizon)
        for other, its in zip(finer, _follow(dynamics, finer, steps), strict=True):
            if its.period is not None and its.rate < prediction.rate:
                eigenvalue, prediction = other, its
    return quadratic_candidate(dynamics, np.array([eigenvalue]), np.ones(1), prediction)


def quadratic_candidate(
    dynamics: Dynamics, eigenvalues: Array, shares: Array, prediction: Prediction
) -> Candidate:
    """The quadratic with these eigenvalues times L. Each mode starts with its share of the gap."""
    eigenvalues = np.clip(eigenvalues * dynamics.L, dynamics.mu, dynamics.L)
    objective = quadratic_in_class(eigenvalues, dynamics.mu, dynamics.L)
    return Candidate(objective, np.sqrt(2 * shares / eigenvalues), prediction)


def quadratic_in_class(eigenvalues: Array, mu: float, L: float) -> Quadratic:
    """A diagonal quadratic that states the μ and L of its class, and so gets the same step."""
    quadratic = Quadratic(eigenvalues)
    quadratic.mu, quadratic.L = mu, L
    return quadratic


def _follow(dynamics: Dynamics, eigenvalues: Array, steps: int) -> list[Prediction]:
    """Run the method on all these modes at once, until each repeats itself or ``steps`` are done.

    The state is scaled to length 1 after each step, and ``fall`` adds up what the gap has lost.
    Returns are found as in Brent's algorithm: each restart is compared with one marked state, and
    the mark moves up whenever the count of steps has doubled.
    """
    method, n = dynamics.method, len(eigenvalues)
    x = p = np.full(n, math.sqrt(0.5))
    j, fall = np.ones(n, int), np.zeros(n)
    marks = np.array([x, p, fall, np.zeros(n)])
    found: dict[int, Prediction] = {}
    running = np.ones(n, bool)
    for k in range(1, steps + 1):
        new, test = dynamics.on_modes(j, eigenvalues, x, p)
        fires = (test >= 0 if method.fires_on_tie else test > 0) & dynamics.tested[j] & (k > 1)
        restart = fires | (j == (method.period or 0))
        if method.restart is Restart.DISCARD:
            new = np.where(restart, x, new)
        x, p = new, np.where(restart & dynamics.at_rest, new, x)
        j = np.where(restart, 1, j + 1)

        length = np.hypot(x, p)
        if not length.all():  # These modes have come to rest at the minimiser.
            found |= dict.fromkeys(
                np.flatnonzero(running & (length == 0)), Prediction(np.inf, None)
            )
            running &= length > 0
            length[length == 0] = 1
        x, p, fall = x / length, p / length, fall - 2 * np.log(length)

        if (restart := restart & running).any():
            marked_x, marked_p, marked_fall, marked_k = marks
            returned = restart & (abs(x * marked_p - p * marked_x) < _SAME_DIRECTION)
            for i in np.flatnonzero(returned).tolist():
                period = k - int(marked_k[i])
                found[i] = Prediction(float(fall[i] - marked_fall[i]) / period, period, k - period)
            running &= ~returned
            marks = np.where(restart & (k > 2 * marked_k), [x, p, fall, np.full(n, k)], marks)
        if not running.any():
            break

    # The modes that have not repeated get an estimate, by whether they still restart.
    in_a_long_leg = np.maximum(fall / steps, _rate_of_a_long_leg(dynamics, eigenvalues))
    rates = np.where(j > steps / 2, in_a_long_leg, (fall + _UNEVENNESS) / steps)
    return [found.get(i, Prediction(float(rates[i]), None)) for i in range(n)]


def _rate_of_a_long_leg(dynamics: Dynamics, eigenvalues: Array) -> Array:
    """The rate of each mode, in a leg that goes on beyond the horizon.

    There θ_j hardly changes from step to step, so x⁺ = a((1 + b)x − bp) with a and b all but
    constant, and x shrinks by the larger root of z² − a(1 + b)z + ab. Without restarts, only the
    limit of θ_j counts. With them the leg may end at any time, so we take the best rate to come.
    """
    momentum, period = dynamics.method.momentum, dynamics.method.period
    if isinstance(momentum, FistaMomentum):
        thetas = np.linspace(dynamics.theta[-1], 1, 200)
    else:
        counts = np.geomspace(dynamics.horizon, 1e15, 200).clip(max=period or 1e15)
        thetas = np.array([momentum(int(j)) for j in counts])
    if not (dynamics.factors or period):
        thetas = thetas[-1:]
    a, b = 1 - dynamics.step * eigenvalues, thetas[:, None] - dynamics.damping * eigenvalues
    middle = a * (1 + b) / 2
    spread = np.emath.sqrt(middle**2 - a * b)
    root = np.maximum(abs(middle + spread), abs(middle - spread)).min(axis=0)
    return np.asarray(-2 * np.log(np.maximum(root, 1e-300)))
