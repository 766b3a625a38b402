"""The last stage: examples past the `edges` of the draws.

A claim that comes closest to failing at an edge may well fail beyond it. On a spike, T√μ falls as
L/μ grows, so T√μ ≥ 0.001 holds up to L/μ = 300 and fails at 3,000. A *walk* finds that. It takes
the closest example, moves one quantity past its edge by a factor of 10, and makes the function anew
for the new parameters. It goes on for as long as the margin falls.

The margin need not point the way, though. Take the claim that the Lyapunov function of Su, Boyd and
Candès never rises, which needs α ≥ 3. At α = 2.9 it fails only on a function that is almost |x|,
which takes L/μ in the thousands and a distant start. Its least margins lie elsewhere, at the very
end of a leg. So for a doubtful claim we first try two *far examples* of each family, whatever the
margins say. They have one variable, whose curvature spans all of a very wide [μ, L], and a start
that is far out.

Past the edges, the solvers may fail to decide an example. Such an example does not count, neither
for the claim nor against it, and the report gives the ranges of the decided examples only. But one
that the simulator refutes, and the second method cannot confirm, leaves the claim undecided.
"""

import math
from collections import deque
from collections.abc import Iterator
from typing import NamedTuple, TypeAlias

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
_FAR_FACTORS = ((100, 1), (100_000, 100))
"""For each far example, how many times past its edge L/μ lies, and how many times the start."""
_MOST_START_FACTOR = 1000
"""How much further from the minimiser a walk may move a start."""


class _Proposal(NamedTuple):
    """An example to try for a claim: its parameters, and how to make its function."""

    claim: int
    values: ByName
    recipe: Recipe


class _Origin(NamedTuple):
    """An example from which a walk could begin."""

    routine: bool
    """The claim is not a doubtful one."""
    rank: int
    """0 for the claim's closest example, 1 for that of its next closest family, and so on."""
    margin: float
    claim: int
    case: Case


_Way: TypeAlias = Edge | None
"""A way for a walk to go: past the edge of a parameter, or ``None`` to move x0 further out."""


class Beyond:
    """The far examples, and then one walk after another.

    ``spaces`` has one for each claim: the part of the user's space in which it can fail.
    """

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
        self._walked[self._walk.claim, self._walk.case.family] = self._walk.margin
        return True

    def _far_examples(self) -> Iterator[_Proposal]:
        """Those of each doubtful claim, and each family that the user has allowed.

        Every claim is judged on every example, so claims with one space share their far examples.
        """
        history, served = self._history, []
        for i in filter(history.is_doubtful, history.standing()):
            space = self._spaces[i]
            if space in served:
                continue
            served.append(space)
            for family, (_, case) in history.closest_by_family[i].items():
                if family in space.families:  # A separable worst function is not among them.
                    yield from _far_from(case, space, i)

    def _next_walk(self) -> "_Walk | None":
        """The walk from the first of the `_origins` that is new and has a way to go.

        An origin is new if its family has had no walk for this claim, or if steering has since come
        clearly closer than where that walk arrived. Otherwise each gain in the last digit would set
        off the same walk again.
        """
        for origin in self._origins():
            key = origin.claim, origin.case.family
            if key in self._walked and not is_progress(self._walked[key], origin.margin):
                continue
            self._walked[key] = origin.margin
            space = self._spaces[origin.claim]
            every_edge = origin.rank == 0 and not origin.routine
            if ways := _ways_out(origin.case, space, every_edge=every_edge):
                return _Walk(self._history, origin, space, ways)
        return None

    def _origins(self) -> list[_Origin]:
        """The closest example of each claim, in the order in which they get their walks.

        A doubtful claim also starts from the closest example of each other family. A quadratic may
        be closest of all and lead nowhere, while another family fails just past its narrower edges.
        """
        history, origins = self._history, []
        for i in history.standing():
            routine = not history.is_doubtful(i)
            closest = sorted(history.closest_by_family[i].values(), key=lambda pair: pair[0])
            for rank, (margin, case) in enumerate(closest[:1] if routine else closest):
                origins.append(_Origin(routine, rank, margin, i, case))
        return sorted(origins, key=lambda origin: (origin.routine, origin.rank, origin.margin))


