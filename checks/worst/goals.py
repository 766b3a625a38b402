"""What a worst case is worst for, and where we can look for one."""

import math
from enum import Enum

from checks.reach import Reach
from numerics.parameters import Doubles

WORST_REACH = Reach(alphas=(1e-3, 200), mus=(1e-100, 1e100), condition=1e12, stiffness=1e14)
"""Past α = 200 a leg's speed can leave the range of doubles, and within these μ no square does.
Beyond the other two, doubles do not resolve the slow motion beside the fast."""


class Goal(Enum):
    """The four ways in which one leg can be bad. Each value is the name of the result.

    A leg's *ratio* is the gap at its end over the gap at its start. Its *loss* is 1 − ratio, and
    its *rate* is −ln(ratio)/T.
    """

    LEAST_T = "T_min"
    GREATEST_T = "T_max"
    LEAST_LOSS = "Q"
    LEAST_RATE = "kappa"

    def badness(self, T: float, log_ratio: float) -> float:
        """The higher, the worse a leg is.

        It is a logarithm, so its differences are relative: a leg that is worse by 0.001 is 0.1%
        shorter, longer or slower.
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
    """The same problem in the unit of time that makes μ = 1. Its times are √μ times as long."""
    return Doubles(p.alpha, p.beta * math.sqrt(p.mu), p.lam, p.L / p.mu, 1.0)


def within_reach(p: Doubles) -> bool:
    return WORST_REACH.fault(p) is None


def curvature_can_vary(p: Doubles) -> bool:
    """L is above μ by more than rounding. Otherwise there is only one function to search."""
    return p.L > p.mu * (1 + 1e-9)
