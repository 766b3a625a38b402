"""A *schedule* says which curvature the motion meets at each time. Here is the leg that it gives.

In one variable x moves one way during a leg, and so meets each place once. Every schedule
therefore belongs to a function of x, which ``shaping`` builds. ``arcs`` defines v, g and h, the
turn and a ride.
"""

import math
from typing import NamedTuple

from checks.worst.arcs import REST, Arc, Event, constant, riding
from numerics.parameters import Doubles

TURN = None
"""In place of a time: the moment at which βg = v. See ``Event.TURN``."""

_NEGLIGIBLE = 1e-4
"""A turn that comes within this share of the fastest mode's time is taken to come at once."""


class Schedule(NamedTuple):
    """The curvature is L until the first of ``switches``, μ until the second, and so on.

    For example, ``Schedule((0.0,))`` is μ throughout, and ``Schedule((0.1, 0.5))`` is L until
    t = 0.1, then μ until t = 0.5, and then L until the restart.
    """

    switches: tuple[float | None, ...]
    spike_from: float = math.inf
    """From this time on, a *spike* ends the leg as soon as it can.

    A spike is a place of curvature L so thin that it changes neither v nor g. But on it the Hessian
    damping is βL, which can make the criterion negative for an instant.
    """
    clearance: float = 0.0
    """If positive, the curvature rides where L would end the leg. See ``least_criterion``."""


SHORT = Schedule((0.0, TURN), spike_from=0.0)
"""μ until the turn and L after it, with a spike as soon as one would end the leg. That keeps g/v
least at every time, so no function of one variable has a shorter leg."""


def long(clearance: float) -> Schedule:
    """L until the turn, or a ride where L would end the leg, and then μ.

    That keeps g/v greatest at every time. As the clearance goes to 0, it becomes the longest leg in
    one variable.
    """
    return Schedule((TURN,), clearance=clearance)


class ScheduledLeg(NamedTuple):
    """A leg, arc by arc. Past its end the curvature is μ, which leaves the greatest gap."""

    arcs: list[Arc]

    @property
    def T(self) -> float:
        return self.arcs[-1].end.t

    @property
    def log_ratio(self) -> float:
        """ln of the gap at T over the gap at 0. It is only rough if the curvature rides."""
        # At a constant curvature the gradient is linear in x, so the trapezium rule is exact.
        fall = sum(arc.length * (arc.start.g + arc.end.g) / 2 for arc in self.arcs)
        left = self.arcs[-1].end.g ** 2 / 2  # The gap on a parabola of curvature 1.
        return -math.log1p(fall / left) if left else -math.inf


def follow(p: Doubles, schedule: Schedule) -> ScheduledLeg:
    """The leg up to its restart. Raises ``OutOfReach``.

    A *stage* is the time between two switches. The even stages have the curvature L, and the odd
    ones μ. The leg may end in any of them, and the later switches then have no effect.
    """
    arcs: list[Arc] = []
    now = REST
    turns_at_once = (p.alpha + 1) * p.beta * math.sqrt(p.L) < _NEGLIGIBLE
    for stage, switch in enumerate((*schedule.switches, math.inf)):
        if switch is TURN and turns_at_once:
            continue
        is_high = stage % 2 == 0
        h = p.L if is_high else 1.0
        until = math.inf if switch is TURN else switch
        clearance = schedule.clearance if is_high and p.beta else 0.0

        # A stage is one arc; or two, if the time from which a spike may come lies within it.
        while now.t < until:
            spike_may_come = now.t >= schedule.spike_from
            events = {Event.RESTART}
            if switch is TURN:
                events.add(Event.TURN)
            if spike_may_come and p.beta and not is_high:
                events.add(Event.SPIKE)
            stop = until if spike_may_come else min(until, schedule.spike_from)
            arcs.append(constant(p, now, h, stop, events, clearance))

            if arcs[-1].event is Event.RESTART and clearance:
                ride = riding(p, arcs[-1].end, until, clearance)
                arcs.append(ride)
                if ride.event is not Event.TIME:  # Only μ can make the leg last longer.
                    arcs.append(constant(p, ride.end, 1, math.inf, {Event.RESTART}))

            now = arcs[-1].end
            if arcs[-1].event is Event.TURN:
                break
            if arcs[-1].event is not Event.TIME:
                return ScheduledLeg(arcs)
    raise AssertionError("the last stage has no end but the restart")
