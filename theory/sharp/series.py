"""One step along a band's Riccati equation, by the Taylor series of its linear form.

The solutions of that form are Kummer's functions times an exponential. Arb has both, but at
α = 1000 they cancel to thousands of bits, and U is slow at whole α. The series has no special
cases, and each value that it gives is a ball that covers the rounding and the tail.
"""

from collections.abc import Callable
from functools import cache, cached_property
from typing import NamedTuple

import sympy as sp
from flint import arb, arb_poly, ctx

from theory.algebra import coefficients
from theory.arithmetic import BALLS, compute
from theory.sharp import riccati
from theory.symbols import alpha, t

_SHARE = 3
"""A step is at most a third of the time since the singular point, which needs the fewest terms."""
_DECAY = 0.75
"""The tail is bounded once each term is at most this share of the greatest of the last three."""


class Imprecise(Exception):
    """The balls are too wide to decide a sign."""


class Level(NamedTuple):
    """The curve pole/t + constant."""

    pole: arb
    constant: arb

    def __call__(self, time: arb) -> arb:
        return self.pole / time + self.constant


class Band(NamedTuple):
    """R' = −qR² + (α/t + b)R − c, for R above ``edge``. The last band has no edge."""

    alpha: arb
    q: arb
    b: arb
    c: arb
    edge: arb | None

    def damping(self, time: arb) -> arb:
        return self.alpha / time + self.b

    def slope(self, time: arb, R: arb) -> arb:
        return (self.damping(time) - self.q * R) * R - self.c

    def discriminant(self, time: arb) -> arb:
        """Of the slope as a quadratic in R. It falls with time."""
        return self.damping(time) * self.damping(time) - 4 * self.q * self.c


def positive(x: arb) -> bool:
    if x > 0 or x < 0:
        return bool(x > 0)
    raise Imprecise


