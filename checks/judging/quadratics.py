"""A quadratic, solved by the simulator's tables and again by Kummer's function.

Along each eigenvector the equation is a scalar one, whose solution is called a mode. The simulator
tabulates the modes in doubles, by Taylor series. The second method evaluates their closed form, a
confluent hypergeometric function, in mpmath. Both group equal eigenvalues by the same function,
and the simulator turns to that closed form itself for a restart that doubles cannot decide. Apart
from that they share no code.

Both keep one coordinate for each distinct eigenvalue, and scale the greatest coordinate to 1. The
equation is linear, so that changes no time and no ratio of gaps.
"""

import math
from collections.abc import Callable
from typing import Any, Self

import numpy as np

from checks.examples.case import Case, moving_modes
from checks.judging.agreement import BEFORE, Referee, SecondSolver
from checks.judging.solvers import LegEnd, Motion, Numbers, Solver, Unsettled, dot, uneven
from checks.judging.variants import Variant, exact_variant
from numerics.arrays import Array
from numerics.simulator.modal.polynomials import Tangency
from numerics.simulator.modal.precise import Kummer, NoRestart, bracket, merged
from numerics.simulator.modal.search import Positive
from numerics.simulator.modal.spectrum import Spectrum
from numerics.simulator.scheme import FUNCTION_RULE, PaperRule
from numerics.simulator.trajectory import Status
from theory.arithmetic import Number, sign


def _motion(a: Numbers, x: Numbers, v: Numbers, acceleration: Numbers) -> Motion:
    """On the quadratic with the eigenvalues a, of shape (n,). The others have the shape (m, n)."""
    return Motion(x, v, acceleration, a * x, a * v, dot(a * x, x) / 2)


class TableSolver(Solver):
    """The simulator's tables of the modes.

    The start is kept as logarithms, since a few legs can take a mode out of the range of doubles.
    The tables have the greatest eigenvalue 1, so their time is ours multiplied by ``_frequency``.
    """

    noise = 1e-10
    """The tables leave to mpmath any restart time that may be off by a fifth of this."""

    def __init__(self, case: Case) -> None:
        modes = merged(case.curvatures.tolist(), case.start.tolist())
        self.a, start = np.array(list(modes)), np.array([math.hypot(*x) for x in modes.values()])
        self._log_x0, self._frequency = np.log(start / start.max()), math.sqrt(self.a.max())
        alpha, beta = case.doubles[:2]
        self._spectrum = Spectrum(self.a / self.a.max(), alpha, beta * self._frequency)
        self._overdamped = sign(case.beta**2 * min(moving_modes(case)) - 4) >= 0

    def restart(self, rule: PaperRule, t_max: float = math.inf) -> float:
        found = self._search(self._spectrum.duration, self._log_w, rule, t_max)
        return math.inf if found is None else float(found / self._frequency)

    def leg(self, rule: PaperRule, t_max: float = math.inf, nudge: float = 0.0) -> LegEnd:
        """A leg multiplies each mode's coordinate by a factor u, and so its part of the gap by u².

        The sign of u is dropped, since no time and no gap depends on it. A nudge changes the modes'
        parts of the gap by unequal relative amounts.
        """
        log_w = self._log_w + nudge * uneven(len(self.a))
        found = self._search(self._spectrum.leg, log_w, rule, t_max)
        if found is None:
            return LegEnd(math.inf)
        after = log_w + 2 * found.log_u
        log_ratio = float(np.logaddexp.reduce(after) - np.logaddexp.reduce(log_w))
        following = self.moved((after - np.log(self.a)) / 2) if log_ratio > -math.inf else None
        return LegEnd(found.T / self._frequency, log_ratio, self.rounding, 0.0, following)

    def motion(self, t: Array) -> Motion:
        # From the start 1, a mode with the eigenvalue a has x = u, x' = −a·t·v and x'' = −a·z, each
        # times exp(log_scale).
        u, v, z, log_scale = self._spectrum.sample(t * self._frequency)
        x0 = np.exp(self._log_x0 + log_scale)
        return _motion(self.a, x0 * u, -self.a * x0 * t[:, None] * v, -self.a * x0 * z)

    def log_fall(self, t: Array) -> tuple[Array, Array]:
        log_w = self._log_w
        logs = self._spectrum.log_gap(log_w - np.logaddexp.reduce(log_w), t * self._frequency)
        return logs, np.full(len(t), self.rounding)

    def moved(self, log_x0: Array) -> Self:
        """The same tables, from the start whose coordinates have these logarithms."""
        return self._with(_log_x0=log_x0 - log_x0.max())

    @property
    def _log_w(self) -> Array:
        """ln of each mode's part of the gap at the start, up to a common term."""
        return np.asarray(np.log(self._spectrum.a) + 2 * self._log_x0)

    def _search(self, how: Callable[..., Any], log_w: Array, rule: PaperRule, t_max: float) -> Any:
        """What ``how`` finds, or ``None`` if there is no restart up to ``t_max``.

        ``how`` is the spectrum's ``duration`` or its ``leg``. Where it finds no restart, it returns
        a ``Positive``, with the time up to which the criterion is known to be positive.

        If β²a ≥ 4 for every eigenvalue a, no mode ever overshoots, so φ falls for ever.
        """
        if rule == FUNCTION_RULE and self._overdamped:
            return None
        found = how(log_w, rule, end := t_max * self._frequency)
        if not isinstance(found, Positive):
            return found
        if found.t == end:
            return None
        raise Unsettled(found.t / self._frequency)


