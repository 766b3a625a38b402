"""Restart times and ratios to any number of digits, from Kummer's function in mpmath.

M is the function of the DLMF, section 13.2. A digit is given only if two runs with different guard
digits share it.

No value of a mode comes from the tables, and the criterion is written out anew, so this path can
judge theirs. It does share their way of looking for the first zero: the length of a panel, the
nodes, and the turning points of the polynomial through them.
"""

from collections.abc import Callable, Iterator, Sequence
from fractions import Fraction
from functools import cache
from itertools import count, islice, pairwise, tee
from typing import Any, NamedTuple

import mpmath
import numpy as np
from mpmath.ctx_mp import MPContext

from numerics.arrays import EPSILON
from numerics.simulator.modal.panels import REACH
from numerics.simulator.modal.polynomials import NODES, TO_CHEBYSHEV, Tangency, turning_points
from numerics.simulator.scheme import FunctionRule, PaperRule, with_lam
from numerics.simulator.trajectory import Status
from numerics.simulator.watch import Interrupted, report

AnyReal = Any
"""An mpmath number, a ``Fraction``, a float, or a SymPy number."""
_Mode = tuple[AnyReal, AnyReal, AnyReal, AnyReal]
"""u and its first three derivatives."""
_Criterion = Callable[[AnyReal], tuple[AnyReal, AnyReal, AnyReal]]
"""A time → the value, the slope, and the size of the terms."""

MAX_PANELS = 400
"""A leg is followed for this many half periods of its fastest mode."""
_GUARDS = (12, 24, 60, 150, 400)
"""Digits beyond those asked for. Restarts may magnify an error, so each at least doubles."""


def bracket(T: float) -> tuple[float, float]:
    """``after`` and ``before`` for a restart time that the tables have found."""
    return T * (1 - 1e-8), T * (1 + 1e-8)


class NoRestart(ArithmeticError):
    """No restart was found; the argument is the ``Status`` that says why."""


class PreciseLegs(NamedTuple):
    durations: list[mpmath.mpf]
    ratios: list[mpmath.mpf]
    status: Status


