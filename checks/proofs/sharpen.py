"""The best value of one bound: Newton's method on the value, and more knots where they help.

The value is T_upper, κ, or ℓ = 1/Q − 1. We search in its *strength*, which is ln κ, ln ℓ or
−ln T_upper. So a greater strength is always a better bound, and a difference of 0.01 is 1%.

Each round solves the programme of ``inequalities`` for one value. That gives θ, which is positive
if the value can be proved, and the dual solution gives the slope of θ. For example, θ = 0.06 with
the slope −2 says that a bound 3% stronger can just be proved, and the next round tries nearly that.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from decimal import ROUND_CEILING, ROUND_FLOOR
from typing import NamedTuple

import numpy as np
from flint import fmpq
from numpy.typing import NDArray
from scipy.interpolate import BPoly

from checks.proofs.attempts import Attempt, Outcome
from checks.proofs.conic import Solution, Status, solve
from checks.proofs.inequalities import GREATEST_THETA, Inequalities, Problem, ProofGoal
from checks.proofs.rationals import exact, shortened
from numerics.arrays import Array
from theory.certificate.checker import Rejected
from theory.certificate.contents import Lyapunov

DIGITS = 4
"""The digits of a bound. To hold strictly, the inequalities give up about a unit of the last."""
_BLIND_STEP = 0.4
"""The step in strength where θ gives no hint."""
_MOST_RADIANS, _MOST_DECAY = 2.0, 5.0
"""On one piece, the slowest mode may turn by 2 radians, and t^(−2αλ) may fall by the factor e⁵. If
a cubic has to follow much more, no V can be made to fall."""
_LONGEST = 20
"""T_upper is looked for up to this many times the first guess. More needs too many pieces."""
_MOST_RESCALINGS = 4
"""A limit on work. As ``conic`` says, one is usually enough."""


class Thoroughness(NamedTuple):
    """What a level of effort allows."""

    tolerance: float
    """The share of the bound that may be lost to the knots, and again to Newton's method."""
    pieces: int
    """No knots are added beyond this many."""
    rounds: int

    @classmethod
    def of(cls, level: int) -> "Thoroughness":
        return cls(max(0.02 / 4**level, 2e-4), 24 + 16 * level, 12 + 4 * level)


class _Proved(NamedTuple):
    value: float
    proof: Lyapunov


@dataclass
class _Bracket:
    """The strongest value that is proved so far, and the last one that could not be."""

    proved: float = -math.inf
    failed: float = math.inf

    def inside(self, target: float, tolerance: float) -> float:
        """``target``, if it could tell us something new; else a point towards the middle."""
        if self.proved < target < self.failed - tolerance / 2:
            return target
        return (max(self.proved, target - _BLIND_STEP) + min(self.failed, target + _BLIND_STEP)) / 2


def sharpen(
    problem: Problem,
    knots: Array,
    guess: float,
    effort: Thoroughness,
    check: Callable[[Lyapunov], object],
    attempts: list[Attempt],
) -> Lyapunov | None:
    """The best proof that ``check`` accepts. What came of each value is added to ``attempts``.

    ``knots`` and ``guess`` are those of the first round. For T_upper, ``guess`` is a length that
    legs reach, so no proof can exist for it, and the search begins 10% above it.
    """
    is_time, tolerance = problem.goal == "T_upper", effort.tolerance
    sign, rounding = (-1, ROUND_CEILING) if is_time else (1, ROUND_FLOOR)
    best, bracket, strength = None, _Bracket(), sign * math.log(guess)
    if is_time:
        bracket.failed, strength = strength, strength - _BLIND_STEP / 4
    for _ in range(effort.rounds):
        value = shortened(math.exp(sign * strength), DIGITS, rounding)
        if is_time:
            if value > _LONGEST * guess:
                break
            knots = _short_enough(_stretched(knots, value), problem, effort)
        programme, strength = Inequalities(problem, knots, value), sign * math.log(value)
        solution = _settle(programme)
        outcome, found = _proof(programme, solution, check)
        attempts.append(Attempt(value / (1 + value) if problem.goal == "Q" else value, outcome))
        if found and sign * math.log(found.value) > bracket.proved:
            bracket.proved, best = sign * math.log(found.value), found.proof
        elif not found and outcome is not Outcome.BREAKDOWN:  # That says nothing of the value.
            bracket.failed = strength

        # Choose the next value.
        step, gains = None, np.zeros(1)
        if solution and solution.meaningful:
            step, gains = _advice(programme, solution)
        if outcome is Outcome.INFEASIBLE and problem.goal == "Q" and value > 2:
            target = strength / 2  # V cannot follow a gap that falls so far. Ask for its root.
        elif step is None or (step > 0 and not found):  # All we know is whether it was proved.
            target = strength + (_BLIND_STEP if found else -_BLIND_STEP)
        else:  # A little short of θ = 0, so that the next round ends in a proof.
            target = strength + step - tolerance / 3

        # Add knots if they would help, and else stop once the value is settled. Far from T_upper
        # the gains say nothing, since the dual solution is then of quite another leg.
        gains_apply = step is not None and not (is_time and abs(step) >= _BLIND_STEP / 2)
        if gains_apply and gains.sum() > tolerance and len(gains) < effort.pieces:
            knots = _refined(knots, gains, effort)
            bracket.failed += 3 * gains.sum()  # It may succeed now; the gains are only estimates.
        else:
            is_narrow = bracket.failed < bracket.proved + 2 * tolerance
            gains_little = found is not None and target < bracket.proved + tolerance / 2
            if is_narrow or gains_little:
                break
        strength = target if problem.goal == "Q" else bracket.inside(target, tolerance)
    return best