class KummerSolver(SecondSolver):
    """In mpmath, from the exact values, with 45 digits of which it promises 32."""

    noise, rounding = 1e-32, 1e-35
    guide: TableSolver | None

    def __init__(self, case: Case) -> None:
        modes = merged(case.eigenvalues, case.x0)
        self._kummer = Kummer(list(modes), case.alpha, case.beta, digits=45)
        self.mp, self.a, self.alpha = self._kummer.mp, np.array(self._kummer.a), self._kummer.alpha
        start = np.array([self.mp.norm([self.number(x) for x in xs]) for xs in modes.values()])
        self._x0, tables = start / start.max(), TableSolver(case)
        # Eigenvalues that differ by less than rounding are one mode in doubles, and two here.
        self.guide = tables if len(tables.a) == len(self.a) else None
        self.referee = Referee(case, "Kummer's function in mpmath", tables.noise)

    def leg(self, rule: PaperRule, t_max: float = math.inf, nudge: float = 0.0) -> LegEnd:
        """The leg, and a solver for the next one unless it ends at the minimiser.

        The simulator that guides the next leg is moved to our own start. So the two are always
        compared on one leg from one start, and an error that earlier legs have magnified raises no
        false alarm.
        """
        T = self.restart(rule, t_max)
        if T == math.inf:
            return LegEnd(T)
        path = self.motion(np.array([0, T]))
        shift = self._shift(T, path)
        ratio, x = path.F[1] / path.F[0], abs(path.x[1])
        end = LegEnd(T, self.mp.log(ratio), self.rounding, shift)
        if ratio <= shift**2:
            return end
        guide = self.guide and self.guide.moved(self.function("log")(x / x.max()).astype(float))
        return end._replace(following=self._with(_x0=x / x.max(), guide=guide))

    def varied(self, variant: Variant) -> "KummerSolver":
        return KummerSolver(exact_variant(self.referee.case, variant))

    def number(self, exact: Any) -> Number:
        return self._kummer.number(exact)

    def function(self, name: str) -> Callable[..., Numbers]:
        function: Callable[..., Numbers] = np.frompyfunc(getattr(self.mp, name), 1, 1)
        return function

    def _restart(self, rule: PaperRule, t_max: float, hint: float | None) -> Number:
        """It starts from the hint only if its own criterion is positive on the way there.

        A search from t = 0 at 45 digits is slow, so the simulator's time is used as a bracket where
        possible. That would be circular if the simulator had passed over an earlier zero. So the
        criterion is first computed here at three earlier times, and if it is not positive at all of
        them the search starts from 0.
        """
        hints = 0.0, 0.0
        if hint is not None and (end := min(hint, float(t_max))) < math.inf:
            after, before = bracket(end)
            if (self.criterion(np.append(BEFORE * end, after), rule) > 0).all():
                if hint == math.inf:
                    return hint
                hints = after, before
        try:
            return self._kummer.first_restart(self._x0**2, rule, *hints)
        except NoRestart as reason:
            if reason.args[0] is Status.NEVER:
                return math.inf
            raise Unsettled from None
        except Tangency:
            raise Unsettled from None

    def _motion(self, t: Numbers) -> Motion:
        # A row for each mode, which begins with its x, x' and x'' from the start 1.
        rest = [(1, 0, -a / (self.alpha + 1), 0) for a in self.a]
        modes = np.array([self._kummer.at(self.mp.mpf(s)) if s else rest for s in t], dtype=object)
        return _motion(self.a, *(modes[..., k] * self._x0 for k in range(3)))
