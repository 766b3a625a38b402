"""The evaluator's constants at one setting, and three ways to test one by plain mpmath."""

from collections.abc import Callable
from functools import cache
from operator import attrgetter
from typing import Any

import mpmath
import sympy as sp

from theory.arithmetic import Number, midpoint
from theory.certify import Evaluator
from theory.constants import NotApplicable
from theory.families import CONSTANTS
from theory.setting import Setting

_ASKED = 30
"""The evaluator's digits."""
_NUDGE = mpmath.ldexp(1, -66)
"""A constant must be right to this share, about 1e-20. Ten digits are left for cancellation."""
DIGITS = 70
"""Of mpmath. At a minimum, a nudge changes the value in its 40th digit."""
_RIVALS = 16
"""Evenly spaced points that a minimum must also beat. The number is even, so none is the middle."""

OfTime = Callable[[Number], Number]


class Withheld(Exception):
    """The evaluator does not give a constant that a statement needs."""


class Evaluated:
    """``k["paper.tau3"]`` is a constant, and ``k.at(formula, tau=...)`` a formula, in mpmath."""

    def __init__(self, setting: Setting) -> None:
        self.setting, self._evaluator = setting, Evaluator(setting, _ASKED)
        with mpmath.workdps(DIGITS):
            self._parameters = {
                name: mpmath.mpf(x.evalf(DIGITS, maxn=10 * DIGITS, strict=True))
                for name, x in setting.parameters.items()
            }

    def get(self, path: str) -> Number | None:
        """``None`` where the evaluator finds the constant outside its hypotheses."""
        try:
            if path not in CONSTANTS:  # It is a yes or no.
                return self._evaluator.decide(attrgetter(path))
            return midpoint(self._evaluator.enclose(CONSTANTS[path]))
        except NotApplicable:
            return None
        except ValueError as unsettled:
            raise Withheld(path) from unsettled

    def returned(self, path: str) -> Number:
        """``bounds`` prints the digits of a ball, as from ``get``, but returns this number."""
        try:
            return mpmath.mp.make_mpf(self._evaluator.confirm(CONSTANTS[path])._mpf_)
        except ValueError as unsettled:
            raise Withheld(path) from unsettled

    def __getitem__(self, path: str) -> Number:
        if (value := self.get(path)) is None:
            raise Withheld(path)
        return value

    def at(self, formula: sp.Expr, **more: Number) -> Number:
        """At the parameters, and at ``more`` for its other symbols."""
        values = self._parameters | more
        return _compiled(formula)(**{x.name: values[x.name] for x in formula.free_symbols})

    def satisfies(self, condition: sp.Basic) -> bool:
        """A condition on the parameters, decided exactly."""
        return bool(condition.xreplace(self.setting.values))


def equals(x: Number, value: Number) -> bool:
    return bool(abs(x - value) <= _NUDGE * abs(value))


def is_zero_of(x: Number, f: OfTime) -> bool:
    """``f`` rises through zero at x > 0."""
    return bool(x > 0 and f(x * (1 - _NUDGE)) < 0 < f(x * (1 + _NUDGE)))


def minimises(x: Number, f: OfTime, end: Number) -> bool:
    """``f`` is least at x, among the times from 0 to ``end``. It may have a pole at either."""
    beside = [x * (1 - _NUDGE), x * (1 + _NUDGE)]
    rivals = [time for time in beside if time < end] + mpmath.linspace(0, end, _RIVALS)[1:-1]
    return bool(0 < x and beside[0] < end and f(x) < min(map(f, rivals)))


@cache
def _compiled(formula: sp.Expr) -> Callable[..., Any]:
    function: Callable[..., Any] = sp.lambdify(list(formula.free_symbols), formula, "mpmath")
    return lambda **values: mpmath.mpmathify(function(**values))
