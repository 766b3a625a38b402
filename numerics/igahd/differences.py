"""∇φ from values of φ, with an estimate of its error wherever that decides convergence.

Forward differences are good to about √ε and central ones to ε^(2/3), as shares of the scale of φ,
where ε is the precision of its values (Nocedal and Wright, Numerical Optimization, Section 8.1).
If φ is large beside its changes, or is rounded, they give 0 far from any minimum. So a small
gradient is never believed: it is measured again on a ladder of wider steps.
"""

import math
from collections.abc import Callable
from itertools import pairwise
from typing import Literal, NamedTuple

import numpy as np

from numerics.arrays import Array

Stencil = Literal["2-point", "3-point"]

_CLEAR = 10
"""A slope this many times its rounding error has a right digit, which is enough to descend."""
_RUNGS = 4.0 ** np.arange(-20, 1)
"""From 1e-12 to 1, in units of max(1, |x_i|). A step of 4 tells rounding from curvature."""
_HALVINGS = 26
"""In the search for the least jump of φ. They shrink that of a smooth φ by 1e8 or more."""


class Estimate(NamedTuple):
    gradient: Array
    error: float
    """The error of any one entry. It is an estimate, and no bound."""


class _Slope(NamedTuple):
    error: float
    slope: float
    step: float


class Differences:
    """Once it has measured on the ladder, it keeps to central differences at the best steps."""

    def __init__(self, value: Callable[[Array], float], formula: Stencil, gtol: float) -> None:
        self._value, self._central, self._gtol = value, formula == "3-point", gtol
        self._steps: Array | None = None
        self.grain = 0.0
        """The least jump of φ, as last measured. It shows rounding that the type of φ hides."""

    def __call__(self, x: Array, value: float, epsilon: float) -> Estimate:
        """At x, where φ is ``value`` to the share ``epsilon``."""
        lines = [_Line(self._value, x, value, i) for i in range(x.size)]
        steps = self._steps
        if steps is None:
            steps = epsilon ** (1 / 3 if self._central else 1 / 2) * np.maximum(abs(x), 1)
        gradient = np.array([f.slope(h, self._central) for f, h in zip(lines, steps, strict=True)])
        rounding = max(self.grain, epsilon * abs(value)) / steps.min()
        small = abs(gradient).max() <= max(self._gtol, _CLEAR * rounding)
        stuck = self._steps is None and not gradient.all()
        if not (small or stuck) or not math.isfinite(value):
            return Estimate(gradient, rounding)
        self.grain = max(line.least_jump() for line in lines)
        best = [line.best_slope(self.grain, epsilon, self._gtol / _CLEAR) for line in lines]
        errors, gradient, self._steps = np.transpose(best)
        self._central = True
        return Estimate(gradient, float(errors.max()))


class _Line:
    """φ along the i-th axis through x, where it is ``value``."""

    def __init__(self, phi: Callable[[Array], float], x: Array, value: float, i: int) -> None:
        self._phi, self._x, self._value, self._i = phi, x, value, i
        self._rises = {0.0: 0.0}

    def slope(self, step: float, central: bool) -> float:
        here, back = self._x[self._i], -step if central else 0.0
        return float((self._rise(step) - self._rise(back)) / ((here + step) - (here + back)))

    def least_jump(self) -> float:
        """By bisection, between a step that does not move φ and one that does; else 0."""
        steps = [side * step for step in self._ladder() for side in (1, -1)]
        moving = next(filter(self._rise, steps), None)
        if moving is None or moving == steps[0] or not math.isfinite(self._rise(moving)):
            return 0.0
        still = 0.0
        for _ in range(_HALVINGS):
            middle = (still + moving) / 2
            still, moving = (still, middle) if self._rise(middle) else (middle, moving)
        return abs(self._rise(moving))

    def best_slope(self, grain: float, epsilon: float, enough: float) -> _Slope:
        """The central difference of least error. The climb ends once that is small ``enough``.

        A rung's error is its rounding, plus its distance from the next for its truncation.
        """
        steps = self._ladder()
        best = _Slope(math.inf, 0.0, steps[0])
        for step, wider in pairwise(steps):
            slope, size = self.slope(step, True), abs(self._value) + abs(self._rise(step))
            error = max(grain, epsilon * size) / step + abs(self.slope(wider, True) - slope)
            if error < best.error:
                best = _Slope(error, slope, step)
            if best.error <= enough or not math.isfinite(error):
                break
        return best

    def _ladder(self) -> list[float]:
        return [float(rung * max(abs(self._x[self._i]), 1)) for rung in _RUNGS]

    def _rise(self, step: float) -> float:
        if step not in self._rises:
            moved = self._x.copy()
            moved[self._i] += step
            self._rises[step] = self._phi(moved) - self._value
        return self._rises[step]
