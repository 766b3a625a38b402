"""Checks at the door for the single numbers and the callables that objectives take."""

import inspect
import math
import numbers

import numpy as np

from numerics.arrays import brief

Seed = int | np.random.Generator


def positive(name: str, value: object) -> float:
    if not isinstance(value, numbers.Real) or not 1e-150 <= float(value) <= 1e150:
        raise ValueError(f"{name}={value!r} is out of range: give {name} > 0, within 1e±150")
    return float(value)


def finite(name: str, value: object) -> float:
    if not isinstance(value, numbers.Real) or not math.isfinite(value):
        raise ValueError(f"{name}={brief(value)} is not a finite real number: give one")
    return float(value)


def require_function(name: str, given: object, *arguments: str) -> None:
    """``given`` must be callable with ``arguments``, as far as its signature tells."""
    remedy = f"give a function {name}({', '.join(arguments)})"
    if not callable(given):
        raise ValueError(f"{name}={brief(given)} is not callable: {remedy}")
    try:
        inspect.signature(given, follow_wrapped=False).bind(*arguments)
    except TypeError:
        raise ValueError(f"{name}={brief(given)} takes other arguments: {remedy}") from None
    except ValueError:  # Compiled functions may have no signature.
        return


def whole(name: str, value: object, most: int) -> int:
    if not isinstance(value, numbers.Integral) or not 1 <= int(value) <= most:
        raise ValueError(f"{name}={value!r} is out of range: give a whole number, 1 to {most}")
    return int(value)


def generator(seed: Seed) -> np.random.Generator:
    try:
        return np.random.default_rng(seed)
    except (TypeError, ValueError):
        raise ValueError(f"seed={seed!r} is out of range: give a whole number >= 0") from None
