"""A whole check: islands of examples, merged in order, and a verdict on each claim."""

from collections.abc import Callable, Sequence
from contextlib import closing, suppress
from dataclasses import dataclass
from enum import StrEnum
from itertools import takewhile

import numpy as np

from checks.examples.space import Space
from checks.judging.claim import Claim
from checks.search.searcher import Island, Tally
from checks.search.shrink import shrink
from checks.workers import Lost, run_tasks

_ISLAND, _SLOW_ISLAND = 500, 50


class Verdict(StrEnum):
    HELD = "held"
    """On every example that met the hypotheses, of which there was at least one. Not a proof."""
    REFUTED = "refuted"
    UNDECIDED = "undecided"


@dataclass(frozen=True)
class Campaign:
    tallies: list[Tally]
    incomplete: str | None
    """Why some examples were not run."""

    @property
    def examples(self) -> int:
        return max(tally.run for tally in self.tallies)

    def verdict(self, index: int) -> Verdict:
        tally = self.tallies[index]
        if tally.refuted:
            return Verdict.REFUTED
        sound = tally.met and not tally.unsettled and not self.incomplete
        return Verdict.HELD if sound else Verdict.UNDECIDED


def run_campaign(
    claims: Sequence[Claim],
    space: Space,
    examples: int,
    seed: int,
    *,
    jobs: int = 1,
    scheduler: str | None = None,
    advance: Callable[[int], None] = lambda done: None,
) -> Campaign:
    """The islands depend on ``examples`` and ``seed`` alone, so workers cannot change the result.

    Ctrl-C ends the run with what was found so far.
    """
    size = _ISLAND if space.quadratic else _SLOW_ISLAND
    counts = [len(part) for part in np.array_split(np.empty((examples, 0)), -(-examples // size))]
    seeds = np.random.SeedSequence(seed).generate_state(len(counts)).tolist()
    islands = [Island(claims, space, *pair) for pair in zip(counts, seeds, strict=True)]
    incomplete = None
    try:
        if jobs == 1 and scheduler is None:
            _here(islands, advance)
        else:
            incomplete = _elsewhere(islands, advance, jobs, scheduler)
    except KeyboardInterrupt:
        incomplete = "the run was interrupted"
    tallies = [Tally() for _ in claims]
    for island in islands:
        for tally, found in zip(tallies, island.tallies, strict=True):
            tally.merge(found)
    with suppress(KeyboardInterrupt):
        for claim, tally in zip(claims, tallies, strict=True):
            if tally.refuted and tally.closest:
                tally.closest = shrink(claim, tally.closest, space)
    return Campaign(tallies, incomplete)


def _here(islands: list[Island], advance: Callable[[int], None]) -> None:
    before = 0
    for island in islands:
        while not island.finished:
            for done in island.step():
                advance(before + done)
        before += island.examples
        if _all_refuted(islands):
            break


def _elsewhere(
    islands: list[Island], advance: Callable[[int], None], jobs: int, scheduler: str | None
) -> str | None:
    """Each island is replaced by its latest state, whenever a worker hands that back."""
    incomplete, done = None, 0
    tasks = [island.run for island in islands]
    results = run_tasks(tasks, jobs, scheduler, lambda it: None if it.finished else it.run)
    with closing(results):
        for index, result in results:
            if isinstance(result, Lost):
                incomplete = f"part of the run was lost: {result.reason}"
                continue
            done += result.done - islands[index].done
            islands[index] = result  # Before the count shows: Ctrl-C may come at once.
            advance(done)
            if result.finished and _all_refuted(islands):
                break
    return incomplete


def _all_refuted(islands: list[Island]) -> bool:
    """By islands with no gap before them: an earlier one, still running, would take precedence."""
    leading = [island.tallies for island in takewhile(lambda island: island.finished, islands)]
    columns = list(zip(*leading, strict=True))
    return bool(columns) and all(any(tally.refuted for tally in column) for column in columns)
