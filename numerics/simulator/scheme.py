"""A restart scheme: the equation, the rule that ends a leg, and the end of the run.

To add a rule, derive it from ``NamedRule`` and enter it in ``RULES``. The general engine and
``simulate`` need nothing more.
"""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass
from typing import ClassVar

from numerics.arrays import Array

MAX_ALPHA = 1e5
"""A leg lasts about α periods of its slowest mode, so the cost of a run grows with α."""


@dataclass(frozen=True)
class Dynamics:
    """x'' + (α/t) x' + β ∇²φ(x) x' + (γ + r/t) ∇φ(x) = 0.

    The defaults give DIN-AVD, and AVD with β = 0. Other γ and r give HR-DIN-AVD.
    """

    alpha: float
    beta: float
    gamma: float = 1.0
    r: float = 0.0

    def __post_init__(self) -> None:
        if self.alpha > MAX_ALPHA:
            raise ValueError(f"alpha={self.alpha:g} is too large: simulate up to {MAX_ALPHA:g}")


class NamedRule(ABC):
    """A rule with the criterion ⟨a x'' − b ∇φ(x) + c (α/t) x', x'⟩."""

    title: ClassVar[str]

    @property
    @abstractmethod
    def terms(self) -> tuple[float, float, float]:
        """a, b and c."""


@dataclass(frozen=True)
class SpeedRule(NamedRule):
    """The λ-extended speed restart. Its criterion is ⟨x'', x'⟩ + λ (α/t) |x'|²."""

    lam: float
    title = "speed restarts"

    @property
    def terms(self) -> tuple[float, float, float]:
        return 1.0, 0.0, self.lam


@dataclass(frozen=True)
class FunctionRule(NamedRule):
    """The function value restart. Its criterion is −⟨∇φ(x), x'⟩."""

    title = "function value restarts"

    @property
    def terms(self) -> tuple[float, float, float]:
        return 0.0, 1.0, 0.0


@dataclass(frozen=True)
class CustomRule:
    """A user's ``criterion(t, x, v)``, with t the clock of the equation."""

    criterion: Callable[[float, Array, Array], float]
    title = "restarts by a given criterion"


Rule = NamedRule | CustomRule | None
"""A leg ends when its criterion first stops being positive. ``None`` never restarts."""

RULES: dict[str, Callable[[float], Rule]] = {
    "speed": SpeedRule,
    "function": lambda lam: FunctionRule(),
    "none": lambda lam: None,
}
"""By the name that users give; each is made from λ."""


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
