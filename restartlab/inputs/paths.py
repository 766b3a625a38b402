"""The file that a command is to write, refused before the work if writing would fail."""

import os
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from restartlab.inputs.refusals import quote


def output_path(label: str, given: object) -> Path:
    """Nothing is created or changed. Whether a file may be replaced is for the caller to say."""
    if not isinstance(given, str | os.PathLike):
        raise ValueError(f"{quote(label, given)} is no path: name a file")
    path, shown = Path(given).expanduser(), quote(label, os.fspath(given))
    with blaming_output(shown):
        if path.is_dir() or not path.parent.is_dir():
            raise ValueError(f"{shown} cannot be written: name a file in a folder that exists")
        if not path.exists():
            tempfile.TemporaryFile(dir=path.parent).close()
        elif path.is_file():  # To try a pipe would end its reader's input.
            path.open("ab").close()
    return path


@contextmanager
def blaming_output(shown: str, kind: str = "file") -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise ValueError(
            f"{shown} cannot be written ({error.strerror}): name another {kind}"
        ) from None
