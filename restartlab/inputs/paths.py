"""The one reader of paths. A file that is to be written is tried before the work starts."""

import os
import secrets
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from restartlab.inputs.refusals import quote


def read_path(label: str, given: object) -> Path:
    """The path that ``given`` names, whether or not anything is there."""
    if not isinstance(given, str | os.PathLike) or "\0" in (name := os.fsdecode(given)):
        raise ValueError(f"{quote(label, given)} is no path: name a file")
    return _with_home(name)


def file_and_array(name: str) -> tuple[Path, str | None]:
    """The file, and the array in it that ``data.mat:A`` names."""
    file, colon, array = name.rpartition(":")
    if colon and not os.path.exists(name) and os.path.isfile(_with_home(file)):
        return _with_home(file), array
    return _with_home(name), None


def output_path(label: str, given: object) -> Path:
    """Nothing is created or changed. Whether a file may be replaced is for the caller to say."""
    path, shown = read_path(label, given), quote(label, str(given))
    with blaming_output(shown):
        if path.is_dir() or not path.parent.is_dir():
            raise ValueError(f"{shown} cannot be written: name a file in a folder that exists")
        if not path.exists():
            try_folder(path.parent)
        elif path.is_file():  # To try a pipe would end its reader's input.
            path.open("ab").close()
    return path


def try_folder(folder: Path) -> None:
    """Make a file in ``folder`` and remove it, or raise the ``OSError`` that prevents that.

    ``tempfile`` will not do: on Windows it takes a refusal for a clash of names, and tries again
    for hours.
    """
    probe = folder / f".restartlab-{secrets.token_hex(8)}"
    probe.touch(exist_ok=False)
    probe.unlink()


@contextmanager
def blaming_output(shown: str, kind: str = "file") -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise ValueError(
            f"{shown} cannot be written ({error.strerror}): name another {kind}"
        ) from None


def _with_home(name: str) -> Path:
    """A first part ``~`` or ``~user`` is a home, if there is such a one. ``~old.png`` is a file."""
    path = Path(name)
    if name.startswith("~") and os.path.isdir(home := os.path.expanduser(path.parts[0])):
        return Path(home, *path.parts[1:])
    return path
