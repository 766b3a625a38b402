"""Independent tasks on local processes or on a Dask cluster."""

import logging
import multiprocessing
import signal
import time
import warnings
from collections import deque
from collections.abc import Callable, Generator, Sequence
from concurrent.futures import FIRST_COMPLETED, BrokenExecutor, CancelledError, Future, wait
from functools import partial
from typing import Any, NamedTuple, TypeVar

from checks.interrupts import interrupt_held_back
from theory.isolation import isolated, waiting

MAX_JOBS = 256
"""A guard against a slip of the keyboard, since each job starts a process."""
_ONE_THREAD = dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"), "1")
_POOLS = 3
"""A task that kills its worker does so again, so the pool is started only this often."""
_WAIT_SECONDS = 0.2
"""The longest that Ctrl-C is held back."""
_CONNECT_SECONDS = 10
"""A third of Dask's own default, so that a wrong address is refused soon."""

_Result = TypeVar("_Result")


class Lost(NamedTuple):
    """In the place of the result of a task whose worker died."""

    reason: str


class Cluster(NamedTuple):
    """A Dask cluster to run tasks on."""

    address: str
    """That of its scheduler."""
    check_worker: Callable[[], None]
    """Runs on a worker before each task, since workers come and go. It raises to refuse one."""
    patience: float = 600
    """The seconds to wait while it has no workers: enough for one to restart, or to leave a short
    queue."""
    interval: float = 5
    """The seconds between two looks at whether it has workers, while no result comes."""


Finished = Generator[tuple[int, _Result | Lost], None, None]
Task = Callable[[], _Result]
Sequel = Callable[[_Result], Task[_Result] | None]


def run_tasks(
    tasks: Sequence[Task[_Result]],
    jobs: int = 1,
    cluster: Cluster | None = None,
    sequel: Sequel[_Result] = lambda result: None,
) -> Finished[_Result]:
    """Yield each task's index and result as it finishes. Closing this stops the rest.

    ``sequel`` may give a task that carries on from a result, under the same index.
    """
    if cluster is not None:
        yield from _on_dask(tasks, cluster, sequel)
    elif jobs == 1:
        yield from _in_this_process(tasks, sequel)
    elif multiprocessing.current_process().daemon:
        warnings.warn(
            f"jobs={jobs} is ignored, and one process does all the work: this is a daemon process, "
            "such as a worker of multiprocessing.Pool, which may not start others",
            stacklevel=1,
        )
        yield from _in_this_process(tasks, sequel)
    else:
        yield from _on_processes(tasks, jobs, sequel)


def process_pool(jobs: int) -> Any:
    """loky's, which takes lambdas and needs no main guard. Ctrl-C is left to this process."""
    from loky import ProcessPoolExecutor

    ignoring = signal.SIGINT, signal.SIG_IGN
    return ProcessPoolExecutor(jobs, initializer=signal.signal, initargs=ignoring, env=_ONE_THREAD)


def _alone(task: Task[_Result]) -> _Result:
    with isolated():
        return task()


def _in_this_process(tasks: Sequence[Task[_Result]], sequel: Sequel[_Result]) -> Finished[_Result]:
    for index, first in enumerate(tasks):
        task: Task[_Result] | None = first
        while task is not None:
            result = _alone(task)
            task = sequel(result)
            yield index, result


def _on_processes(
    tasks: Sequence[Task[_Result]], jobs: int, sequel: Sequel[_Result]
) -> Finished[_Result]:
    """A dead worker breaks a pool whole, so another is started for the tasks that are left."""
    left = dict(enumerate(tasks))
    for _ in range(_POOLS):
        if not left:
            return
        pool = process_pool(min(jobs, len(left)))
        queue = deque(left)
        running: dict[Future[_Result], int] = {}
        try:
            while left:
                results: list[tuple[int, _Result]] = []
                stop = None
                try:
                    # Ctrl-C within a method of a future can leave its lock held for ever.
                    with waiting(), interrupt_held_back():
                        while queue and len(running) < 2 * jobs:
                            index = queue.popleft()
                            running[pool.submit(_alone, left[index])] = index
                        done = wait(running, _WAIT_SECONDS, FIRST_COMPLETED).done
                        for future in sorted(done, key=lambda each: bool(each.exception())):
                            results.append((running.pop(future), future.result()))
                except (KeyboardInterrupt, Exception) as error:
                    stop = error  # What has finished is handed over first.
                for index, result in results:
                    del left[index]
                    if more := sequel(result):
                        left[index] = more
                        queue.appendleft(index)
                    yield index, result
                if stop:
                    raise stop
        except BrokenExecutor:
            continue
        finally:
            pool.shutdown(kill_workers=True)
    yield from ((index, Lost("its worker process died")) for index in left)


