"""The sharpest value of one bound: Newton's method on the value, and knots where they pay."""

import math
from collections.abc import Callable
from decimal import ROUND_CEILING, ROUND_FLOOR
from typing import NamedTuple

import numpy as np
from flint import fmpq
from numpy.typing import NDArray
from scipy.interpolate import BPoly

from checks.proofs.conic import Solution, solve
from checks.proofs.inequalities import MOST_ROOM, Goal, Inequalities, Problem
from checks.proofs.rationals import exact, shortened
from numerics.arrays import Array
from theory.certificate.checker import Rejected
from theory.certificate.contents import Lyapunov

DIGITS = 4
_STRIDE = 0.4
"""The change in the logarithm of the value where θ gives no hint."""
_MOST_RADIANS, _MOST_DECAY = 2.0, 5.0
"""On one piece. With twice as much of either, programmes that should be feasible were not."""
_LONGEST = 20
"""T_upper is looked for up to this many times the first guess."""
_MOST_RESCALINGS = 4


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
) -> Lyapunov | None:
    """The best proof that ``check`` accepts, from a first guess at the knots and at the value.

    The value is T_upper, κ, or ℓ = 1/Q − 1. For T_upper the guess must be a length that legs reach.
    Below, values are compared by their boldness: the logarithm of κ or ℓ, or minus that of T_upper.
    """
    sign = -1 if problem.goal == "T_upper" else 1
    best, proved, failed = None, -math.inf, math.inf
    boldness, limit = sign * math.log(value), math.inf
    if sign < 0:
        failed, boldness, limit = boldness, boldness - _STRIDE / 4, _LONGEST * value
    for _ in range(effort.rounds):
        rounding = ROUND_FLOOR if sign > 0 else ROUND_CEILING
        value = shortened(math.exp(sign * boldness), DIGITS, rounding)
        boldness = sign * math.log(value)
        if value > limit:
            break
        if sign < 0:
            knots = _short_enough(_stretched(knots, value), problem, effort)
        programme = Inequalities(problem, knots, value)
        solution = _settle(programme)
        found = solution and _proof(programme, solution, check)
        if not found:
            failed = boldness
        elif sign * math.log(found[0]) > proved:
            proved, best = sign * math.log(found[0]), found[1]
        step, gains = _advice(programme, solution) if solution else (None, np.zeros(1))

        if step is None or (step > 0 and not found):  # There is no news but the verdict.
            target = boldness + (_STRIDE if found else -_STRIDE)
        else:
            target = boldness + step - effort.tolerance / 3
        near = step is not None and (sign > 0 or abs(step) < _STRIDE / 2)
        if near and gains.sum() > effort.tolerance and len(gains) < effort.pieces:
            knots, failed = _refined(knots, gains, effort), failed + 3 * gains.sum()
        elif failed < proved + 2 * effort.tolerance or (
            found and target < proved + effort.tolerance / 2
        ):
            break
        if problem.goal != "Q" and not proved < target < failed - effort.tolerance / 2:
            target = (max(proved, target - _STRIDE) + min(failed, target + _STRIDE)) / 2
        boldness = target
    return best


def _stretched(knots: Array, end: float) -> Array:
    return np.append(knots[:-1] * (end / knots[-1]), end)


def _short_enough(knots: Array, problem: Problem, effort: Effort) -> Array:
    """With pieces halved until a cubic can follow the slowest oscillation, and t^(−2αλ)."""
    alpha, _, lam, _, mu = problem.doubles
    while len(knots) <= 2 * effort.pieces:
        decay = 2 * alpha * lam * np.diff(np.log(np.maximum(knots, problem.T_lower / 2)))
        excess = np.maximum(np.diff(knots) * math.sqrt(mu) / _MOST_RADIANS, decay / _MOST_DECAY)
        if excess.max() <= 1:
            break
        knots = _halved(knots, excess.argmax(keepdims=True))
    return knots


def _halved(knots: Array, pieces: NDArray[np.intp]) -> Array:
    return np.sort(np.append(knots, (knots[pieces] + knots[pieces + 1]) / 2))


def _settle(programme: Inequalities) -> Solution | None:
    """Solve and rescale until θ stays put, and the inequalities hold if they are to be a proof."""
    goal, solution = programme.problem.goal, solve(programme)
    for _ in range(_MOST_RESCALINGS):
        if solution is None or (solution.strict and _at_ceiling(goal, solution)):
            break
        previous, solution = solution, solve(programme, solution)
        if solution is None:
            return previous
        steady = abs(solution.theta - previous.theta) < 0.05 + 0.2 * abs(solution.theta)
        if steady and (solution.strict or (solution.theta < 0 and goal != "Q")):
            break
    return solution


def _at_ceiling(goal: Goal, solution: Solution) -> bool:
    return solution.theta > 0.99 * MOST_ROOM[goal]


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
    value = programme.value * (1 + nudge)
    knots = _stretched(programme.knots, value) if problem.goal == "T_upper" else programme.knots
    moved = Inequalities(problem, knots, value)
    before, after = programme.matrices(solution.x), moved.matrices(solution.x)
    changes = zip(solution.duals, before, after, strict=True)
    fall = float(sum(np.sum(Z * (b - a)) for Z, a, b in changes)) / nudge
    gains = _gains(programme, solution)
    if problem.goal == "T_upper":
        if -fall < 0.1 or _at_ceiling(problem.goal, solution):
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
    return _halved(knots, chosen[gains[chosen] > effort.tolerance / len(gains) / 2])


def _bound(problem: Problem, value: float) -> fmpq:
    if problem.goal != "Q":
        return exact(value)
    if value > 1:
        return exact(shortened(1 / (1 + value), DIGITS, ROUND_CEILING))
    return 1 - exact(shortened(value / (1 + value), DIGITS, ROUND_FLOOR))
