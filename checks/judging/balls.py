"""The names that a user's claim may use, and their values on an example as balls."""

import math

import mpmath
import sympy as sp
from flint import arb

from checks.examples.case import Case
from checks.judging.claim import FAR, margin
from checks.judging.solvers import Unsettled
from checks.judging.trial import Trial
from theory.arithmetic import BALLS, compute
from theory.symbols import PARAMETERS, p

OBSERVED = ("T", "ratio", "T0", "Tfv")
_SHARED = ("Q", "one_minus_Q", "T_upper", "C", "kappa")
CONSTANTS = (
    {name: f"paper.{name}" for name in ("tau1", "tau2", "tau3", "M", "Psi", *_SHARED)}
    | {name: f"energy.{name}" for name in ("c", "D")}
    | {f"energy_{name}": f"energy.{name}" for name in _SHARED}
)
NAMES = (
    {name: sp.Symbol(name, real=True) for name in (*OBSERVED, *CONSTANTS)} | PARAMETERS | {"p": p}
)
"""What a statement may mention."""

BITS = 256
NEVER = arb((1, 2**4000))
"""Stands for the time of a restart that never comes: it is above any bound."""
_TIE = 1e-28


class Enclosures(dict[sp.Symbol, arb]):
    """The names of an example, each as a ball that covers its error.

    A search for Tfv that ends at its horizon leaves it between that time and infinity.
    ``open_ended`` says if that has happened, and ``late`` which end stands in for it.
    """

    def __init__(self, trial: Trial, *, late: bool = True) -> None:
        self.trial, self.late, self.open_ended = trial, late, False

    def __missing__(self, symbol: sp.Symbol) -> arb:
        name, trial = symbol.name, self.trial
        if name in PARAMETERS:
            self[symbol] = compute(trial.case.parameters[name], {}, BALLS)
        elif name in CONSTANTS:
            self[symbol] = trial.ball(CONSTANTS[name])
        else:
            self[symbol] = self._observe(name)
        return self[symbol]

    def _observe(self, name: str) -> arb:
        if name == "ratio" and self.trial.case.ends_at_minimiser:
            return arb(0)
        try:
            value = getattr(self.trial, name)
        except Unsettled as search:
            if name != "Tfv" or not search.not_before:
                raise
            self.open_ended, value = True, math.inf if self.late else search.not_before
        if value == math.inf:
            return NEVER
        error = self.trial.ratio_error if name == "ratio" else value * self.trial.noise
        return arb(value) + arb(0, arb(mpmath.mpf(error)))


def synonyms(case: Case) -> dict[sp.Symbol, sp.Expr]:
    """The exact parameters, and T for each restart time that is the same as T."""
    same = ["T0"] * (case.lam == 0) + ["Tfv"] * (not case.setting.decreases)
    return case.setting.values | {NAMES[name]: NAMES["T"] for name in same}


def is_tie(difference: arb, *terms: arb) -> bool:
    """Terms that are known to some thirty digits cancel. A wide ball around zero is no tie."""
    return bool(abs(difference).upper() <= _TIE * max(abs(term).lower() for term in terms))


def separation(a: mpmath.mpf, b: mpmath.mpf, difference: mpmath.mpf) -> float:
    """|ln(a/b)|, and for two shares also that of their complements, which is what counts near 1."""
    high = max(a, b)
    complements = float(mpmath.log1p(difference / (1 - high))) if min(a, b) > 0 and high < 1 else 0
    return abs(margin(a, b)) + min(complements, FAR)
