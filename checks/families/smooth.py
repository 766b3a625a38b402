"""Three families of smooth functions, whose curvature changes at about 1 from the minimiser 0."""

import numpy as np
import sympy as sp

from checks.drawing.cube import FunctionCoordinates
from checks.examples.case import decimals
from checks.families.function import Exact, Lists, Member, Writer, doubles, factor
from checks.families.quadratic import spectrum
from numerics.objectives.families import Coupled, Hyperbolic
from theory.arithmetic import to_float
from theory.setting import Setting


class SmoothFunction(Member):
    """Along each variable the curvature lies between μ and that variable's entry of ``peaks``."""

    groups = ("all", "smooth")
    start_scales = True
    variables = 3  # An ODE solver's work grows with their number.

    def __init__(self, mu: sp.Expr, lists: Lists) -> None:
        super().__init__(mu, lists)
        self.peaks = lists.eigenvalues

    @classmethod
    def draw(cls, u: FunctionCoordinates, setting: Setting, pins: Lists) -> Lists:
        peaks = pins.eigenvalues or spectrum(u, setting, cls.variables, len(pins.x0))
        return Lists(peaks, pins.x0 or _start(u, len(peaks)))


class SofteningFunction(SmoothFunction):
    """The curvature is at its peak at the minimiser, and falls to μ far away."""

    name = "softening"
    position = 1

    @property
    def near_and_far(self) -> tuple[Exact, Exact]:
        """The curvature of each variable at the minimiser, and far from it."""
        return self.peaks, (self.mu,) * len(self.peaks)

    def build(self) -> Hyperbolic:
        return Hyperbolic(*map(doubles, self.near_and_far))

    def formula(self, write: Writer) -> str:
        return " + ".join(
            f"{factor(far, write)}*x{i}^2/2 + {factor(near - far, write)}*sqrt(1 + x{i}^2)"
            for i, (near, far) in enumerate(zip(*self.near_and_far, strict=True), start=1)
        )


class StiffeningFunction(SofteningFunction):
    """The other way round: μ at the minimiser, and the peak far away."""

    name = "stiffening"
    position = 2

    @property
    def near_and_far(self) -> tuple[Exact, Exact]:
        return (self.mu,) * len(self.peaks), self.peaks


class LogSumExpFunction(SmoothFunction):
    """The only family whose variables are coupled."""

    name = "logsumexp"
    position = 3

    def build(self) -> Coupled:
        return Coupled(doubles(self.peaks), to_float(self.mu))

    def formula(self, write: Writer) -> str:
        numbered = list(enumerate(self.peaks, start=1))
        y = [f"sqrt({write(peak - self.mu)})*x{i}" for i, peak in numbered]
        squares = " + ".join(f"x{i}^2" for i, _ in numbered)
        exponentials = " + ".join(f"exp({each})" for each in y)
        return (
            f"{factor(self.mu, write)}*({squares})/2 + 2*log(1 + {exponentials})"
            f" - 2*({' + '.join(y)})/{len(y) + 1}"
        )


def _start(u: FunctionCoordinates, n: int) -> Exact:
    """From 0.01 to 30 away, with entries that alternate in sign."""
    x = 10 ** (2.5 * u.size - 1 - np.resize(u.entries, n)) * np.where(np.arange(n) % 2, -1, 1)
    return decimals(x if u.start < 0.7 else -x)
