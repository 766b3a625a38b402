"""``restartlab.worst``: how far the bounds are from the truth."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, NamedTuple

from flint import arb

from checks.examples.case import Case
from checks.worst.functions import worst_spike
from checks.worst.goals import Goal
from checks.worst.quadratics import QuadraticSearch
from checks.worst.witness import Quality, Witness
from restartlab.commands.bounds.api import Bounds, bounds
from restartlab.display import cases
from restartlab.display.digits import Rounding, rounded
from restartlab.display.names import listing, symbol
from restartlab.display.report import Block, Cell, Code, Math, Result, Table
from restartlab.inputs.expressions import quote
from restartlab.inputs.numbers import Value
from restartlab.inputs.setting import read_setting
from theory.arithmetic import enclose

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_ALPHA, _SCALE = (1e-3, 200), (1e-100, 1e100)
MAX_CONDITION, MAX_STIFFNESS = 1e12, 1e14
_DIGITS, _DIGITS_FOUND = 4, 3
_COLUMNS = ("paper's bound", "energy bound", "worst function found", "worst quadratic")
_CAVEATS = {
    Quality.HORIZON: "passes the search horizon: the true value is larger, and may be unbounded",
    Quality.PARTIAL: "did not converge within the search's limits: a worse case may exist",
}


@dataclass(frozen=True)
class Extreme:
    """A worst case. ``value`` is what the simulator gives for the first leg of ``witness``."""

    value: float
    witness: Case
    status: Quality
    """"refined" (to 1e-3), "horizon" or "partial"; with the last two, worse cases may exist."""
    loss: float
    """1 − ratio of the witness, which keeps its digits when the ratio is all but 1."""


class QuadraticExtremes(NamedTuple):
    T_min: Extreme
    T_max: Extreme
    Q: Extreme


class GeneralExtremes(NamedTuple):
    T_min: Extreme
    Q: Extreme


@dataclass(frozen=True, repr=False)
class Worst(Result):
    """What ``worst`` returns. These figures are numerical, not proved."""

    quadratic: QuadraticExtremes
    general: GeneralExtremes
    """Over all functions: a spike of curvature, or the worst quadratic where that is worse."""
    bounds: Bounds

    @property
    def notes(self) -> list[str]:
        return [
            "The worst cases are numerical, not proved. Each is the simulated first leg of a "
            "witness. They and the energy bounds are this project's, and are not peer reviewed.",
            *(
                f"{name} {_CAVEATS[it.status]}."
                for name, it in self._named()
                if it.status in _CAVEATS
            ),
            *self.bounds.notes,
        ]

    def plot(self, ax: "Axes | None" = None) -> "Axes":
        """The bounds and the worst cases side by side, on a logarithmic axis."""
        from restartlab.commands.worst.plot import plot_worst

        rows = {
            label: [it and (_value(label, it), _cell(label, it).text) for it in row]
            for label, row in self._rows().items()
        }
        return plot_worst(rows, _COLUMNS, listing(self.bounds.parameters), ax)

    def to_dict(self) -> dict[str, Any]:
        groups = {"quadratic": self.quadratic._asdict(), "general": self.general._asdict()}
        found = {g: {k: _document(k, it) for k, it in each.items()} for g, each in groups.items()}
        return self.bounds.to_dict() | found | {"notes": self.notes}

    def _named(self) -> Iterator[tuple[str, Extreme]]:
        names = {"T_min": "least T", "T_max": "greatest T", "Q": "worst ratio"}
        for key, extreme in self.quadratic._asdict().items():
            yield f"The {names[key]} over quadratics", extreme
        if self.general.T_min.witness.spike:
            yield "The spike", self.general.T_min
        elif self.general.Q.witness.spike:
            yield "The spike", self.general.Q

    def _rows(self) -> dict[str, list[Any]]:
        paper, energy, quadratic = self.bounds.paper, self.bounds.energy, self.quadratic
        return {
            "least T": [paper.tau3, None, self.general.T_min, quadratic.T_min],
            "greatest T": [paper.T_upper, energy.T_upper, None, quadratic.T_max],
            "1 − Q": [paper.one_minus_Q, energy.one_minus_Q, self.general.Q, quadratic.Q],
        }

    def _blocks(self) -> list[Block]:
        rows: list[list[Cell]] = [
            [label, *(_cell(label, it) for it in row)] for label, row in self._rows().items()
        ]
        rates = (self.bounds.paper.kappa, self.bounds.energy.kappa, None, None)
        rows.append([symbol("kappa"), *(_cell("κ", rate) for rate in rates)])
        blocks: list[Block] = [listing(self.bounds.parameters), Table("", ["", *_COLUMNS], rows)]
        for name, extreme in self._named():
            modes = len(extreme.witness.x0)
            if modes > 4:
                blocks.append(f"{name}: a witness with {modes} eigenvalues, given in the JSON.")
            else:
                blocks += [f"{name}:", Code(cases.simulate_command(extreme.witness))]
        return [*blocks, *self.notes]


def worst(*, alpha: Value, beta: Value, lam: Value, L: Value, mu: Value) -> Worst:
    """The least T, the greatest T and the worst ratio, beside the bounds on them.

    Over quadratics with spectrum in [μ, L], in any dimension, they come from linear programmes in
    the weights of the modes. Over all functions, from a thin spike of curvature. It takes about a
    second, or longer for large α. Limits: 0.001 ≤ α ≤ 200, L/μ ≤ 1e12 and β²L ≤ 1e14.
    """
    given = {"alpha": alpha, "beta": beta, "lam": lam, "L": L, "mu": mu}
    setting = read_setting(given)
    a, b, _, top, bottom = map(enclose, setting.values.values())
    for name, past, remedy in (
        ("alpha", a < _ALPHA[0] * 0.999 or a > _ALPHA[1], "give {:g} to {:g}".format(*_ALPHA)),
        ("mu", bottom < _SCALE[0] or bottom > _SCALE[1], "give {:g} to {:g}".format(*_SCALE)),
        ("L", top > MAX_CONDITION * bottom, f"keep L/mu within {MAX_CONDITION:g}"),
        ("beta", b * b * top > MAX_STIFFNESS, f"keep beta^2*L within {MAX_STIFFNESS:g}"),
    ):
        if past:
            raise ValueError(f"{quote(name, given[name])} is past the search's reach: {remedy}")
    T_min, T_max, Q = map(QuadraticSearch(setting).worst, list(Goal)[:3])
    spikes = list(filter(None, [worst_spike(setting)]))
    soonest = min([T_min, *spikes], key=lambda witness: witness.T)
    weakest = max([Q, *spikes], key=lambda witness: witness.log_ratio)
    return Worst(
        QuadraticExtremes(_time(T_min), _time(T_max), _ratio(Q)),
        GeneralExtremes(_time(soonest), _ratio(weakest)),
        bounds(alpha=alpha, beta=beta, lam=lam, L=L, mu=mu),
    )


def _time(witness: Witness) -> Extreme:
    return Extreme(witness.T, witness.case, witness.quality, witness.loss)


def _ratio(witness: Witness) -> Extreme:
    return Extreme(math.exp(witness.log_ratio), witness.case, witness.quality, witness.loss)


def _document(name: str, extreme: Extreme) -> dict[str, Any]:
    witness = cases.document(extreme.witness) | {"replay": cases.simulate_command(extreme.witness)}
    loss = {"one_minus_Q": extreme.loss} if name == "Q" else {}
    return {"value": extreme.value, **loss, "status": extreme.status.value, "witness": witness}


def _value(label: str, entry: Any) -> Any:
    if not isinstance(entry, Extreme):
        return entry
    return entry.loss if label == "1 − Q" else entry.value


def _cell(label: str, entry: Any) -> Math:
    if entry is None:
        return Math("–", r"\text{--}")
    if not isinstance(entry, Extreme):
        cell: Math = entry._cell(_DIGITS, "up" if label == "greatest T" else "down")
        return cell
    near_one = label == "1 − Q" and entry.value < 1e-3
    text, latex = ("1 − ", "1 - ") if near_one else ("", "")
    rounding: Rounding = "nearest"
    if entry.status is not Quality.REFINED:
        side, relation = ("≥", r"\ge") if label == "greatest T" else ("≤", r"\le")
        text, latex = f"{side} {text}", f"{relation} {latex}"
        rounding = "down" if side == "≥" or near_one else "up"
    value = arb(entry.value if near_one else _value(label, entry))
    number = rounded(value, _DIGITS_FOUND, rounding).math()
    return Math(text + number.text, latex + number.latex)
