"""Sliders whose stops are exact numbers, so that each of the paper's cases can be hit."""

from collections.abc import Iterable, Mapping
from typing import Any

import ipywidgets
import sympy as sp

from restartlab.display.decimals import exact_text
from restartlab.display.names import symbol
from theory.arithmetic import sign, to_float

_ALPHAS = [sp.Rational(1, 10), sp.Rational(1, 4), *(sp.Rational(k, 2) for k in range(1, 8))]
_ALPHAS += map(sp.Integer, (4, 5, 6, 8, 10, 20))


def make_sliders(start: Mapping[str, sp.Expr]) -> dict[str, Any]:
    """One for each parameter, with a stop at its start. λ has one at 1/(2α) for every α."""
    critical = [1 / (2 * alpha) for alpha in (*_ALPHAS, start["alpha"])]
    stops = {
        "alpha": _ALPHAS,
        "beta": [sp.S.Zero, *_decades(-3, 1)],
        "lam": [
            *(sp.Rational(k, 20) for k in range(21)),
            *(lam for lam in critical if sign(lam - 1) <= 0),
        ],
        "L": _decades(0, 4),
        "mu": _decades(-2, 2),
    }
    return {name: _slider(name, stops[name], value) for name, value in start.items()}


def _slider(name: str, stops: Iterable[sp.Expr], start: sp.Expr) -> Any:
    options = [(exact_text(stop), stop) for stop in sorted({*stops, start}, key=to_float)]
    return ipywidgets.SelectionSlider(
        options=options,
        value=start,
        description=symbol(name).text,
        style={"description_width": "1.5em"},
        layout={"width": "290px"},
    )


def _decades(first: int, last: int) -> list[sp.Expr]:
    """1, 2, 5, 10, 20, … from 10^first to 10^last."""
    ten = sp.Integer(10)
    return [*(m * ten**power for power in range(first, last) for m in (1, 2, 5)), ten**last]
