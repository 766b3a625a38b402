"""A leg in one variable, followed with the curvature prescribed in time rather than in space.

During a leg, x slides down towards the minimiser. Write v = |x'| for its speed, g = |φ'(x)| for the
size of the gradient, and h = φ''(x) for the curvature where it is. With μ = 1, h lies in [1, L].
The gradient drives the motion, and the motion uses up the gradient:

    v' = g − (α/t + βh) v,    g' = −hv.

The position does not appear. So we can choose h freely as time goes on, and work out afterwards
which function has that curvature along the way. The criterion is

    v v' + λ(α/t) v²  =  v² (g/v − α(1 − λ)/t − βh),

so the leg lasts for as long as g/v stays above α(1 − λ)/t + βh. The curvature acts on that in two
ways. It acts at once, through βh. And it acts over time, since

    (g/v)' = h (βg/v − 1) + terms without h.

At first the speed is small, so βg > v, and more curvature raises g/v. Later it lowers it. We call
the moment at which βg = v the *turn*. At β = 0 it is the very start.

An *arc* is a stretch of time on which h follows one rule. On most, h is constant. On a *ride*,
which optimal control calls a boundary arc, h is as large as it can be without setting off the
restart, so the criterion stays just above zero. That needs β > 0.

Both kinds of arc obey linear equations, which ``collocation`` solves to about 1e-8 with the steps
chosen here. That only guides the search: what is reported comes from the simulator.
"""

import math
from enum import Enum, auto
from typing import NamedTuple

import numpy as np

from checks.worst.collocation import (
    DERIVATIVE,
    DOUBLE_INTEGRAL,
    IDENTITY,
    INTEGRAL,
    NODES,
    first_zero,
    interpolant,
    solve,
)
from numerics.arrays import Array
from numerics.parameters import Doubles

_MAX_STEPS = 400
"""An arc takes up to 40 steps to cross the scales of a stiff problem, and α/3 more to decay."""
_LEAST_SPEED = 1e-140
"""Squares of anything smaller would underflow."""


class OutOfReach(Exception):
    """The leg takes too many steps, or leaves the range of doubles."""


class Event(Enum):
    """What ends an arc."""

    TIME = auto()
    """The time that was set for it is up."""
    RESTART = auto()
    """The criterion is down to zero, or to `least_criterion`."""
    SPIKE = auto()
    """g/v is down to α(1 − λ)/t + βL, so a jump to the curvature L would set off the restart."""
    TURN = auto()
    """βg = v. The shortest and the longest leg both change their curvature at this moment."""


class ArcState(NamedTuple):
    """The time since the start of the leg, the speed, and the size of the gradient."""

    t: float
    v: float
    g: float


REST = ArcState(t=0.0, v=0.0, g=1.0)
"""The start of a leg. The equations are linear, so the gradient may as well have the size 1."""


class RideSamples(NamedTuple):
    """A ride at m rising times, of which the first is its start. Each field has the shape (m,)."""

    t: Array
    distance: Array
    """Covered since the sample before; 0 for the first."""
    v: Array
    h: Array
    h_dot: Array
    """dh/dt."""


class Arc(NamedTuple):
    """From ``start`` to ``end``, over a distance ``length``, until ``event`` ended it."""

    start: ArcState
    end: ArcState
    length: float
    h: float
    """The curvature; at the end, if it rides."""
    event: Event
    samples: RideSamples | None = None
    """``None`` unless it rides."""


def least_criterion(p: Doubles, clearance: float, t: Array) -> Array:
    """The value at which a ride holds the criterion over v².

    The longest leg holds it at zero, but the least error would then end the leg. So a ride keeps
    it a little higher, and the *clearance*, a small number such as 5e-4, says how much. A ride
    lasts some multiples of β, and each of the two terms shortens it by about that share. The term
    in 1/t is for a ride that starts long before t = β: its curvature changes on the time scale t,
    and so its errors are of the order 1/t.
    """
    return clearance * (1 / p.beta + 1 / t)


