"""The one reader of a method's options, for ``igahd``, ``prove``, ``worst`` and ``sweep``."""

import numbers
import sys
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, TypedDict, Unpack

import numpy as np
import sympy as sp

from numerics.igahd.method import RULES, FistaMomentum, Method, Restart, named_test, paper_momentum
from restartlab.display.decimals import exact_text
from restartlab.inputs.expressions import names_in
from restartlab.inputs.method_formulas import (
    momentum_text,
    read_momentum,
    read_test,
    restart_when_text,
)
from restartlab.inputs.numbers import Value, read_count
from restartlab.inputs.parameters import read_parameters
from restartlab.inputs.refusals import quote, read_choice
from theory.arithmetic import sign, to_float

METHODS = ("igahd", "fista")

_LONGEST_STEP = 1 + sp.Rational(1, 10**14)
"""Of h²L. The double nearest to 1/√L may be a little above it, and is then proved as it is."""
_NOT_COVERED = {
    "backtracking": "backtracking changes the step as it goes, so give a fixed h, or none",
    "warm_start": "its first leg has another test, and then it is the method without it",
}


class MethodOptions(TypedDict, total=False):
    """The keywords that describe a method, as ``rl.igahd`` explains them. ``None`` is not given."""

    alpha: Value | None
    beta: Value | None
    lam: Value | None
    h: Value | None
    rule: str | None
    k_min: int | None
    as_printed: bool
    momentum: Value | None
    restart_when: str | None
    period: int | None
    keep: bool
    discard: bool


@dataclass(frozen=True)
class ChosenMethod:
    """A method as a user has asked for it."""

    exact: Method
    """With SymPy's exact numbers."""
    parameters: dict[str, sp.Expr]
    """The exact values of those of α, β, λ, h, L and μ that are known and have an effect."""
    options: dict[str, Any]
    """Keywords with which ``rl.igahd`` runs this method. Each real number is exact text."""
    unused: tuple[str, ...]
    """The options that were given, but have no effect on this method."""

    @property
    def doubles(self) -> Method:
        """The method as it runs."""
        return self.exact.converted(lambda number: to_float(sp.S.One * number))


def read_method(
    method: str, *, L: Value | None, mu: Value | None = None, **given: Unpack[MethodOptions]
) -> ChosenMethod:
    """One of ``METHODS``, changed by the options. With neither L nor h it backtracks."""
    fista = read_choice("method", method, METHODS) == "fista"
    values = _read_numbers(given, L, mu, fista)
    options: dict[str, Any] = {"method": method}
    used = {"beta", "h", "L", "mu"}

    restart = _read_restart(given, default=Restart.KEEP if fista else Restart.DISCARD)
    period = None if given.get("period") is None else read_steps("period", given["period"], 2)
    k_min = 1 if given.get("k_min") is None else read_steps("k_min", given["k_min"], 0)
    # A step from rest has no use for θ_1, and makes no test.
    counts = range(1 if restart is Restart.AS_PRINTED else 2, (period or sys.maxsize - 1) + 1)

    momentum = FistaMomentum() if fista else paper_momentum(values["alpha"])
    if (own_momentum := given.get("momentum")) is not None:
        momentum = read_momentum(own_momentum, values, counts)
        options["momentum"] = momentum_text(momentum)
    elif not fista:
        used.add("alpha")

    rule = "gradient" if fista else "speed"
    if given.get("rule") is not None:
        rule = read_choice("rule", given["rule"], RULES)
    factors, fires_on_tie = named_test(rule, values["alpha"], values["lam"]), False
    if (own_test := given.get("restart_when")) is not None:
        factors, fires_on_tie = read_test(own_test, values, counts[max(k_min - counts[0], 0) :])
        options["restart_when"] = restart_when_text(factors, fires_on_tie)
    else:
        options["rule"] = rule
        used |= {"rule", "alpha", "lam"} if rule == "speed" else {"rule"}

    parameters = {name: value for name, value in values.items() if name in used}
    options |= {name: exact_text(value) for name, value in parameters.items() if name != "mu"}
    options |= {"k_min": k_min} if k_min > 1 else {}
    options |= {"period": period} if period else {}
    options[restart.value] = True

    step = values["h"] ** 2 if "h" in values else None
    exact = Method(
        step, momentum, factors, values.get("beta"), restart, k_min, period, fires_on_tie
    )
    # An option has an effect too if the user's own formula names it.
    formulas = f"{own_momentum} {own_test} {given.get('beta')} {given.get('h')}"
    unused = [name for name in ("alpha", "lam", "rule") if given.get(name) is not None]
    unused = [name for name in unused if name not in used | names_in(formulas)]
    return ChosenMethod(exact, parameters, options, tuple(unused))


