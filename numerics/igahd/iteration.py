"""One step of Algorithm 1, with its restart."""

import math
from dataclasses import dataclass
from enum import StrEnum

from scipy.linalg.blas import dnrm2

from numerics.igahd.descent import Backtracking, FixedStep
from numerics.igahd.oracle import Iterate, require_finite


class Restart(StrEnum):
    """When to restart, with Δ_k = x_k − x_{k−1}."""

    SPEED = "speed"
    """|Δ_{k+1}|² < (1 − 2αλ/j) |Δ_k|²."""
    FUNCTION = "function"
    """φ(x_{k+1}) > φ(x_k)."""
    GRADIENT = "gradient"
    """⟨∇φ(y_k), Δ_{k+1}⟩ > 0."""
    NONE = "none"


@dataclass(frozen=True)
class Method:
    """The parameters of Algorithm 1."""

    step: float | None
    """h², at most 1/L; ``None`` backtracks."""
    alpha: float = 3.0
    beta: float | None = None
    """``None`` stands for β = h."""
    lam: float = 0.0
    rule: Restart = Restart.SPEED
    warm_start: bool = False
    """The first restart is by function value."""
    k_min: int = 1
    """No restart while j < k_min."""
    as_printed: bool = False
    """A restart sets j = 1 and nothing else. Otherwise it discards the step and the velocity."""


class Iteration:
    """The state of the algorithm: x_k, x_{k−1}, and the count j of steps along this leg."""

    def __init__(self, start: Iterate, method: Method) -> None:
        self.method = method
        self.x = self.y = self._previous = start
        self.descent = Backtracking() if method.step is None else FixedStep(method.step)
        self._j = 1
        self._speed = 0.0
        self._rule = Restart.FUNCTION if method.warm_start else method.rule

    @property
    def at_rest(self) -> bool:
        return self.x is self._previous

    def advance(self) -> bool:
        """Take a step, and say whether it ended in a restart."""
        self.y = self._extrapolate()
        require_finite(self.y.slope)
        new = self.descent(self.y)
        speed: float = dnrm2(new.x - self.x.x)
        # A step from rest is always kept: to discard it would be to take it again for ever.
        restart = not self.at_rest and self._j >= self.method.k_min and self._fires(new, speed)
        if speed == 0 or (restart and not self.method.as_printed):
            self._previous = self.x
        else:
            self._previous, self.x, self._speed = self.x, new, speed
        self._j += 1
        if restart:
            self._j, self._rule = 1, self.method.rule
        return restart

    def _extrapolate(self) -> Iterate:
        """y_k = x_k + j/(j + α) Δ_k − βh (∇φ(x_k) − ∇φ(x_{k−1}))."""
        x, previous, beta = self.x, self._previous, self.method.beta
        if self.at_rest:
            return x
        y = x.x + self._j / (self._j + self.method.alpha) * (x.x - previous.x)
        if beta != 0:
            beta_h = self.descent.step if beta is None else beta * math.sqrt(self.descent.step)
            y -= beta_h * (x.gradient - previous.gradient)
        return x.at(y)

    def _fires(self, new: Iterate, speed: float) -> bool:
        match self._rule:
            case Restart.SPEED:
                # Lengths and not their squares, which leave the range of doubles sooner.
                factor = 1 - 2 * self.method.alpha * self.method.lam / self._j
                return speed < math.sqrt(max(factor, 0.0)) * self._speed
            case Restart.FUNCTION:
                return new.value > self.x.value
            case Restart.GRADIENT:
                return speed > 0 and bool(self.y.gradient @ ((new.x - self.x.x) / speed) > 0)
            case Restart.NONE:
                return False
