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
"""Of max(|x|, 1): where the truncation of fourth order meets rounding, if φ has no fine feature."""
_MAX_HALVINGS = 40
"""They take the first step down to 2⁻⁵⁰ of x, which is its rounding."""


def differenced_hvp(gradient: Callable[[Array], Array], x: Array, v: Array) -> Array:
    size, reach = _size(v), _size(x)
    if size == 0:
        return np.zeros_like(v)
    shift = math.frexp(size)[1]
    direction, h = np.ldexp(v, -shift), _FIRST_STEP * max(reach, 1.0)

    def quotient(h: float) -> Array:
        return (gradient(x + h * direction) - gradient(x - h * direction)) / (2 * h)

    far, best = quotient(h), np.full_like(direction, np.nan)
    coarse, least = best, np.inf
    for _ in range(_MAX_HALVINGS):
        h /= 2
        near = quotient(h)
        fine, misfit, scale = near + (near - far) / 3, _size(near - far), _size(near) or np.inf
        # Each order of h² gains the same factor, so two gains foretell the error of the next.
        if misfit <= 1e-6 * scale and (scale < np.inf or least == np.inf):
            return np.asarray(np.ldexp(fine, shift))
        error, sixth = _size(fine - coarse), fine + (fine - coarse) / 15
        if error <= 1e-4 * misfit or error * error <= 1e-12 * misfit * scale < np.inf:
            return np.asarray(np.ldexp(sixth, shift))
        if error / scale < least and scale < np.inf:
            least, best = error / scale, sixth
        elif (least < 1e-3 and error / scale > 4 * least) or h < 1e-11 * reach:
            break  # Rounding has taken over.
        far, coarse = near, fine
    return np.asarray(np.ldexp(best, shift))


def _size(vector: Array) -> float:
    return float(np.abs(vector).max())
