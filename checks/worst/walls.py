"""A separable function that stays slow over many legs without Hessian damping.

At β = 0 a spike ends no leg. To restart, a variable must slow down, and for that it must lose a
good part of its gradient. In one variable that loss falls on the whole function. With many
variables it can fall on a small one, and on another for each leg.

So let all variables start on the curvature μ, where they move in step. Each but the last has a
*wall*: a place from which on its curvature is L. Variable k runs into its wall late in leg k, and
is stopped so hard that its criterion outweighs those of all that are still moving. The leg ends,
and that variable takes no further part. At α = 3, λ = 0 and L = 100μ, legs of the length 1.2 can be
ended by a variable with 0.15 times the weight of the rest.

A variable's *weight* is the square of its gradient at the start. If each has r times the weight of
all the later ones, then each leg divides the weight that is left by 1 + r, and multiplies every
gradient by a factor u. The gap is half the sum of the weights, so each leg multiplies it by
u²/(1 + r). The rate that this gives leg after leg, the *steady rate*, is (ln(1 + r) − 2 ln u)/T.
"""

import math
from typing import NamedTuple

import numpy as np
import sympy as sp
from scipy.optimize import minimize_scalar

from checks.examples.case import Case, decimal, decimals, in_doubles
from checks.worst.arcs import REST, ArcState, constant
from checks.worst.goals import normalised
from checks.worst.schedule import Schedule, follow
from numerics.parameters import Doubles
from theory.setting import Setting

_STIFFEST = 1e4
"""The greatest curvature of a wall, even if L allows more. A stopped variable goes on oscillating
in its wall, and the simulator must follow that."""
_SURPLUS = 1.05
"""Each variable has this multiple of the least weight that could end its leg, to be safe."""
_SAMPLES = 32
"""So many times are tried as the end of the leg, within half an oscillation in the wall."""
_WIDTH = 0.03
"""The curvature rises from μ over this share of the distance from a wall to the minimiser."""


class WallLeg(NamedTuple):
    """The leg that repeats. Each variable starts it with the gradient 1."""

    curvature: float
    """That of the walls."""
    T: float
    weight: float
    """r: the weight of the variable which ends the leg, over that of all the later ones."""
    at_wall: float
    """The gradient of that variable as it meets its wall."""
    at_end: float
    """u: the gradient of the later ones at the restart."""

    @property
    def steady_rate(self) -> float:
        return (math.log1p(self.weight) - 2 * math.log(self.at_end)) / self.T


def slowest_wall_leg(p: Doubles) -> WallLeg | None:
    """The one with the least steady rate; ``None`` if no wall ends a leg. Raises ``OutOfReach``.

    An early wall needs a heavy variable, since the motion is still slow. A late one lets every
    gradient fall. The best time lies in between, and before the restart that μ alone would give.
    """
    latest = follow(p, Schedule((0.0,))).T

    def cost(share: float) -> float:
        """It rises with the steady rate, and stays finite where no wall ends the leg."""
        leg = _leg(p, share * latest)
        return -1 / leg.steady_rate if leg else 0.0

    best = minimize_scalar(cost, bounds=(0.01, 0.95), options={"xatol": 0.01})
    return _leg(p, float(best.x) * latest)


def _leg(p: Doubles, wall_time: float) -> WallLeg | None:
    """The leg in which a variable meets its wall at this time, if that can end the leg.

    From then on we follow two variables of weight 1: one in the wall, and one that moves on. If at
    some time their criteria are −4 and 1, then the weight r = 1/4 would end the leg at that time.
    We take the least such weight.
    """
    curvature = min(p.L, _STIFFEST)
    half_period = math.pi / math.sqrt(curvature)

    def criterion(state: ArcState, h: float) -> float:
        t, v, g = state
        return v * (g - (p.alpha * (1 - p.lam) / t + p.beta * h) * v)

    at_wall = constant(p, REST, 1.0, wall_time, set()).end
    stopped = moving = at_wall
    endings = []
    for t in np.linspace(wall_time, wall_time + half_period, _SAMPLES).tolist():
        stopped = constant(p, stopped, curvature, t, set()).end
        moving = constant(p, moving, 1.0, t, set()).end
        of_stopped, of_moving = criterion(stopped, curvature), criterion(moving, 1.0)
        if of_moving <= 0 or stopped.v <= 0:
            break
        if of_stopped < 0:
            weight = -of_moving / of_stopped
            endings.append(WallLeg(curvature, t, weight, at_wall.g, moving.g))
    if not endings:
        return None
    # A leg ends at the first time at which the weight is enough.
    enough = _SURPLUS * min(leg.weight for leg in endings)
    return next(leg for leg in endings if leg.weight <= enough)._replace(weight=enough)


def wall_case(setting: Setting, leg: WallLeg, legs: int) -> Case:
    """The function with a wall for each of so many legs, and a last variable that has none.

    The last has the weight 1, and the one before it r. Each earlier one has 1 + r times the weight
    of the next. A variable is a term as in ``terms``, with both its knots at the wall.
    """
    condition = normalised(in_doubles(setting)).L
    wall_level = decimal(min((leg.curvature - 1) / (condition - 1), 1), 7)
    x0: list[float] = []
    knots: list[float] = []
    for k in range(legs):
        gradient = math.sqrt(leg.weight * (1 + leg.weight) ** (legs - 1 - k))
        # It meets its wall after k whole legs, and a part of one more.
        at_wall = gradient * leg.at_end**k * leg.at_wall
        # The gradient grows at the wall's curvature from the minimiser to the wall, and then at 1.
        wall = at_wall / leg.curvature
        x0.append(wall + gradient - at_wall)
        knots += [wall, wall, _WIDTH * wall]
    zero = sp.S.Zero
    return Case(
        **setting.parameters,
        eigenvalues=(setting.L,) * (legs + 1),
        x0=decimals(np.array([*x0, 1.0]), 8),
        family="separable",
        knots=decimals(np.array([*knots, 0.0, 0.0, 1.0]), 8),
        levels=(wall_level, zero, zero) * legs + (zero, zero, zero),
    )
