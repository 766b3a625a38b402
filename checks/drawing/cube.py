"""The unit cube whose points stand for examples, and what each coordinate means.

The first ten coordinates give the parameters, two to each, and the others give the function.
"""

from typing import NamedTuple, Self

from numerics.arrays import Array
from numerics.parameters import Doubles

MAX_MODES = 8
"""Each adds two coordinates to steer. Quadratics with more modes come from ``checks.worst``."""
PARAMETER_COORDINATES = 2 * len(Doubles._fields)
DIMENSION = PARAMETER_COORDINATES + 5 + 2 * MAX_MODES


class FunctionCoordinates(NamedTuple):
    """The coordinates after the parameters', by name. Each is in [0, 1]."""

    family: float
    modes: float
    """The number of variables."""
    spectrum: float
    """Whether the eigenvalues are spread, include μ and L, or are clustered."""
    start: float
    """The kind of start."""
    size: float
    curvatures: list[float]
    """One for each variable."""
    entries: list[float]
    """One for each entry of the start."""

    @classmethod
    def of(cls, point: Array) -> Self:
        family, modes, spectrum, start, size, *rest = point[PARAMETER_COORDINATES:].tolist()
        return cls(family, modes, spectrum, start, size, rest[:MAX_MODES], rest[MAX_MODES:])


def pick(coordinate: float, count: int) -> int:
    """One of 0, …, ``count − 1``, each with an equal share of [0, 1]."""
    return min(int(coordinate * count), count - 1)


def between(low: float, high: float, coordinate: float) -> float:
    """From ``low`` to ``high``, evenly in the logarithm."""
    return float(low * (high / low) ** coordinate)


def with_ends(coordinate: float, share: float) -> float:
    """Still in [0, 1], but exactly 0 on ``share`` of it, and exactly 1 on as much."""
    return min(max((coordinate - share) / (1 - 2 * share), 0.0), 1.0)
