"""The derived formulas, as SymPy expressions with their steps."""

from dataclasses import dataclass
from typing import Any

import sympy as sp

from restartlab.display.names import listing
from restartlab.display.report import Block, Heading, Math, Result
from restartlab.inputs.expressions import quote
from restartlab.inputs.numbers import Value
from restartlab.inputs.parameters import read_parameters
from theory.catalogue import DERIVATIONS
from theory.derivation import Branch, Step
from theory.symbols import LATEX, PARAMETERS

_RELATIONS = {"=": "=", "<=": r"\le", ">=": r"\ge"}


@dataclass(frozen=True, repr=False)
class Derivation(Result):
    """What ``derive`` returns."""

    name: str
    source: str
    """The paper's statement that it belongs to, or a note that it is this project's."""
    steps: tuple[Step, ...]
    """Each has ``why``, ``left``, ``relation`` and ``right``, with every parameter symbolic."""
    expression: sp.Expr
    """The result, at the parameters that were given; ``Piecewise`` while its case is open."""
    _given: dict[str, sp.Expr]

    @property
    def symbols(self) -> dict[str, sp.Symbol]:
        """The free symbols of ``expression`` by name, for ``subs`` and ``diff``."""
        return {symbol.name: symbol for symbol in sorted(self.expression.free_symbols, key=str)}

    def to_dict(self) -> dict[str, Any]:
        steps = [{"why": step.why, **vars(_formula(*step[1:]))} for step in self.steps]
        return {
            "name": self.name,
            "source": self.source,
            "steps": steps,
            "expression": str(self.expression),
            "latex": _latex(self.expression),
        }

    def _blocks(self) -> list[Block]:
        blocks: list[Block] = [Heading(f"{self.name}, from {self.source}")]
        for number, step in enumerate(self.steps, 1):
            blocks += [f"{number}. {step.why}", _formula(*step[1:])]
        if self._given:
            result = Math(str(self.expression), _latex(self.expression))
            blocks += [f"With {listing(self._given)}:", result]
        return blocks


@dataclass(frozen=True, repr=False)
class Derivations(Result):
    derivations: list[Derivation]

    def to_dict(self) -> dict[str, Any]:
        return {"derivations": [derivation.to_dict() for derivation in self.derivations]}

    def _blocks(self) -> list[Block]:
        return [block for derivation in self.derivations for block in derivation._blocks()]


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

    The paper's are H, tau1, tau2, G, tau3, Psi, M, T_upper, Q, C and kappa. This project's are
    energy.Q, energy.c, energy.D, energy.T_upper and energy.kappa. A value may use the parameters
    left open: ``derive("T_upper", lam="1/(2*alpha)")``.
    """
    if not isinstance(name, str):
        raise ValueError(f"{quote('name', name)} is not one name: call derive once for each")
    if name not in DERIVATIONS:
        raise ValueError(f"{quote('name', name)} is unknown: choose from {', '.join(DERIVATIONS)}")
    values = {"alpha": alpha, "beta": beta, "lam": lam, "L": L, "mu": mu}
    given = read_parameters({k: v for k, v in values.items() if v is not None}, PARAMETERS)
    derived = DERIVATIONS[name]()
    cases = derived.cases or (Branch(sp.true, derived.expression),)
    expression = _select(cases, {PARAMETERS[key]: value for key, value in given.items()})
    if expression is None:
        needs = "; or ".join(_in_words(case.condition) for case in cases)
        raise ValueError(f"{listing(given)} is outside the hypotheses of {name}: give {needs}")
    return Derivation(name, derived.source, derived.steps, expression, given)


def _select(cases: tuple[Branch, ...], values: dict[sp.Symbol, sp.Expr]) -> sp.Expr | None:
    """The cases that the values leave open. The others may not even be finite there."""
    pieces = []
    for condition, expression in cases:
        holds = condition.xreplace(values)
        if holds is not sp.false:
            pieces.append((expression.xreplace(values), holds))
        if holds is sp.true:
            return pieces[0][0] if len(pieces) == 1 else sp.Piecewise(*pieces)
    return sp.Piecewise(*pieces) if pieces else None


def _in_words(condition: sp.Basic) -> str:
    """Such as "beta > 0 and 2*alpha*lam = 1"."""
    return " and ".join(
        f"{part.lhs} {part.rel_op.replace('==', '=')} {part.rhs}"
        for part in sorted(sp.And.make_args(condition), key=lambda part: len(str(part.lhs)))
    )


def _formula(left: sp.Expr, relation: str, right: sp.Expr) -> Math:
    text = f"{left} {relation} {right}".replace("**", "^")
    return Math(text, f"{_latex(left)} {_RELATIONS[relation]} {_latex(right)}")


def _latex(expression: sp.Expr) -> str:
    return str(sp.latex(expression, symbol_names=LATEX, ln_notation=True))
