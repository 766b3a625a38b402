"""Every statement that ``check`` knows by name.

A claim is a function that takes a ``Trial``, always called x, and returns the ``Comparison`` of
what is observed with a bound from ``theory``. The decorator in ``declare`` enters it in ``CLAIMS``.
The same function runs in doubles and, to confirm a failure, in mpmath. So it uses only arithmetic
and the methods of x, and takes exp or sqrt from ``x.arithmetic``.

Read ``sharp`` first, which has one claim; then ``paper``, ``energy`` and ``invariance``.
"""

from checks.claims import energy, invariance, paper, sharp
from checks.claims.declare import CLAIMS

__all__ = ["CLAIMS", "energy", "invariance", "paper", "sharp"]
