"""α, β, λ, L and μ from a user's values, which may refer to each other."""

from collections.abc import Mapping
from graphlib import CycleError, TopologicalSorter

import sympy as sp

from restartlab.inputs.expressions import names_in
from restartlab.inputs.numbers import Value, read_number
from restartlab.inputs.refusals import quote
from theory.arithmetic import sign


def read_parameters(
    given: Mapping[str, Value],
    known: Mapping[str, sp.Expr] | None = None,
    *,
    lam_above_one: bool = False,
) -> dict[str, sp.Expr]:
    """The exact value of each of ``given``, checked against its range.

    A value may use the other names of ``given``, and those of ``known``, which may be symbols.
    """
    uses = {
        name: names_in(str(value)) & given.keys() if isinstance(value, str | sp.Expr) else set()
        for name, value in given.items()
    }
    try:
        order = list(TopologicalSorter(uses).static_order())
    except CycleError as error:
        name = error.args[1][0]
        raise ValueError(
            f"{quote(name, given[name])} depends on itself: give a number for it"
        ) from None
    values = dict(known or {})
    for name in order:
        values[name] = read_number(name, given[name], values)
        if values[name].is_number and (remedy := _remedy(name, values[name], lam_above_one)):
            raise ValueError(f"{quote(name, given[name])} is out of range: give {remedy}")
    if {"mu", "L"} <= given.keys():
        excess = values["mu"] - values["L"]
        if excess.is_number and sign(excess) > 0:
            raise ValueError(
                f"{quote('mu', given['mu'])} is above {quote('L', given['L'])}: give mu <= L"
            )
    return {name: values[name] for name in given}


def _remedy(name: str, value: sp.Expr, lam_above_one: bool) -> str | None:
    if name in ("alpha", "L", "mu") and sign(value) <= 0:
        return f"{name} > 0"
    if name == "lam" and not lam_above_one and (sign(value) < 0 or sign(value - 1) > 0):
        return "0 <= lam <= 1"
    if name in ("beta", "lam") and sign(value) < 0:
        return f"{name} >= 0"
    return None
