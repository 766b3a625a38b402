"""The first zero of a criterion, found panel by panel.

The criterion is resolved into polynomials, and each is cut at its extrema, so no dip hides between
samples. A zero counts only if the criterion passes from above its error to below minus its error
in a short time. Anything else is a tangency too close to call.
"""

from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np
from scipy.optimize import brentq

from numerics.arrays import EPSILON, Array
from numerics.simulator.flow.chebyshev import PRODUCT
from numerics.simulator.flow.halt import Halt
from numerics.simulator.trajectory import Status

Sampler = Callable[[Array], tuple[Array, float]]
"""Times → the criterion there, and a bound on its error."""

MAX_DOUBT = 1e-5
"""The longest passage through the band of error, as a fraction of the leg."""
_MAX_SPLITS = 500
"""A limit on work for one panel. Past it, the misfit is added to the criterion's error."""


class _FittedSpan(NamedTuple):
    begin: float
    end: float
    values: Array
    error: float

    def first_below(self, level: float) -> float | None:
        """The first time at which the polynomial is at most ``level``."""
        excess = self.values - level
        if PRODUCT.lower_bound(excess) > 0:
            return None
        cuts = np.union1d(PRODUCT.monotone_parts(self.values), PRODUCT.nodes)
        (below,) = np.nonzero(PRODUCT.interpolation(cuts) @ excess <= 0)
        if not below.size:
            return None
        if below[0] == 0:
            return self.begin

        def height(u: float) -> float:
            return float(PRODUCT.interpolation(np.array([u]))[0] @ excess)

        low, high = cuts[below[0] - 1], cuts[below[0]]
        u = brentq(height, low, high, xtol=EPSILON) if height(low) > 0 > height(high) else high
        return min(self.begin + float(u) * (self.end - self.begin), self.end)


class FirstZero:
    """Give ``search`` the panels of one leg, in order, until it returns the restart time."""

    def __init__(self) -> None:
        self.doubtful_from: float | None = None
        """When the criterion first came within its error of zero."""
        self.candidate: float | None = None
        """When its computed value first reached zero."""

    def search(self, sample: Sampler, begin: float, end: float) -> float | None:
        """The restart time, if the criterion has clearly passed zero by ``end``, or ``None``.

        ``begin`` and ``end`` are the panel's times since the leg began. The passage through the
        band of error may span several panels, so the time that is returned may lie on an earlier
        one.
        """
        for piece in _resolve(sample, begin or _first_clearly_positive(sample, end), end):
            if self.doubtful_from is None:
                self.doubtful_from = piece.first_below(piece.error)
            if self.doubtful_from is None:
                continue
            self.candidate = self.candidate or piece.first_below(0.0)
            through = piece.first_below(-piece.error)
            if (through or piece.end) - self.doubtful_from > MAX_DOUBT * self.doubtful_from:
                raise Halt(
                    Status.TANGENT,
                    f"At {self.doubtful_from:.4g} into the last leg, the criterion is closer to "
                    "zero than its error, and may or may not reach it.",
                )
            if through is not None:
                return self.candidate
        return None


def _first_clearly_positive(sample: Sampler, end: float) -> float:
    """When the criterion, which is zero at a start from rest, is first clearly positive.

    It is tried at 1e-8, 1e-7, … of the first panel. If it is clearly negative instead, the rule
    would restart at once and for ever, and the run has stalled.
    """
    for s in end * np.logspace(-8, -1, 8):
        values, error = sample(s * (1 + PRODUCT.nodes))
        if values[0] < -error:
            break
        if values[0] > 1000 * error:
            return float(s)
    if values[0] < -error or not values.any():
        raise Halt(Status.STALLED)
    raise Halt(Status.TANGENT, "As the last leg starts, the criterion is within its error of zero.")


def _resolve(sample: Sampler, begin: float, end: float) -> Iterator[_FittedSpan]:
    """Polynomials that fit the criterion from ``begin`` to ``end``, in order."""
    pending, splits = [(begin, end)], 0
    while pending:
        a, b = pending.pop()
        values, error = sample(a + (b - a) * PRODUCT.nodes)
        misfit = PRODUCT.tail(values)
        # One error serves a whole piece, so near the start it must not swamp the small values.
        lopsided = b > 2 * a and values[0] <= 100 * error
        if lopsided:
            middle = float(np.sqrt(a) * np.sqrt(b))
            pending += [(middle, b), (a, middle)]
        elif misfit <= error or splits >= _MAX_SPLITS:
            yield _FittedSpan(a, b, values, error + 10 * misfit)
        elif b - a <= 1e-13 * b:  # A jump: all that matters is the side that it lands on.
            yield _FittedSpan(a, b, np.full_like(values, values.min()), error)
        else:
            splits += 1
            pending += [((a + b) / 2, b), (a, (a + b) / 2)]
