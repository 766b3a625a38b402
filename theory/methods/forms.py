"""A sufficient test, in rational arithmetic, that a form is never positive.

A number that is known only to lie in an interval is written low + (high − low)·s, with a variable
s of its own that runs from 0 to 1. A form is then a polynomial in those s, and is a weighted mean
of its Bernstein coefficients. So it is never positive if none of them is.
"""

from collections.abc import Iterator
from typing import Any

from flint import fmpq, fmpq_mpoly_ctx

from theory.certificate.signs import semidefinite
from theory.methods.contents import Interval
from theory.methods.steps import TEST_TERMS, VALUES, VECTORS

Form = Any
"""A polynomial in the variables below."""

_UNCERTAIN = ("h_squared", "beta_h", "theta", *TEST_TERMS)
"""The numbers that may be intervals. The factors of the test go by their terms."""
_S_NAMES = tuple(f"s{k}" for k in range(len(_UNCERTAIN)))
_GENERATORS = fmpq_mpoly_ctx.get((*VECTORS, *VALUES, *_S_NAMES), "lex").gens()
_FIRST_S = len(VECTORS) + len(VALUES)

vectors = _GENERATORS[: len(VECTORS)]
values = _GENERATORS[len(VECTORS) : _FIRST_S]
ZERO: Form = 0 * vectors[0]

_PRODUCTS = [[(a * b).monoms()[0] for b in vectors] for a in vectors]
_VALUES = [value.monoms()[0] for value in values]


def anywhere_in(interval: Interval, name: str) -> Form:
    """The number that ``name`` calls, as a polynomial in its own s."""
    low, high = interval
    return low + (high - low) * _GENERATORS[_FIRST_S + _UNCERTAIN.index(name)]


def never_positive(form: Form) -> bool:
    """Whether ``form`` ≤ 0 in any dimension, for all values ≥ 0 and each s in [0, 1]."""
    return all(map(_never_positive, _bernstein(form)))


def _bernstein(form: Form) -> Iterator[Form]:
    """The Bernstein coefficients, in one s after another. No degree in an s is above 2."""
    degrees = dict(zip(_S_NAMES, form.degrees()[_FIRST_S:], strict=True))
    s = next((s for s, degree in degrees.items() if degree in (1, 2)), None)
    if s is None:
        yield form
        return
    at_0, at_1 = form.subs({s: 0}), form.subs({s: 1})
    yield from _bernstein(at_0)
    yield from _bernstein(at_1)
    if degrees[s] == 2:
        yield from _bernstein(at_0 + form.derivative(s).subs({s: 0}) / 2)


def _never_positive(form: Form) -> bool:
    """For a form without s. Anything that is not a form fails, since it has some other term."""
    matrix = [
        [-fmpq(form[product]) / (1 if i == k else 2) for k, product in enumerate(row)]
        for i, row in enumerate(_PRODUCTS)
    ]
    factors = [fmpq(form[value]) for value in _VALUES]
    entries = [*factors, *(entry for i, row in enumerate(matrix) for entry in row[i:])]
    complete = len(form) == sum(entry != 0 for entry in entries)
    return complete and max(factors) <= 0 and semidefinite(matrix, False)
