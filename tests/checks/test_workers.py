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
from theory.isolation import isolated

ROOT = Path(__file__).parents[2]


def test_a_task_does_not_see_the_callers_precision():
    with mpmath.workdps(5):
        assert list(run_tasks([lambda: mpmath.mp.prec])) == [(0, 53)]
        assert mpmath.mp.dps == 5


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
def cluster(monkeypatch):
    """A scheduler with no worker yet. Those that it gets are threads of this process."""
    distributed = pytest.importorskip("distributed")
    monkeypatch.setattr(workers, "_LOOK_SECONDS", 0.5)
    address = {"host": "127.0.0.1", "protocol": "tcp", "dashboard_address": "127.0.0.1:0"}
    with distributed.LocalCluster(n_workers=0, processes=False, **address) as cluster:
        yield cluster


def test_a_late_worker_is_waited_for_with_a_note_and_without_the_lock(cluster, monkeypatch):
    notes = []

    def arrive(note):
        notes.append(note)
        cluster.scale(1)

    monkeypatch.setattr(logging.getLogger("restartlab"), "warning", arrive)
    with isolated():
        assert list(run_tasks([lambda: 7], scheduler=cluster.scheduler_address)) == [(0, 7)]
    assert "Waiting for a worker" in notes[0]


def test_the_wait_for_a_worker_ends(cluster, monkeypatch):
    monkeypatch.setattr(workers, "_PATIENCE_SECONDS", 0)
    results = list(run_tasks([lambda: 7], scheduler=cluster.scheduler_address))
    assert results == [(0, Lost("the cluster has no workers"))]


@contextmanager
def worker(cluster, folder, prelude=""):
    """A process that finds its packages in ``folder`` first."""
    program = f"{prelude}\nfrom distributed.cli.dask_worker import main\nmain()"
    options = [cluster.scheduler_address, "--no-nanny", "--no-dashboard", "--host", "127.0.0.1"]
    options += ["--dashboard-address", "127.0.0.1:0"]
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


def test_a_worker_with_altered_code_is_refused_by_both_builds(cluster, cli, tmp_path):
    for package in ("checks", "numerics", "restartlab", "theory"):
        shutil.copytree(ROOT / package, tmp_path / package)
    with (tmp_path / "theory" / "constants.py").open("a") as source:
        source.write("altered = True\n")
    with worker(cluster, tmp_path):
        status, out, err = cli(SWEEP, cluster.scheduler_address)
    assert (status, out) == (2, "")
    assert (err.count("(source "), err.count(workers.build())) == (2, 1)


def test_a_worker_without_restartlab_is_refused_in_one_line(cluster, cli, tmp_path):
    hidden = "import sys; sys.modules.update(restartlab=None, checks=None, theory=None)"
    with worker(cluster, tmp_path, hidden):
        status, out, err = cli(SWEEP, cluster.scheduler_address)
    assert (status, out) == (2, "")
    assert "has a worker that lacks restartlab" in err.splitlines()[-1]
