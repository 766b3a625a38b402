"""The general engine's limit on work."""

from numerics.simulator.flow.halt import Halt
from numerics.simulator.trajectory import Status

MAX_EVALUATIONS = 2_000_000
"""How often ∇φ may be evaluated, in few variables. The limit is for each leg if the run is to end
after some number of restarts, and else for the whole run."""
_OUT_OF_REACH = 100
"""An end is out of reach if it would take this many times the limit."""


class Budget:
    """Raises ``Halt`` when the work allowed in n variables is spent, or plainly will not do."""

    def __init__(self, n: int) -> None:
        self.limit = max(MAX_EVALUATIONS // (1 + n // 2000), 10_000)
        self._next_review, self._last_share = self.limit // 16, 0.0

    def require_left(self, spent: int) -> None:
        if spent > self.limit:
            raise Halt(Status.LIMIT, f"The run stops at {self._named}.")

    def require_reach(self, spent: int, share: float) -> None:
        """Halt if ``spent`` evaluations have covered too small a ``share`` of the time to t_end.

        That is judged each time that the work doubles. If the share has more than tripled since,
        the run is gaining speed, and may go on.
        """
        if spent < self._next_review:
            return
        steady = share <= 3 * self._last_share
        self._next_review, self._last_share = 2 * spent, share
        if steady and spent > _OUT_OF_REACH * self.limit * share:
            raise Halt(Status.LIMIT, f"At this rate, t_end lies far beyond {self._named}.")

    @property
    def _named(self) -> str:
        return f"the limit of {self.limit:,} evaluations of ∇φ"
