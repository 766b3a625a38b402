"""The record of a derivation: its result, and the steps that led there."""

from dataclasses import dataclass
from typing import Literal, NamedTuple

import sympy as sp


class Step(NamedTuple):
    """``left relation right``, and why. "~" says that their ratio tends to 1."""

    why: str
    left: sp.Expr
    relation: Literal["=", "<=", ">=", "~"]
    right: sp.Expr


class Branch(NamedTuple):
    """The result where ``condition`` holds."""

    condition: sp.Basic
    expression: sp.Expr


@dataclass(frozen=True)
class Derived:
    source: str
    """The statement that it belongs to."""
    steps: tuple[Step, ...]
    cases: tuple[Branch, ...] = ()
    """The result, if it takes several forms; the first case that applies counts."""

    @property
    def expression(self) -> sp.Expr:
        """The result, if it takes one form: the right side of the last step."""
        return self.steps[-1].right


def derivation(source: str, *steps: Step, cases: tuple[Branch, ...] = ()) -> Derived:
    return Derived(source, steps, cases)
