"""The first stage: the claims as a property that Hypothesis tests.

The test is the one that a user would write. It takes an example from `checks.drawing.strategies`,
judges the claims on it, and fails if one of them does. It also tells `hypothesis.target` each
margin, so that Hypothesis spends the second half of its examples on lowering them. When the test
fails, Hypothesis shrinks the example.

A test ends at its first failure, but the other claims still want their examples. So it is run again
for those, until no claim is left or the examples are used up. If one example refutes several
claims, Hypothesis shrinks it for the first, and leaves the others to `shrink`.
"""

import math
from collections.abc import Callable, Sequence
from contextlib import suppress

import hypothesis
from hypothesis import strategies as st
from hypothesis.errors import Unsatisfiable

from checks.drawing.space import Drawn, Space
from checks.drawing.strategies import Example, examples
from checks.examples.case import Case
from checks.judging.rough import trial_of
from checks.search.failure import Failure
from checks.search.history import TOUCHING, History
from checks.search.sandbox import run_apart
from checks.search.tally import Stage

_SHRINKING_CALLS = 300
"""The most calls of the test while Hypothesis shrinks. Its own limit is five minutes, and a limit
in time would make the result depend on the machine."""


class _Refuted(AssertionError):
    """The test fails."""


class _Stop(BaseException):
    """Ends the test at once. Hypothesis would take any ``Exception`` for a failure to shrink."""


def run_property(
    history: History,
    spaces: Sequence[Space],
    count: int,
    seed: int,
    advance: Callable[[int], None],
) -> None:
    """Have Hypothesis draw up to ``count`` examples from ``spaces``, and add them to ``history``.

    ``advance`` is told the number of examples after each of them.
    """
    while history.standing() and len(history) < count:
        test = _Property(history, spaces, advance)
        run_apart(test.run, count - len(history), seed + len(history))
        if test.error:
            raise test.error
        if test.failure is None:
            return
        history.tallies[test.refuted].closest = test.failure.confirmed()


class _Property:
    """One run of Hypothesis, up to the first claim that it refutes."""

    def __init__(
        self, history: History, spaces: Sequence[Space], advance: Callable[[int], None]
    ) -> None:
        self._history, self._spaces, self._advance = history, spaces, advance
        self._shrinking_calls = 0
        self.failure: Failure | None = None
        self.refuted = 0
        """The claim that ``failure`` is about."""
        self.error: Exception | None = None
        """What judging has raised, such as an error in a user's predicate."""

    def run(self, count: int, seed: int) -> None:
        # Each setting that bears on the examples is given, so the caller's profile does not count.
        @hypothesis.seed(seed)
        @hypothesis.settings(
            backend="hypothesis",
            database=None,
            deadline=None,
            derandomize=False,
            max_examples=count,
            phases=[hypothesis.Phase.generate, hypothesis.Phase.target, hypothesis.Phase.shrink],
            print_blob=False,
            report_multiple_bugs=False,
            suppress_health_check=list(hypothesis.HealthCheck),
            verbosity=hypothesis.Verbosity.quiet,
        )
        @hypothesis.given(st.one_of([examples(space) for space in self._spaces]))
        def the_claims_hold(example: Example) -> None:
            try:
                holds = self._holds(*example)
            except Exception as error:
                self.error = error
                raise _Stop from None
            if not holds:
                raise _Refuted

        # Constraints may leave so few examples that Hypothesis finds none. The next stage tries.
        with suppress(_Refuted, _Stop, Unsatisfiable):
            the_claims_hold()

    def _holds(self, case: Case, recipe: Drawn) -> bool:
        if self.failure:
            return not self._still_fails(self.failure, case)

        history, standing = self._history, self._history.standing()
        margins = history.judge(trial_of(case), recipe, Stage.HYPOTHESIS)
        self._advance(len(history))
        for i in standing:
            tally = history.tallies[i]
            if tally.refuted and tally.closest:
                self.refuted, self.failure = i, Failure(history.claims[i], tally.closest)
                return False
        for i in standing:
            if TOUCHING < margins[i] < math.inf:
                hypothesis.target(-margins[i], label=f"claim {i}")  # Hypothesis maximises.
        return True

    def _still_fails(self, failure: Failure, case: Case) -> bool:
        """While Hypothesis shrinks, only the refuted claim is judged, and no example is counted."""
        self._shrinking_calls += 1
        if failure.exhausted or self._shrinking_calls > _SHRINKING_CALLS:
            raise _Stop
        return failure.persists_on(case)
