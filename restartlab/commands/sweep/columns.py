"""The columns of a sweep. One of values is named SOURCE_CONSTANT, after where they come from."""

import math
from collections.abc import Collection, Sequence

from restartlab.display.blocks import Cell, plain
from restartlab.display.names import symbol
from restartlab.inputs.refusals import quote
from theory.families import CONSTANTS, FAMILIES, Guarantee, Rounding
from theory.symbols import PARAMETERS

Row = dict[str, str | None]
"""The cells by their column. An empty one is ``None``."""

EQUATION_PARAMETERS = (*PARAMETERS, "tau")
METHOD_NUMBERS = (*PARAMETERS, "h")
COUNTS = ("period", "k_min")
WORDS = ("method", "rule", "momentum", "restart_when", "restart")
"""The parameters of a method that are text. ``restart`` is keep, discard or as_printed."""
METHOD_PARAMETERS = (*WORDS, *METHOD_NUMBERS, *COUNTS)
NUMBERS = (*EQUATION_PARAMETERS, "h", *COUNTS)

BOUNDS = {constant.column: constant for constant in CONSTANTS.values()}
CERTIFIED = tuple(f"certified_{guarantee.name}" for guarantee in Guarantee)
STEP_COUNTS = ("certified_steps", "certified_cost_steps", "certified_cost_gradients")
"""The most steps in a leg; and the steps and the gradients that cut the gap by 1e-10."""
METHOD_CERTIFIED = ("certified_kappa", "certified_C", *STEP_COUNTS)
OBSERVED = ("observed_T", "observed_ratio")
VALUES = (*BOUNDS, *CERTIFIED, *STEP_COUNTS, *OBSERVED)
CLOSING = ("exact", "notes", "error")

LABELS = {name: family.label for name, family in FAMILIES.items()} | {
    "certified": "a certificate",
    "observed": "observed",
}
"""Each source's name in a sentence or a legend."""
OUR_BOUNDS = {"certified", *(name for name in FAMILIES if FAMILIES[name].source == "project")}
_PRECEDENCE = {"certified": 2, "energy": 1}
_IN_WORDS = {name: name for name in (*WORDS, "period", "row", "line", "ratio")} | {
    "restart_when": "test",
    "steps": "longest leg",
    "cost_steps": "steps",
    "cost_gradients": "gradients",
}


def source_of(column: str) -> str:
    return column.partition("_")[0]


def constant_of(column: str) -> str:
    return column.partition("_")[2]


def rate_sources(columns: Collection[str]) -> list[str]:
    """The sources that have a κ among ``columns``."""
    return [source for source in LABELS if f"{source}_kappa" in columns]


def foremost(columns: Sequence[str]) -> str:
    """The one to show where only one fits: a certificate's, or the energy bound's, or the last."""
    return max(reversed(columns), key=lambda each: _PRECEDENCE.get(source_of(each), 0))


def shown_columns(show: str, columns: Collection[str]) -> list[str]:
    """Those of ``columns`` that ``show`` stands for: itself, or a constant from each source."""
    meant = [column for column in VALUES if show in (column, constant_of(column))]
    if present := [column for column in meant if column in columns]:
        return present
    names = ", ".join(dict.fromkeys(constant_of(each) for each in VALUES if each in columns))
    remedy = how_to_add(meant[0], columns) if meant else f"give {names}, or a column"
    raise ValueError(f"{quote('show', show)} is not in this sweep: {remedy}")


def how_to_add(column: str, columns: Collection[str]) -> str:
    """What a sweep that has only ``columns`` lacks, to have ``column`` too."""
    if is_about_a_method(columns):
        return "it is about the equation, and not about a method"
    if column in STEP_COUNTS:
        return "add --method (in Python, method='igahd')"
    switch = "observe" if column in OBSERVED else "prove"
    return f"add --{switch} (in Python, {switch}=True)"


def is_about_a_method(columns: Collection[str]) -> bool:
    """Every sweep of the equation has the bounds in closed form."""
    return "paper_kappa" not in columns


def safe_side(column: str) -> Rounding:
    """The way to round a value of this column, so that it is still a bound."""
    if column in BOUNDS:
        return BOUNDS[column].safe_side
    if column in CERTIFIED:
        return Guarantee[constant_of(column)].value.safe_side
    return "up" if column in STEP_COUNTS else "nearest"


def heading(column: str) -> Cell:
    """The paper's symbol for a parameter or a value, or a word where it has none."""
    name = constant_of(column) if column in VALUES else column
    return _IN_WORDS.get(name) or symbol(name)


def heading_text(column: str) -> str:
    return plain(heading(column))


def log10(text: str) -> float:
    """Of a cell, which may be far outside the range of doubles."""
    digits, _, exponent = text.partition("e")
    return math.log10(float(digits)) + float(exponent or 0) if float(digits) else -math.inf
