"""The description of a method: all that decides its iterates.

With j counting the steps of a leg, and p the iterate before x, a step is

    y  = x + θ_j (x − p) − βh (∇φ(x) − ∇φ(p)),        x⁺ = y − h² ∇φ(y).

A *test* then decides whether to restart. The same description is run by ``iteration``, searched
for a proof, and written into a certificate. Only its numbers differ: they are exact when a user's
options have been read, and ``Method.converted`` turns them into doubles to run.
"""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from enum import StrEnum
from itertools import combinations_with_replacement
from typing import Any

Number = Any
"""A double, or an exact number of SymPy."""

VECTORS = ("step", "last_step", "g")
"""What a test may look at: x⁺ − x, x − p and ∇φ(y)."""
PRODUCTS = {f"dot({a}, {b})": (a, b) for a, b in combinations_with_replacement(VECTORS, 2)}
"""Their inner products, by name. The only other term of a test is "rise", φ(x⁺) − φ(x)."""

RULES = ("speed", "function", "gradient", "none")


class Restart(StrEnum):
    """What a restart does, besides setting j = 1."""

    DISCARD = "discard"
    """It drops x⁺, and starts at rest from x."""
    KEEP = "keep"
    """It starts at rest from x⁺."""
    AS_PRINTED = "as_printed"
    """It goes on from x⁺ with the velocity x⁺ − x, as in the paper's listing."""


@dataclass(frozen=True)
class RationalFunction:
    """A quotient of two polynomials in j, each given by its coefficients of 1, j, j² and so on."""

    numerator: tuple[Number, ...]
    denominator: tuple[Number, ...] = (1,)

    def __call__(self, j: int) -> Number:
        return _horner(self.numerator, j) / _horner(self.denominator, j)

    def converted(self, convert: Callable[[Number], Number]) -> "RationalFunction":
        return RationalFunction(
            tuple(map(convert, self.numerator)), tuple(map(convert, self.denominator))
        )


def _horner(coefficients: tuple[Number, ...], j: int) -> Number:
    value = 0
    for coefficient in reversed(coefficients):
        value = value * j + coefficient
    return value


@dataclass(frozen=True)
class FistaMomentum:
    """θ_j = (t_j − 1)/t_{j+1}, where t_1 = 1 and t_{j+1} = (1 + √(1 + 4t_j²))/2."""

    _t: list[float] = field(default_factory=lambda: [1.0], repr=False, compare=False)
    """t_1, t_2, …, as far as they have been needed."""

    def __call__(self, j: int) -> float:
        t = self._t
        while len(t) <= j:
            t.append((1 + math.sqrt(1 + 4 * t[-1] ** 2)) / 2)
        return (t[j - 1] - 1) / t[j]

    def converted(self, convert: Callable[[Number], Number]) -> "FistaMomentum":
        return FistaMomentum()


Factors = Mapping[str, RationalFunction]
"""A test, as the factor of each of its terms. It fires if Σ factor(j)·term > 0."""


def paper_momentum(alpha: Number) -> RationalFunction:
    """θ_j = j/(j + α), as in Algorithm 1."""
    return RationalFunction((0, 1), (alpha, 1))


def named_test(rule: str, alpha: Number = 0, lam: Number = 0) -> Factors:
    """The test of one of ``RULES``. Only the speed rule has a use for α and λ."""
    one, minus_one = RationalFunction((1,)), RationalFunction((-1,))
    delay = RationalFunction((-2 * alpha * lam, 1), (0, 1))  # 1 − 2αλ/j
    tests: dict[str, Factors] = {
        "speed": {"dot(last_step, last_step)": delay, "dot(step, step)": minus_one},
        "function": {"rise": one},
        "gradient": {"dot(step, g)": one},
        "none": {},
    }
    return tests[rule]


@dataclass(frozen=True)
class Method:
    """An accelerated gradient method with restarts."""

    step: Number | None
    """h²; ``None`` backtracks."""
    momentum: RationalFunction | FistaMomentum
    """θ_j."""
    factors: Factors
    """The test. It is made after every step but one from rest, which is always kept: to discard
    that would be to take it again for ever."""
    beta: Number | None = None
    """``None`` stands for β = h."""
    restart: Restart = Restart.DISCARD
    k_min: int = 1
    """No test is made while j < k_min."""
    period: int | None = None
    """The step with j = period ends in a restart, whatever the test and ``k_min`` say."""
    fires_on_tie: bool = False
    """The test is Σ factor(j)·term ≥ 0. A proof covers both outcomes of a tie."""
    warm_start: bool = False
    """Until the first restart, the function value rule takes the place of the test."""

    def converted(self, convert: Callable[[Number], Number]) -> "Method":
        """The same method, with ``convert`` applied to each of its real numbers."""
        return replace(
            self,
            step=None if self.step is None else convert(self.step),
            beta=None if self.beta is None else convert(self.beta),
            momentum=self.momentum.converted(convert),
            factors={term: factor.converted(convert) for term, factor in self.factors.items()},
        )
