"""Values that are read from a saved sweep, so that showing it again takes no proof.

A stored value belongs to the parameters that it was proved for, and a user may have edited those.
So each row with proofs is written with a checksum of its parameters and its certified values, and
is read only if that still fits. This guards against slips. It is no proof, since anybody can
compute a checksum, and so a report always says that values were read.

A table without that column has the bounds in closed form, which are quick to compute again. They
serve in its place: if the parameters of a row still give them, they are taken to be unedited. An
edit of a certified value itself then goes unseen, unless Q and 1 − Q no longer add up.
"""

import hashlib
import re
from collections.abc import Mapping, Sequence
from decimal import Decimal

from flint import fmpq

from restartlab.commands.sweep.cells import ComputedRow, Remark
from restartlab.commands.sweep.columns import BOUNDS, METHOD_PARAMETERS, STEP_COUNTS, Row
from restartlab.display.absent import where_applicable
from restartlab.display.decimals import exact_text
from restartlab.display.digits import decimal_text
from restartlab.display.spelling import spelled
from theory.certify import Evaluator
from theory.setting import Setting

Stored = Mapping[str, str]
"""The cells of one row of a saved sweep, by their column. An empty one is ""."""

_TELLING = ("paper_tau1", "paper_tau3", "paper_M", "energy_c")
"""Bounds that between them move with each of α, β, λ, L and μ."""
_FEWEST_DIGITS, _MOST_DIGITS = 6, 15
"""Of those bounds. With fewer, they would miss an edit that shows in the digits of a proved κ."""
_LOST_BY_A_DOUBLE = Decimal("1e-15")
"""The most that a number below 1 changes by in a frame or a spreadsheet, which keep 15 digits."""
_NUMBER = re.compile(r"(?=[0.]*[1-9])\d{1,400}(\.\d{0,400})?(e[-+]?\d{1,4})?", re.ASCII)
EDITED = (
    "the row was edited, or cannot be told from one that was, so its stored values are not used."
)
_NOT_STORED = "the saved sweep has none. Its notes may say why."


def checksum(cells: Row, certified: Sequence[str]) -> str:
    """Of a row's exact parameters and its ``certified`` values, however those are spelled.

    It begins with a letter, so that a spreadsheet does not take it for a number.
    """
    parameters = [getattr(cells.get(name), "exact", cells.get(name)) for name in METHOD_PARAMETERS]
    values = [Decimal(cells.get(column) or 0).as_integer_ratio() for column in certified]
    return "c" + hashlib.sha256(repr((parameters, values)).encode()).hexdigest()[:12]


def stored_values(stored: Stored, columns: Sequence[str]) -> Row | None:
    """The cells of these columns; or ``None`` if one holds anything but a positive number."""
    cells = {column: stored.get(column, "").lower().replace(",", ".") for column in columns}
    for column, cell in cells.items():
        if cell and not _NUMBER.fullmatch(cell):
            return None
        if cell and column in STEP_COUNTS:  # A frame has doubles, and so writes 43.0 or 2.3e7.
            count = Decimal(cell)
            if count != count.to_integral_value():
                return None
            cells[column] = f"{count.to_integral_value():f}"
    return {column: cell or None for column, cell in cells.items()}


def _with_whole_Q(values: Row) -> Row | None:
    """``values`` with all digits of Q and of 1 − Q; or ``None`` if the two do not add up to 1.

    A double rounds Q = 0.9999999999994577, perhaps to the unsafe side, and a frame has NaN for a Q
    that would become 1. But both keep 1 − Q = 5.423e-13. So the smaller one gives the greater.
    """
    columns = ("certified_Q", "certified_one_minus_Q")
    known = {column: Decimal(cell) for column in columns if (cell := values.get(column))}
    if not known:
        return values
    smaller = min(known, key=known.__getitem__)
    (greater,) = set(columns) - {smaller}
    if known[smaller] >= 1 or abs(known[smaller] + known.get(greater, 1) - 1) > _LOST_BY_A_DOUBLE:
        return None
    return values | {greater: exact_text(1 - fmpq(*known[smaller].as_integer_ratio()))}


def gives_stored_bounds(setting: Setting, stored: Stored) -> bool:
    """Whether ``setting`` has the closed-form bounds of the stored row, to their last digit."""
    old = stored_values(stored, _TELLING)
    if old is None or not any(old.values()):
        return False
    digits = max(len(Decimal(cell).as_tuple().digits) for cell in old.values() if cell)
    if digits < _FEWEST_DIGITS:
        return False
    evaluator = Evaluator(setting, _MOST_DIGITS + 2)
    new, _ = where_applicable(lambda column: decimal_text(evaluator, BOUNDS[column]), _TELLING)
    last_digit = Decimal(10) ** (1 - min(digits, _MOST_DIGITS))
    for column in _TELLING:
        before, now = Decimal(old[column] or 0), Decimal(new[column] or 0)
        if abs(before - now) > last_digit * now:
            return False
    return True


def with_stored(
    row: ComputedRow, stored: Stored, certified: Sequence[str], setting: Setting | None = None
) -> ComputedRow:
    """``row``, which has all but its ``certified`` values, with those of the saved sweep.

    Only a row about the equation has a ``setting``, and can do without a checksum.
    """
    values = stored_values(stored, certified)
    values = values and _with_whole_Q(values)
    if values is None:
        is_unedited = False
    elif "checksum" in stored:
        is_unedited = stored["checksum"] == checksum(row.cells | values, certified)
    else:
        is_unedited = setting is not None and gives_stored_bounds(setting, stored)
    if values is None or not is_unedited:
        reason = EDITED if values is None or any(values.values()) else _NOT_STORED
        remark = Remark(tuple(certified), reason, f"Nothing certified: {reason}")
        return ComputedRow(row.cells, (*row.remarks, remark))
    cells = row.cells | values
    cells["checksum"] = checksum(cells, certified)
    remarks = row.remarks
    if absent := tuple(column for column in certified if not values[column]):
        remarks += (Remark(absent, _NOT_STORED, _other_notes(stored, row.remarks)),)
    return ComputedRow(cells, remarks, is_stored=True)


def _other_notes(stored: Stored, known: Sequence[Remark]) -> str:
    """The stored notes, less the sentences that the row has again. The file spells λ as lambda."""
    notes = stored.get("notes", "")
    for remark in known:
        notes = notes.replace(remark.text, "").replace(spelled(remark.text), "")
    return " ".join(notes.split())