def _read_numbers(
    given: MethodOptions, L: Value | None, mu: Value | None, fista: bool
) -> dict[str, sp.Expr]:
    """α, β, λ, h, L and μ, with their defaults. β is left out if it is an h that is unknown."""
    stated = {name: given.get(name) for name in ("alpha", "beta", "lam", "h")} | {"L": L, "mu": mu}
    if stated["alpha"] is None:
        stated["alpha"] = 3
    if stated["h"] is None and L is not None:
        stated["h"] = "1/sqrt(L)"
    values = read_parameters({name: x for name, x in stated.items() if x is not None})  # type: ignore[misc]
    if "h" in values and not 1e-150 <= to_float(values["h"]) <= 1e150:
        raise ValueError(f"{quote('h', stated['h'])} is out of range: give h > 0, within 1e±150")
    if "beta" not in values and (fista or "h" in values):
        values["beta"] = sp.S.Zero if fista else values["h"]
    if "lam" not in values:
        greatest = 1 / (2 * values["alpha"])
        values["lam"] = greatest if sign(1 - greatest) > 0 else sp.S.One
    return {name: values[name] for name in stated if name in values}


def _read_restart(given: MethodOptions, default: Restart) -> Restart:
    asked = [restart for restart in Restart if given.get(restart.value)]
    if asked[1:]:
        raise ValueError(
            f"{asked[0]}=True and {asked[1]}=True each say what a restart does: give one of them"
        )
    return asked[0] if asked else default


def read_steps(label: str, value: object, least: int) -> int:
    """A number of steps. SciPy's users write ``maxiter=1e4``, ``1e100`` or ``inf``."""
    if isinstance(value, numbers.Real) and float(value) >= sys.maxsize:
        return sys.maxsize - 1
    if isinstance(value, float | np.floating) and value.is_integer():
        value = int(value)
    return read_count(label, value, least, sys.maxsize)


def read_covered_method(
    method: str, *, L: Value, mu: Value, **given: Unpack[MethodOptions]
) -> ChosenMethod:
    """A method for ``prove`` or ``worst``, which need L, μ and a fixed step of at most 1/L."""
    if L is None or mu is None:
        raise ValueError(
            f"{'L' if L is None else 'mu'}=None is not covered: backtracking has no fixed step, "
            "and a rate is for a class of functions, so give L and mu"
        )
    for name in given.keys() - MethodOptions.__annotations__.keys():
        if name not in _NOT_COVERED:
            raise TypeError(f"unexpected keyword argument {name!r}")
        if value := given.pop(name):  # type: ignore[misc]
            raise ValueError(f"{quote(name, value)} is not covered: {_NOT_COVERED[name]}")
    if isinstance(h := given.get("h"), str) and h.lower().startswith("backtrack"):
        raise ValueError(f"{quote('h', h)} is not covered: {_NOT_COVERED['backtracking']}")
    chosen = read_method(method, L=L, mu=mu, **given)
    if sign(chosen.exact.step * chosen.parameters["L"] - _LONGEST_STEP) > 0:
        raise ValueError(f"{quote('h', h)} is not covered: give a step h^2 of at most 1/L")
    return chosen


def refuse_method_options(**given: object) -> None:
    """For a command that is about the equation, since it was given no method."""
    for name, value in given.items():
        if name not in MethodOptions.__annotations__ and name not in _NOT_COVERED:
            raise TypeError(f"unexpected keyword argument {name!r}")
        if value is not None and value is not False:
            raise ValueError(
                f"{quote(name, value)} describes an algorithm: add method='igahd' or 'fista'"
            )


def required(given: Mapping[str, Value | None]) -> dict[str, Value]:
    """The parameters of the equation, which unlike those of a method have no defaults."""
    if missing := [name for name, value in given.items() if value is None]:
        raise ValueError(
            f"{missing[0]} is missing: give --{missing[0]} for the equation, or name a method"
        )
    return {name: value for name, value in given.items() if value is not None}
