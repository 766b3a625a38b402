"""A predicate's calls of ``math`` and ``float``, carried out in balls.

``math.exp`` and ``float`` take the bare double out of a ``Traced``, which may then underflow or
round. So the predicate is called as a copy of itself in which ``math``, its functions and ``float``
stand for versions that keep the ball. The user's own function and module are not changed.
"""

import dis
import math
from collections.abc import Callable, Iterator
from functools import cache, partial
from types import CellType, CodeType, FunctionType, SimpleNamespace
from typing import Any

from checks.judging.traced import IN_BALLS, Trace, Traced, apply


def lifted(function: Callable[..., Any], trace: Trace) -> Callable[..., Any]:
    """``function``, and those of its module that it calls, with their ``math`` on ``trace``."""
    if not isinstance(function, FunctionType):
        return function
    in_balls = {name: partial(apply, name, trace) for name in IN_BALLS}
    by_identity: dict[int, Any] = {id(getattr(math, name)): in_balls[name] for name in IN_BALLS}
    by_identity[id(math)] = SimpleNamespace(**vars(math) | in_balls)
    module = function.__globals__

    def lift(value: Any) -> Any:
        if id(value) in by_identity:
            return by_identity[id(value)]
        if not isinstance(value, FunctionType) or value.__globals__ is not module:
            return value
        by_identity[id(value)] = value  # for a function that calls itself
        if (used := _globals_read(value.__code__)) is None:
            return value
        changed = {
            name: new
            for name in used.keys() & module.keys()
            if (new := lift(module[name])) is not module[name]
        }
        if used.get("float") and "float" not in module:  # As in dtype=float, it must stay a type.
            changed["float"] = _float
        cells = tuple(map(lift_cell, value.__closure__ or ()))
        scope = module | changed if changed else module
        copy = FunctionType(value.__code__, scope, value.__name__, value.__defaults__, cells)
        copy.__kwdefaults__ = value.__kwdefaults__
        if changed or any(a is not b for a, b in zip(cells, value.__closure__ or (), strict=True)):
            by_identity[id(value)] = copy
        return by_identity[id(value)]

    def lift_cell(cell: CellType) -> CellType:
        try:
            new = lift(cell.cell_contents)
        except ValueError:  # It is still empty.
            return cell
        return cell if new is cell.cell_contents else CellType(new)

    result: Callable[..., Any] = lift(function)
    return result


def _float(x: Any = 0) -> float:
    return x if isinstance(x, Traced) else float(x)


@cache
def _globals_read(code: CodeType) -> dict[str, bool] | None:
    """Whether each is only called; ``None`` if it assigns to one, which a copy would do in vain."""
    steps = [step for part in _nested(code) for step in dis.get_instructions(part)]
    if any(step.opname == "STORE_GLOBAL" for step in steps):
        return None
    loads = [step for step in steps if step.opname == "LOAD_GLOBAL"]
    # The argument's lowest bit prepares a call: see LOAD_GLOBAL in the manual of ``dis``.
    uncalled = {step.argval for step in loads if not (step.arg or 0) & 1}
    return {step.argval: step.argval not in uncalled for step in loads}


def _nested(code: CodeType) -> Iterator[CodeType]:
    yield code
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from _nested(constant)
