"""Claims from their names, from text and from predicates."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from difflib import get_close_matches
from typing import Any

import sympy as sp

from checks.claims import CLAIMS
from checks.judging import names
from checks.judging.claim import Claim
from checks.judging.conjecture import Conjecture
from checks.judging.decreasing import Decreasing
from checks.judging.names import NAMES, Lookups, inner_product
from checks.judging.predicate import Example, Predicate
from restartlab.inputs.expressions import read_expression, read_statement
from restartlab.inputs.refusals import quote

Statement = str | Callable[[Example], object]

GROUPS = {
    source: [name for name, claim in CLAIMS.items() if claim.source == source]
    for source in ("paper", "project")
}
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
    return Conjecture(" ".join(given.split()), formula, lookups, legs)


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
