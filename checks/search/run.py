"""A whole check: independent searchers, whose findings are merged in a fixed order."""

from collections.abc import Callable, Sequence
from contextlib import closing, suppress
from dataclasses import dataclass
from itertools import takewhile

import numpy as np

from checks.drawing.space import Space
from checks.judging.claim import Claim
from checks.search.searcher import Searcher
from checks.search.shrink import shrink
from checks.search.tally import Tally, Verdict
from checks.workers import Cluster, Lost, run_tasks

_QUADRATICS, _OTHERS = 500, 250
"""The examples of one searcher. With these, the false claims in benchmarks/bench_search.py fall."""


@dataclass(frozen=True)
class Findings:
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


def default_examples(space: Space) -> int:
    """As many as one searcher takes. A longer run has more searchers."""
    return _QUADRATICS if space.quadratic else _OTHERS


def search(
    claims: Sequence[Claim],
    space: Space,
    examples: int,
    seed: int,
    *,
    jobs: int = 1,
    cluster: Cluster | None = None,
    advance: Callable[[int], None] = lambda done: None,
) -> Findings:
    """The searchers depend on ``examples`` and ``seed`` alone, so workers cannot change the result.

    Ctrl-C ends the run with what was found so far.
    """
    size = default_examples(space)
    counts = [len(part) for part in np.array_split(np.empty((examples, 0)), -(-examples // size))]
    seeds = np.random.SeedSequence(seed).generate_state(len(counts)).tolist()
    searchers = [Searcher(claims, space, *pair) for pair in zip(counts, seeds, strict=True)]
    incomplete = None
    try:
        if jobs == 1 and cluster is None:
            _here(searchers, advance)
        else:
            incomplete = _elsewhere(searchers, advance, jobs, cluster)
    except KeyboardInterrupt:
        incomplete = "the run was interrupted"
    tallies = [Tally() for _ in claims]
    for searcher in searchers:
        for tally, found in zip(tallies, searcher.tallies, strict=True):
            tally.merge(found)
    with suppress(KeyboardInterrupt):
        for i, tally in enumerate(tallies):
            if tally.refuted and tally.closest:
                finder = next(each for each in searchers if each.tallies[i].refuted)
                origin = finder.origins.get(tally.closest.case)
                tally.closest = shrink(claims[i], tally.closest, space, origin)
    return Findings(tallies, incomplete)


def _here(searchers: list[Searcher], advance: Callable[[int], None]) -> None:
    before = 0
    for searcher in searchers:
        while not searcher.finished:
            for done in searcher.step():
                advance(before + done)
        before += searcher.examples
        if _all_refuted(searchers):
            break


def _elsewhere(
    searchers: list[Searcher], advance: Callable[[int], None], jobs: int, cluster: Cluster | None
) -> str | None:
    """Each searcher is replaced by its latest state, whenever a worker hands that back."""
    incomplete, done = None, 0
    tasks = [searcher.run for searcher in searchers]
    results = run_tasks(tasks, jobs, cluster, lambda it: None if it.finished else it.run)
    with closing(results):
        for index, result in results:
            if isinstance(result, Lost):
                incomplete = f"part of the run was lost: {result.reason}"
                continue
            done += result.done - searchers[index].done
            searchers[index] = result  # Before the count shows: Ctrl-C may come at once.
            advance(done)
            if result.finished and _all_refuted(searchers):
                break
    return incomplete


def _all_refuted(searchers: list[Searcher]) -> bool:
    """By searchers with no gap before them. An earlier one, still running, would come first."""
    leading = [
        searcher.tallies for searcher in takewhile(lambda searcher: searcher.finished, searchers)
    ]
    columns = list(zip(*leading, strict=True))
    return bool(columns) and all(any(tally.refuted for tally in column) for column in columns)
