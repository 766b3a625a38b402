"""What a method does on φ = cx²/2, from x = 1. These runs guide the search, and prove nothing."""

import numpy as np

from numerics.igahd.iteration import Iteration
from numerics.igahd.method import Method
from numerics.igahd.oracle import Breakdown, Iterate, Oracle

GROWTH = 1e20
"""A run counts as divergent once its gap is this many times the first."""
_STEPS = 1000
"""The steps of a run that looks for divergence. A slower growth than 5% a step goes unnoticed."""


def _iteration(method: Method, curvature: float) -> Iteration:
    oracle = Oracle(lambda x: curvature * (x @ x) / 2, lambda x: curvature * x)
    return Iteration(Iterate(oracle, np.ones(1)), method)


def first_leg(method: Method, curvature: float, most_steps: int) -> int | None:
    """The steps of the first leg, or ``None`` if they are more than ``most_steps``."""
    iteration = _iteration(method, curvature)
    with np.errstate(all="ignore"):
        try:
            for j in range(1, most_steps + 1):
                if iteration.advance() or iteration.stuck:
                    return j
        except Breakdown:  # It has left the range of doubles.
            pass
    return None


def divergence(method: Method, mu: float, L: float) -> tuple[float, int] | None:
    """A curvature at which the gap grows by ``GROWTH``, and the steps that this takes."""
    for curvature in np.linspace(L, mu, 9):
        iteration = _iteration(method, curvature)
        for k in range(1, _STEPS + 1):
            iteration.advance()
            if abs(iteration.x.x[0]) > GROWTH**0.5:
                return float(curvature), k
    return None
