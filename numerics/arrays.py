"""The array type of this package, and its check at the door."""

import numpy as np
from numpy.typing import ArrayLike, NDArray

Array = NDArray[np.float64]


def real_array(name: str, values: ArrayLike) -> Array:
    """A copy of ``values`` as finite doubles, or an error that names the first bad entry."""
    try:
        given = np.asarray(values)
        array = given.real.astype(float)
    except (TypeError, ValueError, OverflowError) as error:
        raise ValueError(
            f"{name} is ragged or holds something that is not a number: give a full array ({error})"
        ) from None
    if array.size == 0:
        raise ValueError(f"{name} is empty: give at least one number")
    bad = ~np.isfinite(array) | (np.iscomplex(given) if np.iscomplexobj(given) else False)
    if bad.any():
        index = tuple(np.argwhere(np.atleast_1d(bad))[0].tolist())
        entry = np.atleast_1d(given)[index]
        raise ValueError(f"{name}{list(index)}={entry} is not a finite real number: replace it")
    return array


def real_vector(name: str, values: ArrayLike, size: int | None = None) -> Array:
    """As ``real_array``, for a number, a row or a column, of ``size`` entries if that is given."""
    array = real_array(name, values)
    if array.size != max(array.shape, default=1):
        raise ValueError(f"{name} has shape {array.shape}: give one row or one column")
    if size is not None and array.size != size:
        count = "1 entry" if array.size == 1 else f"{array.size} entries"
        raise ValueError(f"{name} has {count}: give {size}, one for each variable")
    return array.ravel()