def _far_from(case: Case, space: Space, claim: int) -> Iterator[_Proposal]:
    """The far examples of one family. They take α, β and λ from its closest example, ``case``.

    If the user has bounded L/μ, then only the start can go further. If the start cannot either,
    there is no far example.
    """
    recipe = Drawn(space, _widest(space, case.family))
    edge = next((each for each in edges_of(case, space) if each.quantity == "condition"), None)
    for condition_factor, start_factor in _FAR_FACTORS:
        values = edge.past(case, space, condition_factor) if edge else None
        if start_factor > 1 and start_has_an_edge(case, space):
            yield _Proposal(claim, values or case.parameters, FurtherOut(recipe, start_factor))
        elif values:
            yield _Proposal(claim, values, recipe)


def _ways_out(case: Case, space: Space, *, every_edge: bool) -> list[_Way]:
    """The edges that ``case`` lies at; and after them, if asked for, the distant ones.

    A distant edge is worth one try if the margin is flat. A predicate that is simply true up to
    α = 500 gives steering no reason to go towards that edge.
    """
    if not case.function.shrinks:  # A function too slow to shrink is too slow to make anew.
        return []
    edges = edges_of(case, space)
    ways: list[_Way] = [edge for edge in edges if edge.is_near(case)]
    if start_has_an_edge(case, space) and start_is_near_its_edge(case, space):
        ways.append(None)
    if every_edge:
        ways += [edge for edge in edges if not edge.is_near(case)]
    return ways


class _Walk:
    """One example on its way outwards, for one claim.

    It keeps to one way for as long as that lowers the margin, and then takes the next. The steps of
    a parameter grow as it goes: from L/μ = 300 it tries 3,000, then 3e5, and then the limit.
    """

    def __init__(self, history: History, origin: _Origin, space: Space, ways: list[_Way]) -> None:
        self._history, self._space = history, space
        self.claim, self.case, self.margin = origin.claim, origin.case, origin.margin
        self._waiting = deque(ways)
        self._helped: list[_Way] = []
        self._step = _STEP

        # The function is made anew at each move, and its start is then moved out by this factor.
        self._recipe, self._start_factor = history.recipes[origin.case], 1
        if isinstance(self._recipe, FurtherOut):
            self._start_factor = self._recipe.factor
            self._recipe = self._recipe.recipe
        if isinstance(self._recipe, WorstKind):  # A thorough one takes seconds, and gains little.
            self._recipe = self._recipe._replace(thorough=False)

    @property
    def ended(self) -> bool:
        return not self._waiting or self._history.tallies[self.claim].refuted

    def step(self) -> None:
        """Try the next move, and stay at the new example if it is closer to failing."""
        way = self._waiting.popleft()
        step, self._step = self._step, _STEP
        values: ByName | None = self.case.parameters
        factor = self._start_factor
        if way is None:
            factor *= _STEP
        else:
            values = way.past(self.case, self._space, step)
        if values is None or factor > _MOST_START_FACTOR:
            return

        recipe = self._recipe if factor == 1 else FurtherOut(self._recipe, factor)
        case = _try(self._history, _Proposal(self.claim, values, recipe))
        margin = math.inf if case is None else self._history.margins[case][self.claim]
        if case and margin > TOUCHING and is_progress(self.margin, margin):
            self.case, self.margin, self._start_factor = case, margin, factor
            self._step = step**2
            self._waiting.appendleft(way)
            # A way that helped before may now help again. A start further out, for one, may
            # matter only once L/μ is greater.
            self._waiting.extend(each for each in self._helped if each not in self._waiting)
            self._helped.append(way)
        elif way is not None and step > _STEP:
            # A long step may have passed the least margin, or left the solvers behind.
            self._waiting.appendleft(way)


def _widest(space: Space, family: str) -> FunctionCoordinates:
    """One variable with the greatest curvature, and in a smooth family the furthest start."""
    # Each family has an equal part of this coordinate's [0, 1], and we take the middle of its part.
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
    simulator_refutes = False
    try:
        reading = claim.screen(trial)
        simulator_refutes = reading.state is State.FAILS
        if simulator_refutes or settle:
            reading = claim.judge(trial)
    except ArithmeticError:  # A user's function or predicate may overflow this far out.
        reading = Reading(State.CLOSE)
    if reading.state is State.CLOSE and not simulator_refutes:
        return Reading(State.UNMET)
    return reading
