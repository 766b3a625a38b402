"""The sharpest value of one bound: Newton's method on the value, and knots where they pay."""

import math
from collections.abc import Callable
from decimal import ROUND_CEILING, ROUND_FLOOR
from typing import NamedTuple

import numpy as np
from flint import fmpq
from scipy.interpolate import BPoly

from checks.proofs.conic import Solution, solve
from checks.proofs.inequalities import MOST_ROOM, Inequalities, Problem
from checks.proofs.rationals import exact, shortened
from numerics.arrays import Array
from theory.certificate.checker import Rejected
from theory.certificate.contents import Lyapunov

DIGITS = 4
LOG = False
WARM = False
_STRIDE = 0.3


class Effort(NamedTuple):
    tolerance: float
    """The share of the bound that may be lost to the knots, and again to Newton's method."""
    pieces: int
    """No knots are added beyond this many."""
    rounds: int

    @classmethod
    def of(cls, level: int) -> "Effort":
        return cls(max(0.02 / 4**level, 2e-4), 24 + 16 * level, 12 + 4 * level)


def sharpen(
    problem: Problem,
    knots: Array,
    value: float,
    effort: Effort,
    check: Callable[[Lyapunov], object],
    limit: float = math.inf,
) -> Lyapunov | None:
    """The best proof that ``check`` accepts, from a first guess at the knots and at the value.

    The value is T_upper, κ, or ℓ = 1/Q − 1. T_upper is given up once it passes ``limit``. Below,
    values are compared by their boldness: the logarithm of κ or ℓ, or minus that of T_upper.
    """
    sign = -1 if problem.goal == "T_upper" else 1
    best, proved, failed = None, -math.inf, math.inf
    boldness, previous = sign * math.log(value), None
    for _ in range(effort.rounds):
        rounding = ROUND_FLOOR if sign > 0 else ROUND_CEILING
        value = shortened(math.exp(sign * boldness), DIGITS, rounding)
        if value > limit:
            break
        programme, boldness = _at(problem, knots, value), sign * math.log(value)
        solution = previous = _settle(programme, previous)
        found = solution and _proof(programme, solution, check)
        if found and sign * math.log(found[0]) > proved:
            proved, best = sign * math.log(found[0]), found[1]
        if not found:
            failed = boldness
        step, gains = _advice(programme, solution) if solution else (None, np.zeros(1))
        if LOG:
            print(
                f"  {problem.goal} {len(gains)} value={value:.5g} θ={solution and solution.theta:.4g} strict={solution.strict} found={bool(found)} step={step} gains={gains.sum():.2g}",
                flush=True,
            )

        if step is None or (step > 0 and not found):  # No news but the verdict: bisect.
            target = boldness + (_STRIDE if found else -_STRIDE)
        else:
            target = boldness + step - effort.tolerance / 3
        near = step is not None and (sign > 0 or abs(step) < 0.25)
        if near and gains.sum() > effort.tolerance and len(gains) < effort.pieces:
            knots, previous = _refined(knots, gains, effort), None
            failed += 3 * gains.sum() if sign < 0 else math.inf
        elif min(target, failed - effort.tolerance / 2) < proved + effort.tolerance / 2:
            if found or failed < proved + 2 * effort.tolerance:
                break
        if not proved < target < failed:
            target = (max(proved, target - _STRIDE) + min(failed, target + _STRIDE)) / 2
        boldness = target
    return best


def _at(problem: Problem, knots: Array, value: float) -> Inequalities:
    if problem.goal == "T_upper":
        knots = np.append(knots[:-1] * (value / knots[-1]), value)
    return Inequalities(problem, knots, value)


def _settle(programme: Inequalities, previous: Solution | None) -> Solution | None:
    """Solve and rescale until θ stays put; if it is a proof, until the inequalities hold."""
    solution = solve(programme, previous if WARM else None)
    for _ in range(4):
        if solution is None or solution.theta < -1:
            break
        previous, solution = solution, solve(programme, solution)
        if solution is None:
            return previous
        if LOG > 1:
            print("       ", previous.theta, solution.theta, solution.strict)
        steady = abs(solution.theta - previous.theta) < 0.02 + 0.1 * abs(solution.theta)
        if steady and (solution.strict or solution.theta < 0):
            break
    return solution


def _proof(
    programme: Inequalities, solution: Solution, check: Callable[[Lyapunov], object]
) -> tuple[float, Lyapunov] | None:
    """The value that the solution proves, and the proof; if the checker agrees."""
    value = programme.value
    if programme.problem.goal == "Q":  # θ only moves the floor, so any θ above −1 proves a value.
        value *= 1 + solution.theta
    elif solution.theta < 0:
        return None
    if value <= 0 or not solution.strict:
        return None
    proof = programme.proof(solution.x, _bound(programme.problem, value))
    try:
        check(proof)
    except Rejected:
        return None
    return value, proof


def _advice(programme: Inequalities, solution: Solution) -> tuple[float | None, Array]:
    """Newton's step in boldness towards θ = 0, and the share of the bound that each piece costs.

    The dual solution gives the slope of θ. There is no step where θ is at its ceiling.
    """
    problem, theta, nudge = programme.problem, solution.theta, 1e-6
    moved = _at(problem, programme.knots, programme.value * (1 + nudge))
    before, after = programme.matrices(solution.x), moved.matrices(solution.x)
    changes = zip(solution.duals, before, after, strict=True)
    fall = float(sum(np.sum(Z * (b - a)) for Z, a, b in changes)) / nudge
    gains = _gains(programme, solution)
    if problem.goal == "T_upper":
        if -fall < 0.1 or theta > 0.99 * MOST_ROOM["T_upper"]:
            return None, gains
        return max(-theta / fall, -_STRIDE), gains / -fall
    slope = max(fall - theta, 0.05)  # of θ times the value, which is nearly a line
    return math.log(min(max(1 + theta / slope, 0.1), 1 + 2 * abs(theta))), gains / max(fall, 0.05)


def _gains(programme: Inequalities, solution: Solution) -> Array:
    """What each piece costs θ: the slack that its Bernstein coefficients hide, priced by the dual."""
    gains, matrices = np.zeros(len(programme.knots) - 1), programme.matrices(solution.x)
    for block, first, degree, skipped in programme.spans:
        M, Z = (
            np.pad(each[block], [(skipped, 0), (0, 0), (0, 0)]).reshape(
                len(gains) - first, degree + 1, -1
            )
            for each in (matrices, solution.duals)
        )
        values = BPoly(np.eye(degree + 1)[:, None], [0, 1])(np.linspace(0, 1, degree + 1)) @ M
        gains[first:] += np.sum(Z * (M - values), axis=(1, 2))
    return np.abs(gains)


def _refined(knots: Array, gains: Array, effort: Effort) -> Array:
    """The costliest third of the pieces, halved."""
    count = min(max(len(gains) // 3, 1), effort.pieces - len(gains))
    chosen = np.argsort(-gains)[:count]
    chosen = chosen[gains[chosen] > effort.tolerance / len(gains) / 2]
    return np.sort(np.append(knots, (knots[chosen] + knots[chosen + 1]) / 2))


def _bound(problem: Problem, value: float) -> fmpq:
    if problem.goal != "Q":
        return exact(value)
    if value > 1:
        return exact(shortened(1 / (1 + value), DIGITS, ROUND_CEILING))
    return 1 - exact(shortened(value / (1 + value), DIGITS, ROUND_FLOOR))
