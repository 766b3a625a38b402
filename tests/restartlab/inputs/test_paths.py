"""A file that is to be written is tried first, and left as it is."""

import os

import pytest

from restartlab.inputs.paths import output_path


def test_trying_creates_and_changes_nothing(tmp_path):
    old = tmp_path / "old.csv"
    old.write_text("kept")
    assert output_path("out", old) == old
    assert output_path("out", str(tmp_path / "new.csv")) == tmp_path / "new.csv"
    assert [(path, path.read_text()) for path in tmp_path.iterdir()] == [(old, "kept")]


@pytest.mark.skipif(not hasattr(os, "mkfifo"), reason="there are no named pipes")
def test_a_pipe_is_not_opened(tmp_path):
    os.mkfifo(pipe := tmp_path / "pipe")
    assert output_path("out", pipe) == pipe


@pytest.mark.parametrize("name", [".", "missing/x.csv", "x" * 5000, 3])
def test_a_refusal_names_the_value(tmp_path, monkeypatch, name):
    monkeypatch.chdir(tmp_path)
    with pytest.raises(ValueError, match=f"^out='?{str(name)[:9]}.*: name "):
        output_path("out", name)


def test_a_tilde_is_a_home_only_if_there_is_one(cli, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("HOME", str(tmp_path))
    assert output_path("out", "~/new.csv") == tmp_path / "new.csv"
    assert cli("simulate --alpha 3 --beta 0 --eigenvalues 1 --plot ~old.png").status == 0
    assert (tmp_path / "~old.png").is_file()


@pytest.mark.parametrize(
    "command",
    [
        "verify ~nobody9/x.json",
        "simulate --alpha 3 --beta 0 --matrix ~nobody9/x.csv",
        "check --x0 ~nobody9/x.csv",
        "prove --alpha 3 --beta 0 --lam 0 --L 1 --mu 1 --out ~nobody9/x.json",
        "bounds --alpha 3 --beta 0 --lam 0 --L 1 --mu 1 --plot ~nobody9/x.png",
    ],
)
def test_the_home_of_nobody_is_refused_in_one_line(cli, command):
    done = cli(command)
    assert (done.status, len(done.err.splitlines())) == (2, 1)
    assert "~nobody9/x." in done.err
