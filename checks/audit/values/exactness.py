"""``bounds`` prints a constant as 0.5, and not as 0.500000, only if it is exactly that."""

from collections.abc import Iterator
from dataclasses import replace

import sympy as sp

from checks.audit.findings import Counterexample, Finding
from checks.audit.values.settings import EXACT_VALUES
from theory.certify import Evaluator
from theory.families import CONSTANTS
from theory.setting import Setting

_DIGITS = 6
_STATEMENT = "A constant is called exact where it is a fraction, and not where it is all but one."
_NEAR_MISSES = [sp.Rational(1, 10**decades) for decades in (10, 100, 300)]
"""Changes in α. The evaluator sees them with its first balls, its finer ones, and algebra alone."""


def findings() -> Iterator[Finding]:
    """Each of these constants moves with α, so a slightly greater α makes it inexact."""
    for setting, path, value in EXACT_VALUES:
        nearby = [replace(setting, alpha=setting.alpha + miss) for miss in _NEAR_MISSES]
        for each in (setting, *nearby):
            if _is_called_exact(each, path, value) != (each is setting):
                case = Counterexample.in_constants(each, {})
                yield Finding("value.exact", "project", _STATEMENT, "refuted", "held", case)
                return
    yield Finding("value.exact", "project", _STATEMENT, "held", "held")


def _is_called_exact(setting: Setting, path: str, value: sp.Rational) -> bool:
    return Evaluator(setting, _DIGITS).equals(CONSTANTS[path], value)
