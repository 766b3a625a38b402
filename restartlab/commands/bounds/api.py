"""The bound constants for given parameters."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, make_dataclass
from operator import attrgetter
from typing import Any

import sympy as sp

from restartlab.display.constant import Constant
from restartlab.display.names import listing, symbol
from restartlab.display.report import Block, Cell, Result, Table
from restartlab.inputs.numbers import Value, read_count
from restartlab.inputs.setting import read_setting, read_time
from theory import families, lower, symbols, upper
from theory.certify import MAX_DIGITS, Evaluator
from theory.constants import NotApplicable, compare
from theory.families import FAMILIES, BoundFamily
from theory.setting import Setting

_DIGITS, _DIGITS_SHOWN = 30, 10

# Only until the sweep reads ``theory.families``.
PaperBounds, EnergyBounds = (
    make_dataclass(
        name,
        [
            (each.name, object, field(metadata={"safe_side": each.safe_side}))
            for each in FAMILIES[name].constants.values()
        ],
    )
    for name in ("paper", "energy")
)


@dataclass(frozen=True, repr=False)
class Bounds(Result):
    """What ``bounds`` returns. The argument of H, G, Psi, M and Q may use ``"tau3"`` and so on."""

    paper: families.PaperBounds[Constant]
    energy: families.EnergyBounds[Constant]
    sharp: families.SharpBounds[Constant]
    notes: list[str]
    """Why each absent constant is absent."""
    _setting: Setting
    _digits: int | None
    _certify: bool
    _at: Mapping[str, Mapping[str, Constant | None]] = field(default_factory=dict)

    @property
    def parameters(self) -> dict[str, sp.Expr]:
        """The exact α, β, λ, L and μ."""
        return self._setting.parameters

    def H(self, t: Value) -> Constant:
        """H(t), for t ≥ 0."""
        return self._function(lower.H().expression, t, zero=symbols.tau1)

    def G(self, t: Value) -> Constant:
        """G(t), for t ≥ 0."""
        return self._function(lower.G().expression, t, zero=symbols.tau3)

    def Psi(self, t: Value) -> Constant:
        """Ψ(t), for 0 ≤ t < τ1."""
        return self._function(upper.Psi().expression, t, zero=symbols.tau2, before=symbols.tau1)

    def M(self, t: Value) -> Constant:
        """M(t), for 0 < t < τ2."""
        time = read_time("t", t, self._setting, before=symbols.tau2)
        return Constant._of(self._evaluator(), _at_time(upper.M().expression, time))

    def Q(self, t: Value) -> Constant:
        """Q(t), for 0 < t < τ2: it bounds the decrease of every leg that lasts t."""
        time = read_time("t", t, self._setting, before=symbols.tau2)
        if not self._setting.decreases:
            raise ValueError("beta=0 with lam=1 has no Q in the paper: use the energy bound")
        return Constant._of(
            self._evaluator(), _at_time(1 - upper.one_minus_Q(), time), near_one=True
        )

    def to_dict(self) -> dict[str, Any]:
        blocks = {name: vars(getattr(self, name)) for name in FAMILIES}
        document: dict[str, Any] = {
            "parameters": {name: str(value) for name, value in self.parameters.items()},
            "digits": self._digits or _DIGITS,
            **_each(blocks, str),
            "notes": self.notes,
        }
        if self._certify:
            numbers = {
                name: {key: blocks[name][key] for key in family.constants}
                for name, family in FAMILIES.items()
            }
            document["enclosures"] = _each(numbers, lambda constant: list(constant.enclosure))
        if self._at:
            document["at"] = _each(self._at, str)
        return document

    def _evaluator(self) -> Evaluator:
        return Evaluator(self._setting, self._digits or _DIGITS)

    def _function(
        self, formula: sp.Expr, t: Value, *, zero: sp.Symbol, before: sp.Symbol | None = None
    ) -> Constant:
        time = read_time("t", t, self._setting, before=before, from_zero=True)
        if compare(self._setting, time, zero) == 0:
            formula = sp.S.Zero
        return Constant._of(self._evaluator(), _at_time(formula, time))

    def _blocks(self) -> list[Block]:
        digits = self._digits or _DIGITS_SHOWN
        header = ["", "value", *(["at least", "at most"] * self._certify), "meaning"]
        tables = [
            Table(family.title, header, list(self._rows(family, digits)))
            for family in FAMILIES.values()
        ]
        for time, values in self._at.items():
            rows = [
                [symbol(name), "absent" if value is None else value._cell(digits, "nearest")]
                for name, value in values.items()
            ]
            tables.append(Table(f"The paper's functions at t = {time}", ["", "value"], rows))
        closing = "Each bound is rounded to its safe side."
        return [listing(self.parameters), *tables, *self.notes, closing]

    def _rows(self, family: BoundFamily, digits: int) -> Iterator[list[Cell]]:
        values = getattr(self, family.name)
        for row in family.constants.values():
            constant = row(self)
            sides = [row.safe_side, *(["down", "up"] * self._certify)]
            if (
                row.name == "tau_Q"
                and self._setting.tau is not None
                and self._setting.tau.is_Rational
            ):
                sides[0] = "nearest"  # The user's own 0.1 should not come back as 0.0999.
            cells = ["absent" if constant is None else constant._cell(digits, s) for s in sides]
            yield [symbol(row.name), *cells, row.meaning]
        for name, meaning in family.flags.items():
            answer = {True: "yes", False: "no", None: "absent"}[getattr(values, name)]
            yield [name, answer, *([""] * 2 * self._certify), meaning]


def bounds(
    *,
    alpha: Value,
    beta: Value,
    lam: Value,
    L: Value,
    mu: Value,
    tau: Value | None = None,
    t0: Value | None = None,
    digits: int | None = None,
    certify: bool = False,
) -> Bounds:
    """The constants of the λ-extended speed restart, for μ-strongly convex φ with L-Lipschitz ∇φ.

    Values are exact: ``"1/6"`` and ``1/6`` are both one sixth, and ``"1/(2*alpha)"`` works.

    ``tau`` fixes the free τ in (0, τ2) for every constant, and may be ``"tau3"``. ``t0`` fixes the
    free time of the energy bound, and may be ``"1/c"``. Without them each bound takes its best.
    ``digits`` is the number of significant digits; by default 30 are computed and a table shows 10.
    Arb proves every digit; ``certify`` adds its enclosures to the tables and the JSON.
    """
    if digits is not None:
        digits = read_count("digits", digits, 1, MAX_DIGITS)
    setting = read_setting({"alpha": alpha, "beta": beta, "lam": lam, "L": L, "mu": mu}, tau, t0)
    evaluator = Evaluator(setting, digits or _DIGITS)
    absent: dict[str, list[str]] = {}
    blocks = {name: _evaluate(family, evaluator, absent) for name, family in FAMILIES.items()}
    notes = [f"No {', '.join(names)}: {reason}." for reason, names in absent.items()]
    return Bounds(**blocks, notes=notes, _setting=setting, _digits=digits, _certify=certify)


def functions_at(result: Bounds, t: Value) -> dict[str, Constant | None]:
    """H, G, Ψ, M and Q at ``t``, each ``None`` outside its domain."""
    values: dict[str, Constant | None] = {"H": result.H(t), "G": result.G(t)}
    for name in ("Psi", "M", "Q"):
        try:
            values[name] = getattr(result, name)(t)
        except ValueError:
            values[name] = None
    return values


def _evaluate(family: BoundFamily, evaluator: Evaluator, absent: dict[str, list[str]]) -> Any:
    values: dict[str, Any] = dict.fromkeys([*family.constants, *family.flags])
    for name in values:
        path = f"{family.name}.{name}"
        try:
            if constant := family.constants.get(name):
                values[name] = Constant._of(evaluator, constant, near_one=constant.near_one)
            else:
                values[name] = evaluator.decide(attrgetter(path))
        except NotApplicable as reason:
            absent.setdefault(str(reason), []).append(path)
    return family.values(**values)


def _at_time(formula: sp.Expr, time: sp.Expr) -> Any:
    return lambda blocks: blocks.paper.at(formula, t=(t := blocks.paper.time(time)), tau=t)


def _each(blocks: Mapping[str, Mapping[str, Constant | None]], show: Any) -> dict[str, Any]:
    return {
        block: {
            name: show(value) if isinstance(value, Constant) else value
            for name, value in values.items()
        }
        for block, values in blocks.items()
    }
