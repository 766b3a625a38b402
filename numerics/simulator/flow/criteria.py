"""The criteria of the restart rules, on a panel."""

from dataclasses import dataclass

import numpy as np

from numerics.arrays import EPSILON, Array, returned_number
from numerics.simulator.flow.frame import Frame
from numerics.simulator.flow.halt import Halt
from numerics.simulator.flow.linear import generic, largest
from numerics.simulator.flow.panel import Kinematics, Panel, Part
from numerics.simulator.scheme import CustomRule, FunctionRule, Rule, SpeedRule
from numerics.simulator.trajectory import Status


@dataclass(frozen=True)
class Criterion:
    """The criterion of ``rule`` on a leg whose equation has t = clock + s."""

    rule: Rule
    alpha: float
    clock: float
    frame: Frame

    def values(self, panel: Part, s: Array, motion: Kinematics) -> Array:
        """The criterion at the times s, in the user's units."""
        t, v = self.clock + s, motion.v
        match self.rule:
            case SpeedRule(lam):
                delay = lam * self.alpha * _dot(v, v)
                scaled = _dot(motion.a, v) + np.where(delay == 0, 0, delay / t)
            case FunctionRule():
                scaled = -_dot(motion.g, v)
            case CustomRule() as rule:
                return self._custom(rule, panel, t, motion.d, v)
            case None:
                return np.full(len(s), np.nan)
        return self.frame.stretched(self.frame.stretched(scaled * panel.unit) * panel.unit)

    def sample(self, panel: Panel, s: Array) -> tuple[Array, float]:
        """A smooth positive multiple of the criterion at the times s, and a bound on its error."""
        t, (d, v, a, g), error = self.clock + s, panel.at(s), panel.errors
        speed = largest(v)
        if isinstance(self.rule, SpeedRule):
            delay = self.rule.lam * self.alpha
            bound = t[-1] * (error.a * speed + largest(a) * error.v) + 2 * delay * speed * error.v
            return t * _dot(a, v) + delay * _dot(v, v), bound
        if not isinstance(self.rule, CustomRule):
            return -_dot(g, v), error.g * speed + largest(g) * error.v
        values = self._custom(self.rule, panel, t, d, v)
        if not np.isfinite(values).all():
            raise Halt(Status.FAILED, "The criterion is NaN or infinite on the trajectory.")
        few, nudge = slice(6, None, 12), generic(v.shape[1])
        nudged = [(d[few] + error.d * nudge, v[few]), (d[few], v[few] + error.v * nudge)]
        shifts = [self._custom(self.rule, panel, t[few], *state) - values[few] for state in nudged]
        # The median passes over a jump of the criterion.
        return values, float(
            np.median(np.abs(shifts).sum(axis=0)) + 100 * EPSILON * abs(values).max()
        )

    def _custom(self, rule: CustomRule, panel: Part, t: Array, d: Array, v: Array) -> Array:
        x = self.frame.position(panel.anchor + panel.unit * d)
        states = zip(t, x, self.frame.stretched(panel.unit * v), strict=True)
        return np.array([returned_number("rule", rule.criterion(*state)) for state in states])


def _dot(p: Array, q: Array) -> Array:
    return np.asarray(np.einsum("ij,ij->i", p, q))