class Kummer:
    """The modes of a quadratic, with ``digits`` left after the cancellation in a stiff mode."""

    def __init__(
        self, eigenvalues: Sequence[AnyReal], alpha: AnyReal, beta: AnyReal, digits: int
    ) -> None:
        self.digits = digits
        self.mp = MPContext()
        stiffness = self.number(beta) ** 2 * max(map(self.number, eigenvalues))
        self.mp.dps = digits + 5 + 2 * int(self.mp.log10(1 + stiffness))
        self.a = [self.number(a) for a in eigenvalues]
        self.alpha, self.beta = self.number(alpha), self.number(beta)
        self._roots = [self._characteristic_roots(a) for a in self.a]
        self.at = cache(self._at)

    def number(self, value: AnyReal) -> AnyReal:
        if isinstance(value, Fraction):
            return self.mp.mpf(value.numerator) / value.denominator
        return self.mp.mpf(value.evalf(self.mp.dps) if hasattr(value, "evalf") else value)

    def first_restart(
        self,
        squares: Sequence[AnyReal],
        rule: PaperRule,
        after: float = 0,
        before: float = 0,
        errors: Sequence[float] = (),
    ) -> AnyReal:
        """The restart time T of a leg from rest.

        Parameters
        ----------
        squares : sequence of m numbers
            The squared coordinates of the start, one for each eigenvalue.
        rule : PaperRule
        after : float
            A time that is known to come before T.
        before : float
            If not 0, it closes a bracket from ``after`` that is known to hold no zero but T.
        errors : sequence of m floats
            The relative errors of ``squares``. With them, the other data count as rounded to
            doubles.

        Raises
        ------
        NoRestart, Tangency
            If no zero is found, or the criterion touches zero to within its error.
        """
        if isinstance(rule, FunctionRule) and all(self.beta**2 * a >= 4 for a in self.a):
            raise NoRestart(Status.NEVER)
        rule = with_lam(rule, self.number(rule.lam))

        def parts(t: AnyReal) -> list[tuple[AnyReal, AnyReal, AnyReal]]:
            return [self._part(t, rule, *pair) for pair in zip(self.a, self.at(t), strict=True)]

        def criterion(t: AnyReal) -> tuple[AnyReal, AnyReal, AnyReal]:
            value, slope, size = (self.mp.fdot(squares, row) for row in zip(*parts(t), strict=True))
            return value, slope, size

        def doubt(t: AnyReal) -> AnyReal:
            """Rounding an eigenvalue or β shifts a mode in time, hence the slope."""
            return self.mp.fsum(
                square * (error * abs(value) + 2 * EPSILON * (size + t * abs(slope)))
                for square, error, (value, slope, size) in zip(
                    squares, errors, parts(t), strict=False
                )
            )

        if before and criterion(self.mp.mpf(after))[0] > 0 > criterion(self.mp.mpf(before))[0]:
            return self._zero(criterion, self.mp.mpf(after), self.mp.mpf(before))
        for start, end in self._panels(self.mp.mpf(after)):
            if (T := self._first_zero(criterion, doubt, start, end)) is not None:
                return T
        raise NoRestart(Status.HORIZON)

    def end_of_leg(self, squares: Sequence[AnyReal], rule: PaperRule, T: AnyReal) -> list[AnyReal]:
        """Each mode's u at a restart."""
        ends_at_least_gap = isinstance(rule, FunctionRule) or (rule.lam == 1 and self.beta == 0)
        if len(squares) == 1 and ends_at_least_gap:
            return [self.mp.zero]  # The gap's first minimum is at the minimiser itself.
        return [mode[0] for mode in self.at(T)]

    def ratio(self, squares: Sequence[AnyReal], u: Sequence[AnyReal]) -> AnyReal:
        after = (square * factor**2 for square, factor in zip(squares, u, strict=True))
        return self.mp.fdot(self.a, after) / self.mp.fdot(self.a, squares)

    def _characteristic_roots(self, a: AnyReal) -> tuple[AnyReal, AnyReal]:
        """The roots of r² + βar + a: the slow one, then the fast one."""
        fast = -(self.beta * a + self.mp.sqrt(a * (self.beta**2 * a - 4))) / 2
        return a / fast, fast

    def _at(self, t: AnyReal) -> list[_Mode]:
        """Each mode at t > 0."""
        modes = []
        for a, roots in zip(self.a, self._roots, strict=True):
            report()
            u, u1 = self._solution(t, *roots)
            damping = self.alpha / t + self.beta * a
            u2 = -damping * u1 - a * u
            modes.append((u, u1, u2, -damping * u2 + (self.alpha / t**2 - a) * u1))
        return modes

    def _solution(self, t: AnyReal, slow: AnyReal, fast: AnyReal) -> tuple[AnyReal, AnyReal]:
        """u = e^(rt) M(αr/(r − R), α, (R − r)t) and u', for the roots r and R.

        A contiguous relation gives u' as one term, with no cancellation near t = 0.
        """
        mp, alpha = self.mp, self.alpha
        x, Ax = (fast - slow) * t, -alpha * slow * t
        u, slope = (self._kummer(Ax + k * x, alpha + 2 * k, x) for k in (0, 1))
        decay = mp.exp(slow * t)
        return mp.re(decay * u), mp.re(-slow * fast * t / (alpha + 1) * decay * slope)

    def _kummer(self, Ax: AnyReal, b: AnyReal, x: AnyReal) -> AnyReal:
        """M(A, b, x), given Ax.

        Towards critical damping x → 0 and A → ∞ with Ax fixed. mpmath's fixed-point summation
        fails there, so the series is summed in floating point.
        """
        if abs(x) > 0.01:
            return self.mp.hyp1f1(Ax / x, b, x, maxterms=10**6, maxprec=10**6)

        def terms() -> Iterator[AnyReal]:
            term = self.mp.one
            for k in count():
                yield term
                term *= (Ax + k * x) / ((b + k) * (k + 1))
                if not term:
                    return

        return self.mp.sum_accurately(terms)

    def _part(
        self, t: AnyReal, rule: PaperRule, a: AnyReal, mode: _Mode
    ) -> tuple[AnyReal, AnyReal, AnyReal]:
        """A mode's part of the criterion over t, its slope, and the size of its terms."""
        u, u1, u2, u3 = mode
        if isinstance(rule, FunctionRule):
            factor, factor_slope, size = -a * u, -a * u1, abs(a * u) + abs(u2)
        else:
            k = rule.lam * self.alpha / t
            factor, factor_slope, size = u2 + k * u1, u3 + k * (u2 - u1 / t), abs(u2) + abs(k * u1)
        value = u1 * factor / t
        return value, (u2 * factor + u1 * factor_slope - value) / t, abs(u1) * size / t

    def _panels(self, after: AnyReal) -> Iterator[tuple[AnyReal, AnyReal]]:
        longest = REACH / max(abs(slow) for slow, _ in self._roots)
        t = after
        for _ in range(MAX_PANELS):
            h = min(max(t, REACH / max(abs(fast) for _, fast in self._roots)), longest)
            yield t, t + h
            t += h

    def _first_zero(
        self,
        criterion: _Criterion,
        doubt: Callable[[AnyReal], AnyReal],
        start: AnyReal,
        end: AnyReal,
    ) -> AnyReal | None:
        """A polynomial through the samples shows where the criterion turns; mpmath decides."""
        times = [start + (end - start) * node for node in NODES.tolist()]
        values, _, sizes = zip(*map(criterion, times), strict=True)
        size = max(sizes)
        shape = TO_CHEBYSHEV @ np.array([float(value / size) for value in values])
        before = start or times[0] / 100
        if shape[0] - np.abs(shape[1:]).sum() > 1e-9:
            return None
        for x in turning_points(shape)[1:]:
            t = start + (end - start) * (x + 1) / 2
            if x < 1 and abs(criterion(t)[0]) < 1e-9 * size:
                t = self._bottom(lambda t: criterion(t)[1] * (end - start) / size, t, end - start)
            value = criterion(t)[0] / size
            if x < 1 and abs(value) < self.mp.mpf(10) ** -self.digits + doubt(t) / size:
                raise Tangency
            if value <= 0:
                return self._zero(criterion, before, t)
            before = t
        return None

    def _bottom(self, slope: Callable[[AnyReal], AnyReal], t: AnyReal, width: AnyReal) -> AnyReal:
        """The turning point next to t."""
        near = self.mp.findroot(slope, (t, t + width * 1e-9), solver="secant", verify=False)
        return near if abs(near - t) < 1e-3 * width else t

    def _zero(self, f: _Criterion, low: AnyReal, high: AnyReal) -> AnyReal:
        """Newton's method inside a bracket. ``findroot`` would accept any point where f is tiny."""
        t = (low + high) / 2
        for _ in range(4 * self.mp.prec):
            value, slope, _ = f(t)
            low, high = (t, high) if value > 0 else (low, t)
            step = value / slope if slope else high
            if min(abs(step), high - low) < t * self.mp.mpf(10) ** -(self.digits + 2):
                break
            t = t - step if low < t - step < high else (low + high) / 2
        return t


