"""One run of the general engine, leg after leg."""

import math
from dataclasses import replace
from functools import partial
from itertools import pairwise

import numpy as np
from scipy.optimize import brentq

from numerics.arrays import EPSILON, Array
from numerics.simulator.flow.agreement import MISMATCH, Agreement
from numerics.simulator.flow.budget import Budget
from numerics.simulator.flow.chebyshev import PRODUCT
from numerics.simulator.flow.equation import Equation
from numerics.simulator.flow.first_zero import FirstZero, Sampler
from numerics.simulator.flow.gap import LogGap
from numerics.simulator.flow.halt import Halt, Noisy
from numerics.simulator.flow.knots import leg_panels
from numerics.simulator.flow.legs import Legs, LegStart
from numerics.simulator.flow.linear import norm
from numerics.simulator.flow.panel import Panel
from numerics.simulator.flow.taylor import Part, TaylorPart, can_compile, taylor_leg
from numerics.simulator.scheme import FUNCTION_RULE, Stop
from numerics.simulator.trajectory import Status
from numerics.simulator.watch import Interrupted, report

HORIZON = 1e-100
"""The search for a restart ends when the speed has fallen to this fraction of its peak."""
_GAP_NOISE = 1e-7
"""A gap with a greater relative error would spoil the six digits of a run's last ratios."""
_NEGLIGIBLE_RATIO = 1e-14
"""A leg that ends within 1e-7 of its length from the minimiser may count as ending there."""


