"""A whole check: independent searchers, whose findings are merged in a fixed order.

A run of 2,000 quadratics is four searchers of 500, each with a seed of its own. They share nothing,
so they may run in this process or on workers, and end in any order. Their tallies are always merged
from the first to the last, and the first counterexample in that order is the one that is reported.
So the number of examples and the seed fix the result, whatever the workers.
"""

import math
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

_EXAMPLES_IF_QUADRATIC, _EXAMPLES_OTHERWISE = 500, 250
"""For one searcher. So many refute the false claims in benchmarks/bench_search.py."""


@dataclass(frozen=True)
class Findings:
    """What a whole check has found, with one tally for each claim."""

    tallies: list[Tally]
    incomplete: str | None
    """Why some examples were not run."""

    @property
    def examples(self) -> int:
        return max(tally.run for tally in self.tallies)

    def verdict(self, index: int) -> Verdict:
        """That of the claim with this index.

        It has held only if the run is complete, some example met its hypotheses, and none was too
        close to call, or showed on its first leg what the claim denies of later ones.
        """
        tally = self.tallies[index]
        if tally.refuted:
            return Verdict.REFUTED
        in_doubt = tally.unsettled or tally.failure_on_first_leg or self.incomplete
        return Verdict.HELD if tally.met and not in_doubt else Verdict.UNDECIDED


def default_examples(space: Space) -> int:
    """As many as one searcher takes. A longer run has more searchers."""
    return _EXAMPLES_IF_QUADRATIC if space.quadratic else _EXAMPLES_OTHERWISE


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
    """Search, and shrink each counterexample. ``advance`` is told the number of examples so far.

    Ctrl-C ends the run with what was found so far.
    """
    searchers = _searchers(claims, space, examples, seed)
    incomplete = None
    try:
        if jobs == 1 and cluster is None:
            _run_here(searchers, advance)
        else:
            incomplete = _run_on_workers(searchers, advance, jobs, cluster)
    except KeyboardInterrupt:
        incomplete = "the run was interrupted"

    tallies = [Tally() for _ in claims]
    for searcher in searchers:
        for tally, found in zip(tallies, searcher.history.tallies, strict=True):
            tally.merge(found)
    with suppress(KeyboardInterrupt):
        for i, tally in enumerate(tallies):
            if tally.refuted and tally.closest:
                histories = (searcher.history for searcher in searchers)
                finder = next(history for history in histories if history.tallies[i].refuted)
                recipe = finder.recipes.get(tally.closest.case)
                tally.closest = shrink(claims[i], tally.closest, space, recipe)
    return Findings(tallies, incomplete)


def _searchers(claims: Sequence[Claim], space: Space, examples: int, seed: int) -> list[Searcher]:
    """As few as will do, with equal shares: 1,001 quadratics are 334, 334 and 333."""
    count = math.ceil(examples / default_examples(space))
    share, left_over = divmod(examples, count)
    seeds = np.random.SeedSequence(seed).generate_state(count).tolist()
    return [Searcher(claims, space, share + int(k < left_over), seeds[k]) for k in range(count)]


def _run_here(searchers: list[Searcher], advance: Callable[[int], None]) -> None:
    """One after another, until every claim is refuted."""
    before = 0

    def advance_in_all(done: int) -> None:
        advance(before + done)

    for searcher in searchers:
        while not searcher.finished:
            searcher.step(advance_in_all)
        before += searcher.examples
        if _all_refuted(searchers):
            break


def _run_on_workers(
    searchers: list[Searcher], advance: Callable[[int], None], jobs: int, cluster: Cluster | None
) -> str | None:
    """The result says why the run is incomplete, if it is.

    A worker hands its searcher back every few seconds, and is given it again unless it has
    finished. Each entry of ``searchers`` is replaced by that latest state, so Ctrl-C loses little.
    """
    incomplete, done = None, 0
    tasks = [searcher.run for searcher in searchers]
    results = run_tasks(tasks, jobs, cluster, sequel=lambda it: None if it.finished else it.run)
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
    """Whether the rest of the run can change nothing.

    Only the finished searchers at the head of the list count. If the third has refuted a claim
    while the second is still running, the second may yet refute it too, and would come first.
    """
    finished = list(takewhile(lambda searcher: searcher.finished, searchers))
    standing = [set(searcher.history.standing()) for searcher in finished]
    return bool(finished) and not set.intersection(*standing)
