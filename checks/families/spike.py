"""Functions of one variable with the curvature μ, but for one thin spike that ends a leg early."""

from dataclasses import replace
from functools import lru_cache

import sympy as sp

from checks.drawing.cube import FunctionCoordinates, between
from checks.examples.case import decimal, in_doubles
from checks.families.function import Exact, Lists, Member, Writer, factor
from numerics.objectives.families import Spike
from numerics.objectives.spike import SpikeSite
from theory.arithmetic import to_float
from theory.setting import Setting

_site = lru_cache(maxsize=16)(SpikeSite)
"""Finding it takes longer than a leg, and many moves of a search leave the parameters alone."""
_THINNEST = 1e-150
"""The square of a smaller width is no double. At an α in the thousands and λ = 1, the motion has
died away that far before a spike could matter, and then no spike is drawn."""


class SpikeFunction(Member):
    """The spike lies at ``centre``, and rises to the curvature ``peak``. The minimiser is −1."""

    name = "spike"
    noun = "spike{s}"
    position = 4
    own_lists = roundable = ("spike",)

    def __init__(self, mu: sp.Expr, lists: Lists) -> None:
        super().__init__(mu, lists)
        (self.peak,) = lists.eigenvalues
        self.centre, self.width = lists.spike

    @classmethod
    def draw(cls, u: FunctionCoordinates, setting: Setting, pins: Lists) -> Lists | None:
        (peak,) = pins.eigenvalues or (setting.L,)
        spike = pins.spike or _centre_and_width(u, replace(setting, L=peak))
        if not pins.spike and to_float(spike[1]) < _THINNEST:
            return None
        return Lists((peak,), pins.x0 or (sp.S.Zero,), spike=spike)

    @classmethod
    def _check_own_lists(cls, pins: Lists) -> None:
        spike = pins.spike
        if spike and (len(spike) != 2 or spike[0] <= -1 or spike[1] <= 0):
            raise ValueError(f"spike={spike} gives no spike: give a centre > -1 and a width > 0")

    @classmethod
    def _minimiser(cls, lists: Lists) -> sp.Expr:
        return sp.S.NegativeOne

    def build(self) -> Spike:
        return Spike(*map(to_float, (self.mu, self.peak, self.centre, self.width)))

    @property
    def is_valid(self) -> bool:
        return bool(self.centre > -1)

    def formula(self, write: Writer) -> str:
        mu, w = factor(self.mu, write), factor(self.width, write)
        height = factor((self.peak - self.mu) * self.width, write)
        shift, c = factor(-self.centre, write), factor(1 + self.centre, write)
        R, R0 = f"sqrt({w}^2 + (x1 + {shift})^2)", f"sqrt({w}^2 + {c}^2)"
        return f"{mu}*(x1 + 1)^2/2 + {height}*({R} - {R0} + {c}*(x1 + 1)/{R0})"


def _centre_and_width(u: FunctionCoordinates, setting: Setting) -> Exact:
    """The start 0 meets this spike soon after the first time at which it could end the leg."""
    site = _site(in_doubles(setting))
    t = min(site.earliest * (0.98 + between(0.03, 3, u.start)), 0.9 * site.latest)
    centre, width = site.place(t, between(2e-3, 0.3, u.size))
    return decimal(max(centre, -0.99)), decimal(width, 2)
