"""A method in words: for a report, and for a paragraph of LaTeX that states what is proved."""

from collections.abc import Mapping
from typing import Any

import sympy as sp

from numerics.igahd.method import RationalFunction
from restartlab.commands.verify.statement import number
from restartlab.display.latex_formula import typeset
from restartlab.display.names import listing
from restartlab.inputs.method_formulas import formula, momentum_text, restart_when_text
from theory.methods.contents import Description, Interval, MethodContents, Quotient

_NAMES = {"igahd": "Algorithm 1", "fista": "FISTA"}
_RESTARTS = {
    "discard": "A restart discards its step.",
    "keep": "A restart keeps its step.",
    "as_printed": "A restart only sets j = 1.",
}
_TERMS = {"step": "x^+ - x", "last_step": "x - p", "g": r"\nabla\phi(y)"}
_AFTER_A_RESTART = {
    "discard": r"drops $x^+$, and sets $p = x$ and $j = 1$",
    "keep": r"sets $(p, x, j)$ to $(x^+, x^+, 1)$",
    "as_printed": r"sets $(p, x, j)$ to $(x, x^+, 1)$",
}
_ROUNDED = (
    "Where the certificate has an interval, as for an irrational number, its lower end is shown, "
    "rounded to ten digits. The result holds all through the interval, which need not contain the "
    "rounded value."
)


def options_of(method: Description) -> dict[str, Any]:
    """Keywords of ``rl.igahd`` for a file's method. An interval gives its lower end."""
    h = sp.sqrt(_exact(method.h_squared))
    options: dict[str, Any] = {"method": "fista" if isinstance(method.momentum, str) else "igahd"}
    if isinstance(method.momentum, Quotient):
        options["momentum"] = momentum_text(_function(method.momentum))
    if method.test:
        options["restart_when"] = restart_when_text(
            {k: _function(f) for k, f in method.test.items()}
        )
    else:
        options["rule"] = "none"
    options |= {"beta": str(_exact(method.beta_h) / h), "h": str(h)}
    options |= {"k_min": method.k_min} if method.k_min > 1 else {}
    options |= {"period": method.period} if method.period else {}
    return options | {method.restart: True}


def _exact(interval: Interval) -> sp.Rational:
    return sp.Rational(int(interval[0].p), int(interval[0].q))


def _function(f: Quotient) -> RationalFunction:
    return RationalFunction(tuple(map(_exact, f.numerator)), tuple(map(_exact, f.denominator)))


def setting_in_words(options: Mapping[str, Any], parameters: Mapping[str, str]) -> str:
    """The method, and then L and μ."""
    return f"{in_words(options)} {listing(parameters)}."


def in_words(options: Mapping[str, Any]) -> str:
    """The method that these keywords of ``rl.igahd`` describe, in a sentence or two."""
    numbers = listing({k: options[k] for k in ("alpha", "beta", "lam", "h") if k in options})
    if "momentum" in options:
        opening = f"The method with the momentum {options['momentum']}, and {numbers}"
    else:
        opening = f"{_NAMES[options['method']]}, with {numbers}"
    causes = []
    if "restart_when" in options:
        causes.append(f"when {options['restart_when']}")
    elif options["rule"] != "none":
        causes.append(f"by the {options['rule']} rule")
    if causes and "k_min" in options:
        causes[0] += f" from j = {options['k_min']} on"
    if "period" in options:
        causes.append(f"at j = {options['period']}")
    if not causes:
        return f"{opening}, never restarts."
    restart = next(words for name, words in _RESTARTS.items() if options.get(name))
    return f"{opening}, restarts {', or '.join(causes)}. {restart}"


def about_intervals(method: Description) -> list[str]:
    """A sentence for a method that has a number which is given as an interval; or none."""
    if all(low == high for low, high in method.intervals):
        return []
    return [
        "Where the certificate has an interval, as for an irrational number, its lower end is "
        "shown. The result holds all through it."
    ]


