"""Every statement that ``check`` knows by name."""

from checks.claims import energy, invariance, paper
from checks.claims.declare import CLAIMS

__all__ = ["CLAIMS", "energy", "invariance", "paper"]
