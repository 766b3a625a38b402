"""One row of a sweep: its parameters, constants and observations, as decimal text."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import fields
from decimal import Decimal
from operator import attrgetter
from typing import NamedTuple, Self

import sympy as sp
from flint import arb

from restartlab.commands.bounds.api import EnergyBounds, PaperBounds
from restartlab.commands.sweep.plan import Point
from restartlab.commands.sweep.ranges import Values, entries
from restartlab.display.digits import Rounding, digits_to_leave_one, rounded
from restartlab.inputs.expressions import quote
from restartlab.inputs.numbers import Value, read_float, read_number
from restartlab.inputs.setting import read_setting
from theory.arithmetic import sign, to_float
from theory.certify import Evaluator
from theory.constants import NotApplicable
from theory.setting import Setting
from theory.symbols import PARAMETERS

Row = dict[str, str | None]
"""The cells by their column. An empty one is ``None``."""

SOURCES = {"paper": "the paper", "energy": "the energy bound (this project's, not peer reviewed)"}
CONSTANTS: dict[str, Rounding] = {
    f"{block}_{constant.name}": constant.metadata["safe_side"]
    for block, kind in (("paper", PaperBounds), ("energy", EnergyBounds))
    for constant in fields(kind)
}
"""The columns of constants, each with the side that it is rounded to."""
OBSERVED = ("observed_T", "observed_ratio")
SPECTRUM = "mu, sqrt(mu*L), L"
"""With μ = 1 and L = 100, that of the paper's Example 1."""
MAX_MODES = 1000
_PARAMETER_DIGITS = 15


class Probe(NamedTuple):
    """The diagonal quadratic and the start whose first leg is observed."""

    eigenvalues: list[Value]
    """They may use the parameters."""
    x0: list[float]

    @classmethod
    def read(cls, eigenvalues: Values | None, x0: Values | None) -> Self:
        spectrum = entries("eigenvalues", SPECTRUM if eigenvalues is None else eigenvalues)
        if len(spectrum) > MAX_MODES:
            raise ValueError(f"eigenvalues has {len(spectrum)} entries: give at most {MAX_MODES}")
        for eigenvalue in spectrum:
            if read_number("eigenvalues", eigenvalue, PARAMETERS).is_nonpositive:
                raise ValueError(f"{quote('eigenvalues', eigenvalue)} is out of range: give > 0")
        given = [1] * len(spectrum) if x0 is None else entries("x0", x0)
        start = [read_float("x0", entry) for entry in given]
        if len(start) != len(spectrum) or not any(start):
            raise ValueError(
                f"{quote('x0', x0)} is no start: give {len(spectrum)} entries, one for each "
                "eigenvalue, not all 0"
            )
        return cls(spectrum, start)

    def spectrum(self, parameters: Mapping[str, sp.Expr]) -> list[sp.Expr]:
        """The eigenvalues at these parameters."""
        return [read_number("eigenvalues", each, parameters) for each in self.eigenvalues]

    def require_fit(self, points: Sequence[Point]) -> None:
        """Refuse eigenvalues that lie in [μ, L] for no row. A bad row is left to its worker."""
        misfit = None
        for point in points:
            with suppress(ValueError, KeyError):
                setting = read_setting({name: point.values[name] for name in PARAMETERS})
                if not (misfit := _misfit(self.spectrum(setting.parameters), setting)):
                    return
        if misfit:
            raise ValueError(f"eigenvalues fit no row: {misfit}; give values from mu to L")

    def __str__(self) -> str:
        spectrum, start = map(str, self.eigenvalues), (f"{x:.15g}" for x in self.x0)
        return f"eigenvalues ({', '.join(spectrum)}), from x0 = ({', '.join(start)})"


def compute_rows(
    points: Sequence[Mapping[str, Value]], digits: int, probe: Probe | None
) -> list[Row]:
    """A worker's task. A point that is refused gives a row with only its ``error``."""
    rows: list[Row] = []
    for values in points:
        try:
            rows.append(_row(values, digits, probe))
        except ValueError as error:
            rows.append({"error": str(error)})
    return rows


