"""The verdict on each constant."""

from collections.abc import Iterator

import mpmath

from checks.audit.findings import Counterexample, Finding, StepVerdict
from checks.audit.values.definitions import DEFINITIONS, Definition
from checks.audit.values.evaluated import DIGITS, Evaluated, Withheld, equals
from checks.audit.values.settings import SETTINGS
from theory.arithmetic import Number
from theory.families import CONSTANTS, FAMILIES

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
                if x is not None and not (applies and _is_right(x, path, definition, k)):
                    observed = {path.split(".")[1]: x}
                    return "refuted", Counterexample.in_constants(k.setting, observed)
        except Withheld:
            x, applies = None, True
        if applies and x is None:
            verdict = "undecided"
    return verdict, None


def _is_right(x: Number, path: str, definition: Definition, k: Evaluated) -> bool:
    return definition.holds(x, k) and (path not in CONSTANTS or equals(k.returned(path), x))
