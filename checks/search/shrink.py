"""A counterexample made simple: fewer variables or knots, and shorter numbers.

Hypothesis can shrink only an example that it drew, and only by changing one draw at a time. This
shrinker takes a counterexample from any stage, and it knows the equation. It can change the unit of
time so that μ = 1, which moves L, β and every eigenvalue at once, and it can change α while it
keeps p = 2αλ. So it also has the last word on a counterexample that Hypothesis has shrunk.

It is greedy. It lists examples that are simpler than the present one, takes the first on which the
claim still fails, and begins again from there. *Simpler* means fewer variables and knots, or else
fewer characters in all the numbers together. That measure falls at each step, so the loop ends.
"""

from collections.abc import Callable, Iterator
from dataclasses import replace

import numpy as np
import sympy as sp

from checks.drawing.cube import MAX_MODES
from checks.drawing.parameters import ByName
from checks.drawing.space import Space
from checks.examples.case import Case, decimal
from checks.families.function import Change, Exact
from checks.judging.claim import Claim
from checks.search.extremes import WorstKind
from checks.search.failure import Failure
from checks.search.history import Recipe
from checks.search.tally import Found
from theory.arithmetic import to_float

_PLAIN = {"alpha": (3, 1), "beta": (0, 1), "lam": (0, 1), "L": (1,), "mu": (1,)}
"""The values that are tried first for each parameter."""
_MOST_REMAKES = 8
"""How many worst functions may be made anew, at plainer parameters. That takes about a second."""
_LENGTH_OF_AN_IRRATIONAL = 40
"""The characters that a number such as √2 counts for. Any fraction that we draw is shorter."""


def shrink(claim: Claim, found: Found, space: Space, recipe: Recipe | None) -> Found:
    """The result is confirmed, as ``found`` was. ``recipe`` says how that was made, if known."""
    if not found.case.function.shrinks:
        return found
    failure, case = Failure(claim, found), found.case
    if isinstance(recipe, WorstKind):
        case = _with_plainer_parameters(case, space, recipe, failure)
    _greedy(
        case, lambda each: _simpler(each, space), failure.persists_on, lambda: failure.exhausted
    )
    return failure.confirmed()


def _greedy(
    case: Case,
    candidates: Callable[[Case], Iterator[Case]],
    fails: Callable[[Case], bool],
    exhausted: Callable[[], bool],
) -> None:
    """Go from ``case`` to the first of its ``candidates`` that is simpler and fails, and so on."""
    tried = {case}
    while True:
        present = _complexity(case)
        for candidate in candidates(case):
            if candidate in tried or _complexity(candidate) >= present:
                continue
            if exhausted():
                return
            tried.add(candidate)
            if fails(candidate):
                case = candidate
                break
        else:
            return


def _with_plainer_parameters(case: Case, space: Space, kind: WorstKind, failure: Failure) -> Case:
    """A worst function is bad at its own parameters only, so it is made anew at plainer ones.

    Say that it was made for β = 0.8731. With β = 1 the same function would meet its spike at the
    wrong time, but the worst function for β = 1 may refute the claim just as well.
    """
    remakes = 0
    simplest = case

    def plainer(present: Case) -> Iterator[Case]:
        for name in space.parameters.free:
            leading_digit = decimal(to_float(present.parameters[name]), 1)
            for value in (*map(sp.S, _PLAIN[name]), leading_digit):
                if values := space.parameters.moved(present.parameters, name, value):
                    yield replace(present, **values)

    def fails_when_remade(candidate: Case) -> bool:
        nonlocal remakes, simplest
        remakes += 1
        worst = kind._replace(thorough=False).at(candidate.parameters)
        if worst is None or not failure.persists_on(worst):
            return False
        simplest = worst
        return True

    _greedy(case, plainer, fails_when_remade, lambda: remakes >= _MOST_REMAKES or failure.exhausted)
    return simplest


def _complexity(case: Case) -> tuple[int, int, int]:
    """The number of variables and levels, of repeated legs, and of characters in the numbers."""
    lists = (*case.eigenvalues, *case.x0, *case.spike, *case.knots, *case.levels)
    numbers = (*case.parameters.values(), *lists)
    return len(case.x0) + len(case.levels), case.function.bad_legs, sum(map(_length, numbers))


def _length(number: sp.Expr) -> int:
    """About how long it is to write, as a fraction or as a decimal. 0 and 1 come before all."""
    if number in (0, 1):
        return int(number)
    if not number.is_Rational:
        return _LENGTH_OF_AN_IRRATIONAL
    as_fraction, as_decimal = str(abs(number)), f"{abs(to_float(number)):.15g}"
    return 1 + min(len(as_fraction), len(as_decimal))


