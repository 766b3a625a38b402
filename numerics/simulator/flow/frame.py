"""The coordinates that a leg is computed in."""

import math
from typing import NamedTuple

import numpy as np

from numerics.arrays import Array

_LOG_4 = math.log(4)


class Frame(NamedTuple):
    """The user's point is origin + 2^exponent · x.

    A quadratic looks the same at every scale around its minimiser, so each of its legs starts from
    an x of size 1. Other objectives keep the user's coordinates.
    """

    origin: Array | float = 0.0
    exponent: int = 0

    def stretched(self, values: Array) -> Array:
        return np.asarray(np.ldexp(values, self.exponent))

    def position(self, x: Array) -> Array:
        return self.origin + self.stretched(x)

    def log_gap(self, log_gap: float) -> float:
        return log_gap + self.exponent * _LOG_4