def constants(setting: Setting, digits: int) -> tuple[Row, list[str]]:
    """The cells of ``CONSTANTS``, and why the empty ones are empty."""
    evaluator = Evaluator(setting, digits)
    cells: Row = dict.fromkeys(CONSTANTS)
    absent: dict[str, list[str]] = {}
    for column in CONSTANTS:
        try:
            cells[column] = _constant(evaluator, column)
        except NotApplicable as reason:
            absent.setdefault(str(reason), []).append(column)
    return cells, [f"No {', '.join(names)}: {reason}." for reason, names in absent.items()]


def _row(values: Mapping[str, Value], digits: int, probe: Probe | None) -> Row:
    tau = values.get("tau")
    setting = read_setting({name: values[name] for name in PARAMETERS}, None if tau == "" else tau)
    cells, notes = constants(setting, digits)
    if probe:
        try:
            cells |= _observe(setting, probe, digits)
        except ValueError as reason:
            notes.append(f"Nothing observed: {reason}.")
    return _parameters(setting) | cells | {"notes": " ".join(notes) or None}


def _parameters(setting: Setting) -> Row:
    """Decimals, which a spreadsheet cannot take for dates, and what they leave out in ``exact``."""
    evaluator = Evaluator(setting, _PARAMETER_DIGITS)
    cells: Row = {}
    inexact = []
    for name in (*PARAMETERS, "tau"):
        if (value := getattr(setting, name)) is not None:
            cells[name] = text = _decimal(value, evaluator)
            if value != sp.Rational(*Decimal(text).as_integer_ratio()):
                inexact.append(f"{name}={value}".replace("Min", "min").replace("Max", "max"))
    return cells | {"exact": "; ".join(inexact) or None}


def _decimal(value: sp.Expr, evaluator: Evaluator) -> str:
    if value.is_number and sign(value) == 0:
        return "0"
    number = rounded(evaluator.enclose(lambda blocks: blocks.paper.time(value)), evaluator.digits)
    units = number.exponent + 1 if 0 <= number.exponent < 9 else 0
    return str(number._replace(digits=number.digits.rstrip("0").ljust(units, "0")))


def _constant(evaluator: Evaluator, column: str) -> str:
    """Q and C get enough digits that their distance from 1 has all of its own."""
    block, name = column.split("_", 1)
    quantity, more = attrgetter(f"{block}.{name}"), 0
    if name in ("Q", "C"):
        distance = evaluator.enclose(lambda blocks: abs(quantity(blocks) - 1))
        more = digits_to_leave_one(distance) + (name == "C")
    ball = evaluator.enclose(quantity, more)
    return str(rounded(ball, evaluator.digits + more, CONSTANTS[column]))


def _misfit(spectrum: Sequence[sp.Expr], setting: Setting) -> str | None:
    for eigenvalue in spectrum:
        if sign(eigenvalue - setting.mu) < 0 or sign(eigenvalue - setting.L) > 0:
            return f"the eigenvalue {eigenvalue} is outside [μ, L] = [{setting.mu}, {setting.L}]"
    return None


def _observe(setting: Setting, probe: Probe, digits: int) -> Row:
    from restartlab.commands.simulate.api import simulate

    spectrum = probe.spectrum(setting.parameters)
    if misfit := _misfit(spectrum, setting):
        raise ValueError(misfit)
    alpha, beta, lam = map(to_float, (setting.alpha, setting.beta, setting.lam))
    run = simulate(
        list(map(to_float, spectrum)), probe.x0, alpha=alpha, beta=beta, lam=lam, restarts=1
    )
    if not len(run.durations):
        raise ValueError(f"the first leg has no end ({run.status})")
    observed = arb(float(run.durations[0])), arb(float(run.log_ratios[0])).exp()
    return {
        column: str(rounded(value, min(digits, int(sound)))) if sound and value > 0 else None
        for column, value, sound in zip(OBSERVED, observed, run.digits[0], strict=True)
    }
