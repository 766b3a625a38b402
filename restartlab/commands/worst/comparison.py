"""The worst cases and the bounds as the rows of one table, with a column for each quantity."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple

import mpmath

from restartlab.commands.bounds.api import Bounds
from restartlab.commands.verify.result import CertifiedBounds, ProvedValue
from restartlab.commands.worst.extreme import Extreme
from restartlab.display.blocks import Math
from restartlab.display.decimals import to_safe_side
from restartlab.display.names import symbol
from theory.families import FAMILIES, Guarantee

_DIGITS = 4

FOUND, QUADRATIC, PROVED = "worst function", "worst quadratic", "proved"
"""The labels of rows. The others are those of the families of bounds."""


class Quantity(NamedTuple):
    heading: Math
    phrase: str
    """For a sentence."""
    bound: Guarantee


QUANTITIES = {
    "T_min": Quantity(Math("least T", r"\text{least } T"), "least T", Guarantee.T_lower),
    "T_max": Quantity(Math("greatest T", r"\text{greatest } T"), "greatest T", Guarantee.T_upper),
    "Q": Quantity(symbol("one_minus_Q"), "worst ratio", Guarantee.one_minus_Q),
    "kappa": Quantity(symbol("kappa"), "least rate", Guarantee.kappa),
    "long_run": Quantity(Math("long run", r"\text{long run}"), "long run", Guarantee.kappa),
}
"""κ bounds the rate of every leg, and so that of any number of legs."""


class Entry(NamedTuple):
    value: Any
    cell: Math
    """The value, rounded to its safe side."""


Row = dict[str, Entry]
"""By the names of `QUANTITIES`. One that has no value is left out."""


@dataclass(frozen=True)
class Comparison:
    general: Mapping[str, Extreme]
    quadratic: Mapping[str, Extreme]
    bounds: Bounds
    certified: CertifiedBounds | None

    def attained(self) -> dict[str, Row]:
        """The rows of the worst cases."""
        return {
            label: {name: Entry(each._figure, each._cell()) for name, each in extremes.items()}
            for label, extremes in ((FOUND, self.general), (QUADRATIC, self.quadratic))
        }

    def guaranteed(self) -> dict[str, Row]:
        """The rows of the bounds: the proof, if there is one, and then each family."""
        rows: dict[str, Row] = {}
        if self.certified is not None:
            rows[PROVED] = {
                name: Entry(value, _shortened(value, quantity.bound))
                for name, quantity in QUANTITIES.items()
                if (value := getattr(self.certified, quantity.bound.name)) is not None
            }
        for family in FAMILIES.values():
            row = rows[family.label] = {}
            for name, quantity in QUANTITIES.items():
                constant = family.guarantees.get(quantity.bound)
                # A closed form can be wide, so its κ is not repeated under the long run.
                if constant is None or name == "long_run":
                    continue
                if (value := constant(self.bounds)) is not None:
                    row[name] = Entry(value, value._cell(_DIGITS, constant.safe_side))
        return rows

    def factor(self, name: str, entry: Entry) -> Any:
        """How many times worse than the worst function found. A true bound has 1 or more.

        It is one of mpmath's numbers, since it can be far past the range of doubles.
        """
        found, value = self.general[name]._figure, mpmath.mpf(entry.value)
        if value == found:  # They may both be infinite.
            return mpmath.mpf(1)
        return value / found if name == "T_max" else found / value


def _shortened(value: ProvedValue, bound: Guarantee) -> Math:
    return to_safe_side(str(value), _DIGITS, bound.value.safe_side).shortest().math()
