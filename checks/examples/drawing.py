"""Hypothesis strategies for examples, and seeded draws from them."""

import tempfile
from collections.abc import Iterator
from contextlib import contextmanager

import hypothesis
import numpy as np
from hypothesis import configuration
from hypothesis import strategies as st

from checks.examples.case import Case
from checks.examples.space import GENES, Space
from numerics.arrays import Array


def genomes() -> st.SearchStrategy[Array]:
    """Points of the cube of genes, which shrink towards its corner 0.

    They are drawn as bytes. Hypothesis seasons its numbers with constants from the modules that
    happen to be loaded, so with floats one seed would give different examples on each worker.
    """
    raw = st.binary(min_size=2 * GENES, max_size=2 * GENES)
    return raw.map(lambda genes: np.frombuffer(genes, ">u2") / 65535)


def cases(space: Space) -> st.SearchStrategy[Case]:
    return genomes().map(space.case).filter(lambda case: case is not None)  # type: ignore[return-value]


def draw(count: int, seed: int) -> list[Array]:
    """At most ``count`` genomes."""
    drawn: list[Array] = []

    @hypothesis.seed(seed)
    @hypothesis.settings(
        max_examples=count,
        phases=[hypothesis.Phase.generate],
        database=None,
        deadline=None,
        derandomize=False,
        suppress_health_check=list(hypothesis.HealthCheck),
        verbosity=hypothesis.Verbosity.quiet,
    )
    @hypothesis.given(genomes())
    def collect(genes: Array) -> None:
        drawn.append(genes)

    with _leaving_no_folder():
        collect()
    return drawn


@contextmanager
def _leaving_no_folder() -> Iterator[None]:
    """Hypothesis would make .hypothesis in the user's folder, even without a database."""
    home = configuration.storage_directory(intent_to_write=False).home_directory
    with tempfile.TemporaryDirectory() as scratch:
        configuration.set_hypothesis_home_dir(scratch)
        try:
            yield
        finally:
            configuration.set_hypothesis_home_dir(home)
