"""Mixtures of modes: quadratics with many eigenvalues, on which restarts come late.

On one mode, the gradient and function rules restart when x passes the minimiser. Many modes
drift out of phase, so that their sum keeps falling while each of them swings. The momentum then
grows towards 1, where it does no more good than gradient descent.

That can make the first leg very long: see ``long_first_leg``. But such a leg leaves only the
lowest modes, on which the next is short, so it gives no rate.

To last, it must happen in every leg. A leg of m steps multiplies each mode by a number c(λ),
which swings about 0 as λ grows. Take only eigenvalues with |c(λ)| = r, two for each swing. Then
each mode keeps its share of the gap from leg to leg, and every leg is like the first. The test is
linear in those shares, so a linear programme finds shares for which it first fires at step m.
"""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from scipy.interpolate import CubicSpline
from scipy.optimize import linprog

from checks.orbits.dynamics import Dynamics
from checks.orbits.modes import quadratic_candidate, quadratic_in_class
from checks.orbits.replay import Candidate, Prediction, Run
from numerics.arrays import Array
from numerics.igahd.method import Restart
from numerics.objectives.quadratic import Quadratic

_LONGEST_LEG = 10_000
_MOST_SWINGS = 150
"""The most swings of c(λ) that are used. Each gives two eigenvalues to the linear programme."""
_MOST_LEVELS = 12
"""How often r may be halved. By then each λ with |c(λ)| = r lies all but at a zero of c."""
_LEAST_SLACK = 1e-6
"""By this share of its usual size each test must keep its sign, so that rounding cannot turn it."""


class FirstLeg(NamedTuple):
    objective: Quadratic
    start: Array
    gaps: Array
    """φ(x_k) − φ* along the leg."""
    ended: bool
    """Whether a restart ended it. If not, the replay did."""


def long_first_leg(dynamics: Dynamics, mode: Prediction, run: Run) -> FirstLeg | None:
    """A quadratic whose first leg is at least five times as long as that of the slowest ``mode``.

    The frequencies ω = √λ are evenly spaced from √μ to 6√μ, and the modes' sizes taper off at both
    ends of that band. The swings then cancel until neighbouring modes are a half turn apart, which
    takes π/(h·spacing) steps.
    """
    if not (dynamics.factors and mode.period and dynamics.at_rest and 0 < mode.rate < math.inf):
        return None
    q, h = dynamics.q, math.sqrt(dynamics.step)
    width = min(5 * math.sqrt(q), 1 - math.sqrt(q))
    n = min(1000, int(0.8 * dynamics.horizon * width * h / math.pi))
    if n < 2:
        return None
    place = (np.arange(n) + 0.5) / n
    omega = math.sqrt(dynamics.L) * (math.sqrt(q) + width * place)
    objective = quadratic_in_class(omega**2, dynamics.mu, dynamics.L)
    start = place * (1 - place) / omega
    if len(run(objective, start, 5 * mode.period).restart_steps):
        return None
    result = run(
        objective, start, min(math.ceil(1.2 * math.pi * n / (width * h)), dynamics.horizon)
    )
    steps = result.restart_steps[0] if len(result.restart_steps) else len(result.history)
    gaps = result.history[: steps + 1]
    gaps = gaps[gaps > 1e-290]
    if len(gaps) <= 5 * mode.period:  # The run has ended for another reason.
        return None
    return FirstLeg(objective, start, gaps, len(gaps) - 1 in result.restart_steps)


def slow_mixtures(dynamics: Dynamics, mode: Prediction) -> Iterator[Candidate]:
    """Ever slower quadratics with ever longer legs. ``mode`` is the slowest single eigenvalue.

    The legs grow by half each time, until three lengths in a row have brought no gain.
    """
    if not (dynamics.at_rest and dynamics.factors and mode.period and 0 < mode.rate < math.inf):
        return
    longest = min(_LONGEST_LEG, dynamics.method.period or dynamics.horizon)
    steps, best, failures = mode.period, mode.rate, 0
    while steps < longest and failures < 3:
        steps = min(math.ceil(1.5 * steps), longest)
        found = _slowest(dynamics, steps, best)
        failures = 0 if found else failures + 1
        if found:
            best = found.prediction.rate
            yield found


