"""A counterexample while it is being made simpler, by Hypothesis or by `shrink`.

Each simpler example that is tried costs a simulation, and the second method costs many times that.
So the simulator alone says whether the claim still fails, and only the final example is confirmed.
"""

from functools import cached_property

from checks.examples.case import Case
from checks.judging.claim import Claim, State
from checks.judging.rough import trial_of
from checks.search.tally import Found

_QUICK_TRIES, _SLOW_TRIES = 300, 40
"""How many simpler examples may be tried: quadratics in doubles, or else any others. Either number
is about a second of work."""
_MOST_LEGS = 50
"""A failure that takes more legs is left as it is: to confirm it again would take many seconds."""
_CLEAR_MARGIN = 1e-3
"""Sides that differ by this share differ in their fourth digit."""


class Failure:
    """It remembers the examples on which the claim has failed, each simpler than the last."""

    def __init__(self, claim: Claim, found: Found) -> None:
        self._claim, self._found = claim, found
        self._fails_on = {found.case: True}
        self._share_of_tries_used = 0.0

    @cached_property
    def _simulator_sees_it(self) -> bool:
        """A failure that is too slight for doubles has to be followed by the second method."""
        return self._claim.screen(trial_of(self._found.case)).state is State.FAILS

    @property
    def exhausted(self) -> bool:
        """Whether the tries are used up, or the failure takes too many legs for any."""
        legs = self._found.reading.legs_covered or 0
        return self._share_of_tries_used >= 1 or legs > _MOST_LEGS

    def persists_on(self, case: Case) -> bool:
        """Whether the claim fails on ``case`` too, and still clearly.

        Simple numbers often lie right at the border of failing, and "2.299911 against 2.299912"
        would convince nobody. So the margin must stay below −0.001, or else below half of what it
        was at first. A margin of −0.5 may thus rise to −0.001, and one of −1e-6 to −5e-7.
        """
        if case not in self._fails_on:
            quick = self._simulator_sees_it and case.function.is_quadratic
            self._share_of_tries_used += 1 / (_QUICK_TRIES if quick else _SLOW_TRIES)
            trial = trial_of(case)
            reading = self._claim.screen(trial if self._simulator_sees_it else trial.careful)
            clear_below = max(self._found.reading.margin / 2, -_CLEAR_MARGIN)
            slight = clear_below < reading.margin <= 0
            self._fails_on[case] = reading.state is State.FAILS and not slight
        # Move it to the end of the dict, which is where `confirmed` begins.
        self._fails_on[case] = self._fails_on.pop(case)
        return self._fails_on[case]

    def confirmed(self) -> Found:
        """The last failing example that the second method confirms.

        If it confirms none of the simpler ones, that is the original, which was confirmed before.
        """
        failing = [case for case, fails in self._fails_on.items() if fails]
        for case in reversed(failing):
            if case == self._found.case:
                break
            reading = self._claim.judge(trial_of(case))
            if reading.state is State.FAILS:
                return self._found._replace(case=case, reading=reading)
        return self._found
