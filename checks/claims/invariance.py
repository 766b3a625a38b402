"""Symmetries of the equation, which the simulator must respect."""

import numpy as np

from checks.claims.declare import claim
from checks.judging.claim import Comparison
from checks.judging.trial import Trial
from checks.judging.variants import Variant

SYMMETRIES = ("scaling", "rotation")
"""They test the simulator, so a check of the user's own φ leaves them out."""


def _same_leg(x: Trial, variant: Variant, conditioning: float) -> Comparison:
    """T and the ratio are those of the plain example, within ``conditioning`` times their error."""
    observed, expected = np.array(x.first_leg(variant)), np.array(x.first_leg())
    return Comparison(observed, "==", expected, size=conditioning * np.array([x.T, 1]))


@claim(
    "scaling φ by k² and β by 1/k divides T by k",
    source="project",
    given=lambda case: not case.given,
    may_be_equal=True,
)
def scaling(x: Trial) -> Comparison:
    """The start is scaled as well, and the ratio stays as it is."""
    return _same_leg(x, "scaled", 1)


@claim(
    "a rotation of the variables changes neither T nor the ratio",
    source="project",
    hypotheses="L/μ ≤ 1e6",
    given=lambda case: not case.given and 1e6 * case.doubles.mu >= case.doubles.L,
    may_be_equal=True,
)
def rotation(x: Trial) -> Comparison:
    """Storing the rotated matrix moves its least eigenvalue by about 1e-16 L."""
    return _same_leg(x, "rotated", 1 + 1e-3 * x.L / x.mu)
