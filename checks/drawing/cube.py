"""The unit cube whose points stand for examples: what each coordinate means, and seeded draws.

The first ten coordinates give the parameters, two to each, and the others give the function.
"""

from typing import NamedTuple, Self

import numpy as np

from numerics.arrays import Array

MAX_MODES = 8
PARAMETER_COORDINATES = 10
DIMENSION = PARAMETER_COORDINATES + 5 + 2 * MAX_MODES


class FunctionCoordinates(NamedTuple):
    """The coordinates after the parameters', by name. Each is in [0, 1]."""

    family: float
    count: float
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
        family, count, spectrum, start, size, *rest = point[PARAMETER_COORDINATES:].tolist()
        return cls(family, count, spectrum, start, size, rest[:MAX_MODES], rest[MAX_MODES:])


def draw(count: int, seed: int) -> list[Array]:
    """The corner 0, which is the plainest example, and then a Latin hypercube.

    Each coordinate takes one value from each of ``count − 1`` equal intervals, so that no zone
    wider than two of them is missed (McKay, Beckman and Conover, Technometrics 21, 1979).
    """
    rng, rest = np.random.default_rng(seed), count - 1
    intervals = rng.random((rest, DIMENSION)).argsort(axis=0)
    return [np.zeros(DIMENSION), *(intervals + rng.random((rest, DIMENSION))) / max(rest, 1)]


def pick(coordinate: float, count: int) -> int:
    """One of 0, …, ``count − 1``, each with an equal share of [0, 1]."""
    return min(int(coordinate * count), count - 1)


def between(low: float, high: float, coordinate: float) -> float:
    """From ``low`` to ``high``, evenly in the logarithm."""
    return float(low * (high / low) ** coordinate)


def with_ends(coordinate: float, share: float) -> float:
    """Still in [0, 1], but exactly 0 on ``share`` of it, and exactly 1 on as much."""
    return min(max((coordinate - share) / (1 - 2 * share), 0.0), 1.0)
