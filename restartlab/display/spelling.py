"""Our symbols spelled out, for a place that cannot show them."""

import re
import unicodedata

_SPELLINGS = {
    "λ": "lambda", "φ": "phi", "∇": "grad ", "∞": "inf", "√": "sqrt", "∫": "int ", "∂": "d",
    "≤": "<=", "≥": ">=", "≠": "!=", "≈": "~", "→": "->", "⇒": "=>", "∈": "in", "±": "+-",
    "−": "-", "–": "-", "—": "--", "─": "-", "×": "*", "·": "*", "…": "...", "½": "1/2",
    "⟨": "<", "⟩": ">", "‖": "||", "′": "'", "″": "''", "ẋ": "x'", "ẍ": "x''", "İ": "I'",
    "⊥": "_perp", "ᵀ": "^T",
}  # fmt: skip
_POWER = re.compile("[⁺⁻]?[⁰¹²³⁴-⁹]+")


def spelled(text: str, encoding: str = "ascii") -> str:
    """``text`` in characters that ``encoding`` has: "λ ≤ 1/(2α)" is "lambda <= 1/(2alpha)"."""
    if can_encode(text, encoding):
        return text

    def character(match: re.Match[str]) -> str:
        char, before, after = match[0], text[: match.start()][-1:], text[match.end() :][:1]
        if can_encode(char, encoding):
            return char
        if _POWER.fullmatch(char):
            return "^" + unicodedata.normalize("NFKC", char).replace("−", "-")
        greek = re.fullmatch(r"GREEK (\w+) LETTER (\w+)", unicodedata.name(char, ""))
        if not greek:
            plain = _SPELLINGS.get(char) or unicodedata.normalize("NFKC", char)
            return plain.encode(encoding, "backslashreplace").decode(encoding)
        word = _SPELLINGS.get(char) or (greek[2].lower() if char.islower() else greek[2].title())
        return " " * before.isalpha() + word + " " * (after.isalpha() and after.isascii())

    return re.sub(rf"{_POWER.pattern}|[^\0-\x7f]", character, text)


def can_encode(text: str, encoding: str) -> bool:
    try:
        text.encode(encoding)
    except UnicodeError:
        return False
    return True
