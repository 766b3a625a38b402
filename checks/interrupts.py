"""Ctrl-C, for work that must choose where it stops."""

import signal
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager


@contextmanager
def on_interrupt(action: Callable[[], object]) -> Iterator[None]:
    """Within the block, Ctrl-C calls ``action`` and raises nothing.

    Only the main thread gets signals, and a process that ignores Ctrl-C goes on ignoring it.
    """
    usual = signal.getsignal(signal.SIGINT)
    if threading.current_thread() is not threading.main_thread() or not callable(usual):
        yield
        return
    signal.signal(signal.SIGINT, lambda number, frame: action())
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, usual)


@contextmanager
def interrupt_held_back() -> Iterator[None]:
    """Ctrl-C within the block takes effect at its end."""
    caught: list[bool] = []
    try:
        with on_interrupt(lambda: caught.append(True)):
            yield
    finally:
        if caught:
            signal.raise_signal(signal.SIGINT)
