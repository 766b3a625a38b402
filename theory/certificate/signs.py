"""Sufficient tests, in rational arithmetic, for the sign of a polynomial in s.

For 0 ≤ s ≤ 1 a polynomial is a weighted mean of its Bernstein coefficients, and for s ≥ 0 it is a
sum of its ordinary coefficients with weights that are not negative. So it has any sign that all of
them have. That holds as well when the coefficients are quadratic forms.
"""

from math import comb
from typing import Any

from flint import fmpq, fmpq_mpoly_ctx

from theory.certificate.contents import Polynomial

Form = Any
"""A polynomial in the variables below: quadratic in the vectors, plus a multiple of F."""

_RING = fmpq_mpoly_ctx.get(("s", "e", "v", "g", "w", "F"), "lex")
s, e, v, g, w, F = _RING.gens()
ZERO: Form = 0 * s
ONE: Form = ZERO + 1


def polynomial(b: Polynomial) -> Form:
    """The polynomial in s that has these Bernstein coefficients."""
    d = len(b) - 1
    return sum((b[i] * comb(d, i) * s**i * (1 - s) ** (d - i) for i in range(d + 1)), ZERO)


def powers(f: Form) -> list[Form]:
    """The coefficients of 1, s, s² and so on."""
    coefficients = [f.subs({"s": 0})]
    while (f := (f - coefficients[-1]) / s) != 0:
        coefficients.append(f.subs({"s": 0}))
    return coefficients


def bernstein(f: Form) -> list[Form]:
    """The Bernstein coefficients, at the degree of ``f``."""
    a = powers(f)
    d = len(a) - 1
    return [
        sum((a[j] * fmpq(comb(i, j), comb(d, j)) for j in range(i + 1)), ZERO) for i in range(d + 1)
    ]


def factor(form: Form, term: Form) -> fmpq:
    """The number that multiplies ``term``, such as ``e * v``, in a form without s."""
    return fmpq(form[term.monoms()[0]])


def least(f: Form) -> fmpq:
    """A lower bound, for 0 ≤ s ≤ 1, on a polynomial in s alone."""
    return min(factor(coefficient, ONE) for coefficient in bernstein(f))


def never_positive(form: Form, *, definite: bool = False) -> bool:
    """Whether a form without s is at most 0, for all vectors in any dimension and all F ≥ 0.

    With ``definite``, whether it is also below 0 unless e, v and g all vanish.
    """
    vectors = (e, v, g) if definite else (e, v, g, w)
    matrix = [[-factor(form, a * b) / (1 if a is b else 2) for b in vectors] for a in vectors]
    rebuilt = factor(form, F) * F - sum(
        entry * a * b
        for a, row in zip(vectors, matrix, strict=True)
        for b, entry in zip(vectors, row, strict=True)
    )
    return rebuilt == form and factor(form, F) <= 0 and semidefinite(matrix, definite)


def semidefinite(matrix: list[list[fmpq]], definite: bool) -> bool:
    """Semidefinite or definite, by symmetric elimination (LDLᵀ)."""
    while matrix:
        (pivot, *top), *rest = matrix
        if pivot < 0 or (pivot == 0 and (definite or any(entry != 0 for entry in top))):
            return False
        matrix = [
            [entry - (first * above / pivot if pivot else 0) for entry, above in zip(row, top)]  # noqa: B905
            for first, *row in rest
        ]
    return True


def exp_at_most(x: fmpq, bound: fmpq) -> bool:
    """Whether e^x ≤ ``bound`` can be shown. For 0 ≤ x ≤ 700 it can, but for a near tie.

    A Taylor polynomial of odd degree lies below the exponential everywhere.
    """
    if not (0 <= x <= 700 and bound > 0):
        return False
    x, below = fmpq((x * 2**200).ceil(), 2**200), fmpq(1)  # Rounding up keeps the numbers short.
    for k in range(4 * int(x.ceil()) + 61, 0, -1):
        below = 1 - x * below / k
    return bool(bound * below >= 1)
