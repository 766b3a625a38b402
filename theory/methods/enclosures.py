"""Intervals that hold the momentum and the factors of the test: at one j, or from some j on."""

from collections.abc import Mapping, Sequence
from math import comb, isqrt

from flint import fmpq

from theory.certificate.checker import require
from theory.methods.contents import Interval, Quotient

_ZERO = (fmpq(0), fmpq(0))
_UNIT = 2**100
"""FISTA's t_j is irrational, and is enclosed by whole multiples of 1/_UNIT."""


def momentum(theta: Quotient | str, j: int, *, tail: bool) -> Interval:
    """θ_j; or, with ``tail``, every θ from θ_j on."""
    if isinstance(theta, Quotient):
        return _from_on(theta, j) if tail else _at(theta, j)
    low, high = _fista(j)
    # FISTA's θ = (t − 1)/(t + δ) stays below 1, and rises with j: t rises, and the increment
    # δ = 1/2 + √(t² + 1/4) − t falls.
    return low, fmpq(1) if tail else high


def factors(test: Mapping[str, Quotient], j: int, *, tail: bool) -> dict[str, Interval]:
    """The factor of each term of the test, at j; or, with ``tail``, from j on.

    On a tail a factor such as j has no bound. Only the sign of the test matters, so we divide all
    its factors by the one power of j that leaves the greatest of them bounded.
    """
    if not tail:
        return {term: _at(factor, j) for term, factor in test.items()}
    power = max((len(f.numerator) - len(f.denominator) for f in test.values()), default=0)
    return {term: _from_on(_divided(factor, power), j) for term, factor in test.items()}


def _divided(f: Quotient, power: int) -> Quotient:
    """f(j)/j^power."""
    shift = [_ZERO] * abs(power)
    if power < 0:
        return Quotient([*shift, *f.numerator], f.denominator)
    return Quotient(f.numerator, [*shift, *f.denominator])


def _at(f: Quotient, j: int) -> Interval:
    top, bottom = (
        _weighted_sum(part, [fmpq(j**k) for k in range(len(part))])
        for part in (f.numerator, f.denominator)
    )
    require(bottom[0] > 0 or bottom[1] < 0, "enclosure", f"a denominator may be 0 at j = {j}")
    values = [a / b for a in top for b in bottom]
    return min(values), max(values)


def _from_on(f: Quotient, first: int) -> Interval:
    """An interval that holds f(j) for every j ≥ ``first``, whether or not f is monotone.

    Divide both polynomials by j^d, where d is the greater degree. They become polynomials in
    s = first/j, which lies in [0, 1]. There each is a weighted mean of its Bernstein coefficients,
    with the same weights. If those of the denominator are all positive, the quotient lies between
    the least and the greatest quotient of two coefficients.
    """
    d = max(len(f.numerator), len(f.denominator)) - 1
    values = []
    for i in range(d + 1):
        # The coefficient of j^n becomes that of s^(d − n), divided by first^(d − n).
        weights = [fmpq(comb(i, k), comb(d, k) * first**k) for k in range(d, -1, -1)]
        top, bottom = _weighted_sum(f.numerator, weights), _weighted_sum(f.denominator, weights)
        require(bottom[0] > 0, "enclosure", f"no bound is found on a quotient for j ≥ {first}")
        values += [a / b for a in top for b in bottom]
    return min(values), max(values)


def _weighted_sum(terms: Sequence[Interval], weights: Sequence[fmpq]) -> Interval:
    """No weight is negative. There may be more weights than terms."""
    pairs = list(zip(terms, weights, strict=False))
    low = sum((weight * term[0] for term, weight in pairs), fmpq(0))
    high = sum((weight * term[1] for term, weight in pairs), fmpq(0))
    return low, high


def _fista(j: int) -> Interval:
    """(t_j − 1)/t_{j+1}. The recurrence for t is increasing, so it carries bounds to bounds."""
    low = high = next_low = next_high = _UNIT
    for _ in range(j):
        low, high = next_low, next_high
        next_low = (_UNIT + isqrt(_UNIT**2 + 4 * low**2)) // 2
        next_high = (_UNIT + isqrt(_UNIT**2 + 4 * high**2)) // 2 + 1
    return fmpq(low - _UNIT, next_high), fmpq(high - _UNIT, next_low)
