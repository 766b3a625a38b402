"""A restart scheme: the equation and the rule that ends a leg. And the end of a run."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, NamedTuple, TypeVar

from numerics.arrays import Array
from numerics.parameters import Doubles

MAX_ALPHA = 1e5
"""A leg lasts about α periods of its slowest mode, so the cost of a run grows with α."""


@dataclass(frozen=True)
class NamedRule:
    """A rule with the criterion ⟨a x'' − b ∇φ(x) + λ(α/t) x', x'⟩."""

    title: str
    a: float = 0.0
    b: float = 0.0
    lam: Any = 0.0
    """A float. It may also be an exact number for mpmath, or an array for a batch of problems."""


class SpeedRule(NamedRule):
    """The paper's rule with the delay λ. At λ = 0 it restarts when the speed stops growing."""

    def __init__(self, lam: Any) -> None:
        super().__init__("speed restarts", a=1, lam=lam)


class FunctionRule(NamedRule):
    """The function value rule, which restarts when φ stops falling."""

    def __init__(self) -> None:
        super().__init__("function value restarts", b=1)


class CustomRule(NamedTuple):
    """A user's ``criterion(t, x, v)``, with t the clock of the equation."""

    criterion: Callable[[float, Array, Array], float]
    title: str = "restarts by a given criterion"


Rule = NamedRule | CustomRule | None
"""A leg ends when its criterion first stops being positive. ``None`` never restarts."""

PaperRule = SpeedRule | FunctionRule
"""The rules that the engine for quadratics knows, in doubles and in mpmath."""

FUNCTION_RULE = FunctionRule()
RULES: dict[str, Rule] = {
    "speed": SpeedRule(0.0),
    "function": FUNCTION_RULE,
    "gradient": FUNCTION_RULE,  # It waits for ⟨∇φ, x'⟩ > 0, and that is the slope of φ.
    "none": None,
}
"""By the name that users give. Their λ then takes the place of the speed rule's 0."""
_LAM_OF_DOUBLES = SpeedRule(math.nan)
"""The default rule of a ``Scheme``, which stands for ``SpeedRule(doubles.lam)``."""


_AnyRule = TypeVar("_AnyRule", bound=Rule)


def with_lam(rule: _AnyRule, lam: Any) -> _AnyRule | SpeedRule:
    """The speed rule with this λ, if ``rule`` is a speed rule. No other rule has a use for λ."""
    return SpeedRule(lam) if isinstance(rule, SpeedRule) else rule


@dataclass(frozen=True)
class Scheme:
    """x'' + (α/t) x' + β ∇²φ(x) x' + (γ + r/t) ∇φ(x) = 0, with the restarts of ``rule``.

    The defaults give DIN-AVD, and AVD with β = 0. Other γ > 0 and r ≥ 0 give HR-DIN-AVD. The clock
    t starts at ``t0``. A restart sets it to ``t_reset``, and the velocity to zero.
    """

    doubles: Doubles
    rule: Rule = _LAM_OF_DOUBLES
    """By default the speed rule with the λ of ``doubles``, which has no other use here."""
    gamma: float = 1.0
    r: float = 0.0
    t0: float = 0.0
    t_reset: float = 0.0

    def __post_init__(self) -> None:
        require_alpha(self.alpha)
        if self.rule is _LAM_OF_DOUBLES:
            object.__setattr__(self, "rule", SpeedRule(self.doubles.lam))

    @property
    def alpha(self) -> float:
        return self.doubles.alpha

    @property
    def beta(self) -> float:
        return self.doubles.beta

    @property
    def terms(self) -> tuple[float, float, float]:
        """The factors of x'', of −∇φ and of x'/t in the criterion of a named rule."""
        assert isinstance(self.rule, NamedRule)
        return self.rule.a, self.rule.b, self.rule.lam * self.alpha

    @property
    def is_plain(self) -> bool:
        """It is DIN-AVD with every leg from t = 0, under one of the paper's two rules or none."""
        plain = (self.gamma, self.r, self.t0, self.t_reset) == (1, 0, 0, 0)
        return plain and isinstance(self.rule, PaperRule | None)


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
