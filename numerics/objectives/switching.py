"""A function of one variable, given by its curvature piece by piece."""

import math
from bisect import bisect_right
from collections.abc import Sequence
from functools import cached_property
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np

from numerics.arrays import Array
from numerics.objectives.bounded import Bounded
from numerics.objectives.objective import Program

MAX_DEGREE = 3
"""The degree of φ'' on a piece. The longest leg needs cubics, to keep its criterion near zero."""


class PolynomialPiece(NamedTuple):
    """φ on one piece, in s = (x − anchor)/width: φ'' = c0 + c1 s + c2 s² + c3 s³.

    ``height`` and ``slope`` are φ and φ' at the anchor. The methods also take exact numbers,
    and they continue the polynomial past the ends of the piece.
    """

    anchor: Any
    width: Any
    height: Any
    slope: Any
    c0: Any
    c1: Any = 0
    c2: Any = 0
    c3: Any = 0

    def value(self, x: Any) -> Any:
        anchor, width, height, slope, c0, c1, c2, c3 = self
        s = (d := x - anchor) / width
        return height + d * (slope + d * (c0 / 2 + s * (c1 / 6 + s * (c2 / 12 + s * c3 / 20))))

    def gradient(self, x: Any) -> Any:
        anchor, width, _, slope, c0, c1, c2, c3 = self
        s = (d := x - anchor) / width
        return slope + d * (c0 + s * (c1 / 2 + s * (c2 / 3 + s * c3 / 4)))

    def curvature(self, x: Any) -> Any:
        anchor, width, _, _, c0, c1, c2, c3 = self
        s = (x - anchor) / width
        return c0 + s * (c1 + s * (c2 + s * c3))


def degree(knots: Sequence[Any], count: int, name: str = "curvatures") -> int:
    """The degree of φ'' between knots, given ``count`` coefficients called ``name``."""
    if len(knots) < 2:
        raise ValueError(f"knots needs two numbers or more, and has {len(knots)}")
    for left, right in pairwise(knots):
        if not left < right:
            raise ValueError(f"knots has {right} after {left}, but they must rise strictly")
    fitting = [d * (len(knots) - 1) + 1 for d in range(1, MAX_DEGREE + 1)]
    if count not in fitting:
        raise ValueError(
            f"{count} {name} do not fit {len(knots)} knots: give {fitting[0]} for a curvature "
            f"that is linear between knots, or {fitting[-1]} for a cubic one"
        )
    return fitting.index(count) + 1


def polynomials(knots: Sequence[Any], curvatures: Sequence[Any]) -> list[PolynomialPiece]:
    """φ before the first knot, between each two, and after the last, in the numbers given.

    It is integrated outwards from the minimiser, so that φ and φ' are sums of positive terms.
    """
    d, zero = degree(knots, len(curvatures)), 0 * curvatures[0]
    pieces = [PolynomialPiece(knots[0], zero + 1, zero, zero, curvatures[0], zero, zero, zero)]
    for k, left in enumerate(knots):
        last = k == len(knots) - 1
        differences, powers = list(curvatures[d * k : d * k + d + 1]), [zero] * (MAX_DEGREE + 1)
        for j in range(len(differences)):  # From the Bernstein basis to powers of s.
            powers[j] = math.comb(d, j) * differences[0]
            differences = [b - a for a, b in pairwise(differences)]
        width, before = zero + 1 if last else knots[k + 1] - left, pieces[-1]
        pieces.append(
            PolynomialPiece(left, width, before.value(left), before.gradient(left), *powers)
        )
    return pieces


class Switching(Bounded):
    """A C² function of one variable, with its minimum 0 at the first knot.

    Between two knots, φ'' is the polynomial whose Bernstein coefficients are the next d + 1
    ``curvatures``, where d is 1, 2 or 3, and neighbours share one. For d = 1 they are just the
    values at the knots. Outside the knots φ'' is constant. So φ'' is continuous, and as a weighted
    mean of the coefficients it lies between the least and the greatest of them.
    """

    def __init__(self, knots: Sequence[float], curvatures: Sequence[float]) -> None:
        self.knots, self.curvatures = tuple(map(float, knots)), tuple(map(float, curvatures))
        self.pieces = polynomials(self.knots, self.curvatures)
        """Piece k lies between the knots k − 1 and k. An integrator must stop at each knot."""
        super().__init__(np.array(self.knots[:1]), min(self.curvatures), max(self.curvatures))
        if not 0 < self.mu <= self.L < math.inf:
            raise ValueError(f"curvatures has {self.mu:g} to {self.L:g}, but each must be positive")

    def value(self, x: Array) -> float:
        place = float(x[0])
        return float(self._piece(place).value(place))

    def gradient(self, x: Array) -> Array:
        place = float(x[0])
        return np.array([self._piece(place).gradient(place)])

    def hvp(self, x: Array, v: Array) -> Array:
        place = float(x[0])
        return float(self._piece(place).curvature(place)) * v

    def values(self, X: Array) -> Array:
        return np.asarray(self._pieces(X[..., 0]).value(X[..., 0]))

    def gradients(self, X: Array) -> Array:
        return np.asarray(self._pieces(X).gradient(X))

    def hvps(self, X: Array, V: Array) -> Array:
        return np.asarray(self._pieces(X).curvature(X) * V)

    @cached_property
    def program(self) -> Program:
        return Program(self._forces, np.array(self.pieces), np.array(self.knots), np.eye(1))

    @staticmethod
    def _forces(op: Any, x: Any, v: Any, c: Any) -> tuple[Any, Any]:
        piece = PolynomialPiece(*c)
        return [piece.gradient(x[0])], [piece.curvature(x[0]) * v[0]]

    def _pieces(self, x: Array) -> PolynomialPiece:
        """With arrays of the shape of x for coefficients."""
        return PolynomialPiece(
            *self.program.constants.T[:, np.searchsorted(self.knots, x, "right")]
        )

    def _piece(self, x: float) -> PolynomialPiece:
        return self.pieces[bisect_right(self.knots, x)]
