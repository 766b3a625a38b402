"""Independent tasks on local processes or on a Dask cluster."""

import signal
import threading
from collections.abc import Callable, Generator, Sequence
from concurrent.futures import BrokenExecutor, CancelledError, as_completed
from typing import NamedTuple, TypeVar

MAX_JOBS = 256
_ONE_THREAD = dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"), "1")
_ONE_AT_A_TIME = threading.Lock()
_POOLS = 3
_CONNECT_SECONDS = 10

_Result = TypeVar("_Result")


class Lost(NamedTuple):
    """In the place of the result of a task whose worker died."""

    reason: str


Finished = Generator[tuple[int, _Result | Lost], None, None]


def run_tasks(
    tasks: Sequence[Callable[[], _Result]], jobs: int = 1, scheduler: str | None = None
) -> Finished[_Result]:
    """Yield each task's index and result as it finishes. Closing this stops the rest."""
    if scheduler is not None:
        yield from _on_dask(tasks, scheduler)
    elif jobs > 1:
        yield from _on_processes(tasks, jobs)
    else:
        yield from ((index, task()) for index, task in enumerate(tasks))


def _on_processes(tasks: Sequence[Callable[[], _Result]], jobs: int) -> Finished[_Result]:
    """loky's pool, which takes lambdas and needs no main guard. A dead worker breaks it whole."""
    from loky import ProcessPoolExecutor

    waiting = dict(enumerate(tasks))
    for _ in range(_POOLS):
        if not waiting:
            return
        pool = ProcessPoolExecutor(
            min(jobs, len(waiting)),
            initializer=signal.signal,  # Ctrl-C is for this process, which then stops the workers.
            initargs=(signal.SIGINT, signal.SIG_IGN),
            env=_ONE_THREAD,
        )
        try:
            futures = {pool.submit(task): index for index, task in waiting.items()}
            for future in as_completed(futures):
                if not isinstance(future.exception(), BrokenExecutor):
                    del waiting[futures[future]]
                    yield futures[future], future.result()
        except BrokenExecutor:
            continue
        finally:
            pool.shutdown(kill_workers=True)
    yield from ((index, Lost("its worker process died")) for index in waiting)


def _alone(task: Callable[[], _Result]) -> _Result:
    """Arb has one precision for a whole process, and a Dask worker may have several threads."""
    with _ONE_AT_A_TIME:
        return task()


def _on_dask(tasks: Sequence[Callable[[], _Result]], scheduler: str) -> Finished[_Result]:
    try:
        import distributed
    except ModuleNotFoundError:
        raise ModuleNotFoundError(
            f"scheduler={scheduler!r} needs Dask: in the checkout, run pip install '.[dask]'"
        ) from None
    try:
        client = distributed.Client(scheduler, timeout=_CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError, TypeError, RuntimeError) as error:
        raise ValueError(
            f"scheduler={scheduler!r} cannot be reached: give the address of a running scheduler, "
            f"such as tcp://127.0.0.1:8786 ({error})"
        ) from None
    with client, client.as_current():
        waiting = {
            client.submit(_alone, task, pure=False): index for index, task in enumerate(tasks)
        }
        while waiting:
            try:
                done = distributed.wait(list(waiting), _CONNECT_SECONDS, "FIRST_COMPLETED").done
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
                yield waiting.pop(future), result
        yield from ((index, Lost("the cluster has no workers")) for index in waiting.values())
