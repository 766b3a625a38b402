"""A leg in one variable, followed with the curvature h prescribed in time rather than in space.

Write v > 0 for the speed and g > 0 for the size of the gradient, and take units with μ = 1. Then

    v' = g − (α/t + βh) v,    g' = −hv,

and the criterion is v²(v'/v + λα/t). An *arc* is a stretch of time on which h is constant, or on
which it *rides*: it is as large as it can be without setting off the restart.

Both kinds of arc obey linear equations, so a step of Radau IIA collocation (Hairer and Wanner,
Solving Ordinary Differential Equations II, section IV.5) is one small linear system. The method is
L-stable, and its nodes leave out the left end, so neither stiffness nor t = 0 needs special care.
With the steps chosen here it is accurate to about 1e-8. It only guides the search: what is
reported comes from the simulator.
"""

import math
from collections.abc import Callable, Mapping
from enum import Enum, auto
from typing import NamedTuple

import numpy as np
from numpy.polynomial import legendre
from scipy.linalg.lapack import dgesv
from scipy.optimize import brentq

from numerics.arrays import Array
from numerics.parameters import Doubles

_STAGES = 14
"""With so many nodes, a polynomial follows the change by e⁴ that ``_step`` allows."""
_MAX_STEPS = 400
"""An arc takes up to 40 steps to cross the scales of a stiff problem, and α/3 more to decay."""
_LEAST_SPEED = 1e-140
"""Squares of anything smaller would underflow."""

_roots = legendre.legroots([0] * (_STAGES - 1) + [-1, 1]).real
_NODES = np.append((_roots[:-1] + 1) / 2, 1.0)
_basis = np.linalg.inv(legendre.legvander(2 * _NODES - 1, _STAGES - 1))
_INTEGRAL = legendre.legvander(2 * _NODES - 1, _STAGES) @ legendre.legint(_basis, lbnd=-1) / 2
_SLOPE, _TWICE = np.linalg.inv(_INTEGRAL), _INTEGRAL @ _INTEGRAL
_TO_POWERS = np.linalg.inv(np.vander(2 * _NODES - 1))
_ONE = np.eye(_STAGES)


class OutOfReach(Exception):
    """The leg takes too many steps, or leaves the range of doubles."""


class Event(Enum):
    """What ends an arc."""

    TIME = auto()
    RESTART = auto()
    """The criterion is down to zero, or to its margin."""
    SPIKE = auto()
    """From now on, a jump to the curvature L would set off the restart."""
    TURN = auto()
    """βg = v. Until then more curvature raises g/v, and afterwards it lowers it."""


class ArcState(NamedTuple):
    t: float
    v: float
    g: float


REST = ArcState(0.0, 0.0, 1.0)


class Arc(NamedTuple):
    """From ``start`` to ``end``, over a distance ``length``."""

    start: ArcState
    end: ArcState
    length: float
    h: float
    """The curvature; at the end, if it rides."""
    event: Event
    samples: Array | None = None
    """If it rides: rows of the distance since the row before, v, h, dh/dt and t."""


def clearance(p: Doubles, margin: float, t: Array) -> Array:
    """How far a riding criterion, over v², stays above zero.

    A ride lasts some multiples of β, and each of the two terms costs a share ``margin`` of that.
    The second keeps pace with the errors of a ride that starts early, on a time scale of its own.
    """
    return margin * (1 / p.beta + 1 / t)


def constant(
    p: Doubles, start: ArcState, h: float, until: float, events: set[Event], margin: float = 0.0
) -> Arc:
    """The arc of curvature h, up to the time ``until`` or the first of ``events``.

    The restart is taken to come when the criterion is down to its ``clearance``.
    """
    alpha, beta, lam, L, _ = p
    (t, v, g), length = start, 0.0
    for _ in range(_MAX_STEPS):
        if t >= until:
            return Arc(start, ArcState(t, v, g), length, h, Event.TIME)
        step = min(_step(p, h, t, t - start.t) if t else _first_step(p, events), until - t)
        times = t + step * _NODES
        matrix = _ONE + step * _INTEGRAL * (alpha / times + beta * h) + step * step * h * _TWICE
        vs = dgesv(matrix, v + step * g * _NODES)[2]
        xs = step * (_INTEGRAL @ vs)
        gs, signs = g - h * xs, {}
        if Event.SPIKE in events:
            signs[Event.SPIKE] = gs - (alpha * (1 - lam) / times + beta * L) * vs
        if Event.RESTART in events:  # From v' and not from g, whose terms cancel if βh is large.
            allowed = lam * alpha / times - (clearance(p, margin, times) if margin else 0)
            signs[Event.RESTART] = _SLOPE @ (vs - v) / step + allowed * vs
        if Event.TURN in events:
            signs[Event.TURN] = beta * gs - vs
        if first := _first(signs):
            share, event = first
            x, v = (
                _interpolant(values)(share) if share else old for values, old in ((xs, 0), (vs, v))
            )
            return Arc(start, ArcState(t + share * step, v, g - h * x), length + x, h, event)
        t = until if step == until - t else t + step
        v, g, length = float(vs[-1]), float(gs[-1]), length + float(xs[-1])
        if abs(v) + abs(g) < _LEAST_SPEED:
            break
    raise OutOfReach


