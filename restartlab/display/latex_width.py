"""How wide LaTeX will be, and where a formula that is too wide can break.

Widths are in em. They are estimates for Computer Modern, which err on the wide side.
"""

import re
from collections.abc import Iterator, Sequence
from itertools import accumulate
from typing import NamedTuple

_TOKEN = re.compile(r"\\(?:left|right)(?![a-z]) ?(?:\\[a-zA-Z]+|\\?.)|\\[a-zA-Z]+\*? ?|\\?.")
_RELATIONS = {"=", "<", ">", r"\le", r"\ge", r"\leq", r"\geq", r"\ne", r"\approx"}
_OPERATORS = {*_RELATIONS, "+", "-", r"\times", r"\wedge", r"\vee"}
_FONTS = {r"\mathrm", r"\text", r"\operatorname", r"\dot", r"\ddot"}
_IN_TEXT = {
    **dict.fromkeys("ijl.,:;![]'`", 0.28), **dict.fromkeys(" -frstI()", 0.39),
    **dict.fromkeys("0123456789acegoz/", 0.5), **dict.fromkeys("mMW%", 0.95),
    **dict.fromkeys("ABCDEFGHKLNOPQRSTUVXYZw+=&#", 0.76), **dict.fromkeys("{}", 0.0),
}  # fmt: skip
_IN_MATH = {
    **_IN_TEXT, **dict.fromkeys(_OPERATORS, 1.25), **dict.fromkeys(_RELATIONS, 1.35),
    **dict.fromkeys(("", r"\allowbreak", r"\limits"), 0.0), ",": 0.45, "|": 0.28, r"\,": 0.17,
    **dict.fromkeys((r"\exp", r"\min", r"\max", r"\log", r"\dots"), 1.9), r"\ln": 1.1, r"\int": 1.2,
}  # fmt: skip
_OTHER, _SCRIPT = 0.58, 0.82


class _Atom(NamedTuple):
    """What cannot be broken as it stands."""

    latex: str
    width: float = 0.0
    opened: Sequence["_Atom"] = ()
    """The same in a form that can be broken, if there is one."""


_OPEN, _CLOSE = _Atom(r"\Bigl[", 0.5), _Atom(r"\Bigr]", 0.5)
_BREAK, _CASE = _Atom(r"\\"), _Atom(r"\bullet\quad ", 2)
_IN_CASES = {"&": [_BREAK], r"\\": [_BREAK, _CASE]}
"""Cases too wide for a brace become a list, with each condition on a line of its own."""


def width(latex: str) -> float:
    """Of text with formulas between dollar signs."""
    parts = re.split(r"(?<!\\)\$", latex.replace(r"\allowbreak{}", ""))
    tokens = (token for text in parts[::2] for token in _TOKEN.findall(text))
    in_text = sum(_IN_TEXT.get(token, _OTHER) for token in tokens)
    return in_text + sum(_width(_parse(formula)) for formula in parts[1::2])


def lines(formula: str, room: float) -> list[str]:
    """``formula`` in lines no wider than ``room``, broken before an operator where there is one."""
    atoms = list(_loosened(_parse(formula), room))
    broken = []
    while atoms:
        count = _first_line(atoms, room)
        broken.append(_latex([atom for atom in atoms[:count] if atom != _BREAK]).strip())
        del atoms[:count]
    return broken


def _first_line(atoms: Sequence[_Atom], room: float) -> int:
    fitting = sum(total <= room for total in accumulate(atom.width for atom in atoms))
    if _BREAK in atoms[1 : fitting + 1]:
        return atoms.index(_BREAK, 1)
    if fitting == len(atoms):
        return fitting
    places = [k for k in range(1, len(atoms)) if atoms[k].latex[0] not in "^_' "]
    places = [k for k in places if k <= fitting] or places[:1] or [len(atoms)]
    operators = [
        k
        for k in places
        if atoms[k].latex.strip() in _OPERATORS
        and not atoms[k - 1].latex.startswith(r"\Bigl")
        and _width(atoms[:k]) > room / 8
    ]
    return max(operators or places)


def _loosened(atoms: Sequence[_Atom], room: float) -> Iterator[_Atom]:
    for atom in atoms:
        # An operator and an exponent must fit beside it.
        yield from _loosened(atom.opened, room) if atom.opened and atom.width > room - 2 else [atom]


def _parse(formula: str) -> list[_Atom]:
    return _group(iter(_TOKEN.findall(formula)))[0]


def _group(tokens: Iterator[str]) -> tuple[list[_Atom], str]:
    """The atoms up to the token that closes their group, and that token."""
    atoms: list[_Atom] = []
    for token in tokens:
        if token == "}" or token.startswith((r"\right", r"\end")):
            return atoms, token
        atoms.append(_atom(token, tokens))
    return atoms, ""


def _atom(token: str, tokens: Iterator[str]) -> _Atom:
    def argument() -> _Atom:
        return _atom(next(tokens), tokens)

    name = token.strip()
    if name == "{":
        inner, _ = _group(tokens)
        return _Atom(f"{{{_latex(inner)}}}", _width(inner), inner)
    if name.startswith(r"\left"):
        inner, end = _group(tokens)
        left, right = token.replace("left", "Bigl", 1), end.replace("right", "Bigr", 1)
        opened = [_Atom(left + " ", 0.6), *inner, _Atom(right + " ", 0.6)]
        tall = r"\frac" in _latex(inner)
        return _Atom(token + _latex(inner) + end, _width(inner) + 1 + 0.8 * tall, opened)
    if name == r"\frac":
        top, bottom = argument(), argument()
        opened = [_OPEN, *top.opened, _CLOSE, _Atom(r"\Big/", 0.9), _OPEN, *bottom.opened, _CLOSE]
        return _Atom(token + top.latex + bottom.latex, max(top.width, bottom.width) + 0.3, opened)
    if name == r"\sqrt":
        under = argument()
        opened = [_OPEN, *under.opened, _CLOSE, _Atom("^{1/2}", 1.3)] if under.opened else []
        return _Atom(token + under.latex, under.width + 1, opened)
    if name == r"\begin":
        start, (inner, end) = token + argument().latex, _group(tokens)
        opened = [_CASE, *(new for atom in inner for new in _IN_CASES.get(atom.latex, [atom]))]
        return _Atom(start + _latex(inner) + end + argument().latex, _width(inner) + 2, opened)
    if name in ("^", "_") or name.rstrip("*") in _FONTS:
        inside = argument()
        return _Atom(token + inside.latex, inside.width * (_SCRIPT if name in "^_" else 1))
    return _BREAK if name == r"\\" else _Atom(token, _IN_MATH.get(name, _OTHER))


def _latex(atoms: Sequence[_Atom]) -> str:
    return "".join(atom.latex for atom in atoms)


def _width(atoms: Sequence[_Atom]) -> float:
    return sum(atom.width for atom in atoms)
