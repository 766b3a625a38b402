"""Constants that may be outside their hypotheses, and the notes that say so."""

from collections.abc import Callable, Iterable
from typing import TypeVar

from theory.constants import NotApplicable

_Value = TypeVar("_Value")


def where_applicable(
    evaluate: Callable[[str], _Value],
    names: Iterable[str],
    listed: Callable[[list[str]], str] = ", ".join,
) -> tuple[dict[str, _Value | None], list[str]]:
    """The value of each name, or ``None``; and a note for each reason, with its names."""
    values, reasons = values_and_reasons(evaluate, names)
    return values, [note_on(listed(lacking), reason) for reason, lacking in reasons.items()]


def values_and_reasons(
    evaluate: Callable[[str], _Value], names: Iterable[str]
) -> tuple[dict[str, _Value | None], dict[str, list[str]]]:
    """The value of each name, or ``None``; and for each reason, the names that it leaves out."""
    values: dict[str, _Value | None] = dict.fromkeys(names)
    reasons: dict[str, list[str]] = {}
    for name in values:
        try:
            values[name] = evaluate(name)
        except NotApplicable as reason:
            reasons.setdefault(str(reason), []).append(name)
    return values, reasons


def note_on(names: str, reason: str) -> str:
    return f"No {names}: {reason}."
