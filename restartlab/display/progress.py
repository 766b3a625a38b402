"""Progress of long runs, on standard error."""

import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress

from rich.console import Console
from rich.progress import MofNCompleteColumn, Progress

_SECONDS_BETWEEN_LINES = 5.0


@contextmanager
def progress(label: str, total: int, *, show: bool = True) -> Iterator[Callable[[int], None]]:
    """Yield a function to call with the count done so far.

    A terminal gets a bar that vanishes at the end; a log file gets a line now and then.
    """
    if not show:
        yield lambda done: None
    elif sys.stderr.isatty():
        columns = (*Progress.get_default_columns(), MofNCompleteColumn())
        console = Console(stderr=True)
        with Progress(*columns, console=console, transient=True, redirect_stdout=False) as bar:
            task = bar.add_task(label, total=total)
            yield lambda done: bar.update(task, completed=done)
    else:
        last = time.monotonic()

        def log(done: int) -> None:
            nonlocal last
            if time.monotonic() - last >= _SECONDS_BETWEEN_LINES:
                last = time.monotonic()
                with suppress(BrokenPipeError):  # The work goes on when its reader has left.
                    print(f"{label}: {done} of {total}", file=sys.stderr, flush=True)

        yield log
