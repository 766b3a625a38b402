"""∇²φ v from the gradient alone, by central differences and Richardson's extrapolation.

As in Ridders' method (1982), the step is halved until the extrapolations settle. A smooth φ takes
four or six gradients, and the result is right to about 1e-12 of ‖∇²φ‖·|v|. A shorter step than
needed would only add rounding, and an integrator pays dearly for noise.
"""

import math
from collections.abc import Callable

import numpy as np

from numerics.arrays import Array

_FIRST_STEP = 2.0**-10
"""As a share of max(|x|, 1). If φ has no fine feature, the error of the fourth order is then about
as large as that of rounding."""
_MAX_HALVINGS = 40
"""They take the first step down to 2⁻⁵⁰ of x, which is its rounding."""


def differenced_hvp(gradient: Callable[[Array], Array], x: Array, v: Array) -> Array:
    """∇²φ(x) v, for x and v of shape (n,).

    A central difference with the step h errs by a multiple of h². Two of them, with the steps h
    and h/2, combine into an estimate of the fourth order, and two of those into one of the sixth.
    The difference of two neighbours of one order stands for their error.
    """
    size_of_v, size_of_x = _size(v), _size(x)
    if size_of_v == 0:
        return np.zeros_like(v)
    exponent = math.frexp(size_of_v)[1]
    direction = np.ldexp(v, -exponent)  # About 1 in size. A power of two adds no rounding.

    def difference(h: float) -> Array:
        return (gradient(x + h * direction) - gradient(x - h * direction)) / (2 * h)

    h = _FIRST_STEP * max(size_of_x, 1.0)
    last_second, last_fourth = difference(h), np.full_like(direction, np.nan)
    best, best_error = last_fourth, np.inf
    for _ in range(_MAX_HALVINGS):
        h /= 2
        second = difference(h)
        fourth = second + (second - last_second) / 3
        sixth = fourth + (fourth - last_fourth) / 15
        second_error, fourth_error = _size(second - last_second), _size(fourth - last_fourth)
        scale = _size(second) or np.inf  # Infinity marks a difference that has cancelled to 0.
        # Each order gains about the same factor on the one before. So if the second is right to
        # 1e-6, then the fourth is right to 1e-12; and two errors foretell that of the sixth.
        if second_error <= 1e-6 * scale and (scale < np.inf or best_error == np.inf):
            return np.asarray(np.ldexp(fourth, exponent))
        gains_enough = fourth_error <= 1e-4 * second_error
        if gains_enough or fourth_error * fourth_error <= 1e-12 * second_error * scale < np.inf:
            return np.asarray(np.ldexp(sixth, exponent))
        error = fourth_error / scale
        if error < best_error and scale < np.inf:
            best, best_error = sixth, error
        elif (best_error < 1e-3 and error > 4 * best_error) or h < 1e-11 * size_of_x:
            break  # The error grows again, so rounding has taken over.
        last_second, last_fourth = second, fourth
    return np.asarray(np.ldexp(best, exponent))


def _size(vector: Array) -> float:
    return float(np.abs(vector).max())
