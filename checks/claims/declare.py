"""The decorator that declares a claim, and the pieces that claims share."""

from collections.abc import Callable
from typing import Literal

from checks.examples.case import Case
from checks.judging.claim import Comparison, Theorem
from checks.judging.solvers import Numbers
from checks.judging.trial import Trial

CLAIMS: dict[str, Theorem] = {}
Compare = Callable[[Trial], Comparison]


def claim(
    statement: str,
    *,
    source: Literal["paper", "project"] = "paper",
    hypotheses: str = "",
    given: Callable[[Case], bool] | None = None,
    identity: bool = False,
) -> Callable[[Compare], Compare]:
    """Declare the function's comparison as a claim, named after the function."""

    def declare(compare: Compare) -> Compare:
        name = compare.__name__
        CLAIMS[name] = Theorem(name, statement, compare, source, hypotheses, given, identity)
        return compare

    return declare


def observed_rate(x: Trial, block: str, lam: Numbers | None) -> Comparison:
    """F(t) ≤ C exp(−κt) F(0), solved for κ: so the tightness compares the two rates."""
    kappa, C = x.constant(f"{block}.kappa"), x.constant(f"{block}.C")
    t, log_gap = x.restarted(lam)
    rate = (x.arithmetic.function("log")(C) - log_gap) / t
    return Comparison(rate, ">=", kappa, size=1e-3 / t)
