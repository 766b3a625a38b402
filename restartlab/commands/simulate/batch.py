"""``restartlab.first_legs``: many small quadratics at once."""

from collections.abc import Sequence
from numbers import Real
from typing import Any

import numpy as np
import sympy as sp
from numpy.typing import ArrayLike

from numerics.arrays import Array, brief, real_array, real_vector
from numerics.simulator.modal import batch
from numerics.simulator.modal.batch import FirstLegs
from numerics.simulator.modal.path import MAX_ALPHA
from restartlab.inputs.parameters import read_parameters
from restartlab.inputs.vectors import doubles
from theory.arithmetic import to_float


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
    sizes may differ. A parameter is one number, or one for each problem; any number may be text,
    such as ``"1/6"``. ``lam=None`` is the function value rule. A problem that has no first restart
    gets NaN; ``simulate`` says why.
    """
    spectra, starts = _rows("eigenvalues", eigenvalues), _rows("x0", x0)
    if [len(row) for row in spectra] != [len(row) for row in starts]:
        raise ValueError("x0 and eigenvalues differ in shape: give one entry for each eigenvalue")
    if (least := np.concatenate(spectra).min()) <= 0:
        raise ValueError(f"eigenvalues={least:g} is out of range: give positive ones")
    given: dict[str, Any] = {"alpha": alpha, "beta": beta, "lam": lam}
    shared = {name: one for name, one in given.items() if isinstance(one, str | Real | sp.Expr)}
    for name, value in read_parameters(shared, lam_above_one=True).items():
        given[name] = to_float(value)
    alphas, betas = (_each(name, given[name], len(starts)) for name in ("alpha", "beta"))
    if alphas.max() > MAX_ALPHA:
        raise ValueError(f"alpha={alphas.max():g} is too large: simulate up to {MAX_ALPHA:g}")
    lams = None if lam is None else _each("lam", given["lam"], len(starts))
    return batch.first_legs(spectra, starts, alphas, betas, lams)


def _rows(name: str, given: Sequence[ArrayLike]) -> list[Array]:
    try:
        rows = [np.asarray(row) for row in given]
    except (TypeError, ValueError):
        rows = []
    if not rows or any(row.ndim != 1 or not row.size for row in rows):
        raise ValueError(
            f"{name}={brief(given)} is not a list of vectors: give one vector for each problem"
        )
    flat = real_array(name, doubles(name, np.concatenate(rows)))
    ends = np.cumsum([len(row) for row in rows]).tolist()
    return [flat[start:end] for start, end in zip([0, *ends], ends, strict=False)]


def _each(name: str, given: ArrayLike, count: int) -> Array:
    values = real_vector(name, doubles(name, given))
    if len(values) not in (1, count):
        raise ValueError(
            f"{name} has {len(values)} entries: give 1, or one for each problem ({count})"
        )
    least, relation = values.min(), ">" if name == "alpha" else ">="
    if least < 0 or (least == 0 and name == "alpha"):
        raise ValueError(f"{name}={least:g} is out of range: give {name} {relation} 0")
    return np.broadcast_to(values, count)
