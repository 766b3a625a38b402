"""A counterexample made simple: fewer modes, and shorter numbers.

Hypothesis can only shrink what it drew itself, and most counterexamples come from the steering.
"""

from collections.abc import Iterator
from dataclasses import replace

import sympy as sp

from checks.drawing.parameters import Values
from checks.drawing.space import Space
from checks.examples.case import Case, decimal
from checks.judging.claim import Claim, State
from checks.judging.trial import Trial
from checks.search.tally import Found
from theory.arithmetic import to_float

_PLAIN = {"alpha": (3, 1), "beta": (0, 1), "lam": (0, 1), "L": (1,), "mu": (1,)}


def shrink(claim: Claim, found: Found, space: Space) -> Found:
    """Greedy, within a budget. The result is confirmed at higher precision, as ``found`` was."""
    visible = claim.screen(Trial(found.case)).state is State.FAILS
    budget = 400 if visible and found.case.family == "quadratic" else 40
    accepted, tried = [found.case], {found.case}
    while True:
        for case in _simpler(accepted[-1], space):
            if case in tried or _complexity(case) >= _complexity(accepted[-1]):
                continue
            tried.add(case)
            budget -= 1
            if budget < 0 or claim.screen(Trial(case, careful=not visible)).state is State.FAILS:
                break
        else:
            break
        if budget < 0:
            break
        accepted.append(case)
    for case in reversed(accepted[1:]):
        if (reading := claim.screen(Trial(case, careful=True))).state is State.FAILS:
            return Found(case, reading)
    return found


def _complexity(case: Case) -> tuple[int, int]:
    numbers = (*case.parameters.values(), *case.eigenvalues, *case.x0)
    return len(case.x0), sum(_length(number) for number in numbers)


def _length(number: sp.Expr) -> int:
    if number in (0, 1):
        return int(number)
    if not number.is_Rational:
        return 40
    return 1 + min(len(str(number).lstrip("-")), len(f"{to_float(number):.15g}".lstrip("-")))


def _simpler(case: Case, space: Space) -> Iterator[Case]:
    shaped = not space.eigenvalues and case.family != "spike"
    if shaped and not space.x0 and len(case.x0) > 1:
        modes = range(len(case.x0))
        for keep in [[i] for i in modes] + [[j for j in modes if j != i] for i in modes]:
            spectrum, x0 = (tuple(each[i] for i in keep) for each in (case.eigenvalues, case.x0))
            yield replace(case, eigenvalues=spectrum, x0=x0)
    for change, scale in _changes(case):
        if values := space.parameters.complete(case.parameters | change):
            scaled = (a if scale == 1 else decimal(to_float(a * scale)) for a in case.eigenvalues)
            moved = tuple(min(max(a, values["mu"]), values["L"]) for a in scaled)
            yield replace(case, **values, eigenvalues=space.eigenvalues or moved)
    for field in ("eigenvalues", "x0") if case.family != "spike" else ():
        entries = getattr(case, field)
        for i, entry in enumerate(entries if not getattr(space, field) else ()):
            for value in (sp.S.One, *_roundings(entry)):
                new = (*entries[:i], value, *entries[i + 1 :])
                changed = replace(case, x0=new) if field == "x0" else replace(case, eigenvalues=new)
                if all(case.mu <= a <= case.L for a in changed.eigenvalues):
                    yield changed


def _changes(case: Case) -> Iterator[tuple[Values, sp.Expr]]:
    """New parameters, and a factor for the eigenvalues."""
    least, greatest = (end(case.eigenvalues, key=to_float) for end in (min, max))
    for mu, L in ((least, greatest), (case.mu, greatest), (least, case.L), (case.mu, case.L)):
        # The same example, on a clock that makes μ = 1.
        beta = decimal(case.doubles.beta * to_float(mu) ** 0.5, 3)
        yield {"mu": sp.S.One, "L": decimal(to_float(L / mu)), "beta": beta}, 1 / mu
        yield {"mu": mu, "L": L}, sp.S.One
    for name, plain in _PLAIN.items():
        for value in (*map(sp.S, plain), *_roundings(case.parameters[name])):
            yield {name: value}, sp.S.One
            if name == "alpha":
                yield {"alpha": value, "lam": case.lam * case.alpha / value}, sp.S.One


def _roundings(number: sp.Expr) -> list[sp.Expr]:
    x = to_float(number)
    if not x:
        return []
    exponent = int(f"{x:e}".split("e")[1])
    powers = [sp.Integer(10) ** k for k in (exponent // 2, exponent, exponent + 1)]
    return [*powers, *(decimal(x, digits) for digits in (1, 2, 3))]
