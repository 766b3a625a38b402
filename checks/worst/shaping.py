"""From a scheduled leg to a real C² function whose leg comes close to it.

A schedule is a limit that no C² function attains: it has jumps of curvature, a spike of no width,
and a criterion that rides just above zero. Here a jump becomes a thin ramp, the spike gets a width,
and the riding curvature becomes a cubic spline.

The function is first a list of *spans*, which are intervals of x in the order in which the leg
meets them. The curvature is constant on a *plateau*, and passes from one value to another on a
*ramp*. For "L, then μ, then a spike", the spans are a plateau of L, a ramp down, a plateau of μ, a
ramp up and one down, and μ all the way to the minimiser.

``_case`` then writes them in short decimals, as an example of the family "switching". That has
*knots*, which are the ends of the spans, and *levels*, which give the curvature as a share of the
way from μ to L.
"""

import math
from itertools import accumulate, pairwise
from typing import NamedTuple

import numpy as np
import sympy as sp

from checks.examples.case import Case, decimal
from checks.worst.arcs import Arc, Event, RideSamples, constant, least_criterion
from checks.worst.schedule import ScheduledLeg
from numerics.parameters import Doubles
from theory.setting import Setting

LATENESS = 2e-4
"""The share of T by which a real spike comes later than one of no width.

At the earliest time, a spike only just brings the criterion down to zero. One that has a width
slows the motion before its peak, which raises the criterion, so it must come a little later.
"""
_RAMP = 2e-3
"""The length of a ramp, as a share of the shorter of the two spans that it joins.

It is centred on the jump, so the gradient beyond it is unchanged, and the error is of the order of
the square of this share.
"""
_RESOLVED = 1e-9
"""The least length of a span, relative to its place: doubles leave seven digits within it."""


class _Span(NamedTuple):
    """A piece of the function: its length, and the Bernstein coefficients of its curvature.

    At the share s of its length the curvature is h₀(1 − s)³ + 3h₁(1 − s)²s + 3h₂(1 − s)s² + h₃s³.
    So it begins at h₀ and ends at h₃, and lies between the least and the greatest coefficient.
    """

    length: float
    h: tuple[float, float, float, float]

    @property
    def is_plateau(self) -> bool:
        return len(set(self.h)) == 1

    @property
    def is_cubic(self) -> bool:
        """It is part of a ride, and neither a plateau nor a ramp."""
        return len(set(self.h)) > 2


def _ramp(length: float, first: float, last: float) -> _Span:
    return _Span(length, (first, first, last, last))


def _plateau(length: float, h: float) -> _Span:
    return _ramp(length, h, h)


def shape(
    setting: Setting,
    p: Doubles,
    leg: ScheduledLeg,
    clearance: float = 0.0,
    lateness: float = LATENESS,
) -> Case | None:
    """A function with about this leg; ``None`` if doubles could not resolve it.

    ``p`` is the setting with μ = 1, and ``clearance`` is that of the leg's schedule.
    """
    *earlier, last = leg.arcs
    spans: list[_Span] = []
    for arc in earlier:
        if arc.length <= 0:
            continue
        if arc.samples is None:
            spans.append(_plateau(arc.length, arc.h))
        else:
            spans += _spline(p, arc.samples, clearance)
    ending, gradient = _ending(p, last, lateness)
    # At the curvature μ = 1, the distance to the minimiser is the size of the gradient.
    ending.append(_plateau(gradient, 1.0))
    if not all(span.length > 0 for span in ending):
        return None
    return _case(setting, p, _with_ramps(_merged(spans + ending)))


def _ending(p: Doubles, arc: Arc, lateness: float) -> tuple[list[_Span], float]:
    """The last arc and what follows it until the curvature is μ for good, and g at that place.

    A leg can end in three ways. If it restarts on the curvature μ, nothing need be added. If it
    restarts on L, a ramp leads down to μ just after. If a spike ends it, that is two ramps.
    """
    if arc.h == 1 and arc.event is not Event.SPIKE:
        return [], arc.start.g

    # The arc goes on a little past its end, so that the restart surely comes. The gradient would
    # be used up in the time g/(hv), so a share of that time costs the same share of g.
    time_to_minimiser = max(arc.end.g, 0) / (arc.h * arc.end.v)
    delay = lateness * min(arc.end.t, time_to_minimiser)
    further = constant(p, arc.end, arc.h, arc.end.t + delay, set())
    t, v, g = further.end
    plateau = _plateau(arc.length + further.length, arc.h)
    # A ramp must take little of the time, and use up little of the gradient.
    width = lateness * min(t * v, g / p.L)
    if arc.event is not Event.SPIKE:
        return [plateau, _ramp(width, p.L, 1.0)], g - width * (p.L + 1) / 2

    # On a spike of no width, the criterion over v² would be below zero by this depth. The front of
    # a real one takes βL·width/2 of the speed, and so raises g/v. It may use a third of the depth.
    depth = p.alpha * (1 - p.lam) / t + p.beta * p.L - g / v
    width = min(width, depth * v * v / (1.5 * g * p.beta * p.L))
    return [plateau, _ramp(width, 1.0, p.L), _ramp(width, p.L, 1.0)], g - width * (p.L + 1)


