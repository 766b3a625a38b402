"""The one reader of a function φ: a formula, a matrix, eigenvalues, or an ``Objective``."""

import os
from collections.abc import Sequence
from typing import Any, SupportsFloat

import sympy as sp

from numerics.objectives.objective import Objective
from numerics.objectives.quadratic import Quadratic
from restartlab.inputs.arrays import ArrayReader
from restartlab.inputs.functions import Formula
from restartlab.inputs.numbers import Value, read_float, read_number
from restartlab.inputs.refusals import quote
from restartlab.inputs.vectors import doubles, read_doubles


def read_function(given: Any, b: Any = None, minimum: Value | None = None) -> Objective:
    """φ from a formula, as text or from SymPy; or from a quadratic's matrix or eigenvalues.

    ``minimum`` is the least value of the formula, and ``b`` the linear term of the quadratic. An
    ``Objective`` is kept as it is.
    """
    if isinstance(given, sp.Expr) and given.free_symbols and not given.is_Matrix:
        floats = {x: read_number("function", x) for x in given.atoms(sp.Float)}
        given = str(given.xreplace(floats))  # Printed, a Float would lose its last digits.
    if minimum is not None and not isinstance(given, str):
        raise ValueError(f"{quote('minimum', minimum)} goes with a formula only: drop it")
    if b is not None and isinstance(given, str | Objective):
        raise ValueError("b goes with a matrix or eigenvalues only: put it into the objective")
    if isinstance(given, Objective):
        return given
    if isinstance(given, str):
        return Formula(given, None if minimum is None else read_float("minimum", minimum))
    if callable(given):
        raise ValueError(
            f"{quote('objective', given)} has no gradient: give rl.Function(value, gradient)"
        )
    given = loaded(given, ArrayReader())
    if not (isinstance(given, Sequence | SupportsFloat) or hasattr(given, "shape")):
        raise ValueError(
            f"{quote('objective', given)} describes no function: give eigenvalues, a matrix, "
            "a formula or rl.Function(value, gradient)"
        )
    label = "eigenvalues" if getattr(given, "ndim", 2) == 1 else "A"
    return Quadratic(doubles(label, given), None if b is None else read_doubles("b", b))


def loaded(given: Any, files: ArrayReader) -> Any:
    """The matrix in the file, if ``given`` is a path object. Text would be a formula."""
    return files.matrix("matrix", os.fsdecode(given)) if isinstance(given, os.PathLike) else given
