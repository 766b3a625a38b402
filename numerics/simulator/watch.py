"""A way for a caller to follow long work, and to end it early with its results intact."""

from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager
from contextvars import ContextVar

Watcher = Callable[[float], None]
"""Is told a share of the work that is done at least. It may raise ``Interrupted``."""

_watcher: ContextVar[Watcher] = ContextVar("watcher", default=lambda share: None)


class Interrupted(Exception):
    """An engine that meets this ends its run, and gives the legs that it has."""


def report(share: float = 0.0) -> None:
    """Long work calls this often, wherever it can safely be ended."""
    _watcher.get()(share)


@contextmanager
def watching(watcher: Watcher) -> Iterator[None]:
    token = _watcher.set(watcher)
    try:
        yield
    finally:
        _watcher.reset(token)


def part(k: int, count: int) -> AbstractContextManager[None]:
    """The work inside is part k, from 0, of ``count`` equal ones."""
    whole = _watcher.get()
    return watching(lambda share: whole((k + share) / count))
