"""The space that a search may use, from a user's pins, ranges and statements."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import sympy as sp

from checks.examples.case import FAMILIES
from checks.examples.narrowing import implied
from checks.examples.space import PARAMETER_GENES, Constraint, Range, Space
from restartlab.inputs.expressions import quote
from restartlab.inputs.numbers import Value, read_number
from restartlab.inputs.parameters import read_parameters
from theory.arithmetic import sign
from theory.symbols import PARAMETERS

Limits = Value | tuple[Value | None, Value | None] | None
"""A value to pin; or a range, ``(low, high)`` or ``"low:high"``, with ``None`` for an open end."""

MAX_PINNED_MODES = 100
_GROUPS = {"all": FAMILIES, "smooth": FAMILIES[1:-1]} | {name: (name,) for name in FAMILIES}
_REACH = {"alpha": (-4, 4), "beta": (-30, 30), "lam": (-30, 0), "L": (-30, 30), "mu": (-30, 30)}
"""The powers of ten between which a parameter that is not zero may be pinned or bounded."""


def read_space(
    parameters: Mapping[str, Limits],
    family: str = "quadratic",
    eigenvalues: Sequence[Value] | None = None,
    x0: Sequence[Value] | None = None,
    spike: Sequence[Value] | None = None,
    wanted: Sequence[sp.Basic] = (),
) -> Space:
    """What each formula in ``wanted`` says outright of a free parameter narrows the space too."""
    if family not in _GROUPS:
        raise ValueError(f"{quote('family', family)} is unknown: choose from {', '.join(_GROUPS)}")
    ranges = {name: ends for name, given in parameters.items() if (ends := _ends(name, given))}
    pins: dict[str, Any] = {
        k: v for k, v in parameters.items() if v is not None and k not in ranges
    }
    constraints: dict[str, Constraint] = dict(read_parameters(pins, PARAMETERS))
    constraints |= {name: _range(name, parameters[name], ends) for name, ends in ranges.items()}
    for name, constraint in constraints.items():
        _require_in_reach(name, parameters[name], constraint)
    lists = {"eigenvalues": eigenvalues, "x0": x0, "spike": spike}
    exact = {name: _numbers(name, given) for name, given in lists.items()}
    _require_consistent(_GROUPS[family], **exact)
    space = Space(constraints, _GROUPS[family], **exact)
    if not _inhabited(space):
        shown = ", ".join(quote(k, v) for k, v in {**parameters, **lists}.items() if v is not None)
        raise ValueError(f"{shown} leave no example: allow 0 < mu <= eigenvalues <= L, lam <= 1")
    for formula in wanted:
        more = {name: each for name, each in implied(formula).items() if _in_reach(name, each)}
        narrowed = replace(space, constraints=more | dict(space.constraints))
        space = narrowed if _inhabited(narrowed) else space
    return space


def _ends(name: str, given: Limits) -> Sequence[Value | None] | None:
    if isinstance(given, str) and ":" in given:
        ends: Sequence[Value | None] = [end.strip() or None for end in given.split(":")]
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


def _require_in_reach(name: str, given: object, constraint: Constraint) -> None:
    if not _in_reach(name, constraint):
        low, high = _REACH[name]
        raise ValueError(
            f"{quote(name, given)} is past the search's reach: give 1e{low} to 1e{high}"
        )


def _in_reach(name: str, constraint: Constraint) -> bool:
    low, high = (sp.Integer(10) ** power for power in _REACH[name])
    ends = constraint if isinstance(constraint, Range) else (constraint,)
    return all(low <= end <= high for end in ends if end is not None and end.is_number and end != 0)


def _numbers(name: str, given: Sequence[Value] | None) -> tuple[sp.Expr, ...] | None:
    if given is None:
        return None
    entries = given.split(",") if isinstance(given, str) else np.ravel(np.array(given, object))
    if not 0 < len(entries) <= MAX_PINNED_MODES:
        raise ValueError(f"{name} has {len(entries)} entries: give 1 to {MAX_PINNED_MODES}")
    return tuple(read_number(name, entry) for entry in entries)


def _require_consistent(
    families: tuple[str, ...],
    eigenvalues: tuple[sp.Expr, ...] | None,
    x0: tuple[sp.Expr, ...] | None,
    spike: tuple[sp.Expr, ...] | None,
) -> None:
    for eigenvalue in eigenvalues or ():
        if sign(eigenvalue) <= 0 or not _in_reach("mu", eigenvalue):
            raise ValueError(f"eigenvalues={eigenvalue} is out of range: give 1e-30 to 1e30")
    minimisers = {-1 if family == "spike" else 0 for family in families}
    if x0 is not None and len(set(x0)) == 1 and x0[0] in minimisers:
        raise ValueError(f"{quote('x0', x0)} is the minimiser: give a start away from it")
    for family in set(families) - {"quadratic"} if x0 else ():
        # A quadratic's start is rescaled. Elsewhere its square must stay well within the doubles.
        centre, decades = (-1, 4) if family == "spike" else (0, 30)
        if not sp.S(10) ** -decades <= max(abs(x - centre) for x in x0 or ()) <= 10**6:
            raise ValueError(
                f"x0 is out of range for family={family!r}: give a start 1e-{decades} to 1e6 away "
                f"from the minimiser at {centre}"
            )
    if eigenvalues and x0 and len(eigenvalues) != len(x0):
        raise ValueError(f"x0 has the length {len(x0)}: give an entry for each eigenvalue")
    if "spike" in families and max(len(eigenvalues or ()), len(x0 or ())) > 1:
        raise ValueError("family='spike' has one variable: give one eigenvalue and one x0, or none")
    if spike is not None and (
        families != ("spike",) or len(spike) != 2 or spike[0] <= -1 or spike[1] <= 0
    ):
        raise ValueError(
            f"{quote('spike', spike)} needs family='spike', a centre > -1 and a width > 0"
        )


def _inhabited(space: Space) -> bool:
    return space.is_ordered and any(
        map(space.parameters, np.random.default_rng(0).random((300, PARAMETER_GENES)))
    )
