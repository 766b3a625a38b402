"""The items of a list, whether it is typed as text or given in Python.

Typed items are separated by commas, as in ``1, -2, 1/6``; by blanks, as in ``1 -2 1/6``; or by
semicolons, and then a comma is a decimal mark, as in ``1,5; -2``. Brackets around the whole list
are dropped. Nothing inside other brackets separates, so ``min(2, L)`` is one item.

A blank beside an operator separates nothing: ``1 - 2`` is one item, and ``1 -2`` is two.
"""

import re
from collections.abc import Iterable, Iterator
from itertools import pairwise
from typing import Any

import numpy as np

from numerics.arrays import refuse_masked
from restartlab.inputs.expressions import names_in
from restartlab.inputs.numbers import RoundedText, Value
from restartlab.inputs.refusals import quote
from theory.symbols import PARAMETERS, TIMES

_SIGNS = "-+−"
_OPERATORS = "*/^:×·⋅∙∗÷∕⁄"
_BLANK = re.compile(rf"(?<![{_SIGNS}{_OPERATORS}√\s])\s+(?![{_OPERATORS}\s]|[{_SIGNS}]\s)")
"""A blank that may separate two items, since no operator joins what stands on its two sides."""
_THOUSANDS = re.compile(r"\d\s0\d\d")


def items(label: str, given: Any, *, parameter: bool = False) -> list[Value]:
    """The items of text, of an array or of any other iterable. Anything else is a lone item.

    With ``parameter``, the items are values of a parameter. Text that other commands read as one
    such value, as they do ``0.01 L``, is then one item here too.
    """
    refuse_masked(label, given)
    if isinstance(given, RoundedText):
        return [given]
    if isinstance(given, str):
        return [*_typed(quote(label, given), given, parameter)]
    if hasattr(given, "shape"):
        return list(np.array(dense(given), dtype=object).flat)
    return list(given) if isinstance(given, Iterable) else [given]


def dense(array: Any) -> Any:
    return array.toarray() if hasattr(array, "toarray") else array


def _typed(source: str, text: str, parameter: bool) -> Iterator[str]:
    text = _unwrapped(text.strip())
    separator = ";" if ";" in _outline(text) else ","
    parts = _cut(text, re.finditer(separator, _outline(text)))
    for part in parts:
        if not part:
            raise ValueError(f"{source} has an empty entry: give a list like 1,10,1/6")
        if separator == ";":
            part = ".".join(_cut(part, re.finditer(",", _outline(part))))
        yield from _between_blanks(source, part, parameter, is_alone=len(parts) == 1)


def _between_blanks(source: str, text: str, parameter: bool, *, is_alone: bool) -> list[str]:
    """``text`` has no comma or semicolon. It ``is_alone`` if the whole list has none."""
    has_names = bool(names_in(text) & {*PARAMETERS, *TIMES})
    blanks = []
    for blank in _BLANK.finditer(_outline(text)):
        following = text[blank.end()]
        is_number = following.isdecimal() or following == "."
        # A formula could go on after the blank: "2 pi" with a product, "L -1" with a difference.
        could_go_on = has_names if following in _SIGNS else not is_number
        if could_go_on and (parameter or not is_alone):
            continue
        if not is_alone or (could_go_on and has_names) or _THOUSANDS.search(text):
            raise ValueError(
                f"{source} reads two ways at a blank in {text[:40]!r}: put commas between the "
                "entries, and no blank inside one"
            )
        blanks.append(blank)
    return _cut(text, blanks)


def _unwrapped(text: str) -> str:
    """Without the brackets of ``[1 2]`` or ``(1, 2)``. Those of ``(1 -2)`` belong to a formula."""
    inside = text[1:-1].strip()
    if re.fullmatch(r"\[_*\]", _outline(text)):
        return inside
    is_enclosed = re.fullmatch(r"\(_*\)|\{_*\}", _outline(text))
    return inside if is_enclosed and re.search("[,;]", _outline(inside)) else text


def _outline(text: str) -> str:
    """``text`` with the inside of its brackets hidden: ``1, min(2, L)`` → ``1, min(____)``."""
    depth, outline = 0, []
    for char in text:
        depth -= char in ")]}"
        outline.append("_" if depth > 0 else char)
        depth += char in "([{"
    return "".join(outline)


def _cut(text: str, separators: Iterable[re.Match[str]]) -> list[str]:
    spans = [(0, 0), *(separator.span() for separator in separators), (len(text), len(text))]
    return [text[start:end].strip() for (_, start), (end, _) in pairwise(spans)]
