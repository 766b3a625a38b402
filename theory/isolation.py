"""A call that does not depend on the precision of Arb or mpmath, and leaves both as they were.

Each library keeps one precision for the whole process. Every way into the project that computes
with either therefore takes one lock, and starts from the library's own default.

The lock binds our own calls only. A user's thread that sets either precision during such a call
changes it for both, and sees ours in the meantime. So a value is computed in a private mpmath
context wherever that can be done. Arb has none, but a ball stays true at any precision.
"""

import threading
from collections.abc import Iterator
from contextlib import contextmanager

import mpmath
from flint import ctx

_DEFAULT_BITS = 53
"""Of both libraries."""
_lock = threading.Lock()


class _Thread(threading.local):
    callers_bits: tuple[int, int] | None = None
    """Arb's and mpmath's precision as this thread found them, while it holds the lock."""


_thread = _Thread()


def _set(bits: tuple[int, int]) -> tuple[int, int]:
    before = int(ctx.prec), int(mpmath.mp.prec)
    ctx.prec, mpmath.mp.prec = bits
    return before


def _enter(bits: tuple[int, int]) -> None:
    _lock.acquire()
    _thread.callers_bits = _set(bits)


def _leave() -> tuple[int, int]:
    assert _thread.callers_bits is not None
    ours, _thread.callers_bits = _set(_thread.callers_bits), None
    _lock.release()
    return ours


@contextmanager
def isolated() -> Iterator[None]:
    """Hold the lock, at the default precision. It nests, and ``@isolated()`` decorates."""
    if _thread.callers_bits is not None:
        yield
        return
    _enter((_DEFAULT_BITS, _DEFAULT_BITS))
    try:
        yield
    finally:
        if _thread.callers_bits is not None:  # Ctrl-C may have come while ``waiting`` returned.
            _leave()


@contextmanager
def waiting() -> Iterator[None]:
    """Give the lock up for a while, as when the work that we wait for runs in another thread."""
    if _thread.callers_bits is None:
        yield
        return
    ours = _leave()
    try:
        yield
    finally:
        _enter(ours)
