"""A restarted trajectory, whichever engine computed it."""

from collections.abc import Callable
from dataclasses import dataclass, field
from enum import StrEnum
from functools import cached_property
from typing import Protocol

import numpy as np
from numpy.typing import ArrayLike

from numerics.arrays import Array, real_array
from numerics.simulator.fit import Fit, fit_rate
from numerics.simulator.watch import part

_MAX_ENTRIES = 2**23
"""Times multiplied by variables, in one request to an engine."""


class Status(StrEnum):
    """Why a run ended. The legs that it reports are sound under every status.

    Attributes
    ----------
    RESTARTS, TIME, GAP
        The run ended as asked.
    MINIMISER
        A leg starts at the minimiser, or too near it for doubles to tell them apart.
    NEVER
        The criterion provably stays positive.
    HORIZON
        The criterion stayed positive until the motion had died away.
    LIMIT
        A limit on work keeps the run from its end.
    INTERRUPTED
        Ctrl-C has ended the command.
    TANGENT
        The criterion comes too close to zero to tell whether it gets there.
    STALLED
        The criterion is not positive as a leg starts, so the leg has no length.
    FAILED
        The objective gave NaN or infinity or contradicts itself, or the integrator gave up.

    Examples
    --------
    >>> import restartlab as rl
    >>> status = rl.simulate([9], alpha=3, beta=1, rule="function").status
    >>> status is rl.Status.NEVER, str(status)
    (True, 'never_restarts')
    """

    RESTARTS = "restarts_reached"
    TIME = "time_reached"
    GAP = "gap_reached"
    MINIMISER = "at_minimiser"
    NEVER = "never_restarts"
    HORIZON = "horizon_reached"
    LIMIT = "work_limit"
    INTERRUPTED = "interrupted"
    TANGENT = "undecided_tangency"
    STALLED = "stalled"
    FAILED = "failed"


class LazyStates(Protocol):
    """A leg at m times. Vectors have the shape (m, n), and numbers (m,). See ``Trajectory``."""

    @property
    def position(self) -> Array: ...
    @property
    def velocity(self) -> Array: ...
    @property
    def acceleration(self) -> Array: ...
    @property
    def log_gap(self) -> Array: ...
    @property
    def criterion(self) -> Array: ...


@dataclass(frozen=True, eq=False, repr=False)
class Trajectory:
    """The legs of a run, and the state at any time from ``t0`` to ``t_end``."""

    durations: Array
    """The time T of each finished leg."""
    log_ratios: Array
    """ln of the gap after each finished leg over the gap before it."""
    status: Status
    t_end: float
    leg: Callable[[int, Array], LazyStates]
    """``leg(k, s)``: leg k at the times s since its start. The unfinished last leg counts."""
    t0: float = 0.0
    notes: list[str] = field(default_factory=list)

    @property
    def ratios(self) -> Array:
        """The gap after each finished leg over the gap before it."""
        return np.exp(self.log_ratios)

    @cached_property
    def restart_times(self) -> Array:
        return self.t0 + np.cumsum(self.durations)

    @cached_property
    def n(self) -> int:
        """The number of variables."""
        return int(self.leg(0, np.zeros(1)).position.shape[1])

    def position(self, t: ArrayLike) -> Array:
        """x(t), of shape ``t.shape + (n,)``."""
        return self._at(t, "position")

    def velocity(self, t: ArrayLike) -> Array:
        """x'(t), of shape ``t.shape + (n,)``. At a restart time, the value just before it."""
        return self._at(t, "velocity")

    def log_gap(self, t: ArrayLike) -> Array:
        """ln(φ(x(t)) − φ*), which stays in range when the gap does not."""
        return self._at(t, "log_gap")

    def gap(self, t: ArrayLike) -> Array:
        """φ(x(t)) − φ*."""
        with np.errstate(over="ignore"):
            return np.exp(self.log_gap(t))

    def criterion(self, t: ArrayLike) -> Array:
        """The rule's criterion: positive along a leg, zero at its end."""
        return self._at(t, "criterion")

    def fit(self) -> Fit:
        """The least-squares fit gap ≈ A exp(−B t), in the logarithm, at 400 even times."""
        t = np.linspace(self.t0, self.t_end, 400)
        return fit_rate(t, self.log_gap(t))

    def _at(self, t: ArrayLike, quantity: str) -> Array:
        times = real_array("t", t)
        flat = times.ravel()
        outside = (flat < self.t0) | (flat > self.t_end * (1 + 1e-12))
        if outside.any():
            raise ValueError(
                f"t={flat[outside][0]} is outside the run: give t in [{self.t0}, {self.t_end}]"
            )
        starts = np.concatenate([[self.t0], self.restart_times])
        legs = np.searchsorted(self.restart_times, np.minimum(flat, self.t_end))
        order = np.argsort(legs, kind="stable")
        batch = max(1, _MAX_ENTRIES // self.n)
        cuts = np.union1d(np.flatnonzero(np.diff(legs[order])) + 1, np.arange(len(flat))[::batch])
        groups, pieces = np.split(order, cuts[1:]), []
        for index, group in enumerate(groups):
            with part(index, len(groups)):
                k = int(legs[group[0]])
                pieces.append(getattr(self.leg(k, flat[group] - starts[k]), quantity))
        values = np.concatenate(pieces)[np.argsort(order)]
        shaped: Array = values.reshape(times.shape + values.shape[1:])[()]
        return shaped