def riding(p: Doubles, start: ArcState, until: float, margin: float) -> Arc:
    """From the curvature L, the arc on which the criterion stays at its ``clearance``.

    There v'/v is k = lead − delay/t, and the equation gives g/v = βh + a/t + lead, with
    a = α − delay. Its derivative is linear in h. The arc ends at ``until``, at the turn, or when
    h is down to μ.
    """
    alpha, beta, lam, h, _ = p
    lead, delay = margin / beta, alpha * lam - margin
    a, (t, v, _), event = alpha - delay, start, Event.TIME

    def coefficients(times: Array) -> tuple[Array, Array]:
        """dh/dt is the first less h times the second."""
        k = lead - delay / times
        return (a / times**2 - (a / times + lead) * k) / beta, k + 1 / beta

    def advance(step: float) -> Array:
        times = t + step * _NODES
        source, decay = coefficients(times)
        hs = dgesv(_ONE + step * _INTEGRAL * decay, h + step * (_INTEGRAL @ source))[2]
        vs = v * np.exp(lead * (times - t) - delay * np.log(times / t))
        gaps = step * np.diff(_INTEGRAL @ vs, prepend=0)
        return np.column_stack([gaps, vs, hs, source - decay * hs, times])

    source, decay = coefficients(np.array([t]))
    rows = [np.array([[0, v, h, source[0] - decay[0] * h, t]])]
    while event is Event.TIME and t < until:
        # Short enough that the nodes can serve as the knots of a cubic that follows h.
        step = min(beta, t / max(1.5, delay), until - t)
        samples = advance(step)
        hs, times = samples[:, 2], samples[:, 4]
        if first := _first(
            {Event.TURN: beta * (beta * hs + a / times + lead) - 1, Event.RESTART: hs - 1}
        ):
            step, event = first[0] * step, first[1]
            if not step:
                break
            samples = advance(step)
        rows.append(samples)
        t, (v, h) = until if step == until - t else t + step, samples[-1, 1:3].tolist()
        if len(rows) > _MAX_STEPS or v < _LEAST_SPEED:
            raise OutOfReach
    samples, end = np.vstack(rows), ArcState(t, v, v * (beta * h + a / t + lead))
    return Arc(start, end, float(samples[:, 0].sum()), h, event, samples)


def _first_step(p: Doubles, events: set[Event]) -> float:
    """On the scale of the earliest event, which would lose its digits in a longer step."""
    step = 1 / (p.beta * p.L / (4 + p.alpha / 2) + math.sqrt(p.L / (p.alpha + 1)) / 3)
    return min(step, 2 * (p.alpha + 1) * p.beta) if Event.TURN in events else step


def _step(p: Doubles, h: float, t: float, elapsed: float) -> float:
    """A step over which each part of the solution changes by a factor of e⁴ at most."""
    transient = 4 / (p.alpha / t + p.beta * h) + 1.5 * elapsed  # It fades after a switch.
    slow = min(math.sqrt(h), 2 * h / (p.alpha / (2 * t) + p.beta * h))
    return min(transient, 3 / slow, 1.5 * t)


def _interpolant(values: Array) -> Callable[[float], float]:
    """The polynomial through values at the nodes, as a function of the share of the step."""
    powers = (_TO_POWERS @ values).tolist()

    def at(share: float) -> float:
        u, total = 2 * share - 1, 0.0
        for coefficient in powers:
            total = total * u + coefficient
        return total

    return at


def _first(signs: Mapping[Event, Array]) -> tuple[float, Event] | None:
    """The share of the step at which one of these functions first stops being positive."""
    found = []
    for event, values in signs.items():
        if values.min() <= 0:
            index, at = int((values <= 0).argmax()), _interpolant(values)
            low, high = float(_NODES[index - 1]) if index else 0.0, float(_NODES[index])
            share = low if at(low) <= 0 else high if at(high) >= 0 else brentq(at, low, high)
            found.append((float(share), event))
    return min(found, key=lambda pair: pair[0], default=None)
