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
    values: dict[str, _Value | None] = dict.fromkeys(names)
    absent: dict[str, list[str]] = {}
    for name in values:
        try:
            values[name] = evaluate(name)
        except NotApplicable as reason:
            absent.setdefault(str(reason), []).append(name)
    return values, [f"No {listed(lacking)}: {reason}." for reason, lacking in absent.items()]
