"""Restarted trajectories, by whichever engine suits the problem."""

from collections.abc import Sequence

import numpy as np

from numerics.arrays import Array
from numerics.objectives.objective import Objective
from numerics.objectives.quadratic import Quadratic
from numerics.parameters import Doubles
from numerics.simulator.flow.engine import integrate
from numerics.simulator.flow.equation import TOLERANCE
from numerics.simulator.modal.batch import sure_legs
from numerics.simulator.modal.engine import superpose
from numerics.simulator.scheme import FUNCTION_RULE, SPEED_RULE, Rule, Scheme, Stop, require_alpha
from numerics.simulator.trajectory import Trajectory


def run_scheme(
    objective: Objective,
    x0: Array,
    scheme: Scheme,
    stop: Stop,
    *,
    v0: Array | None = None,
    tolerance: float = TOLERANCE,
    fast: bool = True,
) -> Trajectory:
    """The restarted trajectory from x0, with the velocity v0 or from rest.

    The tuned engine takes a plain scheme on a quadratic with a known spectrum; the general one
    takes the rest. That one tries compiled code first, if heyoka is installed and ``fast`` is true.
    Otherwise it uses SciPy, with ``tolerance`` for each step.
    """
    lazy = scheme.is_plain and (v0 is None or not v0.any())
    if lazy and isinstance(objective, Quadratic) and objective.eigenvalues is not None:
        return superpose(objective, x0, scheme, stop)
    return integrate(objective, x0, scheme, stop, v0, tolerance, fast)


def run_batch(
    spectra: Sequence[Array], starts: Sequence[Array], parameters: Array, rule: Rule = SPEED_RULE
) -> Array:
    """T and the ratio of each problem's first leg, in two rows. They are NaN if it has no end.

    Problem i is diagonal, with its minimiser at 0, and has α, β and λ in ``parameters[i]``.
    """
    alpha, beta, lam = parameters[:, :3].T
    require_alpha(alpha.max())
    legs = np.full((2, len(starts)), np.nan)
    if rule in (SPEED_RULE, FUNCTION_RULE):
        legs = sure_legs(spectra, starts, alpha, beta, lam if rule == SPEED_RULE else None)
    for i in np.flatnonzero(np.isnan(legs[0])).tolist():
        scheme = Scheme(Doubles(*parameters[i].tolist()), rule)
        run = run_scheme(Quadratic(spectra[i]), starts[i], scheme, Stop(restarts=1))
        if len(run.durations):
            legs[:, i] = run.durations[0], run.ratios[0]
    return legs
