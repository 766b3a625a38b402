"""Arrays whose entries may be text or exact numbers, such as ``[1, "1/6", Fraction(1, 3)]``."""

import re
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from restartlab.inputs.numbers import read_float, read_number

_DECIMAL = re.compile(r"[-+]?\d{1,20}(\.\d{0,20})?([eE][-+]?\d{1,2})?")


def doubles(label: str, values: Any) -> Any:
    """``values`` with any text among them worked out. Their shape is left for others to check."""
    if sparse.issparse(values) or (
        isinstance(values, np.ndarray) and values.dtype.kind not in "OU"
    ):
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


def dense(array: Any) -> Any:
    return array.toarray() if hasattr(array, "toarray") else array
