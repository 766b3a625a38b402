"""What a worst case is worst for, and where we can look for one."""

import math
from enum import Enum

from numerics.parameters import Doubles

ALPHAS, SCALES = (1e-3, 200), (1e-100, 1e100)
"""Past α = 200 a leg's speed can leave the range of doubles. Within these μ, no square does."""
MAX_CONDITION, MAX_STIFFNESS = 1e12, 1e14
"""Of L/μ and of β²L: beyond them doubles do not resolve the slow motion beside the fast."""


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
    return (
        ALPHAS[0] <= p.alpha <= ALPHAS[1]
        and SCALES[0] <= p.mu <= SCALES[1]
        and p.L <= MAX_CONDITION * p.mu
        and p.beta * p.beta * p.L <= MAX_STIFFNESS
    )
