"""Points of the cube from Hypothesis: as a strategy, and as a list that a seed fixes."""

import tempfile
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from typing import Any

import hypothesis
import numpy as np
from hypothesis import configuration, strategies as st

from checks.drawing.cube import DIMENSION
from numerics.arrays import Array
from theory.isolation import isolated


def points() -> st.SearchStrategy[Array]:
    """They shrink towards the corner 0, which is the plainest example.

    Two bytes make a coordinate. Hypothesis mixes constants from whichever modules are loaded into
    its numbers, so with floats one seed would give different examples on each worker.
    """
    raw = st.binary(min_size=2 * DIMENSION, max_size=2 * DIMENSION)
    return raw.map(lambda pairs: np.frombuffer(pairs, ">u2") / 0xFFFF)


@isolated()
def draw(count: int, seed: int) -> list[Array]:
    """At most ``count`` points."""
    # Our caller may be a test of Hypothesis itself, which a new thread knows nothing of.
    with _leaving_no_folder(), ThreadPoolExecutor(1) as thread:
        return thread.submit(_generate, count, seed).result()


def _generate(count: int, seed: int) -> list[Array]:
    """Each setting that bears on the draws is given, so the caller's profile does not count."""
    drawn: list[Array] = []

    @hypothesis.seed(seed)
    @hypothesis.settings(
        backend="hypothesis",
        database=None,
        deadline=None,
        derandomize=False,
        max_examples=count,
        phases=[hypothesis.Phase.generate],
        suppress_health_check=list(hypothesis.HealthCheck),
        verbosity=hypothesis.Verbosity.quiet,
    )
    @hypothesis.given(points())
    def collect(point: Array) -> None:
        drawn.append(point)

    collect()
    return drawn


@contextmanager
def _leaving_no_folder() -> Iterator[None]:
    """Hypothesis would cache constants in the user's folder, even without a database.

    Its home is one for the whole process, so this needs the lock of `isolated`.
    """
    found: Any = configuration.storage_directory()
    home = getattr(found, "path", found)  # Older versions return the path itself.
    with tempfile.TemporaryDirectory() as scratch:
        configuration.set_hypothesis_home_dir(scratch)
        try:
            yield
        finally:
            configuration.set_hypothesis_home_dir(home)
