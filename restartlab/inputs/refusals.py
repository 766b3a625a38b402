"""The words of a refusal: it names the value, says what is wrong, and says what to give instead."""

import re
from collections.abc import Collection


def quote(label: str, value: object) -> str:
    """``label=value``, cut to fit in a one-line message."""
    text = re.sub(r"\n\s*", " ", repr(value))
    return f"{label}={text if len(text) <= 70 else text[:60] + '…' + text[-6:]}"


def read_choice(label: str, value: object, choices: Collection[str]) -> str:
    if not isinstance(value, str) or value not in choices:
        raise ValueError(f"{quote(label, value)} is unknown: choose from {', '.join(choices)}")
    return value
