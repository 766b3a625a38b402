"""Forms whose coefficients are polynomials in t and depend linearly on unknowns, in doubles.

A form is a vector with one entry for each of ``MONOMIALS``. The operators and premises are read off
the checker's own ``Forms``, so no formula is written a second time.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from checks.proofs.rationals import double
from numerics.arrays import Array
from theory.certificate import signs
from theory.certificate.forms import Forms

MONOMIALS = ("ee", "ev", "vv", "eg", "vg", "gg", "ew", "vw", "gw", "ww", "F")
"""The upper triangle of the matrix over (e, v, g, w), column by column as Clarabel takes it."""
_TERMS = [
    signs.F if name == "F" else getattr(signs, name[0]) * getattr(signs, name[1])
    for name in MONOMIALS
]


def as_vector(form: signs.Form) -> Array:
    """The factor of each of ``MONOMIALS``. A form with any other term is an error."""
    factors = [signs.factor(form, term) for term in _TERMS]
    if form != sum(factor * term for factor, term in zip(factors, _TERMS, strict=True)):
        raise ValueError(f"the form {form} has a term that is none of {MONOMIALS}")
    return np.array([double(factor) for factor in factors])


def as_line(form_at: Callable[[signs.Form], signs.Form]) -> Array:
    """A form of degree 1 in t, as the two rows a and b of a + bt. Any other is an error."""
    constant, *rest = signs.powers(signs.ZERO + form_at(signs.s))
    if len(rest) > 1:
        raise ValueError(f"the form {form_at(signs.s)} has the degree {len(rest)} in the time s")
    return np.array([as_vector(constant), as_vector(sum(rest, signs.ZERO))])


def drift(forms: Forms) -> tuple[Array, Array]:
    """Matrices A and B, such that t times the derivative of a form along the flow is A + Bt."""

    def derivative(term: signs.Form) -> Array:
        return as_line(lambda t: sum(term.derivative(k) * r for k, r in forms.rates(t).items()))

    A, B = np.stack([derivative(term) for term in _TERMS], axis=-1)
    return A, B


@dataclass(frozen=True)
class Affine:
    """One such form on each of m pieces, in the Bernstein basis of degree d."""

    weights: Array
    """Shape (m, d + 1, len(MONOMIALS), k): what each of k unknowns adds to each coefficient."""
    unknowns: NDArray[np.intp]
    """Shape (m, k): their places in the vector of all unknowns."""

    @property
    def degree(self) -> int:
        return int(self.weights.shape[1]) - 1

    def __getitem__(self, pieces: Any) -> "Affine":
        return Affine(self.weights[pieces], self.unknowns[pieces])

    def __add__(self, other: "Affine") -> "Affine":
        degree = max(self.degree, other.degree)
        left, right = self._raised(degree), other._raised(degree)
        if self.unknowns is other.unknowns:
            return Affine(left + right, self.unknowns)
        return Affine(
            np.concatenate([left, right], axis=3), np.hstack([self.unknowns, other.unknowns])
        )

    def __mul__(self, factors: ArrayLike) -> "Affine":
        """Times a number, or one number for each piece."""
        return Affine(self.weights * np.reshape(factors, (-1, 1, 1, 1)), self.unknowns)

    def times_line(self, left: ArrayLike, right: ArrayLike) -> "Affine":
        """Times the polynomial of degree 1 with these values at the ends of each piece."""
        share = np.linspace(0, 1, self.degree + 2)[:, None, None]
        zero = np.zeros_like(self.weights[:, :1])
        early = np.concatenate([(self * left).weights, zero], axis=1)
        late = np.concatenate([zero, (self * right).weights], axis=1)
        return Affine((1 - share) * early + share * late, self.unknowns)

    def mapped(self, operator: Array) -> "Affine":
        """With a linear map of forms, such as one of ``drift``, applied to each coefficient."""
        return Affine(operator @ self.weights, self.unknowns)

    def slope(self) -> "Affine":
        """The derivative by s, which runs from 0 to 1 on each piece."""
        return Affine(self.degree * np.diff(self.weights, axis=1), self.unknowns)

    def at_first_knot(self) -> "Affine":
        return Affine(self.weights[:1, :1], self.unknowns[:1])

    def at_last_knot(self) -> "Affine":
        return Affine(self.weights[-1:, -1:], self.unknowns[-1:])

    def _raised(self, degree: int) -> Array:
        """The weights of the same polynomials, in the Bernstein basis of a higher degree."""
        return self.weights if self.degree == degree else self.times_line(1, 1)._raised(degree)
