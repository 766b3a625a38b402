"""The one reader of vectors: a typed list, a file, or anything that NumPy takes for a row.

The entries may be text or exact numbers, as in ``[1, "1/6", Fraction(1, 3)]``. ``read_vector``
leaves them so, and ``read_doubles`` works them out.
"""

import os
import re
import warnings
from collections.abc import Collection, Iterator, Mapping, Set
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from numerics.arrays import Array, real_vector, refuse_masked
from restartlab.inputs.expressions import names_in
from restartlab.inputs.lists import dense, items
from restartlab.inputs.numbers import Value, read_float, read_number
from restartlab.inputs.operations import CALLS
from restartlab.inputs.paths import file_and_array
from restartlab.inputs.refusals import quote

if TYPE_CHECKING:
    from restartlab.inputs.arrays import ArrayReader

_DECIMAL = re.compile(r"[-+]?\d{1,20}(\.\d{0,20})?([eE][-+]?\d{1,2})?")
_LIKE_A_PATH = re.compile(
    r"""\.(?![eE]\d+$)[A-Za-z]\w+ (:[\w.()]+)? $  # An ending, as in data.mat:A, but not in 1.e5.
    | ^[~/] | ^\.+/ | \\                          # A folder.
    | ^[A-Za-z][\w/-]*$                           # A bare name.
    """,
    re.VERBOSE,
)
_CONSTANT = re.compile(r"(?i)(pi|e|nan|inf)([-/]\d+)?")
"""Such as pi/2, which looks like a path."""


def read_vector(
    label: str, given: Any, names: Collection[str] = (), files: "ArrayReader | None" = None
) -> NDArray[Any]:
    """The entries of one row or one column, as they were given.

    ``names`` are those that an entry may use, so that ``L/2`` is not taken for a file. ``files``
    keeps the notes on how a file was read. Without it they are warnings, and text keeps its digits.
    """
    if names_file(given, names):
        return _from_file(label, given, files)
    if isinstance(given, Set | Mapping):
        raise ValueError(f"{quote(label, given)} is not a real number or a vector: give a list")
    if isinstance(given, str | Iterator):
        given = items(label, given)
    refuse_masked(label, given)
    is_numeric = isinstance(given, np.ndarray) and given.dtype.kind in "biufc"
    array = np.asarray(given) if is_numeric else np.array(dense(given), dtype=object)
    if array.size != max(array.shape, default=1) and array.size:
        raise ValueError(f"{label} has shape {array.shape}: give one row or one column")
    if files:
        files.expect(array.size)
    return array.ravel()


def read_entries(label: str, given: Any, names: Collection[str] = ()) -> list[Value]:
    """As ``read_vector``, for a caller that goes on to read each entry as an exact number."""
    return list(read_vector(label, given, names).tolist())


def read_doubles(
    label: str, given: Any, size: int | None = None, files: "ArrayReader | None" = None
) -> Array:
    """As ``read_vector``, in finite doubles. There must be ``size`` of them, if that is given."""
    is_lone = given is None or isinstance(given, float)  # An error then names it with no index.
    entries = given if is_lone else read_vector(label, given, files=files)
    return real_vector(label, doubles(label, entries), size)


def read_list(label: str, given: Any, names: Collection[str]) -> list[Value]:
    """The values that a parameter is to take, from a list or a file. They may use ``names``."""
    if names_file(given, names):
        return read_entries(label, given, names)
    if not (listed := items(label, given, parameter=True)):
        raise ValueError(f"{quote(label, given)} is empty: give a value")
    return listed


def names_file(given: object, names: Collection[str] = ()) -> bool:
    """Whether ``given`` is meant as a file, even one that is missing, and not as a typed list."""
    if not isinstance(given, str):
        return isinstance(given, os.PathLike)
    used = names_in(given)
    is_formula = used & {*names} and used <= {*names, *CALLS, "pi", "e"}
    if (is_formula and not re.match(r"\.*[/~]", given)) or re.fullmatch(r"[\d.,]*", given):
        return False
    if os.path.exists(file_and_array(given)[0]):
        return True
    # Where names may occur, a lone word such as "lamda" is more likely a slip than a missing file.
    is_word = names and re.fullmatch(r"[\w/-]+", given)
    return bool(_LIKE_A_PATH.search(given) and not (is_word or _CONSTANT.fullmatch(given)))


def _from_file(label: str, given: Any, files: "ArrayReader | None") -> NDArray[Any]:
    from restartlab.inputs.arrays import ArrayReader  # SciPy's readers are slow to import.

    reader = files or ArrayReader(exact=True)
    vector = reader.vector(label, os.fsdecode(given))
    for note in [] if files else reader.notes:
        warnings.warn(note, stacklevel=2)
    return vector


def doubles(label: str, values: Any) -> Any:
    """``values`` with any text among them worked out. Their shape is left for others to check."""
    refuse_masked(label, values)
    is_sparse = hasattr(values, "toarray")
    if is_sparse or (isinstance(values, np.ndarray) and values.dtype.kind not in "OU"):
        return values
    given = np.array(values, dtype=object)
    for k, entry in enumerate(given.flat):
        if isinstance(entry, str):
            plain = _DECIMAL.fullmatch(entry)
            given.flat[k] = float(entry) if plain else read_float(f"{label}[{k}]", entry)
    return given.tolist()


def exact(label: str, values: Any) -> NDArray[Any]:
    """``values``, which ``doubles`` has accepted, as SymPy's exact numbers."""
    given: NDArray[Any] = np.array(dense(values), dtype=object)
    for k, entry in enumerate(given.flat):
        given.flat[k] = read_number(f"{label}[{k}]", entry)
    return given
