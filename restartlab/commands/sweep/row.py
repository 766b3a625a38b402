"""One row of a sweep of the equation: its parameters, bounds and observations, as decimal text."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from contextlib import suppress
from typing import Any, NamedTuple

from restartlab.commands.sweep.cells import (
    ComputedRow,
    Remark,
    decimal,
    parameter_cells,
    restored,
)
from restartlab.commands.sweep.columns import BOUNDS, CERTIFIED, OBSERVED, Row, constant_of
from restartlab.commands.sweep.observe import ObservedQuadratic
from restartlab.commands.sweep.plan import PlannedRow
from restartlab.commands.sweep.stored import (
    EDITED,
    checksum,
    gives_stored_bounds,
    stored_values,
    with_stored,
)
from restartlab.display.absent import note_on, values_and_reasons
from restartlab.display.digits import decimal_text
from restartlab.display.notes import Note, NoteKind
from restartlab.inputs.numbers import Value, read_number
from restartlab.inputs.setting import read_setting
from theory.certify import Evaluator
from theory.setting import Setting


class RowOptions(NamedTuple):
    digits: int
    observed: ObservedQuadratic | None
    prove: bool
    effort: int | None
    """Of ``prove``, or ``None`` for its default."""


def equation_row(planned: PlannedRow, options: RowOptions) -> ComputedRow:
    """Raises ``ValueError`` if the row's parameters are refused."""
    setting = _setting(planned.values, planned.exact)
    times = {} if setting.tau is None else {"tau": setting.tau}
    row = ComputedRow(parameter_cells(setting.parameters | times, setting))
    row = _joined(row, closed_forms(setting, options.digits))
    if options.observed:
        row = _joined(row, _observed(setting, options.observed, options.digits))
    elif planned.stored.keys() & OBSERVED:
        row = _joined(row, _stored_observation(setting, planned))
    if options.prove:
        return with_proof(row, CERTIFIED, lambda: _certified(setting, options.effort))
    if planned.stored.keys() & CERTIFIED:
        return with_stored(row, planned.stored, CERTIFIED, setting)
    return row


def closed_forms(setting: Setting, digits: int) -> ComputedRow:
    """The cells of ``BOUNDS``, and why the empty ones are empty."""
    evaluator = Evaluator(setting, digits)
    cells, reasons = values_and_reasons(lambda each: decimal_text(evaluator, BOUNDS[each]), BOUNDS)
    remarks = (
        Remark(tuple(columns), f"{reason}.", note_on(", ".join(columns), reason))
        for reason, columns in reasons.items()
    )
    return ComputedRow(cells, tuple(remarks))


def with_proof(
    row: ComputedRow, certified: Sequence[str], prove: Callable[[], ComputedRow]
) -> ComputedRow:
    """``row`` with the ``certified`` cells. If ``prove`` refuses it, the row keeps the rest."""
    try:
        proved = prove()
    except ValueError as reason:
        proved = _nothing("certified", certified, f"{reason}.")
    row = _joined(row, proved)
    return row._replace(cells=row.cells | {"checksum": checksum(row.cells, certified)})


def remarks_from(notes: Iterable[Note]) -> tuple[Remark, ...]:
    """The notes of a certificate that matter in a table of decimal text."""
    remarks = []
    for note in notes:
        if note.absent:
            columns = tuple(f"certified_{name}" for name in note.absent)
            remarks.append(Remark(columns, note.reason, note.replace("No ", "No certified ", 1)))
        elif note.kind is not NoteKind.ROUNDING:
            remarks.append(Remark((), note.reason, str(note)))
    return tuple(remarks)


def _certified(setting: Setting, effort: int | None) -> ComputedRow:
    from restartlab.commands.prove.api import prove

    proof: Any = prove(**setting.parameters, effort=effort)
    found = proof.certified.to_dict()
    cells = {column: found[constant_of(column)] for column in CERTIFIED}
    return ComputedRow(cells, remarks_from(proof.notes))


def _observed(setting: Setting, quadratic: ObservedQuadratic, digits: int) -> ComputedRow:
    try:
        return ComputedRow(quadratic.first_leg(setting, digits))
    except ValueError as reason:
        return _nothing("observed", OBSERVED, f"{reason}.")


def _stored_observation(setting: Setting, planned: PlannedRow) -> ComputedRow:
    cells = stored_values(planned.stored, OBSERVED)
    if cells is None or not gives_stored_bounds(setting, planned.stored):
        return _nothing("observed", OBSERVED, EDITED)
    return ComputedRow(cells)


def _nothing(source: str, columns: Sequence[str], reason: str) -> ComputedRow:
    return ComputedRow({}, (Remark(tuple(columns), reason, f"Nothing {source}: {reason}"),))


def _joined(first: ComputedRow, second: ComputedRow) -> ComputedRow:
    cells: Row = first.cells | second.cells
    return ComputedRow(cells, first.remarks + second.remarks)


def _setting(values: Mapping[str, Value], exact: Mapping[str, str]) -> Setting:
    """τ is restored apart from the others, since a value such as τ3/2 needs them first."""
    given = restored(values, exact)
    tau = given.pop("tau", "")
    if "tau" in exact:
        with suppress(ValueError):
            setting = read_setting(given, exact["tau"])
            if decimal(read_number("tau", tau)) == decimal(setting.tau, setting):
                return setting
    return read_setting(given, None if tau == "" else tau)
