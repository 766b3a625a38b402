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
