"""Restarted trajectories, by whichever engine suits the problem."""

from numerics.arrays import Array
from numerics.objectives.objective import Objective
from numerics.objectives.quadratic import Quadratic
from numerics.simulator.flow.engine import integrate
from numerics.simulator.flow.equation import TOLERANCE
from numerics.simulator.modal.engine import superpose
from numerics.simulator.scheme import Dynamics, FunctionRule, Rule, SpeedRule, Stop
from numerics.simulator.trajectory import Trajectory


def run_scheme(
    objective: Objective,
    x0: Array,
    dynamics: Dynamics,
    rule: Rule,
    stop: Stop,
    *,
    t0: float = 0.0,
    v0: Array | None = None,
    t_reset: float = 0.0,
    tolerance: float = TOLERANCE,
    fast: bool = True,
) -> Trajectory:
    """The restarted trajectory from x(t0) = x0, x'(t0) = v0.

    A restart sets the velocity to zero and the equation's clock to ``t_reset``. The tuned engine
    takes lazy starts of DIN-AVD on quadratics with a known spectrum; the general one takes the
    rest. That one tries compiled code first, if heyoka is installed, unless ``fast`` is false.
    Otherwise it uses SciPy, with ``tolerance`` for each step. The two share neither the integrator
    nor the search for the criterion's zero, so each can check the other.
    """
    lazy = t0 == t_reset == 0 and (v0 is None or not v0.any())
    if (
        lazy
        and isinstance(objective, Quadratic)
        and objective.eigenvalues is not None
        and (dynamics.gamma, dynamics.r) == (1, 0)
        and isinstance(rule, SpeedRule | FunctionRule | None)
    ):
        return superpose(objective, x0, dynamics, rule, stop)
    return integrate(
        objective, x0, dynamics, rule, stop,
        t0=t0, v0=v0, t_reset=t_reset, tolerance=tolerance, fast=fast,
    )  # fmt: skip
