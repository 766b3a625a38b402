"""The legs of a run, kept within a bounded memory and computed again where they were dropped."""

import math
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from numerics.arrays import Array
from numerics.simulator.flow.chebyshev import STATE
from numerics.simulator.flow.criteria import Criterion
from numerics.simulator.flow.equation import Equation
from numerics.simulator.flow.frame import Frame
from numerics.simulator.flow.gap import GapMeter
from numerics.simulator.flow.knots import leg_panels
from numerics.simulator.flow.linear import norm
from numerics.simulator.flow.panel import Errors, Kinematics, Panel
from numerics.simulator.flow.taylor import Part, TaylorPart, can_compile, taylor_leg
from numerics.simulator.scheme import Scheme

MAX_KEPT = 2**23
"""Doubles kept in panels, and as many in the starts of legs: 64 MB each."""


class LegStart(NamedTuple):
    """All that determines a leg. x and v are in the coordinates of ``frame``."""

    x: Array
    v: Array
    clock: float
    time_left: float
    frame: Frame

    def normalised(self) -> "LegStart":
        """The same start of a quadratic's leg, in coordinates that give it size 1."""
        shift = math.frexp(norm(self.x) or norm(self.v))[1]
        x, v = np.ldexp(self.x, -shift), np.ldexp(self.v, -shift)
        frame = Frame(self.frame.origin, self.frame.exponent + shift)
        return self._replace(x=x, v=v, frame=frame)


@dataclass
class Legs:
    """Records the legs as a run finds them, and gives their states afterwards."""

    gap_meter: GapMeter
    scheme: Scheme
    tolerance: float
    scale_free: bool
    durations: list[float] = field(default_factory=list)
    reached: float = 0.0
    """How far the unfinished leg has come."""
    _starts: dict[int, LegStart] = field(default_factory=dict)
    _stride: int = 1
    _recent: tuple[int, LegStart] | None = None
    _panels: dict[int, list[Part]] = field(default_factory=dict)
    _compiled: set[int] = field(default_factory=set)
    _kept: int = 0

    def __getstate__(self) -> dict[str, Any]:
        """Without the compiled legs, which may be opened where heyoka is missing."""
        kept = {k: parts for k, parts in self._panels.items() if k not in self._compiled}
        return vars(self) | {"_panels": kept}

    def equation(self, start: LegStart) -> Equation:
        return Equation(self.gap_meter.objective, self.scheme, start.clock, self.tolerance)

    def criterion(self, start: LegStart) -> Criterion:
        return Criterion(self.scheme, start.clock, start.frame)

    def begin(self, start: LegStart) -> None:
        """Open the next leg."""
        k, self.reached = len(self.durations), 0.0
        self._recent, self._panels[k] = (k, start), []
        if k % self._stride == 0:
            self._starts[k] = start
        if len(self._starts) * 2 * start.x.size > MAX_KEPT:
            self._stride *= 2
            self._starts = {j: kept for j, kept in self._starts.items() if j % self._stride == 0}

    def keep(self, panel: Part) -> None:
        """Extend the open leg."""
        k, self.reached = len(self.durations), panel.end
        if isinstance(panel, TaylorPart):
            self._compiled.add(k)
        rows = 3 if isinstance(panel, TaylorPart) else len(STATE.nodes)
        self._kept += 4 * rows * panel.anchor.size + 200
        if self._kept > MAX_KEPT:
            self._panels.pop(k, None)
        else:
            self._panels[k].append(panel)

    def after(self, start: LegStart, x: Array, duration: float) -> LegStart:
        """The start of the next leg, if the one from ``start`` ends at x."""
        left = start.time_left - duration
        new = LegStart(x, np.zeros(len(x)), self.scheme.t_reset, left, start.frame)
        return new.normalised() if self.scale_free else new

    @np.errstate(all="ignore")
    def states(self, k: int, s: Array) -> "_LazyLeg":
        """Leg k at the times s since its start."""
        start, length = self._start(k), self._length(k)
        s = np.clip(np.asarray(s, dtype=float), 0.0, length)
        stream = self._stream(k, start) if length else [self._standstill(start)]
        return _LazyLeg(stream, s, self.gap_meter, self.criterion(start), start.x.size)

    def _length(self, k: int) -> float:
        return self.durations[k] if k < len(self.durations) else self.reached

    def _stream(self, k: int, start: LegStart) -> Iterable[Part]:
        """The parts of leg k: those that were kept, or else the same ones computed again."""
        if kept := self._panels.get(k):
            return kept
        equation = self.equation(start)
        if k in self._compiled and can_compile(equation.objective, self.scheme.rule):
            g = equation.objective.gradient(start.x)
            if parts := taylor_leg(equation, start.x, start.v, g, start.time_left):
                return parts
        return leg_panels(equation, start.x, start.v, start.time_left)

    def _start(self, k: int) -> LegStart:
        """The start of leg k. If it was not kept, the legs from the last kept one are run again."""
        j = k - k % self._stride
        start = self._starts[j]
        if self._recent and j < self._recent[0] <= k:
            j, start = self._recent
        for i in range(j, k):
            T = self.durations[i]
            last = next(panel for panel in self._stream(i, start) if panel.end >= T)
            start = self.after(start, last.position(T), T)
        self._recent = k, start
        return start

    def _standstill(self, start: LegStart) -> Panel:
        """A stand-in for the panels of a leg of no length."""
        equation = self.equation(start)
        g = equation.objective.gradient(start.x)
        v = start.v if start.clock else equation.regular_velocity(g)
        unit = max(norm(v), norm(g)) or 1.0
        g, Hv = equation.forces(start.x, v / unit, unit)
        a = equation.first_acceleration(v / unit, g, Hv)
        rows = (np.broadcast_to(row, (len(STATE.nodes), len(g))) for row in (0 * g, v / unit, a, g))
        return Panel(0.0, 1.0, start.x, unit, Kinematics(*rows), Errors(0, 0, 0, 0))


class _LazyLeg:
    """The states of a leg at the times s. The gap is costly, so it waits until it is asked for."""

    def __init__(
        self, stream: Iterable[Part], s: Array, gap_meter: GapMeter, criterion: Criterion, n: int
    ) -> None:
        self._gap_meter, self._frame = gap_meter, criterion.frame
        self._points, v, a = np.empty((3, len(s), n))
        self.criterion = np.empty(len(s))
        for panel, rows in _shares(stream, s):
            motion = panel.at(s[rows])
            self._points[rows] = panel.anchor + panel.unit * motion.d
            v[rows], a[rows] = panel.unit * motion.v, panel.unit * motion.a
            self.criterion[rows] = criterion.values(panel, s[rows], motion)
        self.position = self._frame.position(self._points)
        self.velocity, self.acceleration = self._frame.stretched(v), self._frame.stretched(a)

    @cached_property
    def log_gap(self) -> Array:
        with np.errstate(all="ignore"):
            return np.array([self._frame.log_gap(self._gap_meter(x).log) for x in self._points])


def _shares(stream: Iterable[Part], s: Array) -> Iterator[tuple[Part, NDArray[np.intp]]]:
    """Each panel that holds some of the times s, with their indices. Reads no panel past them."""
    order, done = np.argsort(s), 0
    times = s[order]
    for panel in stream:
        upto = int(np.searchsorted(times, panel.end, side="right"))
        if upto > done:
            yield panel, order[done:upto]
        if (done := upto) == len(s):
            return
