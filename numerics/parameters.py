"""The five parameters in doubles. Their exact counterpart is ``theory.setting.Setting``."""

from typing import NamedTuple


class Doubles(NamedTuple):
    """α, β, λ, L and μ."""

    alpha: float
    beta: float
    lam: float
    L: float
    mu: float
