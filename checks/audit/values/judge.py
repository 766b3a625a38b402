"""The settings at which the constants are tried, and the verdict on each constant."""

from collections.abc import Iterator

import mpmath
import sympy as sp

from checks.audit.findings import Counterexample, Finding, StepVerdict
from checks.audit.values.definitions import DEFINITIONS, Definition
from checks.audit.values.evaluated import DIGITS, Evaluated, Withheld
from theory.families import CONSTANTS, FAMILIES
from theory.setting import Setting
from theory.symbols import c, tau2, tau3


def _setting(parameters: str, **free_times: sp.Expr) -> Setting:
    return Setting(*map(sp.Rational, parameters.split()), **free_times)


# α, β, λ, L and μ. None of them is 1 throughout, since that would hide a wrong power.
SETTINGS = (
    _setting("3 2/5 1/6 50 2"),  # Case I, with p = 1
    _setting("5/2 3/2 1/20 7 3"),  # 0 < p < 1
    _setting("3/4 1/3 9/10 5 1/2"),  # Case II, with p > 1
    _setting("6 1/4 1/3 5 2"),  # Case I, with p > 1
    _setting("20 1/50 1 3 2"),  # 1 − Q peaks before τ3
    _setting("4 1/1000 0 3 2"),  # p = 0, where the bound in α is the lesser
    _setting("1/2 3/4 0 6 3/2"),  # p = 0, where the bound in β is
    _setting("2 1/7 1 50 2"),  # T_lower comes in the middle band
    _setting("3 0 0 7 5"),  # β = 0: one bound on T
    _setting("2 0 2/5 7 5"),  # β = 0 in Case II: none
    _setting("3 0 1 7 5"),  # nor a Q of the paper
    _setting("5 0 1/10 7 5"),  # β = 0 in Case I, with p = 1
    _setting("5 0 1/4 7 5"),  # and with p > 1
    _setting("1/2 0 1/4 7 5"),  # β = 0 in Case II, with p < 1
    _setting("3/2 2/3 1/3 7 5"),  # Case II, with p = 1
    _setting("3/2 0 1/3 7 5"),  # and with β = 0
    _setting("1/2 0 0 7 5"),  # β = 0 in Case II, with p = 0
    _setting("300 0 1 7 5"),  # The equation of T_lower is stiff, so its walk starts late.
    _setting("300 1/20 1/2 7 2"),  # and that in a later band
    _setting("3 12 1/2 5 5"),  # and by a large β
    _setting("3 0 1 3 2", tau=sp.S.One),  # τ3 is 1, which no number of digits tells from τ.
    _setting("3/2 1/5 1/4 9 4", tau=tau2 / 3),
    _setting("3/2 1/5 1/4 9 4", tau=tau3 / 2, t0=1 / c),
    _setting("3/2 1/5 1/4 9 4", tau=(tau2 + tau3) / 2, t0=sp.Rational(7, 3)),
    Setting(sp.pi, 1 / sp.sqrt(8), sp.Rational(1, 9), sp.Integer(8), sp.Integer(8)),
)
SAFE_SIDES = {path: constant.safe_side for path, constant in CONSTANTS.items()} | {
    family.paths[flag]: None for family in FAMILIES.values() for flag in family.flags
}
"""Of all that the families declare, by path."""


def findings() -> Iterator[Finding]:
    """One for each constant of each family."""
    evaluated = [Evaluated(setting) for setting in SETTINGS]
    for path, safe_side in SAFE_SIDES.items():
        name, definition = f"value.{path}", DEFINITIONS.get(path)
        if definition is None:
            yield Finding(name, "project", "The audit has no statement of it.", "undecided", "held")
        elif safe_side != definition.safe_side:
            statement = f"It is rounded to its safe side, which is {definition.safe_side}."
            yield Finding(name, "project", statement, "refuted", "held")
        else:
            verdict, case = _judge(path, definition, evaluated)
            yield Finding(name, "project", definition.statement, verdict, "held", case)


def _judge(
    path: str, definition: Definition, evaluated: list[Evaluated]
) -> tuple[StepVerdict, Counterexample | None]:
    verdict: StepVerdict = "held"
    for k in evaluated:
        try:
            with mpmath.workdps(DIGITS):
                x, applies = k.get(path), definition.applies(k)
                if x is not None and not (applies and definition.holds(x, k)):
                    return "refuted", Counterexample.in_constants(
                        k.setting, {path.split(".")[1]: x}
                    )
        except Withheld:
            x, applies = None, True
        if applies and x is None:
            verdict = "undecided"
    return verdict, None
