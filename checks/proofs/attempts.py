"""What came of each value that the search tried to prove, so that ``prove`` can say why not."""

from enum import Enum
from typing import NamedTuple


class Outcome(Enum):
    """Each has the words that report it."""

    PROVED = "the proof was accepted"
    NO_FUNCTION = "the solver converged, and its best Lyapunov function breaks the inequalities"
    INACCURATE = "the solver did not reach the accuracy that an exact check needs"
    INFEASIBLE = "the solver reported that its programme has no solution"
    REJECTED = "the checker rejected the solver's answer"
    BREAKDOWN = "the solver broke down"


class Attempt(NamedTuple):
    bound: float
    """The T_upper, the 1 − Q or the κ that was tried."""
    outcome: Outcome
