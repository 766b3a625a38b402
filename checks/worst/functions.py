"""The shortest leg and the worst ratio found over all functions: a thin spike of curvature."""

import math

import sympy as sp

from checks.examples.case import Case, decimal, in_doubles
from checks.worst.witness import Quality, Witness, replay
from numerics.objectives.spike import SpikeSite
from theory.setting import Setting

_LATENESS = (2e-4, 2e-3, 2e-2)
"""How much later than in the limit of no width the spike is met. A real one needs some."""


def worst_spike(setting: Setting) -> Witness | None:
    """``None`` if no spike brings the restart forward, as when β = 0."""
    p = in_doubles(setting)
    site = SpikeSite(p)
    for lateness in _LATENESS:
        t = site.earliest * (1 + lateness)
        if t >= site.latest:
            break
        # The first half of the spike slows the motion, and the restart needs that speed.
        centre, width = site.place(t, lateness * (1 + p.alpha * p.lam) / (1 + p.alpha) / 3)
        if centre < -1 + 1e-6:  # Doubles do not resolve a spike so close to the minimiser.
            break
        spike = decimal(centre, 8 - int(math.log10(1 + centre))), decimal(width, 2)
        case = Case(
            **setting.parameters,
            eigenvalues=(setting.L,),
            x0=(sp.S.Zero,),
            family="spike",
            spike=spike,
        )
        if witness := replay(case, t * (1 + lateness)):
            sharp = lateness == _LATENESS[0]
            return witness if sharp else witness._replace(quality=Quality.PARTIAL)
    return None
