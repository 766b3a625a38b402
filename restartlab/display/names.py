"""How the parameters and constants are written."""

from collections.abc import Mapping

from restartlab.display.blocks import Math
from theory.families import NOTATION

SYMBOLS = {
    "alpha": Math("α", r"\alpha"),
    "beta": Math("β", r"\beta"),
    "lam": Math("λ", r"\lambda"),
    "mu": Math("μ", r"\mu"),
    "k_min": Math("k_min", r"k_{\min}"),
    "tau": Math("τ", r"\tau"),
} | {name: Math(*forms) for name, forms in NOTATION.items()}


def symbol(name: str) -> Math:
    """One of our own names, as the paper writes it."""
    return SYMBOLS.get(name) or Math(name, name)


def listing(values: Mapping[str, object]) -> str:
    """Such as "α = 3, β = 1"."""
    return ", ".join(f"{symbol(name).text} = {value}" for name, value in values.items())
