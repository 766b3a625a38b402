"""What a worst case is worst for, and where we can look for one."""

import math
from enum import Enum

from checks.reach import Reach
from numerics.parameters import Doubles

WORST_REACH = Reach(alphas=(1e-3, 200), mus=(1e-100, 1e100), condition=1e12, stiffness=1e14)
"""The parameters at which we search at all. Past α = 200 the speed during a leg can leave the range
of doubles, and μ is kept where its square does not. Past these values of the condition number L/μ
and of the stiffness β²L, doubles do not resolve the slow motion beside the fast."""


class Goal(Enum):
    """The four ways in which one leg can be bad. Each value is its name in a result."""

    LEAST_T = "T_min"
    GREATEST_T = "T_max"
    LEAST_LOSS = "Q"
    LEAST_RATE = "kappa"

    def badness(self, T: float, log_ratio: float) -> float:
        """The higher, the worse a leg is.

        It is a logarithm, so its differences are relative: a leg that is worse by 0.001 is 0.1%
        shorter, longer or slower. The loss is measured by −ln(ratio), which rises with it, and is
        about equal to it when it is small.
        """
        match self:
            case Goal.LEAST_T:
                return -math.log(T)
            case Goal.GREATEST_T:
                return math.log(T)
            case Goal.LEAST_LOSS:
                return -math.log(-log_ratio)
            case Goal.LEAST_RATE:
                return -math.log(-log_ratio) + math.log(T)


def normalised(p: Doubles) -> Doubles:
    """The same problem in the unit of time that makes μ = 1. Its times are √μ times as long.

    With μ = 4, L = 400 and β = 0.5, it has L = 100 and β = 1. If one of its legs lasts 3, then the
    user's lasts 1.5, and leaves the same ratio.
    """
    return Doubles(p.alpha, p.beta * math.sqrt(p.mu), p.lam, p.L / p.mu, 1.0)


def within_reach(p: Doubles) -> bool:
    return WORST_REACH.fault(p) is None


def curvature_can_vary(p: Doubles) -> bool:
    """L is above μ by more than rounding. Otherwise there is only one function to search."""
    return p.L > p.mu * (1 + 1e-9)
