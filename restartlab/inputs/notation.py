"""The tokens of mathematics as people type it or paste it: ``2αλ``, ``10⁻³``, ``√L``, ``τ₃``."""

import re
import unicodedata
from typing import NamedTuple

_GREEK = {
    "α": "alpha", "β": "beta", "γ": "gamma", "κ": "kappa", "λ": "lam", "μ": "mu", "π": "pi",
    "τ": "tau", "Ψ": "Psi",
}  # fmt: skip
# The en dash is missing on purpose: 1–10 is a range as often as a difference.
_CHARACTERS = str.maketrans("−×⋅∙∗÷∕⁄⩽⩾", "-****///≤≥")
_INDEX = re.compile(r"(?<=[^\W\d₀-₉])[₀-₉]+")
"""A subscript after a letter, as in τ₃. After a digit it could be a base, and is refused."""
_LOWERED = str.maketrans("⁰¹²³⁴⁵⁶⁷⁸⁹⁺⁻", "0123456789+-")
_SYNONYMS = {
    "**": "^", "·": "*", "≤": "<=", "≥": ">=", "≠": "!=", "∧": "and", "∨": "or", "¬": "not",
    "lambda": "lam", "ln": "log", "arctan": "atan", "arcsinh": "asinh",
    "Min": "min", "Max": "max", "Abs": "abs",  # With these, what SymPy prints reads back.
    **dict.fromkeys(("=>", "==>", "->", "⇒", "⟹", "→"), "implies"),
}  # fmt: skip
_WORDS = ("and", "or", "not", "implies")
_TOKEN = re.compile(
    rf"""(?P<doubtful> \d+ · \d+ (?![\d^⁰¹²³⁴-⁹⁺⁻]|\*\*)  # 1·5 is 5, or 1.5 in Britain.
      | \d*\.\d* \(\d+\)                                  # 0.1(6) is 0.6, or 1/6.
      | [\d.]+ \s* [eE] (?![-+]?\d) (?![\w^⁰¹²³⁴-⁹⁺⁻]|\*\*)  # 2e may have lost its exponent.
      | [\d.]+ \s+ [eE] (?=[-+]\d) )
    | (?P<number> (?: \d+ (?:_\d+)* (?:\.\d*(?:_\d+)*)? | \.\d+ ) (?:[eE][-+]?\d+)? )
    | (?P<fraction> [¼-¾⅐-⅞] )
    | (?P<raised> [⁺⁻]? [⁰¹²³⁴-⁹]+ )
    | (?P<name> (?:[A-Za-z]\w*_)? [{"".join(_GREEK)}] \d* (?:_\w+)? | [A-Za-z_]\w* )
    | (?P<sign> ==> | => | -> | \*\* | [<>=!]= | \S )""",
    re.VERBOSE | re.ASCII,
)


class Token(NamedTuple):
    kind: str
    """number, fraction (½), raised (a superscript), name, sign, or doubtful (two readings)."""
    text: str
    """In one spelling: ``lam`` for λ and ``lambda``, ``-3`` for ⁻³."""


def tokens(text: str) -> list[Token]:
    """A Greek letter ends a name, so that ``βL`` is two. An unknown character is a sign."""
    plain = "".join(map(_upright, " ".join(text.split()))).translate(_CHARACTERS)
    plain = _INDEX.sub(lambda index: unicodedata.normalize("NFKC", index[0]), plain)
    found = []
    for match in _TOKEN.finditer(plain):
        spelled = "".join(_GREEK.get(char, char) for char in match[0].translate(_LOWERED))
        spelled = _SYNONYMS.get(spelled, spelled)
        found.append(Token("sign" if spelled in _WORDS else str(match.lastgroup), spelled))
    return found


def _upright(char: str) -> str:
    """α for the 𝛼 of a PDF, and μ for the micro sign. A superscript must stay one."""
    is_letter = unicodedata.category(char) in ("Lu", "Ll")
    return unicodedata.normalize("NFKC", char) if is_letter else char
