"""Independent tasks on local processes or on a Dask cluster."""

import signal
from collections import deque
from collections.abc import Callable, Generator, Sequence
from concurrent.futures import FIRST_COMPLETED, BrokenExecutor, CancelledError, Future, wait
from functools import partial
from typing import NamedTuple, TypeVar

from checks.interrupts import interrupt_held_back
from theory.isolation import isolated, waiting

MAX_JOBS = 256
_ONE_THREAD = dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"), "1")
_POOLS = 3
_WAIT_SECONDS = 0.2
_CONNECT_SECONDS = 10

_Result = TypeVar("_Result")


class Lost(NamedTuple):
    """In the place of the result of a task whose worker died."""

    reason: str


Finished = Generator[tuple[int, _Result | Lost], None, None]
Task = Callable[[], _Result]
Sequel = Callable[[_Result], Task[_Result] | None]


def run_tasks(
    tasks: Sequence[Task[_Result]],
    jobs: int = 1,
    scheduler: str | None = None,
    sequel: Sequel[_Result] = lambda result: None,
) -> Finished[_Result]:
    """Yield each task's index and result as it finishes. Closing this stops the rest.

    On workers, ``sequel`` may give a task that carries on from a result, under the same index.
    """
    if scheduler is not None:
        yield from _on_dask(tasks, scheduler, sequel)
    elif jobs > 1:
        yield from _on_processes(tasks, jobs, sequel)
    else:
        yield from ((index, _alone(task)) for index, task in enumerate(tasks))


def _on_processes(
    tasks: Sequence[Task[_Result]], jobs: int, sequel: Sequel[_Result]
) -> Finished[_Result]:
    """loky's pool, which takes lambdas and needs no main guard. A dead worker breaks it whole."""
    from loky import ProcessPoolExecutor

    left = dict(enumerate(tasks))
    for _ in range(_POOLS):
        if not left:
            return
        pool = ProcessPoolExecutor(
            min(jobs, len(left)),
            initializer=signal.signal,  # Ctrl-C is for this process, which then stops the workers.
            initargs=(signal.SIGINT, signal.SIG_IGN),
            env=_ONE_THREAD,
        )
        queue = deque(left)
        running: dict[Future[_Result], int] = {}
        try:
            while left:
                # Ctrl-C within a method of a future can leave its lock held, and the pool stuck.
                with waiting(), interrupt_held_back():
                    while queue and len(running) < 2 * jobs:
                        index = queue.popleft()
                        running[pool.submit(_alone, left[index])] = index
                    done = wait(running, _WAIT_SECONDS, FIRST_COMPLETED).done
                    results = [(running.pop(future), future.result()) for future in done]
                for index, result in results:
                    del left[index]
                    if more := sequel(result):
                        left[index] = more
                        queue.appendleft(index)
                    yield index, result
        except BrokenExecutor:
            continue
        finally:
            pool.shutdown(kill_workers=True)
    yield from ((index, Lost("its worker process died")) for index in left)


def _alone(task: Task[_Result]) -> _Result:
    with isolated():
        return task()


def _on_dask(
    tasks: Sequence[Task[_Result]], scheduler: str, sequel: Sequel[_Result]
) -> Finished[_Result]:
    try:
        import distributed
    except ModuleNotFoundError:
        raise ModuleNotFoundError(
            f"scheduler={scheduler!r} needs the extra 'dask': run pip install distributed"
        ) from None
    try:
        client = distributed.Client(scheduler, timeout=_CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError, TypeError, RuntimeError) as error:
        raise ValueError(
            f"scheduler={scheduler!r} cannot be reached: give the address of a running scheduler, "
            f"such as tcp://127.0.0.1:8786 ({error})"
        ) from None
    with client, client.as_current():
        submit = partial(client.submit, _alone, pure=False)
        left = {submit(task, priority=-index): index for index, task in enumerate(tasks)}
        while left:
            try:
                with waiting():
                    done = distributed.wait(list(left), _CONNECT_SECONDS, "FIRST_COMPLETED").done
            except TimeoutError:
                if client.status == "running" and client.nthreads():
                    continue
                break
            except CancelledError:
                break
            for future in done:
                try:
                    result = future.result()
                except (distributed.KilledWorker, CancelledError, OSError):
                    result = Lost("its Dask worker died")
                index = left.pop(future)
                if not isinstance(result, Lost) and (more := sequel(result)):
                    left[submit(more, priority=-index)] = index
                yield index, result
        yield from ((index, Lost("the cluster has no workers")) for index in left.values())
