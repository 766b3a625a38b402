"""``restartlab.first_legs``: many small quadratics at once."""

from collections.abc import Callable, Iterable, Sequence
from numbers import Real
from typing import Any, NamedTuple

import numpy as np
import sympy as sp
from numpy.typing import ArrayLike, NDArray

from numerics.arrays import Array, brief, real_array
from numerics.simulator.engines import run_batch
from restartlab.commands.simulate.api import read_rule
from restartlab.display.frame import frame
from restartlab.inputs.parameters import read_parameters
from restartlab.inputs.vectors import doubles, read_doubles, read_list, read_vector
from theory.arithmetic import to_float
from theory.isolation import isolated, waiting


class FirstLegs(NamedTuple):
    """The result of ``first_legs``. Two are equal if their entries are, NaN included.

    Attributes
    ----------
    durations, ratios : ndarray
        For each problem, the time T of its first leg, and the gap after it over the gap before it.
        Both are NaN for a problem with no first restart; ``simulate`` says why.
    """

    durations: Array
    ratios: Array

    def __eq__(self, other: object) -> bool:
        return isinstance(other, FirstLegs) and np.array_equal(self, other, equal_nan=True)

    def __ne__(self, other: object) -> bool:
        return not self == other

    def to_frame(self) -> Any:
        """A ``pandas.DataFrame`` with a row for each problem, and the columns T and ratio."""
        return frame({"T": self.durations, "ratio": self.ratios})


@isolated()
def first_legs(
    eigenvalues: Sequence[ArrayLike],
    x0: Sequence[ArrayLike],
    *,
    alpha: ArrayLike,
    beta: ArrayLike,
    lam: ArrayLike | None = 0,
    rule: str | Callable[[float, Array, Array], float] | None = None,
) -> FirstLegs:
    """The first leg of many diagonal quadratics, far sooner than ``simulate`` would give them.

    Parameters
    ----------
    eigenvalues, x0 : sequence of array_like
        Problem i has the spectrum ``eigenvalues[i]``, its minimiser at 0, and the start ``x0[i]``.
        The problems may differ in size.
    alpha, beta, lam : number, str or array_like
        One value for all problems, or one for each. Any number may be text, such as ``"1/6"``.
    rule : {"speed", "function", "gradient"} or callable, optional
        As in ``simulate``. By default it is the speed rule, or the function value rule if ``lam``
        is ``None``. With a callable, the problems are solved one at a time.

    Returns
    -------
    FirstLegs
        The arrays ``durations`` and ``ratios``, with NaN for a problem that has no first restart.

    Examples
    --------
    >>> spectra, starts = [[1], [1, 10, 100]], [[1], [1, 1, 1]]
    >>> legs = first_legs(spectra, starts, alpha=3, beta=[0, 1], lam=[0, "1/6"])
    >>> legs.durations.round(4).tolist()
    [2.2999, 0.9056]
    >>> first_legs([[1]], [[1]], alpha=3, beta=0, rule="function").durations.round(4).tolist()
    [3.8317]
    """
    spectra, starts = _rows("eigenvalues", eigenvalues), _rows("x0", x0)
    if [len(row) for row in spectra] != [len(row) for row in starts]:
        raise ValueError("x0 and eigenvalues differ in shape: give one entry for each eigenvalue")
    if (least := np.concatenate(spectra).min()) <= 0:
        raise ValueError(f"eigenvalues={least:g} is out of range: give positive ones")
    rule = ("function" if lam is None else "speed") if rule is None else rule
    if (restart := read_rule(rule)) is None:
        raise ValueError("rule='none' ends no leg: give speed or function")
    given: dict[str, Any] = {"alpha": alpha, "beta": beta, "lam": 0 if lam is None else lam}
    for name, one in given.items():
        if isinstance(one, str):
            listed = read_list(name, one, given)
            given[name] = listed if listed[1:] else listed[0]
    shared = {name: one for name, one in given.items() if isinstance(one, str | Real | sp.Expr)}
    for name, value in read_parameters(shared, lam_above_one=True).items():
        given[name] = to_float(value)
    columns = [_each(name, one, len(starts)) for name, one in given.items()]
    with waiting():
        return FirstLegs(*run_batch(spectra, starts, np.column_stack(columns), restart))


def _rows(name: str, given: Any) -> list[Array]:
    is_list = isinstance(given, Iterable) and not isinstance(given, str)
    rows = [_row(name, row) for row in given] if is_list else []
    if not rows or any(row.ndim != 1 or not row.size for row in rows):
        raise ValueError(
            f"{name}={brief(given)} is not a list of vectors: give one vector for each problem"
        )
    flat = real_array(name, doubles(name, np.concatenate(rows)))
    ends = np.cumsum([len(row) for row in rows]).tolist()
    return [flat[start:end] for start, end in zip([0, *ends], ends, strict=False)]


def _row(name: str, given: Any) -> NDArray[Any]:
    """A batch has thousands of rows, so plain numbers are left for all to be checked at once."""
    is_array = type(given) is np.ndarray and given.ndim == 1
    is_plain = type(given) is list and {*map(type, given)} <= {int, float}
    if is_array or is_plain or isinstance(given, Real):
        return np.asarray(given)
    return read_vector(name, given)


def _each(name: str, given: ArrayLike, count: int) -> Array:
    values = read_doubles(name, given)
    if len(values) not in (1, count):
        raise ValueError(
            f"{name} has {len(values)} entries: give 1, or one for each problem ({count})"
        )
    least, relation = values.min(), ">" if name == "alpha" else ">="
    if least < 0 or (least == 0 and name == "alpha"):
        raise ValueError(f"{name}={least:g} is out of range: give {name} {relation} 0")
    return np.broadcast_to(values, count)
