"""A restart scheme: the equation, the rule that ends a leg, and the end of the run."""

import math
from collections.abc import Callable
from dataclasses import dataclass

from numerics.arrays import Array


@dataclass(frozen=True)
class Dynamics:
    """x'' + (α/t) x' + β ∇²φ(x) x' + (γ + r/t) ∇φ(x) = 0.

    The defaults give DIN-AVD, and AVD with β = 0. Other γ and r give HR-DIN-AVD.
    """

    alpha: float
    beta: float
    gamma: float = 1.0
    r: float = 0.0


@dataclass(frozen=True)
class SpeedRule:
    """The λ-extended speed restart. Its criterion is ⟨x'', x'⟩ + λ (α/t) |x'|²."""

    lam: float


@dataclass(frozen=True)
class FunctionRule:
    """The function value restart. Its criterion is −⟨∇φ(x), x'⟩."""


@dataclass(frozen=True)
class CustomRule:
    """A user's ``criterion(t, x, v)``, with t the clock of the equation."""

    criterion: Callable[[float, Array, Array], float]


Rule = SpeedRule | FunctionRule | CustomRule | None
"""A leg ends when its criterion first stops being positive. ``None`` never restarts."""


@dataclass(frozen=True)
class Stop:
    """A run ends at the first of these that it meets."""

    restarts: int | None = None
    t_end: float = math.inf
    """On the clock of the whole run, which starts at t0 and is never reset."""
    gap: float = 0.0
    """φ − φ* has fallen to this value; 0 turns the test off."""

    @property
    def by_time_alone(self) -> bool:
        return self.restarts is None and not self.gap