class Run:
    """Follows the legs from ``start`` until ``stop``. The outcome is in the attributes."""

    def __init__(self, legs: Legs, start: LegStart, stop: Stop, *, fast: bool) -> None:
        self.legs, self.start, self.stop = legs, start, stop
        self._fast = fast and can_compile(legs.gap_meter.objective, legs.scheme.rule)
        self.log_ratios: list[float] = []
        self.notes: list[str] = []
        self.x = start.x
        """The last point reached."""
        self._measured: tuple[Array, LogGap, Array] | None = None
        self._first_slope = norm(self._measure(start.x)[1])
        self._log_target = math.log(stop.gap) if stop.gap else -np.inf
        self._agreement, self._budget = Agreement(legs.gap_meter.objective), Budget(start.x.size)
        self._span, self._finished = start.time_left, 0.0
        self._spent = 0
        try:
            self.status = self._follow()
        except Interrupted:
            self.status = Status.INTERRUPTED
        except Halt as halt:
            self.status, note = halt.status, halt.note
            if isinstance(halt, Noisy) and self._is_near_minimiser():
                self.status = Status.MINIMISER
                note = "The run ends so near a minimiser that rounding hides the rest."
            self.notes += [note] if note else []

    def _follow(self) -> Status:
        """Go on leg after leg, and say why the run ends. A failure is raised as a ``Halt``."""
        legs = self.legs
        legs.begin(self.start)
        if self._agreement.fails_near(self.x):
            raise Halt(Status.FAILED, MISMATCH)
        while True:
            start = self.start
            before, g = self._measure(start.x)
            if len(legs.durations) == self.stop.restarts:
                return Status.RESTARTS
            at_rest = norm(g) == 0 and not start.v.any()
            if at_rest and before.error <= _GAP_NOISE:
                raise Halt(Status.STALLED, "∇φ vanishes at the start, but φ is above its minimum.")
            if at_rest or -np.inf in self.log_ratios[-1:]:
                return Status.MINIMISER
            if before.error < 1 and start.frame.log_gap(before.log) <= self._log_target:
                return Status.GAP
            if start.time_left <= 0:
                return Status.TIME
            if not before.error <= _GAP_NOISE and not start.v.any():
                raise Noisy
            if isinstance(outcome := self._leg(), Status):
                self._require_above_minimum()
                return outcome
            self._restart(*outcome, before.log)

    def _measure(self, x: Array, g: Array | None = None) -> tuple[LogGap, Array]:
        """The gap and ∇φ at x. They are kept, since a leg starts where the last one ended."""
        if self._measured is None or self._measured[0] is not x:
            g = self.legs.gap_meter.objective.gradient(x) if g is None else g
            self._measured = x, self.legs.gap_meter(x, g), g
        return self._measured[1:]

    def _leg(self) -> tuple[Part, float] | Status:
        """The restart time and the panel that it lies on, or else why the run ends."""
        start, legs = self.start, self.legs
        equation = legs.equation(start)
        if self._fast and (parts := self._compiled_leg(equation)):
            self._halt_if_futile(equation, 1.0)
            for last in parts:
                legs.keep(last)
            self.x = last.x
            self._spent += equation.evaluations if self.stop.restarts is None else 0
            return (last, last.end) if last.restarts else Status.TIME
        criterion, zero, peak, holder = legs.criterion(start), FirstZero(), 0.0, None
        for panel in leg_panels(equation, start.x, start.v, start.time_left):
            if self._agreement.fails_on(panel):
                raise Halt(Status.FAILED, MISMATCH)
            legs.keep(panel)
            self.x = panel.last_point().x
            T = None
            if legs.scheme.rule is not None:
                T = self._search(zero, partial(criterion.sample, panel), panel)
                holder = holder or (panel if zero.candidate else None)
            arrival = self._arrival(panel) if self.stop.gap else None
            if arrival is not None and (T is None or arrival < T):
                legs.reached, self.x = arrival, panel.position(arrival)
                return Status.GAP
            if T is not None and holder:
                self._spent += equation.evaluations if self.stop.restarts is None else 0
                return holder, T
            peak = max(peak, panel.unit)
            if panel.end < start.time_left:
                self._halt_if_futile(equation, panel.unit / peak)
        if zero.doubtful_from is not None:
            self.notes.append("The run ends too near a restart to tell which comes first.")
        return Status.TIME

    def _compiled_leg(self, equation: Equation) -> list[TaylorPart] | None:
        """``None`` also where the gap may reach its target, since only panels can tell when."""
        start = self.start
        g = self._measure(start.x)[1]
        parts = taylor_leg(equation, start.x, start.v, g, start.time_left)
        if parts is None:
            return None
        gap = self._measure(parts[-1].x, parts[-1].g)[0]
        if not self.stop.gap:
            return parts
        if not (gap.error <= _GAP_NOISE and gap.log > self._log_target):
            return None
        if equation.scheme.rule == FUNCTION_RULE:
            return parts
        by_value = replace(equation, scheme=replace(equation.scheme, rule=FUNCTION_RULE))
        falling = taylor_leg(by_value, start.x, start.v, g, parts[-1].end)
        equation.evaluations = by_value.evaluations
        return parts if falling and not falling[-1].restarts else None

    def _search(self, zero: FirstZero, sample: Sampler, panel: Panel) -> float | None:
        """Search one panel. A doubt that comes from rounding near the minimiser is no tangency."""
        try:
            return zero.search(sample, panel.begin, panel.end)
        except Halt as halt:
            self.legs.reached = zero.doubtful_from or panel.begin
            noisy = panel.errors.v > 1e5 * self.legs.tolerance and self._is_near_minimiser()
            raise (Noisy() if noisy and halt.status is not Status.FAILED else halt) from None

    def _arrival(self, panel: Panel) -> float | None:
        """The first time on the panel at which the gap is down to its target."""

        def excess(s: float) -> float:
            reading = self.legs.gap_meter(panel.position(s))
            if reading.error > _GAP_NOISE and self.legs.gap_meter.minimiser is None:
                raise Noisy
            return float(np.fmax(self.start.frame.log_gap(reading.log) - self._log_target, -1e3))

        length = panel.end - panel.begin
        motion = panel.at(panel.begin + length * PRODUCT.nodes)
        turns = panel.begin + length * PRODUCT.roots((motion.g * motion.v).sum(axis=1))
        for low, high in pairwise([panel.begin, *turns, panel.end]):
            if excess(high) <= 0:
                return brentq(excess, low, high, xtol=EPSILON * high) if excess(low) > 0 else low
        return None

    def _restart(self, panel: Part, T: float, log_before: float) -> None:
        """Record a leg that ends at the time T on ``panel``, and begin the next.

        ``log_before`` is ln of the gap at its start. If rounding hides the gap at its end, the leg
        has either landed on the minimiser, and its ratio is 0, or the run cannot go on.
        """
        legs = self.legs
        legs.reached, self.x = T, panel.position(T)
        self._require_above_minimum()
        after, g = self._measure(self.x)
        log_ratio, slope = after.log - log_before, norm(g)
        # The leg's own error in x moves the gap by about |∇φ| times as much.
        ratio_error = np.exp(np.log(slope) + np.log(panel.unit * panel.errors.d) - after.log)
        if not (after.error <= _GAP_NOISE and ratio_error <= 1e-3):
            if not self._has_landed(panel, log_ratio, slope):
                raise Noisy
            log_ratio = -np.inf
            self.notes.append(
                f"The last leg ends at the minimiser: its ratio is below {_NEGLIGIBLE_RATIO:g}, "
                "where rounding hides it, and is given as 0."
            )
        elif ratio_error > 1e-5:
            leg = len(legs.durations) + 1
            self.notes.append(
                f"The ratio of leg {leg} may be off by {ratio_error:.0e} of its value."
            )
        legs.durations.append(T)
        self._finished += T
        self.log_ratios.append(log_ratio)
        self.start = legs.after(self.start, self.x, T)
        self.x = self.start.x
        legs.begin(self.start)

    def _has_landed(self, panel: Part, log_ratio: float, slope: float) -> bool:
        """Whether a leg that was computed accurately has left next to nothing of the gap."""
        accurate = panel.errors.v <= 1e-8
        flat = slope <= 1e-6 * norm(self.legs.gap_meter.objective.gradient(self.start.x))
        return accurate and flat and log_ratio < math.log(_NEGLIGIBLE_RATIO)

    def _require_above_minimum(self) -> None:
        if math.isnan(self._measure(self.x)[0].log):
            raise Halt(Status.FAILED, "φ falls below its supposed minimum, so the gap is unknown.")

    def _halt_if_futile(self, equation: Equation, decay: float) -> None:
        """Halt if the work allowed is spent, or the motion has died away with no restart.

        ``decay`` is the present speed over the greatest speed of this leg.
        """
        spent, legs = self._spent + equation.evaluations, self.legs
        elapsed = self._finished + legs.reached
        self._budget.require_left(spent)
        if self.stop.by_time_alone:
            self._budget.require_reach(spent, elapsed / self._span)
        counted = len(legs.durations) / (self.stop.restarts or np.inf)
        report(max(counted, elapsed / self._span, spent / self._budget.limit))
        if decay < HORIZON and self.stop.t_end == np.inf and not self.stop.gap:
            raise Halt(
                Status.HORIZON,
                f"The speed has fallen to {HORIZON:g} of its peak with no restart.",
            )

    def _is_near_minimiser(self) -> bool:
        gap_meter, x = self.legs.gap_meter, self.x
        if norm(gap_meter.objective.gradient(x)) <= 1e-5 * self._first_slope:
            return True
        known = gap_meter.minimiser
        return known is not None and norm(x - known.x) <= 1e-4 * max(norm(known.x), 1.0)
