"""What a worst case is worst for, and where we can look for one."""

import math
from enum import Enum

from checks.reach import Reach
from numerics.parameters import Doubles

WORST_REACH = Reach(alphas=(1e-3, 200), mus=(1e-100, 1e100), condition=1e12, stiffness=1e14)
"""Past α = 200 a leg's speed can leave the range of doubles, and within these μ no square does.
Beyond the other two, doubles do not resolve the slow motion beside the fast."""


class Goal(Enum):
    LEAST_T = "T_min"
    GREATEST_T = "T_max"
    LEAST_LOSS = "Q"
    LEAST_RATE = "kappa"

    def badness(self, T: float, log_ratio: float) -> float:
        """The higher, the worse a leg is. It is a logarithm, so its differences are relative."""
        if self in (Goal.LEAST_T, Goal.GREATEST_T):
            return math.log(T) if self is Goal.GREATEST_T else -math.log(T)
        return -math.log(-log_ratio) + (math.log(T) if self is Goal.LEAST_RATE else 0)


def normalised(p: Doubles) -> Doubles:
    """The same problem in the unit of time that makes μ = 1."""
    return Doubles(p.alpha, p.beta * math.sqrt(p.mu), p.lam, p.L / p.mu, 1.0)


def within_reach(p: Doubles) -> bool:
    return WORST_REACH.fault(p) is None
