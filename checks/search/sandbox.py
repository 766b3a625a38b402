"""Hypothesis, run from within a library: it must not disturb the program that called us."""

import tempfile
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from typing import Any, ParamSpec

from hypothesis import configuration, currently_in_test_context

from theory.isolation import isolated, waiting

P = ParamSpec("P")


def run_apart(test: Callable[P, None], *arguments: P.args, **options: P.kwargs) -> None:
    """Call a function that runs a test of Hypothesis, and leave no folder behind.

    Our caller may itself be such a test, and Hypothesis refuses one test inside another. It knows
    of the outer test in that thread only, so the inner one then gets a thread of its own. We give
    up the lock of `isolated` while we wait, for the new thread to take.
    """

    def run() -> None:
        with isolated(), _temporary_home():
            test(*arguments, **options)

    if not currently_in_test_context():
        run()
        return
    with waiting(), ThreadPoolExecutor(1) as thread:
        thread.submit(run).result()


@contextmanager
def _temporary_home() -> Iterator[None]:
    """Even without a database, Hypothesis would write a cache into the user's folder.

    It has one home for the whole process, so this needs the lock of `isolated`.
    """
    found: Any = configuration.storage_directory()
    home = getattr(found, "path", found)  # Older versions return the path itself.
    with tempfile.TemporaryDirectory() as scratch:
        configuration.set_hypothesis_home_dir(scratch)
        try:
            yield
        finally:
            configuration.set_hypothesis_home_dir(home)