def paragraph(
    contents: MethodContents, h: sp.Expr | None = None, beta: sp.Expr | None = None
) -> str:
    """The method of a valid certificate, and all that it states, in LaTeX.

    The file has only an interval for an irrational h² or βh. They are exact if h and β are given.
    """
    method, certified = contents.method, contents.certified
    rounded = [x for f in method.quotients for x in (*f.numerator, *f.denominator)]
    if h is None or beta is None:
        h_squared, beta_h = _relation(method.h_squared), _relation(method.beta_h)
        rounded += [method.h_squared, method.beta_h]
    else:
        h_squared, beta_h = _relation(method.h_squared, h**2), _relation(method.beta_h, beta * h)
    lines = [
        r"Let $\phi$ be $\mu$-strongly convex on a Euclidean space of any dimension, with an",
        r"$L$-Lipschitz gradient and the least value $\phi^*$, where",
        rf"$\mu = {number(contents.mu)}$ and $L = {number(contents.L)}$.",
        r"Start with $p = x = x_0$ and $j = 1$. A step computes",
        r"\[ y = x + \theta_j (x - p) - \beta h \bigl(\nabla\phi(x) - \nabla\phi(p)\bigr), \qquad",
        r"x^+ = y - h^2 \nabla\phi(y), \]",
        r"and replaces $(p, x, j)$ by $(x, x^+, j + 1)$. Here "
        rf"$h^2 {h_squared}$, $\beta h {beta_h}$ and",
        _momentum(method),
        *_restarts(method),
    ]
    if any(low != high for low, high in rounded):
        lines.append(_ROUNDED)
    if "C" in certified:
        lines += [
            r"Then the iterate $x_k$ after $k$ steps satisfies",
            r"\[ \phi(x_k) - \phi^* \le C e^{-\kappa k}\bigl(\phi(x_0) - \phi^*\bigr), \]",
            rf"with $\kappa = {number(certified['kappa'])}$ and $C = {number(certified['C'])}$.",
        ]
    elif "kappa" in certified:
        lines.append(rf"Then $\phi(x_k) - \phi^* = O(e^{{-{number(certified['kappa'])}\,k}})$.")
    if "steps" in certified:
        lines.append(
            f"A restart comes within ${certified['steps']}$ steps of the last, unless the method "
            "has come to rest at the minimiser."
        )
    lines.append(
        "This is proved by a certificate that restartlab has checked in rational arithmetic."
    )
    return "\n".join(lines)


def _relation(interval: Interval, exact: sp.Expr | None = None) -> str:
    if interval[0] == interval[1]:
        return f"= {number(interval[0])}"
    if exact is not None:
        return f"= {typeset(exact)}"
    return rf"\approx {typeset(sp.Float(_exact(interval), 10))}"


def _typeset(f: Quotient) -> str:
    """A coefficient that is an interval gets ten digits."""

    def shown(ends: Interval) -> sp.Expr:
        return _exact(ends) if ends[0] == ends[1] else sp.Float(_exact(ends), 10)

    value = formula(RationalFunction(*(tuple(map(shown, part)) for part in vars(f).values())))
    return typeset(value)


def _momentum(method: Description) -> str:
    if isinstance(method.momentum, str):
        return (
            r"$\theta_j = (t_j - 1)/t_{j+1}$, where $t_1 = 1$ and "
            r"$t_{j+1} = \bigl(1 + \sqrt{1 + 4t_j^2}\bigr)/2$."
        )
    exact = all(a == b for a, b in (*method.momentum.numerator, *method.momentum.denominator))
    relation = "=" if exact else r"\approx"
    return rf"$\theta_j {relation} {_typeset(method.momentum)}$."


def _restarts(method: Description) -> list[str]:
    causes = [f"if $j = {method.period}$"] if method.period else []
    if method.test:
        terms = []
        for term, factor in method.test.items():
            shown = _typeset(factor)
            signed = {"1": "+", "-1": "-"}.get(shown, rf"+ \left({shown}\right)")
            terms.append(f"{signed} {_term(term)}")
        # One term to a line, unless there are few.
        total = (" " if len(terms) < 3 else " \\\\\n{} ").join(terms).removeprefix("+ ")
        first = max(method.k_min, method.first_count)
        when = rf"$j \ge {first}$" if first > 1 else "it is not the very first,"
        causes.append(f"if {when} and\n\\begin{{gather*}}\n{total} > 0.\n\\end{{gather*}}")
    if not causes:
        return []
    return [
        "A step ends in a restart " + ", or ".join(causes) + ("" if method.test else "."),
        f"A restart {_AFTER_A_RESTART[method.restart]}.",
    ]


def _term(term: str) -> str:
    if term == "rise":
        return r"\bigl(\phi(x^+) - \phi(x)\bigr)"
    a, b = (_TERMS[name] for name in term.removeprefix("dot(").removesuffix(")").split(", "))
    return rf"\|{a}\|^2" if a == b else rf"\langle {a}, {b}\rangle"
