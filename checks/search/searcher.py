"""One search from one seed: which stage has the next example.

Of 500 examples, Hypothesis has up to 100, and a uniform sample fills up to 160. Steering goes on
from there. From example 300 the worst functions come first, and from example 425 the examples past
the edges. When those stages have nothing to try, steering has the turn again.
"""

import math
import time
from collections.abc import Callable, Sequence
from typing import Self

from checks.drawing.space import Space
from checks.judging.claim import Claim
from checks.judging.rough import trial_of
from checks.search.beyond import Beyond
from checks.search.descent import Descent
from checks.search.history import History
from checks.search.narrowing import narrowed
from checks.search.property import run_property
from checks.search.rounds import Rounds, distinct
from checks.search.starts import descents
from checks.search.tally import Stage

_SHARE_OF_HYPOTHESIS = 0.2
"""Of 500 examples that is 100, which is Hypothesis's own default for a test."""
_SHARE_BEFORE_STEERING = 0.32
"""Hypothesis repeats some of its examples, and the sample fills up to this share. Of 500 examples
the sample has about 90, so that a special case such as β = 0, if it has a tenth of the draws, is
met some nine times."""
_SHARE_BEFORE_DESCENTS = 0.6
"""A descent searches the parameters with a worst function. It starts from the closest examples, so
steering needs its time first."""
_SHARE_BEFORE_EDGES = 0.85
"""By then the closest examples are known, and a few dozen moves can still be made."""
_FEWEST_FOR_DESCENTS = 40
"""A worst quadratic takes as long as some 40 examples, so a shorter run does without."""
_PRICE_OF_A_TRY = 0.1
"""The descent that is nearest to refuting its claim, with the least `slack`, goes first. But each
of its tries counts as this much more slack. So one at 0.1 has four tries before one at 0.5 has its
turn, and none can starve the rest."""
_SECONDS_AT_A_TIME = 2.0
"""As long as a user should wait to see progress. It has no effect on the result."""


class Searcher:
    """The seed and the number of examples fix the result, wherever it runs or pauses.

    Between two calls of `step` it can be pickled, and so travel to a worker and back.
    """

    def __init__(self, claims: Sequence[Claim], space: Space, examples: int, seed: int) -> None:
        self.space, self.examples, self.seed = space, examples, seed
        pins = space.pins
        self.history = History(claims, any_start=not (pins.x0 or pins.spike or pins.given))
        self._spaces: list[Space] = []
        """For each claim, the part of the space where it can fail."""
        self._rounds: Rounds | None = None
        """``None`` until Hypothesis has had its examples."""
        self._beyond = Beyond(self.history, self._spaces)
        self._descents: list[tuple[int, Descent]] | None = None
        """Those that are under way, each with its claim's index. ``None`` until planned."""
        self._nothing_left = False

    @property
    def done(self) -> int:
        """The number of examples so far."""
        return len(self.history)

    @property
    def finished(self) -> bool:
        return self.done >= self.examples or self._nothing_left or not self.history.standing()

    def run(self) -> Self:
        """Search for a while. A worker then hands the searcher back, to show what it has found."""
        pause = time.monotonic() + _SECONDS_AT_A_TIME
        while not self.finished and time.monotonic() < pause:
            self.step()
        return self

    def step(self, advance: Callable[[int], None] = lambda done: None) -> None:
        """The first step is all of Hypothesis's stage. Each later one tries at most one example.

        ``advance`` is told the number of examples so far.
        """
        if self._rounds is None:
            self._begin(advance)
            return
        if not self._step_of_a_later_stage(exhausted=self._rounds.exhausted):
            if self._rounds.exhausted:
                self._nothing_left = True
            else:
                self._rounds.step()
        advance(self.done)

    def _step_of_a_later_stage(self, *, exhausted: bool) -> bool:
        """Whether the edges or the descents were due, and had something to try.

        If steering has ``exhausted`` the examples that the pins leave, they are due at once.
        """
        share_done = 1 if exhausted else self.done / self.examples
        if share_done >= _SHARE_BEFORE_EDGES and self._beyond.step():
            return True
        return share_done >= _SHARE_BEFORE_DESCENTS and self._descend()

    def _begin(self, advance: Callable[[int], None]) -> None:
        """Run Hypothesis's stage, and lay out the sample that follows it."""
        history = self.history
        # The list is extended in place, since `Beyond` holds it too.
        self._spaces += [narrowed(self.space, c.counterexamples_meet()) for c in history.claims]
        count = math.ceil(_SHARE_OF_HYPOTHESIS * self.examples)
        run_property(history, distinct(self._spaces), count, self.seed, advance)
        sample = math.ceil(_SHARE_BEFORE_STEERING * self.examples) - self.done
        self._rounds = Rounds(history, self._spaces, sample, self.seed)

    def _descend(self) -> bool:
        """Try one worst function, for the descent that promises most. False if none is left."""
        history = self.history
        if self._descents is None:
            self._descents = self._plan_descents()
        self._descents = [(i, each) for i, each in self._descents if not history.tallies[i].refuted]
        if not self._descents:
            return False
        i, descent = min(self._descents, key=lambda pair: _priority(pair[1]))
        if (values := descent.propose()) is None:
            self._descents.remove((i, descent))
        elif (case := descent.kind.at(values)) is None:
            descent.learn(None, math.inf)
        else:
            trial = trial_of(case)
            margins = history.judge(trial, descent.kind, Stage.WORST_FUNCTIONS)
            descent.learn(trial, margins[i])
        return True

    def _plan_descents(self) -> list[tuple[int, Descent]]:
        if self.examples < _FEWEST_FOR_DESCENTS:
            return []
        history = self.history
        return [
            (i, descent)
            for i in history.standing()
            for descent in descents(
                history.claims[i],
                self._spaces[i],
                history.ranked(i),
                doubtful=history.is_doubtful(i),
            )
        ]


def _priority(descent: Descent) -> float:
    """The least goes first. A descent that has not begun has no slack yet, and precedes all."""
    if not descent.tried:
        return -math.inf
    return descent.slack + _PRICE_OF_A_TRY * descent.tried
