"""Checks at the door for the single numbers that objectives take."""

import numbers

import numpy as np

Seed = int | np.random.Generator


def positive(name: str, value: object) -> float:
    if not isinstance(value, numbers.Real) or not 1e-150 <= float(value) <= 1e150:
        raise ValueError(f"{name}={value!r} is out of range: give {name} > 0, within 1e±150")
    return float(value)


def whole(name: str, value: object, most: int) -> int:
    if not isinstance(value, numbers.Integral) or not 1 <= int(value) <= most:
        raise ValueError(f"{name}={value!r} is out of range: give a whole number, 1 to {most}")
    return int(value)


def generator(seed: Seed) -> np.random.Generator:
    try:
        return np.random.default_rng(seed)
    except (TypeError, ValueError):
        raise ValueError(f"seed={seed!r} is out of range: give a whole number >= 0") from None
