"""Arrays in the binary files of NumPy and MATLAB. Nothing is unpickled.

Each reader checks the size that a file declares before it loads the data.
"""

import math
import struct
import zipfile
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np
import scipy.io
from scipy import sparse

MAX_ENTRIES = 25_000_000
"""Stored in one array: as many as the largest dense matrix that ``Quadratic`` takes."""
MAX_VARIABLES = 5_000_000
"""A limit on memory: one vector of so many takes 40 MB, and a run holds dozens."""
MAX_BYTES = 2**29
"""Of a binary file, and of an .npz once it is unpacked."""
_NO_NUMBERS = ("char", "cell", "struct", "object", "function", "opaque")

Choose = Callable[[Mapping[str, tuple[int, ...]]], str]
"""From the shapes of a file's arrays, the name of the one to read."""


class Refusal(ValueError):
    """A message of our own, which needs no rewording."""


def require_size(source: str, shape: tuple[int, ...], stored: int | None = None) -> None:
    entries = math.prod(shape) if stored is None else stored
    if entries > MAX_ENTRIES or max(shape, default=0) > MAX_VARIABLES:
        raise Refusal(
            f"{source} is too large, with shape {shape}: give at most {MAX_VARIABLES:,} variables "
            f"and {MAX_ENTRIES:,} stored entries"
        )


def read_npy(source: str, path: Path) -> Any:
    with blaming_damage(source, ".npy"), path.open("rb") as file:
        require_size(source, _npy_shape(source, file))
        return np.load(path, allow_pickle=False)


def read_npz(source: str, path: Path, choose: Choose) -> Any:
    with blaming_damage(source, ".npz"), zipfile.ZipFile(path) as archive:
        members = {m.filename[:-4]: m for m in archive.infolist() if m.filename.endswith(".npy")}
        if not members:
            raise Refusal(f"{source} is a workbook or an archive: save the table as CSV")
        if sum(member.file_size for member in members.values()) > MAX_BYTES:
            raise Refusal(f"{source} is too large: give at most {MAX_BYTES >> 20} MB, unpacked")
        shapes = {name: _npy_shape(source, archive.open(m)) for name, m in members.items()}
        if {"format", "shape", "data"} <= shapes.keys():
            for shape in shapes.values():
                require_size(source, (), math.prod(shape))
            return _checked(source, sparse.load_npz(path))
        name = choose(shapes)
        require_size(source, shapes[name])
        return np.load(archive.open(members[name]), allow_pickle=False)


def is_mat(start: bytes) -> bool:
    """Version 5 to 7 marks its byte order. Version 4 opens with five integers and a name."""
    if start.startswith(b"MATLAB 5") or start[124:128] in (b"\0\1IM", b"\1\0MI"):
        return True
    headers = (struct.unpack(f"{order}5I", start[:20].ljust(20)) for order in "<>")
    return any(kind < 5000 and imag < 2 and 0 < name < 256 for kind, _, _, imag, name in headers)


def read_mat(source: str, path: Path, choose: Choose) -> Any:
    """A field of a struct is named as in MATLAB, such as the SuiteSparse ``Problem.A``."""
    with blaming_damage(source, ".mat"):
        listed = {name: (shape, kind) for name, shape, kind in scipy.io.whosmat(str(path))}

        def load(name: str) -> Any:
            require_size(source, listed[name][0], 0 if listed[name][1] == "sparse" else None)
            return scipy.io.loadmat(str(path), variable_names=[name])[name]

        structs = [name for name, (_, kind) in listed.items() if kind == "struct"]
        fields = dict(field for name in structs for field in _fields(name, load(name)))
        shapes = {name: shape for name, (shape, kind) in listed.items() if kind not in _NO_NUMBERS}
        shapes |= {name: array.shape for name, array in fields.items()}
        if not shapes:
            held = ", ".join(f"the {kind} {name}" for name, (_, kind) in listed.items())[:200]
            raise Refusal(f"{source} holds {held or 'nothing'}: save the array on its own")
        name = choose(shapes)
        return _checked(source, fields[name] if name in fields else load(name))


def _fields(name: str, value: Any) -> Iterator[tuple[str, Any]]:
    if value.dtype.kind in "biufc":
        yield name, value
    elif value.dtype.names:
        for k, record in enumerate(value.ravel(order="F"), 1):
            for field in value.dtype.names:
                yield from _fields(f"{name}{f'({k})' * (value.size > 1)}.{field}", record[field])


def _npy_shape(source: str, file: Any) -> tuple[int, ...]:
    npy = np.lib.format
    old = npy.read_magic(file) == (1, 0)
    shape, _, dtype = (npy.read_array_header_1_0 if old else npy.read_array_header_2_0)(file)
    if dtype.hasobject or dtype.itemsize > 1024:
        raise Refusal(f"{source} holds Python objects, which are not loaded: save plain numbers")
    return shape


def _checked(source: str, array: Any) -> Any:
    if not isinstance(array, np.ndarray):
        require_size(source, array.shape, array.nnz)
        if hasattr(array, "check_format"):
            array.check_format(full_check=True)
    return array


@contextmanager
def blaming_damage(source: str, kind: str) -> Iterator[None]:
    """The libraries meet a damaged file with errors of every type."""
    try:
        yield
    except Refusal:
        raise
    except Exception as error:
        raise ValueError(f"{source} is not a sound {kind} file ({error}): save it again") from None