def _simpler(case: Case, space: Space) -> Iterator[Case]:
    """The candidates, with the greatest gains first. What the user has pinned stays."""
    for change in (*case.function.simpler(), *_rounded_together(case)):
        yield from _changed(case, space, change)
    for parameters, factor in _plainer_parameters(case):
        if values := space.parameters.complete(case.parameters | parameters):
            eigenvalues = space.pins.eigenvalues or _rescaled(case.eigenvalues, factor, values)
            yield replace(case, **values, eigenvalues=eigenvalues)
    for change in _rounded_apart(case):
        yield from _changed(case, space, change)


def _rescaled(eigenvalues: Exact, factor: sp.Expr, values: ByName) -> Exact:
    """Multiplied by ``factor`` and rounded, and then moved into the [μ, L] of ``values``."""
    if factor != 1:
        eigenvalues = tuple(decimal(to_float(a * factor)) for a in eigenvalues)
    return tuple(min(max(a, values["mu"]), values["L"]) for a in eigenvalues)


def _changed(case: Case, space: Space, change: Change) -> Iterator[Case]:
    """The changed example; or nothing, if the change touches a pin or leaves no valid example."""
    if any(getattr(space.pins, field) for field in change):
        return
    new = replace(case, **change)  # type: ignore[arg-type]
    if new.given:  # The start on the user's φ must be neither too near its minimiser nor too far.
        before = float(np.linalg.norm(case.start - new.given.minimiser))
        after = float(np.linalg.norm(new.start - new.given.minimiser))
        valid = 1e-4 * space.pins.radius < after <= max(space.pins.radius, before)
    else:
        valid = new.function.is_valid and all(new.mu <= a <= new.L for a in new.eigenvalues)
    if valid:
        yield new


def _rounded_together(case: Case) -> Iterator[Change]:
    """All entries of a list at once. A worst function has ten digits in each, and may need five."""
    for field in case.function.roundable:
        for digits in range(1, 9):
            yield {field: tuple(_shortened(entry, digits) for entry in getattr(case, field))}


def _rounded_apart(case: Case) -> Iterator[Change]:
    """One entry at a time. A long list would use up all the tries, and is left out."""
    for field in case.function.roundable:
        entries = getattr(case, field)
        if len(entries) > MAX_MODES:
            continue
        for i, entry in enumerate(entries):
            for value in (sp.S.One, *_roundings(entry)):
                if field != "levels" or value <= 1:  # A level above 1 could be a curvature above L.
                    yield {field: (*entries[:i], value, *entries[i + 1 :])}


def _plainer_parameters(case: Case) -> Iterator[tuple[ByName, sp.Expr]]:
    """New values for some parameters, each time with a factor for the eigenvalues."""
    if case.eigenvalues:
        least = min(case.eigenvalues, key=to_float)
        greatest = max(case.eigenvalues, key=to_float)
        # [μ, L] is narrowed to the eigenvalues at both ends, at one, or at none.
        for mu, L in ((least, greatest), (case.mu, greatest), (least, case.L), (case.mu, case.L)):
            # In the unit of time that makes μ = 1, the trajectory is the same.
            beta = decimal(case.doubles.beta * to_float(mu) ** 0.5, 3)
            yield {"mu": sp.S.One, "L": decimal(to_float(L / mu)), "beta": beta}, 1 / mu
            yield {"mu": mu, "L": L}, sp.S.One
    for name, plain in _PLAIN.items():
        for value in (*map(sp.S, plain), *_roundings(case.parameters[name])):
            yield {name: value}, sp.S.One
            if name == "alpha":  # Many failures depend on p = 2αλ, so try to keep that too.
                yield {"alpha": value, "lam": case.lam * case.alpha / value}, sp.S.One


def _shortened(number: sp.Expr, digits: int) -> sp.Expr:
    """Rounded, unless it is shorter as it stands, as 1/6 is."""
    return min(number, decimal(to_float(number), digits), key=_length)


def _roundings(number: sp.Expr) -> list[sp.Expr]:
    """Powers of ten, and then its leading digits. 73120 gives 100, 1e4, 1e5, 7e4, 8e4, 7.3e4, ….

    The first power lies halfway to 1, so that 1e40 takes a few steps and not forty. Digits are
    rounded both ways, the nearer first. A claim that fails at λ = 0.49999997 may hold at 0.5, and
    yet fail at 0.499.
    """
    x = to_float(number)
    if not x:
        return []
    exponent = int(f"{x:e}".split("e")[1])
    candidates = [sp.Integer(10) ** k for k in (exponent // 2, exponent, exponent + 1)]
    for digits in (1, 2, 3):
        nearer, unit = decimal(x, digits), sp.Integer(10) ** (exponent + 1 - digits)
        candidates.append(nearer)
        if to_float(nearer) != x:
            candidates.append(nearer - unit if to_float(nearer) > x else nearer + unit)
    return candidates