def _on_dask(
    tasks: Sequence[Task[_Result]], cluster: Cluster, sequel: Sequel[_Result]
) -> Finished[_Result]:
    with _connect(cluster.address) as client, client.as_current():
        from distributed import KilledWorker

        submit = _submitter(client, cluster.check_worker)
        has_seen_workers = _warn_of_threads(client)
        left = {submit(task, index): index for index, task in enumerate(tasks)}
        while left and (done := _next_done(client, cluster, list(left))):
            has_seen_workers = has_seen_workers or _warn_of_threads(client)
            for future in sorted(done, key=lambda each: each.status != "finished"):
                try:
                    with waiting():
                        result = future.result(_CONNECT_SECONDS)
                except TimeoutError:
                    if future.status == "error":
                        raise
                    continue  # The result died with its worker, and is computed again.
                except (KilledWorker, CancelledError, OSError):
                    result = Lost("its Dask worker died")
                index = left.pop(future)
                if not isinstance(result, Lost) and (more := sequel(result)):
                    left[submit(more, index)] = index
                yield index, result
        yield from ((index, Lost("the cluster has no workers")) for index in left.values())


def _connect(scheduler: str) -> Any:
    try:
        from distributed import Client
    except ModuleNotFoundError:
        raise ModuleNotFoundError(
            f"scheduler={scheduler!r} needs the extra 'dask': run pip install distributed"
        ) from None
    try:
        return Client(scheduler, timeout=_CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError, TypeError, RuntimeError) as error:
        raise ValueError(
            f"scheduler={scheduler!r} cannot be reached: give the address of a running scheduler, "
            f"such as tcp://127.0.0.1:8786 ({error})"
        ) from None


def _warn_of_threads(client: Any) -> bool:
    """Warn of a worker with several threads. Returns whether the cluster has any worker yet."""
    try:
        threads = max(client.nthreads().values(), default=0)
    except OSError:  # The scheduler is gone, which the wait for results will report.
        return False
    if threads > 1:
        warnings.warn(
            f"A Dask worker has {threads} threads, but runs one task of restartlab at a time, "
            "since Arb and mpmath keep one precision for a whole process. To use every core, "
            "start workers with --nthreads 1 --nworkers N (in Python, threads_per_worker=1)",
            stacklevel=1,
        )
    return threads > 0


def _submitter(client: Any, check_worker: Callable[[], None]) -> Callable[[Task[Any], int], Any]:
    """A function that sends a task to the cluster. Tasks of lower index are run first.

    The task travels as bytes, which are unpacked only after ``check_worker`` has passed. On a
    worker that lacks our packages, unpacking would fail with a message that helps nobody.
    """
    import cloudpickle

    def run(pickled: bytes) -> Any:
        check_worker()
        return cloudpickle.loads(pickled)()

    def submit(task: Task[Any], index: int) -> Any:
        pickled = cloudpickle.dumps(partial(_alone, task))
        return client.submit(run, pickled, pure=False, priority=-index)

    return submit


def _next_done(client: Any, cluster: Cluster, futures: list[Any]) -> set[Any]:
    """Some futures that are done. None if the scheduler is gone, or has long had no workers."""
    import distributed

    deadline = None
    while deadline is None or time.monotonic() < deadline:
        try:
            with waiting():
                return set(distributed.wait(futures, cluster.interval, "FIRST_COMPLETED").done)
        except CancelledError:
            break
        except TimeoutError:
            try:
                if client.status != "running":
                    break
                has_workers = bool(client.nthreads())
            except OSError:
                break
        if has_workers:
            deadline = None
        elif deadline is None:
            deadline = time.monotonic() + cluster.patience
            logging.getLogger("restartlab").warning(
                f"Waiting for a worker to join {cluster.address}, for up to "
                f"{cluster.patience / 60:g} minutes. Ctrl-C keeps what is done."
            )
    return set()
