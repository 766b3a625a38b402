"""Radau IIA collocation for a linear equation: a step is one small linear system.

A function on a step is held as its values at the ``NODES``, and stands for the polynomial through
them. Integrals and derivatives are then matrices. For example, y' = −ay from y0 over a step of
length k is y = y0 − ka·INTEGRAL·y, so y is ``solve(IDENTITY + k * a * INTEGRAL, y0)``.

The method is L-stable, and its nodes leave out the left end, so neither stiffness nor the pole at
t = 0 needs special care. See Hairer and Wanner, Solving Ordinary Differential Equations II,
section IV.5.
"""

from collections.abc import Callable, Mapping
from typing import TypeVar

import numpy as np
from numpy.polynomial import legendre
from scipy.linalg.lapack import dgesv
from scipy.optimize import brentq

from numerics.arrays import Array

_Name = TypeVar("_Name")

_STAGES = 14
"""With so many nodes, a polynomial follows a change by the factor e⁴ to about 1e-8."""

# Radau's nodes are the zeros of the difference of two successive Legendre polynomials.
_roots = legendre.legroots([0] * (_STAGES - 1) + [-1, 1]).real
NODES = np.append((_roots[:-1] + 1) / 2, 1.0)
"""As shares of the step. The last is its end."""

_TO_LEGENDRE = np.linalg.inv(legendre.legvander(2 * NODES - 1, _STAGES - 1))
_TO_POWERS = np.linalg.inv(np.vander(2 * NODES - 1))

IDENTITY = np.eye(_STAGES)
INTEGRAL = legendre.legvander(2 * NODES - 1, _STAGES) @ legendre.legint(_TO_LEGENDRE, lbnd=-1) / 2
"""From values at the nodes to the integrals up to each node, for a step of length 1."""
DOUBLE_INTEGRAL = INTEGRAL @ INTEGRAL
DERIVATIVE = np.linalg.inv(INTEGRAL)
"""From the changes since the start of the step to the derivatives at the nodes."""


def solve(matrix: Array, right_side: Array) -> Array:
    """By LAPACK directly. On so small a system, NumPy's checks would cost more than the solving."""
    solution: Array = dgesv(matrix, right_side)[2]
    return solution


def interpolant(values: Array) -> Callable[[float], float]:
    """The polynomial through values at the nodes, as a function of the share of the step."""
    coefficients = (_TO_POWERS @ values).tolist()

    def at(share: float) -> float:
        centred, total = 2 * share - 1, 0.0
        for coefficient in coefficients:
            total = total * centred + coefficient
        return total

    return at


def first_zero(functions: Mapping[_Name, Array]) -> tuple[float, _Name] | None:
    """The share of the step at which one of the functions first stops being positive, and which.

    ``None`` if all are positive at every node.
    """
    zeros = [(_zero(values), name) for name, values in functions.items() if values.min() <= 0]
    return min(zeros, key=lambda zero: zero[0], default=None)


def _zero(values: Array) -> float:
    """The zero just before the first node at which the value is not positive."""
    node = int((values <= 0).argmax())
    low = float(NODES[node - 1]) if node else 0.0
    high = float(NODES[node])
    polynomial = interpolant(values)
    # If the zero is at an end, rounding may leave the polynomial with no change of sign.
    if polynomial(low) <= 0:
        return low
    if polynomial(high) >= 0:
        return high
    return float(brentq(polynomial, low, high))
