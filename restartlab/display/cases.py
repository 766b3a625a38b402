"""An example as JSON, as a sentence and as a command that repeats it."""

import shlex
from collections.abc import Iterable, Mapping
from typing import Any

import sympy as sp

from checks.examples.case import Case
from numerics.objectives.switching import polynomials
from restartlab.display.decimals import exact_text
from restartlab.display.names import listing
from theory.arithmetic import to_float


def joined(numbers: Iterable[sp.Expr]) -> str:
    return ",".join(map(exact_text, numbers))


def exact_fields(case: Case) -> dict[str, str]:
    """The options of ``check`` that leave only this example."""
    fields = {name: exact_text(value) for name, value in case.parameters.items()}
    if case.given:
        function = {"function": case.given.formula} if case.given.formula else {}
        return fields | function | {"x0": joined(case.x0)}
    fields |= {"eigenvalues": joined(case.eigenvalues), "x0": joined(case.x0)}
    fields |= {"family": case.family} if case.family != "quadratic" else {}
    return fields | {name: joined(numbers) for name, numbers in _shape(case).items()}


def _shape(case: Case) -> dict[str, tuple[sp.Expr, ...]]:
    """The lists that only some families have."""
    lists = {"spike": case.spike, "knots": case.knots, "levels": case.levels}
    return {name: numbers for name, numbers in lists.items() if numbers}


def document(case: Case) -> dict[str, Any]:
    """The nearest doubles, with the exact values as text beside them."""
    numbers = {"eigenvalues": case.curvatures.tolist(), "x0": case.start.tolist()}
    numbers |= {name: [*map(to_float, each)] for name, each in _shape(case).items()}
    text: dict[str, str | None] = {"function": formula(case)} if _shape(case) else {}
    text |= {"function": case.given.formula} if case.given else {}
    exact = {"family": case.family, "exact": exact_fields(case)}
    return case.doubles._asdict() | numbers | text | exact


def sentence(case: Case) -> str:
    fields = {name: text for name, text in exact_fields(case).items() if name != "function"}
    return listing({name: f"({text})" if "," in text else text for name, text in fields.items()})


def formula(case: Case) -> str:
    """φ of a spike, a switching or a separable function, as a formula in x1, x2, …"""
    writers = {"spike": _spike_formula, "switching": _switching_formula}
    return writers.get(case.family, _separable_formula)(case)


def _less(variable: str, number: sp.Expr) -> str:
    return f"{variable} {'-' if number > 0 else '+'} {_factor(abs(number))}" if number else variable


def _factor(number: sp.Expr) -> str:
    text = exact_text(number)
    return text if text.replace(".", "").isdigit() else f"({text})"


def _spike_formula(case: Case) -> str:
    (centre, width), mu = case.spike, case.mu
    numbers = (mu, (case.eigenvalues[0] - mu) * width, width, -centre, 1 + centre)
    m, height, w, d, c = map(_factor, numbers)
    R, R0 = f"sqrt({w}^2 + (x1 + {d})^2)", f"sqrt({w}^2 + {c}^2)"
    return f"{m}*(x1 + 1)^2/2 + {height}*({R} - {R0} + {c}*(x1 + 1)/{R0})"


def _switching_formula(case: Case) -> str:
    """The first curvature throughout, plus what each piece adds to it, integrated twice."""

    def beyond(knot: sp.Expr) -> str:
        return _less("x1", knot)

    base = case.profile[0]
    terms = [f"{_factor(base)}*({beyond(case.knots[0])})^2/2"]
    *inner, last = polynomials(case.knots, [h - base for h in case.profile])[1:]
    for knot, width, _, _, *powers in inner:
        s = f"min(max(({beyond(knot)})/{_factor(width)}, 0), 1)"
        terms += [
            f"{_factor(c * width**2)}*{s}^{j + 2}/{(j + 1) * (j + 2)}"
            for j, c in enumerate(powers)
            if c
        ]
        if slope := width * sum(c / (j + 1) for j, c in enumerate(powers)):
            terms.append(f"{_factor(slope)}*max({beyond(knot + width)}, 0)")
    if last.c0:
        terms.append(f"{_factor(last.c0)}*max({beyond(last.anchor)}, 0)^2/2")
    return " + ".join(terms)


def _separable_formula(case: Case) -> str:
    """Up to a constant."""
    terms = []
    for i in range(len(case.x0)):
        (*places, width), h = case.knots[3 * i : 3 * i + 3], case.profile[3 * i : 3 * i + 3]
        x, w = f"x{i + 1}", _factor(width)
        terms.append(f"{_factor((h[0] + h[2]) / 4)}*{x}^2")
        for c, before, after in zip(places, h, h[1:], strict=False):
            if after != before:
                d, slope = f"({_less(x, c)})", f"2*sqrt({_factor(c)}^2 + {w}^2)"
                step = f"{d}*sqrt({d}^2 + {w}^2) + {w}^2*asinh({d}/{w}) - {slope}*{x}"
                terms.append(f"{_factor((after - before) / 4)}*({step})")
    return " + ".join(terms)


def simulate_command(case: Case) -> str:
    """The first leg of a quadratic, a spike, a switching or a separable function."""
    fields = exact_fields(case)
    if case.family == "switching":
        phi = {"knots": fields["knots"], "curvatures": joined(case.profile)}
    elif case.family == "separable":
        phi = {"steps": fields["knots"], "curvatures": joined(case.profile)}
    else:
        phi = {"function": formula(case)} if case.spike else {"eigenvalues": fields["eigenvalues"]}
    options = {name: fields[name] for name in ("alpha", "beta", "lam")}
    return command(["simulate"], options | phi | {"x0": fields["x0"], "restarts": 1})


def command(words: Iterable[str], options: Mapping[str, object]) -> str:
    """A line for a shell. A value that starts with a minus is tied to its option."""
    parts = ["restartlab", *words]
    for name, value in options.items():
        text = shlex.quote(str(value))
        parts.append(f"--{name}{'=' if text.startswith('-') else ' '}{text}")
    return " ".join(parts)
