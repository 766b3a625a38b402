"""The decorator that declares a claim, and the pieces that claims share."""

import math
from collections.abc import Callable

import mpmath
import numpy as np

from checks.examples.case import Case
from checks.judging.claim import Comparison, Theorem
from checks.judging.enclosures import BITS
from checks.judging.restarts import Chain
from checks.judging.solvers import Numbers
from checks.judging.trial import Trial
from numerics.simulator.scheme import PaperRule
from theory.arithmetic import midpoint
from theory.families import Source

CLAIMS: dict[str, Theorem] = {}
Compare = Callable[[Trial], Comparison]
_LEGS = 3
"""For an envelope. Every leg is the first from some start, so more would add little."""


def claim(
    statement: str,
    *,
    source: Source = "paper",
    hypotheses: str = "",
    given: Callable[[Case], bool] | None = None,
    may_be_equal: bool = False,
) -> Callable[[Compare], Compare]:
    """Declare the function's comparison as a claim, named after the function."""

    def declare(compare: Compare) -> Compare:
        name = compare.__name__
        CLAIMS[name] = Theorem(name, statement, compare, source, hypotheses, given, may_be_equal)
        return compare

    return declare


def observed_loss(x: Trial, family: str) -> Comparison:
    """ratio ≤ Q, as 1 − ratio ≥ 1 − Q: two numbers next to 1 would say nothing."""
    bound = x.constant(f"{family}.one_minus_Q")
    loss = -x.arithmetic.function("expm1")(x.end.log_ratio)
    return Comparison(loss, ">=", bound, error=x.ratio_error)


def observed_rate(x: Trial, family: str, rule: PaperRule) -> Comparison:
    """F(t) ≤ C exp(−κt) F(0), solved for κ: so the tightness compares the two rates."""
    kappa = x.constant(f"{family}.kappa")
    with mpmath.workprec(BITS):
        log_C = mpmath.log(midpoint(x.constants.ball(f"{family}.C")))
    t, log_gap, rounding = _restarted(x, rule)
    return Comparison((x.solver.number(log_C) - log_gap) / t, ">=", kappa, error=rounding / t)


def _restarted(x: Trial, rule: PaperRule) -> tuple[Numbers, Numbers, Numbers]:
    """Times across the first few legs; ln F(t)/F(0) there; and the rounding in that."""
    t_max = math.inf if rule == x.rule else x.horizon
    chain = x.chain if rule == x.rule else Chain(x.solver, rule, t_max)
    columns = [np.zeros((3, 1))]
    for k in range(1, _LEGS + 1):
        # Nearer the minimiser, rounding would choose the path.
        if columns[-1][1, -1] < -25 or (found := chain.get(k)) is None:
            break
        t = np.linspace(0.25, 1, 4) * min(found[1].T, t_max)
        columns.append(columns[-1][:, -1:] + np.array([t, *found[0].log_fall(t)]))
    times, logs, rounding = np.concatenate(columns[1:], axis=1)
    return times, logs, rounding
