"""From a course in time to a real C² function whose leg comes close to it.

A course has jumps of curvature, a spike of no width, and a criterion that rides just above zero.
Here a jump becomes a thin ramp, the spike gets a width, and the riding curvature a cubic spline.
"""

import math
from itertools import accumulate, pairwise
from typing import NamedTuple

import numpy as np
import sympy as sp

from checks.examples.case import Case, decimal
from checks.worst.arcs import Arc, Event, clearance, constant
from checks.worst.schedule import ScheduledLeg
from numerics.arrays import Array
from numerics.parameters import Doubles
from theory.setting import Setting

LATENESS = 2e-4
"""The share of T by which a real spike comes later than one of no width. It needs some."""
_RAMP = 2e-3
"""A ramp's share of its shorter neighbour. It is centred on the jump, so it costs the square."""
_RESOLVED = 1e-9
"""The least length of a piece, relative to its place: doubles leave seven digits within it."""


class _Span(NamedTuple):
    """A piece of the function: its length, and the Bernstein coefficients of its curvature."""

    length: float
    h: tuple[float, float, float, float]


def _ramp(length: float, first: float, last: float) -> _Span:
    return _Span(length, (first, first, last, last))


def shape(
    setting: Setting,
    p: Doubles,
    course: ScheduledLeg,
    margin: float = 0.0,
    lateness: float = LATENESS,
) -> Case | None:
    """``None`` if doubles could not resolve the function. ``p`` is the setting with μ = 1."""
    *earlier, last = course.arcs
    spans: list[_Span] = []
    for arc in earlier:
        if arc.length > 0:
            spans += _spline(p, arc, margin) if arc.samples is not None else [_plateau(arc)]
    ending, g = _ending(p, last, lateness)
    if not all(length > 0 for length in (g, *(span.length for span in ending))):
        return None
    return _case(setting, p, _joined([*spans, *ending, _ramp(g, 1.0, 1.0)]))


def _plateau(arc: Arc) -> _Span:
    return _ramp(arc.length, arc.h, arc.h)


def _ending(p: Doubles, arc: Arc, lateness: float) -> tuple[list[_Span], float]:
    """The last arc and what follows it until the curvature is μ for good, and g at that place."""
    if arc.h == 1 and arc.event is not Event.SPIKE:
        return [], arc.start.g
    # Going on for a share of the time g/(hv) costs that share of g, and so of the loss.
    delay = lateness * min(arc.end.t, max(arc.end.g, 0) / (arc.h * arc.end.v))
    more = constant(p, arc.end, arc.h, arc.end.t + delay, set())
    (t, v, g), spans = more.end, [_ramp(arc.length + more.length, arc.h, arc.h)]
    width = lateness * min(t * v, g / p.L)
    if arc.event is not Event.SPIKE:
        return [*spans, _ramp(width, p.L, 1.0)], g - width * (p.L + 1) / 2
    # The spike's front takes βL·width/2 of the speed, and so raises g/v by a third of the lead.
    lead = p.alpha * (1 - p.lam) / t + p.beta * p.L - g / v
    width = min(width, lead * v * v / (1.5 * g * p.beta * p.L))
    return [*spans, _ramp(width, 1.0, p.L), _ramp(width, p.L, 1.0)], g - width * (p.L + 1)


def _spline(p: Doubles, arc: Arc, margin: float) -> list[_Span]:
    """Hermite cubics, each as long as it can be while it uses half of the criterion's clearance."""
    assert arc.samples is not None
    gaps, v, h, rate, t = arc.samples.T
    slope, allowed = rate / v, clearance(p, margin, t) / 2

    def fit(i: int, j: int) -> tuple[_Span, Array]:
        """The cubic from sample i to j, and by how much it moves v'/v at the samples between."""
        x = np.cumsum(gaps[i + 1 : j + 1])
        length, s, inner = float(x[-1]), x[:-1] / x[-1], slice(i + 1, j)
        b = h[i], h[i] + slope[i] * length / 3, h[j] - slope[j] * length / 3, h[j]
        cubic = (1 - s) ** 2 * (b[0] * (1 - s) + 3 * s * b[1]) + s * s * (
            3 * (1 - s) * b[2] + s * b[3]
        )
        # An error e of h moves v'/v by βe, or by e'/h where v has time to adapt.
        # For Hermite's cubic over a time Δt, |e'| ≤ 3.1 max|e|/Δt.
        adapting = 1 + p.beta * h[inner] * length / v[inner] / 3.1
        return _Span(length, b), p.beta * np.abs(cubic - h[inner]) / adapting

    spans, i = [], 0
    while i < len(h) - 1:
        j = min(i + 2, len(h) - 1)
        while j + 1 < len(h) and (fit(i, j + 1)[1] < allowed[i + 1 : j + 1]).all():
            j += 1
        spans.append(fit(i, j)[0])
        i = j
    return spans


def _joined(spans: list[_Span]) -> list[_Span]:
    """The same with a continuous curvature: equal plateaus merged, and ramps at the jumps."""
    merged = spans[:1]
    for span in spans[1:]:
        if len({*merged[-1].h, *span.h}) == 1:
            merged[-1] = span._replace(length=merged[-1].length + span.length)
        else:
            merged.append(span)
    joined = merged[:1]
    for span in merged[1:]:
        before = joined[-1]
        if not math.isclose(before.h[-1], span.h[0], rel_tol=1e-7):
            width = _RAMP * min(before.length, span.length)
            taken = width / 2 if len(set(before.h)) == 1 else 0.0  # A cubic keeps its length.
            joined[-1] = before._replace(length=before.length - taken)
            joined.append(_ramp(width, before.h[-1], span.h[0]))
            span = span._replace(length=span.length - width / 2)
        joined.append(span)
    return joined


def _case(setting: Setting, p: Doubles, spans: list[_Span]) -> Case | None:
    """The spans in short decimals, from the minimiser to the start, which are 1 apart.

    Doubles are densest at 0, so 0 is whichever of those two has the finer features near it.
    """
    total = sum(span.length for span in spans)
    lengths = [span.length / total for span in reversed(spans)]
    from_minimiser = [0.0, *accumulate(lengths)]
    from_start = [-x for x in accumulate(reversed(lengths), initial=0.0)][::-1]
    room = [min(pair) for pair in pairwise([math.inf, *lengths, math.inf])]

    def resolution(places: list[float]) -> float:
        return min(near / abs(x) for x, near in zip(places, room, strict=True) if x)

    places = max(from_start, from_minimiser, key=resolution)
    if resolution(places) < _RESOLVED:
        return None
    cubic = any(len(set(span.h)) > 2 for span in spans)
    figures = 6 if cubic else 3  # Of each length: a spline's slopes must keep within the margin.
    knots = [
        decimal(x, max(6, figures + math.ceil(math.log10(abs(x) / near)))) if x else sp.S.Zero
        for x, near in zip(places, room, strict=True)
    ]
    heights = [1.0] + [
        h for span in reversed(spans) for h in (span.h[2::-1] if cubic else span.h[:1])
    ]
    levels = [decimal(min(max((h - 1) / (p.L - 1), 0), 1), 7) for h in heights]
    start = knots[-1]
    if len(knots) > 2 and len(set(spans[0].h)) == 1:  # Past the last knot it is constant anyway.
        del knots[-1], levels[-3 if cubic else -1 :]
    return Case(
        **setting.parameters,
        eigenvalues=(setting.L,),
        x0=(start,),
        family="switching",
        knots=tuple(knots),
        levels=tuple(levels),
    )
