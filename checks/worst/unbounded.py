"""Where it is proved that a leg can last for any time, and the quadratics that show it.

At β = 0 and λ = 1 the restart comes when the gap stops falling. On a quadratic, the gap of each
mode oscillates at its own frequency, the square root of its eigenvalue. If there are many
frequencies, evenly spread over a wide enough interval, the oscillations cancel, and the sum keeps
falling like a power of t. The restart comes only as neighbouring modes come back into phase, and
more modes put that off for longer. ``docs/no-bound.md`` has the theorem and its proof.
"""

from typing import NamedTuple

import numpy as np
import sympy as sp

from checks.examples.case import Case, decimals
from theory.arithmetic import sign, to_float
from theory.setting import Setting
from theory.symbols import alpha

LEAST_ALPHA = 2
SPREAD = (4 * alpha + 6) / (3 * alpha - 3)
"""R of the theorem: the highest frequency over the lowest. It needs L/μ ≥ R²."""
_DIGITS = 12
"""Of an example's eigenvalues and start."""


class UnboundedQuadratics(NamedTuple):
    """A quadratic for each number of variables n. Its first leg grows without bound with n.

    The frequencies ω are the midpoints of n equal parts of the interval from ``lowest`` to
    ``highest``. The eigenvalues are their squares, and each variable starts at ω to the ``power``,
    up to a common factor.
    """

    setting: Setting
    lowest: sp.Expr
    highest: sp.Expr
    power: sp.Expr

    def case(self, n: int = 100) -> Case:
        """The one with n variables. At α = 3 and μ = 1 its first leg lasts about 3n/4.

        Its numbers are rounded, which keeps the eigenvalues inside (μ, L). An exact start would be
        of no use: at α = 2.345 each entry has hundreds of digits, and at α = 2.718281828 SymPy does
        not finish taking the power.
        """
        width = to_float(self.highest / self.lowest) - 1
        relative = 1 + width * (np.arange(n) + 0.5) / n
        return Case(
            **self.setting.parameters,
            eigenvalues=decimals(to_float(self.setting.mu) * relative**2, _DIGITS),
            x0=decimals(relative ** to_float(self.power), _DIGITS),
        )


def unbounded_quadratics(setting: Setting) -> UnboundedQuadratics | None:
    """The quadratics that rule out a greatest T and a rate; ``None`` if the theorem is silent.

    The hypotheses are decided exactly. ``None`` does not mean that there is a bound.
    """
    function_value_restarts = not setting.damped and sign(setting.lam - 1) == 0
    if not function_value_restarts or sign(setting.alpha - LEAST_ALPHA) < 0:
        return None
    spread = SPREAD.xreplace(setting.values)
    if sign(setting.L - spread**2 * setting.mu) < 0:
        return None
    lowest = sp.sqrt(setting.mu)
    return UnboundedQuadratics(setting, lowest, spread * lowest, setting.alpha / 2 - 1)
