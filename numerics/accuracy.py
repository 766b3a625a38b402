"""How many digits of a run's durations and ratios can be trusted.

An error made on one leg moves the start of the next, and the restart map may magnify it without
bound. So the run is repeated, less exactly, and only what both runs share is believed.
"""

from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

from numerics.arrays import Array
from numerics.flow.equation import TOLERANCE
from numerics.flow.linear import EPSILON, generic
from numerics.objective import Objective
from numerics.quadratic import Quadratic
from numerics.trajectory import Trajectory

_NUDGE = 1e-12
_LEAST_ERROR = 1e-10
"""Two runs may agree by chance, or share an error."""
_UNCONFIRMED = 1e-4
"""The error of a leg that the second run does not reach."""


def sound_digits(
    run: Trajectory, objective: Objective, x0: Array, repeat: Callable[[Array, float], Trajectory]
) -> NDArray[np.int_]:
    """Significant digits, in a row for each leg: of its duration, and of its ratio.

    ``repeat(x0, tolerance)`` computes the same legs from another start.
    """
    if not len(run.durations):
        return np.empty((0, 2), dtype=int)
    offset = x0 if objective.minimiser is None else x0 - objective.minimiser
    nudge = generic(len(x0)) * np.sqrt(len(x0)) * (_NUDGE * offset + 2 * EPSILON * x0)
    other = repeat(x0 + nudge, 10 * TOLERANCE)
    shared = min(len(run.durations), len(other.durations))
    errors = np.full((len(run.durations), 2), _UNCONFIRMED)
    with np.errstate(invalid="ignore"):
        errors[:shared, 0] = abs(other.durations[:shared] / run.durations[:shared] - 1)
        errors[:shared, 1] = abs(other.log_ratios[:shared] - run.log_ratios[:shared])
    errors = np.fmax(errors, _LEAST_ERROR + _spectrum_error(objective))
    errors = np.minimum(np.maximum.accumulate(errors), 1)
    return np.asarray(np.floor(-np.log10(errors) + 1e-3) - 1, dtype=int).clip(0)


def _spectrum_error(objective: Objective) -> float:
    """The relative error of the least eigenvalue, which no second run can show."""
    if isinstance(objective, Quadratic) and objective.eigenvectors is not None and objective.mu:
        return 10 * EPSILON * objective.L / objective.mu
    return 0.0
