"""The margin of a claim on an example: its signed, relative distance from failing.

For T ≥ τ3 it is ln(T/τ3): 0.69 if T is twice the bound, 0 if they touch, and negative if the claim
fails. Being relative, it compares examples of any scale. The search moves towards lower margins,
and that is all they are for. No verdict depends on one.
"""

import math

import mpmath

from theory.arithmetic import Number

FAR = 1e3
"""A margin beyond that of any two doubles of everyday size. Multiples of it rank the comparisons
that have no logarithm behind all that have one. From the nearest to the furthest, a margin is:

- below FAR, for two positive sides;
- about 2 FAR, for sides that differ in sign;
- up to 9 FAR, for a predicate, and the less the more of its clauses the example has got past;
- above 10 FAR, for an example that does not meet the assumption.
"""


def margin(small: Number, large: Number) -> float:
    """That of the claim small ≤ large: ln(large/small), extended to sides of any sign or size.

    The sign is always right, and within each case a greater value is a safer claim. The claim −1 ≤
    5 has no logarithm, so it gets 2·``FAR`` + ln 6, and the search prefers any example on which
    both sides are positive.
    """
    if small > 0 and large > 0:
        if isinstance(small, float) and isinstance(large, float):
            return math.log(large) - math.log(small)
        logarithm = mpmath.log(large / small)
        if abs(logarithm) < FAR / 2:
            return float(logarithm)
        # A second logarithm keeps it small, and in order, even for T ≤ 1e+9487153.
        return math.copysign(FAR / 2 + float(mpmath.log(2 * abs(logarithm) / FAR)), logarithm)
    if small < 0 and large < 0:
        return margin(-large, -small)
    if small == large:
        return 0.0
    distance = min(max(float(mpmath.log(abs(large - small))), -FAR), FAR)
    return (2 * FAR + distance) * (1 if large > small else -1)


def separation(a: mpmath.mpf, b: mpmath.mpf, difference: mpmath.mpf) -> float:
    """The size of the margin between two sides of a user's claim.

    It is |ln(a/b)|, but for two numbers between 0 and 1 the same of 1 − a and 1 − b is added. A
    ratio of 0.999 is far from a bound of 0.999999, which their quotient would hide. ``difference``
    is |a − b|, which the caller may know better than a and b themselves show.
    """
    low, high = sorted((float(a), float(b)))
    # Doubles lose the answer if the sides are extreme, within 0.1% of each other, or just below 1.
    doubles_suffice = 1e-150 < low < 0.999 * high < 1e150 and not 0.999 < high <= 1
    if doubles_suffice:
        return math.log(high / low) + (math.log((1 - low) / (1 - high)) if high < 1 else 0)
    high = max(a, b)
    complements = float(mpmath.log1p(difference / (1 - high))) if min(a, b) > 0 and high < 1 else 0
    return abs(margin(a, b)) + min(complements, FAR)
