import logging
import os
import shutil
import signal
import subprocess
import sys
from concurrent.futures import wait
from contextlib import contextmanager
from pathlib import Path

import mpmath
import pytest

from checks import workers
from checks.interrupts import interrupt_held_back
from checks.workers import Lost, run_tasks
from restartlab.commands.cluster import build, read_cluster
from theory.isolation import isolated

ROOT = Path(__file__).parents[2]


def test_a_task_does_not_see_the_callers_precision():
    with mpmath.workdps(5):
        assert list(run_tasks([lambda: mpmath.mp.prec])) == [(0, 53)]
        assert mpmath.mp.dps == 5


IN_A_POOL = """
import multiprocessing, os
from checks.workers import run_tasks

def count_to_two(_):
    sequel = lambda result: (lambda: (2, os.getpid())) if result[0] == 1 else None
    results = run_tasks([lambda: (1, os.getpid())], jobs=2, sequel=sequel)
    return [(count, pid == os.getpid()) for _, (count, pid) in results]

if __name__ == "__main__":
    with multiprocessing.Pool(1) as pool:
        print(*pool.map(count_to_two, [0]))
"""


def test_a_worker_of_a_pool_does_the_work_itself_and_warns(tmp_path):
    (tmp_path / "program.py").write_text(IN_A_POOL)
    command, environment = [sys.executable, "program.py"], os.environ | {"PYTHONPATH": str(ROOT)}
    done = subprocess.run(command, cwd=tmp_path, env=environment, capture_output=True, text=True)
    assert done.stdout == "[(1, True), (2, True)]\n"
    assert "UserWarning: jobs=2 is ignored" in done.stderr


@pytest.fixture
def ctrl_c():
    """Also in a process that was started with Ctrl-C ignored."""
    usual = signal.signal(signal.SIGINT, signal.default_int_handler)
    yield lambda: signal.raise_signal(signal.SIGINT)
    signal.signal(signal.SIGINT, usual)


def test_ctrl_c_can_be_held_back(ctrl_c):
    done = []

    def work():
        with interrupt_held_back():
            ctrl_c()
            done.append(True)

    with pytest.raises(KeyboardInterrupt):
        work()
    assert done


def test_what_finishes_at_the_moment_of_ctrl_c_is_kept(monkeypatch, ctrl_c):
    def interrupted(futures, *_):
        ctrl_c()
        return wait(futures)

    monkeypatch.setattr(workers, "wait", interrupted)
    results = run_tasks([lambda: "kept"], jobs=2)
    assert next(results) == (0, "kept")
    with pytest.raises(KeyboardInterrupt):
        next(results)


@pytest.fixture
def cluster():
    """A scheduler with no worker yet. Those that it gets are threads of this process."""
    distributed = pytest.importorskip("distributed")
    address = {"host": "127.0.0.1", "protocol": "tcp", "dashboard_address": "127.0.0.1:0"}
    with distributed.LocalCluster(
        n_workers=0, threads_per_worker=1, processes=False, **address
    ) as cluster:
        yield cluster


def test_a_late_worker_is_waited_for_with_a_note_and_without_the_lock(cluster, monkeypatch):
    notes = []

    def arrive(note):
        notes.append(note)
        cluster.scale(1)

    monkeypatch.setattr(logging.getLogger("restartlab"), "warning", arrive)
    watched = read_cluster(cluster.scheduler_address)._replace(interval=0.5)
    with isolated():
        assert list(run_tasks([lambda: 7], cluster=watched)) == [(0, 7)]
    assert "Waiting for a worker" in notes[0]


@pytest.mark.parametrize("threads", [1, 3])
def test_a_worker_whose_threads_would_take_turns_is_warned_of_once(cluster, recwarn, threads):
    cluster.new_spec["options"]["nthreads"] = threads
    cluster.scale(1)
    results = run_tasks([lambda: 7] * 4, cluster=read_cluster(cluster.scheduler_address))
    assert sorted(results) == [(index, 7) for index in range(4)]
    warned = [each for each in recwarn if "has 3 threads" in str(each.message)]
    assert len(warned) == (threads > 1)


def test_the_wait_for_a_worker_ends(cluster):
    impatient = read_cluster(cluster.scheduler_address)._replace(patience=0, interval=0.5)
    results = list(run_tasks([lambda: 7], cluster=impatient))
    assert results == [(0, Lost("the cluster has no workers"))]


@contextmanager
def worker(cluster, folder, prelude=""):
    """A process that finds its packages in ``folder`` first."""
    program = f"{prelude}\nfrom distributed.cli.dask_worker import main\nmain()"
    options = [cluster.scheduler_address, "--no-nanny", "--no-dashboard", "--host", "127.0.0.1"]
    options += ["--dashboard-address", "127.0.0.1:0", "--nthreads", "1"]
    environment = os.environ | {"PYTHONPATH": str(folder)}
    process = subprocess.Popen(
        [sys.executable, "-c", program, *options], cwd=folder, env=environment
    )
    try:
        yield
    finally:
        process.kill()
        process.wait()


SWEEP = "sweep --alpha 3 --beta 1 --lam 0 --L 100 --mu 1 --scheduler"


@pytest.mark.slow
def test_a_worker_with_altered_code_is_refused_by_both_builds(cluster, cli, tmp_path):
    for package in ("checks", "numerics", "restartlab", "theory"):
        shutil.copytree(ROOT / package, tmp_path / package)
    with (tmp_path / "theory" / "constants.py").open("a") as source:
        source.write("altered = True\n")
    with worker(cluster, tmp_path):
        status, out, err = cli(SWEEP, cluster.scheduler_address)
    assert (status, out) == (2, "")
    assert (err.count("(source "), err.count(build())) == (2, 1)


@pytest.mark.slow
def test_a_worker_without_restartlab_is_refused_in_one_line(cluster, cli, tmp_path):
    hidden = "import sys; sys.modules.update(restartlab=None, checks=None, theory=None)"
    with worker(cluster, tmp_path, hidden):
        status, out, err = cli(SWEEP, cluster.scheduler_address)
    assert (status, out) == (2, "")
    assert "has a worker that lacks restartlab" in err.splitlines()[-1]
