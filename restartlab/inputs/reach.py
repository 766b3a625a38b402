"""The limits within which a search works, and the refusal of a setting beyond them."""

from collections.abc import Mapping

from restartlab.inputs.expressions import quote
from restartlab.inputs.numbers import Value
from theory.arithmetic import enclose
from theory.setting import Setting

_ROUNDING = 1e-12
"""A limit such as 0.001 is a double, and the exact value must not be refused for that."""


def require_within_reach(
    setting: Setting,
    given: Mapping[str, Value],
    *,
    alphas: tuple[float, float],
    mus: tuple[float, float],
    condition: float,
    stiffness: float,
) -> None:
    """``condition`` limits L/μ, and ``stiffness`` β²L. ``given`` is what the user typed."""
    alpha, beta, _, L, mu = map(enclose, setting.parameters.values())
    for name, value, (low, high), remedy in (
        ("alpha", alpha, alphas, "give {:g} to {:g}".format(*alphas)),
        ("mu", mu, mus, "give {:g} to {:g}".format(*mus)),
        ("L", L / mu, (0, condition), f"keep L/mu within {condition:g}"),
        ("beta", beta * beta * L, (0, stiffness), f"keep beta^2*L within {stiffness:g}"),
    ):
        if value < low * (1 - _ROUNDING) or value > high * (1 + _ROUNDING):
            raise ValueError(f"{quote(name, given[name])} is past the search's reach: {remedy}")
