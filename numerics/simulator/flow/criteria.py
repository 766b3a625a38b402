"""The criteria of the restart rules, on a panel."""

from dataclasses import dataclass

import numpy as np

from numerics.arrays import EPSILON, Array, returned_number
from numerics.simulator.flow.frame import Frame
from numerics.simulator.flow.halt import Halt
from numerics.simulator.flow.linear import generic, largest
from numerics.simulator.flow.panel import Kinematics, Panel
from numerics.simulator.flow.taylor import Part
from numerics.simulator.scheme import CustomRule, NamedRule, Scheme
from numerics.simulator.trajectory import Status


@dataclass(frozen=True)
class Criterion:
    """The criterion of a scheme on a leg whose equation has t = clock + s."""

    scheme: Scheme
    clock: float
    frame: Frame

    def values(self, panel: Part, s: Array, motion: Kinematics) -> Array:
        """The criterion at k times s, in the user's units. ``motion`` is ``panel.at(s)``."""
        rule, t, (d, v, a, g) = self.scheme.rule, self.clock + s, motion
        if rule is None:
            return np.full(len(s), np.nan)
        if isinstance(rule, CustomRule):
            return self._custom(rule, panel, t, d, v)
        by_a, by_g, by_v = self.scheme.terms
        delay = by_v * _dot(v, v)
        scaled = _dot(by_a * a - by_g * g, v) + np.where(delay == 0, 0, delay / t)
        return self.frame.stretched(self.frame.stretched(scaled * panel.unit) * panel.unit)

    def sample(self, panel: Panel, s: Array) -> tuple[Array, float]:
        """The criterion on a panel, in a form whose zeros are easy to find.

        A named rule's is multiplied by t, which removes the pole of α/t and changes no sign. A
        user's own has no formula for its error, so the state is moved by its error, to see how far
        it moves.

        Parameters
        ----------
        panel : Panel
        s : ndarray, shape (k,)
            Rising times on the panel, since the leg began.

        Returns
        -------
        values : ndarray, shape (k,)
            A smooth positive multiple of the criterion.
        error : float
            A bound on the error of each.
        """
        rule, t, (d, v, a, g), error = self.scheme.rule, self.clock + s, panel.at(s), panel.errors
        if isinstance(rule, NamedRule):
            by_a, by_g, by_v = self.scheme.terms
            force, speed = by_a * a - by_g * g, largest(v)
            error_of_force = abs(by_a) * error.a + abs(by_g) * error.g
            bound = t[-1] * (error_of_force * speed + largest(force) * error.v)
            return t * _dot(force, v) + by_v * _dot(v, v), bound + 2 * abs(by_v) * speed * error.v
        assert rule is not None
        values = self._custom(rule, panel, t, d, v)
        if not np.isfinite(values).all():
            raise Halt(Status.FAILED, "The criterion is NaN or infinite on the trajectory.")
        few, nudge = slice(6, None, 12), generic(v.shape[1])
        nudged = [(d[few] + error.d * nudge, v[few]), (d[few], v[few] + error.v * nudge)]
        shifts = [self._custom(rule, panel, t[few], *state) - values[few] for state in nudged]
        # The median passes over a jump of the criterion.
        return values, float(
            np.median(np.abs(shifts).sum(axis=0)) + 100 * EPSILON * abs(values).max()
        )

    def _custom(self, rule: CustomRule, panel: Part, t: Array, d: Array, v: Array) -> Array:
        """The user's criterion at k times t. d and v have shape (k, n), in the panel's unit."""
        x = self.frame.position(panel.anchor + panel.unit * d)
        states = zip(t, x, self.frame.stretched(panel.unit * v), strict=True)
        return np.array([returned_number("rule", rule.criterion(*state)) for state in states])


def _dot(p: Array, q: Array) -> Array:
    """Row by row: from two arrays of shape (k, n) to one of shape (k,)."""
    return np.asarray(np.einsum("ij,ij->i", p, q))
