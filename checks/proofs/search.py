"""From the parameters to a certificate: which proofs to try, in what order, and from what guess."""

import math
from collections.abc import Callable
from dataclasses import replace
from decimal import ROUND_CEILING
from functools import partial

import numpy as np
from flint import fmpq

from checks.examples.case import in_doubles
from checks.proofs.attempts import Attempt
from checks.proofs.inequalities import Problem
from checks.proofs.rationals import double, enclosure, exact, shortened
from checks.proofs.sharpen import DIGITS, Thoroughness, sharpen
from checks.proofs.subsolution import find_subsolution
from checks.reach import Reach
from checks.worst.arcs import OutOfReach
from checks.worst.goals import normalised
from checks.worst.schedule import follow, long
from checks.worst.unbounded import unbounded_quadratics
from numerics.arrays import Array
from theory.certificate.checker import check_kappa, check_Q, check_T_upper, corners
from theory.certificate.contents import Box, Contents, Lyapunov
from theory.setting import Setting

PROOF_REACH = Reach(alphas=(1e-3, 200), mus=(1e-30, 1e30), condition=1e10, stiffness=1e12)
"""Within that of ``checks.worst``, whose longest leg in one variable sets the scale of time."""
MAX_EFFORT = 10
"""From 4 on the tolerance is at its floor, and an effort adds only pieces and rounds."""
STAGES = ("T_lower", "T_upper", "Q", "kappa")
_LEAST_SPREAD = fmpq(10_001, 10_000)
"""The interpolation inequalities divide by L − μ, so a proof covers at least L = 1.0001μ."""
_TAIL_FROM = 2
"""Where legs may last more than this many times the longest in one variable, κ tries a tail."""


def find_certificate(
    setting: Setting, effort: int, advance: Callable[[int], None] = lambda done: None
) -> tuple[Contents, dict[str, list[Attempt]]]:
    """The best proofs found, and the values that were tried for T_upper, for Q and for kappa.

    ``advance`` is told how many of ``STAGES`` are done.
    """
    box, work = enclosing_box(setting), Thoroughness.of(effort)
    tried: dict[str, list[Attempt]] = {"T_upper": [], "Q": [], "kappa": []}
    if (lower := find_subsolution(box)) is None:
        return Contents(box, {}), tried
    T_lower, shortest, longest = lower.knots[-1], double(lower.knots[-1]), _long_leg(setting)
    forms = next(corners(box, max(box.L, box.mu * _LEAST_SPREAD)))
    problem = partial(Problem, forms=forms, T_lower=shortest)
    advance(1)

    upper = None
    if unbounded_quadratics(setting) is None:  # Otherwise it is known that there is no bound.
        knots = _knots(min(shortest, longest / 8), longest, longest / 10, lead=2, density=1)
        check = partial(check_T_upper, box)
        upper = sharpen(problem("T_upper"), knots, longest, work, check, tried["T_upper"])
    T_upper = upper.bound if upper else None
    end = double(T_upper) if T_upper else math.inf
    advance(2)

    # The first guess at 1/Q − 1. A short leg on μx²/2 removes about μT²/(α + 1) of the gap.
    loss = double(box.mu) * shortest**2 / (double(box.alpha[0]) + 1)
    knots = _knots(shortest, min(6 * shortest, end), longest / 6)
    check = partial(check_Q, box, T_lower=T_lower, T_upper=T_upper)
    Q = sharpen(problem("Q"), knots, loss, work, check, tried["Q"])
    advance(3)

    # The rate of the shortest leg, were it also the one that removes least, is a close first guess.
    rate = 0.99 * math.log1p(double(1 / Q.bound - 1) if Q else loss) / shortest
    check = partial(check_kappa, box, T_lower=T_lower, T_upper=T_upper)
    # A tail saves the pieces for very long legs, but may cost some of κ. If it falls 10% short of
    # the guess, then pieces all the way to T_upper are tried too.
    kappa = None
    if box.beta[0] > 0 and end > _TAIL_FROM * longest:
        knots = _knots(shortest, _TAIL_FROM * longest, longest / 4)
        kappa = sharpen(problem("kappa", tail=True), knots, rate, work, check, tried["kappa"])
    if T_upper and not (kappa and double(kappa.bound) > 0.9 * rate):
        knots = _knots(shortest, end, max(longest / 6, end / 20))
        finite = sharpen(problem("kappa"), knots, rate, work, check, tried["kappa"])
        kappa = max(filter(None, [kappa, finite]), key=lambda proof: proof.bound, default=None)
    advance(4)
    return _stated(Contents(box, {}, lower, upper, Q, kappa)), tried


def _long_leg(setting: Setting) -> float:
    """The longest leg of a function of one variable, which sets the scale of time."""
    p = in_doubles(setting)
    try:
        return follow(normalised(p), long(clearance=1e-2)).T / math.sqrt(p.mu)
    except OutOfReach:
        return (p.alpha + 3) / math.sqrt(p.mu)


def enclosing_box(setting: Setting) -> Box:
    """Rationals around the parameters. A wider [μ, L] only takes in more functions."""
    enclosures = map(enclosure, setting.parameters.values())
    alpha, beta, (lam, most_lam), L, mu = ((max(low, fmpq(0)), high) for low, high in enclosures)
    return Box(alpha, beta, (lam, min(most_lam, fmpq(1))), L[1], mu[0])


def _knots(mark: float, end: float, longest: float, lead: int = 6, density: int = 2) -> Array:
    """The first knots from 0 to ``end``. They crowd around ``mark``, where restarts can begin.

    There are ``lead`` knots between 0 and the mark, with ``density`` of them to each doubling of t.
    After it the pieces grow, up to the length ``longest``. With the mark 1, the knots begin 0,
    0.125, 0.18, 0.25, 0.35, 0.5, 0.71, 1, 1.25, 1.9 and 3.4.
    """
    knots = [0.0, *(mark * 2.0 ** (np.arange(-lead, 1) / density))]
    step = mark / density**2
    while knots[-1] + 1.5 * min(step, longest) < end:
        knots.append(knots[-1] + min(step, longest))
        step = min(2.5 * step, 1.5 * knots[-1])
    return np.array([*knots, end])


def _stated(contents: Contents) -> Contents:
    """The same, with each bound that its proofs show entered in ``certified``."""
    certified = {}
    if contents.T_lower:
        certified["T_lower"] = contents.T_lower.knots[-1]
    if contents.T_upper:
        certified["T_upper"] = contents.T_upper.bound
    if contents.Q:
        certified |= {"one_minus_Q": 1 - contents.Q.bound, "Q": contents.Q.bound}
    if contents.kappa:
        certified |= {"kappa": contents.kappa.bound} | _factor(contents.kappa)
    return replace(contents, certified=certified)


def _factor(proof: Lyapunov) -> dict[str, fmpq]:
    """C = exp(κ × the last knot), with digits enough that C − 1 has its own."""
    exponent = double(proof.bound * proof.knots[-1])
    if exponent > 690:
        return {}
    excess = math.expm1(exponent) * (1 + 1e-9)  # That is more than doubles can be wrong by.
    if excess > 9:
        return {"C": exact(shortened(1 + excess, DIGITS, ROUND_CEILING))}
    return {"C": 1 + exact(shortened(excess, DIGITS, ROUND_CEILING))}
