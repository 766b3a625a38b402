"""The signs that a polynomial can take on a box.

A variable of the box runs over a unit interval, a half-line or the whole line, or is the square
root of a polynomial in earlier variables. A polynomial is factored, and each factor is settled by
one of two certificates:

- Bernstein's and Pólya's: with u = 1/(1 + y) for each unit interval, every variable y is positive.
  If the polynomial, times a power of ∏(1 + y), has coefficients of one sign, it has that sign.
- For a + b√f: where a and b have opposite signs, the sign of a² − b²f says which one wins.
"""

from collections.abc import Iterable
from itertools import product
from math import prod
from typing import NamedTuple

from flint import fmpq_mpoly, fmpq_mpoly_ctx

from checks.audit.prover.regions import Ends

BoxPolynomial = fmpq_mpoly
Signs = frozenset[int]
"""A set that contains every sign taken, from −1, 0 and 1."""

ANY: Signs = frozenset({-1, 0, 1})
# Over the rationals, since python-flint's integer ring overflows as it sorts large factors.
RING = fmpq_mpoly_ctx.get(("y", 32), "lex")

_LIFTS = (1, 1, 2, 4, 8, 16)
"""The further powers of ∏(1 + y) to try, one after another."""
_MOST_TERMS = 100_000
"""Of a lifted polynomial. Like ``_LIFTS`` this only limits the effort, and so what is proved."""


class Uncertain(Exception):
    """An expression may be undefined somewhere, or is beyond the prover."""


class _Side(NamedTuple):
    """The ends are those of y: the first is y = 0 and u = 1, the second y = ∞ and u = 0."""

    bounded: bool
    ends: Ends


class Variables:
    """Those of one box, and the signs of polynomials in them."""

    def __init__(self) -> None:
        # Handed out from the end, so that a square root leads the earlier variables in lex order.
        self._unused = list(range(RING.nvars()))
        self._sides: dict[int, _Side] = {}
        self._radicands: dict[int, BoxPolynomial] = {}

    def line(self) -> BoxPolynomial:
        """A new variable, of any sign."""
        return RING.gen(self._new_index())

    def half_line(self, ends: Ends) -> BoxPolynomial:
        """A new variable from 0 up."""
        self._sides[index := self._new_index()] = _Side(False, ends)
        return RING.gen(index)

    def unit(self, ends: Ends) -> BoxPolynomial:
        """A new quantity from 0 to 1."""
        self._sides[index := self._new_index()] = _Side(True, ends)
        return 1 - RING.gen(index)

    def square_root(self, radicand: BoxPolynomial) -> BoxPolynomial:
        """The root of a polynomial that is known not to be negative."""
        self._radicands[index := self._new_index()] = radicand
        return RING.gen(index)

    def signs(self, f: BoxPolynomial) -> Signs:
        for index, radicand in sorted(self._radicands.items()):
            f %= RING.gen(index) ** 2 - radicand
        if f.is_zero():
            return frozenset({0})
        content, factors = f.factor()
        signs = frozenset({1 if content > 0 else -1})
        for factor, power in factors:
            signs = times(signs, (sign ** int(power) for sign in self._signs_of_factor(factor)))
        return signs

    def _new_index(self) -> int:
        if not self._unused:
            raise Uncertain(f"more than {RING.nvars()} variables")
        return self._unused.pop()

    def _signs_of_factor(self, f: BoxPolynomial) -> Signs:
        degrees = {index: int(degree) for index, degree in enumerate(f.degrees()) if degree}
        if roots := degrees.keys() & self._radicands.keys():
            return self._signs_with_root(f, min(roots))
        if degrees.keys() <= self._sides.keys():
            return self._signs_of_coefficients(self._on_orthant(f, degrees), degrees)
        return ANY

    def _signs_with_root(self, f: BoxPolynomial, index: int) -> Signs:
        a, b, radicand = f.subs({index: 0}), f.derivative(index), self._radicands[index]
        pairs = set(product(self.signs(a), times(self.signs(b), self.signs(radicand))))
        signs = frozenset(x or y for x, y in pairs if x * y >= 0)
        if opposed := {x for x, y in pairs if x * y < 0}:
            signs |= times(opposed, self.signs(a**2 - b**2 * radicand))
        return signs

    def _on_orthant(self, f: BoxPolynomial, degrees: dict[int, int]) -> BoxPolynomial:
        """f times ∏(1 + y)^degree, with u = 1/(1 + y) for each bounded variable."""
        bounded = {index for index in degrees if self._sides[index].bounded}
        reversed_ = {
            tuple(degrees[i] - k if i in bounded else k for i, k in enumerate(powers)): coefficient
            for powers, coefficient in f.to_dict().items()
        }
        shifted = (y + 1 if i in bounded else y for i, y in enumerate(RING.gens()))
        return RING.from_dict(reversed_).compose(*shifted)

    def _signs_of_coefficients(self, f: BoxPolynomial, degrees: dict[int, int]) -> Signs:
        lift = prod(1 + RING.gen(index) for index in degrees)
        lifts = iter(_LIFTS)
        while len(positive := {coefficient > 0 for coefficient in f.coeffs()}) > 1:
            power = next(lifts, 0)
            degrees = {index: degree + power for index, degree in degrees.items()}
            if not power or prod(degree + 1 for degree in degrees.values()) > _MOST_TERMS:
                return ANY
            f *= lift**power
        sign = 1 if positive.pop() else -1
        return frozenset({sign, 0} if self._vanishes_on_a_face(f, degrees) else {sign})

    def _vanishes_on_a_face(self, f: BoxPolynomial, degrees: dict[int, int]) -> bool:
        """At y = 0 only the terms without y are left, and at y = ∞ only those of full degree."""
        closed = {}
        for index, degree in degrees.items():
            low, high = self._sides[index].ends
            if powers := [0] * (low == "[") + [degree] * (high == "]"):
                closed[index] = powers
        if not closed:
            return False
        present = {tuple(int(powers[index]) for index in closed) for powers in f.monoms()}
        return not present.issuperset(product(*closed.values()))


def times(first: Iterable[int], second: Iterable[int]) -> Signs:
    """The signs of a product."""
    return frozenset(x * y for x, y in product(first, second))
