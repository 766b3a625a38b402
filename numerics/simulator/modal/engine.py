"""Restarted trajectories on a quadratic, from rest."""

import math
from functools import partial
from types import SimpleNamespace

import numpy as np

from numerics.arrays import Array
from numerics.objectives.quadratic import Quadratic
from numerics.simulator.modal.path import Path
from numerics.simulator.modal.search import NOISE, Positive, greatest
from numerics.simulator.modal.spectrum import Leg
from numerics.simulator.scheme import FUNCTION_RULE, PaperRule, Scheme, Stop
from numerics.simulator.trajectory import LazyStates, Status, Trajectory
from numerics.simulator.watch import Interrupted, report

MAX_LEGS = 1_000_000
"""A limit on work and on memory, since each leg's duration and ratio are kept."""
_E_FOLDS_SHOWN = 15.0
"""A leg that never ends is kept until its slowest mode has lost about this many."""
_REVIEW = 1024
"""Legs between two looks at where the run is heading."""
_OUT_OF_SIGHT = -1000.0
"""ln of a relative weight that no criterion can feel."""
_DEEPEST_DIP = math.log(1e-8)
"""ln of the most by which the gap is expected to dip below its envelope. A dip needs all modes to
pass zero together, and this is about the closest that two come by chance in a whole table."""


def superpose(objective: Quadratic, x0: Array, scheme: Scheme, stop: Stop) -> Trajectory:
    """A plain scheme from rest. ``objective`` must know its eigenvalues."""
    if not objective.to_modes(x0 - objective.minimiser).any():
        states = partial(_at_rest, objective.minimiser)
        return Trajectory(np.empty(0), np.empty(0), Status.MINIMISER, 0.0, states)
    with np.errstate(divide="ignore"):
        run = _ModalRun(Path(objective, x0, scheme), stop)
        status = run.follow()
    durations = np.array(run.path.durations) / run.path.frequency
    restarted = float(np.cumsum(durations)[-1]) if len(durations) else 0.0
    t_end = stop.t_end if status is Status.TIME else restarted + run.tail / run.path.frequency
    log_ratios = np.array(run.log_ratios)
    return Trajectory(durations, log_ratios, status, t_end, run.path.states, notes=run.notes)


