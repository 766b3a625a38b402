"""From a method to its certificate: first a greatest length, and then a rate."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from decimal import ROUND_FLOOR

import numpy as np
import sympy as sp
from flint import fmpq

from checks.methods import quadratics
from checks.methods.length import LengthSearch, first_link
from checks.methods.rate import RateSearch
from checks.proofs.rationals import double, enclosure, rounded
from numerics.igahd.method import Method, RationalFunction
from theory.arithmetic import to_float
from theory.certificate.checker import Rejected
from theory.methods.contents import FISTA, MOST_STEPS, Description, MethodContents, Quotient

STAGES = ("the greatest length", "the greatest κ", "its proof")

_GREATEST_Q = fmpq(99, 100)
"""The interpolation inequalities need μ < L. A smaller μ only takes in more functions."""
_LONGER_THAN_QUADRATIC = 6
"""A greatest length is looked for up to this many times the leg on μx²/2. At α = 3 and λ ≤ 1/3 it
is found below 1.5 times."""


@dataclass(frozen=True)
class Findings:
    """What was proved, and what the search saw where it proved nothing."""

    contents: MethodContents
    length_tried: int | None = None
    """The most steps for which a proof of the length was looked for. ``None`` if none was, since
    there is no test, or the leg on μx²/2 is already too long."""
    divergence: tuple[float, int] | None = None
    """A curvature at which the method diverges, and the steps that show it."""
    unbounded: bool = False
    """No tail could be built, since the momentum or the test has no enclosure on any."""
    solver_failed: bool = False
    """No solve for the rate gave an answer, or none that the checker accepted."""


def described(method: Method, L: sp.Expr, mu: sp.Expr) -> MethodContents:
    """A method with exact numbers and a fixed step, as the checker sees it. Nothing is stated."""

    def quotient(f: RationalFunction) -> Quotient:
        enclosed = f.converted(lambda number: enclosure(sp.S.One * number))
        return Quotient(enclosed.numerator, enclosed.denominator)

    theta = quotient(method.momentum) if isinstance(method.momentum, RationalFunction) else FISTA
    description = Description(
        h_squared=enclosure(method.step),
        beta_h=enclosure(method.beta * sp.sqrt(method.step)),
        momentum=theta,
        test={term: quotient(factor) for term, factor in method.factors.items()},
        restart=method.restart.value,
        k_min=method.k_min,
        period=method.period,
    )
    most_L, least_mu = enclosure(L)[1], enclosure(mu)[0]
    q = min(rounded(least_mu / most_L, 20, ROUND_FLOOR), _GREATEST_Q)
    return MethodContents(most_L, least_mu, description, {}, q)


def find_certificate(
    method: Method, L: sp.Expr, mu: sp.Expr, advance: Callable[[int], None] = lambda done: None
) -> Findings:
    """All that can be proved of a method. ``advance`` is told how many of ``STAGES`` are done."""
    running = method.converted(lambda number: to_float(sp.S.One * number))
    with np.errstate(all="ignore"):  # A wild momentum overflows, and its solves then fail.
        found = _with_length(described(method, L, mu), running, lambda: advance(0))
        return _with_rate(found, running, advance)


def _with_length(contents: MethodContents, running: Method, tick: Callable[[], None]) -> Findings:
    """Add a greatest length, if one can be proved. ``running`` is the method in doubles.

    A fixed period is such a length by itself, and a proof is then sought only for a shorter one.
    """
    period = running.period
    if period is not None:
        contents = replace(contents, certified={"steps": fmpq(period)})
    most_steps = MOST_STEPS if period is None else min(MOST_STEPS, period - 1)
    leg = quadratics.first_leg(running, double(contents.q * contents.L), most_steps)
    if not running.factors or leg is None or running.k_min > most_steps or most_steps < 2:
        return Findings(contents)

    begins = first_link(contents, most_steps)
    most_steps = min(most_steps, _LONGER_THAN_QUADRATIC * max(leg, begins))
    length = LengthSearch(contents, begins, tick).shortest(math.ceil(1.25 * leg), most_steps)
    if length is not None:
        steps = fmpq(length.begins + len(length.links) - 1)
        contents = replace(contents, certified={"steps": steps}, length=length)
    return Findings(contents, most_steps)


def _with_rate(found: Findings, running: Method, advance: Callable[[int], None]) -> Findings:
    """Add a rate, if one can be proved; or else say what was in the way.

    With a greatest length there is one programme to try. Without one, ever later tails are tried,
    until κ gains too little to pay for the larger programme. Only the best is made into a proof.
    """
    contents, stage = found.contents, 1

    def search(last: int, *, tail: bool) -> RateSearch:
        return RateSearch(contents, last, tail, lambda: advance(stage))

    steps = int(contents.certified.get("steps", MOST_STEPS + 1))
    tail = steps > MOST_STEPS

    best: tuple[float, RateSearch] | None = None
    failed, unbounded = False, True
    for last in _tails(contents) if tail else [steps]:
        try:
            attempt = search(last, tail=tail)
        except Rejected:  # The tail begins before a pole, or the momentum has no bound.
            continue
        kappa = attempt.greatest_kappa(best[0] if best else None)
        failed, unbounded = failed or not attempt.solved, False
        if best and (kappa is None or kappa * (1 - 2 * attempt.concession) < best[0]):
            break
        if kappa is not None:
            best = kappa, attempt
        elif last**2 * contents.q > 1:  # By now the slowest mode has had time to turn.
            break

    stage = 2
    rate = best[1].proof(best[0]) if best else None
    if rate is None:
        divergence = quadratics.divergence(running, double(contents.mu), double(contents.L))
        failed |= best is not None
        return replace(found, divergence=divergence, unbounded=unbounded, solver_failed=failed)
    certified = {"kappa": rate.kappa, "C": rate.proof.C, **contents.certified}
    return replace(found, contents=replace(contents, certified=certified, rate=rate.proof))


def _tails(contents: MethodContents) -> list[int]:
    """The counts at which a tail may begin, to be tried in order while κ improves.

    A later tail has a narrower interval for θ_j, which helps a momentum such as 0.8j/(j + 3). For
    one that tends to 1, as FISTA's does, the first is as good as any.
    """
    first = max(4, min(contents.method.k_min, MOST_STEPS) if contents.method.test else 0)
    return [first, *(last for last in (16, 64, 256, MOST_STEPS) if last > first)]
