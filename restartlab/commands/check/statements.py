"""Claims from their names, from text and from predicates."""

import math
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import replace
from difflib import get_close_matches
from typing import Any

import numpy as np
import sympy as sp

from checks.claims import CLAIMS
from checks.examples.case import Case
from checks.judging import names
from checks.judging.claim import Claim
from checks.judging.conjecture import Conjecture
from checks.judging.curvature import OutsideClass
from checks.judging.decreasing import Decreasing
from checks.judging.names import NAMES, Lookups, inner_product
from checks.judging.predicate import Example, Predicate
from checks.judging.restarts import MAX_LEGS
from checks.judging.rough import trial_of
from checks.judging.solvers import Unsettled
from restartlab.inputs.expressions import read_expression, read_statement
from restartlab.inputs.refusals import quote

Statement = str | Callable[[Example], object]

GROUPS = {
    source: [name for name, claim in CLAIMS.items() if claim.source == source]
    for source in ("paper", "project")
}
_FURTHEST_LEG = 2 * MAX_LEGS
"""k runs to ``MAX_LEGS`` at most, and an index such as k + 1 may add as much again."""
_MOST_LEGS_FOR_K_AND_T = 100
"""A claim with both is read at every time for every k, which is 40,000 readings of one example."""
_VECTORS = {name: names.VECTORS[name] for name in "evg"}


def read_claims(given: Statement, strength: float, legs: int) -> Iterator[Claim]:
    """One claim, or those of a group."""
    if not isinstance(given, str) or not given.replace("-", "_").isidentifier():
        yield read_claim("claim", given, legs)
        return
    for name in GROUPS.get(given, [given]):
        if name not in CLAIMS:
            near = get_close_matches(name, CLAIMS) or [*GROUPS, *CLAIMS]
            raise ValueError(
                f"{quote('claim', given)} is unknown: give a statement such as 'T >= 2*tau3', or "
                f"a name: {', '.join(near)}"
            )
        yield replace(CLAIMS[name], strength=strength)


def read_claim(label: str, given: Statement, legs: int) -> Claim:
    """A statement or a predicate. Errors call it ``label``."""
    if callable(given):
        return Predicate(getattr(given, "__name__", "predicate"), given)
    if not isinstance(given, str):
        raise ValueError(f"{quote(label, given)} is not a claim: give text or a predicate")
    lookups = Lookups()
    formula = read_statement(
        given,
        NAMES | {"k": names.k, "t": names.t},
        label,
        calls={"gap": lookups.gap},
        subscripts={"T": lookups.T, "ratio": lookups.ratio},
    )
    claim = Conjecture(" ".join(given.split()), formula, lookups, legs)
    if claim.last_leg > _FURTHEST_LEG:
        raise ValueError(
            f"{quote(label, given)} reads the leg {claim.last_leg} when k is {legs}, but the limit "
            f"is {MAX_LEGS} legs and an offset of as many: give a smaller index, or fewer legs"
        )
    return claim


def require_within_reach(label: str, claim: Claim, case: Case) -> None:
    """Refuse a claim that reads the gap at a time which ``MAX_LEGS`` legs do not reach on ``case``.

    How long a leg lasts depends on the example, so this is asked of the simplest one, before the
    search. If only other examples fall short, the gap there is just known less closely.
    """
    if not (claim.over_time or isinstance(claim, Predicate)):
        return
    trial = trial_of(case)
    claim.screen(trial)
    if (time := trial.restarts.out_of_reach) is None:
        return
    with np.errstate(all="ignore"), suppress(Unsettled, OutsideClass):
        if (last := trial.restarts.leg(MAX_LEGS)) and last.until < time:
            raise ValueError(
                f"{quote(label, claim.name)} reads the gap at t = {time:.4g}, but the limit of "
                f"{MAX_LEGS} legs is reached at t = {last.until:.4g} on the simplest example: give "
                "an earlier time, or one such as 100*T"
            )


def require_few_readings(claim: Claim, examples: int) -> None:
    """Refuse a claim with both k and t, if its legs make more work than the limit does.

    The work grows with the square of the legs. The limit is that of 100 legs on 500 examples, so
    1000 legs are allowed on five.
    """
    if not isinstance(claim, Conjecture) or len(claim.varying) < 2:
        return
    most_legs = max(_MOST_LEGS_FOR_K_AND_T, math.isqrt(_MOST_LEGS_FOR_K_AND_T**2 * 500 // examples))
    if claim.legs > most_legs:
        raise ValueError(
            f"legs={claim.legs} is too many for {quote('claim', claim.name)}, which is read at "
            f"every t for every k: on {examples} examples the limit is {most_legs} legs"
        )


def read_decreasing(given: object) -> Claim:
    """The claim that this function of the state does not rise."""
    if not isinstance(given, str):
        raise ValueError(
            f"{quote('decreasing', given)} is not text: give one like 'F + dot(v,v)/2'"
        )
    calls: dict[str, Any] = {"dot": inner_product, "norm": lambda a: sp.sqrt(inner_product(a, a))}
    known = NAMES | _VECTORS | {"t": names.t, "F": names.F}
    V = read_expression(given, known, "decreasing", calls=calls)
    for name, vector in _VECTORS.items():
        if V.has(vector):
            raise ValueError(
                f"{quote('decreasing', given)} has the vector {name} outside dot and norm: "
                f"write dot({name},{name}) or norm({name})" + ", and exp(x) for e^x" * (name == "e")
            )
    return Decreasing.of(" ".join(given.split()), V)
