"""An example as JSON, as a sentence and as a command that repeats it."""

import shlex
from collections.abc import Iterable, Mapping
from decimal import Context
from typing import Any

import sympy as sp

from checks.examples.case import Case
from restartlab.display.names import listing
from theory.arithmetic import to_float


def exact_text(number: sp.Expr) -> str:
    """Text that reads back as exactly this number: a decimal if it has one, else a formula."""
    if number.is_Rational and 10 ** number.q.bit_length() % number.q == 0:
        context = Context(prec=number.p.bit_length() + number.q.bit_length() + 1)
        value = context.normalize(context.divide(number.p, number.q))
        return f"{value:f}" if -5 < value.adjusted() < 7 else f"{value:e}".replace("e+", "e")
    return str(number)


def joined(numbers: Iterable[sp.Expr]) -> str:
    return ",".join(map(exact_text, numbers))


def exact_fields(case: Case) -> dict[str, str]:
    """The options of ``check`` that leave only this example."""
    fields = {name: exact_text(value) for name, value in case.parameters.items()}
    fields |= {"eigenvalues": joined(case.eigenvalues), "x0": joined(case.x0)}
    fields |= {"family": case.family} if case.family != "quadratic" else {}
    return fields | ({"spike": joined(case.spike)} if case.spike else {})


def document(case: Case) -> dict[str, Any]:
    """The nearest doubles, with the exact values as text beside them."""
    numbers = {"eigenvalues": case.curvatures.tolist(), "x0": case.start.tolist()}
    shape = (
        {"spike": list(map(to_float, case.spike)), "function": spike_formula(case)}
        if case.spike
        else {}
    )
    return (
        case.doubles._asdict()
        | numbers
        | shape
        | {"family": case.family, "exact": exact_fields(case)}
    )


def sentence(case: Case) -> str:
    return listing(
        {name: f"({text})" if "," in text else text for name, text in exact_fields(case).items()}
    )


def spike_formula(case: Case) -> str:
    """φ of a spike, as ``simulate --function`` reads it."""
    (centre, width), mu = case.spike, case.mu
    numbers = (mu, (case.eigenvalues[0] - mu) * width, width, -centre, 1 + centre)
    m, height, w, d, c = (
        t if t.replace(".", "").isdigit() else f"({t})" for t in map(exact_text, numbers)
    )
    R, R0 = f"sqrt({w}^2 + (x1 + {d})^2)", f"sqrt({w}^2 + {c}^2)"
    return f"{m}*(x1 + 1)^2/2 + {height}*({R} - {R0} + {c}*(x1 + 1)/{R0})"


def simulate_command(case: Case) -> str:
    """The first leg of a quadratic or a spike."""
    fields = exact_fields(case)
    phi = (
        {"function": spike_formula(case)} if case.spike else {"eigenvalues": fields["eigenvalues"]}
    )
    options = {name: fields[name] for name in ("alpha", "beta", "lam")}
    return command(["simulate"], options | phi | {"x0": fields["x0"], "restarts": 1})


def command(words: Iterable[str], options: Mapping[str, object]) -> str:
    """A line for a shell. A value that starts with a minus is tied to its option."""
    parts = ["restartlab", *words]
    for name, value in options.items():
        text = shlex.quote(str(value))
        parts.append(f"--{name}{'=' if text.startswith('-') else ' '}{text}")
    return " ".join(parts)
