"""What is proved of one method, and what it then costs at most."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from fractions import Fraction
from typing import Any, NamedTuple, Self

from flint import fmpq

from restartlab.commands.verify.result import ProvedValue
from restartlab.display.report import Cell
from theory.methods.contents import MethodContents

DECADES = 10
"""The cost of a method is that of cutting the gap by 1e-10."""


@dataclass(frozen=True)
class CertifiedRate:
    """After k steps the gap is at most C exp(−κk) of the first, and no leg has more than ``steps``.

    A value that is not proved is ``None``.
    """

    kappa: ProvedValue | None = None
    C: ProvedValue | None = None
    steps: int | None = None

    @classmethod
    def _of(cls, certified: Mapping[str, fmpq]) -> Self:
        exact = {name: Fraction(int(x.p), int(x.q)) for name, x in certified.items()}
        return cls(
            ProvedValue(exact["kappa"], "down") if "kappa" in exact else None,
            ProvedValue(exact["C"], "up") if "C" in exact else None,
            int(exact["steps"]) if "steps" in exact else None,
        )

    def to_dict(self) -> dict[str, str | None]:
        """Each value as exact text."""
        return {name: None if value is None else str(value) for name, value in vars(self).items()}


class Cost(NamedTuple):
    """So many steps, and so many gradients, are sure to cut the gap by 1e-10."""

    steps: int
    gradients: int


class Guaranteed(NamedTuple):
    """What is proved of one method: a row of the table, and a line of the picture."""

    certified: CertifiedRate
    gradients_per_step: int

    @classmethod
    def of(cls, contents: MethodContents) -> Self:
        """From contents that the checker has accepted."""
        damped = any(end != 0 for end in contents.method.beta_h)
        return cls(CertifiedRate._of(contents.certified), 2 if damped else 1)

    @property
    def cost(self) -> Cost | None:
        kappa, C = self.certified.kappa, self.certified.C
        if kappa is None or C is None:
            return None
        fall = math.log(C.exact.numerator * 10**DECADES) - math.log(C.exact.denominator)
        steps = math.ceil(Fraction(fall * (1 + 1e-12)) / kappa.exact)  # Past the logarithms' error.
        return Cost(steps, steps * self.gradients_per_step)

    def to_dict(self) -> dict[str, Any]:
        cost = self.cost
        return {"certified": self.certified.to_dict(), "cost": cost and cost._asdict()}

    def cells(self) -> list[Cell]:
        kappa, C, steps = vars(self.certified).values()
        rate = ["absent" if value is None else value._cell() for value in (kappa, C)]
        return [*rate, str(steps or "–"), *map(str, self.cost or ("–", "–"))]
