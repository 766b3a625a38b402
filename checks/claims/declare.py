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
"""An envelope is tried on so many legs. Every leg is the first from some start, so more would add
little."""


def claim(
    statement: str,
    *,
    source: Source = "paper",
    hypotheses: str = "",
    given: Callable[[Case], bool] | None = None,
    may_be_equal: bool = False,
) -> Callable[[Compare], Compare]:
    """Declare the function's comparison as a claim, named after the function.

    ``statement`` and ``hypotheses`` are for the report. The others are those of ``Theorem``.
    """

    def declare(compare: Compare) -> Compare:
        name = compare.__name__
        CLAIMS[name] = Theorem(name, statement, compare, source, hypotheses, given, may_be_equal)
        return compare

    return declare


def observed_loss(x: Trial, family: str) -> Comparison:
    """The claim ratio ≤ Q, for the Q of a family of bounds such as "paper".

    It is compared as 1 − ratio ≥ 1 − Q. Both ratio and Q may be 0.999999…, and their quotient
    would then be 1 however loose the bound is.
    """
    bound = x.constant(f"{family}.one_minus_Q")
    loss = -x.arithmetic.function("expm1")(x.end.log_ratio)
    return Comparison(loss, ">=", bound, error=x.ratio_error)


def observed_rate(x: Trial, family: str, rule: PaperRule) -> Comparison:
    """The claim F(t) ≤ C exp(−κt) F(0), under this rule, for the C and κ of a family of bounds.

    It is solved for κ, as (ln C − ln(F(t)/F(0)))/t ≥ κ, so that the tightness compares two rates.
    """
    kappa = x.constant(f"{family}.kappa")
    with mpmath.workprec(BITS):
        log_C = mpmath.log(midpoint(x.constants.ball(f"{family}.C")))
    t, log_gap, rounding = _restarted(x, rule)
    return Comparison((x.solver.number(log_C) - log_gap) / t, ">=", kappa, error=rounding / t)


def _restarted(x: Trial, rule: PaperRule) -> tuple[Numbers, Numbers, Numbers]:
    """Times across the first few legs; ln F(t)/F(0) there; and the rounding in that.

    There are four times in each leg, the last at its end. The function value rule may never fire,
    so a leg under it is followed up to the trial's horizon only.
    """
    t_max = math.inf if rule == x.rule else x.horizon
    chain = x.chain if rule == x.rule else Chain(x.solver, rule, t_max)
    legs = []
    clock, level, error = 0.0, 0.0, 0.0  # The three values at the end of the leg before.
    for k in range(1, _LEGS + 1):
        # Once the gap has fallen by exp(−25), rounding would choose the path.
        if level < -25 or (found := chain.get(k)) is None:
            break
        solver, end = found
        t = np.linspace(0.25, 1, 4) * min(end.T, t_max)
        falls, rounding = solver.log_fall(t)
        legs.append(np.array([clock + t, level + falls, error + rounding]))
        clock, level, error = legs[-1][:, -1]
    times, logs, errors = np.concatenate(legs, axis=1)
    return times, logs, errors
