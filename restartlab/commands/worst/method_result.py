"""What ``worst`` returns for an algorithm."""

import math
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, Self

from flint import arb

from checks.orbits.replay import mean_rate
from checks.orbits.search import MOST_POINTS, Findings
from restartlab.commands.prove.method_result import MethodCertificate
from restartlab.commands.verify.method_guarantee import CertifiedRate
from restartlab.commands.verify.method_wording import setting_in_words
from restartlab.commands.worst.method_rates import (
    AttainedRate,
    MethodRates,
    steps_to_cut,
)
from restartlab.display.blocks import BLANK
from restartlab.display.decimals import exact_text
from restartlab.display.digits import rounded
from restartlab.display.frame import frame
from restartlab.display.names import symbol
from restartlab.display.notes import Note, NoteKind, unused_options
from restartlab.display.report import Block, Cell, Math, Result, Table
from restartlab.inputs.method import ChosenMethod

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_NOISE = 1e-9
"""By this share a measured rate may pass a proved one that is exact."""


@dataclass(frozen=True, repr=False)
class MethodWorst(Result):
    """What ``worst`` returns for an algorithm: functions on which it keeps up a slow rate.

    Attributes
    ----------
    general, quadratic : MethodRates
        ``kappa`` is the least rate per step that was found, over all functions and over quadratics.
        It has a ``value``, a ``witness``, the ``steps`` of its replay, and its ``legs``.
        ``long_run`` is the least of those that can be kept up for ever. They differ only if a first
        restart can come far too late.
    options : dict
        Keywords with which ``rl.igahd`` runs the method.
    parameters : dict
        L and μ as exact text.
    certificate : MethodCertificate or None
        What ``prove`` returned, if it was asked for. ``certified`` is short for its bounds.
    notes : list of str
        What limited the search or the proof. Each has a ``kind``.

    Examples
    --------
    >>> import math
    >>> import restartlab as rl
    >>> found = rl.worst(method="fista", rule="none", period=3, L=10, mu=1)
    >>> rate = found.general.kappa
    >>> f, x0 = rate.witness.objective, rate.witness.start
    >>> run = rl.igahd(f, x0, **found.options, maxiter=rate.steps, gtol=0)
    >>> math.isclose(run.fun, f.value(x0) * math.exp(-rate.value * rate.steps))
    True
    """

    general: MethodRates
    quadratic: MethodRates
    options: dict[str, Any]
    parameters: dict[str, str]
    certificate: MethodCertificate | None
    notes: list[Note]

    def __post_init__(self) -> None:
        if not (self.certified and (kappa := self.certified.kappa) and (C := self.certified.C)):
            return
        found, long_run = self.general.kappa, self.general.long_run
        # A rate that lasts for one leg only may use up the factor C.
        for value in (long_run.value, found.value + math.log(C) / found.steps):
            if value < kappa * (1 - _NOISE):
                raise RuntimeError(
                    f"this is a fault of restartlab: the attained rate {value} beats the proved "
                    f"{kappa}, for {self.options} and {self.parameters}"
                )

    @classmethod
    def _of(cls, found: Findings, chosen: ChosenMethod, proof: MethodCertificate | None) -> Self:
        general, quadratic = (
            MethodRates._of(each, found.first_leg) for each in (found.general, found.quadratic)
        )
        parameters = {name: exact_text(chosen.parameters[name]) for name in ("L", "mu")}
        notes = [note for note in proof.notes if "kappa" in note.absent] if proof else []
        notes += [*_notes(general.long_run, found.cut_short), *unused_options(chosen.unused)]
        return cls(general, quadratic, chosen.options, parameters, proof, notes)

    @property
    def certified(self) -> CertifiedRate | None:
        return None if self.certificate is None else self.certificate.certified

    @property
    def _proved(self) -> Any:
        return self.certified and self.certified.kappa

    def plot(self, ax: "Axes | None" = None) -> "Axes":
        """The gap along each witness's replay, under the proved bound. ``ax`` is where to draw."""
        from restartlab.commands.worst.method_plot import plot_replays

        replays = {f"{name}: κ = {_cell(it.value).text}": it.history for name, it in self._rows()}
        return plot_replays(replays, self.certified, self._setting(), ax)

    def to_dict(self) -> dict[str, Any]:
        return {
            "parameters": self.parameters,
            "options": self.options,
            "general": self.general.to_dict(),
            "quadratic": self.quadratic.to_dict(),
            "certified": None
            if self.certificate is None
            else self.certificate.to_dict()["certified"],
            "notes": self.notes,
            "note_details": [note.to_dict() for note in self.notes],
        }

    def to_frame(self) -> Any:
        """A pandas frame, with a row for all functions and one for quadratics."""
        proved = float(self._proved) if self._proved else math.nan
        rates = {"general": self.general.kappa, "quadratic": self.quadratic.kappa}
        return frame(
            [
                {"over": over, "quantity": "kappa", "value": it.value, "steps": it.steps}
                | {"family": it.witness.family, "variables": len(it.witness.start)}
                | {"certified": proved}
                for over, it in rates.items()
            ]
        )

    def _setting(self) -> str:
        return setting_in_words(self.options, self.parameters)

    def _rows(self) -> list[tuple[str, AttainedRate]]:
        general, quadratic = self.general, self.quadratic
        word = "repeating" if self._late else "slowest"
        rows = [(f"{word} function", general.long_run), (f"{word} quadratic", quadratic.long_run)]
        rows = rows[:1] if general.long_run == quadratic.long_run else rows
        return [("late first restart", late), *rows] if (late := self._late) else rows

    @property
    def _late(self) -> AttainedRate | None:
        """The quadratic whose first restart comes far too late, if it is the slowest quadratic."""
        return None if self.quadratic.kappa == self.quadratic.long_run else self.quadratic.kappa

    def _blocks(self) -> list[Block]:
        rows: list[list[Cell]] = []
        if self._proved and self.certificate is not None and (cost := self.certificate.cost):
            longest = self.certificate.certified.steps
            legs = Math(f"≤ {longest}", rf"\le {longest}") if longest else BLANK
            rows.append(["proved", self._proved._cell(), legs, _count(cost.steps), BLANK, BLANK])
        for name, it in self._rows():
            legs_text = ", ".join(map(str, it.legs[:4])) + (", …" if it.legs[4:] else "")
            counts = map(_count, (steps_to_cut(it.history), len(it.witness.start)))
            rows.append([name, _cell(it.value), legs_text or BLANK, *counts, it.witness.family])
        header: list[Cell] = ["", symbol("kappa"), "legs", "steps to 1e-10", "variables", "family"]
        method = (
            "Each attained κ is per step, measured by running the method on a function that is "
            "known to lie in the class. A slower one may exist. The JSON has the functions."
        )
        table = Table("", header, rows)
        return [
            self._answer(),
            self._setting(),
            table,
            *self._about_the_late_restart(),
            *self.notes,
            method,
        ]

    def _answer(self) -> str:
        value = self.general.kappa.value
        if value == math.inf:
            return "The method reaches the minimiser of every function that was tried."
        if value < 0:
            return f"The method diverges: on a quadratic it keeps up κ = {_cell(value).text}."
        lasting = ""
        if (found := self.general.kappa) != self.general.long_run:
            lasting = f" for {found.steps} steps"
            if not self._proved:
                return f"On a quadratic the method keeps up κ = {_cell(value).text}{lasting}."
        if not self._proved:
            return f"The rate for all functions is at most κ = {_cell(value).text}."
        width = rounded(arb(max(value / self._proved, 1.0)), 4, "up")
        return (
            f"κ = {self._proved._cell().text} is proved for all functions, and "
            f"{_cell(value).text} is attained{lasting}: a factor of {width}."
        )

    def _about_the_late_restart(self) -> list[str]:
        if (late := self._late) is None:
            return []
        when = "comes at step" if late.legs else "has not come by step"
        longer = "and more variables can make it last longer"
        if late.steps == self.options.get("period"):
            longer = "and the period lets no leg last longer"
        return [
            f"On a quadratic in {len(late.witness.start)} variables the first restart {when} "
            f"{late.steps}. Its κ lasts that long, {longer}. The other rates can be kept up for "
            "ever."
        ]


def _notes(found: AttainedRate, cut_short: bool) -> list[Note]:
    notes = []
    if cut_short:
        reason = (
            f"The search for orbits met its limit of work, or of {MOST_POINTS} points in a period."
        )
        notes.append(Note(NoteKind.OUT_OF_RANGE, reason))
    measured = mean_rate(found.history)
    if math.isfinite(found.value) and found.value - measured > 0.01 * abs(measured):
        reason = (
            f"The replay has the rate {_cell(measured).text} over its {found.steps} steps. That "
            "may not last, so κ is the greater rate that the run can reach later."
        )
        notes.append(Note(NoteKind.OUT_OF_RANGE, reason))
    return notes


def _cell(rate: float) -> Math:
    """Rounded up, so that the truth is at least that bad."""
    return Math("∞", r"\infty") if rate == math.inf else rounded(arb(rate), 4, "up").math()


def _count(count: int | None) -> Math:
    return BLANK if count is None else Math.decimal(str(count))
