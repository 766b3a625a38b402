"""Objectives whose minimum has no closed form, and is found by Newton's method on first use."""

from abc import abstractmethod
from collections.abc import Callable
from functools import cached_property

import numpy as np

from numerics.arrays import EPSILON, Array
from numerics.objectives.objective import Objective
from numerics.objectives.quadratic import MAX_DENSE

NewtonStep = Callable[[Array, Array], Array]
"""(x, ∇φ(x)) → ∇²φ(x)⁻¹ ∇φ(x), or a regularised form of it."""

_MAX_STEPS = 200
"""Where there is a minimum, a few dozen suffice. An unbounded φ takes them all."""


class NewtonSolved(Objective):
    """A convex objective whose ``minimiser`` and ``minimum`` owe nothing to Algorithm 1.

    They are ``None`` where Newton's method finds no minimum, and past ``MAX_DENSE`` variables.
    """

    n: int
    L: float

    @abstractmethod
    def _newton_step(self) -> NewtonStep: ...

    @cached_property
    def minimiser(self) -> Array | None:  # type: ignore[override]
        return _newton(self, self._newton_step()) if self.n <= MAX_DENSE else None

    @cached_property
    def minimum(self) -> float | None:  # type: ignore[override]
        return None if self.minimiser is None else self.value(self.minimiser)


def _newton(phi: NewtonSolved, newton_step: NewtonStep) -> Array | None:
    """Damped Newton steps from 0, until the decrease that they promise is lost in rounding.

    This is Algorithm 9.5 of Boyd and Vandenberghe, Convex Optimization. The promise is the squared
    Newton decrement, about twice φ(x) − φ*. So the minimum is good to a few roundings of φ(0), or
    to 1e-9 of it where noise in φ stops the line search first.
    """
    x = np.zeros(phi.n)
    scale = abs(phi.value(x)) or 1.0
    for _ in range(_MAX_STEPS):
        value, gradient = phi.value(x), phi.gradient(x)
        step = newton_step(x, gradient)
        promise = float(gradient @ step)
        if promise <= 16 * EPSILON * scale:
            return x - step
        for length in 0.5 ** np.arange(50):
            if phi.value(x - length * step) < value - length * promise / 4:
                x = x - length * step
                break
        else:
            return x if promise <= 1e-9 * scale else None
    return None
