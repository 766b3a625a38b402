"""One example: parameters, a function of some family, and a start."""

from collections.abc import Sequence
from dataclasses import dataclass, fields
from fractions import Fraction
from functools import cached_property

import numpy as np
import sympy as sp

from checks.examples.given import Given
from numerics.arrays import Array
from numerics.objectives.families import Coupled, Hyperbolic, Spike
from numerics.objectives.objective import Objective
from numerics.objectives.quadratic import Quadratic
from numerics.objectives.separable import Separable
from numerics.objectives.switching import Switching, degree
from numerics.parameters import Doubles
from theory.arithmetic import sign, to_float
from theory.setting import Setting

FUNCTION_FAMILIES = ("quadratic", "softening", "stiffening", "logsumexp", "spike", "switching")


def in_doubles(setting: Setting) -> Doubles:
    """The nearest doubles: the one way from the exact side to the floating-point side."""
    return Doubles(*map(to_float, setting.parameters.values()))


def _doubles(numbers: Sequence[sp.Expr]) -> Array:
    return np.array([to_float(x) for x in numbers])


@dataclass(frozen=True)
class Case:
    """Exact parameters, a function with its curvature in [μ, L], and a start ``x0``.

    =========== =================================================================================
    ``family``  The function. Its minimiser is 0 unless stated
    =========== =================================================================================
    quadratic   Has these ``eigenvalues``.
    softening   ``eigenvalues`` are each coordinate's curvature at 0. Far away it is μ.
    stiffening  The other way round.
    logsumexp   Couples the coordinates. ``eigenvalues`` bound their curvatures.
    spike       One variable, minimiser −1. ``spike`` holds the centre and the width of a spike
                of curvature that peaks at the one eigenvalue.
    switching   One variable, minimiser ``knots[0]``. ``levels`` give the curvature between the
                ``knots``, from 0 for μ to 1 for the one eigenvalue. See ``Switching``.
    separable   Three ``knots`` and three such ``levels`` for each variable. See ``Separable``.
    given       The user's own, in ``given``. There are no eigenvalues.
    =========== =================================================================================
    """

    alpha: sp.Expr
    beta: sp.Expr
    lam: sp.Expr
    L: sp.Expr
    mu: sp.Expr
    eigenvalues: tuple[sp.Expr, ...]
    x0: tuple[sp.Expr, ...]
    family: str = "quadratic"
    spike: tuple[sp.Expr, ...] = ()
    knots: tuple[sp.Expr, ...] = ()
    levels: tuple[sp.Expr, ...] = ()
    given: Given | None = None

    def __getstate__(self) -> dict[str, object]:
        """Without what is cached."""
        return {each.name: getattr(self, each.name) for each in fields(self)}

    @cached_property
    def parameters(self) -> dict[str, sp.Expr]:
        """α, β, λ, L and μ by name, as ``bounds`` takes them."""
        return {name: getattr(self, name) for name in Doubles._fields}

    @cached_property
    def doubles(self) -> Doubles:
        return in_doubles(self.setting)

    @cached_property
    def setting(self) -> Setting:
        return Setting(**self.parameters)

    @property
    def ends_at_minimiser(self) -> bool:
        """The first leg runs along a line for as long as φ falls, so its ratio is exactly 0."""
        straight = len(self.x0) == 1 or len(moving_modes(self)) == 1
        return straight and not self.setting.decreases

    @cached_property
    def start(self) -> Array:
        """``x0`` in doubles."""
        return _doubles(self.x0)

    @cached_property
    def curvatures(self) -> Array:
        """``eigenvalues`` in doubles."""
        return _doubles(self.eigenvalues)

    @cached_property
    def profile(self) -> tuple[sp.Expr, ...]:
        """The curvatures that ``levels`` stand for."""
        each = len(self.levels) // len(self.x0)
        rises = [a - self.mu for a in self.eigenvalues for _ in range(each)]
        return tuple(self.mu + rise * level for rise, level in zip(rises, self.levels, strict=True))

    @cached_property
    def objective(self) -> Objective:
        if self.given:
            return self.given.objective
        a, mu = self.curvatures, self.doubles.mu
        match self.family:
            case "softening":
                return Hyperbolic(a, np.full_like(a, mu))
            case "stiffening":
                return Hyperbolic(np.full_like(a, mu), a)
            case "logsumexp":
                return Coupled(a, mu)
            case "spike":
                return Spike(mu, float(a[0]), *map(to_float, self.spike))
            case "switching":
                return Switching(_doubles(self.knots).tolist(), _doubles(self.profile).tolist())
            case "separable":
                return Separable(_doubles(self.knots), _doubles(self.profile))
        return Quadratic(a)


def moving_modes(case: Case) -> set[sp.Expr]:
    """The eigenvalues along which a quadratic's start is off the minimiser. Others have none."""
    modes = zip(case.eigenvalues, case.x0, strict=True) if case.family == "quadratic" else ()
    return {a for a, x in modes if x != 0}


def require_switching(knots: Sequence[sp.Expr], levels: Sequence[sp.Expr]) -> None:
    """Raises ``ValueError`` unless these give a function with its curvature in [μ, L]."""
    degree([*map(to_float, knots)], len(levels), "levels")
    _require_levels(levels)


def require_separable(knots: Sequence[sp.Expr], levels: Sequence[sp.Expr], n: int) -> None:
    """The same for a separable function of n variables."""
    if not len(knots) == len(levels) == 3 * n:
        raise ValueError(
            f"{len(knots)} knots and {len(levels)} levels do not fit a separable function: "
            f"give three of each for each entry of x0, {3 * n} in all"
        )
    Separable(_doubles(knots), np.ones(3 * n))
    _require_levels(levels)


def _require_levels(levels: Sequence[sp.Expr]) -> None:
    for level in levels:
        if sign(level) < 0 or sign(level - 1) > 0:
            raise ValueError(f"levels has {level}, but each must lie from 0 (for mu) to 1 (for L)")


def decimal(x: float, digits: int = 4) -> sp.Rational:
    """``x`` rounded to a short decimal, which a command line can repeat exactly."""
    return sp.Rational(*Fraction(f"{x:.{digits - 1}e}").as_integer_ratio())
