"""The columns of values. Each is named SOURCE_CONSTANT, after where the value comes from."""

import math
from collections.abc import Collection, Sequence

from restartlab.inputs.refusals import quote
from theory.families import CONSTANTS, FAMILIES, Guarantee

Row = dict[str, str | None]
"""The cells by their column. An empty one is ``None``."""

BOUNDS = {constant.column: constant for constant in CONSTANTS.values()}
CERTIFIED = tuple(f"certified_{guarantee.name}" for guarantee in Guarantee)
OBSERVED = ("observed_T", "observed_ratio")
VALUES = (*BOUNDS, *CERTIFIED, *OBSERVED)

LABELS = {name: family.label for name, family in FAMILIES.items()} | {
    "certified": "a certificate",
    "observed": "observed",
}
"""Each source's name in a sentence or a legend."""
OUR_BOUNDS = {"certified", *(name for name in FAMILIES if FAMILIES[name].source == "project")}
_PRECEDENCE = {"certified": 2, "energy": 1}
_SWITCHES = {"certified": "prove", "observed": "observe"}


def source_of(column: str) -> str:
    return column.partition("_")[0]


def constant_of(column: str) -> str:
    return column.partition("_")[2]


def value_columns(*, prove: bool, observe: bool) -> list[str]:
    return [*BOUNDS, *CERTIFIED * prove, *OBSERVED * observe]


def rate_sources(columns: Collection[str]) -> list[str]:
    """The sources that have a κ among ``columns``."""
    return [source for source in LABELS if f"{source}_kappa" in columns]


def foremost(columns: Sequence[str]) -> str:
    """The one to show where only one fits: a certificate's, or the energy bound's, or the last."""
    return max(reversed(columns), key=lambda each: _PRECEDENCE.get(source_of(each), 0))


def plotted(show: str, columns: Collection[str]) -> list[str]:
    """Those of ``columns`` that ``show`` stands for: itself, or a constant from each source."""
    meant = [column for column in VALUES if show in (column, constant_of(column))]
    if present := [column for column in meant if column in columns]:
        return present
    names = ", ".join(dict.fromkeys(map(constant_of, VALUES)))
    remedy = how_to_add(meant[0]) if meant else f"give {names}, or a column such as paper_kappa"
    raise ValueError(f"{quote('show', show)} is not in this sweep: {remedy}")


def how_to_add(column: str) -> str:
    switch = _SWITCHES[source_of(column)]
    return f"add --{switch} (in Python, {switch}=True)"


def log10(text: str) -> float:
    """Of a cell, which may be far outside the range of doubles."""
    digits, _, exponent = text.partition("e")
    return math.log10(float(digits)) + float(exponent or 0) if float(digits) else -math.inf