def constant(
    p: Doubles, start: ArcState, h: float, until: float, events: set[Event], clearance: float = 0.0
) -> Arc:
    """The arc of curvature h, up to the time ``until`` or the first of ``events``.

    With a ``clearance``, the restart is taken to come when the criterion is down to
    `least_criterion`, which is where a ride can take over.
    """
    alpha, beta, lam, L, _ = p
    t, v, g = start
    length = 0.0
    for _ in range(_MAX_STEPS):
        if t >= until:
            return Arc(start, ArcState(t, v, g), length, h, Event.TIME)
        step = _step(p, h, t, elapsed=t - start.t) if t > 0 else _first_step(p, events)
        step = min(step, until - t)
        times = t + step * NODES

        # Within the step the gradient is g − h∫v. Put that in the equation for v', and integrate:
        # this leaves a linear system for the speeds at the nodes.
        friction = alpha / times + beta * h
        matrix = IDENTITY + step * INTEGRAL * friction + step * step * h * DOUBLE_INTEGRAL
        speeds = solve(matrix, v + step * g * NODES)
        distances = step * (INTEGRAL @ speeds)
        gradients = g - h * distances

        # Each event is the first zero of a function that is positive until then.
        watched = {}
        if Event.SPIKE in events:
            watched[Event.SPIKE] = gradients - (alpha * (1 - lam) / times + beta * L) * speeds
        if Event.RESTART in events:
            # v' comes from the speeds. The terms of the equation would cancel if βh is large.
            acceleration = DERIVATIVE @ (speeds - v) / step
            floor = least_criterion(p, clearance, times) if clearance else 0
            watched[Event.RESTART] = acceleration + (lam * alpha / times - floor) * speeds
        if Event.TURN in events:
            watched[Event.TURN] = beta * gradients - speeds

        if zero := first_zero(watched):
            share, event = zero
            distance = interpolant(distances)(share) if share else 0
            speed = interpolant(speeds)(share) if share else v
            end = ArcState(t + share * step, speed, g - h * distance)
            return Arc(start, end, length + distance, h, event)

        t = until if step == until - t else t + step
        v, g = float(speeds[-1]), float(gradients[-1])
        length += float(distances[-1])
        if abs(v) + abs(g) < _LEAST_SPEED:
            break
    raise OutOfReach


def riding(p: Doubles, start: ArcState, until: float, clearance: float) -> Arc:
    """From the curvature L, the arc on which the criterion stays at `least_criterion`.

    That prescribes v'/v = growth − decay/t, for two constants, and so the speed is known in closed
    form. The equation for v' then gives g/v = βh + friction/t + growth, with friction = α − decay.
    Differentiate this, and use g' = −hv: the result is a linear equation for h. The arc ends at
    ``until``, at the turn, or when h is down to μ.
    """
    alpha, beta, lam, h, _ = p
    growth, decay = clearance / beta, alpha * lam - clearance
    friction = alpha - decay
    t, v, _ = start

    def coefficients(times: Array) -> tuple[Array, Array]:
        """``source`` and ``sink`` in dh/dt = source − sink·h."""
        relative_acceleration = growth - decay / times
        source = (friction / times**2 - (friction / times + growth) * relative_acceleration) / beta
        return source, relative_acceleration + 1 / beta

    def advance(step: float) -> RideSamples:
        """The ride at the nodes of the next step."""
        times = t + step * NODES
        source, sink = coefficients(times)
        curvatures = solve(IDENTITY + step * INTEGRAL * sink, h + step * (INTEGRAL @ source))
        speeds = v * np.exp(growth * (times - t) - decay * np.log(times / t))
        distances = step * np.diff(INTEGRAL @ speeds, prepend=0)
        return RideSamples(times, distances, speeds, curvatures, source - sink * curvatures)

    now = np.array([t])
    source, sink = coefficients(now)
    steps = [RideSamples(now, np.zeros(1), np.array([v]), np.array([h]), source - sink * h)]
    event = Event.TIME
    while event is Event.TIME and t < until:
        # Short enough that the nodes can serve as the knots of a cubic that follows h.
        step = min(beta, t / max(1.5, decay), until - t)
        samples = advance(step)
        gradient_over_speed = beta * samples.h + friction / samples.t + growth
        # Once h is down to μ = 1 it can give way no further, and the restart is at hand.
        watched = {Event.TURN: beta * gradient_over_speed - 1, Event.RESTART: samples.h - 1}
        if zero := first_zero(watched):
            share, event = zero
            if share == 0:
                break
            step *= share
            samples = advance(step)
        steps.append(samples)
        t = until if step == until - t else t + step
        v, h = float(samples.v[-1]), float(samples.h[-1])
        if len(steps) > _MAX_STEPS or v < _LEAST_SPEED:
            raise OutOfReach
    whole = RideSamples(*np.hstack(steps))
    end = ArcState(t, v, v * (beta * h + friction / t + growth))
    return Arc(start, end, float(whole.distance.sum()), h, event, whole)


def _first_step(p: Doubles, events: set[Event]) -> float:
    """A step about as long as the time to the earliest event that is possible.

    The shortest leg lasts some multiples of 1/(βL + √L), and the turn comes near t = (α + 1)β. An
    event in the first millionth of a step would be located with six digits fewer.
    """
    step = 1 / (p.beta * p.L / (4 + p.alpha / 2) + math.sqrt(p.L / (p.alpha + 1)) / 3)
    if Event.TURN in events:
        return min(step, 2 * (p.alpha + 1) * p.beta)
    return step


def _step(p: Doubles, h: float, t: float, elapsed: float) -> float:
    """A step over which each part of the solution changes by a factor of e⁴ at most.

    A change of curvature sets off a transient, which dies at the rate of the friction. Once it is
    gone it needs no accuracy, so the steps grow with the time ``elapsed`` on this arc. What remains
    oscillates at the frequency √h, or creeps at about h over the friction if that is slower. Last,
    the pole of α/t must stay well outside the step.
    """
    transient = 4 / (p.alpha / t + p.beta * h) + 1.5 * elapsed
    slow_rate = min(math.sqrt(h), 2 * h / (p.alpha / (2 * t) + p.beta * h))
    return min(transient, 3 / slow_rate, 1.5 * t)
