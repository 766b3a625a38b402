"""From eigenvalues and a start back to the cube.

Hypothesis draws the numbers of a function directly, while our search moves coordinates. To go on
from an example of Hypothesis's, it needs coordinates at which the family draws the same function.
There may be none: the cube has no start with two positive entries for a smooth function, say. A
similar function will then do, since the search judges it afresh.
"""

import numpy as np

from checks.drawing.cube import MAX_MODES, FunctionCoordinates, place_between
from checks.families.function import Family, Lists, doubles
from checks.families.quadratic import window
from numerics.arrays import Array
from theory.arithmetic import to_float
from theory.setting import Setting


def coordinates_near(
    family_coordinate: float, family: Family, setting: Setting, lists: Lists
) -> FunctionCoordinates:
    """Those at which ``family.draw`` gives about these ``lists``."""
    eigenvalues = doubles(lists.eigenvalues)[:MAX_MODES]
    x0 = np.abs(doubles(lists.x0))[:MAX_MODES].clip(min=1e-300)
    if family.is_quadratic:
        start, entries = _quadratic_start(eigenvalues, x0)
        # For a quadratic, ``size`` says only which part of a very wide [μ, L] is used.
        size = next(
            (place for place in (0.2, 0.5) if eigenvalues.max() <= _ends(setting, place)[1]), 0.9
        )
    else:
        start, entries = 0.35, -np.log10(x0 / x0.max())
        size = place_between(0.1, 10**1.5, x0.max())
    places = [place_between(*_ends(setting, size), a) for a in eigenvalues.tolist()]
    return FunctionCoordinates(
        family=family_coordinate,
        modes=min((len(x0) - 0.5) / family.variables, 1) ** (1 / 1.3),
        spectrum=0.25,  # No eigenvalue is tied to μ, to L or to another.
        start=start,
        size=size,
        curvatures=_filled([1 / 6 + 2 / 3 * place for place in places]),
        entries=_filled(entries.clip(0, 1).tolist()),
    )


def _quadratic_start(eigenvalues: Array, x0: Array) -> tuple[float, Array]:
    """The coordinates ``start`` and ``entries``.

    The cube's start falls with a power of the eigenvalue, which ``start`` sets, and each entry may
    lie up to two decades below that. So take the power from which the entries differ least.
    """

    def decades_below(start: float) -> Array:
        logarithms = np.log10(x0) + 1.5 * start * np.log10(eigenvalues)
        return np.asarray(logarithms.max() - logarithms)

    start = min((0.0, 0.2, 0.4, 0.6, 0.8), key=lambda each: decades_below(each).max())
    return start, decades_below(start) / 2


def _ends(setting: Setting, place: float) -> tuple[float, float]:
    low, high = window(setting, place)
    return to_float(low), to_float(high)


def _filled(coordinates: list[float]) -> list[float]:
    """One for each variable that the cube has. The search may add those that are not yet used."""
    return coordinates + [0.5] * (MAX_MODES - len(coordinates))
