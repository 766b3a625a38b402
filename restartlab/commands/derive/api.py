"""The derived formulas, as SymPy expressions with their steps."""

from dataclasses import dataclass, field
from typing import Any

import sympy as sp

from restartlab.display.blocks import Displayed
from restartlab.display.latex_formula import typeset
from restartlab.display.names import listing
from restartlab.display.report import Block, Heading, Math, Result
from restartlab.inputs.numbers import Value
from restartlab.inputs.parameters import read_parameters
from restartlab.inputs.refusals import quote, read_choice
from theory import scaling
from theory.catalogue import DERIVATIONS
from theory.derivation import Branch, Step
from theory.implicit import Piecewise
from theory.isolation import isolated
from theory.roots import sealed
from theory.symbols import PARAMETERS, L, beta, c

_RELATIONS = {"=": "=", "<=": r"\le", ">=": r"\ge", "~": r"\sim"}


@dataclass(frozen=True, repr=False)
class Derivation(Result):
    """A constant's formula, and the steps that lead to it.

    Attributes
    ----------
    name : str
    source : str
        The paper's statement that it belongs to, or a note that it is this project's.
    steps : tuple
        Each has ``why``, ``left``, ``relation`` and ``right``, with every parameter symbolic.
    expression : sympy.Expr
        The result, at the parameters that were given; a ``Piecewise`` while its case is open. A
        root without a closed form works with ``subs``, ``evalf``, ``diff`` and ``lambdify``, and
        with ``limit`` where its leading term decides.

    Examples
    --------
    >>> import restartlab as rl
    >>> import sympy as sp
    >>> tau3 = rl.derive("tau3", alpha=3, beta=1, lam=1)
    >>> sp.limit(tau3.expression, tau3.symbols["L"], sp.oo)
    0
    """

    name: str
    source: str
    steps: tuple[Step, ...]
    expression: sp.Expr
    _given: dict[str, sp.Expr] = field(hash=False)

    @property
    def symbols(self) -> dict[str, sp.Symbol]:
        """The free symbols of ``expression`` by name, for ``subs`` and ``diff``."""
        return {symbol.name: symbol for symbol in sorted(self.expression.free_symbols, key=str)}

    @isolated()
    def to_dict(self) -> dict[str, Any]:
        """The document that ``--format json`` prints, with each formula as text and as LaTeX."""
        formulas = [(step.why, _formula(*step[1:])) for step in self.steps]
        steps = [{"why": why, "text": each.text, "latex": each.latex} for why, each in formulas]
        return {
            "name": self.name,
            "source": self.source,
            "steps": steps,
            "expression": str(self.expression),
            "latex": typeset(self.expression),
        }

    def _blocks(self) -> list[Block]:
        return _report([self])

    def _section(self) -> list[Block]:
        """The result at the given values comes first, and then the steps that lead to it."""
        blocks: list[Block] = [Heading(f"{self.name}, from {self.source}")]
        if self._given:
            whole = self.expression
            result = Displayed(str(whole), typeset(whole), None, "", whole)
            blocks += [f"With {listing(self._given)}:", result]
        for number, step in enumerate(self.steps, 1):
            blocks += [f"{number}. {step.why}", _formula(*step[1:])]
        return blocks


@dataclass(frozen=True, repr=False)
class Derivations(Result):
    derivations: list[Derivation]

    def to_dict(self) -> dict[str, Any]:
        return {"derivations": [derivation.to_dict() for derivation in self.derivations]}

    def _blocks(self) -> list[Block]:
        return _report(self.derivations)


def _report(derivations: list[Derivation]) -> list[Block]:
    blocks = [block for derivation in derivations for block in derivation._section()]
    if any(derivation.source.startswith("this project") for derivation in derivations):
        blocks.append("This project's results are not peer reviewed.")
    return blocks


