"""A predicate's calls of ``math`` and ``float``, carried out in balls.

``math.exp`` and ``float`` take the bare double out of a traced number, which may then underflow or
round, and no class can override them. So we call a copy of the predicate, in which the names
``math``, ``exp``, ``float`` and so on stand for versions that keep the ball. We call that copy
lifted. The user's own function and module are not changed.

No verdict rests on this. A call that is not reached here, as in a helper from another module, shows
as an escape of a ``Sealed`` number, and the predicate then refutes nothing.
"""

import dis
import math
from collections.abc import Callable, Iterable, Iterator
from functools import cache, partial
from types import CellType, CodeType, FunctionType, MethodType, SimpleNamespace
from typing import Any

from checks.judging.traced import IN_BALLS, Trace, Traced


def lifted(predicate: Callable[..., Any], trace: Trace) -> Callable[..., Any]:
    """A function, a method, a ``partial`` or a callable object, with its ``math`` on ``trace``."""
    if isinstance(predicate, FunctionType):
        function: Callable[..., Any] = _Lifter(predicate.__globals__, trace).lift(predicate)
        return function
    if isinstance(predicate, MethodType):
        return MethodType(lifted(predicate.__func__, trace), predicate.__self__)
    if type(predicate) is partial:
        lift = _Lifter(getattr(predicate.func, "__globals__", {}), trace).lift
        keywords = {name: lift(value) for name, value in predicate.keywords.items()}
        return partial(lifted(predicate.func, trace), *map(lift, predicate.args), **keywords)
    call = predicate.__call__  # type: ignore[operator]
    return lifted(call, trace) if isinstance(call, MethodType) else predicate


class _Lifter:
    """Makes the lifted copies of the functions of one module, for one call of a predicate."""

    def __init__(self, module: dict[str, Any], trace: Trace) -> None:
        """``module`` is the global names of that module."""
        self._module = module
        versions = {name: partial(trace.apply, name) for name in IN_BALLS} | _OTHER_VERSIONS
        self._lifted: dict[int, Any] = {
            id(getattr(math, name)): version for name, version in versions.items()
        }
        """By the identity of the original, since a global of the user's need not be hashable."""
        self._lifted[id(math)] = SimpleNamespace(**vars(math) | versions)

    def lift(self, value: Any) -> Any:
        """What stands for a value in a copy. It is the value itself if nothing in it changes."""
        own = isinstance(value, FunctionType) and value.__globals__ is self._module
        if own and id(value) not in self._lifted:
            self._lifted[id(value)] = value  # for a function that calls itself
            self._lifted[id(value)] = self._copy(value)
        return self._lifted.get(id(value), value)

    def _copy(self, function: FunctionType) -> FunctionType:
        """A function can reach ``math`` by a global, by a closure, or by a default argument.

        The copy shares the function's code, and has those three replaced by lifted ones. In
        ``lambda e: decay(e.T) > 0`` the global ``decay`` is copied in its turn, and its global
        ``math`` becomes ours.
        """
        module = self._module
        if (used := _globals_read(function.__code__)) is None:
            return function
        changed = {
            name: new
            for name in used.keys() & module.keys()
            if (new := self.lift(module[name])) is not module[name]
        }
        # Where ``float`` is not only called, as in dtype=float, it must stay a type.
        if used.get("float") and "float" not in module:
            changed["float"] = _float
        closure, defaults = function.__closure__ or (), function.__defaults__ or ()
        cells, new_defaults = tuple(map(self._lift_cell, closure)), tuple(map(self.lift, defaults))
        pairs = zip(cells + new_defaults, closure + defaults, strict=True)
        if not changed and all(new is old for new, old in pairs):
            return function
        scope = module | changed if changed else module
        copy = FunctionType(function.__code__, scope, function.__name__, new_defaults, cells)
        copy.__kwdefaults__ = function.__kwdefaults__
        return copy

    def _lift_cell(self, cell: CellType) -> CellType:
        """A cell holds a variable of a closure. One that needs no change stays shared."""
        try:
            new = self.lift(cell.cell_contents)
        except ValueError:  # It is still empty.
            return cell
        return cell if new is cell.cell_contents else CellType(new)


def _float(x: Any = 0) -> Any:
    return x if isinstance(x, Traced) else float(x)


def _isinf(x: Any) -> bool:
    return x.is_infinite if isinstance(x, Traced) else math.isinf(x)


def _isnan(x: Any) -> bool:
    """A ball that has lost all precision is left to ``math``, so that it counts as an escape."""
    return False if isinstance(x, Traced) and x.ball.is_finite() else math.isnan(x)


def _isclose(a: Any, b: Any, *, rel_tol: float = 1e-9, abs_tol: float = 0.0) -> bool:
    if _isinf(a) or _isinf(b):
        return bool(a == b)
    difference = abs(a - b)
    return any(difference <= most for most in (rel_tol * abs(a), rel_tol * abs(b), abs_tol))


def _fsum(terms: Iterable[Any]) -> Any:
    terms = list(terms)
    first = next((x for x in terms if isinstance(x, Traced)), None)
    return math.fsum(terms) if first is None else sum(terms, first.trace.adopt(0))


_OTHER_VERSIONS: dict[str, Any] = {
    "isinf": _isinf,
    "isnan": _isnan,
    "isfinite": lambda x: not (_isinf(x) or _isnan(x)),
    "isclose": _isclose,
    "fsum": _fsum,
}
"""Functions of ``math`` that are no single operation on balls."""


@cache
def _globals_read(code: CodeType) -> dict[str, bool] | None:
    """The global names that the code reads, and for each whether it is only ever called.

    It is ``None`` if the code assigns to a global. A copy would assign in vain, so none is made.
    """
    steps = [step for part in _nested(code) for step in dis.get_instructions(part)]
    if any(step.opname == "STORE_GLOBAL" for step in steps):
        return None
    loads = [step for step in steps if step.opname == "LOAD_GLOBAL"]
    # The argument's lowest bit prepares a call: see LOAD_GLOBAL in the manual of ``dis``.
    uncalled = {step.argval for step in loads if not (step.arg or 0) & 1}
    return {step.argval: step.argval not in uncalled for step in loads}


def _nested(code: CodeType) -> Iterator[CodeType]:
    """The code, and that of the lambdas and comprehensions within it."""
    yield code
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from _nested(constant)
