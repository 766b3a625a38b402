"""Blocks as LaTeX that pdflatex compiles with amsmath alone."""

from collections.abc import Sequence

from restartlab.display.report import Block, Cell, Code, Math, Table

_SYMBOLS = {
    "α": r"\alpha", "β": r"\beta", "γ": r"\gamma", "θ": r"\theta", "κ": r"\kappa",
    "λ": r"\lambda", "μ": r"\mu", "ρ": r"\rho", "σ": r"\sigma", "τ": r"\tau", "φ": r"\phi",
    "Ψ": r"\Psi", "Σ": r"\Sigma", "Δ": r"\Delta", "∇": r"\nabla", "∫": r"\int", "√": r"\surd",
    "≤": r"\le", "≥": r"\ge", "≠": r"\ne", "≈": r"\approx", "∞": r"\infty", "→": r"\to",
    "−": "-", "×": r"\times", "·": r"\cdot", "±": r"\pm", "∈": r"\in", "′": "{}'", "″": "{}''",
    "²": "{}^2", "³": "{}^3", "⟨": r"\langle", "⟩": r"\rangle", "‖": r"\|", "|": "|",
    "ẋ": r"\dot x", "ẍ": r"\ddot x", "İ": r"\dot I", "<": "<", ">": ">", "*": "*",
}  # fmt: skip
_ESCAPES = (
    {symbol: f"${command}$" for symbol, command in _SYMBOLS.items()}
    | {special: "\\" + special for special in "&%$#_{}"}
    | {"\\": r"\textbackslash{}", "^": r"\^{}", "~": r"\~{}", "[": "{[}", "]": "{]}"}
    | {"–": "--", "…": r"\dots{}", "\n": " "}
)


def escape(text: str) -> str:
    """``text`` as LaTeX that prints it and does nothing else."""
    return "".join(
        _ESCAPES.get(char, char if char.isprintable() and char < "\u0100" else "?") for char in text
    )


def render(blocks: Sequence[Block]) -> str:
    return "\n\n".join(map(_block, blocks))


def _block(block: Block) -> str:
    if isinstance(block, Table):
        return _table(block)
    if isinstance(block, Math):
        return f"\\[ {block.latex} \\]"
    if isinstance(block, Code):
        return r"\noindent\texttt{" + escape(block.text).replace("--", "-{}-") + "}"
    return escape(block)


def _table(table: Table) -> str:
    columns = "".join(
        r"p{0.35\linewidth}" if any(isinstance(c, str) and len(c) > 40 for c in column) else "l"
        for column in zip(table.header, *table.rows, strict=True)
    )
    head, *rows = (" & ".join(map(_cell, row)) + r" \\" for row in (table.header, *table.rows))
    title = [rf"\noindent\textbf{{{escape(table.title)}}}", ""] if table.title else []
    body = [r"\hline", head, r"\hline", *rows, r"\hline"]
    return "\n".join([*title, rf"\noindent\begin{{tabular}}{{{columns}}}", *body, r"\end{tabular}"])


def _cell(cell: Cell) -> str:
    return f"${cell.latex}$" if isinstance(cell, Math) else escape(cell)
