"""Plain text as LaTeX that prints it and does nothing else.

The text may be a user's. So a formula is set only if it is made of the tokens known here, and
everything else is escaped character by character.

In "the gap falls by 2μF0, before τ2.", the words "2μF0" and "τ2" consist of known tokens, and each
has a letter, which a plain number or a date lacks. So they become $2\\mu F_{0}$ and $\\tau_{2}$.
``_spans`` finds such words, ``_typeset`` sets them, and ``_escape`` deals with the rest.
"""

import re
from collections.abc import Iterator

from restartlab.display.names import SYMBOLS
from restartlab.display.spelling import spelled

LONGEST_WORD = 24
"""Characters, past which a word or a number may be broken."""
_LETTERS = {letter: "\\" + spelled(letter) for letter in "αβγδεζηθκλμνξπρστφχψωΓΔΘΛΠΣΦΨΩ"} | {
    "∇": r"\nabla", "∂": r"\partial", "∞": r"\infty", "ℓ": r"\ell",
    "ẋ": r"\dot{x}", "ẍ": r"\ddot{x}", "İ": r"\dot{I}",
}  # fmt: skip
_OPERATORS = {
    "≤": r"\le", "≥": r"\ge", "≠": r"\ne", "≈": r"\approx", "→": r"\to", "∈": r"\in",
    "−": "-", "×": r"\times", "·": r"\cdot", "±": r"\pm", "<": "<", ">": ">", "*": "*",
    "⇒": r"\Rightarrow", "⊥": r"\perp",
}  # fmt: skip
_SCRIPTS = {"′": "'", "″": "''", "²": "^2", "³": "^3", "ᵀ": "^T"}
_SIGNS = {"∫": r"\int", "√": r"\surd", "⟨": r"\langle", "⟩": r"\rangle", "‖": r"\|", "|": "|"}
_NAMES = {name: symbol.latex for name, symbol in SYMBOLS.items() if name != "one_minus_Q"}
_FUNCTIONS = {name: "\\" + name for name in ("exp", "ln", "log", "min", "max", "inf")}
_MATH = (
    _LETTERS | _OPERATORS | _SCRIPTS | _SIGNS | _NAMES | _FUNCTIONS
    | {"Tfv": r"T^{\mathrm{fv}}", "gap": r"\mathrm{gap}", "…": r"\dots", "%": r"\%"}
    | {"<=": r"\le", ">=": r"\ge", "==": "=", "!=": r"\ne"}
)  # fmt: skip
_ESCAPES = (
    {symbol: f"${command}$" for symbol, command in (_LETTERS | _OPERATORS | _SIGNS).items()}
    | {symbol: f"${{}}{script}$" for symbol, script in _SCRIPTS.items()}
    | {char: f"${{}}^{spelled(char)[1]}$" for char in "⁰¹⁴⁵⁶⁷⁸⁹"}
    | {"⁻": "${}^-$"}
    | {special: "\\" + special for special in "&%$#_{}"}
    | {"\\": r"\textbackslash{}", "^": r"\^{}", "~": r"\~{}", "[": "{[}", "]": "{]}", "`": r"\`{}"}
    | {"–": "–", "…": r"\dots{}"}
    | dict.fromkeys("«»ÐðÞþ", "?")  # The default font encoding lacks these.
)
_TYPED = (
    _ESCAPES
    | {char: char for char in "*<>|"}
    | {char: rf"\symbol{{{ord(char)}}}" for char in "\\^_{}~"}
    | {"'": r"\textquotesingle{}"}
)

_PRODUCT = "(?i:[b-df-hj-np-tv-xz]{2})"
"""Two Latin letters that are no English word, as in exp(−ct)."""
_TOKEN = re.compile(
    rf"""\d+ (?:\.\d+)? (?:e[-+]?\d+)?
    | (?<![A-Za-z_]) (?: {"|".join([*_NAMES, *_FUNCTIONS])} | Tfv | sqrt | gap(?=\() ) (?!\w)
    | (?: [{"".join(_LETTERS)}] | (?<![A-Za-z_]) (?: {_PRODUCT} | [A-Za-z] ) (?![A-Za-z]) )
      (?: \d{{1,3}} (?![\d.]) | _[A-Za-z] (?!\w) )?
    | [<>=!]= | \*\* | [-+=/^(),%…\[\] {"".join(_OPERATORS | _SCRIPTS | _SIGNS)}]""",
    re.VERBOSE | re.ASCII,
)
_FORMULA = re.compile(r"[^ -~…]|[A-Za-z<>=^]|^[-+]\d")
"""What tells a formula from a number, a date or a reference."""
_PIECE = re.compile(r".{1,16}(?:[,_*/]|\.(?!\d)|$)|.{1,8}")
"""A part of a long word, after which a line may break. It ends at a mark, if one is near."""
_RAISED = re.compile(r"^[\^']|^[T\d].*\^.*}$")
"""A piece that ends in a superscript: one itself, Tfv, or a power of ten."""
_OPERAND = re.compile(r"[\w∇(]")


def prose(text: str) -> str:
    """``text`` with its formulas set as such, and its quotation marks paired."""
    parts = (_formula(run) if is_formula else _escape(run) for run, is_formula in _runs(text))
    return re.sub(r'(?<![^\s(])"(?=\S)', "``", "".join(parts)).replace('"', "''")


def typed(text: str) -> str:
    """``text`` as it is typed, for a typewriter font."""
    return _escape(text, _TYPED)