@isolated()
def derive(
    name: str,
    *,
    alpha: Value | None = None,
    beta: Value | None = None,
    lam: Value | None = None,
    L: Value | None = None,
    mu: Value | None = None,
) -> Derivation:
    """Derive a constant. The parameters that are not given stay symbolic.

    Parameters
    ----------
    name : str
        The paper's are H, tau1, tau2, G, tau3, Psi, M, T_upper, Q, C and kappa. This project's are
        energy.Q, energy.c, energy.D, energy.T_upper, energy.kappa and sharp.T_lower. The leading
        terms as L → ∞ are scaling.tau3, scaling.T_lower, scaling.one_minus_Q and
        scaling.energy.one_minus_Q.
    alpha, beta, lam, L, mu : number or str, optional
        A value may use the parameters left open, as in ``lam="1/(2*alpha)"``. For a leading term,
        β is 0, a fixed value, or such as ``"c/sqrt(L)"`` or ``"2/sqrt(L)"``.

    Returns
    -------
    Derivation

    Raises
    ------
    ValueError
        If the name is unknown, or the values are outside the constant's hypotheses.

    Examples
    --------
    >>> import restartlab as rl
    >>> rl.derive("H", alpha=3, beta=0).expression
    -L*t**2/12 + 1
    >>> rl.derive("scaling.T_lower", beta=1).expression
    (alpha*lam + 1)/L
    """
    if not isinstance(name, str):
        raise ValueError(f"{quote('name', name)} is not one name: call derive once for each")
    derivation = DERIVATIONS[read_choice("name", name, DERIVATIONS)]
    values = {"alpha": alpha, "beta": beta, "lam": lam, "L": L, "mu": mu}
    scales = name.startswith("scaling.")
    known = PARAMETERS | ({"c": c} if scales else {})
    given = read_parameters({k: v for k, v in values.items() if v is not None}, known)
    derived = derivation()
    cases = derived.cases or (Branch(sp.true, derived.expression),)
    exact = {PARAMETERS[key]: value for key, value in given.items()}
    expression = _select(cases, exact | _regime(given) if scales else exact)
    if expression is None and scales:
        raise ValueError(f"{listing(given)} has no Q in the paper: give beta > 0 or lam < 1")
    if expression is None:
        needs = "; or ".join(_in_words(case.condition) for case in cases)
        raise ValueError(f"{listing(given)} is outside the hypotheses of {name}: give {needs}")
    steps = tuple(step._replace(right=sealed(step.right)) for step in derived.steps)
    return Derivation(name, derived.source, steps, sealed(expression), given)


def _regime(given: dict[str, sp.Expr]) -> dict[sp.Symbol, sp.Basic]:
    """What selects the regime of a limit as L → ∞, for this β."""
    for name, value in given.items():
        if name == "L" or (value.has(L) and (name != "beta" or _times_root(value).has(L))):
            raise ValueError(
                f"{quote(name, value)} has no place in a limit as L grows: leave L open, and "
                "give fixed values, or beta as 'c/sqrt(L)'"
            )
    damping = given.get("beta", beta)
    return {scaling.FALLING: sp.S(damping.has(L)), c: _times_root(damping)}


def _times_root(damping: sp.Expr) -> sp.Expr:
    return sp.cancel(damping * sp.sqrt(L))


def _select(cases: tuple[Branch, ...], values: dict[sp.Symbol, sp.Expr]) -> sp.Expr | None:
    """The cases that the values leave open. The others may not even be finite there."""
    pieces = []
    for condition, expression in cases:
        holds = condition.xreplace(values)
        if holds is not sp.false:
            pieces.append((expression.xreplace(values), holds))
        if holds is sp.true:
            return pieces[0][0] if len(pieces) == 1 else Piecewise(*pieces)
    return Piecewise(*pieces) if pieces else None


def _in_words(condition: sp.Basic) -> str:
    """Such as "beta > 0 and 2*alpha*lam = 1"."""
    return " and ".join(
        f"{part.lhs} {part.rel_op.replace('==', '=')} {part.rhs}"
        for part in sorted(sp.And.make_args(condition), key=lambda part: len(str(part.lhs)))
    )


def _formula(left: sp.Expr, relation: str, right: sp.Expr) -> Math:
    text = f"{left} {relation} {right}".replace("**", "^")
    sign = _RELATIONS[relation]
    return Displayed(text, f"{typeset(left)} {sign} {typeset(right)}", left, sign, right)
