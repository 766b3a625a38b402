"""The five parameters in doubles. Their exact counterpart is ``theory.setting.Setting``."""

import math
from typing import NamedTuple


class Doubles(NamedTuple):
    """α, β, λ, L and μ. The simulator needs neither L nor μ, so they may be left unknown."""

    alpha: float
    beta: float
    lam: float = 0.0
    L: float = math.nan
    mu: float = math.nan
