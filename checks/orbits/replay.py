"""The rate of a function that a search has found, measured by running the method on it."""

import math
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from checks.orbits.dynamics import LONGEST_RUN
from checks.orbits.orbit import Orbit
from numerics.arrays import Array
from numerics.objectives.objective import Objective

_GREATEST_FALL, _GREATEST_RISE = 250 * math.log(10), 40 * math.log(10)
"""ln of the factors by which the gap may change in a replay. A little beyond, it underflows or
the run is ended as divergent."""
_FALL, _FALL_AFTER_A_LEAD_IN = 30 * math.log(10), 100 * math.log(10)
"""ln of the factor by which a repeating run is to cut the gap. Steps before the first period go
at another rate, and the longer run makes them count for little."""
_MANY_STEPS = 10_000
"""A repeating run gets no more steps than these, unless three periods take more."""
_AGREEMENT = 1e-4
"""By this share a replay may miss the rate that was predicted. Rounding makes about 1e-10."""

Run = Callable[[Objective, Array, int], Any]
"""Runs the method from a start for some steps, and gives ``history`` and ``restart_steps``."""


class Prediction(NamedTuple):
    """What a search expects of a run."""

    rate: float
    """Per step, in the long run. If the run does not repeat, it is an estimate from above."""
    period: int | None
    """The steps after which the run repeats itself, if it does."""
    lead_in: int = 0
    """The steps before the first period."""

    @property
    def most_steps(self) -> int:
        """How long the gap stays within the range of a replay."""
        change = _GREATEST_FALL if self.rate > 0 else _GREATEST_RISE
        return max(1, int(change / max(abs(self.rate), 1e-12)))

    @property
    def periods(self) -> int:
        """How many to replay. It is 0 if there is no period, or doubles cannot hold one."""
        if self.period is None:
            return 0
        fall = _FALL_AFTER_A_LEAD_IN if self.lead_in else _FALL
        steps = min(fall / max(abs(self.rate), 1e-12), _MANY_STEPS)
        wanted = max(3, math.ceil(steps / self.period))
        return max(0, min(wanted, (self.most_steps - self.lead_in) // self.period))

    @property
    def periods_to_build(self) -> int:
        """The last step of a replay looks at the first points of one more period."""
        return self.periods + 1


class Candidate(NamedTuple):
    """A function with the minimum 0, a start, and what is expected of them."""

    objective: Objective
    start: Array
    prediction: Prediction
    orbit: Orbit | None = None
    """What the function was made from, unless it is a quadratic."""


class Replay(NamedTuple):
    rate: float
    """The rate that is attained: the greater of the measured one and that of the long run."""
    gaps: Array
    """φ(x_k) − φ*, from k = 0 to the step at which the rate was measured."""
    legs: tuple[int, ...]
    """The steps of each leg of one period. It is empty if no period with a restart was seen."""


def replay(candidate: Candidate, run: Run) -> Replay | None:
    """Measure a candidate. ``None`` means that the method does not do what was predicted.

    A run may start more slowly than it can go on. So its rate is measured over whole periods, and
    is never reported as less than the rate of the long run.
    """
    objective, start, prediction, _ = candidate
    rate, period, lead_in = prediction
    if period is None or not prediction.periods:
        return replay_without_a_period(candidate, run)

    steps = lead_in + prediction.periods * period
    result = run(objective, start, steps)
    gaps, restarts = result.history, result.restart_steps
    if len(gaps) <= steps or not math.isclose(mean_rate(gaps[lead_in:]), rate, rel_tol=_AGREEMENT):
        return None
    legs = np.diff(restarts[restarts > steps - period], prepend=steps - period)
    return Replay(max(mean_rate(gaps), mean_rate(gaps[lead_in:])), gaps, tuple(legs.tolist()))


def replay_without_a_period(candidate: Candidate, run: Run) -> Replay:
    """Measure as long a run as doubles can hold, up to where its mean rate is least.

    Without restarts the gap swings, and is all but 0 whenever x passes the minimiser. A rate
    measured there would flatter the method, so the end is chosen from the run's last tenth.
    """
    objective, start, prediction, _ = candidate
    gaps = run(objective, start, min(prediction.most_steps, LONGEST_RUN)).history
    last = max(1, int(np.flatnonzero(np.isfinite(gaps) & (gaps > 1e-290))[-1]))
    gaps = min((gaps[: end + 1] for end in range(math.ceil(0.9 * last), last + 1)), key=mean_rate)
    return Replay(max(prediction.rate, mean_rate(gaps)), gaps, ())


def mean_rate(gaps: Array) -> float:
    """The κ with gaps[k] = gaps[0]·exp(−κk) at the last k."""
    if gaps[-1] == 0:
        return math.inf
    return (math.log(gaps[0]) - math.log(gaps[-1])) / (len(gaps) - 1)
