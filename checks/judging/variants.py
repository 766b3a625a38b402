"""An example scaled or rotated, which must leave its first leg the same.

Multiplying φ by 9 and dividing β by 3 makes the whole motion three times as fast, and a rotation of
the variables changes nothing. The claims ``scaling`` and ``rotation`` test the simulator on that.
Each method needs the varied example in its own form, so there are three functions here.
"""

from typing import Literal

import mpmath
import numpy as np
import sympy as sp

from checks.examples.case import Case
from numerics.arrays import Array
from numerics.objectives.quadratic import Quadratic

Variant = Literal["plain", "scaled", "rotated"]
SPEEDS: dict[Variant, int] = {"plain": 1, "scaled": 3, "rotated": 1}
"""How much faster each runs."""
_START_DIVISOR = 7
"""The scaled example's start is divided by this. Neither 3 nor 7 is a power of two, so the rounding
differs too."""


def variant_in_doubles(a: Array, x0: Array, variant: Variant) -> tuple[Array, Array]:
    """The eigenvalues and the start of a varied quadratic. A rotated one is diagonalised anew."""
    if variant == "scaled":
        return a * SPEEDS[variant] ** 2, x0 / _START_DIVISOR
    if variant == "rotated" and len(a) > 1:
        R = rotation(len(a))
        dense = Quadratic((R * a) @ R.T)
        assert dense.eigenvalues is not None
        return dense.eigenvalues, dense.to_modes(R @ x0)
    return a, x0


def exact_variant(case: Case, variant: Variant) -> Case:
    """A scaled or rotated quadratic for mpmath: exact, or to 80 digits."""
    speed = SPEEDS[variant]
    a, x0 = [each * speed**2 for each in case.eigenvalues], [x / _START_DIVISOR for x in case.x0]
    if variant == "rotated":
        with mpmath.workdps(80):
            R = mpmath.qr(mpmath.matrix(rotation(len(a))))[0] if len(a) > 1 else -mpmath.eye(1)
            a, modes = mpmath.eigsy(R * mpmath.diag([each.evalf(80) for each in a]) * R.T)
            x0 = modes.T * R * mpmath.matrix([x.evalf(80) for x in x0])
        a, x0 = ([sp.Rational(sp.Float(entry, 80)) for entry in column] for column in (a, x0))
    return Case(case.alpha, case.beta / speed, case.lam, max(a), min(a), tuple(a), tuple(x0))


def change_of_variables(n: int, variant: Variant) -> Array:
    """The B of φ(Bx), for a function that is no quadratic."""
    return _START_DIVISOR * np.eye(n) if variant == "scaled" else rotation(n)


def rotation(n: int) -> Array:
    """An orthogonal matrix that mixes every coordinate with every other."""
    return np.asarray(-np.linalg.qr(np.random.default_rng(n).normal(size=(n, n)))[0])
