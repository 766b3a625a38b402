"""Arrays in NumPy, MATLAB and Matrix Market files. Nothing is unpickled.

Each reader checks the size that a file declares before it loads the data.
"""

import io
import math
import re
import zipfile
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np
import scipy.io
from scipy import sparse

MAX_ENTRIES = 25_000_000
"""Stored in one array."""
MAX_VARIABLES = 5_000_000
MAX_BYTES = 2**29
"""Of a binary file, and of an .npz once it is unpacked."""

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
    with _damage(source, ".npy"), path.open("rb") as file:
        require_size(source, _npy_shape(source, file))
        return np.load(path, allow_pickle=False)


def read_npz(source: str, path: Path, choose: Choose) -> Any:
    with _damage(source, ".npz"), zipfile.ZipFile(path) as archive:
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


def read_mat(source: str, path: Path, choose: Choose) -> Any:
    with _damage(source, ".mat"):
        listed = {name: (shape, kind) for name, shape, kind in scipy.io.whosmat(str(path))}
        if "Problem" in listed and len(listed) == 1:  # The SuiteSparse collection's layout.
            problem = scipy.io.loadmat(str(path))["Problem"][0, 0]
            arrays = {name: problem[name] for name in problem.dtype.names if name in "Abx"}
            return _checked(source, arrays[choose({k: v.shape for k, v in arrays.items()})])
        wordy = ("char", "cell", "struct", "object", "function", "opaque")
        name = choose({name: shape for name, (shape, kind) in listed.items() if kind not in wordy})
        shape, kind = listed[name]
        require_size(source, shape, 0 if kind == "sparse" else None)
        return _checked(source, scipy.io.loadmat(str(path), variable_names=[name])[name])


def read_matrix_market(source: str, text: str) -> Any:
    """SciPy's reader stops at the first odd character of a number, so the text is checked first."""
    banner, _, rest = text.lstrip().partition("\n")
    lines = re.sub(r"(?m)^[ \t]*%.*", "", rest).replace("−", "-").strip()
    lines = re.sub(r"(?<![eE])\+", "", re.sub(r"(?<=[\d.])[dD]", "e", lines))
    data = f"%%MatrixMarket {' '.join(banner.lower().split()[1:])}\n{lines}\n".encode()
    with _damage(source, "Matrix Market"):
        rows, columns, entries, layout, field, _ = scipy.io.mminfo(io.BytesIO(data))
        require_size(source, (rows, columns), entries)
        if field in ("pattern", "complex"):
            raise Refusal(f"{source} holds a {field} matrix: give one of real numbers")
        value = r"-?\d+" if field == "integer" else r"-?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?"
        entry = r"\d+[ \t]+\d+[ \t]+" * (layout == "coordinate") + value
        if odd := re.search(rf"\n(?![ \t]*(?:{entry})?[ \t]*$)(.*)", lines, re.M):
            raise Refusal(
                f"{source} has the line {odd[1][:60]!r}: give {field} entries, one a line"
            )
        matrix: Any = scipy.io.mmread(io.BytesIO(data))
    if layout == "coordinate" and matrix.nnz != matrix.tocsr().nnz:
        raise ValueError(
            f"{source} lists an entry twice: list each once, and one triangle if it is symmetric"
        )
    return matrix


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
def _damage(source: str, kind: str) -> Iterator[None]:
    """The libraries meet a damaged file with errors of every type."""
    try:
        yield
    except Refusal:
        raise
    except Exception as error:
        raise ValueError(f"{source} is not a sound {kind} file ({error}): save it again") from None
