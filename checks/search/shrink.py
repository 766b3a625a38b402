"""A counterexample made simple: fewer modes or knots, and shorter numbers.

It is greedy: take the first simpler example that still fails, and begin again from there.
"""

from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial
from itertools import pairwise

import numpy as np
import sympy as sp

from checks.drawing.cube import MAX_MODES
from checks.drawing.functions import Exact
from checks.drawing.parameters import ByName
from checks.drawing.space import Space
from checks.examples.case import Case, decimal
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
    if found.case.family == "separable":  # Its variables need each other, and each try is slow.
        return found
    # A failure that is too slight for doubles has to be followed at higher precision.
    visible = claim.screen(trial_of(found.case)).state is State.FAILS

    def fails(case: Case) -> bool:
        trial = trial_of(case)
        return claim.screen(trial if visible else trial.careful).state is State.FAILS

    path = [found.case]
    if origin:
        path += _remade(found.case, space, origin, fails)
    tries = _QUICK_TRIES if visible and found.case.family == "quadratic" else _SLOW_TRIES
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
    for change in (*_smaller(case), *_rounded_together(case)):
        yield from _changed(case, space, change)
    for parameters, scale in _plainer_parameters(case):
        if values := space.parameters.complete(case.parameters | parameters):
            scaled = (a if scale == 1 else decimal(to_float(a * scale)) for a in case.eigenvalues)
            moved = tuple(min(max(a, values["mu"]), values["L"]) for a in scaled)
            yield replace(case, **values, eigenvalues=space.eigenvalues or moved)
    for change in _rounded_apart(case):
        yield from _changed(case, space, change)


Change = dict[str, Exact]
"""New entries for some of the lists of a case, by field."""


def _changed(case: Case, space: Space, change: Change) -> Iterator[Case]:
    """Nothing, if the change touches a pin or leaves no valid example."""
    if any(getattr(space, field) for field in change):
        return
    new = replace(case, **change)  # type: ignore[arg-type]
    if new.given:
        distance = float(np.linalg.norm(new.start - new.given.minimiser))
        valid = 1e-4 * space.radius < distance <= space.radius
    else:
        valid = (
            all(new.mu <= a <= new.L for a in new.eigenvalues)
            and all(left < right for left, right in pairwise(new.knots))
            and (not new.knots or new.x0[0] > new.knots[0])
            and (not new.spike or new.spike[0] > -1)
        )
    if valid:
        yield new


def _smaller(case: Case) -> Iterator[Change]:
    """With fewer modes, fewer knots, or fewer coordinates off the minimiser."""
    modes = range(len(case.x0))
    if case.given:
        centre = [decimal(x, 6) for x in case.given.minimiser.tolist()]
        furthest = np.argsort(-np.abs(case.start - case.given.minimiser)).tolist()
        for count in (1, 2, 4, 8):
            yield {"x0": tuple(case.x0[i] if i in furthest[:count] else centre[i] for i in modes)}
    elif len(modes) > 1:
        for keep in [[i] for i in modes] + [[j for j in modes if j != i] for i in modes]:
            yield {f: tuple(getattr(case, f)[i] for i in keep) for f in ("eigenvalues", "x0")}
    elif case.knots:
        degree = (len(case.levels) - 1) // (len(case.knots) - 1)
        if degree > 1:  # A curvature that is linear between the knots.
            yield {"levels": case.levels[::degree]}
        for i in range(1, len(case.knots)) if degree == 1 and len(case.knots) > 2 else ():
            yield {f: getattr(case, f)[:i] + getattr(case, f)[i + 1 :] for f in ("knots", "levels")}


def _lists(case: Case) -> tuple[str, ...]:
    """The fields that may be rounded."""
    if case.spike:
        return ("spike",)
    return tuple(f for f in ("levels", "knots", "eigenvalues", "x0") if getattr(case, f))


def _rounded_together(case: Case) -> Iterator[Change]:
    """A worst function comes with ten digits in every entry, of which it may need five."""
    for field in _lists(case):
        for digits in range(1, 9):
            yield {field: tuple(_shortened(entry, digits) for entry in getattr(case, field))}


def _rounded_apart(case: Case) -> Iterator[Change]:
    for field in _lists(case):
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
