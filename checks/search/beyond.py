"""The last stage: examples past the `edges` of the draws.

A claim that comes closest to failing at an edge may well fail beyond it. On a spike, T√μ falls as
L/μ grows, so T√μ ≥ 0.001 holds up to L/μ = 300 and fails at 3,000. A *walk* finds that. It takes
the closest example, moves one quantity past its edge by a factor of 10, and makes the function anew
for the new parameters. It goes on for as long as the margin falls.

The margin need not point the way, though. The Lyapunov function of Su, Boyd and Candès needs α ≥ 3.
At α = 2.9 it rises only on a function that is almost |x|, which takes L/μ in the thousands and a
distant start. Its least margins lie elsewhere, at the very end of a leg. So for a doubtful claim we
first try two *far examples* of each family, whatever the margins say. They have one variable, whose
curvature spans all of a very wide [μ, L], and a start that is far out.

Past the edges, the solvers may fail to decide an example. Such an example does not count, neither
for the claim nor against it, and the report gives the ranges of the decided examples only.
"""

import math
from collections import deque
from collections.abc import Iterator
from typing import NamedTuple

from checks.drawing.cube import MAX_MODES, FunctionCoordinates
from checks.drawing.parameters import ByName
from checks.drawing.space import Drawn, Space
from checks.examples.case import Case
from checks.judging.claim import Claim, Reading, State
from checks.judging.rough import RoughTrial, trial_of
from checks.search.edges import (
    Edge,
    FurtherOut,
    edges_of,
    start_has_an_edge,
    start_is_near_its_edge,
)
from checks.search.extremes import WorstKind
from checks.search.history import TOUCHING, History, Recipe, is_progress
from checks.search.tally import Stage

_STEP = 10
"""The factor of the first move of a walk."""
_FAR = ((100, 1), (100_000, 100))
"""For each far example, how many times past its edge L/μ lies, and how many times the start."""
_MOST_START_FACTOR = 1000
"""How much further from the minimiser a walk may move a start."""


class _Proposal(NamedTuple):
    """An example to try for a claim: its parameters, and how to make its function."""

    claim: int
    values: ByName
    recipe: Recipe


class Beyond:
    """``spaces`` has one for each claim: the part of the user's space in which it can fail."""

    def __init__(self, history: History, spaces: list[Space]) -> None:
        self._history, self._spaces = history, spaces
        self._far: deque[_Proposal] | None = None
        self._walk: _Walk | None = None
        self._walked: dict[tuple[int, str], float] = {}
        """For a claim and a family, the margin at which its last walk has arrived."""

    def step(self) -> bool:
        """Try one example. The result is false if there is none left to try, for now."""
        if self._far is None:
            self._far = deque(self._far_examples())
        if self._far:
            _try(self._history, self._far.popleft())
            return True
        if self._walk is None or self._walk.ended:
            self._walk = self._next_walk()
        if self._walk is None:
            return False
        self._walk.step()
        self._note(self._walk.claim, self._walk.case)
        return True

    def _far_examples(self) -> Iterator[_Proposal]:
        """They take α, β and λ from the claim's closest example of the same family.

        Every claim is judged on every example, so claims with one space share their far examples.
        """
        history, served = self._history, []
        for i in filter(history.is_doubtful, history.standing()):
            if (space := self._spaces[i]) in served:
                continue
            served.append(space)
            for family, (_, case) in history.closest[i].items():
                if family not in space.families:  # It is the family of a worst function.
                    continue
                recipe = Drawn(space, _widest(space, family))
                edges = [edge for edge in edges_of(case, space) if edge.quantity == "condition"]
                for wider, further in _FAR:
                    values = edges[0].past(case, space, wider) if edges else None
                    if further > 1 and start_has_an_edge(case, space):
                        yield _Proposal(i, values or case.parameters, FurtherOut(recipe, further))
                    elif values:
                        yield _Proposal(i, values, recipe)

    def _next_walk(self) -> "_Walk | None":
        """From a claim's closest example, through the edges that it lies at.

        There is a second walk only if the closest example has since become clearly closer.

        A doubtful claim gets more. Its closest example tries every edge, even a distant one. Then
        the closest example of each other family has its turn: a quadratic may be closest of all and
        lead nowhere, while another family fails just past its narrower ranges.
        """
        for i, case, closest_of_all in self._starts():
            last = self._walked.get((i, case.family), math.inf)
            # A function that is too slow to shrink is too slow to make anew.
            if not is_progress(last, self._history.margins[case][i]) or not case.function.shrinks:
                continue
            self._note(i, case)
            space = self._spaces[i]
            every_edge = closest_of_all and self._history.is_doubtful(i)
            ways: list[Edge | None] = [
                edge for edge in edges_of(case, space) if every_edge or edge.is_near(case)
            ]
            ways.sort(key=lambda edge: edge is None or not edge.is_near(case))
            if start_has_an_edge(case, space) and start_is_near_its_edge(case, space):
                ways.append(None)
            if ways:
                return _Walk(self._history, i, space, case, ways)
        return None

    def _note(self, i: int, case: Case) -> None:
        self._walked[i, case.family] = self._history.margins[case][i]

    def _starts(self) -> list[tuple[int, Case, bool]]:
        """Each is a claim, an example, and whether that is its closest of all families.

        The doubtful claims come first, then each claim's closest, and then the least margins.
        """
        history, ranked = self._history, []
        for i in history.standing():
            doubtful = history.is_doubtful(i)
            closest = sorted(history.closest[i].values(), key=lambda pair: pair[0])
            for rank, (margin, case) in enumerate(closest if doubtful else closest[:1]):
                ranked.append(((not doubtful, rank, margin), (i, case, rank == 0)))
        ranked.sort(key=lambda pair: pair[0])
        return [start for _, start in ranked]


