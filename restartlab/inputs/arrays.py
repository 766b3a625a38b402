"""Matrices and vectors from a file in any usual format."""

import os
import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import NDArray

from restartlab.inputs import containers
from restartlab.inputs.declared import MATRIX_MARKET, OCTAVE, read_matrix_market, read_octave
from restartlab.inputs.grids import read_grid
from restartlab.inputs.lists import dense
from restartlab.inputs.paths import file_and_array
from restartlab.inputs.refusals import quote
from restartlab.inputs.text import decoded, read_bytes

_USUAL_NAMES = {"matrix": "A"}
_HDF5 = b"\x89HDF"
"""At the start of the file, or after a header of 512 bytes or a power of two more."""
_FOREIGN = {
    b"MATLAB 7.3": "an HDF5 file: in MATLAB or Octave, save it with -v7",
    b"Octave-1-": "in Octave's own binary format: save it with -v7",
    b"\x1f\x8b": "compressed: unpack it with gunzip",
    b"\x80\x04\x95": "a pickle, which is not loaded: save it with numpy.save",
    b"\x80\x05\x95": "a pickle, which is not loaded: save it with numpy.save",
    b"PAR1": "a Parquet file: save the table as CSV",
}


@dataclass
class ArrayReader:
    """Reads the arrays of one command. With ``exact``, text keeps its digits, as strings."""

    exact: bool = False
    notes: list[str] = field(default_factory=list)
    """What was left out of a file, or interpreted."""
    _sizes: set[int] = field(default_factory=set)
    _under_zero: dict[int, str] = field(default_factory=dict)
    """Each file that is a column with 0 on top, by the number of entries under that."""

    def matrix(self, label: str, name: str) -> Any:
        """The square matrix, dense or sparse, in the file ``name``."""
        matrix = self._file(label, name, vector=False)
        if matrix.ndim != 2 or matrix.shape[0] != matrix.shape[1]:
            hint = ", or give a diagonal as --eigenvalues" * _is_vector(matrix.shape)
            raise ValueError(f"{quote(label, name)} has shape {matrix.shape}: make it square{hint}")
        self.expect(matrix.shape[0])
        return matrix

    def vector(self, label: str, name: str) -> NDArray[Any]:
        """The row or the column in the file ``name``."""
        source, array = quote(label, name), self._file(label, name, vector=True)
        if not _is_vector(array.shape):
            raise ValueError(f"{source} has shape {array.shape}: give one row or one column")
        vector = np.ravel(dense(array))
        self.expect(len(vector))
        if label == "eigenvalues":  # No eigenvalue is 0, so the size need not tell.
            self._refuse_heading(len(vector) - 1)
        return vector

    def expect(self, size: int) -> None:
        """Take note that the command's vectors should have ``size`` entries."""
        self._sizes.add(size)
        for known in self._sizes:
            self._refuse_heading(known)

    def _refuse_heading(self, size: int) -> None:
        if size in self._under_zero:
            raise ValueError(
                f"{self._under_zero[size]} begins with a 0 that cannot be an entry: if that is "
                "the heading that pandas writes, save with header=False"
            )

    def _file(self, label: str, name: str, *, vector: bool) -> Any:
        source, (path, wanted) = quote(label, name), file_and_array(name)
        choose = partial(_choose, source, wanted, _USUAL_NAMES.get(label, label), vector)
        # A pipe can be read only once, and is taken to be text.
        start = read_bytes(source, path, 4096) if os.path.isfile(path) else b""
        if start and path.stat().st_size > containers.MAX_BYTES:
            raise ValueError(f"{source} is too large: give at most {containers.MAX_BYTES >> 20} MB")
        is_hdf5 = any(start.startswith(_HDF5, offset) for offset in (0, 512, 1024, 2048))
        for magic, cause in _FOREIGN.items():
            if is_hdf5 or start.startswith(magic):
                raise ValueError(f"{source} is {cause}")
        if start.startswith(b"PK"):
            array = containers.read_npz(source, path, choose)
        elif containers.is_mat(start):
            array = containers.read_mat(source, path, choose)
        elif start.startswith(b"\x93NUMPY"):
            _refuse_name(source, wanted)
            array = containers.read_npy(source, path)
        elif OCTAVE.search(text := decoded(source, read_bytes(source, path))):
            return read_octave(source, text, choose, exact=self.exact)
        else:
            _refuse_name(source, wanted)
            return self._text(source, text, vector)
        if array.dtype.kind not in "biufc":
            raise ValueError(f"{source} holds {array.dtype}, not numbers: save plain numbers")
        return array

    def _text(self, source: str, text: str, vector: bool) -> Any:
        if MATRIX_MARKET.search(text):
            return read_matrix_market(source, text, exact=self.exact)
        containers.require_size(source, (text.count("\n") // 2,))
        grid = read_grid(source, text, self.notes, vector=vector, exact=self.exact)
        containers.require_size(source, grid.shape)
        if vector and re.match(r'"?0"?\n', text):
            self._under_zero[grid.size - 1] = source
        return grid


def _refuse_name(source: str, wanted: str | None) -> None:
    if wanted:
        raise ValueError(f"{source} names an array, but the file holds only one: drop the name")


def _is_vector(shape: tuple[int, ...]) -> bool:
    return sum(size != 1 for size in shape) <= 1


def _choose(
    source: str, wanted: str | None, usual: str, vector: bool, shapes: Mapping[str, tuple[int, ...]]
) -> str:
    """The array that was asked for, or has the usual name, or alone has the right shape."""
    leaves = {name: name.rpartition(".")[2] for name in shapes}
    sought = wanted or usual
    named = [sought] if sought in shapes else [name for name in shapes if leaves[name] == sought]
    if len(named) == 1:
        return named[0]
    others = {"A", "b", "x0", "v0", "eigenvalues"} - {usual}
    fitting = [
        name
        for name, shape in shapes.items()
        if _is_vector(shape) == vector and max(shape, default=1) > 1 and leaves[name] not in others
    ]
    if not wanted and (len(fitting) == 1 or len(shapes) == 1):
        return (fitting or list(shapes))[0]
    raise containers.Refusal(
        f"{source} holds the arrays {', '.join(list(shapes)[:10]) or '(none)'}: "
        "choose one, as FILE:NAME"
    )
