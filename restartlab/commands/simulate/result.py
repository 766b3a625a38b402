"""The result of ``simulate``."""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, Any, Self, TypeVar, cast

import numpy as np
from mpmath.ctx_mp import MPContext
from numpy.typing import ArrayLike, NDArray

from numerics.arrays import Array
from numerics.simulator.fit import Fit
from numerics.simulator.modal.precise import PreciseLegs
from numerics.simulator.trajectory import Status, Trajectory
from restartlab.commands.simulate.envelope import Hypotheses
from restartlab.commands.simulate.wording import MEANINGS, legs_table, shown
from restartlab.display.blocks import abridged
from restartlab.display.decimals import finite_or_none
from restartlab.display.frame import frame
from restartlab.display.report import Block, Result
from restartlab.display.sections import with_sections
from restartlab.inputs.numbers import Value
from theory.isolation import isolated, waiting

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_T = TypeVar("_T")
_MP = MPContext()
"""Ours alone, so that its 53 bits do not depend on what another thread asks of ``mpmath.mp``."""
_MAX_FITTED = 10_000
"""Variables up to which a table or a document includes the fit unasked."""

_at_times = with_sections("""
    Parameters
    ----------
    t : array_like
        Times from ``t0`` to ``t_end``.

    Returns
    -------
    ndarray
        Of the shape of t. A position or a velocity has one more axis, for the n variables.
    """)


