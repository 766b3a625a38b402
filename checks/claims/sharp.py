"""This project's least restart time."""

from checks.claims.declare import claim
from checks.judging.claim import Comparison
from checks.judging.trial import Trial


@claim("T ≥ T_lower, the least restart time", source="project", may_be_equal=True)
def sharp_T_lower(x: Trial) -> Comparison:
    """It is an equality on φ = Lx²/2 if β = 0 or L = μ."""
    return Comparison(x.T, ">=", x.constant("sharp.T_lower"))
