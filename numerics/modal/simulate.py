"""Restarted trajectories on a quadratic, from the lazy start."""

import math

import numpy as np

from numerics.arrays import Array
from numerics.modal.path import Path
from numerics.modal.search import Positive, greatest
from numerics.modal.spectrum import Leg
from numerics.quadratic import Quadratic
from numerics.scheme import Dynamics, FunctionRule, SpeedRule, Stop
from numerics.trajectory import States, Status, Trajectory

MAX_LEGS = 1_000_000
_E_FOLDS_SHOWN = 15.0
"""A leg that never ends is kept until its slowest mode has lost about this many."""


def simulate(
    objective: Quadratic,
    x0: Array,
    dynamics: Dynamics,
    rule: SpeedRule | FunctionRule | None,
    stop: Stop,
) -> Trajectory:
    """DIN-AVD from rest at t = 0. ``objective`` must know its eigenvalues."""
    if not objective.to_modes(x0 - objective.minimiser).any():
        return _at_rest(objective.minimiser)
    with np.errstate(divide="ignore"):
        run = _Run(Path(objective, x0, dynamics, rule), stop)
        status = None
        while status is None:
            status = run.stopped() or run.next_leg()
    durations = np.array(run.path.durations) / run.path.frequency
    restarted = float(np.cumsum(durations)[-1]) if len(durations) else 0.0
    t_end = stop.t_end if status is Status.TIME else restarted + run.tail / run.path.frequency
    return Trajectory(durations, np.array(run.log_ratios), status, t_end, run.path.states)


class _Run:
    """Times are the table's. The weights are kept summing to 1, and ``log_gap`` holds the rest."""

    def __init__(self, path: Path, stop: Stop) -> None:
        self.path, self.stop = path, stop
        self.lam = path.rule.lam if isinstance(path.rule, SpeedRule) else None
        self.log_w, self.log_gap = path.log_w, path.log_unit
        self._normalise()
        self.log_target = math.log(stop.gap) if stop.gap else -math.inf
        self.time_left = stop.t_end * path.frequency
        self.log_ratios: list[float] = []
        self.tail = 0.0
        """The length of the unfinished last leg."""

    def stopped(self) -> Status | None:
        legs = len(self.log_ratios)
        if legs == self.stop.restarts:
            return Status.RESTARTS
        if self.log_gap == -math.inf:
            return Status.MINIMISER
        if self.log_gap <= self.log_target:
            return Status.GAP
        return Status.HORIZON if legs == MAX_LEGS else None

    def next_leg(self) -> Status | None:
        spectrum = self.path.spectrum
        if self._never_fires():
            found: Leg | Positive = Positive(min(self.time_left, spectrum.table.end))
        else:
            found = spectrum.leg(self.log_w, self.lam, self.time_left)
        if self.stop.gap:
            end = found.T if isinstance(found, Leg) else found.t
            reached = spectrum.time_to_gap(self.log_w, self.log_target - self.log_gap, end)
            if reached is not None:
                self.tail = reached
                return Status.GAP
        if isinstance(found, Positive):
            return self._unfinished(found)
        self.path.record(found)
        self.time_left -= found.T
        self.log_w = self.log_w + 2 * found.log_u
        self.log_ratios.append(self._normalise())
        return None

    def _never_fires(self) -> bool:
        return self.path.rule is None or (self.lam is None and self.path.spectrum.overdamped)

    def _unfinished(self, found: Positive) -> Status:
        self.tail = found.t
        if found.delicate:
            return Status.TANGENT
        if found.t == self.time_left:
            return Status.TIME
        if self.time_left < math.inf or not self._never_fires() or self.stop.gap:
            return Status.HORIZON
        slowest = float(self.path.spectrum.table.modes.rate().min())
        self.tail = min(found.t, _E_FOLDS_SHOWN / slowest)
        return Status.NEVER

    def _normalise(self) -> float:
        top = greatest(self.log_w)
        if top > -math.inf:
            top += math.log(np.add.reduce(np.exp(self.log_w - top)))
            self.log_w = self.log_w - top
        self.log_gap += top
        return top


def _at_rest(minimiser: Array) -> Trajectory:
    def leg(k: int, s: Array) -> States:
        zero = np.zeros((len(s), len(minimiser)))
        return States(minimiser + zero, zero, zero, np.full(len(s), -np.inf), np.zeros(len(s)))

    return Trajectory(np.empty(0), np.empty(0), Status.MINIMISER, 0.0, leg)
