"""T_lower, enclosed by a walk along R through its bands.

Three facts, proved in ``docs/least-restart-time.md``, make a change of sign the *first* crossing:
R falls for as long as it is positive, so it enters no band twice; it meets the line once; and
within a step it has no pole.

Where α or β²L is large the equation is stiff, and a walk from 0 would take too many steps. But
there R forgets its past. So two walks start shortly before the end, one above R and one below it,
and T_lower lies between their crossings.
"""

import math
from functools import cache, lru_cache
from typing import NamedTuple

import sympy as sp
from flint import arb, ctx

from theory.arithmetic import BALLS, compute, enclose, sign
from theory.sharp import riccati
from theory.sharp.series import Band, Imprecise, Level, TaylorStep, positive
from theory.symbols import PARAMETERS, L, alpha, beta, mu, t

_Values = dict[sp.Symbol, sp.Expr]
_GUARD_BITS = 40
"""For the rounding of the steps. Too few cost a retry, and no digit."""
_ATTEMPTS = 4
"""Each doubles the bits."""
_BITS_LOST = 4
"""By the balls, for each power of e that R forgets. It was measured, and a miss costs a retry."""
_MOST_STEPS = 5000
"""A limit on work for one walk. Past it T_lower is absent."""
_MINUTE = 1e12
"""Steps times bits^2.5 that take about a minute: some 200 steps at 2000 digits."""


class TooManySteps(ValueError):
    """The digits would take too long."""


class Crossing(NamedTuple):
    time: arb
    exact: bool | None
    """Whether R is still in its first band then. ``None`` if the ball cannot tell."""


@lru_cache(maxsize=256)
def least_time(parameters: tuple[sp.Expr, ...], bits: int) -> Crossing:
    """T_lower to ``bits`` bits, at exact α, β, λ, L and μ. Here μ may be 0."""
    values = dict(zip(PARAMETERS.values(), parameters, strict=True))
    cancelled = _cancelled_bits(values)
    working = bits + bits // 16 + _GUARD_BITS + cancelled
    memory = 0.7 * (bits + (_GUARD_BITS + cancelled) / 2)  # In powers of e.
    for _ in range(_ATTEMPTS):
        try:
            with ctx.workprec(working):
                equation = _Riccati(values)
                start, forgotten = equation.start(memory)
            with ctx.workprec(working + int(_BITS_LOST * forgotten)):
                equation = _Riccati(values)
                time = equation.crossing(start)
                if time.rel_accuracy_bits() >= bits:
                    return Crossing(time, equation.in_first_band(time))
        except Imprecise:
            pass
        working, memory = 2 * working, 1.5 * memory
    raise TooManySteps


