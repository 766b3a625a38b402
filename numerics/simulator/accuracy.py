"""How many digits of a run's durations and ratios can be trusted.

An error made on one leg moves the start of the next, and the restart map may magnify it without
bound. So the run is repeated, less exactly, and only what all runs share is believed. Near a
tangency the map jumps, and only to one side, so the start is moved both ways.
"""

from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

from numerics.arrays import EPSILON, Array
from numerics.objectives.objective import Objective
from numerics.objectives.quadratic import Quadratic
from numerics.simulator.flow.equation import TOLERANCE
from numerics.simulator.flow.linear import generic
from numerics.simulator.scheme import Stop
from numerics.simulator.trajectory import Status, Trajectory
from numerics.simulator.watch import part

_NUDGE = 1e-12
"""The start is moved by this share: ten times the error of a step, to outweigh what a leg adds."""
_LEAST_ERROR = 1e-10
"""Two runs may agree by chance, or share an error."""
_UNCONFIRMED = 1e-4
"""The error of a leg that rounding keeps a looser run from reaching."""


def sound_digits(
    run: Trajectory, objective: Objective, x0: Array, repeat: Callable[..., Trajectory]
) -> NDArray[np.int_]:
    """How many significant digits of each leg two perturbed runs confirm, less one.

    Parameters
    ----------
    run : Trajectory
    objective, x0 : Objective, ndarray of shape (n,)
        The function and the start that gave ``run``.
    repeat : callable
        ``repeat(x0, stop=, tolerance=)`` computes the same legs from another start.

    Returns
    -------
    ndarray of int, shape (legs, 2)
        The digits of each duration, and of each ratio.
    """
    offset = x0 if objective.minimiser is None else x0 - objective.minimiser
    nudge = generic(len(x0)) * np.sqrt(len(x0)) * (_NUDGE * offset + 2 * EPSILON * x0)
    errors = np.full((len(run.durations), 2), _LEAST_ERROR + _spectrum_error(objective))
    for k, start in enumerate((x0 + nudge, x0 - nudge)):
        if count := int((errors.min(axis=1) < 0.1).sum()):
            with part(k, 2):
                other = repeat(start, stop=Stop(count), tolerance=10 * TOLERANCE)
            errors[:count] = np.fmax(errors[:count], _differences(run, other, count))
            errors = np.minimum(np.maximum.accumulate(errors), 1)
    return np.asarray(np.floor(-np.log10(errors) + 1e-3) - 1, dtype=int).clip(0)


def _differences(run: Trajectory, other: Trajectory, count: int) -> Array:
    """Relative, in the first ``count`` legs of ``run``; ``other`` has no more than those."""
    shared, by_rounding = len(other.durations), other.status in (Status.MINIMISER, Status.FAILED)
    errors = np.full((count, 2), _UNCONFIRMED if by_rounding else 1.0)
    with np.errstate(invalid="ignore"):
        errors[:shared, 0] = abs(other.durations / run.durations[:shared] - 1)
        errors[:shared, 1] = abs(other.log_ratios - run.log_ratios[:shared])
    return errors


def _spectrum_error(objective: Objective) -> float:
    """The relative error of the least eigenvalue, which no second run can show."""
    if isinstance(objective, Quadratic) and objective.eigenvectors is not None and objective.mu:
        return 10 * EPSILON * objective.L / objective.mu
    return 0.0