@dataclass(frozen=True, eq=False, repr=False)
class Simulation(Result):
    """A restarted trajectory, as ``simulate`` returns it.

    It copies and pickles, if its callables do. Two are equal if they have the same setting, start,
    legs and ending.

    Attributes
    ----------
    status : Status
        Why the run ended. It is equal to its name in JSON, such as ``"restarts_reached"``.
    notes : list of str
        What else a reader should know about this run.
    durations, ratios : ndarray of shape (legs,)
        The time T of each finished leg, and the gap φ − φ* after it over the gap before it.
    digits : ndarray of shape (legs, 2)
        How many significant digits of each can be trusted.
    t0, t_end : float
        The times between which ``position``, ``velocity``, ``gap`` and ``criterion`` answer.

    Examples
    --------
    >>> import restartlab as rl
    >>> run = rl.simulate([1, 10, 100], alpha=3, beta=1, lam="1/6", restarts=2)
    >>> run.status == "restarts_reached", run.digits.tolist()
    (True, [[9, 9], [9, 9]])
    >>> run.gap([0, run.t_end]).round(4).tolist()
    [55.5, 0.3763]
    """

    status: Status
    notes: list[str]
    _setting: str
    _trajectory: Trajectory
    _count_digits: Callable[[], NDArray[np.int_]]
    _hypotheses: Hypotheses
    _precise: PreciseLegs | None = None
    _known: dict[str, Any] = field(default_factory=dict)

    @property
    def durations(self) -> NDArray[Any]:
        """The time T of each finished leg: doubles, or mpmath numbers if digits were asked for."""
        return np.asarray((self._precise or self._trajectory).durations)

    @property
    def ratios(self) -> NDArray[Any]:
        """The gap after each finished leg over the gap before it, in the type of ``durations``."""
        return np.asarray((self._precise or self._trajectory).ratios)

    @property
    def log_ratios(self) -> Array:
        """ln of ``ratios``, which stays in range when they do not."""
        if self._precise:
            return np.array([float(_MP.log(ratio)) for ratio in self._precise.ratios])
        return self._trajectory.log_ratios

    @property
    def digits(self) -> NDArray[np.int_]:
        """The sound significant digits of each leg's duration and ratio, of shape (legs, 2).

        In doubles they are measured by two perturbed runs, when they are first asked for.
        """
        return self._once("digits", self._count_digits)

    @property
    def restart_times(self) -> Array:
        """When each finished leg ends, on the clock of the whole run."""
        return np.asarray(self.t0 + np.cumsum(self.durations.astype(float)))

    @property
    def t0(self) -> float:
        """The time of the start."""
        return self._trajectory.t0

    @property
    def t_end(self) -> float:
        """The time at which the run ended."""
        return self._trajectory.t_end

    @_at_times
    def position(self, t: ArrayLike) -> Array:
        """x(t)."""
        return self._trajectory.position(t)

    @_at_times
    def velocity(self, t: ArrayLike) -> Array:
        """x'(t). At a restart time, the value just before it."""
        return self._trajectory.velocity(t)

    @_at_times
    def gap(self, t: ArrayLike) -> Array:
        """φ(x(t)) − φ*."""
        return self._trajectory.gap(t)

    @_at_times
    def log_gap(self, t: ArrayLike) -> Array:
        """ln of the gap, which stays in range when the gap does not."""
        return self._trajectory.log_gap(t)

    @_at_times
    def criterion(self, t: ArrayLike) -> Array:
        """The rule's criterion: positive along a leg, zero at its end, NaN without a rule."""
        return self._trajectory.criterion(t)

    def fit(self) -> Fit:
        """The linear rate, by least squares in the logarithm of the gap at 400 even times.

        Returns
        -------
        Fit
            The pair (A, B) of gap ≈ A exp(−B t).
        """
        return self._once("fit", self._trajectory.fit)

    def plot(
        self,
        ax: "Axes | None" = None,
        *,
        envelope: bool = False,
        L: Value | None = None,
        mu: Value | None = None,
    ) -> "Axes":
        """Draw the gap against time, with the restarts marked.

        Parameters
        ----------
        ax : matplotlib.axes.Axes, optional
            Where to draw. By default, on a new figure. Several runs may share one.
        envelope : bool
            Add the best bound C exp(−κt) gap(0) that ``bounds`` or ``prove`` at effort 0 gives.
            That takes some seconds.
        L, mu : number or str, optional
            The class of functions for the envelope. By default they are the objective's. Where it
            knows none, as a formula does, they are taken on trust, and the legend says so.

        Returns
        -------
        matplotlib.axes.Axes

        Raises
        ------
        ValueError
            If an envelope is asked for, and none is proved for this run, or the run crosses it.
        """
        from restartlab.commands.simulate.plot import plot_gap

        if not envelope and (L is not None or mu is not None):
            raise ValueError("L and mu are for the envelope: add envelope=True, or drop them")
        with isolated():
            bound = self._hypotheses.envelope(L, mu) if envelope else None
        if bound is not None:
            bound.require_above(self._trajectory)
        return plot_gap(self._trajectory, ax, self._setting, bound)

    def to_frame(self) -> Any:
        """The finished legs as a table of numbers, in doubles.

        Returns
        -------
        pandas.DataFrame
            A row for each leg, with the columns leg (from 1), T, ratio, log_ratio, restart_time,
            and the sound digits T_digits and ratio_digits.
        """
        return frame(
            {
                "leg": np.arange(1, len(self.durations) + 1),
                "T": self.durations.astype(float),
                "ratio": self.ratios.astype(float),
                "log_ratio": self.log_ratios,
                "restart_time": self.restart_times,
                "T_digits": self.digits[:, 0],
                "ratio_digits": self.digits[:, 1],
            }
        )

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Simulation):
            return NotImplemented
        return all(map(np.array_equal, self._identity(), other._identity()))

    def _identity(self) -> Iterator[Any]:
        yield from (self.status, self._setting, self.notes, self.t0, self.t_end)
        yield from (self.durations, self.ratios, self.log_ratios)
        for state in (self.position, self.velocity, self.log_gap):
            yield np.nan_to_num(state([self.t0, self.t_end]))

    @isolated()
    def to_dict(self) -> dict[str, Any]:
        """The document that ``--format json`` prints."""
        fit = self._affordable_fit
        return {
            "durations": self._listed(self.durations),
            "ratios": self._listed(self.ratios),
            "status": str(self.status),
            "digits": self.digits.tolist(),
            "log_ratios": [finite_or_none(value) for value in self.log_ratios],
            "t_end": self._end,
            "fit": {"A": finite_or_none(fit.A) or None, "B": fit.B} if fit else None,
            "notes": self._all_notes(),
        }

    def _listed(self, values: NDArray[Any]) -> list[Any]:
        if self._precise:
            return [shown(value, self.digits[0, 0]).text for value in values]
        return [finite_or_none(value) for value in values]

    def as_interrupted(self) -> Self:
        """The same legs and digits, under the status ``interrupted``."""
        return replace(self, status=Status.INTERRUPTED, _known={"digits": self.digits})

    @property
    def _has_all_states(self) -> bool:
        return len(self.durations) == len(self._trajectory.durations)

    @property
    def _end(self) -> float:
        return self.t_end if self._has_all_states else float(self.durations.sum())

    def _once(self, name: str, compute: Callable[[], _T]) -> _T:
        """Long work in doubles, which needs no lock. ``cached_property`` would take its own."""
        if name not in self._known:
            with waiting():
                self._known[name] = compute()
        return cast(_T, self._known[name])

    @property
    def _affordable_fit(self) -> Fit | None:
        """None for a run that was cut short, whose states would cost all its work again."""
        whole = self._has_all_states and self.status not in (Status.LIMIT, Status.INTERRUPTED)
        fit = self.fit() if whole and self._trajectory.n <= _MAX_FITTED else None
        return fit if fit and math.isfinite(fit.B) else None

    def _blocks(self) -> Sequence[Block]:
        return self._report(every_leg=True)

    def _screen(self) -> Sequence[Block]:
        return self._report(every_leg=False)

    def _report(self, *, every_leg: bool) -> list[Block]:
        blocks: list[Block] = [self._setting]
        blocks.append(f"{self.status} at t ≈ {self._end:.4g}: {MEANINGS[self.status]}.")
        if fit := self._affordable_fit:
            A = f"A ≈ {fit.A:.3g} and " if 0 < fit.A < math.inf else ""
            blocks.append(f"The fit gap ≈ A exp(−Bt) has {A}B ≈ {fit.B:.3g}.")
        if len(self.durations):
            blocks.append(legs_table(self.durations, self._ratio, self.digits, every_leg))
        if not every_leg and None in abridged(range(len(self.durations))):
            blocks.append("--full, or .in_full(), lists every leg.")
        return blocks + self._all_notes()

    def _all_notes(self) -> list[str]:
        lost = np.flatnonzero(~self.digits.all(axis=1))
        reason = (
            "the runs that check them were stopped too, or do not confirm them"
            if self.status is Status.INTERRUPTED
            else "a start within 1e-12 of this one gives other legs, and so may rounding"
        )
        return self.notes + [
            f"From leg {k + 1} on there is no sound digit: {reason}." for k in lost[:1]
        ]

    def _ratio(self, k: int) -> Any:
        """In mpmath, since it may be past the range of doubles."""
        return self._precise.ratios[k] if self._precise else _MP.exp(self.log_ratios[k])
