"""The array type of this package, and its check at the door."""

import reprlib
from contextlib import suppress
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

Array = NDArray[np.float64]
EPSILON = float(np.finfo(float).eps)


def real_array(name: str, values: ArrayLike) -> Array:
    """A copy of ``values`` as finite doubles, or an error that names the first bad entry."""
    refuse_masked(name, values)
    try:
        given = np.asarray(values)
        array = given.real.astype(float)
    except (TypeError, ValueError, OverflowError):
        raise ValueError(_fault(name, values)) from None
    if array.size == 0:
        raise ValueError(f"{name} is empty: give at least one number")
    bad = ~np.isfinite(array) | (np.iscomplex(given) if np.iscomplexobj(given) else False)
    if bad.any():
        index = tuple(np.argwhere(bad)[0].tolist())
        place = f"{name}{list(index) or ''}"
        raise ValueError(f"{place}={given[index]} is not a finite real number: replace it")
    return array


def real_vector(name: str, values: ArrayLike, size: int | None = None) -> Array:
    """As ``real_array``, for a number, a row or a column, of ``size`` entries if that is given."""
    array = real_array(name, values)
    if array.size != max(array.shape, default=1):
        raise ValueError(f"{name} has shape {array.shape}: give one row or one column")
    if size is not None and array.size != size:
        raise ValueError(f"{name} has {entries(array.size)}: give {size}, one for each variable")
    return array.ravel()


def refuse_masked(name: str, values: object) -> None:
    """NumPy drops a mask when it converts an array, and so would use the entries under it."""
    if _hides_entries(values, depth=2):
        raise ValueError(f"{name} has masked entries: fill them in, or leave them out")


def _hides_entries(values: object, depth: int) -> bool:
    """Lists are searched to this depth, for masked rows and for ``numpy.ma.masked`` itself."""
    if isinstance(values, list | tuple) and depth:
        is_flat = {*map(type, values)} <= {float, int, str}
        return not is_flat and any(_hides_entries(value, depth - 1) for value in values)
    return hasattr(values, "filled") and bool(np.ma.is_masked(values))


def returned_array(name: str, result: object) -> Array:
    """What the user's function ``name`` has returned, as doubles. They may be NaN or infinite."""
    with suppress(TypeError, ValueError, OverflowError):
        array = np.asarray(result)
        if hasattr(result, "filled"):  # A masked entry, as from numpy.ma.log(-1), has no value.
            array = np.where(getattr(result, "mask", False), np.nan, array)
        if result is not None and array.dtype.kind in "biufO":
            return array.astype(float, copy=False)
    raise ValueError(f"{name} returns {brief(result)}: make it return real numbers")


def returned_number(name: str, result: object) -> float:
    """As ``returned_array``, for a function that must return one number."""
    if isinstance(result, float):
        return float(result)
    array = returned_array(name, result)
    if array.size != 1:
        raise ValueError(f"{name} returns shape {array.shape}: make it return one number")
    return float(array.item())


def entries(count: int) -> str:
    return "1 entry" if count == 1 else f"{count} entries"


def brief(value: object) -> str:
    """``repr``, short and on one line."""
    return " ".join(reprlib.repr(value).split())


def _fault(name: str, values: Any) -> str:
    """Why ``values`` do not convert to doubles."""
    with suppress(ValueError):
        for index, entry in np.ndenumerate(np.array(values, dtype=object)):
            if np.ndim(entry):
                break
            try:
                float(entry)
            except (TypeError, ValueError, OverflowError):
                place = f"{name}{list(index) or ''}"
                return f"{place}={brief(entry)} is not a finite real number: replace it"
    return f"{name}={brief(values)} is ragged: give rows of equal length"