def _slowest(dynamics: Dynamics, steps: int, to_beat: float) -> Candidate | None:
    """A quadratic with legs of this length, and a rate below ``to_beat``.

    A greater r is a slower rate. But |c(λ)| falls as λ grows, so few eigenvalues reach a high r,
    and a few cannot put the restart off for long. So r is halved from the greatest |c(λ)| until the
    linear programme succeeds, and is then raised again by bisection.
    """
    # In ω = √λ the swings are about evenly spaced, π/(steps·h) apart. A mode loses at least λh² a
    # step, so those above the rate to beat are of no use.
    lowest, swing = math.sqrt(dynamics.q), math.pi / (steps * math.sqrt(dynamics.step))
    highest = min(1, math.sqrt(to_beat / dynamics.step), lowest + _MOST_SWINGS * swing)
    if highest <= lowest or lowest**2 * dynamics.step * steps > 100:
        return None
    omega = np.linspace(lowest, highest, 16 * math.ceil((highest - lowest) / swing) + 16)
    with np.errstate(over="ignore", invalid="ignore"):
        values = _multipliers(dynamics, omega**2, steps)
    if not abs(values).max() < 1e20:  # A momentum above 1 can make a long leg overflow.
        return None
    multiplier = CubicSpline(omega, values)

    r, found = float(abs(multiplier(omega)).max()), None
    for _ in range(_MOST_LEVELS):
        r /= 2
        if found := _at_level(dynamics, steps, multiplier, r):
            break
        if r < math.exp(-to_beat * steps / 2):
            return None
    for factor in (2**0.5, 2**0.25, 2**0.125) if found else ():
        if higher := _at_level(dynamics, steps, multiplier, r * factor):
            r, found = r * factor, higher
    return found if found and found.prediction.rate < to_beat else None


def _at_level(dynamics: Dynamics, steps: int, spline: CubicSpline, r: float) -> Candidate | None:
    """A quadratic that each leg shrinks by r, if there is one. ``spline`` is close to c(ω²)."""
    roots = np.concatenate([spline.solve(level, extrapolate=False) for level in (r, -r)])
    if not len(roots):
        return None
    for _ in range(3):  # Newton's method, with the slope of the spline.
        values = _multipliers(dynamics, roots**2, steps)
        roots = np.clip(
            roots - (values - r * np.sign(values)) / spline(roots, 1), *spline.x[[0, -1]]
        )
    eigenvalues = roots[abs(abs(values) / r - 1) < 1e-6] ** 2
    shares = _shares(dynamics, eigenvalues, steps) if len(eigenvalues) else None
    if shares is None:
        return None
    used, prediction = shares > 0, Prediction(-2 * math.log(r) / steps, steps)
    return quadratic_candidate(dynamics, eigenvalues[used], shares[used], prediction)


def _multipliers(dynamics: Dynamics, eigenvalues: Array, steps: int) -> Array:
    """c(λ): where a leg of ``steps`` from 1 leaves each mode."""
    kept = steps - (dynamics.method.restart is Restart.DISCARD)
    shrink, damping = 1 - dynamics.step * eigenvalues, dynamics.damping * eigenvalues
    x = p = np.ones_like(eigenvalues)
    for theta in dynamics.theta[1 : kept + 1]:
        x, p = shrink * (x + (theta - damping) * (x - p)), x
    return x


def _shares(dynamics: Dynamics, eigenvalues: Array, steps: int) -> Array | None:
    """Each mode's share of the gap, such that the test first fires at the last of ``steps``."""
    rows = []
    x = p = np.sqrt(2 / eigenvalues)
    for j in range(1, steps + 1):
        new, test = dynamics.on_modes(j, eigenvalues, x, p)
        if dynamics.tested[j] and j != dynamics.method.period and test.any():
            rows.append(test if j == steps else -test)
        x, p = new, x
    if not rows:
        return None
    positive = np.array(rows)
    positive /= abs(positive).mean(axis=1, keepdims=True)

    # Maximise the least of positive @ shares. Neighbouring rows are much alike, so we start with a
    # few, and add those that the solution breaks most.
    n, used = len(eigenvalues), np.linspace(0, len(rows) - 1, 200).astype(int)
    for _ in range(30):
        used = np.unique(used)
        answer = linprog(
            np.r_[np.zeros(n), -1],
            A_ub=np.column_stack([-positive[used], np.ones(len(used))]),
            b_ub=np.zeros(len(used)),
            A_eq=np.r_[np.ones(n), 0][None],
            b_eq=[1],
        )
        if answer.x is None or answer.x[-1] < 2 * _LEAST_SLACK:
            return None
        slack = positive @ answer.x[:-1]
        if slack.min() > _LEAST_SLACK:
            return np.asarray(answer.x[:-1])
        padded = np.r_[np.inf, slack, np.inf]
        troughs = (slack <= padded[:-2]) & (slack <= padded[2:]) & (slack < answer.x[-1])
        used = np.r_[used, np.flatnonzero(troughs)]
    return None
