"""How far the examples reached. "Held" says nothing about parameters outside these ranges."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import Self, TypeAlias

import numpy as np

from checks.examples.case import Case
from checks.judging.claim import Reading

Ranges: TypeAlias = dict[str, tuple[float, float]]
"""The least and the greatest value of each of the `quantities`, and perhaps of "time" and "k"."""


def quantities(case: Case) -> dict[str, float]:
    """The five parameters, and the numbers that say how extreme an example is.

    Those are the condition number L/μ, the damping β√μ, and the distance of the start from the
    minimiser. The distance is left out where it changes nothing, as for a quadratic.
    """
    p = case.doubles
    found = p._asdict() | {"condition": p.L / p.mu, "damping": p.beta * math.sqrt(p.mu)}
    if case.function.start_scales:
        minimiser = np.asarray(case.objective.minimiser)
        found["distance"] = float(np.linalg.norm(case.start - minimiser))
    return found


def spanning(several: Iterable[Mapping[str, tuple[float, float]]]) -> Ranges:
    """The narrowest ranges that contain all of these."""
    joint: Ranges = {}
    for ranges in several:
        for name, (low, high) in ranges.items():
            least, greatest = joint.get(name, (low, high))
            joint[name] = min(least, low), max(greatest, high)
    return joint


@dataclass
class Coverage:
    """The ranges are kept by family, since quadratics are drawn from far wider ones."""

    by_family: dict[str, Ranges] = field(default_factory=dict)

    def add(self, case: Case, reading: Reading) -> None:
        """A claim about all times, or all legs, also says how far it was followed."""
        values = quantities(case)
        if reading.covered is not None:
            values["time"] = float(reading.covered)
        if reading.last_k is not None:
            values["k"] = reading.last_k
        self._widen(case.family, {name: (x, x) for name, x in values.items()})

    def merge(self, other: Self) -> None:
        for family, ranges in other.by_family.items():
            self._widen(family, ranges)

    @classmethod
    def joined(cls, several: Iterable[Self]) -> Self:
        joint = cls()
        for coverage in several:
            joint.merge(coverage)
        return joint

    def _widen(self, family: str, ranges: Ranges) -> None:
        self.by_family[family] = spanning([self.by_family.get(family, {}), ranges])