def precise_legs(
    eigenvalues: Sequence[AnyReal],
    z: Sequence[AnyReal],
    alpha: AnyReal,
    beta: AnyReal,
    rule: PaperRule,
    *,
    legs: int,
    digits: int,
) -> PreciseLegs:
    """The first legs from the start ``z``, in eigen-coordinates with the minimiser at 0.

    Inputs are taken as exact. The run is repeated with more guard digits until two runs agree to
    ``digits``. Legs on which none do are left out.
    """
    found = PreciseLegs([], [], Status.TANGENT)
    start = merged(eigenvalues, z)
    runs = (tee(_run(start, alpha, beta, rule, legs, digits + guard)) for guard in _GUARDS)
    try:
        for (_, rough), (fine, _) in pairwise(runs):
            for one, other in islice(zip(rough, fine, strict=False), len(found.durations), None):
                if isinstance(one, Status) or isinstance(other, Status):
                    if isinstance(one, Status) and one is other is not Status.TANGENT:
                        return found._replace(status=one)
                    break
                if any(
                    abs(x - y) * 10 ** (digits + 6) > y for x, y in zip(one, other, strict=True)
                ):
                    break
                found.durations.append(other[0])
                found.ratios.append(other[1])
                report(len(found.durations) / legs)
    except Interrupted:
        return found._replace(status=Status.INTERRUPTED)
    return found


def merged(eigenvalues: Sequence[AnyReal], z: Sequence[AnyReal]) -> dict[AnyReal, list[AnyReal]]:
    """The nonzero coordinates of the start, by eigenvalue."""
    modes: dict[AnyReal, list[AnyReal]] = {}
    for a, coordinate in zip(eigenvalues, z, strict=True):
        if coordinate != 0:
            modes.setdefault(a, []).append(coordinate)
    return modes


def _run(
    start: dict[AnyReal, list[AnyReal]],
    alpha: AnyReal,
    beta: AnyReal,
    rule: PaperRule,
    legs: int,
    digits: int,
) -> Iterator[tuple[mpmath.mpf, mpmath.mpf] | Status]:
    """Each leg's duration and ratio, and then why there are no more."""
    if not start:
        yield Status.MINIMISER
        return
    kummer = Kummer(list(start), alpha, beta, digits)
    squares = [kummer.mp.fsum(map(kummer.number, group), squared=True) for group in start.values()]
    try:
        for _ in range(legs):
            if not any(squares):
                raise NoRestart(Status.MINIMISER)
            T = kummer.first_restart(squares, rule)
            u = kummer.end_of_leg(squares, rule, T)
            yield mpmath.mp.make_mpf(T._mpf_), mpmath.mp.make_mpf(kummer.ratio(squares, u)._mpf_)
            squares = [square * factor**2 for square, factor in zip(squares, u, strict=True)]
    except NoRestart as reason:
        yield reason.args[0]
    except Tangency:
        yield Status.TANGENT
    else:
        yield Status.RESTARTS
