"""Every statement that ``check`` knows by name.

A claim is a function that takes an example, a ``Trial``, and returns the ``Comparison`` of what is
observed with a bound from ``theory``. The decorator in ``declare`` enters it in ``CLAIMS``. Read
``sharp`` first, which has one; then ``paper``, ``energy`` and ``invariance``.
"""

from checks.claims import energy, invariance, paper, sharp
from checks.claims.declare import CLAIMS

__all__ = ["CLAIMS", "energy", "invariance", "paper", "sharp"]
