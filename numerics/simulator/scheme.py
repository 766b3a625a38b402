"""A restart scheme: the equation and the rule that ends a leg. And the end of a run."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple, Self

from numerics.arrays import Array
from numerics.parameters import Doubles

MAX_ALPHA = 1e5
"""A leg lasts about α periods of its slowest mode, so the cost of a run grows with α."""


class NamedRule(NamedTuple):
    """A rule with the criterion ⟨a x'' − b ∇φ(x) + c λ(α/t) x', x'⟩."""

    title: str
    a: float = 0.0
    b: float = 0.0
    c: float = 0.0


class CustomRule(NamedTuple):
    """A user's ``criterion(t, x, v)``, with t the clock of the equation."""

    criterion: Callable[[float, Array, Array], float]
    title: str = "restarts by a given criterion"


Rule = NamedRule | CustomRule | None
"""A leg ends when its criterion first stops being positive. ``None`` never restarts."""

RULES: dict[str, Rule] = {
    "speed": (SPEED_RULE := NamedRule("speed restarts", a=1, c=1)),
    "function": (FUNCTION_RULE := NamedRule("function value restarts", b=1)),
    "none": None,
}
"""By the name that users give. Only the first two have the tuned engine, and ``digits``."""


@dataclass(frozen=True)
class Scheme:
    """x'' + (α/t) x' + β ∇²φ(x) x' + (γ + r/t) ∇φ(x) = 0, with the restarts of ``rule``.

    The defaults give DIN-AVD, and AVD with β = 0. Other γ > 0 and r ≥ 0 give HR-DIN-AVD. The clock
    t starts at ``t0``. A restart sets it to ``t_reset``, and the velocity to zero.
    """

    doubles: Doubles
    rule: Rule = SPEED_RULE
    gamma: float = 1.0
    r: float = 0.0
    t0: float = 0.0
    t_reset: float = 0.0

    def __post_init__(self) -> None:
        require_alpha(self.alpha)

    @classmethod
    def with_delay(cls, doubles: Doubles, lam: float | None) -> Self:
        """The speed rule with this λ; or for ``None``, the function value rule."""
        return cls(doubles, FUNCTION_RULE) if lam is None else cls(doubles._replace(lam=lam))

    @property
    def alpha(self) -> float:
        return self.doubles.alpha

    @property
    def beta(self) -> float:
        return self.doubles.beta

    @property
    def delay(self) -> float | None:
        """λ, if the rule uses it."""
        return self.doubles.lam if isinstance(self.rule, NamedRule) and self.rule.c else None

    @property
    def terms(self) -> tuple[float, float, float]:
        """The factors of x'', of −∇φ and of x'/t in the criterion of a named rule."""
        assert isinstance(self.rule, NamedRule)
        return self.rule.a, self.rule.b, self.rule.c * self.doubles.lam * self.alpha

    @property
    def is_plain(self) -> bool:
        """It is DIN-AVD with every leg from t = 0, under one of the paper's two rules or none."""
        plain = (self.gamma, self.r, self.t0, self.t_reset) == (1, 0, 0, 0)
        return plain and self.rule in (SPEED_RULE, FUNCTION_RULE, None)


def require_alpha(alpha: float) -> None:
    if alpha > MAX_ALPHA:
        raise ValueError(f"alpha={alpha:g} is too large: simulate up to {MAX_ALPHA:g}")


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
