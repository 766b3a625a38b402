"""A schedule of curvatures in time, and the leg that it gives. Units make μ = 1.

In one variable x moves one way during a leg, so every schedule belongs to a function of x.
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
    """The curvature is L until the first of ``switches``, μ until the second, and so on."""

    switches: tuple[float | None, ...]
    spike_from: float = math.inf
    """From this time on, a spike of curvature L ends the leg as soon as it can."""
    margin: float = 0.0
    """If positive, the curvature rides where L would end the leg. See ``clearance``."""


SHORT = Schedule((0.0, TURN), spike_from=0.0)
"""It keeps g/v least at every time, so no function of one variable has a shorter leg."""


def long(margin: float) -> Schedule:
    """It keeps g/v greatest at every time, so with no margin it is the longest in one variable."""
    return Schedule((TURN,), margin=margin)


class ScheduledLeg(NamedTuple):
    """A leg, arc by arc. Past its end the curvature is μ, which leaves the greatest gap."""

    arcs: list[Arc]

    @property
    def T(self) -> float:
        return self.arcs[-1].end.t

    @property
    def log_ratio(self) -> float:
        """ln of the gap at T over the gap at 0, unless the curvature rides."""
        fall = sum(arc.length * (arc.start.g + arc.end.g) for arc in self.arcs)
        left = self.arcs[-1].end.g ** 2
        return -math.log1p(fall / left) if left else -math.inf


def follow(p: Doubles, schedule: Schedule) -> ScheduledLeg:
    """The leg up to its restart. Raises ``OutOfReach``."""
    arcs: list[Arc] = []
    now = REST
    for index, switch in enumerate((*schedule.switches, math.inf)):
        if switch is TURN and (p.alpha + 1) * p.beta * math.sqrt(p.L) < _NEGLIGIBLE:
            continue
        high, until = index % 2 == 0, math.inf if switch is TURN else switch
        margin = schedule.margin if high and p.beta else 0.0
        while now.t < until:
            events = {Event.RESTART, Event.TURN} if switch is TURN else {Event.RESTART}
            if not high and p.beta and now.t >= schedule.spike_from:
                events.add(Event.SPIKE)
            stop = min(until, schedule.spike_from) if now.t < schedule.spike_from else until
            arc = constant(p, now, p.L if high else 1.0, stop, events, margin)
            if arc.event is Event.RESTART and margin:
                arcs.append(arc)
                arc = riding(p, arc.end, until, margin)
                if arc.event is not Event.TIME:  # Only μ can make the leg last longer.
                    return ScheduledLeg(
                        [*arcs, arc, constant(p, arc.end, 1, math.inf, {Event.RESTART})]
                    )
            arcs.append(arc)
            now = arc.end
            if arc.event is Event.TURN:
                break
            if arc.event is not Event.TIME:
                return ScheduledLeg(arcs)
    raise AssertionError("the last stage has no end but the restart")