class _ModalRun:
    """Times are the table's. The weights are kept summing to 1, and ``log_gap`` holds the rest."""

    def __init__(self, path: Path, stop: Stop) -> None:
        self.path, self.stop = path, stop
        assert isinstance(path.scheme.rule, PaperRule | None)
        self.rule = path.scheme.rule
        self.log_w, self.log_gap = path.log_w, path.log_unit
        self._normalise()
        self.log_target = math.log(stop.gap) if stop.gap else -math.inf
        self.time_left = stop.t_end * path.frequency
        self.span = self.time_left or math.inf
        self.elapsed, self.first_log_gap = 0.0, self.log_gap
        self.log_ratios: list[float] = []
        self.tail = 0.0
        """The length of the unfinished last leg."""
        self.notes: list[str] = []
        self.stride = 16 if len(path.log_w) < 1000 else 1
        """Legs between two reports. It divides ``_REVIEW``."""
        self.weight_errors = path.weight_errors
        self.steady: Leg | None = None
        """The leg that repeats for ever, once one mode has left the others behind."""

    def follow(self) -> Status:
        status = None
        try:
            while status is None:
                status = self._stopped() or self._next_leg()
        except Interrupted:
            return Status.INTERRUPTED
        return status

    def _stopped(self) -> Status | None:
        legs = len(self.log_ratios)
        if legs == self.stop.restarts:
            return Status.RESTARTS
        if self.log_gap == -math.inf:
            return Status.MINIMISER
        if self.log_gap <= self.log_target:
            return Status.GAP
        if legs == MAX_LEGS:
            return self._limited(f"The run stops at its limit of {MAX_LEGS:,} restarts.")
        return None if legs % self.stride else self._look_ahead(legs)

    def _look_ahead(self, legs: int) -> Status | None:
        """Report the progress, and end a run whose ``t_end`` would take too many legs."""
        if legs == _REVIEW and self.stop.by_time_alone:
            longest = max(self.path.spectrum.table.long_leg, *self.path.durations)
            if self.time_left > longest * MAX_LEGS:
                return self._limited(f"t_end lies beyond the limit of {MAX_LEGS:,} restarts.")
        fall = (self.first_log_gap - self.log_gap) / (self.first_log_gap - self.log_target)
        report(max(legs / (self.stop.restarts or MAX_LEGS), self.elapsed / self.span, fall))
        return None

    def _next_leg(self) -> Status | None:
        spectrum = self.path.spectrum
        if self.rule is None or self._never_fires():
            found: Leg | Positive = Positive(min(self.time_left, self._reach()))
        elif self.steady and self.time_left > self.steady.T:
            found = self.steady
        else:
            found = spectrum.leg(self.log_w, self.rule, self.time_left, self.weight_errors)
        if self.stop.gap:
            end = found.T if isinstance(found, Leg) else found.t
            reached = spectrum.time_to_gap(self.log_w, self.log_target - self.log_gap, end)
            if reached is not None:
                self.tail = reached
                return Status.GAP
        if isinstance(found, Positive):
            return self._unfinished(found)
        self._restart(found)
        return None

    def _restart(self, leg: Leg) -> None:
        """Record the leg, and move the weights on to its end.

        Now and then this looks whether one mode has left all others too far behind to be felt, and
        also decays the slowest. From then on every leg is the same, and needs no search.
        """
        self.path.record(leg)
        legs = len(self.path.durations)
        if legs % _REVIEW == 0:
            j = self.log_w.argmax()
            unfelt = (np.delete(self.log_w, j) < 2 * leg.log_u[j] + _OUT_OF_SIGHT).all()
            self.steady = leg if unfelt and leg.log_u[j] == leg.log_u.max() else None
        if legs == 1:
            self.weight_errors = self.weight_errors + NOISE
        self.time_left -= leg.T
        self.elapsed += leg.T
        self.log_w = self.log_w + 2 * leg.log_u
        self.log_ratios.append(self._normalise())

    def _never_fires(self) -> bool:
        return self.rule is None or (self.rule == FUNCTION_RULE and self.path.spectrum.overdamped)

    def _reach(self) -> float:
        """How far to follow a leg that has no restart: not far, if its end is out of reach."""
        spectrum, end = self.path.spectrum, self.path.spectrum.table.end
        if not self.stop.gap or self.time_left <= end:
            return end
        lowest = self.log_gap + spectrum.log_envelope(self.log_w, end) + _DEEPEST_DIP
        return end / 256 if lowest > self.log_target else end

    def _unfinished(self, found: Positive) -> Status:
        """Why the run ends, when the search has found no restart up to ``found.t``."""
        table, self.tail = self.path.spectrum.table, found.t
        if found.unresolved:
            return Status.TANGENT
        if found.t == self.time_left:
            return Status.TIME
        if self.time_left == math.inf and not self.stop.gap:
            if self._never_fires():
                self.tail = min(found.t, _E_FOLDS_SHOWN / float(table.modes.rate().min()))
                return Status.NEVER
            if found.t < table.end:
                return Status.HORIZON
        return self._limited(
            f"The end lies beyond the limit of {table.most_panels:,} panels for a leg, which is "
            f"a time of {table.end / self.path.frequency:.3g} on this quadratic."
        )

    def _limited(self, note: str) -> Status:
        self.notes.append(note)
        return Status.LIMIT

    def _normalise(self) -> float:
        """Scale the weights to a sum of 1, and give ln of the sum that they had."""
        top = greatest(self.log_w)
        if top > -math.inf:
            top += math.log(np.add.reduce(np.exp(self.log_w - top)))
            self.log_w = self.log_w - top
        self.log_gap += top
        return top


def _at_rest(minimiser: Array, k: int, s: Array) -> LazyStates:
    zero = np.zeros((len(s), len(minimiser)))
    vectors = {"position": minimiser + zero, "velocity": zero, "acceleration": zero}
    return SimpleNamespace(**vectors, log_gap=np.full(len(s), -np.inf), criterion=zero[:, 0])
