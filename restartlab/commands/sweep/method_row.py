"""One row of a sweep of an algorithm: the method with its defaults, and what is proved of it."""

from collections.abc import Sequence
from typing import Any

from restartlab.commands.sweep.cells import ComputedRow, Remark, parameter_cells, restored
from restartlab.commands.sweep.columns import COUNTS, METHOD_CERTIFIED, METHOD_NUMBERS, WORDS, Row
from restartlab.commands.sweep.plan import PlannedRow
from restartlab.commands.sweep.row import RowOptions, remarks_from, with_proof
from restartlab.commands.sweep.stored import with_stored
from restartlab.inputs.method import read_covered_method
from restartlab.inputs.numbers import read_number
from restartlab.inputs.refusals import quote, read_choice

RESTARTS = ("discard", "keep", "as_printed")


def method_row(planned: PlannedRow, options: RowOptions) -> ComputedRow:
    """Raises ``ValueError`` if the row's method is refused."""
    keywords, cells = _read(planned)
    row = ComputedRow(cells)
    if not options.prove:
        return with_stored(row, planned.stored, METHOD_CERTIFIED)
    return with_proof(row, METHOD_CERTIFIED, lambda: _certified(keywords, options.effort))


def require_some_method(planned: Sequence[PlannedRow]) -> None:
    """Refuse, before any work, options that give no row a method."""
    refusals = []
    for row in planned:
        try:
            _read(row)
        except ValueError as refusal:
            refusals.append(refusal)
        else:
            return
    raise refusals[0]


def _read(planned: PlannedRow) -> tuple[dict[str, Any], Row]:
    """The keywords of ``prove`` for a row, and the cells that describe its method.

    An empty cell takes the default. A number that was given keeps its cell even where it has no
    effect, as λ has none under the gradient rule, so that the rows still form a grid.
    """
    given = restored(planned.values, planned.exact)
    keywords: dict[str, Any] = {name: value for name, value in given.items() if value != ""}
    for name in ("method", "L", "mu"):
        if name not in keywords:
            raise ValueError(f"{quote(name, '')} is empty: give a value")
    numbers = {name: keywords[name] for name in METHOD_NUMBERS if name in keywords}
    exact = read_covered_method("igahd", **numbers).parameters  # Algorithm 1 uses them all.
    for name in keywords.keys() & COUNTS:
        count = read_number(name, keywords[name], exact)
        if not count.is_Integer:
            raise ValueError(f"{quote(name, keywords[name])} is no count: give a whole number")
        keywords[name] = int(count)
    if "restart" in keywords:
        keywords[read_choice("restart", keywords.pop("restart"), RESTARTS)] = True

    chosen = read_covered_method(**keywords)
    known = {name: exact[name] for name in numbers} | chosen.parameters
    cells = parameter_cells({name: known[name] for name in METHOD_NUMBERS if name in known})
    cells |= {name: chosen.options.get(name) for name in WORDS}
    cells["restart"] = chosen.exact.restart.value
    cells["period"] = str(chosen.exact.period) if chosen.exact.period else None
    cells["k_min"] = str(chosen.exact.k_min)
    return keywords, cells


def _certified(keywords: dict[str, Any], effort: int | None) -> ComputedRow:
    from restartlab.commands.prove.api import prove

    proof: Any = prove(**keywords, effort=effort)
    found = proof.certified.to_dict()
    cells: Row = {f"certified_{name}": found[name] for name in ("kappa", "C", "steps")}
    if proof.cost is not None:
        cells["certified_cost_steps"] = str(proof.cost.steps)
        cells["certified_cost_gradients"] = str(proof.cost.gradients)
    remarks: tuple[Remark, ...] = remarks_from(proof.notes)
    return ComputedRow(cells, remarks)
