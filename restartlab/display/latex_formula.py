"""A SymPy formula as lines of LaTeX that fit the page.

A long formula is made short the way an author would do it, by two rules:

1. A sum is broken between its terms.
2. In a term that is too wide by itself, the widest sum gets a letter, which is defined below.

So on a narrow page, y = a + √(b + c + d)/e becomes "y = a + √S₁/e, where S₁ = b + c + d".

A width is a count of characters, in the two-dimensional text that ``sympy.pretty`` draws.
"""

from collections.abc import Iterator
from functools import lru_cache

import sympy as sp

from theory.symbols import LATEX

_LINE = 70
"""About as many characters as a line of an article holds."""
_INDENT = 12
"""What is kept free in front of a term: enough for "where S₁(t) =" or for a sign."""
_LEAST_NAMED = 12
"""A sum that is narrower, such as α + 1, is easier to read than a letter for it."""

Names = dict[sp.Expr, sp.Expr]
"""The letter of each part that has one, in the order in which they were given."""


def typeset(expression: sp.Expr) -> str:
    """On one line, however long, and with the paper's symbols."""
    return str(sp.latex(expression, symbol_names=LATEX, ln_notation=True))


def lines(left: sp.Expr | None, relation: str, right: sp.Expr) -> list[str]:
    """The lines of "left relation right", and then those that define its letters."""
    terms, names = abbreviated(right)
    result = list(_equation(left, relation, terms))
    for k, (letter, definition) in enumerate(names.items()):
        first, *others = _equation(letter, "=", definition)
        result += [r"\text{where } " * (k == 0) + first, *others]
    return result


def abbreviated(whole: sp.Expr) -> tuple[list[sp.Expr], dict[sp.Expr, list[sp.Expr]]]:
    """The terms of ``whole``, and the terms of each letter that was needed. Each fits a line."""
    binders = whole.atoms(sp.Lambda, sp.Integral)
    bound = {variable for binder in binders for variable in binder.variables}
    names: Names = {}

    def short_terms(expression: sp.Expr) -> list[sp.Expr]:
        terms = expression.as_ordered_terms() if expression.is_Add else [expression]
        return [_shortened(term, names, bound) for term in terms]

    terms = short_terms(whole)
    definitions: dict[sp.Expr, list[sp.Expr]] = {}
    while len(definitions) < len(names):  # A definition may need further letters.
        part, letter = list(names.items())[len(definitions)]
        definitions[letter] = short_terms(part)
    return terms, definitions


def _shortened(term: sp.Expr, names: Names, bound: set[sp.Symbol]) -> sp.Expr:
    """``term`` with letters for its widest parts, until it fits. New letters go into ``names``.

    A letter shows the ``bound`` variables that it depends on, as in ∫ S₁(t) dt.
    """
    while _width(term) > _LINE - _INDENT and (part := _widest_part(term)) is not None:
        if part not in names:
            name = f"S_{len(names) + 1}"
            variables = sorted(part.free_symbols & bound, key=str)
            names[part] = sp.Function(name)(*variables) if variables else sp.Symbol(name)
        term = term.xreplace({part: names[part]})
    return term


def _widest_part(term: sp.Expr) -> sp.Expr | None:
    """The widest sum within ``term``; without one, its widest product, power or function."""
    inside = (part for argument in term.args for part in sp.preorder_traversal(argument))
    kinds = sp.Add, sp.Mul, sp.Pow, sp.Function, sp.Min, sp.Max
    parts = [part for part in inside if isinstance(part, kinds) and _width(part) >= _LEAST_NAMED]
    return max(parts, key=lambda part: (part.is_Add, _width(part)), default=None)


def _equation(left: sp.Expr | None, relation: str, terms: list[sp.Expr]) -> Iterator[str]:
    """Each line takes as many terms as fit."""
    line, used = ("", 0) if left is None else (f"{typeset(left)} {relation}", _width(left) + 3)
    for k, term in enumerate(terms):
        width = _width(term) + 3
        if used + width > _LINE and used > _INDENT:
            yield line
            line, used = r"\qquad {}", 4
        latex = typeset(term)
        sign = "+ " if k > 0 and not latex.startswith("-") else ""
        line, used = f"{line} {sign}{latex}", used + width
    yield line


@lru_cache(maxsize=4096)
def _width(expression: sp.Expr) -> int:
    drawn = sp.pretty(expression, use_unicode=True, wrap_line=False)
    return max(map(len, drawn.splitlines()))
