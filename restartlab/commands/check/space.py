"""The space that a search may use, from a user's pins, ranges and statements."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import sympy as sp

from checks.drawing.ranges import PIN_LIMITS, Constraint, Range, within_limits
from checks.drawing.space import Space
from checks.examples.given import Given
from checks.families.function import Exact, Lists, groups
from checks.families.own import OwnFunction
from checks.families.pins import families_for
from checks.search.narrowing import narrowed
from restartlab.inputs.lists import items
from restartlab.inputs.numbers import Value, read_float, read_number
from restartlab.inputs.parameters import read_parameters
from restartlab.inputs.refusals import quote, read_choice
from restartlab.inputs.vectors import read_entries
from theory.arithmetic import sign
from theory.symbols import PARAMETERS

Limits = Value | tuple[Value | None, Value | None] | None
"""A value to pin; or a range, ``(low, high)`` or ``"low:high"``, with ``None`` for an open end."""

MAX_PINNED_MODES = 100
"""As many as the largest witness of ``worst`` has variables, so that each can be replayed."""
MAX_PINNED_ENTRIES = 10_000
"""Of the knots and levels of a switching function, and of a start on the user's own function."""


def read_space(
    parameters: Mapping[str, Limits],
    family: str = "quadratic",
    eigenvalues: Sequence[Value] | None = None,
    x0: Sequence[Value] | None = None,
    spike: Sequence[Value] | None = None,
    wanted: Sequence[sp.Basic] = (),
    *,
    knots: Sequence[Value] | None = None,
    levels: Sequence[Value] | None = None,
    objective: Given | None = None,
    radius: Value | None = None,
) -> Space:
    """What each formula in ``wanted`` says outright of a free parameter narrows the space too.

    With an ``objective``, only its starts are drawn, within ``radius`` of its minimiser.
    """
    family = read_choice("family", family, groups())
    constraints = _constraints(parameters)
    lists = {"eigenvalues": eigenvalues, "x0": x0, "spike": spike, "knots": knots, "levels": levels}
    if objective is None:
        if radius is not None:
            raise ValueError(f"{quote('radius', radius)} needs a function of your own")
        space = _family_space(constraints, family, lists)
    else:
        space = _given_space(constraints, objective, radius, lists)
    if not space.parameters.inhabited:
        shown = ", ".join(quote(k, v) for k, v in {**parameters, **lists}.items() if v is not None)
        raise ValueError(f"{shown} leave no example: allow 0 < mu <= eigenvalues <= L, lam <= 1")
    return narrowed(space, wanted)


def _constraints(parameters: Mapping[str, Limits]) -> dict[str, Constraint]:
    ranges = {name: ends for name, given in parameters.items() if (ends := _ends(name, given))}
    pins: dict[str, Any] = {
        k: v for k, v in parameters.items() if v is not None and k not in ranges
    }
    constraints: dict[str, Constraint] = dict(read_parameters(pins, PARAMETERS))
    constraints |= {name: _range(name, parameters[name], ends) for name, ends in ranges.items()}
    for name, constraint in constraints.items():
        if not within_limits(name, constraint):
            low, high = PIN_LIMITS[name]
            raise ValueError(
                f"{quote(name, parameters[name])} is past the search's reach: "
                f"give {low:g} to {high:g}"
            )
    return constraints


def _ends(name: str, given: Limits) -> Sequence[Value | None] | None:
    if isinstance(given, str) and ":" in given:
        ends: Sequence[Value | None] = [end.strip() or None for end in given.split(":")]
    elif isinstance(given, str) and given.lstrip().startswith("["):
        ends = items(name, given, parameter=True)
    elif isinstance(given, tuple | list):
        ends = given
    else:
        return None
    if len(ends) != 2:
        raise ValueError(f"{quote(name, given)} is not a range: give two ends, such as '1:10'")
    return ends


def _range(name: str, given: Limits, ends: Sequence[Value | None]) -> Range:
    others = {other: symbol for other, symbol in PARAMETERS.items() if other != name}
    low, high = (None if end is None else read_number(name, end, others) for end in ends)
    if low is not None and low.is_number and sign(low) < 0:
        raise ValueError(f"{quote(name, given)} is out of range: start it at 0 or above")
    if name == "lam" and high is not None and high.is_number and sign(high - 1) > 0:
        raise ValueError(f"{quote(name, given)} is out of range: end it at 1 or below")
    if low is not None and high is not None and (high - low).is_number and sign(high - low) < 0:
        raise ValueError(f"{quote(name, given)} is empty: give the lower end first")
    return Range(low, high)


def _numbers(name: str, given: Sequence[Value] | None, most: int) -> Exact:
    if given is None:
        return ()
    entries = read_entries(name, given)
    if not 0 < len(entries) <= most:
        raise ValueError(f"{name} has {len(entries)} entries: give 1 to {most}")
    return tuple(read_number(name, entry) for entry in entries)


def _given_space(
    constraints: dict[str, Constraint],
    given: Given,
    radius: Value | None,
    lists: dict[str, Sequence[Value] | None],
) -> Space:
    for name, entries in lists.items():
        if name != "x0" and entries is not None:
            raise ValueError(f"{quote(name, entries)} does not go with a function of your own")
    size = float(np.abs(given.minimiser).max())
    reach = 10 * max(1, size) if radius is None else read_float("radius", radius)
    least = max(1e-6 * size, 1e-30)  # The nearest start then still differs in its ninth digit.
    if not least <= reach <= 1e30 * max(1, size):
        raise ValueError(f"{quote('radius', radius)} is out of range: give {least:.3g} to 1e30")
    x0 = _numbers("x0", lists["x0"], MAX_PINNED_ENTRIES)
    pins = Lists(x0=x0, given=given, radius=reach)
    return Space(constraints, (OwnFunction.name,), pins, radius_is_stated=radius is not None)


def _family_space(
    constraints: dict[str, Constraint], family: str, lists: dict[str, Sequence[Value] | None]
) -> Space:
    eigenvalues, x0, spike, knots, levels = (
        _numbers(
            name, given, MAX_PINNED_ENTRIES if name in ("knots", "levels") else MAX_PINNED_MODES
        )
        for name, given in lists.items()
    )
    for eigenvalue in eigenvalues:
        if sign(eigenvalue) <= 0 or not within_limits("mu", eigenvalue):
            raise ValueError(f"eigenvalues={eigenvalue} is out of range: give 1e-30 to 1e30")
    if eigenvalues and x0 and len(eigenvalues) != len(x0):
        raise ValueError(f"x0 has the length {len(x0)}: give an entry for each eigenvalue")
    pins = Lists(eigenvalues, x0, spike, knots, levels)
    return Space(constraints, families_for(family, pins), pins)
