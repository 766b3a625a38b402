"""The paper's functions of time, each with its domain and the part of it where it is a bound."""

import warnings
from collections.abc import Callable
from typing import Any, NamedTuple

import sympy as sp
from flint import arb, ctx

from restartlab.display.constant import Constant
from restartlab.display.digits import Rounding
from restartlab.display.names import symbol
from restartlab.inputs.numbers import Value
from restartlab.inputs.refusals import quote
from restartlab.inputs.setting import read_time
from theory import lower, upper
from theory.arithmetic import BALLS
from theory.certify import Blocks, Evaluator
from theory.constants import Paper, compare
from theory.families import Guarantee
from theory.setting import Setting
from theory.symbols import tau1, tau2, tau3

_ARRAY_BITS = 256
"""Next to a zero or a pole, a time that is a double cancels some 53 bits of a value."""


class TimeFunction(NamedTuple):
    name: str
    formula: Callable[[], sp.Expr]
    safe_side: Rounding
    meaning: str
    holds_until: sp.Symbol
    """After this time it still has a value, but bounds nothing."""
    ends_at: sp.Symbol | None = None
    zero: sp.Symbol | None = None
    """A function without one is not defined at t = 0."""

    def exactly(self, t: Value, evaluator: Evaluator) -> Constant:
        """The proved value. Raises ``ValueError`` outside the domain."""
        setting = evaluator.setting
        time = read_time("t", t, setting, before=self.ends_at, from_zero=self.zero is not None)
        self._require_hypotheses(setting)

        def quantity(blocks: Blocks) -> Any:
            return self.at(blocks.paper, blocks.paper.time(time))

        if self.zero is not None and (
            compare(setting, time, self.zero) == 0 or evaluator.equals(quantity, sp.S.Zero)
        ):
            value = Constant._of(evaluator, lambda blocks: blocks.paper.at(sp.S.Zero))
        else:
            value = Constant._of(evaluator, quantity, near_one=self.name == "Q")
        if compare(setting, time, self.holds_until) > 0:
            value.note = self.no_bound
        return value

    def on_array(self, t: Any, setting: Setting) -> tuple[Any, bool]:
        """Floats, with NaN outside the domain; and whether any of them is no bound."""
        import numpy as np

        times = _read_times(t)
        self._require_hypotheses(setting)
        values = np.full(times.shape, np.nan)
        with ctx.workprec(_ARRAY_BITS):
            paper = Paper(setting, BALLS)
            end = arb.pos_inf() if self.ends_at is None else paper.time(self.ends_at)
            last, past, lost = paper.time(self.holds_until), False, 0
            for index in map(tuple, np.argwhere(times > 0 if self.zero is None else times >= 0)):
                if (time := arb(float(times[index]))) < end:
                    ball = self.at(paper, time)
                    is_zero = ball.contains(0)
                    values[index] = value = 0.0 if is_zero else float(ball)
                    past = past or time > last
                    lost += not is_zero and self._is_lost(value)
        if lost:
            message = f"{self.name}(t) rounds to 0, 1 or inf at {lost} of these times"
            warnings.warn(f"{message}: give one time for its digits", RuntimeWarning, stacklevel=5)
        return values, past

    def at(self, paper: Paper, time: Any) -> Any:
        return paper.at(self.formula(), t=time, tau=time)

    @property
    def no_bound(self) -> str:
        return f"no bound, as t > {symbol(self.holds_until.name).text}"

    def _require_hypotheses(self, setting: Setting) -> None:
        if self.name == "Q" and not setting.decreases:
            raise ValueError("beta=0 with lam=1 has no Q in the paper: use the energy bound")

    def _is_lost(self, value: float) -> bool:
        return abs(value) in (0, float("inf")) or (self.name == "Q" and value == 1)


TIME_FUNCTIONS = {
    each.name: each
    for each in (
        TimeFunction(
            "H", lambda: lower.H().expression, "down", "of Proposition 1", tau1, zero=tau1
        ),
        TimeFunction(
            "G", lambda: lower.G().expression, "down", "no restart while G > 0", tau1, zero=tau3
        ),
        TimeFunction(
            "Psi",
            lambda: upper.Psi().expression,
            "down",
            "bounds the speed from below",
            tau2,
            ends_at=tau1,
            zero=tau2,
        ),
        TimeFunction("M", lambda: upper.M().expression, "up", "of Proposition 2", tau2, tau2),
        TimeFunction(
            "Q",
            lambda: upper.Q().expression,
            "up",
            Guarantee.Q.value.meaning,
            tau3,
            ends_at=tau2,
        ),
    )
}


def _read_times(t: Any) -> Any:
    import numpy as np

    try:
        if not np.iscomplexobj(t):
            return np.ma.filled(np.ma.asarray(t, dtype=float), np.nan)
    except (TypeError, ValueError):
        pass
    raise ValueError(
        f"{quote('t', t)} is no array of real numbers: give text such as 'tau3' one at a time"
    )
