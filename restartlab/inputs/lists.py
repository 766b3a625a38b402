"""The items of a list that is typed, or given in Python."""

from typing import Any

import numpy as np

from restartlab.inputs.numbers import Value


def items(given: Any) -> list[Value]:
    """Of text with commas outside its brackets, of a sequence or an array, or of a lone value.

    Anything else, such as a set, which has no order, counts as a lone value.
    """
    if not isinstance(given, str):
        array: Any = np.array(given, dtype=object)
        return list(array.flat)
    found: list[Value] = []
    start = depth = 0
    for k, char in enumerate(given):
        depth += (char == "(") - (char == ")")
        if char == "," and not depth:
            found.append(given[start:k].strip())
            start = k + 1
    return [*found, given[start:].strip()]
