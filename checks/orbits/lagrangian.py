"""The augmented Lagrangian method, for the programme of an orbit.

Each round minimises −ρ plus a quadratic penalty on the conditions. It then updates the multipliers
and raises the penalty (Nocedal and Wright, Numerical Optimization, Chapter 17). That suits us for
two reasons. It can start from the slow run on μx²/2, although that breaks the tests, and so it
tends to end at a slow orbit. And of some 100,000 inequalities, a step sees only the few hundred
that are broken or have a multiplier.
"""

from collections.abc import Callable
from typing import Any

import numpy as np
from scipy.linalg import cho_factor, cho_solve

from checks.orbits.programme import Programme
from numerics.arrays import Array

_SLACK, _LEAST_SLACK = 5e-7, 1e-8
"""Each inequality is asked to hold by the first, and accepted once it holds by the second. So it
holds strictly, and survives rounding."""
_ROUNDS = 16
_MOST_ACTIVE = 40
"""Conditions for each unknown. A point that breaks more has lost its way, and would fill memory."""


class Budget:
    """The arithmetic that is left to a search, in units that take about a second.

    It is counted and not timed, so that a busy machine finds the same orbit as an idle one.
    """

    def __init__(self, units: float, advance: Callable[[int], None]) -> None:
        self.left, self._units, self._advance = units, units, advance

    def pay_for_a_step(self, unknowns: int, active: int, conditions: int) -> None:
        self.left -= 1e-3 + 5e-11 * (active + unknowns) * unknowns**2 + 5e-8 * conditions
        self._advance(int(self._units - max(self.left, 0)))


def solve(programme: Programme, v: Array, steps: int, budget: Budget) -> Array | None:
    """A point near a local maximum of ρ that meets the conditions, or ``None`` if none is reached.

    ``v`` is the start, whose last entry is ρ. ``steps`` is the most in one round.
    """
    # The smaller μh² is, the smaller are the changes of speed that decide a test.
    dynamics, equations = programme.run.dynamics, programme.equations
    penalty = max(300, 0.03 / (dynamics.q * dynamics.step) ** 2)
    multipliers, damping = np.zeros_like(programme.conditions(v)), penalty
    for done in range(1, _ROUNDS + 1):
        problem = _Round(programme, multipliers, penalty)
        try:
            v, damping = problem.minimise(v, damping, steps, budget)
        except np.linalg.LinAlgError:  # The derivatives have overflowed.
            break
        if not -30 < v[-1] < -1e-3:  # With restarts that no orbit has, r drifts to 0 or to 1.
            break
        conditions = programme.conditions(closed := programme.closed(v))
        slack = conditions[equations:].min()
        # Of the equations only the one for the orbit's size is left, which need not be exact.
        if slack > _LEAST_SLACK and abs(conditions[:equations]).max() < 0.1:
            return closed
        if done >= 10 and slack < -1e-3:  # No penalty will mend that any more.
            break
        multipliers, penalty = problem.merit(v)[1], 3 * penalty
    return None


class _Round:
    """The minimisation for fixed multipliers and a fixed penalty."""

    def __init__(self, programme: Programme, multipliers: Array, penalty: float) -> None:
        self._programme, self._penalty = programme, penalty
        self._shift = multipliers.copy()
        self._shift[programme.equations :] += penalty * _SLACK

    def merit(self, v: Array) -> tuple[float, Array]:
        """What is minimised, and the next multipliers if the round were to end at ``v``."""
        weights = self._shift - self._penalty * self._programme.conditions(v)
        inequalities = weights[self._programme.equations :]
        np.maximum(inequalities, 0, out=inequalities)
        return float(weights @ weights / (2 * self._penalty) - v[-1]), weights

    @np.errstate(all="ignore")  # A trial step that overflows is refused like any other.
    def minimise(self, v: Array, damping: float, steps: int, budget: Budget) -> tuple[Array, float]:
        """The method of Levenberg and Marquardt, with a search along a curve.

        The ``damping`` rises after a step that had to be cut short, and falls after a full one.
        """
        equations, (merit, weights) = self._programme.equations, self.merit(v)
        reserve = max(0.75 * budget.left, 0.1)  # The later rounds must have their turn.
        for _ in range(steps):
            rows = np.r_[:equations, equations + np.flatnonzero(weights[equations:] > 0)]
            if budget.left <= reserve or len(rows) > _MOST_ACTIVE * len(v):
                break
            budget.pay_for_a_step(len(v), len(rows), len(weights))
            step, bend, slope = self._curve(v, rows, weights[rows], damping)
            for length in 0.4 ** np.arange(10):
                moved = v + length * step + length**2 * bend
                if (trial := self.merit(moved))[0] <= merit + 0.01 * length * slope:
                    v, (merit, weights) = moved, trial
                    break
            damping = float(np.clip(damping * (0.3 / length) ** 0.6, 1e-6, 1e12))
            if -slope < 1e-7:
                break
        return v, damping

    def _curve(
        self, v: Array, rows: Any, weights: Array, damping: float
    ) -> tuple[Array, Array, float]:
        """The curve v + t·step + t²·bend, and the slope of the merit along it at t = 0.

        The conditions are quadratic in u, so the points that meet them lie in a curved valley,
        which a straight step soon leaves. The bend cancels their second order terms.
        """
        programme = self._programme
        J = programme.jacobian(v, rows)
        gradient = -weights @ J
        gradient[-1] -= 1
        hessian = self._penalty * (J.T @ J)
        hessian.flat[:: len(v) + 1] += damping + 1e-12 * hessian.diagonal().max()
        factor = cho_factor(hessian.T, lower=True, overwrite_a=True, check_finite=False)
        step = -cho_solve(factor, gradient, check_finite=False)
        change = programme.conditions(v + step / 10)[rows] - programme.conditions(v)[rows]
        second_order = 100 * (change - J @ step / 10)
        bend = -cho_solve(factor, self._penalty * second_order @ J, check_finite=False)
        return step, bend, float(gradient @ step)