class _Riccati:
    """The bands that R can reach before the line, at the current precision."""

    def __init__(self, values: _Values) -> None:
        balls = {symbol: compute(value, {}, BALLS) for symbol, value in values.items()}
        self.line = Level(*(compute(part, balls, BALLS) for part in _parts_of_line()))
        formulas, edges = riccati.bands(), []
        if sign(values[beta]) == 0 or sign(values[L] - values[mu]) == 0:
            formulas = formulas[-1:]
        else:
            edges = [edge for edge in riccati.edges() if _reachable(edge, values, balls)]
        self.bands = [
            Band(
                alpha=balls[alpha],
                q=compute(band.q, balls, BALLS),
                b=compute(band.b, balls, BALLS),
                c=compute(band.c, balls, BALLS),
                edge=None if edge is None else compute(edge, balls, BALLS),
            )
            for band, edge in zip(formulas, [*edges, None], strict=False)
        ]

    def crossing(self, start: arb) -> arb:
        """T_lower, by a walk from 0 or by two from ``start``."""
        if start.is_zero():
            return self._walk(start, None)
        below = self._floor(start)
        if below is None:
            raise Imprecise
        above = (self.bands[0].alpha + 1) / start + self.line.constant
        return self._walk(start, below).union(self._walk(start, above))

    def in_first_band(self, time: arb) -> bool | None:
        edge = self.bands[0].edge
        if edge is None or self.line(time) > edge:
            return True
        return False if self.line(time) < edge else None

    def start(self, memory: float) -> tuple[arb, float]:
        """The last time from which R forgets e^−memory before the end, or 0; and what it forgets.

        This only estimates. Any start gives a true enclosure, and a poor one a wide enclosure.
        """
        first = self.bands[0]
        reach = TaylorStep(first, arb(0), None, self._levels(first)).length
        if self._floor(reach) is None:
            return arb(0), 0
        low, high = reach, 2 * reach
        while self._floor(high) is not None:
            low, high = high, 2 * high
        for _ in range(ctx.prec):
            if not (high - low) * self._forgetting(low) > 1:
                break
            middle = ((low + high) / 2).mid()
            low, high = (low, middle) if self._floor(middle) is None else (middle, high)
        time, stride, forgotten = low, high - low, 0.0
        while forgotten < memory and time > reach:
            stride = (1.25 * stride).min(time / 4)
            forgotten += float(stride * self._forgetting(time))
            time = (time - stride).mid()
        steps = float((low / time).log()) / math.log(4 / 3)  # None adds more than a third to t.
        if steps * (ctx.prec + _BITS_LOST * forgotten) ** 2.5 > _MINUTE:
            raise TooManySteps
        return time if time > reach else arb(0), forgotten

    def _walk(self, time: arb, R: arb | None) -> arb:
        """When the falling solution through (time, R) meets the line."""
        index, entered = 0 if R is None else self._band_of(R), R is None
        for _ in range(_MOST_STEPS):
            band = self.bands[index]
            step = TaylorStep(band, time, R, self._levels(band) if entered else [])
            end, edge = step.end, None if band.edge is None else Level(arb(0), band.edge)
            entered = edge is not None and not positive(step.above(edge, end))
            if edge is not None and entered:
                end, R, index = step.meeting(edge, end), band.edge, index + 1
            else:
                R = step.R(end)
            if not positive(step.above(self.line, end)):
                return step.time(step.meeting(self.line, end))
            time = step.time(end)
        raise TooManySteps

    def _levels(self, band: Band) -> list[Level]:
        return [self.line] if band.edge is None else [self.line, Level(arb(0), band.edge)]

    def _band_of(self, R: arb) -> int:
        return sum(band.edge is not None and positive(band.edge - R) for band in self.bands)

    def _floor(self, time: arb) -> arb | None:
        """A value, on the line or above it, that R has not yet reached and whose solution falls.

        A curve that starts below R is one, while it falls faster than R could along it. So is the
        greatest zero of the slope.
        """
        line = self.line(time)
        near_pole = Level(self.bands[0].alpha + 0.5, arb(0))
        if near_pole(time) > line and self._is_barrier(near_pole, time):
            return near_pole(time)
        for index, band in enumerate(self.bands):
            zero = (band.damping(time) + band.discriminant(time).sqrt()) / (2 * band.q)
            if zero > line and self._band_of(zero) == index:
                return zero
        return line if self._is_barrier(self.line, time) else None

    def _is_barrier(self, level: Level, time: arb) -> bool:
        R = level(time)
        return -level.pole / (time * time) < self.bands[self._band_of(R)].slope(time, R) < 0

    def _forgetting(self, time: arb) -> arb:
        """About the rate at which solutions near R draw together. It is (α + 2)/t near 0."""
        R = self._floor(time)
        if R is None:
            return 1 / time
        band = self.bands[self._band_of(R)]
        return (2 * band.q * R - band.damping(time)).max(0) + 1 / time


@cache
def _parts_of_line() -> tuple[sp.Expr, sp.Expr]:
    constant, pole = riccati.line().as_independent(t, as_Add=True)
    return pole * t, constant


def _reachable(edge: sp.Expr, values: _Values, balls: dict[sp.Symbol, arb]) -> bool:
    """Whether ``edge`` is above βL, below which the line never goes."""
    height = edge - _parts_of_line()[1]
    try:
        return positive(compute(height, balls, BALLS))
    except Imprecise:
        return sign(height.xreplace(values)) > 0


def _cancelled_bits(values: _Values) -> int:
    """The terms of the slope exceed their sum by up to the square of α or of β²L."""
    a, b, l = (enclose(values[symbol]) for symbol in (alpha, beta, L))
    size = (1 + a) * (1 + b * b * l)
    return 3 * int(float(size.upper().log() / arb(2).log()))
