"""A run with given restarts, written out in terms of its unknown gradients.

Once the restarts are fixed, every point of a run is a linear combination of its start and of the
gradients that it has met. Here a vector is the row of those coefficients. After one step from rest,
for example, x₁ = x₀ − h²g₀ is the row (1, −h², 0, …) in the unknowns x₀, g₀, g₁, …. The inner
product of two vectors is then a quadratic form in the unknowns, and is held as its matrix.

The unknowns that we really use are better scaled than those. With P, Q and ψ as in ``orbit``, and
L = 1, they are √q times the start, and P/√q at each point. If the gap is about 1, then so are they.
With P = 0 throughout, the run is the one on the mode μx²/2.
"""

import math
from typing import NamedTuple

import numpy as np

from checks.orbits.dynamics import Dynamics
from numerics.arrays import Array
from numerics.igahd.method import Restart


class Pattern(NamedTuple):
    """When a run restarts."""

    legs: tuple[int, ...]
    """The steps of each leg of a period."""
    lead_in: int = 0
    """The steps of a first leg that leads from rest to a period that starts in motion."""
    restarts: bool = True
    """If false, the run is one leg, and the numbers above only divide it."""


class SymbolicRun:
    """The lead-in and the first period of a run, with n points and n unknown vectors.

    Attributes
    ----------
    X, P, Q : arrays of shape (n, n)
        A row for each point. Point 0 is the minimiser, and point 1 the start.
    first, last : int
        The points at which the period starts and ends. The last is the next period's first.
    in_lead_in : boolean array of shape (n,)
        The points that do not come again in later periods. The minimiser is among them.
    before, after : arrays with n columns
        The state at the start and at the end of the period: all that later steps depend on.
    tests, test_values : arrays of shapes (t, n, n) and (t, n)
        Each test comes out as the pattern says if its inner products, plus its multiples of the
        values ψ, are positive.
    """

    def __init__(self, dynamics: Dynamics, pattern: Pattern) -> None:
        self.dynamics, self.pattern = dynamics, pattern
        # Row i stands for unknown i. A step meets at most two new points, so these are enough.
        self._unit = np.eye(2 * (pattern.lead_in + sum(pattern.legs)) + 3)
        self._points = [0 * self._unit[0]]
        self._tests: list[tuple[Array, Array]] = []
        self._x = self._p = self._unit[0] / math.sqrt(dynamics.q)

        self._index(self._x)
        self._leg(pattern.lead_in, from_rest=True)
        before, self.first = self._state(), self._index(self._x)
        points_so_far = len(self._points)
        for steps in pattern.legs:
            self._leg(steps, from_rest=not pattern.lead_in)
        after, self.last = self._state(), self._index(self._x)
        n = len(self._points)

        self.in_lead_in = (np.arange(n) < points_so_far) & (np.arange(n) != self.first)
        self.before, self.after = before[:, :n], after[:, :n]
        self.X = np.array(self._points)[:, :n]
        self.P = math.sqrt(dynamics.q) * np.diag(np.arange(n) > 0)
        self.Q = self.X - self.P / (1 - dynamics.q)
        self.tests = np.reshape([form[:n, :n] for form, _ in self._tests], (-1, n, n))
        self.test_values = np.reshape([values[:n] for _, values in self._tests], (-1, n))

    def _leg(self, steps: int, from_rest: bool) -> None:
        """Take so many steps, and note that the test is to fire at the last and at no other."""
        dynamics, method, restarts = self.dynamics, self.dynamics.method, self.pattern.restarts
        for count in range(1, steps + 1):
            # A run without restarts is asked for only if the late steps are all alike.
            j = count if restarts or from_rest else dynamics.horizon
            x, p = self._x, self._p
            y = x + dynamics.theta[j] * (x - p)
            if dynamics.damping:
                y = y - dynamics.damping * (self._gradient(x) - self._gradient(p))
            new = y - dynamics.step * self._gradient(y)
            restart = restarts and count == steps
            if dynamics.tested[j] and j != method.period and not (from_rest and j == 1):
                self._require(j, y, new, fires=restart)
            if not (restart and method.restart is Restart.DISCARD):
                self._x, self._p = new, x
            if restart and dynamics.at_rest:
                self._p = self._x

    def _require(self, j: int, y: Array, new: Array, fires: bool) -> None:
        """Note that the test after the step to ``new`` fires, or that it does not."""
        x, dynamics = self._x, self.dynamics
        rise, values = np.zeros_like(self._unit), np.zeros(len(x))
        if "rise" in dynamics.factors:
            rise = self._value_less_psi(new) - self._value_less_psi(x)
            change = self._unit[self._index(new)] - self._unit[self._index(x)]
            values = dynamics.factors["rise"][j] * change
        form = dynamics.test(j, (new - x, x - self._p, self._gradient(y)), rise, np.outer)
        form = form + form.T
        if (size := float(np.linalg.norm(form))) or fires:
            # A leg's later tests are made of more gradients. This keeps them all of one size.
            weight = (1 if fires else -1) * math.sqrt(j) / (size or 1)
            self._tests.append((weight * form, 2 * weight * values))

    def _state(self) -> Array:
        """x, and p if it is in motion, each with its P where a later step may need that."""
        root, x, p = math.sqrt(self.dynamics.q), self._x, self._p
        rows = [root * x, self._unit[self._index(x)]]
        if self.pattern.lead_in:
            rows.append(x - p)
            if self.dynamics.damping:
                rows.append(self._unit[self._index(p)])
        return np.array(rows)

    def _index(self, x: Array) -> int:
        """The number of the point x. A point that is new gets the next, and with it an unknown."""
        for i in reversed(range(len(self._points))):
            if np.array_equal(x, self._points[i]):
                return i
        self._points.append(x)
        return len(self._points) - 1

    def _gradient(self, x: Array) -> Array:
        q = self.dynamics.q
        return np.asarray(q * x + math.sqrt(q) * self._unit[self._index(x)])

    def _value_less_psi(self, x: Array) -> Array:
        """The part of φ(x) that is a quadratic form: q|x|²/2 + |P|²/(2(1 − q))."""
        q, unknown = self.dynamics.q, self._unit[self._index(x)]
        return np.asarray(q * (np.outer(x, x) + np.outer(unknown, unknown) / (1 - q)) / 2)