class TaylorStep:
    """R from ``start`` on, as (α + 1)/t + ρ + w'/w over q. ``R=None`` is the singular start.

    A place in the step is a share of ``length``. On [0, ``end``] the function w is positive, so R
    has no pole there. ``levels`` only keep the step from going far past them.
    """

    def __init__(self, band: Band, start: arb, R: arb | None, levels: list[Level]) -> None:
        self.band, self.start = band, start
        power = band.alpha + 1
        shift = band.b * power / (power + 1) if R is None else band.q * R - power / start
        self.rho = shift.mid()  # Following R keeps w near 1.
        values = {alpha: band.alpha, t: start, riccati.rho: self.rho}
        values |= {riccati.q: band.q, riccati.b: band.b, riccati.c: band.c}
        self._factors: list[arb] = [compute(factor, values, BALLS) for factor in _factors()]
        self.length = self._choose_length(levels)
        self._first_term = (shift - self.rho) * self.length

    @cached_property
    def end(self) -> arb:
        end = arb(1)
        while not self._values(end)[0] > 0:
            if end < 2.0**-8:
                raise Imprecise
            end /= 2
        return end

    def time(self, place: arb) -> arb:
        return self.start + place * self.length

    def R(self, place: arb) -> arb:
        w, w_dot = self._values(place)
        return ((self.band.alpha + 1) / self.time(place) + self.rho + w_dot / w) / self.band.q

    def above(self, level: Level, place: arb) -> arb:
        """qtw(R − level), which has the sign of R − level."""
        w, w_dot = self._values(place)
        time = self.time(place)
        return self._lead(level, time) * w + time * w_dot

    def meeting(self, level: Level, end: arb) -> arb:
        """The place where R meets ``level``, given that it does so just once before ``end``."""
        times = arb_poly([self.start, self.length])
        w, w_dot = self._series[:2]
        slope = (self._lead(level, times) * w + times * w_dot * (1 / self.length)).derivative()
        return _root(lambda place: self.above(level, place), slope, end.upper().min(self.end))

    def _lead(self, level: Level, time: arb | arb_poly) -> arb:
        band = self.band
        pole = band.alpha + 1 - band.q * level.pole
        lead: arb = time * (self.rho - band.q * level.constant) + pole  # type: ignore[assignment]
        return lead

    def _values(self, place: arb) -> tuple[arb, arb]:
        w, w_dot, tail, slope_tail = self._series
        return w(place) + tail, (w_dot(place) + slope_tail) / self.length

    def _choose_length(self, levels: list[Level]) -> arb:
        """Short enough that the terms cancel little, and that w has at most one zero."""
        A0, A1, B0, B1 = (abs(factor).upper() for factor in self._factors)
        growth = arb(max(8, ctx.prec // 16))  # The terms may grow to about its exponential.
        if self.start.is_zero():
            limits = [growth.max(A0 / _SHARE) / A1, (growth * A0 / B1).sqrt()]
        else:
            scale = growth * self.start
            limits = [
                self.start / _SHARE,
                scale / A0,
                (scale / (A1 + B0)).sqrt(),
                (scale / B1).root(3),
            ]
        for level in levels:  # Twice Newton's step for qt(R − level).
            falling = self.band.q * level.constant - self.rho - self._factors[2]
            limits.append(2 * self._lead(level, self.start) / falling)
        length = min((limit.mid() for limit in limits if limit > 0), default=None)
        if length is None:
            raise Imprecise
        length = (length * 29 / 30).mid()  # At a round time, a level may be met exactly.
        # Between two zeros of w, R falls from ∞ to 0, which takes at least π/√(−discriminant).
        while not -self.band.discriminant(self.start + length) * length * length < 9:
            if not self.band.discriminant(self.start + length).is_finite():
                raise Imprecise
            length = (length * 0.75).mid()
        return length

    @cached_property
    def _series(self) -> tuple[arb_poly, arb_poly, arb, arb]:
        """w and its derivative as polynomials in the place, and a ball for the tail of each."""
        term, decay = self._at_zero() if self.start.is_zero() else self._elsewhere()
        terms, small = [arb(0), arb(1), self._first_term], arb(2) ** -ctx.prec
        for n in range(2, 4 * ctx.prec):
            terms.append(term(n, terms[-1], terms[-2], terms[-3]))
            if n % 4 == 0 and abs(terms[-1]) < small and decay(n) < _DECAY:
                # The j-th three terms after these are at most _DECAY^j times the greatest here.
                tail = 9 * (abs(terms[-1]) + abs(terms[-2]) + abs(terms[-3])).upper()
                if tail < 64 * small:
                    w, error = arb_poly(terms[1:]), arb(0, 64 * small)
                    return w, w.derivative(), error, error * (n + 12)
        raise Imprecise

    def _elsewhere(self) -> tuple[Callable[..., arb], Callable[[int], arb]]:
        """The n-th term from the three before it, and a bound on their factors' sum past n."""
        A0, A1, B0, B1 = self._factors
        share = self.length / self.start
        A1, B0, B1 = (share * self.length * factor for factor in (A1, B0, B1 * self.length))

        def term(n: int, last: arb, second: arb, third: arb) -> arb:
            older = ((A1 * (n - 2) + B0) * second + B1 * third) / (n - 1)
            return ((A0 - (n - 2)) * share * last + older) / n

        def decay(n: int) -> arb:
            return share * (1 + abs(A0) / n) + (abs(A1) + (abs(B0) + abs(B1)) / n) / n

        return term, decay

    def _at_zero(self) -> tuple[Callable[..., arb], Callable[[int], arb]]:
        """Likewise at the singular point, where A0 = −(α + 2)."""
        A0, A1, B0, B1 = self._factors
        A1, B0, B1 = (self.length * factor for factor in (A1, B0, B1 * self.length))

        def term(n: int, last: arb, second: arb, _: arb) -> arb:
            return ((A1 * (n - 1) + B0) * last + B1 * second) / ((n - 1 - A0) * n)

        def decay(n: int) -> arb:
            return (abs(A1) + (abs(B0) + abs(B1)) / n) / (n - A0)

        return term, decay


@cache
def _factors() -> list[sp.Expr]:
    """The two factors of the linear form at t, each followed by its slope."""
    return [f for factor in riccati.linear_form() for f in (factor, coefficients(factor, t)[1])]


def _root(f: Callable[[arb], arb], slope: arb_poly, end: arb) -> arb:
    """A ball in [0, end] with f positive at its left and negative at its right.

    Newton's steps, or halving where they fall behind, go on until f is lost in its own error.
    """
    low, high, x = arb(0), end, arb(0)
    before = last = 2 * end
    for _ in range(2 * ctx.prec):
        value = f(x)
        step = (value.mid() / slope(x).mid()).mid()
        if not (value > 0 or value < 0):
            radius = (4 * abs(value) / abs(slope(x))).upper()
            left, right = (x - radius).lower(), (x + radius).upper()
            if left > 0 and right < end and f(left) > 0 and f(right) < 0:
                return left.union(right)
            break
        low, high = (x, high) if value > 0 else (low, x)
        if not (low < x - step < high and abs(step) < before / 2):
            step = (x - (low + high) / 2).mid()
        before, last, x = last, abs(step), (x - step).mid()
    raise Imprecise
