"""The limits within which a search works."""

from typing import NamedTuple

from numerics.parameters import Doubles

_ROUNDING = 1e-12
"""A value that is exactly at a limit may be some roundings past it as a double."""


class Reach(NamedTuple):
    alphas: tuple[float, float]
    mus: tuple[float, float]
    condition: float
    """The greatest L/μ."""
    stiffness: float
    """The greatest β²L."""

    def fault(self, p: Doubles) -> tuple[str, str] | None:
        """The first parameter that is past a limit, and the remedy."""
        alphas, mus, condition, stiffness = self
        for name, value, (low, high), remedy in (
            ("alpha", p.alpha, alphas, "give {:g} to {:g}".format(*alphas)),
            ("mu", p.mu, mus, "give {:g} to {:g}".format(*mus)),
            ("L", p.L / p.mu, (0, condition), f"keep L/mu within {condition:g}"),
            ("beta", p.beta * p.beta * p.L, (0, stiffness), f"keep beta^2*L within {stiffness:g}"),
        ):
            if not low * (1 - _ROUNDING) <= value <= high * (1 + _ROUNDING):
                return name, remedy
        return None