def _spline(p: Doubles, samples: RideSamples, clearance: float) -> list[_Span]:
    """Hermite cubics in x that follow the curvature of a ride.

    Each starts where the one before ends, and takes in one sample after another for as long as its
    error uses up less than half of the criterion's distance from zero.
    """
    t, distances, v, h, h_dot = samples
    slope = h_dot / v  # dh/dx
    allowed = least_criterion(p, clearance, t) / 2

    def fit(i: int, j: int) -> tuple[_Span, bool]:
        """The cubic from sample i to sample j, and whether it is close enough in between."""
        places = np.cumsum(distances[i + 1 : j + 1])
        length = float(places[-1])
        b = h[i], h[i] + slope[i] * length / 3, h[j] - slope[j] * length / 3, h[j]
        between, s = slice(i + 1, j), places[:-1] / places[-1]
        first_half = (1 - s) ** 2 * (b[0] * (1 - s) + 3 * s * b[1])
        second_half = s * s * (3 * (1 - s) * b[2] + s * b[3])
        error = np.abs(first_half + second_half - h[between])
        # An error e of h moves v'/v by βe. Where v has time to adapt, it moves it by only e'/h.
        # For Hermite's cubic over a time Δt = length/v, |e'| ≤ 3.1 max|e|/Δt.
        adapting = 1 + p.beta * h[between] * length / v[between] / 3.1
        return _Span(length, b), bool((p.beta * error / adapting < allowed[between]).all())

    spans = []
    first, final = 0, len(h) - 1
    while first < final:
        last = min(first + 2, final)
        while last < final and fit(first, last + 1)[1]:
            last += 1
        spans.append(fit(first, last)[0])
        first = last
    return spans


def _merged(spans: list[_Span]) -> list[_Span]:
    """The same, with neighbouring plateaus of one curvature made into one."""
    merged = spans[:1]
    for span in spans[1:]:
        if span.is_plateau and span.h == merged[-1].h:
            merged[-1] = span._replace(length=merged[-1].length + span.length)
        else:
            merged.append(span)
    return merged


def _with_ramps(spans: list[_Span]) -> list[_Span]:
    """The same with a continuous curvature: each jump becomes a ramp, centred on it."""
    joined = spans[:1]
    for span in spans[1:]:
        before = joined[-1]
        if not math.isclose(before.h[-1], span.h[0], rel_tol=1e-7):
            width = _RAMP * min(before.length, span.length)
            if before.is_plateau:  # To shorten a cubic would change its shape.
                joined[-1] = before._replace(length=before.length - width / 2)
            joined.append(_ramp(width, before.h[-1], span.h[0]))
            span = span._replace(length=span.length - width / 2)
        joined.append(span)
    return joined


def _case(setting: Setting, p: Doubles, spans: list[_Span]) -> Case | None:
    """The spans in short decimals, from the minimiser to the start, which are 1 apart."""
    outwards = spans[::-1]
    has_cubics = any(span.is_cubic for span in spans)
    total = sum(span.length for span in spans)
    # A spline's slopes must keep the criterion clear of zero, so its lengths need more digits.
    knots = _knots([span.length / total for span in outwards], digits=6 if has_cubics else 3)
    if knots is None:
        return None

    # Neighbours share a coefficient, so each span adds three: h₂, h₁ and h₀, since we go outwards.
    # If there are only plateaus and ramps, the curvature at each knot says it all.
    per_span = 3 if has_cubics else 1
    curvatures = [1.0]
    for span in outwards:
        curvatures += span.h[2::-1] if has_cubics else span.h[:1]
    levels = [decimal(min(max((h - 1) / (p.L - 1), 0), 1), 7) for h in curvatures]

    start = knots[-1]
    if len(knots) > 2 and spans[0].is_plateau:  # Past the last knot it is constant anyway.
        del knots[-1], levels[-per_span:]
    return Case(
        **setting.parameters,
        eigenvalues=(setting.L,),
        x0=(start,),
        family="switching",
        knots=tuple(knots),
        levels=tuple(levels),
    )


def _knots(lengths: list[float], digits: int) -> list[sp.Expr] | None:
    """The ends of spans of these lengths, rounded so that each length keeps so many digits.

    Doubles are densest at 0. So 0 is the minimiser or the start, whichever has the finer features
    near it. A spike of width 1e-15 at 1e-9 from the start, say, exists only if the start is 0.
    ``None`` if neither will do.
    """
    from_minimiser = [0.0, *accumulate(lengths)]
    from_start = [-x for x in accumulate(reversed(lengths), initial=0.0)][::-1]
    # The distance from each knot to its nearer neighbour.
    nearest = [min(pair) for pair in pairwise([math.inf, *lengths, math.inf])]

    def resolution(places: list[float]) -> float:
        """The least distance between two knots, relative to their place."""
        return min(distance / abs(x) for x, distance in zip(places, nearest, strict=True) if x)

    def rounded(x: float, distance: float) -> sp.Expr:
        """A knot at 0.5 that is 1e-6 from the next shares six digits with it, and needs more."""
        if x == 0:
            return sp.S.Zero
        shared_with_neighbour = math.ceil(math.log10(abs(x) / distance))
        return decimal(x, max(6, digits + shared_with_neighbour))

    places = max(from_start, from_minimiser, key=resolution)
    if resolution(places) < _RESOLVED:
        return None
    return list(map(rounded, places, nearest))