def breakable(latex: str) -> str:
    """A formula whose long numbers may run over several lines."""
    return re.sub(
        rf"\d{{{LONGEST_WORD},}}",
        lambda digits: r"\allowbreak ".join(re.findall(r"\d{1,5}", digits[0])),
        latex,
    )


def _escape(text: str, escapes: dict[str, str] = _ESCAPES) -> str:
    def escaped(piece: str) -> str:
        plain = (char if char.isprintable() and char < "\u0100" else "?" for char in piece)
        latex = "".join(map(escapes.get, piece, plain))
        latex = re.sub(r"(?<!\\)\$\$", " ", latex)  # Two symbols in a row share their dollar signs.
        return re.sub("-(?=-)", "-{}", latex).replace("–", "--")

    words = (
        _PIECE.findall(word) if len(word) > LONGEST_WORD else [word]
        for word in re.split(r"[ \n]", text)
    )
    return " ".join(r"\allowbreak{}".join(map(escaped, pieces)) for pieces in words)


def _runs(text: str) -> Iterator[tuple[str, bool]]:
    """The text in pieces, each with whether it is a formula. "min" alone is an English word."""
    done = 0
    for start, end in _spans(text):
        if _FORMULA.search(run := text[start:end]) and run not in _FUNCTIONS:
            yield from ((text[done:start], False), (run, True))
            done = end
    yield text[done:], False


def _spans(text: str) -> Iterator[tuple[int, int]]:
    """Where words that could be formulas stand together, up to a mark of punctuation."""
    start = end = 0
    for word in re.finditer(r"(?<!\S)(\S+?)[.,;:]*(?!\S)", text):
        if not _is_symbolic(word[1], text[: word.start()][-2:], text[word.end(1) :][:2]):
            continue
        between, run = text[end : word.start()], text[start:end]
        inside = sum(map(run.count, "(⟨[")) > sum(map(run.count, ")⟩]"))
        if not (run and (between == " " or (between == ", " and inside))):
            yield start, end
            start = word.start()
        end = word.end(1)
    yield start, end


def _is_symbolic(word: str, before: str, after: str) -> bool:
    """Whether ``word`` is made of known tokens. The two characters on each side come with it."""
    if word in ("a", "A", "I"):  # These are English, unless an operator is next to them.
        return any(char in _OPERATORS or char in "=+" for char in before + after)
    return "--" not in word and "".join(_TOKEN.findall(word)) == word


def _formula(run: str) -> str:
    """``run`` between dollar signs; or escaped, if it cannot be set safely."""
    try:
        latex = breakable(_typeset(_TOKEN.findall(run)))
    except ValueError:
        return _escape(run)
    # In "F + criterion" the run ends in a sign. An empty group keeps the blank after it.
    latex += "{}" * (len(run) > 1 and run[-1] in "+−" and run[-2] == " ")
    return "$" + (latex.replace(",  ", r",\allowbreak ") if len(run) > 40 else latex) + "$"


def _typeset(tokens: list[str]) -> str:
    """Uses up ``tokens``. Raises ``ValueError`` if they could be misread, or would not compile."""
    latex = before = ""
    raised = False
    while tokens:
        token = tokens.pop(0)
        after = next((each for each in tokens if each != " "), "")
        if token == " ":
            latex += _space(before, after)
            continue
        if token in ("^", "**"):
            piece = f"^{{{_argument(tokens)}}}"
        elif token in ("√", "sqrt"):
            piece = rf"\sqrt{{{_argument(tokens)}}}"
        elif token == "*":
            piece = r"\cdot" if _OPERAND.match(after) or after in ("-", "+") else "^*"
        else:
            piece = _symbol(token, tight=before == "/" or after in ("^", "**", *_SCRIPTS))
        if raised and piece[0] in "^'":
            raise ValueError("a power of a power")
        raised = bool(_RAISED.search(piece))
        latex += piece + " " * bool(re.search(r"\\[a-zA-Z]+$|,", piece))
        before = token
    return latex.strip()


def _space(before: str, after: str) -> str:
    """What stands for a blank between two tokens. TeX spaces operators and functions itself.

    Two factors get a thin space. "3.8 (λ = 1)" and "3 4" are no products, and keep a whole one.
    """
    operands = re.search(r"[\w)|²³]$", before) and _OPERAND.match(after)
    if not operands or before in _FUNCTIONS or after in _FUNCTIONS:
        return " "
    return "\\ " if after[0].isdigit() or (before[0].isdigit() and after == "(") else r"\,"


def _argument(tokens: list[str]) -> str:
    """Takes an exponent or a radicand from ``tokens``: one symbol, or all between brackets."""
    depth = 0
    for count, token in enumerate(tokens, 1):
        depth += (token == "(") - (token == ")")
        if depth == 0 and (count > 1 or (token[0].isalnum() and token not in _FUNCTIONS)):
            argument, tokens[:count] = tokens[:count], []
            return _typeset(argument[1:-1] if count > 1 else argument)
        if depth <= 0:
            break
    raise ValueError("no argument")


def _symbol(token: str, *, tight: bool) -> str:
    """``tight`` is where a product needs brackets."""
    if token in _MATH:
        return _MATH[token]
    if number := re.fullmatch(r"([\d.]+)e\+?(-?)0*(\d+)", token):
        power = rf"{number[1]} \times 10^{{{number[2]}{number[3]}}}".removeprefix(r"1 \times ")
        return f"({power})" if tight else power
    if indexed := re.fullmatch(r"([^\d_]+)(\d+|_.)", token):
        return f"{_MATH.get(indexed[1], indexed[1])}_{{{indexed[2].lstrip('_')}}}"
    return token