class _Walk:
    """One example on its way outwards, for one claim.

    Each of its ``ways`` is the edge of a parameter, or ``None`` for that of the start. It keeps to
    one way for as long as that lowers the margin, and then takes the next. A parameter's steps grow
    as it goes: from L/μ = 300 it tries 3,000, then 3e5, and then the limit.
    """

    def __init__(
        self, history: History, claim: int, space: Space, case: Case, ways: list[Edge | None]
    ) -> None:
        self._history, self.claim, self._space, self.case = history, claim, space, case
        self._waiting = deque(ways)
        self._helped: list[Edge | None] = []
        self._step = _STEP
        self._recipe, self._start_factor = history.recipes[case], 1
        if isinstance(self._recipe, FurtherOut):
            self._recipe, self._start_factor = self._recipe
        if isinstance(self._recipe, WorstKind):  # A thorough one takes seconds, and gains little.
            self._recipe = self._recipe._replace(thorough=False)

    @property
    def ended(self) -> bool:
        return not self._waiting or self._history.tallies[self.claim].refuted

    def step(self) -> None:
        """Try the next move, and stay at the new example if it is closer to failing."""
        way = self._waiting.popleft()
        step, self._step = self._step, _STEP
        if way is None:
            values, factor = self.case.parameters, _STEP * self._start_factor
        else:
            values, factor = way.past(self.case, self._space, step) or {}, self._start_factor
        if not values or factor > _MOST_START_FACTOR:
            return
        recipe = self._recipe if factor == 1 else FurtherOut(self._recipe, factor)
        case = _try(self._history, _Proposal(self.claim, values, recipe))

        margins = self._history.margins
        margin = math.inf if case is None else margins[case][self.claim]
        if case and margin > TOUCHING and is_progress(margins[self.case][self.claim], margin):
            self.case, self._start_factor = case, factor
            self._waiting.appendleft(way)
            # A way that helped before may now help again. A start further out, for one, may
            # matter only once L/μ is greater.
            self._waiting.extend(each for each in self._helped if each not in self._waiting)
            self._helped.append(way)
            self._step = step**2
        elif way is not None and step > _STEP:  # It may have gone too far.
            self._waiting.appendleft(way)


def _widest(space: Space, family: str) -> FunctionCoordinates:
    """One variable with the greatest curvature, and in a smooth family the furthest start."""
    share = (space.families.index(family) + 0.5) / len(space.families)
    return FunctionCoordinates(
        family=share,
        modes=0.0,
        spectrum=0.0,
        start=0.0,
        size=1.0,
        curvatures=[1.0] * MAX_MODES,
        entries=[0.0] * MAX_MODES,
    )


def _try(history: History, proposal: _Proposal) -> Case | None:
    """Make the example, and add it to the history if it is new."""
    if history.tallies[proposal.claim].refuted:
        return None
    case = proposal.recipe.at(proposal.values)
    if case is not None and case not in history.margins:
        trial = trial_of(case)
        readings = {
            i: _read(history.claims[i], trial, settle=i == proposal.claim)
            for i in history.standing()
        }
        history.record(case, readings, proposal.recipe, Stage.PAST_THE_EDGE)
    return case


def _read(claim: Claim, trial: RoughTrial, *, settle: bool) -> Reading:
    """The claim's reading. An example that cannot be decided is read as one that does not count.

    The second method is slow out here. It confirms every failure, but it is asked to ``settle`` a
    close call only for the claim that the example was made for.
    """
    try:
        reading = claim.screen(trial)
        if settle or reading.state is State.FAILS:
            reading = claim.judge(trial)
    except ArithmeticError:  # A user's function or predicate may overflow this far out.
        return Reading(State.UNMET)
    return Reading(State.UNMET) if reading.state is State.CLOSE else reading
