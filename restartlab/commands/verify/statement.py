"""What a certificate for the equation proves, as a paragraph of LaTeX for a paper."""

from collections.abc import Mapping

from flint import fmpq

from restartlab.commands.verify.document import number_text
from restartlab.display.blocks import Math
from restartlab.display.names import symbol
from theory.certificate.contents import Box

_OPENING = r"""Let $\phi$ be a $C^2$ function on a Euclidean space of any dimension, with
$\mu I \preceq \nabla^2\phi \preceq L I$ and the least value $\phi^*$. Let $x$ solve
\[ \ddot x + \frac{\alpha}{t}\dot x + \beta\nabla^2\phi(x)\dot x + \nabla\phi(x) = 0 \]
from rest at a point that is not the minimiser, and restart it from rest, with the clock reset, when
$\langle \ddot x, \dot x\rangle + \lambda\frac{\alpha}{t}\|\dot x\|^2$ first falls to zero."""
_CLOSING = "This is proved by a certificate that restartlab has checked in rational arithmetic."
_LONGEST_INLINE = 30
"""Characters of LaTeX in the value of a parameter."""


def paragraph(parameters: Mapping[str, str], certified: Mapping[str, fmpq]) -> str:
    """``parameters`` has what follows each one's symbol, such as "= 3"."""
    lines = [_OPENING, _choice(parameters)]
    if lengths := _lengths(certified):
        lines.append(f"Then the time $T$ from each start to the next restart satisfies {lengths}.")
    if factor := _factor(certified):
        lines.append(rf"From each start to the next restart, $\phi(x) - \phi^*$ {factor}.")
    if "C" in certified:
        lines += [
            r"At every time $t \ge 0$ since the first start,",
            r"\[ \phi(x(t)) - \phi^* \le C e^{-\kappa t}\bigl(\phi(x(0)) - \phi^*\bigr), \]",
            rf"with $\kappa = {number(certified['kappa'])}$ and $C = {number(certified['C'])}$.",
        ]
    elif "kappa" in certified:
        lines.append(
            r"A time $T$ from a start to the next restart multiplies $\phi(x) - \phi^*$ by at most "
            rf"$e^{{-\kappa T}}$, with $\kappa = {number(certified['kappa'])}$."
        )
    return "\n".join([*lines, _CLOSING])


def relations(box: Box) -> dict[str, str]:
    """Each parameter as "= value", or as an interval."""
    ends = {name: x if isinstance(x, tuple) else (x, x) for name, x in vars(box).items()}
    return {
        name: f"= {number(a)}" if a == b else rf"\in [{number(a)}, {number(b)}]"
        for name, (a, b) in ends.items()
    }


def number(x: fmpq) -> str:
    """Exactly, in LaTeX."""
    return Math.decimal(number_text(x)).latex


def _choice(parameters: Mapping[str, str]) -> str:
    """The sentence that gives the parameters. Long ones would not break, so they are displayed."""
    *others, last = (f"{symbol(name).latex} {value}" for name, value in parameters.items())
    if max(map(len, parameters.values())) <= _LONGEST_INLINE:
        return f"Take ${'$, $'.join(others)}$ and ${last}$."
    rows = ", \\\\\n".join([*others, last])
    return f"Take\n\\begin{{gather*}}\n{rows}.\n\\end{{gather*}}"


def _lengths(certified: Mapping[str, fmpq]) -> str:
    relations = {"T_lower": ">", "T_upper": r"\le"}
    stated = [(sign, certified[name]) for name, sign in relations.items() if name in certified]
    return " and ".join(f"$T {sign} {number(value)}$" for sign, value in stated)


def _factor(certified: Mapping[str, fmpq]) -> str:
    """By the better of Q and 1 − Q, since a file may state either, or both."""
    Q = min(certified.get("Q", fmpq(1)), 1 - certified.get("one_minus_Q", fmpq(0)))
    if Q == 1:
        return ""
    shown = f"1 - {number(1 - Q)}" if Q > fmpq(99, 100) else number(Q)
    return f"is multiplied by at most ${shown}$"