def _stretched(knots: Array, end: float) -> Array:
    """All in proportion, so that the last is exactly ``end``."""
    return np.append(knots[:-1] * (end / knots[-1]), end)


def _short_enough(knots: Array, problem: Problem, effort: Thoroughness) -> Array:
    """With pieces halved until a cubic can follow the slowest mode, and t^(−2αλ)."""
    alpha, lam = problem.doubles.alpha, problem.doubles.lam
    rate = problem.creep_rate or math.sqrt(problem.doubles.mu)
    while len(knots) <= 2 * effort.pieces:
        decay = 2 * alpha * lam * np.diff(np.log(np.maximum(knots, problem.T_lower / 2)))
        excess = np.maximum(np.diff(knots) * rate / _MOST_RADIANS, decay / _MOST_DECAY)
        if excess.max() <= 1:
            break
        knots = _halved(knots, np.array([excess.argmax()]))
    return knots


def _halved(knots: Array, pieces: NDArray[np.intp]) -> Array:
    return np.sort(np.append(knots, (knots[pieces] + knots[pieces + 1]) / 2))


def _settle(programme: Inequalities) -> Solution | None:
    """Solve and rescale until θ stays put, and the inequalities hold if they are to be a proof."""
    goal, solution = programme.problem.goal, solve(programme)
    for _ in range(_MOST_RESCALINGS):
        if solution is None or not solution.meaningful:
            break
        if solution.strict and _at_ceiling(goal, solution):
            break
        previous, solution = solution, solve(programme, solution)
        if solution is None or not solution.meaningful:
            return previous if previous.strict and previous.theta >= 0 else solution
        steady = abs(solution.theta - previous.theta) < 0.05 + 0.2 * abs(solution.theta)
        if steady and (solution.strict or (solution.theta < 0 and goal != "Q")):
            break
    return solution


def _at_ceiling(goal: ProofGoal, solution: Solution) -> bool:
    return solution.theta > 0.99 * GREATEST_THETA[goal]


def _proof(
    programme: Inequalities, solution: Solution | None, check: Callable[[Lyapunov], object]
) -> tuple[Outcome, _Proved | None]:
    """What came of a solve; and the value that it proves with the proof, if the checker agrees."""
    if solution is None:
        return Outcome.BREAKDOWN, None
    if not solution.meaningful:
        return Outcome.INFEASIBLE, None
    value, holds = programme.value, solution.theta >= 0
    if programme.problem.goal == "Q":  # θ only moves the floor, so any θ above −1 proves a value.
        value *= 1 + solution.theta
        holds = value > 0
    if not holds and solution.status is Status.SOLVED:
        return Outcome.NO_FUNCTION, None
    if not (holds and solution.strict):
        return Outcome.INACCURATE, None
    proof = programme.proof(solution.x, _bound(programme.problem, value))
    try:
        check(proof)
    except Rejected:
        return Outcome.REJECTED, None
    return Outcome.PROVED, _Proved(value, proof)


def _advice(programme: Inequalities, solution: Solution) -> tuple[float | None, Array]:
    """Newton's step in strength towards θ = 0, and the share of the bound that each piece costs.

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
        return max(-theta / fall, -_BLIND_STEP), gains / -fall
    # Newton's method is applied to θ times the value, which is nearly linear in the value.
    slope = max(fall - theta, 0.05)
    factor = min(max(1 + theta / slope, 0.1), 1 + 2 * abs(theta))
    return math.log(factor), gains / max(fall, 0.05)


def _gains(programme: Inequalities, solution: Solution) -> Array:
    """About how much θ would rise if each piece were cut finer.

    We ask each Bernstein coefficient to be at most 0, which is more than to ask it of the values.
    The difference between the two shrinks with the piece, and the dual solution turns it into θ.
    """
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


def _refined(knots: Array, gains: Array, effort: Thoroughness) -> Array:
    """The costliest third of the pieces, halved."""
    count = min(max(len(gains) // 3, 1), effort.pieces - len(gains))
    chosen = np.argsort(-gains)[:count]
    return _halved(knots, chosen[gains[chosen] > effort.tolerance / len(gains) / 2])


def _bound(problem: Problem, value: float) -> fmpq:
    """What the certificate states. From ℓ that is Q, rounded up, with its digits in Q or 1 − Q."""
    if problem.goal != "Q":
        return exact(value)
    if value > 1:
        return exact(shortened(1 / (1 + value), DIGITS, ROUND_CEILING))
    return 1 - exact(shortened(value / (1 + value), DIGITS, ROUND_FLOOR))
