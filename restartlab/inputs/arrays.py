"""Matrices and vectors from the command line: a file in any usual format, or a list."""

import os
import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from restartlab.inputs import containers
from restartlab.inputs.expressions import quote
from restartlab.inputs.grids import read_grid
from restartlab.inputs.text import read_bytes, read_text
from restartlab.inputs.vectors import dense

_USUAL_NAMES = {"matrix": "A"}
_LIKE_A_PATH = re.compile(r"\.[A-Za-z]\w+(:\w+)?$|^[~/]|^\.+/|\\|^[A-Za-z][\w/-]*$")


@dataclass
class ArrayReader:
    """Reads the arrays of one command. With ``exact``, text keeps its digits, as strings."""

    exact: bool = False
    notes: list[str] = field(default_factory=list)
    """What was left out of a file, or interpreted."""

    def matrix(self, label: str, name: str) -> Any:
        """The square matrix, dense or sparse, in the file ``name``."""
        matrix = self._file(label, name, vector=False)
        if matrix.ndim != 2 or matrix.shape[0] != matrix.shape[1]:
            hint = ", or give a diagonal as --eigenvalues" * _is_vector(matrix.shape)
            raise ValueError(f"{quote(label, name)} has shape {matrix.shape}: make it square{hint}")
        return matrix

    def vector(self, label: str, given: str) -> NDArray[Any]:
        """The row or column in the file ``given``, or the texts of a list like 1,1/6."""
        is_file = os.path.exists(_split_name(given)[0]) and not re.fullmatch(r"[\d.,]*", given)
        if not (is_file or _LIKE_A_PATH.search(given)) or given.lower() in ("pi", "nan", "inf"):
            return np.array(_entries(quote(label, given), given), dtype=object)
        array = self._file(label, given, vector=True)
        if not _is_vector(array.shape):
            raise ValueError(
                f"{quote(label, given)} has shape {array.shape}: give one row or one column"
            )
        return np.ravel(dense(array))

    def _file(self, label: str, name: str, *, vector: bool) -> Any:
        source, (path, wanted) = quote(label, name), _split_name(name)
        choose = partial(_choose, source, wanted, _USUAL_NAMES.get(label, label), vector)
        # A pipe can be read only once, and is taken to be text.
        magic = read_bytes(source, path, 128) if os.path.isfile(path) else b""
        if magic and path.stat().st_size > containers.MAX_BYTES:
            raise ValueError(f"{source} is too large: give at most {containers.MAX_BYTES >> 20} MB")
        if magic.startswith((b"MATLAB 7.3", b"\x89HDF")):
            raise ValueError(f"{source} is an HDF5 file: in MATLAB, save it with -v7")
        if magic.startswith(b"\x1f\x8b"):
            raise ValueError(f"{source} is compressed: unpack it with gunzip")
        if magic.startswith(b"PK"):
            array = containers.read_npz(source, path, choose)
        elif magic.startswith(b"MATLAB 5") or (path.suffix == ".mat" and b"\0\0" in magic[:20]):
            array = containers.read_mat(source, path, choose)
        elif wanted:
            raise ValueError(f"{source} names an array, but the file holds only one: drop the name")
        elif magic.startswith(b"\x93NUMPY"):
            array = containers.read_npy(source, path)
        else:
            return self._text(source, read_text(source, path), vector)
        if array.dtype.kind not in "biufc":
            raise ValueError(f"{source} holds {array.dtype}, not numbers: save plain numbers")
        return array

    def _text(self, source: str, text: str, vector: bool) -> Any:
        if re.match(r"\s*%+MatrixMarket", text, re.I):
            return containers.read_matrix_market(source, text)
        containers.require_size(source, (text.count("\n") // 2,))
        grid = read_grid(source, text, self.notes, vector=vector, exact=self.exact)
        containers.require_size(source, grid.shape)
        return grid


def _split_name(name: str) -> tuple[Path, str | None]:
    """The file, and the array in it that ``data.mat:A`` names."""
    file, colon, array = name.rpartition(":")
    named = colon and not os.path.exists(name) and os.path.isfile(os.path.expanduser(file))
    return Path(os.path.expanduser(file if named else name)), array if named else None


def _is_vector(shape: tuple[int, ...]) -> bool:
    return sum(size != 1 for size in shape) <= 1


def _choose(
    source: str, wanted: str | None, usual: str, vector: bool, shapes: Mapping[str, tuple[int, ...]]
) -> str:
    """The array that was asked for, or has the usual name, or alone has the right shape."""
    if (wanted or usual) in shapes:
        return wanted or usual
    others = {"A", "b", "x0", "v0", "eigenvalues"}
    fitting = [
        name
        for name, shape in shapes.items()
        if _is_vector(shape) == vector and max(shape, default=1) > 1 and name not in others
    ]
    if not wanted and (len(fitting) == 1 or len(shapes) == 1):
        return (fitting or list(shapes))[0]
    raise containers.Refusal(
        f"{source} holds the arrays {', '.join(list(shapes)[:10]) or '(none)'}: "
        "choose one, as FILE:NAME"
    )


def _entries(source: str, text: str) -> list[str]:
    text = text.strip().removeprefix("[").removesuffix("]").strip()
    if ";" in text:
        entries = text.replace(",", ".").split(";")
    else:
        entries = text.split("," if "," in text else None)
    # An expression could swallow the blank in "1 -2, 3".
    if not entries or not all(len(entry.split()) == 1 for entry in entries):
        raise ValueError(
            f"{source} has an empty entry, or a blank inside one: give a list like 1,10,1/6"
        )
    return [entry.strip() for entry in entries]
