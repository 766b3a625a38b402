"""``restartlab.first_legs``: many small quadratics at once."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike

from numerics.arrays import Array, real_array, real_vector
from numerics.modal import batch
from numerics.modal.batch import FirstLegs
from numerics.modal.path import MAX_ALPHA


def first_legs(
    eigenvalues: Sequence[ArrayLike],
    x0: Sequence[ArrayLike],
    *,
    alpha: ArrayLike,
    beta: ArrayLike,
    lam: ArrayLike | None,
) -> FirstLegs:
    """The ``durations`` and ``ratios`` of the first leg of many diagonal quadratics.

    Problem i has the spectrum ``eigenvalues[i]``, its minimiser at 0, and the start ``x0[i]``; the
    sizes may differ. A parameter is one number, or one for each problem. ``lam=None`` is the
    function value rule. A problem that has no first restart gets NaN; ``simulate`` says why.
    """
    spectra, starts = _rows("eigenvalues", eigenvalues), _rows("x0", x0)
    if [len(row) for row in spectra] != [len(row) for row in starts]:
        raise ValueError("x0 and eigenvalues differ in shape: give one entry for each eigenvalue")
    if (least := np.concatenate(spectra).min()) <= 0:
        raise ValueError(f"eigenvalues={least:g} is out of range: give positive ones")
    alphas = _each("alpha", alpha, len(starts))
    if not 0 < alphas.min() <= alphas.max() <= MAX_ALPHA:
        bad = alphas.max() if alphas.min() else 0
        raise ValueError(f"alpha={bad:g} is out of range: give 0 < alpha <= {MAX_ALPHA:g}")
    lams = None if lam is None else _each("lam", lam, len(starts))
    return batch.first_legs(spectra, starts, alphas, _each("beta", beta, len(starts)), lams)


def _rows(name: str, given: Sequence[ArrayLike]) -> list[Array]:
    rows = [np.asarray(row) for row in given]
    if not rows or any(row.ndim != 1 or not row.size for row in rows):
        raise ValueError(f"{name} is not a list of vectors: give one vector for each problem")
    flat, ends = (
        real_array(name, np.concatenate(rows)),
        np.cumsum([len(row) for row in rows]).tolist(),
    )
    return [flat[start:end] for start, end in zip([0, *ends], ends, strict=False)]


def _each(name: str, given: ArrayLike, count: int) -> Array:
    values = real_vector(name, given)
    if len(values) not in (1, count):
        raise ValueError(
            f"{name} has {len(values)} entries: give 1, or {count}, one for each problem"
        )
    if values.min() < 0:
        raise ValueError(f"{name}={values.min():g} is out of range: give {name} >= 0")
    return np.broadcast_to(values, count)
