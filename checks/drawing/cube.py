"""The unit cube whose points stand for examples, and what each coordinate means.

Examples differ in family and in dimension, and the user may pin any part of one. That makes them
awkward to search among. A point of a cube is easy to move, so our search moves points, and a
`Space` turns each into an example. A coordinate that an example does not need is ignored.

The first ten coordinates give α, β, λ, L and μ, two to each: one picks a zone, and the other a
place in it (see `zones`). The remaining coordinates give the function and the start.
"""

import math
from typing import NamedTuple, Self

from numerics.arrays import Array
from numerics.parameters import Doubles

MAX_MODES = 8
"""Each adds two coordinates to steer. Quadratics with more modes come from ``checks.worst``."""
PARAMETER_COORDINATES = 2 * len(Doubles._fields)
DIMENSION = PARAMETER_COORDINATES + 5 + 2 * MAX_MODES


class FunctionCoordinates(NamedTuple):
    """The coordinates after the parameters', by name. Each is in [0, 1].

    The names say what they mean for a quadratic. Each family is free to read them in its own way.
    """

    family: float
    modes: float
    """The number of variables."""
    spectrum: float
    """Whether the eigenvalues are spread, include μ and L, or are clustered."""
    start: float
    """The kind of start."""
    size: float
    """How far the start is from the minimiser, or which part of a wide [μ, L] is used."""
    curvatures: list[float]
    """One for each variable."""
    entries: list[float]
    """One for each entry of the start."""

    @classmethod
    def of(cls, point: Array) -> Self:
        """Those of a point of the whole cube."""
        family, modes, spectrum, start, size, *rest = point[PARAMETER_COORDINATES:].tolist()
        return cls(family, modes, spectrum, start, size, rest[:MAX_MODES], rest[MAX_MODES:])

    def flat(self) -> list[float]:
        """As they stand in a point of the cube."""
        single = [self.family, self.modes, self.spectrum, self.start, self.size]
        return single + self.curvatures + self.entries


def pick(coordinate: float, count: int) -> int:
    """One of 0, …, ``count − 1``, each with an equal share of [0, 1]."""
    return min(int(coordinate * count), count - 1)


def between(low: float, high: float, coordinate: float) -> float:
    """From ``low`` to ``high``, evenly in the logarithm: halfway from 1 to 100 is 10."""
    return float(low * (high / low) ** coordinate)


def place_between(low: float, high: float, value: float) -> float:
    """The coordinate in [0, 1] at which `between` comes nearest to ``value``."""
    if low == high:
        return 0.0
    place = math.log(max(value, 1e-300) / low) / math.log(high / low)
    return min(max(place, 0.0), 1.0)


def with_ends(coordinate: float, share: float) -> float:
    """Still in [0, 1], but exactly 0 on ``share`` of it, and exactly 1 on as much."""
    return min(max((coordinate - share) / (1 - 2 * share), 0.0), 1.0)
