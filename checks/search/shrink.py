"""A counterexample made simple: fewer modes or knots, and shorter numbers.

It is greedy: take the first simpler example that still fails, and begin again from there.
"""

from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial

import numpy as np
import sympy as sp

from checks.drawing.cube import MAX_MODES
from checks.drawing.parameters import ByName
from checks.drawing.space import Space
from checks.examples.case import Case, decimal
from checks.families.function import Change
from checks.judging.claim import Claim, State
from checks.judging.rough import trial_of
from checks.search.extremes import WorstKind
from checks.search.tally import Found
from theory.arithmetic import to_float

_PLAIN = {"alpha": (3, 1), "beta": (0, 1), "lam": (0, 1), "L": (1,), "mu": (1,)}
_QUICK_TRIES, _SLOW_TRIES, _REMAKES = 400, 40, 8
"""Each is about a second: of quadratics in doubles, of anything else, and of worst functions."""


def shrink(claim: Claim, found: Found, space: Space, origin: WorstKind | None = None) -> Found:
    """The result is confirmed, as ``found`` was. ``origin`` says which worst function that is."""
    if not found.case.function.shrinks:
        return found
    # A failure that is too slight for doubles has to be followed at higher precision.
    visible = claim.screen(trial_of(found.case)).state is State.FAILS

    def fails(case: Case) -> bool:
        trial = trial_of(case)
        return claim.screen(trial if visible else trial.careful).state is State.FAILS

    path = [found.case]
    if origin:
        path += _remade(found.case, space, origin, fails)
    tries = _QUICK_TRIES if visible and found.case.function.is_quadratic else _SLOW_TRIES
    path += _greedy(path[-1], partial(_simpler, space=space), fails, tries)
    for case in reversed(path[1:]):
        if (reading := claim.judge(trial_of(case))).state is State.FAILS:
            return Found(case, reading)
    return found


def _greedy(
    case: Case, simpler: Callable[[Case], Iterator[Case]], fails: Callable[[Case], bool], tries: int
) -> Iterator[Case]:
    tried = {case}
    while True:
        bar = _complexity(case)
        for other in simpler(case):
            if other in tried or _complexity(other) >= bar:
                continue
            if len(tried) > tries:
                return
            tried.add(other)
            if fails(other):
                yield (case := other)
                break
        else:
            return


def _remade(
    case: Case, space: Space, origin: WorstKind, fails: Callable[[Case], bool]
) -> list[Case]:
    """A worst function is bad at its own parameters only, so it is made anew at plainer ones."""
    found: list[Case] = []

    def worst_fails(other: Case) -> bool:
        worst = origin._replace(thorough=False).at(other.parameters)
        if worst is None or not fails(worst):
            return False
        found.append(worst)
        return True

    def plainer(other: Case) -> Iterator[Case]:
        for name in space.parameters.free:
            for value in (*map(sp.S, _PLAIN[name]), decimal(to_float(other.parameters[name]), 1)):
                if values := space.parameters.moved(other.parameters, name, value):
                    yield replace(other, **values)

    list(_greedy(case, plainer, worst_fails, _REMAKES))
    return found


def _complexity(case: Case) -> tuple[int, int]:
    shape = (*case.eigenvalues, *case.x0, *case.spike, *case.knots, *case.levels)
    return len(case.x0) + len(case.levels), sum(map(_length, (*case.parameters.values(), *shape)))


def _length(number: sp.Expr) -> int:
    """About how long it is to write. Any fraction is plainer than an irrational number."""
    if number in (0, 1):
        return int(number)
    if not number.is_Rational:
        return 40
    return 1 + min(len(str(number).lstrip("-")), len(f"{to_float(number):.15g}".lstrip("-")))


def _simpler(case: Case, space: Space) -> Iterator[Case]:
    """The greatest gains first. What the user has pinned stays."""
    for change in (*case.function.simpler(), *_rounded_together(case)):
        yield from _changed(case, space, change)
    for parameters, scale in _plainer_parameters(case):
        if values := space.parameters.complete(case.parameters | parameters):
            scaled = (a if scale == 1 else decimal(to_float(a * scale)) for a in case.eigenvalues)
            moved = tuple(min(max(a, values["mu"]), values["L"]) for a in scaled)
            yield replace(case, **values, eigenvalues=space.pins.eigenvalues or moved)
    for change in _rounded_apart(case):
        yield from _changed(case, space, change)


def _changed(case: Case, space: Space, change: Change) -> Iterator[Case]:
    """Nothing, if the change touches a pin or leaves no valid example."""
    if any(getattr(space.pins, field) for field in change):
        return
    new = replace(case, **change)  # type: ignore[arg-type]
    if new.given:
        distance = float(np.linalg.norm(new.start - new.given.minimiser))
        valid = 1e-4 * space.pins.radius < distance <= space.pins.radius
    else:
        valid = new.function.is_valid and all(new.mu <= a <= new.L for a in new.eigenvalues)
    if valid:
        yield new


def _rounded_together(case: Case) -> Iterator[Change]:
    """A worst function comes with ten digits in every entry, of which it may need five."""
    for field in case.function.roundable:
        for digits in range(1, 9):
            yield {field: tuple(_shortened(entry, digits) for entry in getattr(case, field))}


def _rounded_apart(case: Case) -> Iterator[Change]:
    for field in case.function.roundable:
        entries = getattr(case, field)
        for i, entry in enumerate(entries if len(entries) <= MAX_MODES else ()):
            for value in (sp.S.One, *_roundings(entry)):
                if field != "levels" or value <= 1:
                    yield {field: (*entries[:i], value, *entries[i + 1 :])}


def _plainer_parameters(case: Case) -> Iterator[tuple[ByName, sp.Expr]]:
    """New parameters, and a factor for the eigenvalues."""
    if case.eigenvalues:
        least, greatest = (end(case.eigenvalues, key=to_float) for end in (min, max))
        for mu, L in ((least, greatest), (case.mu, greatest), (least, case.L), (case.mu, case.L)):
            # The same example, on a clock that makes μ = 1.
            beta = decimal(case.doubles.beta * to_float(mu) ** 0.5, 3)
            yield {"mu": sp.S.One, "L": decimal(to_float(L / mu)), "beta": beta}, 1 / mu
            yield {"mu": mu, "L": L}, sp.S.One
    for name, plain in _PLAIN.items():
        for value in (*map(sp.S, plain), *_roundings(case.parameters[name])):
            yield {name: value}, sp.S.One
            if name == "alpha":  # With the same p = 2αλ.
                yield {"alpha": value, "lam": case.lam * case.alpha / value}, sp.S.One


def _shortened(number: sp.Expr, digits: int) -> sp.Expr:
    return min(number, decimal(to_float(number), digits), key=_length)


def _roundings(number: sp.Expr) -> list[sp.Expr]:
    """Powers of ten, beginning halfway to 1, and then its leading digits."""
    x = to_float(number)
    if not x:
        return []
    exponent = int(f"{x:e}".split("e")[1])
    powers = [sp.Integer(10) ** k for k in (exponent // 2, exponent, exponent + 1)]
    return [*powers, *(decimal(x, digits) for digits in (1, 2, 3))]
